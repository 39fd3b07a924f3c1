//! Declared monads, and the forms `[u]` and `let x <= t in u` when they are read in one.

use std::rc::Rc;

use super::{Alias, Kind, Term, Type, TypeKind, Written};
use crate::support::{Name, unused_name};

/// What `monad M S A = ... where {...}` has declared.
pub struct Monad {
    /// Its last parameter is the result.
    pub alias: Rc<Alias>,
    pub unit: Term,
    pub bind: Term,
}

impl Monad {
    /// `forall S A. A -> M S A`
    pub fn unit_type(alias: &Rc<Alias>) -> Type {
        let count = alias.parameters.len() as u32;
        let body = Type::arrow(
            Type::index(0),
            applied(alias, (0..count).rev().map(Type::index)),
        );
        quantified(&alias.parameters, body)
    }

    /// `forall S A B. M S A -> (A -> M S B) -> M S B`
    pub fn bind_type(alias: &Rc<Alias>) -> Type {
        // `B` has index 0, `A` has index 1, and the parameters `S` have those above.
        let s = (2..=alias.parameters.len() as u32).rev();
        let m_a = applied(alias, s.clone().chain([1]).map(Type::index));
        let m_b = applied(alias, s.chain([0]).map(Type::index));
        let continuation = Type::arrow(Type::index(1), m_b.clone());
        let body = Type::arrow(m_a, Type::arrow(continuation, m_b));
        let mut names = alias.parameters.clone();
        names.push(unused_name(&"B".into(), 0, |name| {
            alias.parameters.contains(name)
        }));
        quantified(&names, body)
    }

    /// The monad that has these two definitions. Its alias is read off the type of `unit`.
    pub fn of(unit: &Term, bind: &Term) -> Option<Monad> {
        let mut rest = &unit.global_type()?;
        while let TypeKind::Forall { body: inner, .. } | TypeKind::Arrow(_, inner) = rest.kind() {
            rest = inner;
        }
        let TypeKind::Alias { alias, .. } = rest.kind() else {
            return None;
        };
        Some(Monad {
            alias: alias.clone(),
            unit: unit.clone(),
            bind: bind.clone(),
        })
    }

    /// How many parameters it has besides the result.
    pub fn parameter_count(&self) -> usize {
        self.alias.parameters.len() - 1
    }

    /// `M parameters result`
    pub fn ty(&self, parameters: &[Type], result: &Type) -> Type {
        applied(&self.alias, parameters.iter().chain([result]).cloned())
    }

    /// `M.unit @S @A u`, for the `types` S and A.
    pub fn unit_call(&self, types: &[Type], u: Term) -> Term {
        instance(&self.unit, types).apply(u)
    }

    /// `M.bind @S @A @B m f`, for the `types` S, A and B.
    pub fn bind_call(&self, types: &[Type], m: Term, f: Term) -> Term {
        instance(&self.bind, types).apply(m).apply(f)
    }

    pub fn is_same(&self, other: &Monad) -> bool {
        self.bind.kind().outline() == other.bind.kind().outline()
    }
}

fn applied(alias: &Rc<Alias>, arguments: impl Iterator<Item = Type>) -> Type {
    Type::applied_alias(alias.clone(), arguments.collect())
}

fn quantified(names: &[Name], body: Type) -> Type {
    names.iter().rev().fold(body, |body, name| {
        Type::forall(name.clone(), Type::top(), body)
    })
}

fn instance(function: &Term, types: &[Type]) -> Term {
    types.iter().fold(function.clone(), |function, ty| {
        function.instance(ty.clone(), Written::Implied)
    })
}

/// `M.([first])`, or `M.(let x <= first in rest)`.
#[derive(Clone)]
pub struct InMonad {
    pub monad: Rc<Monad>,
    /// A tuple of the type arguments of its call. It is a gap, or has gaps, until the checker fills it in.
    pub types: Type,
    pub first: Term,
    /// For a `let`: its variable, and what follows.
    pub rest: Option<(Name, Term)>,
}

impl InMonad {
    /// The type arguments, as far as they are known.
    pub fn type_arguments(&self) -> &[Type] {
        match self.types.kind() {
            TypeKind::Record(types) => &types.items,
            _ => &[],
        }
    }

    /// ```text
    /// M.([u])                ──monad──>  M.unit u
    /// M.(let x <= t in u)    ──monad──>  M.bind t (\x: A. u)
    /// ```
    pub fn call(&self) -> Term {
        let types = self.type_arguments();
        let Some((x, u)) = &self.rest else {
            return self.monad.unit_call(types, self.first.clone());
        };
        let a = types
            .get(self.monad.parameter_count())
            .cloned()
            .unwrap_or_else(Type::omitted);
        self.monad.bind_call(
            types,
            self.first.clone(),
            Term::lambda(x.clone(), a, u.clone()),
        )
    }
}

impl From<InMonad> for Kind {
    fn from(form: InMonad) -> Kind {
        Kind::InMonad(Box::new(form))
    }
}
