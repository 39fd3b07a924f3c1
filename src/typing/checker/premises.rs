//! Reading the type of a premise in the form that a rule needs. If it has another form, the error is
//! reported, and the rule goes on with an invalid type.

use super::blame::no_field;
use super::hints::last_result;
use super::{Checker, Expected, Style};
use crate::calculus::{Term, Type, TypeKind};
use crate::support::{Name, Span};
use crate::typing::{Demand, Polarity, Problem, Sequenced, Typed, Unreachable};

/// One of several terms of which any may be the result, with the variables that are bound for it.
pub struct Branch<'t> {
    pub assumptions: Vec<(Name, Type)>,
    pub body: &'t Term,
}

impl Checker<'_> {
    /// Whether `sub <: sup`. If the search gives up, that is reported, and counts as yes.
    pub(super) fn holds(&mut self, sub: &Type, sup: &Type) -> bool {
        let holds = self.subtyping.holds(sub, sup);
        self.or_report(holds).unwrap_or(true)
    }

    pub(super) fn join(&mut self, left: &Type, right: &Type) -> Type {
        let join = if self.subsumes() {
            self.subtyping.join(left, right)
        } else {
            Ok(left.clone())
        };
        self.or_report(join).unwrap_or_else(Type::invalid)
    }

    /// The least supertype that is not a variable, nor a `mu` that unfolds silently.
    pub(super) fn expose(&mut self, ty: &Type) -> Type {
        let exposed = self.subtyping.expose(ty);
        self.or_report(exposed).unwrap_or_else(Type::invalid)
    }

    /// The premise `A <: B`, where `A` is the strong type of a subterm.
    pub(super) fn expect_subtype(&mut self, typed: &mut Typed, expected: &Type, demand: Demand) {
        typed.used_at = Some(expected.clone());
        let refutation = self.subtyping.refute(&typed.ty, expected);
        if let Some(refutation) = self.or_report(refutation).flatten() {
            self.blame(
                typed,
                Problem::Mismatch {
                    found: typed.ty.clone(),
                    expected: expected.clone(),
                    demand,
                    refutation,
                },
            );
        }
    }

    /// The two premises `Γ ⊢ t : A` and `A <: B`.
    pub(super) fn check_subtype(&mut self, term: &Term, expected: &Type, demand: Demand) -> Typed {
        let mut typed = self.check(term, &self.expecting(expected));
        self.expect_subtype(&mut typed, expected, demand);
        typed
    }

    /// The type of a term that is about to be taken apart. `Bot` counts as `for_bot`.
    pub(super) fn exposed(&mut self, typed: &mut Typed, for_bot: impl FnOnce() -> Type) -> Type {
        let mut exposed = self.expose(&typed.ty);
        if matches!(exposed.shape(), TypeKind::Bot) && self.subsumes() {
            exposed = for_bot();
        }
        typed.used_at = Some(exposed.clone());
        exposed
    }

    /// `A` and `B`, for a term of type `A -> B`.
    pub(super) fn expect_function(&mut self, function: &mut Typed) -> (Type, Type) {
        let exposed = self.exposed(function, || Type::arrow(Type::top(), Type::bot()));
        match exposed.shape() {
            TypeKind::Arrow(parameter, result) => (parameter.clone(), result.clone()),
            _ => (
                self.blame(function, Problem::NotAFunction(function.ty.clone())),
                Type::invalid(),
            ),
        }
    }

    /// `A`, for a term of type `T A`.
    pub(super) fn expect_computation(&mut self, computation: &mut Typed, place: Sequenced) -> Type {
        let exposed = self.exposed(computation, || Type::monad(Type::bot()));
        match exposed.shape() {
            TypeKind::Monad(result) => result.clone(),
            _ => self.blame(
                computation,
                Problem::NotAComputation {
                    found: computation.ty.clone(),
                    place,
                },
            ),
        }
    }

    /// `A`, for a term of type `{..., label: A, ...}`.
    pub(super) fn expect_field(&mut self, record: &mut Typed, label: &Name) -> Type {
        let least = || {
            Type::new(TypeKind::Record(
                [(label.clone(), Type::bot())].into_iter().collect(),
            ))
        };
        let exposed = self.exposed(record, least);
        let TypeKind::Record(fields) = exposed.shape() else {
            return self.blame(
                record,
                Problem::NotARecord(record.ty.clone(), label.clone()),
            );
        };
        fields.find(label).cloned().unwrap_or_else(|| {
            self.report(no_field(&record.ty, fields, label).unplaced());
            Type::invalid()
        })
    }

    /// `A` and `B`, for a term of type `forall X <: A. B`.
    pub(super) fn expect_polymorphic(&mut self, function: &mut Typed) -> (Type, Type) {
        let exposed = self.exposed(function, || Type::forall("X", Type::top(), Type::bot()));
        match exposed.shape() {
            TypeKind::Forall { bound, body, .. } => (bound.clone(), body.clone()),
            _ => (
                Type::top(),
                self.blame(function, Problem::NotPolymorphic(function.ty.clone())),
            ),
        }
    }

    /// The unfolding, for a term of a `mu` type.
    pub(super) fn expect_recursive(&mut self, folded: &mut Typed) -> Type {
        let unfolding = self
            .exposed(folded, || Type::mu("X", Type::bot()))
            .unfolding();
        unfolding.unwrap_or_else(|| self.blame(folded, Problem::NotRecursive(folded.ty.clone())))
    }

    /// The least `A` such that the term is a `List A`.
    pub(super) fn expect_list(&mut self, mut list: Typed) -> Type {
        if let Some(element) = self.memo.element_of(&list.ty) {
            return element;
        }
        let level = self.level();
        let any_list = self
            .memo
            .list(Type::variable(&"A".into(), level, Type::top()));
        let bounds = self.subtyping.bounds(&list.ty, &any_list, level..level + 1);
        let bounds = self.or_report(bounds).unwrap_or_default();
        let lower = bounds
            .iter()
            .filter(|(_, side, _)| *side == Polarity::Positive)
            .map(|(.., bound)| bound);
        let element = self.subtyping.join_all(lower);
        let element = self.or_report(element).unwrap_or_else(Type::invalid);
        let wanted = self.memo.list(element.clone());
        if !self.holds(&list.ty, &wanted) {
            self.blame(&list, Problem::NotAList(list.ty.clone()));
            list.ty = Type::invalid();
        }
        if list.ty.has_gap() {
            Type::invalid()
        } else {
            element
        }
    }

    /// The premise `A <: C` of T-TApp, unless there is no bound.
    pub(super) fn expect_within_bound(
        &mut self,
        argument: &Type,
        bound: Type,
    ) -> Option<(Type, Type)> {
        if matches!(bound.kind(), TypeKind::Top) {
            return None;
        }
        let refutation = self.subtyping.refute(argument, &bound);
        if let Some(refutation) = self.or_report(refutation).flatten() {
            let demand = Demand::Bound;
            self.report(
                Problem::Mismatch {
                    found: argument.clone(),
                    expected: bound.clone(),
                    demand,
                    refutation,
                }
                .unplaced(),
            );
        }
        Some((argument.clone(), bound))
    }

    /// For the type argument of the `fix` at `span`.
    pub(super) fn expect_pointed(&mut self, ty: &Type, span: Span) {
        match self.unpointed_part(ty) {
            Some(culprit) => {
                let place = if culprit.span().source == span.source {
                    culprit.span()
                } else {
                    Span::NONE
                };
                self.report(
                    Problem::NotPointed {
                        ty: ty.clone(),
                        culprit,
                    }
                    .at(place),
                );
            }
            None => self.warn_if_never_unfolded(ty, Span::NONE),
        }
    }

    /// `{}` is pointed, being a record of no fields, but a recursion unfolds only in a computation.
    pub(super) fn warn_if_never_unfolded(&mut self, ty: &Type, span: Span) {
        if self.style == Style::Monadic
            && matches!(ty.shape(), TypeKind::Arrow(_, to) if last_result(to).unaliased().is_unit())
        {
            self.warn(span, Unreachable::PureRecursion);
        }
    }

    /// The typing of each branch, and the join of their types. Without subsumption they must have one type.
    pub(super) fn branches(
        &mut self,
        branches: &[Branch],
        expected: &Expected,
    ) -> (Vec<Typed>, Type) {
        let mut checked: Vec<Option<Typed>> = vec![None; branches.len()];
        // A branch that needs a type from its place may take that of one which does not.
        let (waiting, ready): (Vec<_>, Vec<_>) =
            (0..branches.len()).partition(|at| self.awaits_type(branches[*at].body));
        let mut sibling = Expected::NOTHING;
        for (turn, at) in ready.iter().chain(&waiting).enumerate() {
            let Branch { assumptions, body } = &branches[*at];
            let takes_siblings =
                expected.known().is_none() && (turn >= ready.len() || !self.subsumes());
            let expected = if takes_siblings && turn > 0 {
                &sibling
            } else {
                expected
            };
            let typed = self.assuming_all(assumptions, |checker| checker.check(body, expected));
            if turn == 0 {
                sibling = self.expecting(&typed.ty);
            }
            checked[*at] = Some(typed);
        }
        let mut checked: Vec<_> = checked.into_iter().flatten().collect();
        let join = self.join_branches(&mut checked);
        (checked, join)
    }

    fn join_branches(&mut self, branches: &mut [Typed]) -> Type {
        if let [first, others @ ..] = branches
            && !self.subsumes()
        {
            for other in others {
                self.expect_subtype(other, &first.ty, Demand::Branch);
            }
            return first.ty.clone();
        }
        let join = self
            .subtyping
            .join_all(branches.iter().map(|branch| &branch.ty));
        let join = self.or_report(join).unwrap_or_else(Type::invalid);
        for branch in branches {
            branch.used_at = Some(join.clone());
        }
        join
    }
}
