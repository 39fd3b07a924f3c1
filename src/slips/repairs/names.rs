//! Repairs of a name that nothing binds: a binder, a `rec` or a `mu` is missing, or the name is misspelt.

use super::{Repairs, tokens};
use crate::slips::site::Trust;
use crate::support::Name;
use crate::syntax::{Entry, Expr, Form, Parameter, TypeForm};
use crate::typing::Sort;

impl Repairs<'_> {
    pub(super) fn bind_name(&mut self, name: &Name, sort: Sort, nearest: Option<&Name>) {
        if sort == Sort::Type {
            self.bind_type(name);
        } else {
            self.bind_parameter(name);
        }
        // In `let x <= t f x`, the body has been read as part of `t`.
        if let Some(Entry::Let { name: bound, .. }) = &self.site.verdict.entry
            && bound.item == *name
        {
            for place in tokens::places(self.site, self.site.focus().start) {
                let text = tokens::inserted(self.site, place, "in");
                self.offer_text(2, "the `let` lacks its `in`", text, Trust::Guess);
            }
        }
        if let Some(nearest) = nearest {
            self.offer(
                5,
                &misspelling(name, nearest),
                &[(name.span().bytes(), nearest)],
            );
        }
    }

    pub(super) fn add_rec(&mut self, name: &Name) {
        let mut bindings = self.outline.bindings.iter();
        let Some(binding) = bindings.rfind(|binding| binding.name.item == *name) else {
            return;
        };
        let is_function =
            !binding.parameters.is_empty() || matches!(binding.value.form(), Form::Lambda(..));
        if is_function || binding.result.is_some() {
            let start = binding.name.span.bytes().start;
            let text = self.site.edited(&[(start..start, "rec ")]);
            let cause = "a definition that uses itself needs `rec`";
            self.offer_text(1, cause, text, Trust::Sure);
        }
    }

    /// `def f : A -> B = t`, with a parameter in `t` that nothing binds.
    fn bind_parameter(&mut self, name: &str) {
        if let Some(Entry::Def(binding)) = &self.site.verdict.entry
            && let Some(result) = &binding.result
            && matches!(result.form(), TypeForm::Arrow(..))
            && !matches!(binding.value.form(), Form::Lambda(..))
        {
            let cause = format!("a function's type does not bind `{name}`: a lambda does");
            let start = binding.value.span.bytes().start;
            self.offer(3, &cause, &[(start..start, &format!("\\{name}. "))]);
        }
    }

    /// For a type name that is not defined: makes it a parameter, or the variable of a `mu`.
    fn bind_type(&mut self, name: &str) {
        let is_variable = name.chars().count() <= 2;
        match &self.site.verdict.entry {
            Some(Entry::Alias {
                name: alias,
                parameters,
                body,
            }) if alias.item.as_str() == name => {
                let variable = self.fresh("X R Y");
                let pieces = &self.site.pieces;
                let start = body.span.bytes().start;
                let binder = format!("mu {variable}. ");
                let mut edits = vec![(start..start, binder.as_str())];
                for at in
                    (pieces.at_byte(start)..pieces.len()).filter(|at| pieces.word(*at) == name)
                {
                    edits.push((
                        pieces.bytes(at..pieces.len().min(at + 1 + parameters.len())),
                        &variable,
                    ));
                }
                self.offer(
                    1,
                    "an alias cannot name itself: a recursive type is written with `mu`",
                    &edits,
                );
            }
            Some(Entry::Alias {
                name: alias,
                parameters,
                ..
            }) if is_variable => {
                let end = parameters.last().unwrap_or(alias).span.bytes().end;
                self.offer(
                    2,
                    "an alias lists its type variables after its name",
                    &[(end..end, &format!(" {name}"))],
                );
            }
            Some(Entry::Def(binding)) if is_variable => {
                let declared = binding
                    .parameters
                    .iter()
                    .map_while(|parameter| match parameter {
                        Parameter::Type { name, bound: None } => Some(name),
                        _ => None,
                    });
                let end = declared.last().unwrap_or(&binding.name).span.bytes().end;
                let is_spaced = self.site.text()[end..].starts_with(' ');
                let parameter = format!(" @{name}{}", if is_spaced { "" } else { " " });
                self.offer(
                    1,
                    "a type variable is declared as a parameter, with `@`",
                    &[(end..end, &parameter)],
                );
            }
            Some(_) if is_variable => {
                let is_lambda = |term: &&&Expr| matches!(term.form(), Form::Lambda(..));
                if let Some(&lambda) = self.around.iter().rfind(is_lambda) {
                    let abstraction = format!("/\\{name}. {}", self.bare(lambda));
                    self.replace(2, "a type variable is bound by `/\\`", lambda, &abstraction);
                }
            }
            _ => {}
        }
    }
}

pub fn misspelling(name: &str, nearest: &str) -> String {
    format!("`{name}` may be a misspelling of `{nearest}`")
}
