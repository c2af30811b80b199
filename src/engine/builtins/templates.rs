//! The names of the templates in `racket/templates.rkt`, by which a built-in says what it unfolds into.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::engine::racket::{Definition, TEMPLATES};
use crate::engine::source::{Datum, Reader};

macro_rules! templates {
    ($($name:ident)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Template { $($name),* }

        impl Template {
            pub const ALL: &[Template] = &[$(Template::$name),*];
            const NAMES: &[&str] = &[$(stringify!($name)),*];
        }
    };
}

templates! {
    Call Receive Map ForEach AndMap OrMap Foldl Foldr Filter FilterNot FilterMap Count Until While TakeWhile
    SplitWhile Remove Index IndexOf Update VectorFilter Best Partition GroupBy DistinctKeys Distinct ByKey
    Sort Merge SortVector Fill FillString MapVector MapVectors FilterVector CountVector CountVectors
    BestOfVector MapEntries ForEntries MapMembers ForMembers MapPairs ForPairs MapColumns ForColumns
    HashUpdate HashUpdateMissing HashFill Compose ComposeAny ComposeValues ComposeRest Curried CurriedRight
    CurryRightAgain Constant Negate Conjoin Disjoin Remember Retry StreamAgain StreamToList StreamLength
    StreamTake StreamMap StreamLazily StreamFilter StreamAppend StreamFold StreamForEach Collect Prompt
    TaggedPrompt HandledPrompt Reset AbortWith Escape Barrier Wind Unwind First Handler Handling Uncaught
    LeaveModule Parameterized AwaitWill OnResult UntilSigned MarksOf Guarded OutputToString CallWithString
    WithSemaphore Handled GuardFields NewProperty OwnText ReplaceEach WithInput ListOf Maybe ReadEvalPrint
    Traced TraceResult Generator Yield CheckWorld DrawWorld StopOrDraw LastScene LastSceneOrDraw HandleEvent
    Check CheckMessage CheckRaises CheckReturns Suite RunTests
}

pub struct TemplateCode {
    pub parameters: Vec<Datum>,
    pub body: Datum,
}

/// In the order of the variants.
static DEFINITIONS: LazyLock<Vec<Definition>> = LazyLock::new(|| {
    let by_name: FxHashMap<_, _> =
        TEMPLATES.definitions().map(|definition| (definition.name, definition)).collect();
    Template::NAMES.iter().map(|name| by_name[name]).collect()
});

impl Template {
    /// The names of the built-ins that may choose it.
    fn users(self) -> impl Iterator<Item = &'static str> {
        DEFINITIONS[self as usize].option("#:for").unwrap_or_default().split_whitespace()
    }

    /// Those that the built-ins of this name may choose.
    pub fn for_builtin(name: &str) -> &'static [Template] {
        static BY_USER: LazyLock<FxHashMap<&str, Vec<Template>>> = LazyLock::new(|| {
            let mut by_user = FxHashMap::<_, Vec<_>>::default();
            for template in Template::ALL {
                template.users().for_each(|user| by_user.entry(user).or_default().push(*template));
            }
            by_user
        });
        BY_USER.get(name).map_or(&[], Vec::as_slice)
    }

    /// Those that the rules themselves use.
    pub fn of_machine() -> &'static [Template] {
        Template::for_builtin("machine")
    }

    /// It is read once, because marking loads a program for each slip of each student.
    pub fn code(self) -> Rc<TemplateCode> {
        thread_local!(static READ: Vec<OnceCell<Rc<TemplateCode>>> = vec![OnceCell::new(); Template::ALL.len()]);
        let read = || {
            let definition = Reader::of_library_code(DEFINITIONS[self as usize].text).read().ok()??;
            let [_, header, .., body] = definition.children() else { return None };
            Some(Rc::new(TemplateCode { parameters: header.children()[1..].to_vec(), body: body.clone() }))
        };
        READ.with(|known| {
            known[self as usize].get_or_init(|| read().expect("a template is well formed")).clone()
        })
    }
}
