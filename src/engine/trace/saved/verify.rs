//! Running a saved trace's own source again, to see whether it takes the same steps.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use super::Saved;
use super::block::Block;
use super::encode::Encoder;
use crate::engine::disk::Disk;
use crate::engine::machine::{Machine, load};
use crate::engine::options::Options;
use crate::engine::snapshot::{Changes, Definitions, State, Term};
use crate::engine::source::{Blame, Diagnostic, Source, Sources};
use crate::engine::syntax::Resolver;
use crate::engine::work::Work;

/// Finds required files among those in the trace, and nowhere else.
struct Embedded(Sources, Disk);

fn normalised(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut normal, part| {
        if !(part == Component::CurDir
            || (part == Component::ParentDir && normal.file_name().is_some() && normal.pop()))
        {
            normal.push(part);
        }
        normal
    })
}

impl Resolver for Embedded {
    fn disk(&self) -> Disk {
        self.1.clone()
    }
    fn read(&self, from: &Source, required: &str) -> Result<Source, Diagnostic> {
        let path = |name: &str| normalised(Path::new(&name.replace('\\', "/")));
        let wanted = normalised(&path(&from.name).with_file_name(required));
        let found = self.0.iter().find(|source| path(&source.name) == wanted);
        let found = found
            .or_else(|| self.0.iter().find(|source| path(&source.name).file_name() == wanted.file_name()));
        found.cloned().ok_or_else(|| {
            Diagnostic::new(Blame::Input, None, format!("the trace does not hold the file \"{required}\""))
        })
    }
}

/// The parts of a state that a dump shows, each under its name.
fn parts(state: &State) -> [(&'static str, String); 7] {
    let line =
        |terms: &mut dyn Iterator<Item = &Term>| terms.map(Term::to_string).collect::<Vec<_>>().join(" ");
    let entries = |entries: &Definitions| line(&mut entries.shown.iter().map(|entry| &*entry.term));
    let ending = state.outcome().map(|outcome| {
        outcome.problem.as_ref().map_or("the end".to_owned(), |problem| problem.message.clone())
    });
    [
        ("expression", line(&mut state.evaluate().iter())),
        ("objects", entries(&state.snapshot.objects)),
        ("definitions", entries(&state.snapshot.defined)),
        (
            "threads",
            state
                .snapshot
                .threads
                .iter()
                .map(|thread| {
                    format!("{} {} {}; ", thread.name, thread.status, line(&mut thread.evaluate.iter()))
                })
                .collect(),
        ),
        ("redex", line(&mut state.snapshot.expression.focus.iter())),
        ("rule", state.step().map(|step| step.rule.to_string()).or(ending).unwrap_or_default()),
        ("output", state.output.iter().map(|output| output.text.as_str()).collect()),
    ]
}

fn difference(number: u64, part: &str, saved: &str, now: &str) -> Diagnostic {
    let common = saved.chars().zip(now.chars()).take_while(|(a, b)| a == b).count();
    let excerpt = |text: &str| text.chars().skip(common.saturating_sub(60)).take(200).collect::<String>();
    Diagnostic::new(
        Blame::Program,
        None,
        format!(
            "step {number} differs, in its {part}\n  saved: {}\n  now:   {}",
            excerpt(saved),
            excerpt(now)
        ),
    )
}

/// Gives the number of steps, if they are all the same.
pub fn verify(mut saved: Saved) -> Result<u64, Diagnostic> {
    let about = saved.about.clone();
    if about.options.is_expansion {
        return Err(Diagnostic::unsupported(None, "verifying a saved expansion"));
    }
    let extent = saved.extent;
    let limits = Options::default();
    let options = Options {
        model: Some(about.model),
        language: Some(about.language),
        max_memory: about.options.max_memory.min(limits.max_memory),
        max_work: Some(Work::ENDLESS),
        ..about.options
    };
    let program =
        load(about.sources.main().clone(), &options, Embedded(about.sources.clone(), about.disk.clone()));
    let program = program.map_err(|error| difference(0, "program", "it runs", &error.diagnostic.message))?;
    let mut machine = Machine::new(Rc::new(program), &options);
    machine
        .run_to(extent.first)
        .map_err(|_| difference(extent.first, "rule", "there is such a step", "the run ends before it"))?;
    machine.take_output();
    let mut changes = Changes::new(machine, &options);
    for (index, _) in saved.blocks.clone() {
        // The run is put into a block like the saved one. If the bytes are the same, so are the states.
        let label = saved.chunks[index].label;
        let damaged = |fault: super::Fault| Diagnostic::new(Blame::Input, None, fault.to_string());
        let block = saved.block(label.first).map_err(damaged)?;
        let mut encoder = Encoder::default();
        let mut outputs = Vec::new();
        let mut depth = 0;
        while outputs.len() < block.rows.len() {
            let change = changes.next(outputs.is_empty());
            encoder.change(&change, std::mem::replace(&mut depth, change.state.snapshot.expression.depth()));
            let has_ended = change.state.outcome().is_some() || encoder.weight > super::codes::MOST_WEIGHT;
            outputs.push(change.state.output);
            if has_ended {
                break;
            }
        }
        let is_same_output = block
            .rows
            .iter()
            .zip(&outputs)
            .all(|(row, output)| saved.output.between(row.output.start, row.output.end) == *output);
        if is_same_output && saved.chunks[index].unpack(&saved.file).is_ok_and(|bytes| bytes == encoder.bytes)
        {
            continue;
        }
        let again = Block::decode(&encoder.bytes, label.first, outputs.len() as u32, 0)
            .ok_or_else(|| difference(label.first, "size", "it can be saved", "it is too large"))?;
        for (number, output) in (label.first..).zip(outputs) {
            let old = saved.state(number);
            // Where a limit is reached depends on more than the program.
            let problem = old.outcome().and_then(|outcome| outcome.problem.as_ref());
            let is_open_ended =
                number == extent.last && problem.is_some_and(|problem| problem.blame == Blame::Limit);
            if is_open_ended && old.is_given_up() {
                continue;
            }
            let old = parts(&old);
            let new = parts(&State { output, ..again.state(number) });
            if let Some(((part, old), (_, new))) =
                old.iter().zip(&new).take(if is_open_ended { 4 } else { 7 }).find(|(old, new)| old != new)
            {
                return Err(difference(number, part, old, new));
            }
        }
    }
    Ok(extent.last)
}
