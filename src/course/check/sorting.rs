//! Finding which lines of a file answer which question of an assignment.

use rustc_hash::FxHashSet;

use super::Key;
use super::heading::{self, Heading, Style};
use super::item::Item;
use super::layout::{Remarks, notation, wrappers};
use super::meaning::Expr;

pub struct Question<'k> {
    /// As [`heading::label`] spells it.
    pub label: &'k str,
    pub key: &'k Key,
}

/// A line from which on the text is about another question.
#[derive(Clone, Copy)]
struct Cut {
    line: usize,
    /// `None` under the heading of a question that the assignment does not have.
    question: Option<usize>,
    /// The bytes of the heading itself, which are no part of the answer.
    heading_length: usize,
}

struct Sorter<'a> {
    questions: &'a [Question<'a>],
    /// Without their wrappers.
    lines: Vec<&'a str>,
    /// The forms that begin on a line, with its index, whether or not they are in comments.
    forms: Vec<(usize, &'a Expr)>,
}

/// For each question, the text with every line that is about something else left blank, if any line is left.
/// A file with no headings is all about the question that it is `named` after.
pub fn sort(text: &str, questions: &[Question], named: Option<usize>) -> Vec<Option<String>> {
    let Some(first) = questions.first() else { return Vec::new() };
    let unwrapped = wrappers::unwrapped(text);
    let items = first.key.items_in(&unwrapped);
    let forms = items.iter().filter_map(|item: &Item| Some((item.line - 1, item.form()?))).collect();
    let sorter = Sorter { questions, lines: unwrapped.split('\n').collect(), forms };
    let mut cuts = sorter.worded_headings();
    let has_headings = cuts.iter().any(|cut| cut.question.is_some());
    let whole = named.or((questions.len() == 1).then_some(0)).filter(|_| !has_headings);
    let whole = whole.map(|question| Cut { line: 0, question: Some(question), heading_length: 0 });
    // `Exercise 2.txt` may be the second homework, and answer every question.
    if let Some(whole) = whole.filter(|whole| sorter.first_states(&[*whole]).is_empty()) {
        cuts = vec![whole];
    } else {
        if !has_headings {
            let mut styles = [Style::Hashed, Style::Bracketed, Style::Numbered].into_iter();
            cuts = styles.find_map(|style| sorter.bare_headings(style)).unwrap_or_default();
        }
        cuts.extend(sorter.first_states(&cuts));
        if let Some(whole) = whole.filter(|whole| cuts.iter().all(|cut| cut.question != whole.question)) {
            cuts.insert(0, whole);
        }
        cuts.sort_by_key(|cut| cut.line);
    }
    (0..questions.len()).map(|question| sorter.text_of(text, question, &cuts)).collect()
}

/// The label of another question, if the states that were found for this one are that one's.
pub fn answered_instead<'k>(text: &str, questions: &[Question<'k>], own: usize) -> Option<&'k str> {
    const SAMPLE: usize = 6;
    let key = questions[own].key;
    let items = key.items_in(&wrappers::unwrapped(text));
    let is_telling = |form: &&Expr| !form.parts.is_empty() && !form.is_definition() && !form.has_ellipsis();
    let forms: Vec<_> = items.iter().filter_map(Item::form).filter(is_telling).take(SAMPLE).collect();
    let fitting = |key: &Key| forms.iter().filter(|form| key.has_part_in(form)).count();
    let own_count = fitting(key);
    let is_likelier = |other: &&Question| 2 * own_count < forms.len() && 2 * fitting(other.key) > forms.len();
    questions.iter().find(is_likelier).map(|other| other.label)
}

/// The `b` of a line that starts with `(b)` or `b)`, and the rest of the line.
fn part_letter(line: &str) -> Option<(char, &str)> {
    let line = heading::undecorated(line);
    let mut chars = line.strip_prefix("Part ").unwrap_or(line).trim_start_matches('(').chars();
    let letter = chars.next().filter(char::is_ascii_alphabetic)?;
    Some((letter.to_ascii_lowercase(), chars.as_str().strip_prefix([')', '.', ':'])?))
}

