//! The questions that are put at each step, and the score that they come to.

use std::io;

use super::parts;
use crate::course::check::{Key, Kind, Turn};
use crate::debugger::render::layout::layout;
use crate::debugger::render::printable;
use crate::debugger::render::sentence::clipped;
use crate::engine::snapshot::{Term, Unreadable};
use crate::engine::syntax::Rule;

/// Of the store's entries that are shown at one step.
const MOST_ENTRIES: usize = 12;
const KEYS: &str = "Type ? for a hint, and again for the answer. Type :q to stop.";

pub trait Console {
    fn say(&mut self, line: &str) -> io::Result<()>;
    /// `None` at the end of the input.
    fn ask(&mut self, prompt: &str) -> io::Result<Option<String>>;
    fn width(&self) -> usize;
}

enum Reply {
    Terms(Vec<Term>),
    Help,
    Stop,
}

/// How one question went, best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Went {
    Right,
    /// It took a hint, or the answer.
    Missed,
    Stopped,
}

pub struct Session<'a> {
    key: &'a Key,
    console: &'a mut dyn Console,
    /// The rule of each step so far, and how it went.
    results: Vec<(Rule, Went)>,
    /// The states as the student first gave them, in the notation that `check` reads.
    work: Vec<String>,
}

fn on_one_line(terms: &[Term]) -> String {
    printable(&terms.iter().map(Term::to_string).collect::<Vec<_>>().join(" ")).into_owned()
}

fn terms_in(mut text: &str) -> Result<Vec<Term>, Unreadable> {
    let mut terms = Vec::new();
    while !text.trim().is_empty() {
        let (term, rest) = Term::parse_prefix(text)?;
        terms.push(term);
        text = rest;
    }
    Ok(terms)
}

fn hint_for_choice(rule: Rule) -> &'static str {
    match rule {
        Rule::Lookup => "Going from left to right, a name becomes its value when it is reached.",
        Rule::If | Rule::Cond | Rule::Case | Rule::And | Rule::Or | Rule::When | Rule::Unless => {
            "Once its test is a value, a conditional takes its step. What comes after the test has to wait."
        }
        Rule::Primitive | Rule::Apply => {
            "Look for the leftmost call that is no value itself, and whose arguments are all values already."
        }
        _ => "Look for the leftmost form that has all the values it needs.",
    }
}

