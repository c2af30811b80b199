//! Noticing that a file has been saved.

use std::path::PathBuf;
use std::time::SystemTime;

use crate::engine::trace::Trace;

#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    modified: SystemTime,
    length: u64,
}

#[derive(Default)]
pub struct Watcher {
    paths: Vec<PathBuf>,
    loaded: Vec<Option<Stamp>>,
    last_seen: Vec<Option<Stamp>>,
}

impl Watcher {
    pub fn of(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Watcher {
        let mut watcher =
            Watcher { paths: paths.into_iter().map(Into::into).collect(), ..Watcher::default() };
        watcher.loaded = watcher.stamps();
        watcher
    }

    fn stamps(&self) -> Vec<Option<Stamp>> {
        let stamp = |path: &PathBuf| {
            let facts = path.metadata().ok()?;
            Some(Stamp { modified: facts.modified().ok()?, length: facts.len() })
        };
        self.paths.iter().map(stamp).collect()
    }

    /// True once for each save. An editor writes in pieces, so the files must look the same twice in a row.
    pub fn has_news(&mut self) -> bool {
        let now = self.stamps();
        let is_news = now != self.loaded && now == self.last_seen;
        if is_news {
            self.loaded.clone_from(&now);
        }
        self.last_seen = now;
        is_news
    }
}

pub fn watcher_of(trace: &dyn Trace) -> Watcher {
    Watcher::of(trace.about().sources.iter().filter_map(|source| source.path.clone()))
}