impl Sorter<'_> {
    fn labelled(&self, label: &str) -> Option<usize> {
        self.questions.iter().position(|question| question.label == label)
    }

    fn cut(&self, line: usize, question: Option<usize>, rest: &str) -> Cut {
        // What follows a heading is its title or its points, unless it is code.
        let is_code = rest.trim_start().starts_with('(')
            && self.forms.iter().any(|(at, form)| {
                *at == line && question.is_some_and(|question| self.questions[question].key.has_part_in(form))
            });
        let is_value = self.forms.iter().any(|(at, form)| *at == line && form.parts.is_empty())
            && !rest.trim().contains(' ');
        let kept =
            if is_code || is_value || rest.contains("#|") || rest.contains("|#") { rest.len() } else { 0 };
        Cut { line, question, heading_length: self.lines[line].len() - kept }
    }

    /// Those with a word such as `Question`, those that are only a question's name, and lettered parts.
    fn worded_headings(&self) -> Vec<Cut> {
        let mut cuts: Vec<Cut> = Vec::new();
        let mut number = String::new();
        for (index, line) in self.lines.iter().enumerate() {
            if let Some(heading) = Heading::of_line(line).filter(|heading| heading.style == Style::Worded) {
                if self.is_only_mention(index, &heading, cuts.last()) {
                    continue;
                }
                number = heading.label.trim_end_matches(char::is_alphabetic).to_owned();
                cuts.push(self.cut(
                    index,
                    self.labelled(&heading.label).or(self.labelled(&number)),
                    heading.rest,
                ));
            } else if let Some((letter, rest)) = part_letter(line)
                && let Some(question) = self.labelled(&format!("{number}{letter}"))
            {
                cuts.push(self.cut(index, Some(question), rest));
            } else if let Some(question) = self.named_by(line) {
                cuts.push(self.cut(index, Some(question), ""));
            }
        }
        cuts
    }

    /// Whether the line is a sentence about another question, after which the present one goes on.
    fn is_only_mention(&self, line: usize, heading: &Heading, present: Option<&Cut>) -> bool {
        let Some(present) = present.and_then(|cut| cut.question) else { return false };
        let is_sentence = heading.rest.split_whitespace().count() > 1;
        let next = self.forms[self.forms.partition_point(|(at, _)| *at <= line)..].first();
        let named = self.labelled(&heading.label);
        let fits = |question: usize, form: &Expr| self.questions[question].key.has_part_in(form);
        is_sentence
            && next.is_some_and(|(_, form)| fits(present, form) && !named.is_some_and(|it| fits(it, form)))
    }

    /// For a question whose name is a word: `Question sum (4 points)`, `## sum` or `sum:`
    fn named_by(&self, line: &str) -> Option<usize> {
        let title = heading::undecorated(line).split(" (").next()?.trim_end();
        let after_word =
            heading::after_word(title).filter(|rest| title[..title.len() - rest.len()].ends_with(' '));
        let is_marked = title.ends_with(':') || line.starts_with([';', '#']);
        let name =
            after_word.or(is_marked.then_some(title)).filter(|name| name.starts_with(char::is_alphabetic))?;
        self.labelled(&heading::label(name))
    }

    /// Numbers may count steps instead. They count questions if most of them are followed by a state of that
    /// question, and none comes twice.
    fn bare_headings(&self, style: Style) -> Option<Vec<Cut>> {
        let headings = self.lines.iter().enumerate().filter_map(|(index, line)| {
            let heading = Heading::of_line(line).filter(|heading| heading.style == style)?;
            Some((index, self.labelled(&heading.label)?, heading.rest))
        });
        let headings: Vec<_> = headings.take(self.questions.len() + 1).collect();
        let distinct: FxHashSet<_> = headings.iter().map(|(_, question, _)| question).collect();
        let fits = |(line, question, rest): &&(usize, usize, &str)| {
            let key = self.questions[*question].key;
            let next = self.forms.iter().find(|(at, _)| at >= line);
            rest.trim().is_empty() || next.is_some_and(|(_, form)| key.has_part_in(form))
        };
        let is_of_questions =
            distinct.len() == headings.len() && 2 * headings.iter().filter(fits).count() > headings.len();
        is_of_questions.then(|| {
            headings.iter().map(|(line, question, rest)| self.cut(*line, Some(*question), rest)).collect()
        })
    }

    /// Where the questions that have no heading begin.
    fn first_states(&self, headings: &[Cut]) -> Vec<Cut> {
        let has_heading = |question: usize| headings.iter().any(|cut| cut.question == Some(question));
        let sought: Vec<_> = (0..self.questions.len()).filter(|question| !has_heading(*question)).collect();
        let mut cuts: Vec<Cut> = Vec::new();
        // The question that the last form was a state of, unless that was its last state.
        let mut going_on = None;
        let mut current = None;
        let mut headings = headings.iter().peekable();
        for (index, (line, form)) in self.forms.iter().enumerate().filter(|_| !sought.is_empty()) {
            while let Some(heading) = headings.next_if(|cut| cut.line <= *line) {
                current = heading.question;
                going_on = current;
            }
            let opened = sought.iter().copied().filter(|question| Some(*question) != current);
            let begun = opened.into_iter().find(|question| self.questions[*question].key.opens_with(form));
            let key_of = |question: usize| self.questions[question].key;
            let belongs = |question: usize| key_of(question).has_part_in(form);
            if let Some(question) = begun.filter(|_| !going_on.is_some_and(belongs)) {
                let copied = self.forms[..index]
                    .iter()
                    .rev()
                    .take_while(|(_, form)| form.is_definition() && key_of(question).is_given(form));
                let line = copied.last().map_or(*line, |(line, _)| *line);
                cuts.push(Cut { line, question: Some(question), heading_length: 0 });
                current = Some(question);
                going_on = current;
            }
            going_on.take_if(|question| key_of(*question).ends_with(form));
        }
        cuts
    }

    fn text_of(&self, whole: &str, question: usize, cuts: &[Cut]) -> Option<String> {
        cuts.iter().find(|cut| cut.question == Some(question))?;
        let mut cuts = cuts.iter().peekable();
        let mut is_ours = false;
        let mut text = String::new();
        for (index, (mut line, unwrapped)) in whole.lines().zip(&self.lines).enumerate() {
            let mut hidden = if is_ours { 0 } else { line.len() };
            while let Some(cut) = cuts.next_if(|cut| cut.line == index) {
                is_ours = cut.question == Some(question);
                line = if cut.heading_length > 0 { unwrapped } else { line };
                hidden = if is_ours { cut.heading_length } else { line.len() };
            }
            text.push_str(&comment_marks(&line[..hidden]));
            text.push_str(&line[hidden..]);
            text.push('\n');
        }
        Some(text)
    }
}

