//! Repairs where a computation and its result were confused.

use super::{Repairs, last_result};
use crate::calculus::TypeKind;
use crate::slips::habits::pieces::argument;
use crate::slips::outline::results;
use crate::slips::site::Trust;
use crate::slips::types::is_computation;
use crate::syntax::{Expr, Form, Language};
use crate::typing::{Problem, Sequenced};

const SINGLETON: &str = "`[a]` is a computation; a list of one element is written `[a,]`";

impl<'a> Repairs<'a> {
    pub(super) fn mend_computations(&mut self) {
        if self.site.language == Language::Ml {
            self.run_recursive_calls();
        }
        let is_pattern = matches!(
            self.site.complaint.problem(),
            Some(Problem::PatternMismatch { .. })
        );
        let subject = match self.around.first().map(|term| term.form()) {
            Some(Form::Case(subject, _) | Form::Unpack { value: subject, .. }) if is_pattern => {
                Some(subject)
            }
            _ => None,
        };
        let Some(culprit) = subject.or(self.culprit()) else {
            return;
        };
        let is_foreign = matches!(self.site.complaint.problem(), Some(Problem::Foreign { .. }));
        if let Form::Return(element) = culprit.form() {
            let list = format!("[{},]", self.text(element));

            self.replace(if is_foreign { 4 } else { 1 }, SINGLETON, culprit, &list);
        }
        if !matches!(self.site.language, Language::Core | Language::Ml) {
            if self.is_cell(culprit) {
                let cause = "a cell is not its contents: `deref` reads it";
                self.replace(
                    2,
                    cause,
                    culprit,
                    &format!("deref {}", argument(self.text(culprit))),
                );
            }
            return;
        }
        self.change_lets(culprit);
        self.mend_results(culprit);
        if self
            .type_of(culprit)
            .or(self.site.complaint.found())
            .is_some_and(is_computation)
        {
            self.run_computation_first(culprit);
        }
        if self.is_cell(culprit) {
            let cause = format!(
                "`{}` is a cell, not its contents: read it first",
                self.brief(culprit)
            );
            self.run_first(
                culprit,
                &format!("deref {}", argument(self.text(culprit))),
                &cause,
            );
        }
        // ML blames the call whose argument is wrong, and a record or a list is blamed for its parts.
        let parts: Vec<_> = match culprit.form() {
            Form::Record(fields) => fields.iter().map(|(_, field)| field).collect(),
            Form::List(elements) => elements.iter().collect(),
            Form::Tag(_, Some(payload)) => vec![payload],
            Form::Cons(a, b) | Form::Operate(_, a, b) => vec![a, b],
            _ => results(culprit).into_iter().filter_map(returned).collect(),
        };
        for part in parts {
            if self.type_of(part).is_some_and(is_computation) {
                self.run_computation_first(part);
            }
        }
    }

    fn is_cell(&self, term: &Expr) -> bool {
        self.type_of(term)
            .is_some_and(|ty| matches!(ty.shape(), TypeKind::Ref(_)))
    }

    /// `let x = t` for `let x <= t`, and the other way round.
    fn change_lets(&mut self, culprit: &Expr) {
        let pieces = &self.site.pieces;
        let sign_before = |value: &Expr| {
            let at = pieces.at_byte(value.span.bytes().start);
            pieces.bytes(at.saturating_sub(1)..at)
        };
        let problem = self.site.complaint.problem();
        if matches!(
            problem,
            None | Some(Problem::NotAComputation {
                place: Sequenced::Bound,
                ..
            })
        ) && matches!(
            self.site.text()[sign_before(culprit)].trim(),
            "<=" | "<-" | "⇐" | "←"
        ) {
            let cause = "`let x <= t` runs a computation; a value is named with `=`";
            let sign = sign_before(culprit);
            let is_spaced = self.site.text()[..sign.start].ends_with(' ');
            self.offer(2, cause, &[(sign, if is_spaced { "=" } else { " = " })]);
        }
        for term in self.around.clone() {
            let sign = match (term.form(), culprit.form()) {
                (Form::Let(binding, _), Form::Name(name))
                    if binding.name.item == *name && binding.parameters.is_empty() =>
                {
                    sign_before(&binding.value)
                }
                (
                    Form::Unpack {
                        value,
                        is_monadic: false,
                        ..
                    },
                    _,
                ) if value.span == culprit.span => sign_before(value),
                _ => continue,
            };
            let cause = "`let x = t` names a computation and does not run it; `let x <= t` runs it";
            self.offer(1, cause, &[(sign, "<=")]);
        }
    }

