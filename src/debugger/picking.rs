//! Picking an expression in the source, to run to it or to set a breakpoint there.

use super::Debugger;
use super::requests::{Answer, Direction, Pick};
use crate::engine::source::Span;

impl Debugger {
    pub(super) fn pick(&mut self, pick: Pick) {
        let expression = match pick {
            Pick::Next(direction) => self.next_expression(direction),
            Pick::NextLine(direction) => self.expression_on_next_line(direction),
            Pick::At { file, offset } => self.maps.get(file.0 as usize).and_then(|map| map.around(offset)),
        };
        self.targets.picked = expression.or(self.targets.picked);
        self.answers.push(Answer::Picked);
        self.say("r runs to the picked expression, R runs back to it, and b sets a breakpoint there.");
    }

    fn next_expression(&self, direction: Direction) -> Option<Span> {
        let cursor = self.targets.source_cursor(&self.moment);
        let map = self.maps.get(cursor.file.0 as usize)?;
        let start = cursor.start as usize;
        match direction {
            Direction::Forward => map.from(start + usize::from(self.targets.picked.is_some())),
            Direction::Back => map.before(start),
        }
    }

    fn expression_on_next_line(&self, direction: Direction) -> Option<Span> {
        let cursor = self.targets.source_cursor(&self.moment);
        let map = self.maps.get(cursor.file.0 as usize)?;
        let source = self.trace.about().sources.get(cursor.file)?;
        let line = |span: Span| source.line_range(source.line_of(span.start as usize));
        match direction {
            Direction::Forward => map.from(line(cursor).end),
            Direction::Back => map.from(line(map.before(line(cursor).start)?).start),
        }
    }
}
