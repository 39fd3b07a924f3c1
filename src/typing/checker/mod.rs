//! The checker. It gives a typed tree for any term, and goes on after an error.
//!
//! `rules.rs` is Brunotte's Figure 9, and `extensions.rs` has the rules for the other forms. This file picks
//! the rule for a term, and builds the tree from what the rule concludes.

mod arguments;
mod blame;
mod calls;
mod cases;
mod comparisons;
mod context;
mod direct;
mod expected;
mod extensions;
mod handlers;
mod hints;
mod instance;
mod memo;
mod monads;
mod narrowed;
mod premises;
mod rules;
mod type_arguments;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use direct::Style;
pub use instance::Instance;

use super::tree::{Finding, Inference};
use super::{Context, Demand, Sequenced, Subsumption, Subtyping, TypeError, Typed, Warning};
use crate::calculus::{EffectSet, Kind, Substitutions, Term, Type, Written};
use crate::support::{Span, deep};
use context::Local;
use expected::Expected;
use memo::Memo;

/// Checks terms under one choice of rules and effects.
pub struct Checker<'a> {
    pub subtyping: Subtyping<'a>,
    effects: EffectSet,
    style: Style,
    /// Outermost first.
    locals: Vec<Local>,
    /// The type variables below this level are free in the whole term.
    floor: u32,
    /// Those that are bound in the term, opened at the levels from there up.
    type_variables: Vec<Type>,
    /// The context as derivations show it. There is one only if the whole tree is to be kept.
    context: Option<Context>,
    /// What the rules that are under way have found. Each takes its own when it concludes.
    findings: Vec<Finding>,
    /// Whether a term is told the type that its place expects.
    uses_expectations: bool,
    /// Whether each `case` is given back with simple arms alone, and each form of a declared monad as its call.
    expands_patterns: bool,
    /// By address: subterms whose types are given, and are not checked.
    given: FxHashMap<usize, Type>,
    memo: Memo,
    substitutions: Substitutions,
}

/// What a rule concludes about a term.
struct Conclusion {
    premises: Vec<Typed>,
    ty: Type,
    /// The term's form with what was inferred stored in it, if anything was. Its subterms do not count.
    form: Option<Kind>,
    /// For T-TApp: the type argument, and the bound that it must be below.
    bound: Option<(Type, Type)>,
}

impl Conclusion {
    fn new(ty: Type, premises: impl Into<Vec<Typed>>) -> Conclusion {
        Conclusion {
            premises: premises.into(),
            ty,
            form: None,
            bound: None,
        }
    }

    fn storing(self, form: Option<Kind>) -> Conclusion {
        Conclusion { form, ..self }
    }
}

impl<'a> Checker<'a> {
    pub fn new(subtyping: Subtyping<'a>, effects: EffectSet) -> Self {
        Checker {
            floor: subtyping.bases.open_variables,
            subtyping,
            effects,
            style: Style::Monadic,
            locals: Vec::new(),
            type_variables: Vec::new(),
            context: None,
            findings: Vec::new(),
            uses_expectations: false,
            expands_patterns: false,
            given: FxHashMap::default(),
            memo: Memo::default(),
            substitutions: Substitutions::default(),
        }
    }

    /// It will keep the whole tree, with the context at each node.
    pub fn in_detail(self) -> Self {
        Checker {
            context: Some(Context::default()),
            ..self
        }
    }

    /// The terms that it is given may mention the type variables below `level`.
    pub fn under_variables(self, level: u32) -> Self {
        Checker {
            floor: level,
            ..self
        }
    }

    pub fn in_style(self, style: Style) -> Self {
        Checker { style, ..self }
    }

    /// It will turn nested patterns into simple `case`s, `if`s and projections.
    pub fn expanding_patterns(self) -> Self {
        Checker {
            expands_patterns: true,
            ..self
        }
    }

    /// The typed tree of a term, which must be below `target` if there is one.
    ///
    /// Expected types are used only for a term that does not check without them. So they never change a term
    /// that has a strong type as it is written.
    pub fn tree(&mut self, term: &Term, target: Option<&Type>) -> Typed {
        if !term.has_gap() {
            let typed = self.root(term, target, false);
            if typed.is_valid() || self.subtyping.meter.status().is_err() {
                return typed;
            }
        }
        self.root(term, target, true)
    }

