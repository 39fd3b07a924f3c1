//! The subterms of each form, left to right. All other traversals are built on these.

use std::ops::Add;

use rustc_hash::FxHashSet;

use super::{Arm, Clause, Group, Handler, Kind, Term, Type};
use crate::support::Name;

/// A number of term binders and of type binders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Binds {
    pub terms: u32,
    pub types: u32,
}

impl Binds {
    pub const NONE: Binds = Binds { terms: 0, types: 0 };
    pub const TERM: Binds = Binds { terms: 1, types: 0 };
    pub const TYPE: Binds = Binds { terms: 0, types: 1 };

    pub fn terms(count: u32) -> Binds {
        Binds {
            terms: count,
            types: 0,
        }
    }
}

impl Add for Binds {
    type Output = Binds;

    fn add(self, other: Binds) -> Binds {
        Binds {
            terms: self.terms + other.terms,
            types: self.types + other.types,
        }
    }
}

impl Kind {
    /// A direct subterm, and what this form binds in it.
    #[inline]
    pub fn child(&self, index: usize) -> Option<(&Term, Binds)> {
        use Kind::*;
        Some(match (self, index) {
            (Lambda { body, .. }, 0) | (Bind { rest: body, .. } | Let { body, .. }, 1) => {
                (body, Binds::TERM)
            }
            (TypeLambda { body, .. }, 0) => (body, Binds::TYPE),
            (Record(fields), _) => (fields.items.get(index)?, Binds::NONE),
            (Case(_, arms), 1..) => {
                let arm = arms.get(index - 1)?;
                (&arm.body, Binds::terms(arm.pattern.variable_count()))
            }
            (Handle(handler), 0) => (&handler.body, Binds::NONE),
            (Handle(handler), _) => {
                let clause = handler.clauses.get(index - 1)?;
                (&clause.body, clause.binds())
            }
            (InMonad(form), 0) => (&form.first, Binds::NONE),
            (InMonad(form), 1) => (&form.rest.as_ref()?.1, Binds::TERM),
            (Rec(group), _) => (
                group.parts.get(index)?,
                Binds::terms(group.names.len() as u32),
            ),
            (
                Apply(t, _)
                | Operate(_, t, _)
                | If(t, ..)
                | Bind { first: t, .. }
                | Let { value: t, .. },
                0,
            )
            | (Return(t) | Project(t, _) | Ascribe(t, ..) | TypeApply(t, ..), 0)
            | (Tag(_, t) | Case(t, _) | Fold(_, t, _) | Unfold(t) | Compare(_, _, t, _), 0)
            | (Apply(_, t) | Compare(_, _, _, t) | Operate(_, _, t) | If(_, t, _), 1)
            | (If(_, _, t), 2) => (t, Binds::NONE),
            _ => return None,
        })
    }

    /// The `u` of an application `t u`.
    pub fn argument(&self) -> Option<&Term> {
        match self {
            Kind::Apply(_, argument) => Some(argument),
            _ => None,
        }
    }

    pub fn children(&self) -> impl Iterator<Item = (&Term, Binds)> {
        (0..).map_while(|index| self.child(index))
    }