impl<'a> Session<'a> {
    pub fn new(key: &'a Key, console: &'a mut dyn Console) -> Session<'a> {
        Session { key, console, results: Vec::new(), work: Vec::new() }
    }

    /// Goes through the steps until they end or the student stops, and gives the score.
    pub fn run(&mut self) -> io::Result<()> {
        let count = self.key.turns().count();
        self.console.say(KEYS)?;
        let mut shown = Vec::new();
        for (turn, position) in self.key.turns().zip(1..) {
            self.console.say(&format!("\nStep {position} of {count}"))?;
            self.show_entries(&turn, &mut shown)?;
            self.show(&turn.before())?;
            match self.take(&turn)? {
                Went::Stopped => break,
                went => self.results.push((turn.rule, went)),
            }
        }
        if let Some(last) = self.key.turns().last().filter(|_| self.results.len() == count) {
            self.console.say("\nThe evaluation ends here:")?;
            self.show(&last.after())?;
            if let Some(message) = self.key.error().and_then(|message| message.lines().next()) {
                self.console.say(&format!("It is an error. {}", printable(message)))?;
            }
        }
        self.give_score()
    }

    pub fn work(&self) -> String {
        self.work.iter().map(|line| format!("{line}\n")).collect()
    }

    fn show(&mut self, terms: &[Term]) -> io::Result<()> {
        let width = self.console.width().saturating_sub(4);
        for line in terms.iter().flat_map(|term| layout(term, width)) {
            let text: String = line.cells.iter().map(|cell| &*cell.text).collect();
            self.console.say(&format!("{:indent$}{text}", "", indent = line.indent + 4))?;
        }
        Ok(())
    }

    /// Those that the expression mentions or that are news, so that the student need not look back for them.
    fn show_entries(&mut self, turn: &Turn, shown: &mut Vec<Term>) -> io::Result<()> {
        let entries = turn.entries();
        let before = turn.before();
        let is_mentioned = |entry: &Term| {
            let name = entry.0.iter().skip(2).map(|token| token.text()).find(|text| *text != "(");
            before.iter().flat_map(|form| &form.0).any(|token| Some(token.text()) == name)
        };
        let is_small = entries.len() <= MOST_ENTRIES;
        let wanted =
            entries.iter().filter(|entry| is_mentioned(entry) || (is_small && !shown.contains(entry)));
        let wanted: Vec<_> = wanted.take(MOST_ENTRIES).cloned().collect();
        *shown = entries;
        self.show(&wanted)
    }

    /// Asks again until the reply can be read. A term may go on over several lines.
    fn reply(&mut self, prompt: &str) -> io::Result<Reply> {
        let mut text = String::new();
        loop {
            let Some(line) = self.console.ask(if text.is_empty() { prompt } else { "... " })? else {
                return Ok(Reply::Stop);
            };
            match line.trim() {
                ":q" => return Ok(Reply::Stop),
                "q" | "quit" if !self.key.knows(line.trim()) => return Ok(Reply::Stop),
                "?" => return Ok(Reply::Help),
                _ => text += &format!("{line}\n"),
            }
            match terms_in(&text) {
                Ok(terms) if terms.is_empty() => self.console.say(KEYS)?,
                Ok(terms) => return Ok(Reply::Terms(terms)),
                Err(Unreadable::Unclosed) if !line.trim().is_empty() => continue,
                Err(why) => self.console.say(&format!("That cannot be read: {why}."))?,
            }
            text.clear();
        }
    }

    /// Puts a question twice at most: the second time after a hint. `fault` says what is wrong with a reply.
    fn put(
        &mut self,
        prompt: &str,
        hint: &str,
        answer: &str,
        mut fault: impl FnMut(Vec<Term>) -> Option<String>,
    ) -> io::Result<Went> {
        for (went, help) in
            [(Went::Right, format!("Hint: {hint}")), (Went::Missed, format!("The answer is {answer}"))]
        {
            match self.reply(prompt)? {
                Reply::Stop => return Ok(Went::Stopped),
                Reply::Help => {}
                Reply::Terms(terms) => match fault(terms) {
                    Some(complaint) => self.console.say(&format!("No. {complaint}"))?,
                    None => return self.console.say("Right.").map(|()| went),
                },
            }
            self.console.say(&help)?;
        }
        Ok(Went::Missed)
    }

    fn choose_redex(&mut self, turn: &Turn, redex: &Term) -> io::Result<Went> {
        let parts = parts::offered(&turn.before(), redex);
        if parts.len() < 2 {
            return Ok(Went::Right);
        }
        self.console.say("Which part is evaluated next?")?;
        for (part, number) in parts.iter().zip(1..) {
            let text =
                clipped(&on_one_line(std::slice::from_ref(part)), self.console.width().saturating_sub(6));
            self.console.say(&format!("  {number}. {text}"))?;
        }
        let fault = |reply: Vec<Term>| {
            let numbered = reply[0]
                .to_string()
                .parse::<usize>()
                .ok()
                .and_then(|number| parts.get(number.checked_sub(1)?));
            match numbered.unwrap_or(&reply[0]) {
                chosen if turn.is_redex(chosen) => None,
                chosen if turn.is_written_value(chosen) => {
                    Some("That is a value already, so it takes no step.".to_owned())
                }
                _ => Some(Kind::Order.sentence().to_owned()),
            }
        };
        self.put("Its number> ", hint_for_choice(turn.rule), &on_one_line(std::slice::from_ref(redex)), fault)
    }

    fn take(&mut self, turn: &Turn) -> io::Result<Went> {
        let redex = turn.redex();
        let choice = redex.as_ref().map_or(Ok(Went::Right), |redex| self.choose_redex(turn, redex))?;
        if choice == Went::Stopped {
            return Ok(choice);
        }
        let (question, answer) = match redex.zip(turn.result()) {
            Some((redex, result)) => {
                (format!("What does {} become?", clipped(&on_one_line(&[redex]), 60)), result)
            }
            None => ("What does the whole expression become?".to_owned(), turn.after()),
        };
        self.console.say(&question)?;
        if answer.len() > 1 {
            self.console.say("Any new or changed definitions may go in front, on the same line.")?;
        }
        let mut first_slip = None;
        let fault = |reply: Vec<Term>| {
            // The whole state is as good as the part that changes.
            let whole = turn.judge(&reply)?;
            let in_place = turn.result().and_then(|_| turn.with_redex_as(&reply));
            let mistake = in_place.as_ref().map_or(Some(whole), |state| turn.judge(state))?;
            first_slip.get_or_insert(in_place.unwrap_or(reply));
            Some(mistake.message)
        };
        let result = self.put("=> ", turn.rule.sentence(), &on_one_line(&answer), fault)?;
        if self.work.is_empty() {
            self.work.push(on_one_line(&turn.before()));
        }
        match (first_slip, result) {
            (Some(slip), _) => self.work.push(format!("=> {}", on_one_line(&slip))),
            (None, Went::Right) => self.work.push(format!("=> {}", on_one_line(&turn.after()))),
            (None, Went::Missed) => self.work.push("; This step was taken with help.".to_owned()),
            (None, Went::Stopped) => {}
        }
        Ok(choice.max(result))
    }

    fn give_score(&mut self) -> io::Result<()> {
        let right = self.results.iter().filter(|(_, went)| *went == Went::Right).count();
        self.console
            .say(&format!("\nScore: {right} of {} steps were right the first time.", self.results.len()))?;
        if right < self.results.len() {
            self.console.say("The rules that you missed:")?;
        }
        for rule in Rule::ALL {
            let count = self.results.iter().filter(|result| **result == (*rule, Went::Missed)).count();
            if count > 0 {
                self.console.say(&format!("  {rule} ({count}): {}", rule.sentence()))?;
            }
        }
        Ok(())
    }
}