/// All that is kept of text that is left out, since a comment may begin there and end in an answer.
fn comment_marks(text: &str) -> String {
    let pairs = text.as_bytes().windows(2);
    let marks = pairs.filter_map(|pair| ["#|", "|#"].into_iter().find(|mark| mark.as_bytes() == pair));
    let mut kept: Vec<_> = marks.collect();
    if kept.is_empty() && text.trim_start().starts_with(';') {
        kept.push(";");
    }
    kept.iter().map(|mark| format!("{mark} ")).collect()
}

impl Key {
    /// What can be read in a text, whether or not it is in comments.
    fn items_in(&self, unwrapped: &str) -> Vec<Item> {
        let plain = self.normalised(unwrapped);
        let bare = notation::uncommented(&plain).unwrap_or(plain);
        let (items, _) = self.read_loosely(&bare, Remarks::RunToNextSign);
        items
    }

    /// Whether the question shows this form, or its answer does.
    fn has_part_in(&self, form: &Expr) -> bool {
        self.is_given(form) || self.is_state(form)
    }

    /// Whether an answer could begin with this form: it is the first expression that takes steps, or its next state.
    fn opens_with(&self, form: &Expr) -> bool {
        let second = self.track.due(0).unwrap_or(0);
        let is_telling = !form.parts.is_empty() && !form.has_ellipsis();
        let is_asked = self.is_given(form) && !form.is_definition();
        is_telling && (is_asked || self.has_state(form, second.saturating_sub(1)..second + 1))
    }

    fn ends_with(&self, form: &Expr) -> bool {
        let count = self.track.points.len();
        !self.is_endless() && self.has_state(form, count - 1..count)
    }
}
