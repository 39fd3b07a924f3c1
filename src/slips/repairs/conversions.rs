//! Repairs that convert a value to the type that its place wants.

use super::{Repairs, last_result, written};
use crate::calculus::{Type, TypeKind};
use crate::slips::habits::pieces::argument;
use crate::slips::outline::{results, spine};
use crate::slips::types::{is_computation, is_top};
use crate::syntax::{Expr, Form};

/// Each row has how the type that is found begins, how the type that is wanted begins, the conversion with `$`
/// for the term, and the cause.
#[rustfmt::skip]
const CONVERSIONS: &[(&str, &str, &str, &str)] = &[
    ("Int", "String", "show $", "`show n` is the text of a number"),
    ("Float", "String", "showFloat $", "`showFloat x` is the text of a float"),
    ("Bool", "String", "showBool $", "`showBool b` is the text of a Boolean"),
    ("Option Int", "Int", "orElse $ 0", OPTION),
    ("Option String", "String", "orElse $ \"\"", OPTION),
    ("Option (List", "List", "orElse $ []", OPTION),
    ("String", "List", "chars $", "a string is not a list: `chars s` is the list of its characters"),
    ("Int", "Bool", "$ != 0", "a number is not a condition: compare it"),
    ("", "String", "display $", "`display t` is the text of any data"),
    ("", "Option", "Some $", "an `Option` is wanted, and `Some t` makes one"),
    ("", "List", "[$,]", "a list is wanted, and `[a,]` is the list of one element"),
];

const OPTION: &str =
    "an `Option` may be `None`: take it apart with `case`, or give a fallback with `orElse`";

impl<'a> Repairs<'a> {
    pub(super) fn convert(&mut self, culprit: &'a Expr) {
        let Some(found) = self.site.complaint.found() else {
            return;
        };
        if let TypeKind::Arrow(parameter, _) = found.shape()
            && parameter.unaliased().is_unit()
        {
            let cause = "this is still a function: call it with `()`";
            self.replace(2, cause, culprit, &format!("{} ()", self.text(culprit)));
        }
        let Some(expected) = self.site.complaint.expected() else {
            return;
        };
        if let Form::Lambda(_, body) = culprit.form() {
            return self.convert_results(body, &written(last_result(expected)));
        }
        let expected = written(expected);
        self.convert_to(culprit, found, &expected);
        self.convert_results(culprit, &expected);
    }

    pub(super) fn convert_results(&mut self, term: &'a Expr, expected: &str) {
        for result in results(term) {
            let is_tag = matches!(result.form(), Form::Tag(..));
            if !is_tag && let Some(found) = self.type_of(result) {
                self.convert_to(result, found, expected);
            }
        }
    }

    /// Nobody makes a list of one element, or the text of a value, only to take it apart again.
    fn is_pointless(&self, term: &Expr, from: &str, to: &str) -> bool {
        let Some(call) = self.outline.parent(term) else {
            return false;
        };

        let [function, only] = spine(call)[..] else {
            return false;
        };
        if self.outline.is_applied(call) || only.span != term.span {
            return false;
        }
        match to {
            "List" => from.is_empty(),
            "String" => self
                .type_of(function)
                .map(last_result)
                .is_some_and(|result| !is_computation(result) && written(result) != "String"),
            _ => false,
        }
    }

    fn convert_to(&mut self, term: &Expr, found: &Type, expected: &str) {
        if is_computation(found) || is_top(found) {
            return;
        }
        let found = written(found);
        for (from, to, conversion, cause) in CONVERSIONS {
            let fits =
                found.starts_with(from) && expected.starts_with(to) && !found.starts_with(to);
            if fits && !self.is_pointless(term, from, to) {
                let converted = conversion.replace('$', &argument(self.text(term)));
                self.replace(if from.is_empty() { 6 } else { 3 }, cause, term, &converted);
            }
        }
    }
}
