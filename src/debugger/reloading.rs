//! Changing to another trace of the program, and finding the user's place and breakpoints in it.

use std::cmp::Ordering;
use std::mem;

use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::breakpoints::SourceLine;
use super::requests::Answer;
use super::seek::Goal;
use super::source_map::{SourceMap, source_maps};
use super::{Alternative, Debugger};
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

impl Debugger {
    pub(super) fn switch_detail(&mut self) {
        let here = self.position();
        let Some(Alternative { trace, places }) = &mut self.alternative else { return };
        let there = places.iter().rfind(|(ours, _)| *ours <= here).map_or(0, |(_, theirs)| *theirs);
        for (ours, theirs) in places {
            mem::swap(ours, theirs);
        }
        mem::swap(&mut self.trace, trace);
        let message = match self.trace.extent().last.cmp(&trace.extent().last) {
            Ordering::Greater => "Now → steps into each transformer. i goes back to one step for each use.",
            Ordering::Less => "Now each use takes one step. i steps into the transformers again.",
            Ordering::Equal => "No macro here has a procedure to step into.",
        };
        self.say(message);
        self.job = None;
        self.notebook.clear();
        self.answers.push(Answer::Changed);
        self.show(there);
    }

    /// Goes to the same top-level form: as many steps into it, or in another model to its start.
    pub(super) fn load(&mut self, model: Model) {
        let is_switching = model != self.trace.about().model;
        let old = match self.reload.as_ref().map(|reload| reload(model)) {
            Some(Ok(trace)) => mem::replace(&mut self.trace, trace),
            Some(Err(problem)) => {
                self.answers.push(Answer::LoadFailed(problem));
                return;
            }
            None => {
                self.say("A saved trace shows only the steps that were saved.");
                return;
            }
        };
        let old_maps = mem::replace(&mut self.maps, source_maps(&*self.trace));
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

        self.targets.picked = None;
        self.player.stop();
        self.answers.extend([Answer::Loaded, Answer::Changed]);
        self.show(0);
        self.start(place.unwrap_or(Goal::State(0)));
        self.say(match is_switching {
            true => format!("Now in the {} model, at the start of the same form.", model.name()),
            false => "Reloaded.".to_owned(),
        });
    }
}
