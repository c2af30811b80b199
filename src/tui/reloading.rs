//! Loading the program again, and finding the user's place and breakpoints in the new text.

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::seek::Goal;
use super::source_map::{SourceMap, source_maps};
use super::stepper::Stepper;
use super::view::{Mode, SourceLine};
use super::watcher::watcher_of;
use crate::engine::options::Model;
use crate::engine::source::{FileId, Sources, Span};

/// Where the piece at `index` of an old text is in a new one, whether it has been left alone, moved or edited.
fn follow(old: &[&str], new: &[&str], index: usize) -> Option<usize> {
    let piece = *old.get(index)?;
    let changes = capture_diff_slices(Algorithm::Patience, old, new);
    let (tag, before, after) =
        changes.iter().map(|change| change.as_tag_tuple()).find(|(_, before, _)| before.contains(&index))?;
    if tag == DiffTag::Equal {
        return Some(after.start + index - before.start);
    }
    let added =
        changes.iter().filter(|change| change.tag() != DiffTag::Equal).flat_map(|change| change.new_range());
    let likeness = |candidate: &usize| strsim::sorensen_dice(piece, new[*candidate]);
    let edited = || after.clone().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    added.into_iter().find(|candidate| new[*candidate] == piece).or_else(edited)
}

fn lines(sources: &Sources, file: FileId) -> Vec<&str> {
    sources.get(file).into_iter().flat_map(|source| source.text.lines().map(str::trim)).collect()
}

/// The top-level forms of a file, and the text of each.
fn forms<'s>(sources: &'s Sources, maps: &[SourceMap], file: FileId) -> (Vec<Span>, Vec<&'s str>) {
    let Some((source, map)) = sources.get(file).zip(maps.get(file.0 as usize)) else {
        return Default::default();
    };
    map.forms.iter().map(|form| (form.span, &source.text[form.span.range()])).unzip()
}

impl Stepper {
    /// Whether there is anything new to see.
    pub(super) fn reload_if_saved(&mut self) -> bool {
        let is_free = matches!(self.mode, Mode::Stepping { .. } | Mode::Problem(_));
        if self.reload.is_none() || !is_free || !self.watcher.has_news() {
            return false;
        }
        if self.notebook.has_unsaved_notes() {
            self.message =
                Some("The file has changed. e reloads it, and drops your bookmarks and notes.".to_owned());
        } else {
            self.mode = Mode::default();
            self.load(self.trace.about().model);
        }
        true
    }

    /// Goes to the same top-level form: as many steps into it, or in another model to its start.
    pub(super) fn load(&mut self, model: Model) {
        let is_switching = model != self.trace.about().model;
        let old = match self.reload.as_ref().map(|reload| reload(model)) {
            Some(Ok(trace)) => std::mem::replace(&mut self.trace, trace),
            Some(Err(problem)) => return self.mode = Mode::Problem(problem),
            None => {
                return self.message = Some("A saved trace shows only the steps that were saved.".to_owned());
            }
        };
        let old_maps = std::mem::replace(&mut self.maps, source_maps(&*self.trace));
        let old_sources = &old.about().sources;
        let sources = &self.trace.about().sources;
        let moved = |&SourceLine { file, line }| {
            Some(SourceLine {
                file,
                line: 1 + follow(&lines(old_sources, file), &lines(sources, file), line - 1)?,
            })
        };
        self.targets.lines = self.targets.lines.iter().filter_map(moved).collect();
        let here = self.position();
        let place = old.outline().form_at(here).and_then(|run| {
            let (old_spans, old_texts) = forms(old_sources, &old_maps, run.span.file);
            let (spans, texts) = forms(sources, &self.maps, run.span.file);
            let index =
                follow(&old_texts, &texts, old_spans.iter().position(|form| form.contains(run.span))?)?;
            Some(Goal::Place { form: spans[index], offset: if is_switching { 0 } else { here - run.start } })
        });
        self.notebook.clear();
        self.knows_runaway = false;
        self.watcher = watcher_of(&*self.trace);
        self.targets.picked = None;
        self.player.stop();
        self.forget_sizes();
        self.show(0);
        self.start(place.unwrap_or(Goal::State(0)));
        self.message = Some(match is_switching {
            true => format!("Now in the {} model, at the start of the same form.", model.name()),
            false => "Reloaded.".to_owned(),
        });
    }
}
