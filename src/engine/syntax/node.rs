//! Expressions as the machine runs them.
//!
//! Every form is evaluated in the same way: its `operands` from left to right, then its [`Op`] on their
//! values. Every form is shown in the same way too: by its `shape`, with values for the finished operands.

use std::rc::Rc;

use super::macros::{Rules, SyntaxTemplate};
use super::{
    Binder, CaseClause, Cases, Conditional, Connective, Fallback, MatchClause, Pattern, Rule, Slot,
    SyntaxClause, Target,
};
use crate::engine::language::{Capture, Comparison};
use crate::engine::source::{Bracket, Span};
use crate::engine::value::{Flavor, FunctionId, NodeId, Pairs, StructType, Symbol, System, Value, VarId};

#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub operands: Box<[NodeId]>,
    /// Whether the machine must look at each operand's value before it starts on the next.
    pub watches: bool,
    pub shape: Box<[Piece]>,
    /// The variables that the form binds. Its operands are outside their scope.
    pub binds: Box<[VarId]>,
    pub span: Span,
    /// Whether a macro's template put it there.
    pub is_introduced: bool,
    pub function: FunctionId,
    /// The variables that occur free in it, which are what it keeps from being garbage.
    pub free: Box<[Slot]>,
    /// Those that occur free outside its operands.
    pub free_later: Box<[Slot]>,
}

impl Node {
    /// The last operand, which is what a frame watches over.
    pub fn body(&self) -> NodeId {
        self.operands[self.operands.len() - 1]
    }
}

/// One item of the way a form is written.
#[derive(Clone, Debug)]
pub enum Piece {
    Open(&'static str),
    Close(char),
    Prefix(&'static str),
    /// The name of the form.
    Keyword(Symbol),
    /// The name of one of the program's own macros.
    Macro(Symbol),
    /// A word within a form, such as `else`, that would mean something else under a binder of its name.
    Auxiliary(Symbol),
    /// Text that no binding affects.
    Literal(Box<str>),
    /// A keyword such as `#:when`.
    Label(Box<str>),
    Value(Value),
    Var(VarId),
    Operand(usize),
    /// An operand that is a list, shown as its elements.
    Spliced(usize),
    Child(NodeId),
    /// The items of another form from its piece `from` on, without its brackets.
    Rest {
        of: NodeId,
        from: usize,
    },
}

impl Piece {
    pub fn open(bracket: Bracket) -> Piece {
        Piece::Open(bracket.opener())
    }

    pub fn keyword(name: &str) -> Piece {
        Piece::Keyword(Symbol::new(name))
    }

    /// What follows the name of another form.
    pub fn rest(of: NodeId) -> Piece {
        Piece::Rest { of, from: 2 }
    }
}

/// What a form does once its operands are values. A *silent* one takes no step of its own.
#[derive(Clone, Debug)]
pub enum Op {
    Constant(Value),
    Variable {
        target: Target,
        silent: bool,
    },
    /// A procedure of a structure type, which is a value once that type's definition has run.
    StructProcedure {
        procedure: Value,
        definition: Target,
    },
    /// Silently makes a structure type like `model`, for the local definition `home`, and gives its constructor.
    NewType {
        model: Rc<StructType>,
        home: Target,
        parent: Option<Target>,
    },
    /// Silently gives a record of this kind, which holds a closure of `function`.
    Suspended {
        kind: System,
        function: FunctionId,
    },
    Lambda {
        function: FunctionId,
        made: Made,
    },
    Delay {
        body: FunctionId,
        made: Made,
    },
    /// A quoted list of mutable pairs, which is allocated once and kept in `cache`.
    QuotedPairs {
        datum: Value,
        cache: VarId,
    },
    /// Fails when it is reached.
    Unsupported(Symbol),
    /// Raises this error: a teaching language's `...`, or a tested expression that has a syntax error.
    Fail(Box<str>),

    Call,
    /// A call with keywords or spliced lists among its arguments.
    SpecialCall(Box<[Argument]>),
    /// `(g (f row ...) ...)`. The operands are `g`, `f`, the rows to come, and the results so far, last first.
    Each,
    /// A form that stands for a call of a built-in on its operands.
    Construct(Value),
    /// Hands the values of the last operand to the first.
    Receive,
    Quasiquote(Rc<Quasi>),

    /// A form that picks a branch by the value of its one operand.
    Choose(Conditional),
    /// An `if` on what a teaching language's built-in got from the function that it was given.
    IfCallback {
        yes: NodeId,
        no: NodeId,
    },
    /// An `and` or an `or` that insists on booleans, and keeps its operands until one decides it.
    Decide(Connective),
    Case {
        clauses: Box<[CaseClause]>,
        otherwise: Fallback,
    },
    Match(Rc<MatchClause>),
    Cases(Rc<Cases>),
    /// The first clause of a `syntax-case`, or a `with-syntax`.
    SyntaxCase(Rc<SyntaxClause>),
    /// `syntax` and its kin. The operands are the escapes. It is silent if it has nothing to fill in.
    Syntax(Rc<Filling>),
    /// Applies a `syntax-rules` to its operand.
    Rules(Rc<Rules>),
    /// Drops the operands' values.
    Rewrite {
        rule: Rule,
        then: NodeId,
    },
    /// A `begin` at a module's top level, which prints what it drops.
    Print {
        then: NodeId,
    },
    Begin0,

    /// Silently gives its variables locations, which stay empty until their definitions run.
    Block {
        binders: Box<[Binder]>,
        then: NodeId,
    },
    /// Lifted forms, the operands, that are shown before the expression that they came from.
    Lifted {
        then: NodeId,
    },
    /// The use of a macro that stands for `then` only while the `spelled` variables keep their names. Once they have
    /// lost them it is shown as `then`, so it takes no step.
    Spelling {
        spelled: Box<[VarId]>,
        then: NodeId,
    },
    /// `counts` says how many values each operand gives, if it is not one.
    Let {
        rule: Rule,
        binders: Box<[Binder]>,
        counts: Option<Box<[usize]>>,
        then: NodeId,
    },
    NamedLet {
        binder: Binder,
        function: FunctionId,
    },
    /// An index into the program's loops. The operands are the accumulators and then the sequences.
    Loop(usize),
    /// A `#:break`, which is written as an `if`.
    Break {
        done: NodeId,
        otherwise: NodeId,
    },

    Define {
        targets: Box<[Target]>,
        pattern: Option<Rc<Pattern>>,
        leaves: Leaves,
    },
    /// A structure definition whose operands are properties and their values, in turn.
    DefineType {
        of: Rc<StructType>,
        declaration: Target,
        leaves: Leaves,
    },
    /// Not shown. It silently forces its operand, in a lazy language.
    Need(Needer),
    /// The definition of an optional parameter, which is skipped if an argument was given for it.
    Default(Target),
    /// An expression among lifted forms.
    Discard,
    Set(Box<[Target]>),

    Test(TestKind),
    /// Silently restarts the random numbers, for `check-random`.
    Reseed,
    /// The teaching languages' `(test)`.
    Summary,
    /// `let/cc` and its kin. `function` takes the continuation.
    Capture {
        kind: Capture,
        function: FunctionId,
    },
    /// `parameterize`, until its operands are values. Then it is `plain`, silently; or if a parameter has a guard,
    /// `binders` get each parameter, its guard and its value, and `guarded` follows.
    Parameterize {
        plain: NodeId,
        binders: Box<[Binder]>,
        guarded: NodeId,
    },
    /// Silently gives a number that tells its frame from all others, and stays with copies of that frame.
    Serial,
    /// A form that matters to its body, the last operand, for as long as that runs.
    Extent(Extent),
}

/// Who would look at a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needer {
    Form,
    /// The function of the call around it, which does so only if it is a strict built-in.
    Callee,
}

/// When the object of a `lambda` or a `delay` is allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Made {
    InOwnStep,
    Silently,
    /// In the step of the form that it is an operand of, as for `(define (f x) ...)`. Until then it is shown
    /// as it is written.
    ByParent,
}

