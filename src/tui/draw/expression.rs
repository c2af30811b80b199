//! The expression: as it is, beside what it becomes, or as the frames around its redex.

use ratatui::text::Line;

use super::rows::{Content, Row, span_of, term_rows};
use crate::debugger::OpenCall;
use crate::debugger::render::fold::{Constants, fitted, on_one_line};
use crate::debugger::render::printable;
use crate::engine::snapshot::{Expression, Layer, Mark, ObjectId, ResultPlace, State, Term};
use crate::engine::trace::Moment;
use crate::tui::Theme;
use crate::tui::screen::Hotspot;
use crate::tui::view::{ExpressionView, Scene};

/// From this width on, before and after are side by side.
const SIDE_BY_SIDE: usize = 100;

const FRAME_ROWS: usize = 3;

/// How far terms are folded.
struct Folding {
    constants: Constants,
    /// `None` once the user has opened the folds.
    rows: Option<usize>,
}

impl Folding {
    fn to(&self, most_rows: usize, term: &Term, width: usize) -> Term {
        self.rows.map_or_else(
            || term.clone(),
            |rows| {
                fitted(term, &self.constants, width.saturating_sub(super::rows::GUTTER), rows.min(most_rows))
            },
        )
    }

    /// One of several `shares` of the room.
    fn forms(&self, terms: &[Term], shares: usize, width: usize, theme: Theme) -> Vec<Row> {
        let rows = self.rows.unwrap_or(0) / shares;
        forms(&terms.iter().map(|term| self.to(rows, term, width)).collect::<Vec<_>>(), width, theme)
    }
}

pub fn content(scene: &Scene, moment: &Moment, screen_height: usize, width: usize, theme: Theme) -> Content {
    let state = &moment.state;
    let view = scene.appearance.expression_view;
    let rows = screen_height / if scene.appearance.shows_diagram { 6 } else { 3 };
    let folding =
        Folding { constants: Constants::of(&state.snapshot), rows: (scene.unfolded == 0).then_some(rows) };
    let depth = state.snapshot.expression.depth();
    let mut content = match view {
        ExpressionView::Plain => {
            Content { rows: folding.forms(&state.evaluate(), 1, width, theme), ..Content::titled("evaluate") }
        }
        ExpressionView::BeforeAndAfter => before_and_after(state, &folding, width, theme),
        ExpressionView::Continuation => {
            let note = format!("{depth} frame{} around the redex", if depth == 1 { "" } else { "s" });
            Content {
                rows: frames(state, scene.calls, &folding, width, theme),
                note,
                ..Content::titled("continuation")
            }
        }
    };
    if view != ExpressionView::Continuation && state.snapshot.expression.folded_layers > 0 {
        content.note = format!("{depth} frames deep; z shows more");
    }
    let anchor = span_of(&content.rows, |row| row.marks.redex)
        .or_else(|| span_of(&content.rows, |row| row.marks.result));
    Content { anchor, ..content }
}

/// With a sign at the first row of the redex.
fn forms(terms: &[Term], width: usize, theme: Theme) -> Vec<Row> {
    let mut rows: Vec<_> = terms.iter().flat_map(|term| term_rows(term, width, theme)).collect();
    if let Some(row) = rows.iter_mut().find(|row| row.marks.redex) {
        row.set_sign("▶", theme.warning());
    }
    if rows.is_empty() {
        rows.push(Line::styled("  Nothing is left to evaluate.", theme.faint()).into());
    }
    rows
}

fn before_and_after(state: &State, folding: &Folding, width: usize, theme: Theme) -> Content {
    let content = Content::titled("before and after");
    let mut expression = Expression { result: None, ..state.snapshot.expression.clone() };
    let beside = width >= SIDE_BY_SIDE;
    let half = if beside { width / 2 - 1 } else { width };
    let heading = |text: &str| Row::from(Line::styled(format!("  {text}"), theme.faint()));
    let before = folding.forms(&expression.assemble(state.has_redex()), 1, half, theme);
    let after = match state.step().map(|step| step.result.clone()) {
        Some(Some(result)) => {
            let dropped = state.step().map_or(0, |step| step.dropped);
            expression.folded_layers =
                expression.folded_layers.min(expression.depth().saturating_sub(dropped));
            expression.layers.truncate(expression.layers.len().saturating_sub(dropped));
            let result_place = Some(ResultPlace { depth: expression.depth(), tokens: None });
            folding.forms(
                &Expression { focus: Some(result), result: result_place, ..expression }.assemble(false),
                1,
                half,
                theme,
            )
        }
        Some(None) => vec![heading("This form is done with, and the next one begins.")],
        None => vec![heading("There is no further step.")],
    };
    if !beside {
        let second_part = Some(1 + before.len());
        return Content {
            rows: [vec![heading("before")], before, vec![heading("after")], after].concat(),
            second_part,
            ..content
        };
    }
    // The redex and its result begin on one row, so that one is in view whenever the other is.
    let change = |rows: &[Row]| rows.iter().position(|row| row.marks.redex || row.marks.result).unwrap_or(0);
    let level = change(&before).max(change(&after));
    let [before, after] =
        [before, after].map(|rows| [vec![Row::default(); level - change(&rows)], rows].concat());
    let mut left = [vec![heading("before")], before].concat();
    let mut right = [vec![heading("after")], after].concat().into_iter();
    left.resize(left.len().max(right.len()), Row::default());
    for row in &mut left {
        row.append(half, Line::styled("│", theme.faint()).into());
        row.append(half + 1, right.next().unwrap_or_default());
    }
    Content { rows: left, ..content }
}

