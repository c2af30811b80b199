//! Sharing the room among the panes.
//!
//! A pane is as tall as the most that it needs anywhere in a block of neighbouring steps, so it stays where
//! it is while the user steps through them.

use ratatui::layout::{Constraint, Layout, Rect};

use super::content;
use super::rows::Content;
use crate::tui::Theme;
use crate::tui::screen::{Screen, Sizes};
use crate::tui::view::{BLOCK, Pane, Scene};

/// From this width on, the source is beside the state rather than above it.
const WIDE: u16 = 116;

const STATE_PANES: [Pane; 5] = [Pane::Objects, Pane::Defined, Pane::Threads, Pane::Evaluate, Pane::Output];

pub fn panes(scene: &Scene, screen: &mut Screen, body: Rect, theme: Theme) -> Vec<(Pane, Rect, Content)> {
    let beside = body.width >= WIDE && scene.outlook.shows_source != Some(false);
    let longest_line = scene.maps.iter().map(|map| map.longest_line).max().unwrap_or(0);
    let source_width = (longest_line + 6).clamp(30, usize::from(body.width / 2 - 4).max(30)) as u16;
    let [state, side] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(source_width)]).spacing(2).areas(body);
    let state = if beside { state } else { body };
    let mut contents: Vec<_> = STATE_PANES
        .iter()
        .map(|pane| (*pane, content(scene, screen, scene.moment, *pane, state.width.into(), theme)))
        .collect();
    let needs = needs(scene, screen, &contents, state.width, theme);
    contents.retain(|(pane, _)| needs[*pane as usize] > 0 || *pane == Pane::Evaluate);
    let mut wanted: Vec<_> =
        contents.iter().map(|(pane, _)| (*pane, 1 + needs[*pane as usize].max(1))).collect();
    let spare = usize::from(body.height).saturating_sub(wanted.iter().map(|(_, rows)| rows).sum());
    if !beside && scene.outlook.shows_source.unwrap_or(spare >= 4) {
        let source = content(scene, screen, scene.moment, Pane::Source, state.width.into(), theme);
        wanted.insert(
            0,
            (
                Pane::Source,
                (1 + source.height()).min(if scene.outlook.shows_source.is_some() {
                    spare.max(7)
                } else {
                    spare
                }),
            ),
        );
        contents.insert(0, (Pane::Source, source));
    }
    let areas = Layout::vertical(
        share(&wanted, body.height.into()).into_iter().map(|rows| Constraint::Length(rows as u16)),
    )
    .split(state);
    let mut panes: Vec<_> = contents
        .into_iter()
        .zip(areas.iter())
        .map(|((pane, content), area)| (pane, *area, content))
        .collect();
    if beside {
        panes.push((
            Pane::Source,
            side,
            content(scene, screen, scene.moment, Pane::Source, side.width.into(), theme),
        ));
    }
    panes
}

/// The most rows that each pane has needed in this block of steps.
fn needs(
    scene: &Scene,
    screen: &mut Screen,
    now: &[(Pane, Content)],
    width: u16,
    theme: Theme,
) -> [usize; Pane::ALL.len()] {
    let block = scene.position() / BLOCK;
    let known = screen.sizes.filter(|sizes| sizes.width == width && sizes.block.abs_diff(block) <= 1);
    let mut sizes = Sizes { block, width, rows: known.map(|sizes| sizes.rows).unwrap_or_default() };
    if known.is_none_or(|known| known.block != block) {
        for moment in scene.neighbours {
            for pane in STATE_PANES {
                let height = content(scene, screen, moment, pane, width.into(), theme).height();
                sizes.rows[pane as usize] = sizes.rows[pane as usize].max(height);
            }
        }
    }
    for (pane, content) in now {
        sizes.rows[*pane as usize] = sizes.rows[*pane as usize].max(content.height());
    }
    screen.sizes.insert(sizes).rows
}

/// Deals out `room` a row at a time, to whichever pane that wants more has least for its weight. The
/// expression gets whatever is left.
fn share(wanted: &[(Pane, usize)], room: usize) -> Vec<usize> {
    let weight = |pane: Pane| match pane {
        Pane::Evaluate => 4,
        Pane::Output => 1,
        _ => 2,
    };
    let mut given = vec![0; wanted.len()];
    for _ in 0..room {
        let hungry = (0..wanted.len()).filter(|index| given[*index] < wanted[*index].1);
        let neediest = hungry.min_by_key(|index| {
            if given[*index] < 2 {
                (0, usize::from(wanted[*index].0 != Pane::Evaluate))
            } else {
                (1, given[*index] * 4 / weight(wanted[*index].0))
            }
        });
        given[neediest.or(wanted.iter().position(|(pane, _)| *pane == Pane::Evaluate)).unwrap_or(0)] += 1;
    }
    given
}
