//! The five teaching languages of *How to Design Programs*, and the libraries that follow their conventions.

mod advanced;
mod functions;
mod loops;
mod patterns;
mod signatures;
mod strings;
mod wording;

use super::Feature::{self, *};
use super::forms::form;
use super::racket::PLAIN;
use super::{
    Collect, Comparison, Constant, Description, FormRow, Language, Naming, Nesting, SignaturePart, Special,
    Standing,
};
use crate::engine::builtins::{Adapted, CORE, Dialect, NONE, ONE, StructRow, TWO};
use crate::engine::value::number::Decimals;
use crate::engine::value::print::{Lists, Printing, Style};
use crate::engine::value::{Arity, Value};

pub use wording::with_article;

const FORMS: &[FormRow] = &[
    form("check-expect", Special::Check(Comparison::Expect)),
    form("check-within", Special::Check(Comparison::Within)),
    form("check-error", Special::Check(Comparison::Error)),
    form("check-member-of", Special::Check(Comparison::MemberOf)),
    form("check-range", Special::Check(Comparison::Range)),
    form("check-random", Special::CheckRandom),
    form("check-satisfied", Special::CheckSatisfied),
    form("test", Special::Summary),
    form("..", Special::Unfinished),
    form("...", Special::Unfinished),
    form("....", Special::Unfinished),
    form(".....", Special::Unfinished),
    form("......", Special::Unfinished),
    form("recur", Special::Recur),
    form("define-datatype", Special::DefineDatatype).headed(1),
    form(":", Special::Signature),
    form("signature", Special::SignatureValue),
    form("->", Special::SignaturePart(SignaturePart::Arrow)),
    form("mixed", Special::SignaturePart(SignaturePart::Mixed)),
    form("combined", Special::SignaturePart(SignaturePart::Combined)),
    form("enum", Special::SignaturePart(SignaturePart::Enum)),
    form("predicate", Special::SignaturePart(SignaturePart::Predicate)),
    form("ListOf", Special::SignaturePart(SignaturePart::ListOf)),
    form("check-property", Special::CheckProperty),
    form("for-all", Special::ForAll).headed(1),
    form("==>", Special::Assuming),
    form("===>", Special::Assuming),
];

const AT_EVERY_LEVEL: &[Feature] = &[
    TaughtBySubstitution,
    ConstantsShownAsValues,
    NoDots,
    RestrictedForms,
    NoInternalDefinitions,
    NoRedefinition,
    ImmutableParameters,
    BooleanTests,
    ExhaustiveClauses,
    PlainStructs,
    Signatures,
    TestsRunLast,
];
const BELOW_ADVANCED: &[Feature] = &[SteppedByDrRacket, NoNullaryFunctions, NoNamedLet];
const BELOW_LAMBDA: &[Feature] = &[FunctionNamesAreValues, NamedOperators, LambdaOnlyInDefinitions];

pub static POSN_TYPE: StructRow = StructRow {
    name: "posn",
    constructor: "make-posn",
    parent: None,
    fields: &["x", "y"],
    has_setters: true,
};

/// It reads as `(void)`, but is printed all the same.
static SET_RESULT: StructRow =
    StructRow { name: "set!-result", constructor: "void", parent: None, fields: &[], has_setters: false };

const fn printing(lists: Lists) -> Style {
    Style { printing: Printing::Constructors(lists), opens_promises: false, ..Style::PLAIN }
}

const STRING_COMPARISONS: &str = "string=? string<? string>? string<=? string>=?
    string-ci=? string-ci<? string-ci>? string-ci<=? string-ci>=?";
const ON_TWO_OR_MORE: &str = "+ * / = string-append";

const STRICT: Dialect = Dialect { wants_booleans: true, prints_outlines: true, ..Dialect::PLAIN };

static BEGINNER_DIALECT: Dialect = Dialect {
    parent: Some(&CORE),
    tables: &[functions::BEGINNER, strings::BUILTINS, signatures::BUILTINS],
    adapted: &[
        Adapted { names: ON_TWO_OR_MORE, change: |row| row.taking(Arity::at_least(2)) },
        Adapted { names: STRING_COMPARISONS, change: |row| row.taking(TWO) },
        Adapted { names: "random", change: |row| row.taking(ONE) },
        Adapted { names: "exit", change: |row| row.taking(NONE) },
    ],
    ..STRICT
};

static INTERMEDIATE_DIALECT: Dialect = Dialect {
    parent: Some(&BEGINNER_DIALECT),
    tables: &[functions::INTERMEDIATE],
    restored: &[ON_TWO_OR_MORE, STRING_COMPARISONS],
    ..STRICT
};

static ADVANCED_DIALECT: Dialect = Dialect {
    parent: Some(&INTERMEDIATE_DIALECT),
    tables: &[advanced::BUILTINS],
    adapted: &[Adapted { names: "random", change: |row| row.taking(Arity::between(0, 1)) }],
    ..STRICT
};

static ABSTRACTION_DIALECT: Dialect =
    Dialect { parent: Some(&ADVANCED_DIALECT), tables: &[loops::BUILTINS], ..STRICT };

const fn literal(name: &'static str, value: fn() -> Value) -> Constant {
    Constant { name, value, naming: Naming::Literal }
}