    /// Puts `[ ]` around the results that are values, or takes it from those that are computations already.
    pub(super) fn mend_results(&mut self, mut term: &'a Expr) {
        while let Form::Lambda(_, body) = term.form() {
            term = body;
        }
        let results = results(term);
        self.add_brackets(&results);
        self.drop_brackets(&results);
    }

    fn add_brackets(&mut self, results: &[&Expr]) {
        let is_value = |result: &&Expr| match self.type_of(result) {
            // A call that gives a function more likely lacks an argument.
            Some(ty) => {
                !is_computation(last_result(ty)) || matches!(result.form(), Form::Lambda(..))
            }
            None => !matches!(result.form(), Form::Return(_)),
        };
        let values: Vec<_> = results.iter().copied().filter(is_value).collect();
        let cause = match &values[..] {
            [only] if results.len() > 1 => {
                format!(
                    "the branch `{}` is a value, where a computation is wanted: put it in `[ ]`",
                    self.brief(only)
                )
            }
            _ => "a computation is wanted, and a value becomes one in `[ ]`".into(),
        };
        let has_computation = results
            .iter()
            .any(|result| self.type_of(result).is_some_and(is_computation));
        let is_wanted = match self.site.complaint.expected() {
            Some(expected) => {
                is_computation(last_result(expected)) || self.site.language == Language::Ml
            }
            None => {
                has_computation
                    || matches!(
                        self.site.complaint.problem(),
                        Some(Problem::NotAComputation { .. })
                    )
            }
        };
        if is_wanted {
            self.wrap(2, &cause, &values);
            for value in values {
                self.wrap(4, &cause, &[value]);
            }
        }
    }

    fn drop_brackets(&mut self, results: &[&Expr]) {
        let brackets: Vec<_> = results
            .iter()
            .filter_map(|result| Some((*result, returned(result)?)))
            .collect();
        let has_list = results
            .iter()
            .any(|other| matches!(other.form(), Form::List(_) | Form::Cons(..)));
        for &(result, inside) in &brackets {
            if self.type_of(inside).is_none_or(is_computation) {
                let cause = format!(
                    "`{}` is a computation already: drop its `[ ]`",
                    self.brief(inside)
                );
                self.replace(2, &cause, result, self.text(inside));
            }
            if has_list {
                self.replace(1, SINGLETON, result, &format!("[{},]", self.text(inside)));
            }
        }
        if !brackets.is_empty() && !self.site.complaint.expected().is_none_or(is_computation) {
            let mut edits = Vec::new();
            for (result, inside) in brackets {
                edits.push((result.span.bytes(), self.fitted(result, self.text(inside))));
            }
            let cause = "a value is wanted, and `[ ]` makes a computation of it";
            self.offer_text(2, cause, self.site.edited(&edits), Trust::Guess);
        }
    }

    fn wrap(&mut self, cost: usize, cause: &str, values: &[&Expr]) {
        let mut edits = Vec::new();
        for value in values {
            let wrapped = format!("[{}]", self.bare(value));
            edits.push((value.span.bytes(), self.fitted(value, &wrapped)));
        }
        self.offer_text(cost, cause, self.site.edited(&edits), Trust::Guess);
    }
}

fn returned(term: &Expr) -> Option<&Expr> {
    match term.form() {
        Form::Return(inside) => Some(inside),
        _ => None,
    }
}
