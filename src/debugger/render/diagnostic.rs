//! An error with its place, and the line of source that it points at.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::{printable, printable_lines};
use crate::engine::source::{Diagnostic, Sources};

/// A form can be pages long, and its start is enough to find it by.
const QUOTED_BYTES: usize = 160;

/// `place: message`, as Racket gives it, and then the source.
pub fn describe(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let message = printable_lines(&diagnostic.message);
    let help =
        diagnostic.help.as_deref().map(|help| format!("help: {}\n", printable(help))).unwrap_or_default();
    let Some((span, source)) = diagnostic.span.and_then(|span| Some((span, sources.get(span.file)?))) else {
        return format!("{}: {message}\n{help}", printable(&sources.main().name));
    };
    let place = source.place(span.start as usize);
    let line = source.line_range(place.line);
    let boundary = |at: usize| source.text.floor_char_boundary(at.clamp(line.start, line.end));
    let start = boundary(span.start as usize);
    let end = boundary((span.end as usize).min(span.start as usize + QUOTED_BYTES));
    let pieces = [
        boundary(start.saturating_sub(QUOTED_BYTES))..start,
        start..end.max(start),
        end.max(start)..boundary(end + QUOTED_BYTES),
    ];
    let [before, marked, after] = pieces.map(|piece| printable_lines(&source.text[piece]));
    let quoted = format!("{before}{marked}{after}");
    let snippet = Snippet::source(&quoted)
        .line_start(place.line)
        .annotation(AnnotationKind::Primary.span(before.len()..before.len() + marked.len()));
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let excerpt = renderer.render(&[annotate_snippets::Group::with_level(Level::ERROR).element(snippet)]);
    format!("{}: {message}\n{excerpt}\n{help}", printable(&place.to_string()))
}
