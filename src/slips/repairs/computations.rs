//! Repairs where a computation and its result were confused.

use super::Repairs;
use crate::calculus::{Type, TypeKind};
use crate::slips::habits::pieces::argument;
use crate::slips::outline::{is_computation, results, spine};
use crate::support::Name;
use crate::syntax::{Expr, Form, Language};
use crate::typing::{Problem, Sequenced};

impl<'a> Repairs<'a> {
    pub(super) fn mend_computations(&mut self) {
        if self.site.language == Language::Ml {
            self.run_recursive_calls();
        }
        let is_pattern = matches!(
            self.site.complaint.problem(),
            Some(Problem::PatternMismatch { .. })
        );
        let subject = self
            .around
            .first()
            .copied()
            .and_then(|term| match term.form() {
                Form::Case(subject, _) | Form::Unpack { value: subject, .. } if is_pattern => {
                    Some(subject)
                }
                _ => None,
            });
        let Some(culprit) = subject.or(self.culprit()) else {
            return;
        };
        let is_foreign = matches!(self.site.complaint.problem(), Some(Problem::Foreign { .. }));
        if let Form::Return(element) = culprit.form() {
            let list = format!("[{},]", self.text(element));
            let cause = "`[a]` is a computation; a list of one element is written `[a,]`";
            self.replace(if is_foreign { 4 } else { 1 }, cause, culprit, &list);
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
            let cause = format!(
                "`{}` is a computation, not its result: run it first",
                self.brief(culprit)
            );
            self.run_first(culprit, self.bare(culprit), &cause);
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
                let cause = format!(
                    "`{}` is a computation, not its result: run it first",
                    self.brief(part)
                );
                self.run_first(part, self.bare(part), &cause);
            }
        }
    }

    /// ML blames the whole function for a use of its own result.
    fn run_recursive_calls(&mut self) {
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
            let cause = format!(
                "`{}` is a computation, not its result: run it first",
                self.brief(call)
            );
            self.run_first(call, self.bare(call), &cause);
        }
    }

    fn is_cell(&self, term: &Expr) -> bool {
        self.type_of(term)
            .is_some_and(|ty| matches!(ty.shape(), TypeKind::Ref(_)))
    }

    /// The term's text, if that is short enough for a sentence.
    pub(super) fn brief(&self, term: &Expr) -> String {
        let text = self.bare(term);
        match text.char_indices().find(|(at, c)| *at > 40 || *c == '\n') {
            Some((end, _)) => format!("{} ...", &text[..end]),
            None => text.to_owned(),
        }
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
            values
                .iter()
                .for_each(|value| self.wrap(4, &cause, &[value]));
        }
        let brackets: Vec<_> = results
            .iter()
            .filter_map(|result| Some((*result, returned(result)?)))
            .collect();
        for &(result, inside) in &brackets {
            if self.type_of(inside).is_none_or(is_computation) {
                let cause = format!(
                    "`{}` is a computation already: drop its `[ ]`",
                    self.brief(inside)
                );
                self.replace(2, &cause, result, self.text(inside));
            }
            if results.len() > 1 {
                let cause = "`[a]` is a computation; a list of one element is written `[a,]`";
                let has_list = results
                    .iter()
                    .any(|other| matches!(other.form(), Form::List(_) | Form::Cons(..)));
                if has_list {
                    self.replace(1, cause, result, &format!("[{},]", self.text(inside)));
                }
            }
        }
        if !brackets.is_empty() && !self.site.complaint.expected().is_none_or(is_computation) {
            let texts: Vec<_> = brackets
                .iter()
                .map(|(result, inside)| self.fitted(result, self.text(inside)))
                .collect();
            let edits: Vec<_> = brackets
                .iter()
                .zip(&texts)
                .map(|((result, _), text)| (result.span.bytes(), text.as_str()))
                .collect();
            self.offer(
                2,
                "a value is wanted, and `[ ]` makes a computation of it",
                &edits,
            );
        }
    }

    fn wrap(&mut self, cost: usize, cause: &str, values: &[&Expr]) {
        let texts: Vec<_> = values
            .iter()
            .map(|value| self.fitted(value, &format!("[{}]", self.bare(value))))
            .collect();
        let edits: Vec<_> = values
            .iter()
            .zip(&texts)
            .map(|(value, text)| (value.span.bytes(), text.as_str()))
            .collect();
        self.offer(cost, cause, &edits);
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

    /// Runs `computation` before the statement that `part` is in, and puts its result for `part`.
    fn run_first(&mut self, part: &Expr, computation: &str, cause: &str) {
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
        let wrapped = may_be_value.then(|| format!("[{rest}]"));
        let is_value = self
            .type_of(statement)
            .is_some_and(|ty| !is_computation(ty));
        let bodies = [
            (if is_value { 3 } else { 2 }, Some(rest.to_owned())),
            (if is_value { 2 } else { 3 }, wrapped),
        ];
        for (cost, body) in bodies {
            let Some(body) = body else { continue };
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
}

fn returned(term: &Expr) -> Option<&Expr> {
    match term.form() {
        Form::Return(inside) => Some(inside),
        _ => None,
    }
}

/// What a function gives once it has all its arguments.
pub(super) fn last_result(mut ty: &Type) -> &Type {
    while let TypeKind::Arrow(_, result) = ty.shape() {
        ty = result;
    }
    ty
}
