//! Repairs that change a type which is written, or write one which was inferred.

use super::annotations::ARGUMENTS;
use super::{Repairs, written};
use crate::calculus::{Type, TypeKind};
use crate::slips::habits::pieces::{Sort as Piece, argument};
use crate::slips::habits::uncapitalised;
use crate::slips::outline::{contains, spine};
use crate::slips::site::Trust;
use crate::slips::types::{is_computation, is_top};
use crate::syntax::{Binding, Expr, Form, Parameter};
use crate::typing::{Demand, Problem};

impl<'a> Repairs<'a> {
    pub(super) fn mend_types(&mut self) {
        self.retype_result();
        self.retype_parameter();
        self.drop_ascriptions();
        if let Some(TypeKind::Free(variable)) = self.site.complaint.found().map(Type::shape) {
            self.bound_variable(&variable.name);
        }
        self.add_type_argument();
    }

    /// Gives a binding the result type that its body has.
    fn retype_result(&mut self) {
        let complaint = self.site.complaint;
        let Some(Problem::Mismatch {
            demand: Demand::ResultType,
            found,
            expected,
            ..
        }) = complaint.problem()
        else {
            return;
        };
        let is_around =
            |binding: &&Binding| contains(&binding.value.span.bytes(), &complaint.bytes);
        let Some(binding) = self.outline.bindings.iter().copied().rfind(is_around) else {
            return;
        };
        if is_computation(found) || is_top(found) {
            let cause = "the body is a computation, so the result type is `T A`";
            self.make_monadic(binding, cause);
        } else if let Some(result) = &binding.result
            && !is_computation(expected)
        {
            let cause = "either the body or the result type is wrong";
            self.offer(7, cause, &[(result.span.bytes(), &written(found))]);
        }
    }

    /// For a function whose type argument cannot be inferred, or a `new` for which too small a one was.
    fn add_type_argument(&mut self) {
        let complaint = self.site.complaint;
        let cause = match complaint.problem() {
            Some(Problem::CannotInfer { .. } | Problem::BareConstant(_)) => {
                "this needs its type argument"
            }
            _ if complaint.expected().is_some() => {
                "a cell has the type of its first contents, unless `new` is given a larger one"
            }
            _ => return,
        };
        let is_new =
            |term: &&Expr| matches!(term.form(), Form::Name(name) if name.as_str() == "new");
        let heads: Vec<_> = match self.culprit() {
            Some(culprit) if complaint.expected().is_none() => vec![spine(culprit)[0]],
            _ => self.outline.terms().filter(is_new).take(3).collect(),
        };
        let mut types: Vec<_> = ARGUMENTS.iter().map(|ty| (*ty).to_owned()).collect();
        types.extend(self.site.verdict.aliases.iter().cloned());
        types.extend(complaint.found().map(written));
        for head in heads {
            let end = head.span.bytes().end;
            for ty in &types {
                self.offer(4, cause, &[(end..end, &format!(" @{}", argument(ty)))]);
            }
        }
    }

    fn parameters(&self) -> Vec<&'a Parameter> {
        let of_lambdas = self.outline.terms().flat_map(|term| match term.form() {
            Form::Lambda(parameters, _) => &parameters[..],
            _ => &[],
        });
        let of_bindings = self
            .outline
            .bindings
            .iter()
            .flat_map(|binding| &binding.parameters);
        of_bindings.chain(of_lambdas).collect()
    }

    /// Gives a parameter the type that its use asks for.
    fn retype_parameter(&mut self) {
        let pieces = &self.site.pieces;
        let focus = self.site.focus();
        let name = pieces.word(focus.start);
        if pieces.is(focus.start, Piece::Capitalised) && pieces.word(focus.start + 1) == ":" {
            let text = self.site.renamed(name, &uncapitalised(name));
            self.offer_text(
                1,
                "the name of a parameter begins with a lower-case letter",
                text,
                Trust::Guess,
            );
        }
        let problem = self.site.complaint.problem();
        let name = match (problem, self.around.first().map(|term| term.form())) {
            (Some(Problem::NoField { .. }), Some(Form::Project(record, _))) => self.text(record),
            _ => &self.site.text()[self.site.complaint.bytes.clone()],
        };
        let annotation = self
            .parameters()
            .into_iter()
            .find_map(|parameter| match parameter {
                Parameter::Term {
                    name: declared,
                    annotation,
                } if declared.item.as_str() == name => annotation.as_ref(),
                _ => None,
            });
        let Some(annotation) = annotation else { return };
        let bytes = annotation.span.bytes();
        let other = match (problem, self.site.text()[bytes.clone()].strip_suffix('}')) {
            (
                Some(Problem::NoField {
                    nearest: Some(_), ..
                }),
                _,
            ) => return,
            (Some(Problem::NoField { label, .. }), Some(fields)) => {
                format!("{fields}, {label}: Int}}")
            }
            (Some(Problem::NotARecord(ty, _)), _) if is_top(ty) => {
                format!("{{{}}}", self.fields_of(name))
            }
            _ => match self.site.complaint.expected() {
                Some(expected) if !is_computation(expected) => written(expected),
                _ => return,
            },
        };
        let is_vague = self.site.complaint.found().is_some_and(is_top);
        let cause = format!("`{name}` can be used only at the type that it is declared with");
        self.offer(if is_vague { 2 } else { 7 }, &cause, &[(bytes, &other)]);
    }

    fn drop_ascriptions(&mut self) {
        let complaint = self.site.complaint;
        if complaint.found().is_none()
            && !matches!(complaint.problem(), Some(Problem::NoField { .. }))
        {
            return;
        }
        for term in self.outline.terms().collect::<Vec<_>>() {
            if let Form::Ascribe(inner, ty) = term.form()
                && inner.span.bytes().end < ty.span.bytes().start
                && inner.span.bytes() != self.site.complaint.bytes
            {
                let cause = "`as` forgets the smaller type for good, and there is no way back down";
                self.offer(
                    5,
                    cause,
                    &[(inner.span.bytes().end..ty.span.bytes().end, "")],
                );
            }
        }
    }

    /// Gives a type variable the bound that its use asks for.
    fn bound_variable(&mut self, variable: &str) {
        let bound = match self.site.complaint.problem() {
            Some(Problem::NotARecord(..)) => {
                let record = self.culprit().map_or("", |record| self.text(record));
                format!("{{{}}}", self.fields_of(record))
            }
            _ => self.site.complaint.expected().map_or("Int".into(), written),
        };
        let declared = self
            .parameters()
            .into_iter()
            .find_map(|parameter| match parameter {
                Parameter::Type { name, bound: None } if name.item.as_str() == variable => {
                    Some(name.span.bytes())
                }
                _ => None,
            });
        if let Some(bytes) = declared {
            let cause = format!("nothing is known of the type `{variable}` unless it has a bound");
            self.offer(2, &cause, &[(bytes, &format!("({variable} <: {bound})"))]);
        }
    }
}
