//! The values of Racket's run-time system that never change. Each is a record of the arguments of the call that
//! a state writes it as.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// For each frame with marks, innermost first, an association list.
    MarkSet,
    PutEvent,
    HandleEvent,
    ChoiceEvent,
    Signature(Sort),
    /// A procedure that gives what to try next, or else whether it holds.
    Property,
    /// See [`Signed`](super::Signed).
    Signed,
    World(WorldPart),
    /// The number of its scope, and the name of its language or `#f`.
    Namespace,
    /// A namespace.
    Anchor,
    /// A procedure.
    SetTransformer,
    /// An identifier.
    RenameTransformer,
    /// Its source.
    Regexp,
    Pregexp,
    /// A lexical specification, productions, and the constructor of each.
    Grammar,
    /// See [`Property`](super::Property).
    StructProperty,
    /// Its parts.
    Tuple,
    /// A datum.
    SExpression,
    /// There is only one of each of these.
    YieldTag,
    Stdin,
    DefaultTag,
    Stdout,
    Stderr,
    Always,
    Never,
    Idle,
    Mail,
}

/// The sorts of signature, each with its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// `(signature ...)`: a procedure that gives another signature.
    Written,
    /// The name of one of the language's own.
    Named,
    /// A predicate.
    Predicate,
    /// A name, a constructor, and the signatures of the fields if they have any.
    Struct,
    /// The signatures of the first and of the rest.
    Cons,
    /// The signature of the elements.
    List,
    /// The values.
    Enum,
    /// The signatures, of which one must hold.
    Mixed,
    /// The signatures, of which all must hold.
    Combined,
    /// The signatures of the arguments, and then of the result.
    Function,
}

impl System {
    /// The name that a state writes it with.
    pub fn constructor(self) -> &'static str {
        match self {
            System::ChoiceEvent => "choice-evt",
            System::Tuple => "values",
            System::SetTransformer => "make-set!-transformer",
            System::RenameTransformer => "make-rename-transformer",
            System::Signature(Sort::Cons) => "ConsOf",
            System::DefaultTag => "default-continuation-prompt-tag",
            _ => self.printed(),
        }
    }

    /// Whether two are `equal?` if their fields are.
    pub fn is_data(self) -> bool {
        matches!(self, System::Regexp | System::Pregexp | System::Tuple | System::SExpression)
    }

    /// What Racket prints between `#<` and `>`.
    pub fn printed(self) -> &'static str {
        match self {
            System::MarkSet => "continuation-mark-set",
            System::PutEvent => "channel-put-evt",
            System::HandleEvent => "handle-evt",
            System::ChoiceEvent => "evt",
            System::Signature(_) => "signature",
            System::Property => "property",
            System::Signed => "procedure",
            System::Namespace => "namespace",
            System::Regexp | System::Pregexp => "regexp",
            System::Grammar => "grammar",
            System::StructProperty => "struct-type-property",
            System::Tuple => "tuple",
            System::SExpression => "s-exp",
            System::YieldTag => "continuation-prompt-tag:yield",
            System::Stdin => "input-port:stdin",
            System::Anchor => "namespace-anchor",
            System::SetTransformer => "set!-transformer",
            System::RenameTransformer => "rename-transformer",
            System::World(part) => part.name(),
            System::DefaultTag => "continuation-prompt-tag:default",
            System::Stdout => "output-port:stdout",
            System::Stderr => "output-port:stderr",
            System::Always => "always-evt",
            System::Never => "never-evt",
            System::Idle => "system-idle-evt",
            System::Mail => "thread-receive-evt",
        }
    }
}

/// The clauses of `big-bang`, and the wrapper around a last world.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WorldPart {
    OnTick,
    OnKey,
    OnPad,
    OnRelease,
    OnMouse,
    ToDraw,
    OnDraw,
    StopWhen,
    CheckWith,
    Name,
    State,
    Record,
    CloseOnStop,
    DisplayMode,
    StopWith,
}

impl WorldPart {
    pub const fn name(self) -> &'static str {
        match self {
            WorldPart::OnTick => "on-tick",
            WorldPart::OnKey => "on-key",
            WorldPart::OnPad => "on-pad",
            WorldPart::OnRelease => "on-release",
            WorldPart::OnMouse => "on-mouse",
            WorldPart::ToDraw => "to-draw",
            WorldPart::OnDraw => "on-draw",
            WorldPart::StopWhen => "stop-when",
            WorldPart::CheckWith => "check-with",
            WorldPart::Name => "name",
            WorldPart::State => "state",
            WorldPart::Record => "record?",
            WorldPart::CloseOnStop => "close-on-stop",
            WorldPart::DisplayMode => "display-mode",
            WorldPart::StopWith => "stop-with",
        }
    }
}
