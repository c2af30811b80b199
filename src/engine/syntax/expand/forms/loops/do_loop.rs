//! `do`, which steps to its test, with the same loop over the next values in one branch.

use crate::engine::source::Datum;
use crate::engine::syntax::expand::build::{bracketed_like, form_like};
use crate::engine::syntax::expand::{Expanded, Expander, bad_syntax, parts, wrong};
use crate::engine::syntax::{Loop, Op, Piece, Rule};

impl Expander {
    /// `(do ([x start next] ...) (test result ...) command ...)`
    pub(in crate::engine::syntax::expand) fn do_loop(&mut self, form: &Datum) -> Expanded {
        let [variables, finish, commands @ ..] = parts(form) else { return Err(bad_syntax(form)) };
        let (Some(written), Some([test, results @ ..])) = (variables.list(), finish.list()) else {
            return Err(bad_syntax(form));
        };
        if let Some(stray) =
            written.iter().find(|variable| !matches!(variable.list(), Some([_, _] | [_, _, _])))
        {
            return Err(wrong(form, stray, "bad variable syntax"));
        }
        let starts = self.expressions(written.iter().map(|variable| &variable.children()[1]))?;
        self.scoped(|this| {
            let binders =
                this.loop_variables(form, written.iter().map(|variable| &variable.children()[0]))?;
            let mut nexts = Vec::new();
            for (variable, binder) in written.iter().zip(&binders) {
                nexts.push(match variable.children().get(2) {
                    Some(next) => this.expression(next)?,
                    None => this.variable(binder.var, variable.span),
                });
            }
            let test = this.expression(test)?;
            let mut results = this.expressions(results)?;
            let mut commands = this.expressions(commands)?;
            let specs = written.iter().enumerate().flat_map(|(index, variable)| {
                let items = variable.children();
                bracketed_like(
                    variable,
                    [this.pieces(&items[..1]), vec![Piece::Operand(index)], this.pieces(&items[2..])]
                        .concat(),
                )
            });
            let shape =
                form_like(form, [bracketed_like(variables, specs), this.pieces(&parts(form)[1..])].concat());
            let index = this.program.loops.len();
            commands.push(this.add(
                Op::Loop(index).on(nexts).binding(binders.clone()),
                shape.clone(),
                form.span,
            ));
            if results.is_empty() {
                results.push(this.snippet("(void)", &[], form.span)?);
            }
            let branches = [test, this.sequence(&results, form.span), this.sequence(&commands, form.span)];
            let step = this.snippet("(if $0 $1 $2)", &branches, form.span)?;
            this.program.loops.push(Loop {
                rule: Rule::Do,
                spells_out: false,
                changes_data: false,
                accumulators: binders.clone().into(),
                sequences: Box::default(),
                step,
                last_step: None,
                done: step,
            });
            Ok(this.add(Op::Loop(index).on(starts).binding(binders), shape, form.span))
        })
    }
}
