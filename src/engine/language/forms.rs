//! Racket's names for the syntactic forms. A description may have more rows.

use super::special::Nesting::{Nested, Together};
use super::special::*;

#[derive(Clone, Copy)]
pub struct FormRow {
    pub name: &'static str,
    pub special: Special,
    /// How many parts stay on its first line, if the rest is a body that is indented by two.
    pub header: Option<usize>,
    /// Whether the manual lists it.
    pub is_listed: bool,
}

pub const fn form(name: &'static str, special: Special) -> FormRow {
    FormRow { name, special, header: None, is_listed: true }
}

const fn looping(name: &'static str, collect: Collect, nesting: Nesting) -> FormRow {
    form(name, Special::For(collect, nesting)).headed(if matches!(collect, Collect::Fold) { 2 } else { 1 })
}

impl FormRow {
    pub const fn headed(self, parts: usize) -> FormRow {
        FormRow { header: Some(parts), ..self }
    }

    const fn unlisted(self) -> FormRow {
        FormRow { is_listed: false, ..self }
    }
}

pub const FORMS: &[FormRow] = &[
    form("define", Special::Define).headed(1),
    form("define-values", Special::DefineValues).headed(1),
    form("match-define", Special::MatchDefine),
    form("struct", Special::Struct),
    form("define-struct", Special::DefineStruct).headed(1),
    form("require", Special::Require),
    form("#%require", Special::Require).unlisted(),
    form("provide", Special::Provide),
    form("#%provide", Special::Provide).unlisted(),
    form("module", Special::Module),
    form("module*", Special::ModuleStar),
    form("module+", Special::ModulePlus),
    form("#%app", Special::App).unlisted(),
    form("#%plain-app", Special::App).unlisted(),
    form("#%top", Special::Top).unlisted(),
    form("#%datum", Special::Literal).unlisted(),
    form("#%expression", Special::Expression).unlisted(),
    form("lambda", Special::Lambda).headed(1),
    form("λ", Special::Lambda).headed(1),
    form("#%plain-lambda", Special::Lambda).headed(1).unlisted(),
    form("case-lambda", Special::CaseLambda),
    form("thunk", Special::Thunk),
    form("quote", Special::Quote),
    form("quasiquote", Special::Quasiquote),
    form("unquote", Special::Unquote),
    form("unquote-splicing", Special::UnquoteSplicing),
    form("set!", Special::Set),
    form("set!-values", Special::SetValues),
    form("begin", Special::Begin),
    form("begin0", Special::Begin0),
    form("if", Special::If),
    form("cond", Special::Cond),
    form("case", Special::Case).headed(1),
    form("and", Special::And),
    form("or", Special::Or),
    form("implies", Special::Implies),
    form("nand", Special::Nand),
    form("nor", Special::Nor),
    form("when", Special::When).headed(1),
    form("unless", Special::Unless).headed(1),
    form("let", Special::Let).headed(1),
    form("let*", Special::LetStar).headed(1),
    form("let-values", Special::LetValues).headed(1),
    form("let*-values", Special::LetStarValues).headed(1),
    form("letrec", Special::Letrec).headed(1),
    form("letrec-values", Special::LetrecValues).headed(1),
    form("local", Special::Local).headed(1),
    form("#%stratified-body", Special::StratifiedBody).headed(0).unlisted(),
    form("shared", Special::Shared).headed(1),
    form("do", Special::Do).headed(2),
    form("match", Special::Match).headed(1),
    form("match-lambda", Special::MatchLambda),
    form("match-let", Special::MatchLet).headed(1),
    form("match-let*", Special::MatchLetStar).headed(1),
    form("struct-copy", Special::StructCopy),
    form("delay", Special::Delay),
    form("stream-cons", Special::StreamCons),
    form("stream-lazy", Special::StreamLazy),
    form("stream", Special::Stream),
    form("with-handlers", Special::WithHandlers(Position::NotTail)).headed(1),
    form("with-handlers*", Special::WithHandlers(Position::Tail)),
    form("with-continuation-mark", Special::WithMark).headed(2),
    form("parameterize", Special::Parameterize).headed(1),
    form("reset", Special::Reset),
    form("prompt", Special::Reset),
    form("let/cc", Special::Capture(Capture::Full)).headed(1),
    form("let/ec", Special::Capture(Capture::Escape)).headed(1),
    form("shift", Special::Capture(Capture::Shift)).headed(1),
    form("control", Special::Capture(Capture::Control)).headed(1),
    form("define-syntax", Special::Macro(MacroForm::DefineSyntax)).headed(1),
    form("define-syntaxes", Special::Macro(MacroForm::DefineSyntaxes)).headed(1),
    form("define-syntax-rule", Special::Macro(MacroForm::DefineRule)).headed(1),
    form("define-syntax-parameter", Special::Macro(MacroForm::DefineParameter)).headed(1),
    form("define-for-syntax", Special::Macro(MacroForm::DefineForSyntax)).headed(1),
    form("define-values-for-syntax", Special::Macro(MacroForm::DefineValuesForSyntax)).headed(1),
    form("begin-for-syntax", Special::Macro(MacroForm::BeginForSyntax)).headed(0),
    form("define-namespace-anchor", Special::Macro(MacroForm::DefineAnchor)),
    form("let-syntax", Special::Macro(MacroForm::LetSyntax)).headed(1),
    form("letrec-syntax", Special::Macro(MacroForm::LetrecSyntax)).headed(1),
    form("syntax-parameterize", Special::Macro(MacroForm::Parameterize)).headed(1),
    form("syntax-rules", Special::Macro(MacroForm::Rules)).headed(1),
    form("syntax-id-rules", Special::Macro(MacroForm::IdRules)).headed(1),
    form("syntax-case", Special::Macro(MacroForm::Case)).headed(2),
    form("with-syntax", Special::Macro(MacroForm::With)).headed(1),
    form("syntax", Special::Macro(MacroForm::Syntax)),
    form("syntax/loc", Special::Macro(MacroForm::SyntaxAt)).headed(1),
    form("quasisyntax", Special::Macro(MacroForm::Quasisyntax)),
    form("quasisyntax/loc", Special::Macro(MacroForm::QuasisyntaxAt)).headed(1),
    form("quote-syntax", Special::Macro(MacroForm::QuoteSyntax)),
    form("unsyntax", Special::Macro(MacroForm::Unsyntax)),
    form("unsyntax-splicing", Special::Macro(MacroForm::UnsyntaxSplicing)),
    form("else", Special::Auxiliary(Auxiliary::Else)),
    form("=>", Special::Auxiliary(Auxiliary::Arrow)),
    form("_", Special::Auxiliary(Auxiliary::Wildcard)),
    form("...", Special::Auxiliary(Auxiliary::Ellipsis)),
    looping("for", Collect::Nothing, Together),
    looping("for*", Collect::Nothing, Nested),
    looping("for/list", Collect::List, Together),
    looping("for*/list", Collect::List, Nested),
    looping("for/fold", Collect::Fold, Together),
    looping("for*/fold", Collect::Fold, Nested),
    looping("for/and", Collect::And, Together),
    looping("for*/and", Collect::And, Nested),
    looping("for/or", Collect::Or, Together),
    looping("for*/or", Collect::Or, Nested),
    looping("for/first", Collect::First, Together),
    looping("for*/first", Collect::First, Nested),
    looping("for/last", Collect::Last, Together),
    looping("for*/last", Collect::Last, Nested),
    looping("for/sum", Collect::Sum, Together),
    looping("for*/sum", Collect::Sum, Nested),
    looping("for/product", Collect::Product, Together),
    looping("for*/product", Collect::Product, Nested),
    looping("for/vector", Collect::Vector, Together),
    looping("for*/vector", Collect::Vector, Nested),
    looping("for/set", Collect::Set, Together),
    looping("for*/set", Collect::Set, Nested),
    looping("for/hash", Collect::Hash, Together),
    looping("for*/hash", Collect::Hash, Nested),
    looping("for/hasheq", Collect::Hasheq, Together),
    looping("for*/hasheq", Collect::Hasheq, Nested),
];

pub const TEMPLATE_FORMS: &[FormRow] = &[
    form("each", Special::Library(LibraryForm::Each)),
    form("named", Special::Library(LibraryForm::Named)),
    form("curried", Special::Library(LibraryForm::Curried)),
    form("not-tail", Special::Library(LibraryForm::NotTail)),
    within("within-parameterization", Within::Parameterization),
    form("if?", Special::Library(LibraryForm::IfCallback)),
    within("within-receive", Within::Receive),
    within("within-verdict", Within::Verdict),
    within("within-suite", Within::Suite),
    within("within-run", Within::Run),
    within("within-prompt", Within::Prompt),
    within("within-escape", Within::Escape),
    within("within-barrier", Within::Barrier),
    within("within-wind", Within::Wind),
    within("within-handler", Within::Handler),
    within("within-handling", Within::Handling),
    within("within-uncaught", Within::Uncaught),
];

const fn within(name: &'static str, frame: Within) -> FormRow {
    form(name, Special::Library(LibraryForm::Within(frame)))
}

impl Special {
    /// Racket's first name for it, if it is one of Racket's own.
    pub fn name(self) -> Option<&'static str> {
        FORMS.iter().find(|row| row.special == self).map(|row| row.name)
    }
}