    fn root(&mut self, term: &Term, target: Option<&Type>, uses_expectations: bool) -> Typed {
        self.uses_expectations = uses_expectations;
        self.memo = Memo::default();
        let mut typed = self.check(
            term,
            &target.map_or(Expected::NOTHING, |ty| self.expecting(ty)),
        );
        let Some(target) = target else { return typed };
        self.expect_subtype(&mut typed, target, Demand::Query);
        let findings = std::mem::take(&mut self.findings);
        if !findings.is_empty() {
            typed.fail_with(findings);
        }
        typed
    }

    /// The term with its strong type, or its first error.
    pub fn type_of(&mut self, term: &Term) -> Result<Typed, TypeError> {
        self.tree(term, None).into_result()
    }

    /// That a checked term also has the type `expected`.
    pub fn require(
        &mut self,
        typed: &Typed,
        expected: &Type,
        demand: Demand,
    ) -> Result<(), TypeError> {
        self.expect_subtype(&mut typed.clone(), expected, demand);
        self.first_error()
    }

    /// That a command's `sub <: sup` holds.
    pub fn require_subtype(&mut self, sub: &Type, sup: &Type, span: Span) -> Result<(), TypeError> {
        let stand_in = Typed::assumed(Term::unit().spanning(span), sub.clone());
        self.require(&stand_in, sup, Demand::Query)
            .map_err(|error| TypeError {
                hint: None,
                ..error
            })
    }

    /// `A`, for a checked term of type `T A`.
    pub fn result_of(&mut self, computation: &Typed, place: Sequenced) -> Result<Type, TypeError> {
        let result = self.expect_computation(&mut computation.clone(), place);
        self.first_error().map(|()| result)
    }

    /// The first error that was found outside any rule.
    fn first_error(&mut self) -> Result<(), TypeError> {
        match self.findings.drain(..).next() {
            Some(Finding::Error(error)) => Err(error),
            _ => Ok(()),
        }
    }

    /// The tree of a subterm whose place expects nothing.
    fn infer(&mut self, term: &Term) -> Typed {
        self.check(term, &Expected::NOTHING)
    }

    /// The tree of a subterm. `expected` only guides it: the rule that asks must still test the type.
    fn check(&mut self, term: &Term, expected: &Expected) -> Typed {
        if let Err(halt) = self.subtyping.meter.tick() {
            return self.conclude(term, |checker| checker.failed(halt.into()));
        }
        if let Some(ty) = self.given.get(&term.address()).cloned() {
            return self.conclude(term, |_| Conclusion::new(ty, []));
        }
        let typed = self.once_if_shared(term, expected, |checker| {
            deep(|| checker.apply_rule(term, expected))
        });
        self.instantiate_as_expected(typed, expected)
    }

