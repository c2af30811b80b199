//! The syntactic forms that rktstep knows, by name.

use super::TestKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Special {
    Define,
    DefineValues,
    MatchDefine,
    Struct,
    DefineStruct,
    DefineDatatype,
    DefineType,
    DefineTestSuite,
    Signature,
    Require,
    Provide,
    Module,
    ModuleStar,
    ModulePlus,

    App,
    Lambda,
    CaseLambda,
    Thunk,
    Quote,
    Quasiquote,
    Unquote,
    UnquoteSplicing,
    Set,
    SetValues,
    Begin,
    Begin0,
    If,
    Cond,
    Case,
    And,
    Or,
    Implies,
    Nand,
    Nor,
    When,
    Unless,
    Let,
    LetStar,
    LetValues,
    LetStarValues,
    Letrec,
    LetrecValues,
    Local,
    Recur,
    Shared,
    Do,
    /// With whether its clauses nest, as those of `for*` do.
    For(Collect, bool),
    Match(Patterns),
    MatchLambda,
    MatchLet,
    TypeCase,
    StructCopy,
    Delay,
    ConsStream,
    StreamCons,
    StreamLazy,
    Stream,
    WithHandlers,
    WithMark,
    Parameterize,
    Reset,
    Capture(super::Capture),
    /// A teaching language's `...`, or a part of `match`'s syntax.
    Ellipsis,
    /// `else`, `=>` or `_`, which only mean something inside another form.
    Auxiliary,

    Check(TestKind),
    CheckRandom,
    CheckSatisfied,
    Summary,
    TestCase,
    TestBegin,
    TestSuite,
    /// Such as `test-equal?`: a test case of one check.
    TestShorthand,

    Library(LibraryForm),
}

/// Three libraries each have a `match`, and a pattern may mean something else to each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Patterns {
    #[default]
    Racket,
    /// `true`, `false` and `empty` are constants.
    AdvancedStudent,
    /// In `2htdp/abstraction` every name is a variable, even `_` and `...`.
    Abstraction,
}

/// The forms that only templates use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LibraryForm {
    Each,
    Named,
    IfCallback,
    Within,
}

/// What a `for` loop makes of the values of its body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collect {
    Nothing,
    List,
    Fold,
    And,
    Or,
    First,
    Last,
    Sum,
    Product,
    Vector,
    String,
    Set,
    Hash,
    Hasheq,
}

const LOOPS: [(&str, Collect); 14] = [
    ("", Collect::Nothing),
    ("/list", Collect::List),
    ("/fold", Collect::Fold),
    ("/and", Collect::And),
    ("/or", Collect::Or),
    ("/first", Collect::First),
    ("/last", Collect::Last),
    ("/sum", Collect::Sum),
    ("/product", Collect::Product),
    ("/vector", Collect::Vector),
    ("/string", Collect::String),
    ("/set", Collect::Set),
    ("/hash", Collect::Hash),
    ("/hasheq", Collect::Hasheq),
];

impl Collect {
    pub fn form_name(self, nested: bool) -> String {
        let suffix = LOOPS.iter().find(|(_, collect)| *collect == self).map_or("", |(suffix, _)| suffix);
        format!("for{}{suffix}", if nested { "*" } else { "" })
    }
}

impl Special {
    pub fn named(name: &str) -> Option<Special> {
        use Special::*;
        Some(match name {
            "define" => Define,
            "define-values" => DefineValues,
            "match-define" => MatchDefine,
            "struct" => Struct,
            "define-struct" => DefineStruct,
            "define-datatype" => DefineDatatype,
            "define-type" => DefineType,
            "define-test-suite" => DefineTestSuite,
            ":" => Signature,
            "require" | "#%require" => Require,
            "provide" | "#%provide" => Provide,
            "module" => Module,
            "module*" => ModuleStar,
            "module+" => ModulePlus,
            "#%app" => App,
            "lambda" | "λ" => Lambda,
            "case-lambda" => CaseLambda,
            "thunk" => Thunk,
            "quote" => Quote,
            "quasiquote" => Quasiquote,
            "unquote" => Unquote,
            "unquote-splicing" => UnquoteSplicing,
            "set!" => Set,
            "set!-values" => SetValues,
            "begin" => Begin,
            "begin0" => Begin0,
            "if" => If,
            "cond" => Cond,
            "case" => Case,
            "and" => And,
            "or" => Or,
            "implies" => Implies,
            "nand" => Nand,
            "nor" => Nor,
            "when" => When,
            "unless" => Unless,
            "let" => Let,
            "let*" => LetStar,
            "let-values" => LetValues,
            "let*-values" => LetStarValues,
            "letrec" => Letrec,
            "letrec-values" => LetrecValues,
            "local" => Local,
            "recur" => Recur,
            "shared" => Shared,
            "do" => Do,
            "match" => Match(Patterns::Racket),
            "match-lambda" => MatchLambda,
            "match-let" | "match-let*" => MatchLet,
            "type-case" => TypeCase,
            "struct-copy" => StructCopy,
            "delay" => Delay,
            "cons-stream" => ConsStream,
            "stream-cons" => StreamCons,
            "stream-lazy" => StreamLazy,
            "stream" => Stream,
            "with-handlers" | "with-handlers*" => WithHandlers,
            "with-continuation-mark" => WithMark,
            "parameterize" => Parameterize,
            "reset" | "prompt" => Reset,
            "let/cc" => Capture(super::Capture::Full),
            "let/ec" => Capture(super::Capture::Escape),
            "shift" => Capture(super::Capture::Shift),
            "control" => Capture(super::Capture::Control),
            ".." | "..." | "...." | "....." | "......" => Ellipsis,
            "else" | "=>" | "_" => Auxiliary,
            "check-expect" => Check(TestKind::Expect),
            "check-within" => Check(TestKind::Within),
            "check-error" => Check(TestKind::Error),
            "check-member-of" => Check(TestKind::MemberOf),
            "check-range" => Check(TestKind::Range),
            "check-random" => CheckRandom,
            "check-satisfied" => CheckSatisfied,
            "test" => Summary,
            "test-case" => TestCase,
            "test-begin" => TestBegin,
            "test-suite" => TestSuite,
            "test-equal?" | "test-eqv?" | "test-eq?" | "test-=" | "test-true" | "test-false"
            | "test-not-false" | "test-pred" | "test-check" | "test-exn" | "test-not-exn" => TestShorthand,
            _ => {
                let suffix = name.strip_prefix("for")?;
                let (suffix, nested) = suffix.strip_prefix('*').map_or((suffix, false), |rest| (rest, true));
                For(LOOPS.iter().find(|(known, _)| *known == suffix)?.1, nested)
            }
        })
    }

    pub fn in_templates(name: &str) -> Option<Special> {
        Some(Special::Library(match name {
            "each" => LibraryForm::Each,
            "named" => LibraryForm::Named,
            "if?" => LibraryForm::IfCallback,
            "within" => LibraryForm::Within,
            _ => return None,
        }))
    }

    pub fn is_definition(self) -> bool {
        use Special::*;
        matches!(
            self,
            Define
                | DefineValues
                | MatchDefine
                | Struct
                | DefineStruct
                | DefineDatatype
                | DefineType
                | DefineTestSuite
        )
    }

    pub fn is_test(self) -> bool {
        matches!(self, Special::Check(_) | Special::CheckRandom | Special::CheckSatisfied)
    }
}

/// Whether this is usually the name of a form, for colouring source text.
pub fn is_keyword(name: &str) -> bool {
    Special::named(name).is_some()
}