/// A numbered row for each frame, outermost first, and then the redex. Above each is the call that it belongs to.
fn frames(state: &State, calls: &[OpenCall], folding: &Folding, width: usize, theme: Theme) -> Vec<Row> {
    let expression = &state.snapshot.expression;
    let mut rows = Vec::new();
    let margin = expression.depth().to_string().len().max(5) + 1;
    let mut last_call = None;
    let mut add = |depth: Option<usize>, label: String, lines: Vec<Row>| {
        let owner = calls.iter().find(|call| depth.is_some_and(|depth| call.depth <= depth));
        if let Some(call) = owner.filter(|call| last_call.replace(call.depth) != Some(call.depth)) {
            let room = width - margin - 3;
            let text = on_one_line(&folding.to(1, &call.term, room), room).to_string();
            rows.push(Line::styled(format!("{:margin$}in {}", "", printable(&text)), theme.accent()).into());
        }
        for (index, line) in lines.into_iter().enumerate() {
            let mut row = Row { marks: line.marks, ..Row::default() };
            row.push(format!("{:>margin$}", if index == 0 { &label } else { "" }), theme.faint(), None);
            row.append(margin, line);
            rows.push(row);
        }
    };
    if expression.folded_layers > 0 {
        let mut row = Row::default();
        row.push(
            format!("  … {} frames further out; z shows more", expression.folded_layers),
            theme.faint(),
            Some(Hotspot::Fold),
        );
        add(None, String::new(), vec![row]);
    }
    for (layer, number) in expression.layers.iter().zip(expression.folded_layers + 1..) {
        let lines = match layer {
            Layer::Around(term) => {
                term_rows(&folding.to(FRAME_ROWS, term, width - margin), width - margin, theme)
            }
            Layer::Lifted { later, body } => {
                let waiting =
                    later.iter().chain([&**body]).flat_map(|term| term_rows(term, width - margin, theme));
                [Line::styled("  [] is a lifted form, and then come:", theme.faint()).into()]
                    .into_iter()
                    .chain(waiting)
                    .collect()
            }
        };
        add(Some(number - 1), number.to_string(), lines);
    }
    let focus = expression
        .focus
        .iter()
        .map(|focus| if state.has_redex() { focus.marked(Mark::Redex, None) } else { focus.clone() });
    add(
        Some(expression.depth()),
        if state.has_redex() { "redex" } else { "value" }.to_owned(),
        folding.forms(&focus.collect::<Vec<_>>(), 2, width - margin, theme),
    );
    rows
}

/// Each thread with what it waits for. The expression of the one that moves has a pane of its own.
pub fn threads(state: &State, width: usize, theme: Theme) -> Content {
    let mut content = Content { note: "t chooses".to_owned(), ..Content::titled("threads") };
    for thread in &state.snapshot.threads {
        let mut heading = Row::default();
        let moves = thread.evaluate.is_empty();
        heading.push(if moves { "» " } else { "  " }, theme.warning(), None);
        heading.push(
            printable(&thread.name),
            theme.object(thread.name.object().unwrap_or(ObjectId::UNKNOWN)),
            None,
        );
        heading.push(
            format!(" {} ", printable(&thread.status)),
            if moves { theme.warning() } else { theme.faint() },
            None,
        );
        let mut rows: Vec<_> =
            thread.evaluate.iter().flat_map(|form| term_rows(form, width, theme)).collect();
        let is_one_row = rows.len() == 1;
        if let Some(only) =
            rows.pop_if(|row| thread.evaluate.len() == 1 && is_one_row && heading.width + row.width <= width)
        {
            heading.append(heading.width, only);
        }
        content.anchor = content.anchor.or(moves.then(|| content.rows.len()..content.rows.len() + 1));
        content.rows.extend([heading].into_iter().chain(rows));
    }
    content
}
