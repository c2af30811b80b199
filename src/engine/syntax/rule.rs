//! The names of the reduction rules, and what each does in a sentence.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

macro_rules! rules {
    ($($variant:ident $name:literal $sentence:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Rule { $(#[serde(rename = $name)] $variant),* }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Rule::$variant => $name),* }
            }

            pub fn sentence(self) -> &'static str {
                match self { $(Rule::$variant => $sentence),* }
            }
        }
    };
}

rules! {
    Lookup "lookup" "A variable becomes the value in its definition.",
    Primitive "primitive" "A built-in is applied to values and gives its result.",
    Allocate "allocate" "A new object is made, and a reference to it takes its place.",
    Apply "apply" "A function is applied: its body follows, with the arguments for its parameters.",
    Unfold "unfold" "A built-in becomes the calls that it makes.",
    Set "set!" "The variable's definition changes, and the form becomes (void).",
    Define "define" "The definition joins the others.",
    Next "next" "This form is finished, so the next one begins.",
    Begin "begin" "A finished expression is dropped, and the rest follows.",
    Begin0 "begin0" "Every expression is finished, and the first value is the result.",
    If "if" "The test is a value, so it picks a branch.",
    Cond "cond" "A true question gives its answer; a false one is dropped.",
    Case "case" "The clause that lists the value is chosen.",
    And "and" "A false value ends an `and`; a true one lets it go on.",
    Or "or" "A true value ends an `or`; a false one lets it go on.",
    When "when" "The body follows if the test is true.",
    Unless "unless" "The body follows if the test is false.",
    Let "let" "Each variable gets a fresh name, and the body follows.",
    LetStar "let*" "The first variable gets a fresh name, and the rest follows.",
    LetValues "let-values" "Each variable gets a fresh name for one of the values, and the body follows.",
    Letrec "letrec" "The bindings become definitions with fresh names.",
    Local "local" "The local definitions get fresh names.",
    Quasiquote "quasiquote" "The unquoted values are put into the template.",
    Match "match" "A pattern that fits binds its variables; one that does not is dropped.",
    For "for" "The loop takes its next element, or ends.",
    Do "do" "The loop's variables get their values, and its test follows.",
    Values "values" "The values meet the continuation that takes them.",
    Test "test" "The test is judged.",
    Require "require" "The module is instantiated, unless it has been already.",
    Raise "raise" "An exception is raised, and goes to the nearest handler.",
    Mark "mark" "A mark in tail position takes the place of the one with the same key.",
    Capture "capture" "The continuation becomes an object.",
    Continue "continue" "A continuation is applied: the values go into its hole.",
    Abort "abort" "Everything up to the prompt is dropped, and its handler gets the values.",
    Wind "wind" "Control enters or leaves a dynamic-wind, which calls its procedure for that.",
    Parameter "parameter" "The binding that is in force is read, changed or guarded.",
    Collect "collect" "Garbage is collected, and weak references to it are cleared.",
    Spawn "spawn" "A new thread is made, with an expression of its own.",
    Sync "sync" "What the thread waited for is ready.",
    Handover "handover" "A value goes over a channel, and both threads go on.",
    Finish "finish" "The thread's expression is a value, so the thread ends.",
    Return "return" "The body is finished, so the form around it is dropped.",
    Macro "macro" "A macro's use becomes its expansion, which was worked out before the program ran.",
    Syntax "syntax" "The template is filled in, and gives a syntax object.",
    Eval "eval" "The datum is expanded, and the code that it stands for follows.",
    Cases "cases" "The clause for the value's variant is chosen, and its variables get the fields.",
    Tick "tick" "The clock ticks, and the world goes to its handler.",
    Event "event" "A key or the mouse is used, and the world goes to its handler.",
}

#[derive(Debug, thiserror::Error)]
#[error("the rules are {}", Rule::ALL.iter().map(|rule| rule.name()).collect::<Vec<_>>().join(", "))]
pub struct UnknownRule;

impl FromStr for Rule {
    type Err = UnknownRule;

    fn from_str(name: &str) -> Result<Rule, UnknownRule> {
        Rule::ALL.iter().copied().find(|rule| rule.name() == name).ok_or(UnknownRule)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}