    #[inline]
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Term, Binds)) {
        self.children()
            .for_each(|(child, binds)| visit(child, binds));
    }

    /// The term variables that this form binds in its subterm number `index`, outermost first.
    pub fn bound_names(&self, index: usize) -> Vec<Name> {
        match (self, index) {
            (Kind::Lambda { name, .. }, 0)
            | (Kind::Bind { name, .. } | Kind::Let { name, .. }, 1) => vec![name.clone()],
            (Kind::Case(_, arms), 1..) => arms[index - 1].pattern.variables().cloned().collect(),
            (Kind::Rec(group), _) => group.names.to_vec(),
            (Kind::Handle(handler), 1..) => handler.clauses[index - 1].variables(),
            (Kind::InMonad(form), 1) => form.rest.iter().map(|(name, _)| name.clone()).collect(),
            _ => Vec::new(),
        }
    }

    /// The same for type variables.
    pub fn bound_type_names(&self, index: usize) -> &[Name] {
        match (self, index) {
            (Kind::TypeLambda { name, .. }, 0) => std::slice::from_ref(name),
            (Kind::Handle(handler), 1..) => &handler.clauses[index - 1].type_names,
            _ => &[],
        }
    }

    /// The global names that this form holds apart from its subterms: a handler's operations, or a monad's definitions.
    pub fn held_names(&self) -> Vec<&Term> {
        match self {
            Kind::Handle(handler) => handler
                .clauses
                .iter()
                .flat_map(|clause| &clause.operation)
                .collect(),
            Kind::InMonad(form) if form.rest.is_some() => vec![&form.monad.bind],
            Kind::InMonad(form) => vec![&form.monad.unit],
            _ => Vec::new(),
        }
    }

    /// The type that this form holds, if any.
    pub fn annotation(&self) -> Option<&Type> {
        use Kind::*;
        match self {
            Lambda { annotation: ty, .. } | TypeLambda { bound: ty, .. } => Some(ty),
            Ascribe(_, ty, _) | TypeApply(_, ty, _) | Fold(Some(ty), ..) | Compare(_, ty, ..) => {
                Some(ty)
            }
            Rec(group) => Some(&group.types),
            Handle(handler) => Some(&handler.result),
            InMonad(form) => Some(&form.types),
            _ => None,
        }
    }

    /// With another type, if one is given, and other subterms. If there are too few, the rest stay.
    pub fn with_parts(&self, ty: Option<Type>, children: impl IntoIterator<Item = Term>) -> Kind {
        let mut children = children.into_iter();
        self.map(
            |old| ty.unwrap_or_else(|| old.clone()),
            |old, _| children.next().unwrap_or_else(|| old.clone()),
        )
    }

    /// The same form, with `ty` applied to the type that it holds, and `term` to each subterm from left to right.
    #[inline]
    pub fn map(
        &self,
        ty: impl FnOnce(&Type) -> Type,
        mut term: impl FnMut(&Term, Binds) -> Term,
    ) -> Kind {
        use Kind::*;
        const NONE: Binds = Binds::NONE;
        match self {
            Var(_) | Constant(_) | Location(_) | Defined(_) | Literal(_) | Hole(_) => self.clone(),
            Compare(operator, at, left, right) => {
                Compare(*operator, ty(at), term(left, NONE), term(right, NONE))
            }
            Rec(group) => {
                let binds = Binds::terms(group.names.len() as u32);
                Rec(Box::new(Group {
                    names: group.names.clone(),
                    recursions: group.recursions.clone(),
                    types: ty(&group.types),
                    parts: group.parts.iter().map(|part| term(part, binds)).collect(),
                }))
            }
            Lambda {
                name,
                annotation,
                body,
            } => Lambda {
                name: name.clone(),
                annotation: ty(annotation),
                body: term(body, Binds::TERM),
            },
            Apply(function, argument) => Apply(term(function, NONE), term(argument, NONE)),
            Return(result) => Return(term(result, NONE)),
            Bind { name, first, rest } => Bind {
                name: name.clone(),
                first: term(first, NONE),
                rest: term(rest, Binds::TERM),
            },
            Record(fields) => Record(fields.map(|field| term(field, NONE))),
            Project(record, label) => Project(term(record, NONE), label.clone()),
            Operate(operator, left, right) => {
                Operate(*operator, term(left, NONE), term(right, NONE))
            }
            If(test, yes, no) => If(term(test, NONE), term(yes, NONE), term(no, NONE)),
            Let { name, value, body } => Let {
                name: name.clone(),
                value: term(value, NONE),
                body: term(body, Binds::TERM),
            },
            Ascribe(inner, target, written) => Ascribe(term(inner, NONE), ty(target), *written),
            TypeLambda { name, bound, body } => TypeLambda {
                name: name.clone(),
                bound: ty(bound),
                body: term(body, Binds::TYPE),
            },
            TypeApply(function, argument, written) => {
                TypeApply(term(function, NONE), ty(argument), *written)
            }
            Tag(tag, payload) => Tag(tag.clone(), term(payload, NONE)),
            Case(subject, arms) => {
                let subject = term(subject, NONE);
                let arm = |arm: &Arm| Arm {
                    body: term(&arm.body, Binds::terms(arm.pattern.variable_count())),
                    ..arm.clone()
                };
                Case(subject, arms.iter().map(arm).collect())
            }
            Fold(target, inner, written) => {
                Fold(target.as_ref().map(ty), term(inner, NONE), *written)
            }
            Unfold(inner) => Unfold(term(inner, NONE)),
            Handle(handler) => {
                let body = term(&handler.body, NONE);
                let clause = |clause: &Clause| Clause {
                    body: term(&clause.body, clause.binds()),
                    ..clause.clone()
                };
                let clauses = handler.clauses.iter().map(clause).collect();
                Handle(Box::new(Handler {
                    result: ty(&handler.result),
                    is_result_written: handler.is_result_written,
                    body,
                    clauses,
                }))
            }
            InMonad(form) => Kind::from(super::InMonad {
                monad: form.monad.clone(),
                types: ty(&form.types),
                first: term(&form.first, NONE),
                rest: form
                    .rest
                    .as_ref()
                    .map(|(name, rest)| (name.clone(), term(rest, Binds::TERM))),
            }),
        }
    }
}

