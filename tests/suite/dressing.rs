//! A right answer gets full marks however it is laid out, or now and then goes to a person.

use proptest::prelude::*;
use proptest::test_runner::TestRunner;
use rktstep::internals::{MarkingPolicy, Model, Verdict};

use crate::common::{in_model, key, seeded, states};
use crate::documents;
use crate::generate::{MUTATING, QUESTION_DEFINITIONS, choices, programs, questions};

const SIGNS: [&str; 9] = ["", "=> ", "= ", "-> ", "⇒ ", "→ ", "==> ", "- ", "• "];
const NUMBERS: [&str; 6] = ["", "", "N. ", "N) ", "Step N: ", "(N) "];
const REMARK_STYLES: [&str; 16] = [
    " – R",
    "\n    (R)",
    " ; R",
    " // R",
    "// R",
    " # R",
    " % R",
    " /* R */",
    " <- R",
    " ← R",
    " [R]",
    " (R)",
    " -- R",
    " because R",
    "   R",
    ", R",
];
const REMARKS: [&str; 14] = [
    "first test is false",
    "substitute n",
    "arithmetic",
    "substitution",
    "function application",
    "by the rule for if",
    "the innermost part comes first",
    "we replace x with 3",
    "2 + 2 = 4",
    "evaluate (+ 1 2) first",
    "same as before, but shorter",
    "the test is true",
    "Lookup",
    "don't forget this one!",
];
const LINE_ENDS: [&str; 8] = [" ✓", " ✔", ".", ",", " primitive", " [^1]", " ~~(+ 0 0)~~", "  "];
const BETWEEN: [&str; 9] = [
    "then",
    "Next we get",
    "which gives",
    "Now the function is applied:",
    "and so",
    "",
    "// still going",
    "This is the tricky step.",
    "↓",
];
const OPENINGS: [&str; 6] =
    ["", "Homework 3\n", "Name: A. Student\n\n", "Here is my evaluation.\n", "# Stepping\n", "Solution:\n"];
const CLOSINGS: [&str; 9] =
    ["", "", "Done", "done!", "QED", "∎", "That is the final value.", "Thanks for reading", "The end."];

/// A list of choices, which gives zero once it has run out.
struct Dresser<'c>(std::slice::Iter<'c, u8>);

