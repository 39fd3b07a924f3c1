//! Which calls are replaced by the body of their function.
//!
//! That is the step `beta`, made early. So it changes no value, down to the printed form of a function.

use rustc_hash::FxHashSet;

use super::is_code;
use crate::calculus::{Kind, Term};
use crate::eval::program::parameters_and_body;

/// The most nodes of a body that is put in place of a call, and of all such bodies in one function.
const LARGEST: usize = 48;
const BUDGET: usize = 600;

#[derive(Default)]
pub struct Inlining {
    budget: usize,
    /// The addresses of the bodies that are being compiled. A recursive call stays a call.
    open: Vec<usize>,
    /// Those of recursive functions. To put in their first round would only make the frame larger.
    recursive: FxHashSet<usize>,
}

impl Inlining {
    /// For the function with this body.
    pub fn begin(&mut self, body: &Term) {
        self.budget = BUDGET;
        self.open.push(body.address());
    }

    pub fn note_recursive(&mut self, function: &Term) {
        self.recursive
            .extend(parameters_and_body(function).last().map(Term::address));
    }

    /// Whether this body is to be put in place. If so, `leave` must follow.
    pub fn enter(&mut self, body: &Term) -> bool {
        let cost = cost(body);
        // Such a body is no larger than a call. It is how a translation from direct style takes each argument.
        let is_free = cost == 2 && matches!(body.kind(), Kind::Return(_));
        // A record of methods does not call them.
        let is_object =
            matches!(body.kind(), Kind::Return(result) if matches!(result.kind(), Kind::Record(_)));
        let is_recursive = self.open.contains(&body.address())
            || self.recursive.contains(&body.address()) && !is_object;
        if !is_free && (cost > LARGEST.min(self.budget) || is_recursive) {
            return false;
        }
        self.budget = self.budget.saturating_sub(cost);
        self.open.push(body.address());
        true
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }
}

/// The nodes that compiling it would visit, as far as that matters. A lambda or a method counts as one, since it is deferred.
fn cost(body: &Term) -> usize {
    let mut cost = 0;
    let mut waiting = vec![body];
    while let Some(term) = waiting.pop().filter(|_| cost <= LARGEST) {
        cost += 1;
        match term.kind() {
            Kind::Lambda { .. } | Kind::TypeLambda { .. } => {}
            Kind::Rec(group) => waiting.push(group.body()),
            Kind::Record(fields) if fields.len() <= LARGEST => {
                cost += fields.items.iter().filter(|field| is_code(field)).count();
                waiting.extend(fields.items.iter().filter(|field| !is_code(field)));
            }
            form => waiting.extend(form.children().take(LARGEST + 1).map(|(child, _)| child)),
        }
    }
    cost
}
