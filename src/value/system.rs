//! The values of Racket's run-time system that never change. Each is a record of the arguments of the call that
//! a state writes it as.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    /// For each frame with marks, innermost first, an association list.
    MarkSet,
    PutEvent,
    HandleEvent,
    ChoiceEvent,
    /// There is only one of each of these.
    DefaultTag,
    Stdout,
    Stderr,
    Always,
    Never,
    Idle,
    Mail,
}

impl System {
    /// The name that a state writes it with.
    pub fn constructor(self) -> &'static str {
        match self {
            System::ChoiceEvent => "choice-evt",
            System::DefaultTag => "default-continuation-prompt-tag",
            _ => self.printed(),
        }
    }

    /// What Racket prints between `#<` and `>`.
    pub fn printed(self) -> &'static str {
        match self {
            System::MarkSet => "continuation-mark-set",
            System::PutEvent => "channel-put-evt",
            System::HandleEvent => "handle-evt",
            System::ChoiceEvent => "evt",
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