impl Term {
    /// This form around other subterms. If there are too few, the rest stay.
    pub fn with_children(&self, children: impl IntoIterator<Item = Term>) -> Term {
        Term::at(self.span(), self.kind().with_parts(None, children))
    }

    /// What a run of applications of either sort begins with.
    pub fn head(&self) -> &Term {
        let mut head = self;
        while let Kind::Apply(function, _) | Kind::TypeApply(function, ..) = head.kind() {
            head = function;
        }
        head
    }

    /// What a run of applications of either sort begins with, and those applications, the innermost first.
    pub fn spine(&self) -> (&Term, Vec<&Term>) {
        let mut head = self;
        let mut calls = Vec::new();
        while let Kind::Apply(function, _) | Kind::TypeApply(function, ..) = head.kind() {
            calls.push(head);
            head = function;
        }
        calls.reverse();
        (head, calls)
    }

    /// The arguments of a run of applications, without the type arguments.
    pub fn arguments(&self) -> Vec<&Term> {
        let (_, calls) = self.spine();
        calls
            .into_iter()
            .filter_map(|call| call.kind().argument())
            .collect()
    }

    /// Visits subterms, each with the binders above it. `enter` says whether to go inside.
    pub fn walk(&self, mut enter: impl FnMut(&Term, Binds) -> bool) {
        let mut seen = FxHashSet::default();
        let mut waiting = vec![(self, Binds::NONE)];
        while let Some((term, depth)) = waiting.pop() {
            let key = (
                term.address(),
                if term.is_closed() { Binds::NONE } else { depth },
            );
            if (!term.is_worth_remembering() || seen.insert(key)) && enter(term, depth) {
                term.kind()
                    .for_each_child(|child, binds| waiting.push((child, depth + binds)));
            }
        }
    }

    /// Visits each subterm, also those of the definitions that it names. `enter` says whether to go inside.
    pub fn walk_with_definitions(&self, mut enter: impl FnMut(&Term) -> bool) {
        let mut seen = FxHashSet::default();
        let mut waiting = vec![self.clone()];
        while let Some(term) = waiting.pop() {
            term.walk(|part, _| {
                if !enter(part) {
                    return false;
                }
                if let Kind::Defined(definition) = part.kind()
                    && seen.insert(definition.group().as_ptr())
                {
                    waiting.extend(definition.group().iter().map(|member| member.body.clone()));
                }
                waiting.extend(part.kind().held_names().into_iter().cloned());
                true
            });
        }
    }

    /// Whether `test` holds of this term or of one inside it.
    pub fn any(&self, test: impl Fn(&Term) -> bool) -> bool {
        let mut found = false;
        self.walk(|term, _| {
            found = found || test(term);
            !found
        });
        found
    }
}