impl Dresser<'_> {
    fn pick(&mut self, options: usize) -> usize {
        self.0.next().map_or(0, |choice| usize::from(*choice) % options)
    }

    fn any(&mut self, options: &[&'static str]) -> &'static str {
        options[self.pick(options.len())]
    }

    fn sometimes(&mut self) -> bool {
        self.pick(4) == 3
    }

    /// Each state on a line, with what an author might say about it.
    fn lines(&mut self, states: &[String], wrapper: &str) -> String {
        let [sign, number, style] = [&SIGNS[..], &NUMBERS, &REMARK_STYLES].map(|options| self.any(options));
        let sign = if sign.starts_with(['-', '•']) && !number.is_empty() { "" } else { sign };
        let mut text = String::new();
        for (state, count) in states.iter().zip(1..) {
            text += &number.replace('N', &count.to_string());
            text += if count > 1 { sign } else { "" };
            text += &wrapper.replace('S', state);
            if self.sometimes() {
                let remark = self.any(&REMARKS);
                let is_wrapped = !style.contains([';', '#', '/', '%']) && self.sometimes();
                let wrapped = remark
                    .rsplit_once(' ')
                    .filter(|_| is_wrapped)
                    .map(|(start, end)| format!("{start}\n      {end}"));
                text += &style.replace('R', wrapped.as_deref().unwrap_or(remark));
            } else if self.sometimes() {
                text += self.any(&LINE_ENDS);
            }
            text += "\n";
            if self.sometimes() && count < states.len() {
                text += &format!("{}\n", self.any(&BETWEEN));
            }
        }
        text
    }

    fn prose(&mut self, states: &[String], wrapper: &str) -> String {
        [self.any(&OPENINGS), &self.lines(states, wrapper), self.any(&CLOSINGS), "\n"].concat()
    }

    fn table(&mut self, states: &[String]) -> Vec<Vec<String>> {
        let layouts: [&[&str]; 5] = [
            &["Step", "Expression"],
            &["Expression", "Reason"],
            &["Step", "Expression", "Reason"],
            &["Reason", "Expression"],
            &["Step", "Reason", "Expression"],
        ];
        let columns = layouts[self.pick(layouts.len())];
        let mut rows =
            Vec::from_iter((!self.sometimes()).then(|| columns.iter().map(ToString::to_string).collect()));
        for (state, count) in states.iter().zip(1..) {
            let cell = |column: &&str| match *column {
                "Step" => format!("{count}"),
                "Expression" => state.clone(),
                _ => self.any(&REMARKS).to_owned(),
            };
            rows.push(columns.iter().map(cell).collect());
        }
        rows
    }

    fn latex(&mut self, states: &[String]) -> String {
        let (environment, row) = [
            ("align*", "&\\Rightarrow \\texttt{S} \\\\"),
            ("align*", "&\\to \\text{S} && \\text{by a rule} \\\\"),
            ("enumerate", "\\item \\texttt{S}"),
            ("center", "$\\Rightarrow$ \\verb|S| \\\\"),
        ][self.pick(4)];
        let escaped = |state: &String| match row.contains("verb") {
            true => state.clone(),
            false => state.replace('#', "\\#").replace('_', "\\_"),
        };
        let rows: String = states.iter().map(|state| row.replace('S', &escaped(state)) + "\n").collect();
        format!(
            "\\documentclass{{article}}\n\\begin{{document}}\n\\begin{{{environment}}}\n{rows}\\end{{{environment}}}\n\\end{{document}}\n"
        )
    }

    /// The name and the contents of a file.
    fn file(&mut self, states: &[String]) -> (&'static str, Vec<u8>) {
        let joined = |rows: Vec<Vec<String>>, [start, between, end]: [&str; 3]| -> Vec<u8> {
            rows.iter().map(|row| format!("{start}{}{end}\n", row.join(between))).collect::<String>().into()
        };
        match self.pick(16) {
            0..4 => ("a.txt", self.prose(states, "S").into()),
            4 => ("a.md", self.prose(states, "`S`").into()),
            5 => ("a.txt", self.prose(states, "____S______").into()),
            6 => ("a.md", joined(self.table(states), ["| ", " | ", " |"])),
            7 => ("a.txt", joined(self.table(states), ["", "\t", ""])),
            8 => ("a.docx", documents::word_table(&self.table(states))),
            9 => ("a.odt", documents::open_document_table(&self.table(states))),
            10 => ("a.html", documents::page_table(&self.table(states))),
            11 => ("a.tex", self.latex(states).into()),
            12 => ("a.docx", documents::word(&self.prose(states, "S"))),
            13 => ("a.html", documents::page(&self.prose(states, "S"))),
            14 => ("a.rtf", documents::rich_text(&self.prose(states, "S"))),
            _ => match self.prose(states, "S") {
                text if text.is_ascii() && states.len() < 80 => ("a.pdf", documents::pdf(&text)),
                text => ("a.txt", text.into()),
            },
        }
    }
}

/// The answer's text and its verdict.
fn marked(program: &str, model: Model, choices: &[u8]) -> (String, Verdict) {
    let options = in_model(model);
    let line = |terms: Vec<_>| terms.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ");
    let lines: Vec<_> = states(program, &options).iter().map(|state| line(state.evaluate())).collect();
    let (name, bytes) = Dresser(choices.iter()).file(&lines);
    let text = documents::text_of(name, &bytes).unwrap();
    let marking = key(program, &options).mark(&text, MarkingPolicy::default());
    (format!("{program}\n--- {name}\n{text}\n{:#?}", marking.mistakes), marking.verdict)
}

#[test]
fn a_right_answer_in_any_layout_gets_full_marks_or_seldom_review() {
    let first_course =
        questions().prop_map(|asked| (format!("{QUESTION_DEFINITIONS}\n{asked}"), Model::Substitution));
    let later_course = programs(MUTATING).prop_map(|program| (program, Model::Reference));
    let config = seeded(600);
    let most_reviews = config.cases / 20;
    let reviews = std::cell::Cell::new(0);
    let cases = (prop_oneof![3 => first_course, 1 => later_course], choices());
    let run = TestRunner::new(config).run(&cases, |((program, model), choices)| {
        let (report, verdict) = marked(&program, model, &choices);
        prop_assert!(verdict != Verdict::Incorrect, "{report}");
        reviews.set(reviews.get() + u32::from(verdict != Verdict::Correct));
        Ok(())
    });
    run.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(reviews.get() < most_reviews, "{} answers need review", reviews.get());
}