const CONSTANTS: &[Constant] = &[
    Constant { name: "e", value: || Value::Float(std::f64::consts::E), naming: Naming::Opaque },
    literal("Number", || signatures::named("Number")),
    literal("Real", || signatures::named("Real")),
    literal("Rational", || signatures::named("Rational")),
    literal("Integer", || signatures::named("Integer")),
    literal("Natural", || signatures::named("Natural")),
    literal("Boolean", || signatures::named("Boolean")),
    literal("True", || signatures::named("True")),
    literal("False", || signatures::named("False")),
    literal("String", || signatures::named("String")),
    literal("Char", || signatures::named("Char")),
    literal("Symbol", || signatures::named("Symbol")),
    literal("EmptyList", || signatures::named("EmptyList")),
    literal("Any", || signatures::named("Any")),
    literal("Property", || signatures::named("Property")),
];

const LEVEL: Description = Description {
    forms: FORMS,
    newer: signatures::NAMES,
    constants: CONSTANTS,
    structs: &[&POSN_TYPE],
    decimals: Decimals::Exact,
    style: printing(Lists::List),
    wording: wording::for_students,
    set_result: Some(&SET_RESULT),
    ..PLAIN
};

pub static BEGINNER: Description = Description {
    name: "htdp/bsl",
    aliases: &["bsl", "beginner", "lang/htdp-beginner"],
    modules: &["lang/htdp-beginner"],
    reader: Some("htdp-beginner-reader"),
    dialect: &BEGINNER_DIALECT,
    style: printing(Lists::Cons),
    features: &[AT_EVERY_LEVEL, BELOW_ADVANCED, BELOW_LAMBDA, &[FirstOrder, QuoteOnlySymbols]],
    higher: Some(Language(&BEGINNER_ABBR)),
    of_states: Some(Language(&INTERMEDIATE_LAMBDA)),
    ..LEVEL
};

pub static BEGINNER_ABBR: Description = Description {
    name: "htdp/bsl+",
    aliases: &["bsl+", "beginner-abbr", "lang/htdp-beginner-abbr"],
    modules: &["lang/htdp-beginner-abbr"],
    reader: Some("htdp-beginner-abbr-reader"),
    dialect: &BEGINNER_DIALECT,
    features: &[AT_EVERY_LEVEL, BELOW_ADVANCED, BELOW_LAMBDA, &[FirstOrder]],
    higher: Some(Language(&INTERMEDIATE)),
    of_states: Some(Language(&INTERMEDIATE_LAMBDA)),
    ..LEVEL
};

pub static INTERMEDIATE: Description = Description {
    name: "htdp/isl",
    aliases: &["isl", "intermediate", "lang/htdp-intermediate"],
    modules: &["lang/htdp-intermediate"],
    reader: Some("htdp-intermediate-reader"),
    dialect: &INTERMEDIATE_DIALECT,
    features: &[AT_EVERY_LEVEL, BELOW_ADVANCED, BELOW_LAMBDA],
    higher: Some(Language(&INTERMEDIATE_LAMBDA)),
    of_states: Some(Language(&INTERMEDIATE_LAMBDA)),
    ..LEVEL
};

pub static INTERMEDIATE_LAMBDA: Description = Description {
    name: "htdp/isl+",
    aliases: &["isl+", "intermediate-lambda", "lang/htdp-intermediate-lambda"],
    modules: &["lang/htdp-intermediate-lambda"],
    reader: Some("htdp-intermediate-lambda-reader"),
    dialect: &INTERMEDIATE_DIALECT,
    features: &[AT_EVERY_LEVEL, BELOW_ADVANCED],
    higher: Some(Language(&ADVANCED)),
    ..LEVEL
};

const TOP_LEVEL: Description = Description {
    dialect: &ADVANCED_DIALECT,
    style: printing(Lists::Shared),
    features: &[AT_EVERY_LEVEL, &[SettableStructs]],
    ..LEVEL
};

pub static ADVANCED: Description = Description {
    name: "htdp/asl",
    aliases: &["asl", "advanced", "lang/htdp-advanced"],
    modules: &["lang/htdp-advanced"],
    reader: Some("htdp-advanced-reader"),
    patterns: patterns::ADVANCED,
    ..TOP_LEVEL
};

pub static ABSTRACTION: Description = Description {
    name: "2htdp/abstraction",
    standing: Standing::Library,
    modules: &["2htdp/abstraction"],
    forms: &[
        form("define-type", Special::DefineType).headed(1),
        form("type-case", Special::TypeCase).headed(2),
        form("for/string", Special::For(Collect::String, Nesting::Together)).headed(1),
        form("for*/string", Special::For(Collect::String, Nesting::Nested)).headed(1),
    ],
    dialect: &ABSTRACTION_DIALECT,
    features: &[AT_EVERY_LEVEL, &[SettableStructs, LoopsOverLetters]],
    patterns: patterns::ABSTRACTION,
    ..TOP_LEVEL
};

pub static TEST_ENGINE: Description = Description {
    name: "test-engine/racket-tests",
    standing: Standing::Library,
    modules: &["test-engine/racket-tests", "htdp/testing"],
    ..TOP_LEVEL
};

pub static POSN: Description = Description {
    name: "lang/posn",
    standing: Standing::Library,
    modules: &["lang/posn"],
    structs: &[&POSN_TYPE],
    ..PLAIN
};
