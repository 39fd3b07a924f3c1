//! Repairs of calls and operands: parentheses, currying, order, and conversions.

use super::computations::last_result;
use super::{Repairs, written};
use crate::calculus::{Operator, Type, TypeKind};
use crate::slips::habits::pieces::argument;
use crate::slips::outline::{contains, is_computation, is_parenthesised, is_top, results, spine};
use crate::syntax::{Binding, Expr, Form, Parameter};
use crate::typing::Problem;

/// The beginning of the type that is found, that of the type that is wanted, what converts, and the cause.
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

/// How many terms around the culprit are looked at.
const DEPTH: usize = 4;

impl<'a> Repairs<'a> {
    pub(super) fn mend_arguments(&mut self) {
        let mut calls = Vec::new();
        for &term in self.around.iter().take(DEPTH + 2) {
            let is_function = self.outline.parent(term).is_some_and(
                |parent| matches!(parent.form(), Form::Apply(function, _) if function.span == term.span),
            );
            if !is_function && matches!(term.form(), Form::Apply(..)) {
                calls.push(term);
            }
        }
        for call in calls.into_iter().take(2) {
            self.pass_parameter(call);
            self.gather_list(call);
            self.regroup(call);
        }
        for term in self.around.clone().into_iter().take(DEPTH) {
            match term.form() {
                Form::Operate(operator, left, right) => {
                    self.use_float_operators(*operator);
                    self.extend_argument(left, right, Some(*operator));
                }
                Form::Cons(left, right) => self.extend_argument(left, right, None),
                Form::Project(_, label) => self.select_from_call(term, label.span.bytes().start),
                _ => {}
            }
        }
        if let Some(culprit) = self.culprit() {
            self.convert(culprit);
        }
    }

    /// A recursive call that leaves out the parameter which does not change.
    fn pass_parameter(&mut self, call: &Expr) {
        let parts = spine(call);
        let is_called = |binding: &&Binding| {
            binding.recursive
                && binding.name.item.as_str() == self.text(parts[0])
                && contains(&binding.value.span.bytes(), &call.span.bytes())
        };
        let Some(binding) = self.outline.bindings.iter().copied().find(is_called) else {
            return;
        };
        let names = binding
            .parameters
            .iter()
            .filter_map(|parameter| match parameter {
                Parameter::Term { name, .. } => Some(&name.item),
                _ => None,
            });
        if names.clone().count() != parts.len() {
            return;
        }
        for (name, before) in names.zip(&parts) {
            let is_passed = parts.iter().any(|part| self.text(part) == name.as_str());
            if !is_passed {
                let cause =
                    format!("a recursive call passes every argument, and `{name}` is missing");
                let end = before.span.bytes().end;
                self.offer(3, &cause, &[(end..end, &format!(" {name}"))]);
            }
        }
    }

    /// `sum 1 2 3`
    fn gather_list(&mut self, call: &Expr) {
        let wants_list = self
            .site
            .complaint
            .expected()
            .is_some_and(|ty| written(ty).starts_with("List"));
        let mut complaints = self.site.verdict.complaints.iter();
        let has_too_many = complaints
            .any(|complaint| matches!(complaint.problem(), Some(Problem::NotAFunction(_))));
        let first = &self.site.complaint.bytes;
        let parts = spine(call)
            .into_iter()
            .skip_while(|part| part.span.bytes() != *first);
        let elements: Vec<_> = parts.collect();
        if let [_, .., last] = elements[..]
            && wants_list
            && has_too_many
        {
            let texts: Vec<_> = elements.iter().map(|element| self.bare(element)).collect();
            let list = format!("[{}]", texts.join(", "));
            let cause = "this takes one list, and not its elements one by one";
            self.offer(3, cause, &[(first.start..last.span.bytes().end, &list)]);
        }
    }