#[derive(Clone, Copy, Debug)]
pub enum Argument {
    Plain,
    Spliced,
    Keyword(Symbol),
}

/// What is left where a definition was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaves {
    /// It is a form of its own.
    Nothing,
    Void,
}

pub type Filling = SyntaxTemplate<Hole>;

/// Where a template gets something to fill in.
#[derive(Clone, Copy, Debug)]
pub enum Hole {
    Variable(Target),
    Operand(usize),
}

#[derive(Debug)]
pub enum Quasi {
    Datum(Value),
    Operand(usize),
    /// The elements, each with whether it is spliced, and the tail.
    List {
        items: Vec<(Quasi, bool)>,
        tail: Box<Quasi>,
        pairs: Pairs,
    },
    Vector(Box<Quasi>),
    Box(Box<Quasi>),
    SExpression(Box<Quasi>),
    /// Keys and values in turn.
    Table(Flavor, Vec<Quasi>),
}

impl Drop for Quasi {
    fn drop(&mut self) {
        if let Quasi::List { items, .. } = self {
            crate::engine::stack::deeper(|| items.clear());
        }
    }
}

/// The tested expression is the last operand, since the teaching languages evaluate it last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestKind {
    Compare(Comparison),
    /// Goes on to apply the predicate, in a test of the next kind.
    Satisfied {
        then: FunctionId,
    },
    /// The operands are `#true`, the predicate, the value, and what the predicate says of it.
    Verdict,
    /// It has no operands. The function gives the property.
    Property(FunctionId),
    /// The tested expression is the first operand, unless it is meant to raise. `text` is how it is written.
    Reported {
        kind: crate::engine::language::Reported,
        text: Symbol,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// `with-handlers`. `dispatch` takes its predicates and handlers in turn, and then the exception.
    Handlers {
        dispatch: FunctionId,
    },
    /// Around a rackunit check, and not shown.
    Check,
    TestCase,
    TestSuite,
    /// Around each form of a suite, and not shown. It runs the form's value if that is a suite.
    SuiteMember,
    RunTests,
    /// The operands before the body are a key and a value.
    Mark,
    /// Each parameter and its value, and a serial number.
    Parameters,
    /// A tag and a handler, as far as there are any.
    Prompt,
    /// An escape continuation.
    Escape,
    /// `dynamic-wind`: its two procedures, and a serial number.
    Wind,
    /// A serial number.
    Barrier,
    /// `call-with-exception-handler`: the handler.
    Handler,
    /// Around a call of such a handler: the exception, how many frames further out the handler's is, and a serial
    /// number if it is a barrier.
    Handling,
    /// The same, around a call of the `uncaught-exception-handler`.
    Uncaught,
    /// `call-with-parameterization`: the parameterization.
    Parameterization,
    /// Not shown. It only keeps its body out of tail position.
    NotTail,
    /// Not shown. It checks the result of a function against its signature.
    Contract,
}

impl Op {
    pub fn is_made_by_parent(&self) -> bool {
        matches!(self, Op::Lambda { made: Made::ByParent, .. } | Op::Delay { made: Made::ByParent, .. })
    }
}
