//! Repairs of calls and operands: parentheses, currying and order.

use std::ops::Range;

use super::{Repairs, written};
use crate::calculus::{Operator, Type, TypeKind};
use crate::slips::habits::pieces::argument;
use crate::slips::outline::{contains, is_parenthesised, spine};
use crate::syntax::{Binding, Expr, Form, Parameter};
use crate::typing::Problem;

/// How many terms around the culprit are looked at.
const DEPTH: usize = 4;

/// A call with more arguments is not regrouped.
const MOST_ARGUMENTS: usize = 8;

impl<'a> Repairs<'a> {
    pub(super) fn mend_arguments(&mut self) {
        let mut calls = Vec::new();
        for &term in self.around.iter().take(DEPTH + 2) {
            if !self.outline.is_applied(term) && matches!(term.form(), Form::Apply(..)) {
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

    /// Tries other ways to group and order the arguments of a call.
    fn regroup(&mut self, call: &'a Expr) {
        let mut arguments = spine(call);
        let head = arguments.remove(0);
        if let Form::Tag(_, Some(payload)) = head.form() {
            arguments.insert(0, payload);
        }
        if arguments.len() > MOST_ARGUMENTS {
            return;
        }
        if matches!(head.form(), Form::Literal(_)) && is_parenthesised(call, self.site.text()) {
            self.split_parentheses(call, head, &arguments);
        }
        for first in 0..arguments.len() - 1 {
            self.join_arguments(head, &arguments[first..]);
        }
        for position in 0..arguments.len() {
            self.mend_argument(&arguments, position);
        }
        self.reorder(head, &arguments);
    }

    /// `f (1 2)` for `f 1 2`, or for `f (1, 2)`.
    fn split_parentheses(&mut self, call: &Expr, head: &Expr, arguments: &[&Expr]) {
        let bytes = call.span.bytes();
        let is_spaced = self.site.text()[..bytes.start].ends_with(' ');
        let space = if is_spaced { "" } else { " " };
        let apart = format!("{space}{}", self.bare(call));
        let cause = "parentheses make one argument of all that is in them";
        self.offer(2, cause, &[(bytes.clone(), &apart)]);

        let texts: Vec<_> = arguments.iter().map(|term| self.text(term)).collect();
        let tuple = format!("({}, {})", self.text(head), texts.join(", "));
        let cause = "the parts of a tuple have commas between them";
        self.offer(3, cause, &[(bytes, &tuple)]);
    }

    /// `f g x` for `f (g x)`, and `f a b` for `f (a, b)`. The group begins with the first of `arguments`.
    fn join_arguments(&mut self, head: &Expr, arguments: &[&Expr]) {
        if matches!(
            arguments[0].form(),
            Form::Name(_) | Form::Tag(..) | Form::Project(..)
        ) {
            for last in (1..arguments.len()).rev() {
                let cause = "an argument of several words needs parentheses";
                self.parenthesise(2, cause, extent(&arguments[..=last]));
            }
        }
        let expected = self.site.complaint.expected().map(Type::shape);
        if matches!(expected, Some(TypeKind::Record(_))) || matches!(head.form(), Form::Tag(..)) {
            let parts: Vec<_> = arguments.iter().map(|term| self.bare(term)).collect();
            let tuple = format!("({})", parts.join(", "));
            let cause = "these are one value, a tuple: write it `(a, b)`";
            self.offer(3, cause, &[(extent(arguments), &tuple)]);
        }
    }

    /// An argument that is several, or none, or the start of the next statement, or part of the one before it.
    fn mend_argument(&mut self, arguments: &[&Expr], position: usize) {
        let term = arguments[position];
        let bytes = term.span.bytes();
        let pieces = &self.site.pieces;
        let at = pieces.at_byte(bytes.start);
        let has_parentheses = self.text(term).starts_with('(');
        match term.form() {
            Form::Record(fields) if fields.len() > 1 && has_parentheses => {
                let parts: Vec<_> = fields
                    .iter()
                    .map(|(_, field)| argument(self.text(field)))
                    .collect();
                let space = if pieces.is_glued(at) { " " } else { "" };
                let cause = "`(a, b)` is one pair; arguments are separated by spaces";
                self.offer(1, cause, &[(bytes, &format!("{space}{}", parts.join(" ")))]);
            }
            Form::Record(fields) if fields.is_empty() => {
                let end = pieces.bytes(at - 1..at).end;
                let cause = "this takes no argument, so it needs no `()`";
                self.offer(0, cause, &[(end..bytes.end, "")]);
            }
            Form::Name(_) if position > 0 && position + 1 < arguments.len() => {
                let end = pieces.bytes(at - 1..at).end;
                let cost = if pieces.begins_line(at) { 1 } else { 3 };
                let cause = "a `;` is missing between two computations";
                self.offer(cost, cause, &[(end..end, ";")]);
            }
            _ => {}
        }
        if position > 0 && pieces.is_glued(at) && has_parentheses {
            let cause = "`g(x)` is two words: as an argument it needs parentheses";
            self.parenthesise(1, cause, extent(&arguments[position - 1..=position]));
        }
    }

    /// Swaps each pair of neighbours. Three or more arguments are also rotated and reversed.
    fn reorder(&mut self, head: &Expr, arguments: &[&Expr]) {
        let cause = format!(
            "`{}` takes its arguments in another order",
            self.brief(head)
        );
        let mut offer = |change: &dyn Fn(&mut [&str])| {
            let mut texts: Vec<_> = arguments.iter().map(|term| self.text(term)).collect();
            change(&mut texts);
            self.offer(5, &cause, &[(extent(arguments), &texts.join(" "))]);
        };
        for second in 1..arguments.len() {
            offer(&|texts| texts.swap(second - 1, second));
        }
        if arguments.len() > 2 {
            offer(&|texts| texts.rotate_left(1));
            offer(&|texts| texts.rotate_right(1));
            offer(&|texts| texts.reverse());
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
}

/// From the start of the first term to the end of the last.
fn extent(terms: &[&Expr]) -> Range<usize> {
    terms[0].span.bytes().start..terms[terms.len() - 1].span.bytes().end
}