    fn regroup(&mut self, call: &'a Expr) {
        let mut parts = spine(call);
        let head = parts.remove(0);
        let mut arguments = parts;
        if let Form::Tag(_, Some(payload)) = head.form() {
            arguments.insert(0, payload);
        }
        if arguments.len() > 8 {
            return;
        }
        let texts: Vec<_> = arguments.iter().map(|term| self.text(term)).collect();
        let range = |first: usize, last: usize| {
            arguments[first].span.bytes().start..arguments[last].span.bytes().end
        };
        let last = arguments.len() - 1;
        if matches!(head.form(), Form::Literal(_)) && is_parenthesised(call, self.site.text()) {
            let cause = "parentheses make one argument of all that is in them";
            let start = call.span.bytes().start;
            let space = if self.site.text()[..start].ends_with(' ') {
                ""
            } else {
                " "
            };
            self.offer(
                2,
                cause,
                &[(call.span.bytes(), &format!("{space}{}", self.bare(call)))],
            );
            let tuple = format!("({}, {})", self.text(head), texts.join(", "));
            self.offer(
                3,
                "the parts of a tuple have commas between them",
                &[(call.span.bytes(), &tuple)],
            );
        }
        for first in 0..last {
            for end in (first + 1..=last).rev() {
                if matches!(
                    arguments[first].form(),
                    Form::Name(_) | Form::Tag(..) | Form::Project(..)
                ) {
                    self.parenthesise(
                        2,
                        "an argument of several words needs parentheses",
                        range(first, end),
                    );
                }
            }
            let cause = "these are one value, a tuple: write it `(a, b)`";
            let tuple: Vec<_> = arguments[first..]
                .iter()
                .map(|term| self.bare(term))
                .collect();
            let wants_tuple = self
                .site
                .complaint
                .expected()
                .is_some_and(|ty| matches!(ty.shape(), TypeKind::Record(_)));
            if wants_tuple || matches!(head.form(), Form::Tag(..)) {
                self.offer(
                    3,
                    cause,
                    &[(range(first, last), &format!("({})", tuple.join(", ")))],
                );
            }
        }
        for (position, term) in arguments.iter().enumerate() {
            let bytes = term.span.bytes();
            let pieces = &self.site.pieces;
            let at = pieces.at_byte(bytes.start);
            let space = if pieces.is_glued(at) { " " } else { "" };
            match term.form() {
                Form::Record(fields) if fields.len() > 1 && texts[position].starts_with('(') => {
                    let spread: Vec<_> = fields
                        .iter()
                        .map(|(_, field)| argument(self.text(field)))
                        .collect();
                    let cause = "`(a, b)` is one pair; arguments are separated by spaces";
                    self.offer(
                        1,
                        cause,
                        &[(bytes.clone(), &format!("{space}{}", spread.join(" ")))],
                    );
                }
                Form::Record(fields) if fields.is_empty() => {
                    let end = pieces.bytes(at - 1..at).end;
                    self.offer(
                        0,
                        "this takes no argument, so it needs no `()`",
                        &[(end..bytes.end, "")],
                    );
                }
                Form::Name(_) if position > 0 && position < last => {
                    let end = pieces.bytes(at - 1..at).end;
                    let cost = if pieces.begins_line(at) { 1 } else { 3 };
                    self.offer(
                        cost,
                        "a `;` is missing between two computations",
                        &[(end..end, ";")],
                    );
                }
                _ => {}
            }
            if position > 0 && space == " " && texts[position].starts_with('(') {
                self.parenthesise(
                    1,
                    "`g(x)` is two words: as an argument it needs parentheses",
                    range(position - 1, position),
                );
            }
        }
        let mut reorder = |change: &dyn Fn(&mut [&str])| {
            let mut texts = texts.clone();
            change(&mut texts);
            let cause = format!(
                "`{}` takes its arguments in another order",
                self.brief(head)
            );
            self.offer(5, &cause, &[(range(0, last), &texts.join(" "))]);
        };
        (0..last).for_each(|first| reorder(&|texts| texts.swap(first, first + 1)));
        if last > 1 {
            reorder(&|texts| texts.rotate_left(1));
            reorder(&|texts| texts.rotate_right(1));
            reorder(&|texts| texts.reverse());
        }
    }