    fn apply_rule(&mut self, term: &Term, expected: &Expected) -> Typed {
        let rule: &dyn Fn(&mut Self) -> Conclusion = match term.kind() {
            // A type argument that is left out depends on all the arguments of its call. So `calls.rs` takes
            // a call whole, and uses T-App and T-TApp in turn.
            Kind::Apply(..) | Kind::TypeApply(..) => return self.call(term, expected),
            Kind::Constant(_) if term.is_restricted() => {
                return self.restricted_constant(term, expected);
            }
            Kind::Case(subject, arms) => return self.case(term, subject, arms, expected),
            Kind::InMonad(form) => return self.in_monad(term, form, expected),
            Kind::Handle(handler) => &|checker| checker.handler(handler, expected),
            Kind::Var(index) => &|checker| checker.variable(*index),
            Kind::Constant(_) | Kind::Literal(_) | Kind::Defined(_) => {
                &|checker| checker.constant(term)
            }
            Kind::Lambda {
                name,
                annotation,
                body,
            } => &|checker| checker.abstraction(name, annotation, body, expected),
            Kind::Return(result) => &|checker| checker.unit(result, expected),
            Kind::Bind { name, first, rest } if self.style == Style::Direct => {
                &|checker| checker.direct_bind(name, first, rest, expected)
            }
            Kind::Bind { name, first, rest } => {
                &|checker| checker.bind(name, first, rest, expected)
            }
            Kind::Record(fields) => &|checker| checker.record(fields, expected),
            Kind::Project(record, label) => &|checker| checker.projection(record, label),
            Kind::Location(location) => &|checker| checker.location(location),
            Kind::Operate(operator, left, right) if operator.is_comparison() => {
                &|checker| checker.comparison(*operator, left, right)
            }
            Kind::Operate(operator, left, right) => {
                &|checker| checker.operation(*operator, left, right)
            }
            Kind::Compare(_, ty, left, right) => &|checker| checker.comparison_at(ty, left, right),
            Kind::If(test, yes, no) => &|checker| checker.conditional(test, yes, no, expected),
            Kind::Let { name, value, body } => {
                &|checker| checker.pure_let(name, value, body, expected)
            }
            Kind::Rec(group) => &|checker| checker.recursion(group, expected),
            Kind::Ascribe(inner, ty, written) => &|checker| checker.ascription(inner, ty, *written),
            Kind::TypeLambda { name, bound, body } => {
                &|checker| checker.type_abstraction(name, bound, body, expected)
            }
            Kind::Tag(tag, payload) => &|checker| checker.tag(tag, payload, expected),
            Kind::Fold(Some(ty), inner, _) => &|checker| checker.fold(ty, inner),
            Kind::Fold(None, cell, _) => &|checker| checker.list_cell(cell, expected),
            Kind::Unfold(inner) => &|checker| checker.unfold(inner),
            Kind::Hole(hole) => &|checker| checker.hole(*hole, expected),
        };
        self.conclude(term, rule)
    }

    /// Uses a rule on `term`, and makes a node of what it concludes and finds.
    fn conclude(&mut self, term: &Term, rule: impl FnOnce(&mut Self) -> Conclusion) -> Typed {
        let first_finding = self.findings.len();
        let Conclusion {
            mut premises,
            ty,
            form,
            bound,
        } = rule(self);
        let mut findings = self.findings.split_off(first_finding);
        for finding in &mut findings {
            let (Finding::Error(TypeError { span, .. }) | Finding::Warning(Warning { span, .. })) =
                finding;
            if !span.is_known() {
                *span = term.span();
            }
        }
        let term = self.elaborated(term, form, &premises);
        if self.context.is_none() {
            premises.retain(|premise| premise.inference.is_some());
            if premises.is_empty() && findings.is_empty() {
                return Typed::assumed(term, ty);
            }
        }
        let has_error = findings
            .iter()
            .any(|finding| matches!(finding, Finding::Error(_)));
        let is_valid = !has_error && premises.iter().all(Typed::is_valid);
        let context = self.context.clone().unwrap_or_default();
        let inference = Inference {
            context,
            premises,
            bound,
            findings,
            is_valid,
        };
        Typed {
            term,
            ty,
            used_at: None,
            inference: Some(Rc::new(inference)),
        }
    }

    /// `term` around the terms of its premises. It is the same node if nothing has been stored in it.
    fn elaborated(&self, term: &Term, form: Option<Kind>, premises: &[Typed]) -> Term {
        // A declared result type needs no step. Only a derivation still shows it.
        if let Kind::Ascribe(_, _, Written::Implied) = term.kind()
            && let [inner] = premises
            && self.context.is_none()
        {
            return inner.term.clone();
        }
        let mut pairs = term.kind().children().zip(premises);
        if form.is_none()
            && pairs.all(|((child, _), premise)| child.address() == premise.term.address())
        {
            return term.clone();
        }
        let children = premises.iter().map(|premise| premise.term.clone());
        Term::at(
            term.span(),
            form.as_ref()
                .unwrap_or(term.kind())
                .with_parts(None, children),
        )
    }

    /// Whether the type of this subterm is given, so that it is not checked.
    fn is_given(&self, term: &Term) -> bool {
        self.given.contains_key(&term.address())
    }

    fn subsumes(&self) -> bool {
        self.subtyping.rules.subsumption == Subsumption::On
    }
}
