//! What marking one answer comes to.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Correct,
    Incorrect,
    /// Not one state could be read.
    Unreadable,
    /// The mark depends on a line that was not understood.
    Review,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Correct => "correct",
            Verdict::Incorrect => "incorrect",
            Verdict::Unreadable => "unreadable",
            Verdict::Review => "review",
        }
    }
}

macro_rules! kinds {
    ($($variant:ident $name:literal $sentence:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
        pub enum Kind { $(#[serde(rename = $name)] $variant),* }

        impl Kind {
            #[cfg(feature = "internals")]
            pub const ALL: &[Kind] = &[$(Kind::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Kind::$variant => $name),* }
            }

            /// It gives nothing of the answer away.
            pub fn sentence(self) -> &'static str {
                match self { $(Kind::$variant => $sentence),* }
            }
        }
    };
}

kinds! {
    Skipped "skipped" "This state is right, but more than one step after the one before.",
    Order "order" "Another part has to be evaluated first.",
    Result "result" "This is not what the step gives.",
    Substitution "substitution" "The variables are not replaced by the right things.",
    Store "store" "A definition or an object has changed, and this does not show the change.",
    Alias "alias" "This makes a copy, where there should be another reference to the same object.",
    Entry "entry" "This definition is not in the store at this point.",
    Naming "naming" "This is not the name that the answer gave to that location or object.",
    Copying "copying" "A part that the step leaves alone has changed.",
    Ellipsis "ellipsis" "`...` may not stand for the step's own result.",
    Early "early" "The answer stops before the evaluation does.",
    LeftOut "left-out" "An expression of the program is passed over, and its value is never given.",
    Unwritten "unwritten" "The final value has to be written out in full.",
    PastError "past-error" "The evaluation has stopped with an error before this.",
    NoError "no-error" "There is no error at this point.",
    WrongError "wrong-error" "The evaluation stops with an error, and this denies it or names another.",
    NotEndless "not-endless" "The evaluation does come to an end.",
    Endless "endless" "The evaluation never ends, and the answer has to say so.",
    Repeated "repeated" "This state has been written already.",
    Extra "extra" "The evaluation has finished before this.",
    Unreadable "unreadable" "This cannot be read as a state.",
    Empty "empty" "The answer has no states.",
}

#[derive(Clone, Debug, Serialize)]
pub struct Mistake {
    pub line: usize,
    pub kind: Kind,
    pub message: String,
    /// The answer's text, as it was read.
    pub read: Option<String>,
    /// The state that was due, in the answer's own names.
    pub expected: Option<String>,
    /// The marks that it loses.
    pub cost: usize,
    /// How many of the states that must be shown come before the one that was due.
    #[serde(skip)]
    pub marks_before: usize,
}

impl Mistake {
    /// One that takes all the marks.
    pub(super) fn throughout(line: usize, kind: Kind, max_score: usize) -> Mistake {
        Mistake {
            line,
            kind,
            message: kind.sentence().into(),
            read: None,
            expected: None,
            cost: max_score,
            marks_before: 0,
        }
    }
}

/// Text of an answer, cut to a length that feedback can quote.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 300;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// Something to tell the student that costs nothing.
#[derive(Clone, Debug, Serialize)]
pub struct Note {
    pub line: Option<usize>,
    pub message: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Marking {
    pub verdict: Verdict,
    pub score: usize,
    pub max_score: usize,
    pub mistakes: Vec<Mistake>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<Note>,
}

impl Marking {
    pub(super) fn of(mistakes: Vec<Mistake>, max_score: usize) -> Marking {
        let lost: usize = mistakes.iter().map(|mistake| mistake.cost).sum();
        let verdict = match &mistakes[..] {
            [] => Verdict::Correct,
            all if all.iter().any(|mistake| mistake.kind == Kind::Unreadable) => Verdict::Review,
            _ => Verdict::Incorrect,
        };
        Marking { verdict, score: max_score.saturating_sub(lost), max_score, mistakes, notes: Vec::new() }
    }

    /// The line that a person has to look at, if there is one.
    pub fn doubt(&self) -> Option<&Mistake> {
        self.mistakes.iter().find(|mistake| mistake.kind == Kind::Unreadable)
    }

    pub fn unreadable(line: usize, message: String, max_score: usize) -> Marking {
        let mistake = Mistake { message, ..Mistake::throughout(line, Kind::Unreadable, max_score) };
        Marking { verdict: Verdict::Unreadable, ..Marking::of(vec![mistake], max_score) }
    }
}