    /// `f a + b` for `f (a + b)`, and `f -1` for `f (-1)`.
    fn extend_argument(&mut self, mut left: &'a Expr, right: &'a Expr, operator: Option<Operator>) {
        let pieces = &self.site.pieces;
        let sign = pieces.at_byte(left.span.bytes().end);
        if operator == Some(Operator::Subtract)
            && pieces.is_glued(sign + 1)
            && !pieces.is_glued(sign)
        {
            let cause = "`f -1` is a subtraction; a negative argument needs parentheses";
            self.parenthesise(1, cause, pieces.bytes(sign..sign + 2));
        }
        while let Form::Operate(_, _, last) = left.form() {
            left = last;
        }
        let (Form::Apply(_, last) | Form::Tag(_, Some(last))) = left.form() else {
            return;
        };
        if is_parenthesised(left, self.site.text()) {
            return;
        }
        // `f n + 1` more likely adds to a result, and `f n - 1` more likely counts down.
        let gives_number = self
            .type_of(left)
            .and_then(|ty| ty.result())
            .is_some_and(|result| !result.unaliased().is_unit());
        let cost = match operator {
            _ if gives_number && is_parenthesised(last, self.site.text()) => 9,
            Some(Operator::Subtract) => 1,
            _ if gives_number => 7,
            _ => 1,
        };
        let start = last.span.bytes().start;
        let cause = "a call binds tighter than an operator: put the argument in parentheses";
        let operations = self.outline.around(&(start..right.span.bytes().end));
        let ends =
            operations.take_while(|term| matches!(term.form(), Form::Operate(..) | Form::Cons(..)));
        let ends: Vec<_> = ends.map(|term| term.span.bytes().end).collect();
        for end in ends {
            self.parenthesise(cost, cause, start..end);
        }
        // In `f n - 1 a`, the `a` is a further argument.
        if let [first, _, ..] = spine(right)[..] {
            self.parenthesise(cost, cause, start..first.span.bytes().end);
        }
    }

    /// `f x.l` for `(f x).l`.
    fn select_from_call(&mut self, selection: &Expr, label: usize) {
        if let Some(call) = self.outline.parent(selection)
            && matches!(call.form(), Form::Apply(_, last) if last.span == selection.span)
        {
            let cause = "a dot binds tighter than a call: put the call in parentheses";
            let dot = self.site.text()[..label].rfind('.').unwrap_or(label);
            self.parenthesise(2, cause, call.span.bytes().start..dot);
        }
    }

    fn use_float_operators(&mut self, operator: Operator) {
        let found = self.site.complaint.found().map(written);
        let pieces = &self.site.pieces;
        if found.is_some_and(|found| found.as_str() == "Float")
            && matches!(operator.symbol(), "+" | "-" | "*" | "/")
        {
            let Some(Form::Operate(_, left, _)) = self.around.get(1).map(|term| term.form()) else {
                return;
            };
            let end = pieces
                .bytes(0..pieces.at_byte(left.span.bytes().end) + 1)
                .end;
            self.offer(
                1,
                "the operators on floats are `+.`, `-.`, `*.` and `/.`",
                &[(end..end, ".")],
            );
        }
    }

    fn convert(&mut self, culprit: &'a Expr) {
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
            if let Some(found) = self.type_of(result).filter(|_| !is_tag) {
                self.convert_to(result, found, expected);
            }
        }
    }

    /// Nobody makes a list of one element, or the text of a value, only to take it apart again.
    fn is_pointless(&self, term: &Expr, from: &str, to: &str) -> bool {
        let Some(call) = self.outline.parent(term) else {
            return false;
        };
        let outer = self.outline.parent(call).map(Expr::form);
        let has_more =
            matches!(outer, Some(Form::Apply(function, _)) if function.span == call.span);
        let [function, only] = spine(call)[..] else {
            return false;
        };
        if has_more || only.span != term.span {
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
