//! The typing rules for the forms that Figure 9 lacks. `cases.rs`, `comparisons.rs`, `handlers.rs` and
//! `monads.rs` have the rest.

use super::premises::Branch;
use super::{Checker, Conclusion, Expected};
use crate::calculus::{
    Builtin, Group, Hole, Kind, Location, Operator, Primitive, Recursion, Term, Type, TypeKind,
    Written,
};
use crate::support::Name;
use crate::typing::structural::recursions;
use crate::typing::{Demand, Problem, Typed};

impl Checker<'_> {
    /// A location carries its part of the store typing `Σ` of Figure 11.
    ///
    /// ```text
    /// Σ(l) = Ref A
    /// ───────────── T-Loc
    /// Γ ⊢ l : Ref A
    /// ```
    pub(super) fn location(&mut self, l: &Location) -> Conclusion {
        Conclusion::new(Type::reference(l.contents.clone()), [])
    }

    /// ```text
    /// op : A * A -> B    Γ ⊢ t : A1    Γ ⊢ u : A2    A1 <: A    A2 <: A
    /// ───────────────────────────────────────────────────────────────── T-Prim
    ///                          Γ ⊢ t op u : B
    /// ```
    pub(super) fn operation(&mut self, operator: Operator, t: &Term, u: &Term) -> Conclusion {
        let signature = operator.signature();
        let a = signature.operands[0].into();
        let t = self.check_subtype(t, &a, Demand::Operand(operator));
        let u = self.check_subtype(u, &a, Demand::Operand(operator));
        Conclusion::new(signature.result.into(), [t, u])
    }

    /// ```text
    /// Γ ⊢ t : C    C <: Bool    Γ ⊢ u : A    Γ ⊢ v : B
    /// ──────────────────────────────────────────────── T-If
    ///    Γ ⊢ if t then u else v : the join of A and B
    /// ```
    pub(super) fn conditional(
        &mut self,
        t: &Term,
        u: &Term,
        v: &Term,
        expected: &Expected,
    ) -> Conclusion {
        let t = self.check_subtype(t, &Primitive::Bool.into(), Demand::Condition);
        let branches = [u, v].map(|body| Branch {
            assumptions: Vec::new(),
            body,
        });
        let (mut premises, join) = self.branches(&branches, expected);
        premises.insert(0, t);
        Conclusion::new(join, premises)
    }

    /// ```text
    /// Γ ⊢ t : A    Γ, x: A ⊢ u : B
    /// ──────────────────────────── T-PureLet
    ///    Γ ⊢ let x = t in u : B
    /// ```
    pub(super) fn pure_let(
        &mut self,
        x: &Name,
        t: &Term,
        u: &Term,
        expected: &Expected,
    ) -> Conclusion {
        let t = self.infer(t);
        let u = self.naming(x, &t, |checker| checker.check(u, expected));
        Conclusion::new(u.ty.clone(), [t, u])
    }

    /// The types are all pointed, or else the recursion is structural.
    ///
    /// ```text
    /// Γ' = Γ, f1: A1, ..., fn: An    Γ' ⊢ ti : Ai'    Ai' <: Ai    Γ' ⊢ u : B
    /// ─────────────────────────────────────────────────────────────────────── T-Rec
    ///          Γ ⊢ let rec f1 : A1 = t1 and ... and fn : An = tn in u : B
    /// ```
    pub(super) fn recursion(&mut self, group: &Group, expected: &Expected) -> Conclusion {
        let types: Vec<_> = group
            .function_types()
            .iter()
            .map(|ty| self.open(ty))
            .collect();
        let assumptions: Vec<_> = group
            .names
            .iter()
            .cloned()
            .zip(types.iter().cloned())
            .collect();
        let (mut premises, u) = self.assuming_all(&assumptions, |checker| {
            let function = |(t, a)| checker.check_subtype(t, a, Demand::ResultType);
            let functions: Vec<_> = group.functions().iter().zip(&types).map(function).collect();
            (functions, checker.check(group.body(), expected))
        });
        let decided = if group.recursions.is_none() {
            self.decide_recursion(group, &types, &premises)
        } else {
            None
        };
        let b = u.ty.clone();
        premises.push(u);
        Conclusion::new(b, premises).storing(decided)
    }

    /// The group with the way in which each of its functions unfolds, if there is one.
    fn decide_recursion(
        &mut self,
        group: &Group,
        types: &[Type],
        functions: &[Typed],
    ) -> Option<Kind> {
        let found = if types.iter().all(|ty| self.unpointed_part(ty).is_none()) {
            for (name, ty) in group.names.iter().zip(types) {
                self.warn_if_never_unfolded(ty, name.span());
            }
            vec![Recursion::Fix; types.len()]
        } else if functions.iter().any(|function| function.term.has_gap()) {
            // What is missing may be just the smaller argument.
            return None;
        } else {
            let functions: Vec<_> = functions.iter().map(|function| &function.term).collect();
            let found = recursions(
                &group.names,
                types,
                &functions,
                self.level(),
                &mut self.subtyping,
            );
            self.or_report(found)?
        };
        Some(Kind::Rec(Box::new(Group {
            recursions: Some(found.into()),
            ..group.clone()
        })))
    }

    /// ```text
    /// Γ ⊢ t : A'    A' <: A
    /// ───────────────────── T-As
    ///     Γ ⊢ t as A : A
    /// ```
    pub(super) fn ascription(&mut self, t: &Term, a: &Type, written: Written) -> Conclusion {
        let a = self.open(a);
        let mut t = self.check(t, &self.expecting(&a));
        let demand = if written == Written::Explicit {
            Demand::Ascription
        } else {
            Demand::ResultType
        };
        if !self.is_injection(&t, &a) && !self.is_absurd(&t) {
            self.expect_subtype(&mut t, &a, demand);
        }
        Conclusion::new(a, [t])
    }

    /// Without subsumption, `as` and `fold` still inject a tag into its variant.
    fn is_injection(&mut self, t: &Typed, variant: &Type) -> bool {
        match (t.term.kind(), t.ty.shape(), variant.shape()) {
            (Kind::Tag(tag, _), TypeKind::Variant(single), TypeKind::Variant(tags))
                if !self.subsumes() =>
            {
                single
                    .find(tag)
                    .zip(tags.find(tag))
                    .is_some_and(|(found, wanted)| single.len() == 1 && self.holds(found, wanted))
            }
            _ => false,
        }
    }

    /// Without subsumption, `as` still eliminates an empty type.
    fn is_absurd(&self, t: &Typed) -> bool {
        let is_empty = match t.ty.shape() {
            TypeKind::Variant(tags) => tags.is_empty(),
            TypeKind::Bot => true,
            _ => false,
        };
        is_empty && !self.subsumes()
    }

    /// ```text
    ///          Γ, X <: A ⊢ t : B
    /// ──────────────────────────────────── T-TAbs
    /// Γ ⊢ /\X <: A. t : forall X <: A. B
    /// ```
    pub(super) fn type_abstraction(
        &mut self,
        x: &Name,
        a: &Type,
        t: &Term,
        expected: &Expected,
    ) -> Conclusion {
        let a = self.open(a);
        let level = self.level();
        let t = self.assuming_type(x, &a, t, |checker, x| {
            checker.check(t, &expected.instance(x))
        });
        let b = self.close_levels(&t.ty, level..level + 1);
        Conclusion::new(Type::forall(x.clone(), a, b), [t])
    }

    /// `fix` needs a pointed `A`, and `display` needs data.
    ///
    /// ```text
    /// Γ ⊢ t : forall X <: C. B    A <: C
    /// ────────────────────────────────── T-TApp
    ///        Γ ⊢ t @A : B[X := A]
    /// ```
    pub(super) fn type_application(
        &mut self,
        mut t: Typed,
        written: &Type,
        how: Written,
    ) -> Conclusion {
        let (c, b) = self.expect_polymorphic(&mut t);
        let mut a = self.open(written);
        let mut raised = None;
        if t.term.is_fix() {
            self.expect_pointed(&a, t.term.span());
        } else if t.term.as_builtin() == Some(Builtin::Display) {
            a = self.expect_data(&a);
            raised = (a != *written).then(|| Kind::TypeApply(t.term.clone(), a.clone(), how));
        }
        let bound = self.expect_within_bound(&a, c);
        Conclusion {
            bound,
            ..Conclusion::new(self.substitute(&b, &[a]), [t]).storing(raised)
        }
    }

    /// ```text
    ///     Γ ⊢ t : A
    /// ──────────────── T-Tag
    /// Γ ⊢ L t : <L: A>
    /// ```
    pub(super) fn tag(&mut self, l: &Name, t: &Term, expected: &Expected) -> Conclusion {
        let t = self.check(t, &expected.payload(l));
        let tags = [(l.clone(), t.ty.clone())].into_iter().collect();
        Conclusion::new(Type::new(TypeKind::Variant(tags)), [t])
    }

    /// ```text
    /// A = mu X. B    Γ ⊢ t : C    C <: B[X := A]
    /// ────────────────────────────────────────── T-Fold
    ///             Γ ⊢ fold @A t : A
    /// ```
    pub(super) fn fold(&mut self, a: &Type, t: &Term) -> Conclusion {
        let a = self.open(a);
        let t = self.check(t, &self.expecting(&a));
        self.folded(a, t)
    }

    fn folded(&mut self, a: Type, mut t: Typed) -> Conclusion {
        match a.unfolding() {
            Some(unfolding) if self.is_injection(&t, &unfolding) => {}
            Some(unfolding) => self.expect_subtype(&mut t, &unfolding, Demand::Fold),
            None if a.has_gap() => {}
            None => self.report(Problem::NotRecursive(a.clone()).unplaced()),
        }
        Conclusion::new(a, [t])
    }

    /// One cell of `[a, b]` or of `a :: rest`. This is T-Fold, at a list of the join of the head and the
    /// elements of the tail.
    pub(super) fn list_cell(&mut self, cell: &Term, expected: &Expected) -> Conclusion {
        let expected = self.expecting_list(cell, expected);
        let t = self.check(cell, &expected);
        let element = match (cons_parts(&t), t.ty.kind()) {
            (Some([head, tail]), _) => {
                let rest = self.expect_list(tail);
                // The tail has had its error, and the cell gets no second one.
                if rest.is_invalid() {
                    return Conclusion::new(self.memo.list(head.ty), [t]);
                }
                self.join(&head.ty, &rest)
            }
            // Without subsumption, `[]` is not a list of every type.
            _ if !self.subsumes() => expected.element().known().unwrap_or_else(Type::bot),
            _ => Type::bot(),
        };
        let list = self.memo.list(element);
        let stored = Kind::Fold(Some(self.close(&list)), cell.clone(), Written::Implied);
        self.folded(list, t).storing(Some(stored))
    }

    /// Without subsumption the tail must be a list of just what the head is.
    fn expecting_list(&mut self, cell: &Term, expected: &Expected) -> Expected {
        let pair = cell.kind().child(0).map(|(pair, _)| pair.kind());
        match pair.and_then(|pair| pair.child(0)) {
            Some((head, _))
                if self.uses_expectations
                    && !self.subsumes()
                    && expected.element().known().is_none() =>
            {
                let element = self.check_once(head, &Expected::NOTHING).ty;
                let list = self.memo.list(element);
                self.expecting(&list)
            }
            _ => expected.clone(),
        }
    }

    /// Where a `mu` type equals its unfolding, `unfold` may be used at any type: a step can narrow a `mu` type
    /// to one that is not.
    ///
    /// ```text
    /// Γ ⊢ t : A    A = mu X. B
    /// ──────────────────────── T-Unfold
    /// Γ ⊢ unfold t : B[X := A]
    /// ```
    pub(super) fn unfold(&mut self, t: &Term) -> Conclusion {
        let mut t = self.infer(t);
        let unfolding = if self.subtyping.rules.unfolds_silently() {
            t.ty.unfolding().unwrap_or_else(|| t.ty.clone())
        } else {
            self.expect_recursive(&mut t)
        };
        Conclusion::new(unfolding, [t])
    }

    /// No rule concludes a type for a hole. It goes on as if it had the one that its place expects.
    pub(super) fn hole(&mut self, hole: Hole, expected: &Expected) -> Conclusion {
        if hole == Hole::Written {
            self.report(
                Problem::Hole {
                    expected: expected.partly_known(),
                    locals: self.visible_locals(),
                }
                .unplaced(),
            );
        }
        Conclusion::new(expected.known().unwrap_or_else(Type::invalid), [])
    }
}

/// The head and the tail, if `cell` is `Cons (head, tail)`.
fn cons_parts(cell: &Typed) -> Option<[Typed; 2]> {
    let (Kind::Tag(_, pair), TypeKind::Variant(tags)) = (cell.term.kind(), cell.ty.shape()) else {
        return None;
    };
    let (Kind::Record(terms), TypeKind::Record(types)) = (pair.kind(), tags.get("Cons")?.shape())
    else {
        return None;
    };
    let part = |label| {
        Some(Typed::assumed(
            terms.get(label)?.clone(),
            types.get(label)?.clone(),
        ))
    };
    Some([part("1")?, part("2")?])
}
