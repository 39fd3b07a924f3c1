//! The repair that runs a computation first, with a `let <=`, where it was used as if it were its result.

use super::Repairs;

use crate::slips::outline::{results, spine};
use crate::slips::types::is_computation;
use crate::support::Name;
use crate::syntax::{Expr, Form};

impl<'a> Repairs<'a> {
    pub(super) fn run_computation_first(&mut self, part: &Expr) {
        let cause = format!(
            "`{}` is a computation, not its result: run it first",
            self.brief(part)
        );
        self.run_first(part, self.bare(part), &cause);
    }

    /// ML blames the whole function for a use of its own result.
    pub(super) fn run_recursive_calls(&mut self) {
        let is_recursive = |name: &Name| {
            let mut bindings = self.outline.bindings.iter();
            bindings.any(|binding| binding.recursive && binding.name.item == *name)
        };
        let is_call = |term: &&Expr| match spine(term)[..] {
            [head, _, ..] => matches!(head.form(), Form::Name(name) if is_recursive(name)),
            _ => false,
        };
        let calls: Vec<_> = self.outline.terms().filter(is_call).take(4).collect();
        for call in calls {
            self.run_computation_first(call);
        }
    }

    /// Runs `computation` before the statement that `part` is in, and puts its result for `part`.
    pub(super) fn run_first(&mut self, part: &Expr, computation: &str, cause: &str) {
        let Some(statement) = self.statement_around(part) else {
            return;
        };
        if statement.span == part.span
            || matches!(part.form(), Form::Return(_)) && self.site.verdict.complaints.len() > 1
        {
            return;
        }
        let name = self.fresh("v w u");
        let outer = statement.span.bytes();
        let inner = part.span.bytes();
        let text = self.site.text();
        let rest = [
            &text[outer.start..inner.start],
            &self.fitted(part, &name),
            &text[inner.end..outer.end],
        ]
        .concat();
        let rest = if self.bare(statement).len() < outer.len() {
            &rest[1..rest.len() - 1]
        } else {
            &rest
        };
        let is_followed = self.site.pieces.word(self.site.pieces.at_byte(outer.end)) == ";";
        let may_be_value =
            !matches!(statement.form(), Form::Return(_)) && results(statement).len() == 1;
        let is_value = self
            .type_of(statement)
            .is_some_and(|ty| !is_computation(ty));
        // The body of the new `let` must be a computation, so a value is more likely meant to go in `[ ]`.
        let mut bodies = vec![(if is_value { 3 } else { 2 }, rest.to_owned())];
        if may_be_value {
            bodies.push((if is_value { 2 } else { 3 }, format!("[{rest}]")));
        }
        for (cost, body) in bodies {
            let bound = format!("let {name} <= {computation} in {body}");
            let is_branch = self
                .outline
                .parent(statement)
                .is_some_and(|parent| matches!(parent.form(), Form::If(..)));
            let bound = if is_followed && is_branch {
                format!("({bound})")
            } else {
                bound
            };
            self.replace(cost, cause, statement, &bound);
        }
    }

    /// A computation that is an argument, as of `while`, may be run often or never, so nothing is moved out of it.
    fn statement_around(&self, part: &Expr) -> Option<&'a Expr> {
        let statement = self.outline.statements_around(part).next()?;
        let is_passed = |term: &&Expr| {
            let parent = self.outline.parent(term).map(Expr::form);
            let is_argument =
                matches!(parent, Some(Form::Apply(_, argument)) if argument.span == term.span);
            let mut complaints = self.site.verdict.complaints.iter();
            let ty = match complaints.find(|complaint| complaint.bytes == term.span.bytes()) {
                Some(complaint) => complaint.expected(),
                None => self.site.verdict.types.get(term),
            };
            is_argument && ty.is_some_and(is_computation)
        };
        let mut between = self
            .outline
            .around(&part.span.bytes())
            .take_while(|term| term.span != statement.span);
        between
            .find(|term| term.span != part.span && is_passed(term))
            .or(Some(statement))
    }
}
