//! Sharing the room among the panes.
//!
//! Each first gets the rows that matter to this state. What is left keeps it as tall as it has to be anywhere in a block
//! of neighbouring steps, so that it stays where it is while the user steps through them.

use ratatui::layout::Rect;

use super::rows::Content;
use super::{content, cut};
use crate::tui::screen::{Need, Screen, Sizes};
use crate::tui::theme::Theme;
use crate::tui::view::{BLOCK, Pane, Scene};

/// From this width on, the source is beside the state rather than above it.
const WIDE: u16 = 116;
/// The columns between the state and the source beside it.
const GAP: u16 = 2;
/// With its heading. Fewer rows of the source are not worth showing.
const LEAST_SOURCE: usize = 4;
const USUAL_SOURCE: usize = 7;

/// The rows that a pane asks for, with its heading, in each round of the dealing.
struct Claim {
    pane: Pane,
    rounds: [usize; 4],
}

pub fn panes(scene: &Scene, screen: &mut Screen, body: Rect, theme: Theme) -> Vec<(Pane, Rect, Content)> {
    let appearance = scene.appearance;
    let beside = body.width >= WIDE && appearance.shows_source != Some(false);
    let longest_line = scene.maps.iter().map(|map| map.longest_line).max().unwrap_or(0);
    let source_width = (longest_line + 6).clamp(30, usize::from(body.width / 2 - 4).max(30)) as u16;
    let mut state = body;
    let side = beside.then(|| cut::right(&mut state, source_width));
    if beside {
        cut::right(&mut state, GAP);
    }
    let now = |screen: &Screen, pane, area: Rect| {
        content(scene, screen, scene.moment, pane, area.width.into(), theme)
    };

    let store = if appearance.shows_diagram { &[Pane::Diagram][..] } else { &[Pane::Objects, Pane::Defined] };
    let shown = store.iter().chain(&[Pane::Threads, Pane::Evaluate, Pane::Output]);
    let mut contents: Vec<_> = shown.map(|pane| (*pane, now(screen, *pane, state))).collect();
    let needs = needs(scene, screen, &contents, state.width, theme);
    contents.retain(|(pane, _)| needs[*pane as usize].whole > 0 || *pane == Pane::Evaluate);
    let claim = |(pane, content): &(Pane, Content)| {
        let Need { essential, whole } = needs[*pane as usize];
        let mut rounds = [content.need().essential, essential, essential, whole].map(|rows| 1 + rows.max(1));
        if content.rows.is_empty() {
            rounds[..3].fill(0);
        }
        Claim { pane: *pane, rounds }
    };
    let mut claims: Vec<_> = contents.iter().map(claim).collect();

    let spare = usize::from(body.height).saturating_sub(claims.iter().map(|claim| claim.rounds[1]).sum());
    if !beside && appearance.shows_source.unwrap_or(spare >= LEAST_SOURCE) {
        let source = now(screen, Pane::Source, state);
        let whole = 1 + source.height();
        let usual = whole.min(USUAL_SOURCE);
        let first = if appearance.shows_source.is_some() { usual } else { 0 };
        claims.insert(0, Claim { pane: Pane::Source, rounds: [first, first, usual, whole] });
        contents.insert(0, (Pane::Source, source));
    }
    let heights = share(&claims, body.height.into());
    let mut panes: Vec<_> = contents
        .into_iter()
        .zip(heights)
        .map(|((pane, content), rows)| (pane, cut::top(&mut state, rows as u16), content))
        .collect();
    if let Some(side) = side {
        panes.push((Pane::Source, side, now(screen, Pane::Source, side)));
    }
    panes
}

/// The most that each pane has needed in this block of steps.
fn needs(
    scene: &Scene,
    screen: &mut Screen,
    now: &[(Pane, Content)],
    width: u16,
    theme: Theme,
) -> [Need; Pane::ALL.len()] {
    let block = scene.position() / BLOCK;
    let known = screen.sizes.filter(|sizes| sizes.width == width && sizes.block.abs_diff(block) <= 1);
    let mut needs = known.map(|sizes| sizes.needs).unwrap_or_default();
    let neighbours = if known.is_none_or(|known| known.block != block) { scene.neighbours } else { &[] };
    for (pane, present) in now {
        // Drawing a diagram settles where its boxes go, so only the states that are seen have one.
        let others = neighbours.iter().filter(|_| *pane != Pane::Diagram);
        let others = others.map(|moment| content(scene, screen, moment, *pane, width.into(), theme).need());
        needs[*pane as usize] = others.fold(needs[*pane as usize].or(present.need()), Need::or);
    }
    screen.sizes.insert(Sizes { block, width, needs }).needs
}

/// Deals out `room` a row at a time, in each round to whichever pane that wants more has least for its weight. The
/// expression gets whatever is left.
fn share(claims: &[Claim], room: usize) -> Vec<usize> {
    let weight = |pane: Pane| match pane {
        Pane::Diagram => 8,
        Pane::Evaluate | Pane::Source => 4,
        Pane::Output => 1,
        _ => 2,
    };
    let mut given = vec![0; claims.len()];
    for _ in 0..room {
        let hungry = claims.iter().zip(&given).enumerate().filter_map(|(index, (claim, rows))| {
            let round = claim.rounds.iter().position(|wanted| wanted > rows)?;
            let plenty = if *rows < 2 {
                usize::from(claim.pane != Pane::Evaluate)
            } else {
                2 + rows * 8 / weight(claim.pane)
            };
            Some((round, plenty, index))
        });
        let neediest = hungry.min().map(|(.., index)| index);
        given[neediest.or(claims.iter().position(|claim| claim.pane == Pane::Evaluate)).unwrap_or(0)] += 1;
    }
    given
}
