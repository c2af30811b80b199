//! The kinds of syntactic form that rktstep knows.

use crate::engine::racket::Definition;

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
    /// `:`
    Signature,
    SignatureValue,
    SignaturePart(SignaturePart),
    ForAll,
    /// `==>`
    Assuming,
    CheckProperty,
    Top,
    Literal,
    Expression,
    /// An expression with its type, such as `(ann e type)`, which is just that expression.
    Ascription,
    /// A form that only says something of types, such as `(: x type)`.
    TypeDeclaration,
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
    /// A body in which the definitions come first.
    StratifiedBody,
    Recur,
    Shared,
    Do,
    For(Collect, Nesting),
    Match,
    MatchLambda,
    MatchLet,
    MatchLetStar,
    TypeCase,
    StructCopy,
    Bitmap,
    Macro(MacroForm),
    /// A form that takes one step to others, by this `syntax-rules`.
    Derived(&'static Definition),
    /// A note for people or for a marker, which takes no step.
    Tag,
    Datatype(Datatype),
    Cases(Datatype),
    Grammar(Grammar),
    Reported(Reported),
    Delay,
    ConsStream,
    StreamCons,
    StreamLazy,
    Stream,
    /// With the position that its handlers are called in.
    WithHandlers(Position),
    WithMark,
    Parameterize,
    Reset,
    Capture(Capture),
    /// The `...` of a function that has yet to be written.
    Unfinished,
    Auxiliary(Auxiliary),

    Check(Comparison),
    CheckRandom,
    CheckSatisfied,
    Summary,
    TestCase,
    TestBegin,
    TestSuite,
    /// Such as `test-equal?`: a test case of the one check that it names.
    TestShorthand(&'static str),

    Library(LibraryForm),
}

/// Whose way it is of defining a type with variants, and of taking one apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Datatype {
    /// A field has a predicate, and no accessor.
    Essentials,
    /// A field has a predicate, an accessor and a setter.
    Checked,
    /// A field has a type and an accessor.
    Typed,
}

/// What is made of a lexical specification and a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grammar {
    Datatypes,
    ListedDatatypes,
    Scanner,
    Parser,
}

/// A test that reports on itself at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reported {
    Equal,
    Raises,
    Satisfies,
}

/// The forms that define macros and that transformers are written with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MacroForm {
    DefineSyntax,
    DefineSyntaxes,
    DefineRule,
    DefineParameter,
    DefineForSyntax,
    DefineValuesForSyntax,
    BeginForSyntax,
    DefineAnchor,
    LetSyntax,
    LetrecSyntax,
    Parameterize,
    Rules,
    IdRules,
    Case,
    With,
    Syntax,
    SyntaxAt,
    Quasisyntax,
    QuasisyntaxAt,
    QuoteSyntax,
    Unsyntax,
    UnsyntaxSplicing,
}

impl MacroForm {
    /// Whether it defines a macro, or something for macros to use.
    pub fn is_declaration(self) -> bool {
        use MacroForm::*;
        matches!(
            self,
            DefineSyntax
                | DefineSyntaxes
                | DefineRule
                | DefineParameter
                | DefineForSyntax
                | DefineValuesForSyntax
                | BeginForSyntax
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Tail,
    NotTail,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignaturePart {
    Arrow,
    Mixed,
    Combined,
    Enum,
    Predicate,
    ListOf,
}

/// Names that only mean something inside another form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Auxiliary {
    Else,
    Arrow,
    Wildcard,
    Ellipsis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capture {
    Full,
    Escape,
    Shift,
    Control,
}

/// What a test asks of its expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Expect,
    Within,
    Error,
    MemberOf,
    Range,
}

/// The forms that only templates use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LibraryForm {
    Each,
    Named,
    Curried,
    NotTail,
    IfCallback,
    Within(Within),
}

/// The frames that a template can set up around a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Within {
    Receive,
    Verdict,
    Suite,
    Run,
    Prompt,
    Escape,
    Barrier,
    Wind,
    Handler,
    Handling,
    Parameterization,
    Uncaught,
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

/// How a loop's clauses advance: as those of `for` do, or as those of `for*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nesting {
    Together,
    Nested,
}

/// The parts of a `require`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Importing {
    /// As `Only`, with a type for each name.
    Typed,
    Only,
    Except,
    Rename,
    Prefix,
    Combine,
    ForSyntax,
    /// Of a module that only templates or documentation refer to.
    Unused,
    Phase,
    Lib,
    Planet,
    File,
    Submod,
    Quote,
}

/// The parts of a `provide`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exporting {
    Combine,
    Prefix,
    Except,
    AllDefined,
    AllFrom,
    Rename,
    Struct,
    ForSyntax,
    Unsupported,
}

impl Importing {
    /// By the name that Racket's own library has for it.
    pub fn named(name: &str) -> Option<Importing> {
        Some(match name {
            "only-in" | "only" => Importing::Only,
            "typed-in" => Importing::Typed,
            "except-in" => Importing::Except,
            "rename-in" => Importing::Rename,
            "prefix-in" | "prefix" => Importing::Prefix,
            "combine-in" => Importing::Combine,
            "for-syntax" => Importing::ForSyntax,
            "for-template" | "for-label" => Importing::Unused,
            "for-meta" => Importing::Phase,
            "lib" => Importing::Lib,
            "planet" => Importing::Planet,
            "file" => Importing::File,
            "submod" => Importing::Submod,
            "quote" => Importing::Quote,
            _ => return None,
        })
    }
}

impl Exporting {
    /// By the name that Racket's own library has for it.
    pub fn named(name: &str) -> Option<Exporting> {
        Some(match name {
            "combine-out" => Exporting::Combine,
            "prefix-out" => Exporting::Prefix,
            "except-out" => Exporting::Except,
            "all-defined-out" | "all-defined" => Exporting::AllDefined,
            "all-from-out" => Exporting::AllFrom,
            "rename-out" => Exporting::Rename,
            "struct-out" => Exporting::Struct,
            "for-syntax" => Exporting::ForSyntax,
            "contract-out" | "protect-out" | "for-meta" | "for-label" | "for-template" => {
                Exporting::Unsupported
            }
            _ => return None,
        })
    }
}

impl Special {
    pub fn is_definition(self) -> bool {
        use Special::*;
        if let Macro(form) = self {
            return form.is_declaration() || form == MacroForm::DefineAnchor;
        }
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
                | Datatype(_)
        )
    }

    pub fn is_test(self) -> bool {
        matches!(
            self,
            Special::Check(_) | Special::CheckRandom | Special::CheckSatisfied | Special::CheckProperty
        )
    }
}
