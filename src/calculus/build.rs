//! Short ways to build terms and types.

use std::rc::Rc;

use super::{
    Alias, Constant, Fields, Gap, Kind, Meaning, Term, Type, TypeKind, TypeVariable, Written,
};
use crate::support::{Name, Span};

impl Term {
    pub fn var(index: u32) -> Term {
        Term::new(Kind::Var(index))
    }

    /// The variable of the binder that has `level` binders around it, seen from under `depth` binders.
    pub fn level(level: u32, depth: u32) -> Term {
        Term::var(depth - 1 - level)
    }

    /// A constant that has no rule.
    pub fn opaque(name: Name, ty: Type) -> Term {
        Term::new(Kind::Constant(Rc::new(Constant {
            name,
            ty,
            meaning: Meaning::Declared,
        })))
    }

    pub fn unit() -> Term {
        Term::new(Kind::Record(Fields::default()))
    }

    pub fn tuple(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::new(Kind::Record(Fields::tuple(parts)))
    }

    pub fn lambda(name: impl Into<Name>, annotation: Type, body: Term) -> Term {
        Term::new(Kind::Lambda {
            name: name.into(),
            annotation,
            body,
        })
    }

    pub fn type_lambda(name: impl Into<Name>, bound: Type, body: Term) -> Term {
        Term::new(Kind::TypeLambda {
            name: name.into(),
            bound,
            body,
        })
    }

    pub fn bind(name: impl Into<Name>, first: Term, rest: Term) -> Term {
        Term::new(Kind::Bind {
            name: name.into(),
            first,
            rest,
        })
    }

    pub fn apply(self, argument: Term) -> Term {
        Term::new(Kind::Apply(self, argument))
    }

    pub fn instance(self, argument: Type, written: Written) -> Term {
        Term::new(Kind::TypeApply(self, argument, written))
    }

    /// `[self]`
    pub fn returned(self) -> Term {
        Term::new(Kind::Return(self))
    }

    pub fn project(self, label: impl Into<Name>) -> Term {
        Term::new(Kind::Project(self, label.into()))
    }

    pub fn tagged(self, tag: impl Into<Name>) -> Term {
        Term::new(Kind::Tag(tag.into(), self))
    }

    pub fn folded(self, ty: Type) -> Term {
        Term::new(Kind::Fold(Some(ty), self, Written::Explicit))
    }

    /// The `fold` around the `Nil` or the `Cons` of a list that is written with brackets or `::`.
    pub fn list_cell(ty: Option<Type>, tagged: Term) -> Term {
        Term::at(tagged.span(), Kind::Fold(ty, tagged, Written::Implied))
    }

    pub fn ascribed(self, ty: Type) -> Term {
        Term::new(Kind::Ascribe(self, ty, Written::Explicit))
    }

    /// This term, standing for the text at `span`.
    pub fn spanning(&self, span: Span) -> Term {
        Term::at(span, self.kind().clone())
    }
}

impl Type {
    pub fn top() -> Type {
        Type::new(TypeKind::Top)
    }

    pub fn bot() -> Type {
        Type::new(TypeKind::Bot)
    }

    pub fn omitted() -> Type {
        Type::new(TypeKind::Gap(Gap::Omitted))
    }

    pub fn invalid() -> Type {
        Type::new(TypeKind::Gap(Gap::Invalid))
    }

    pub fn unit() -> Type {
        Type::new(TypeKind::Record(Fields::default()))
    }

    pub fn arrow(from: Type, to: Type) -> Type {
        Type::new(TypeKind::Arrow(from, to))
    }

    pub fn monad(result: Type) -> Type {
        Type::new(TypeKind::Monad(result))
    }

    pub fn variable(name: &Name, level: u32, bound: Type) -> Type {
        Type::new(TypeKind::Free(Rc::new(TypeVariable {
            name: name.clone(),
            level,
            bound,
        })))
    }

    /// An alias with its arguments.
    pub fn applied_alias(alias: Rc<Alias>, arguments: Vec<Type>) -> Type {
        Type::new(TypeKind::Alias { alias, arguments })
    }

    /// `List A`, the type of list literals.
    pub fn list(element: Type) -> Type {
        Type::applied_alias(Alias::list(), vec![element])
    }

    /// `Option A`
    pub fn option(element: Type) -> Type {
        let body = variant([("None", Type::unit()), ("Some", Type::index(0))]);
        Type::applied_alias(Alias::of_one_parameter("Option", body), vec![element])
    }

    pub fn index(index: u32) -> Type {
        Type::new(TypeKind::Bound(index))
    }

    pub fn tuple(parts: impl IntoIterator<Item = Type>) -> Type {
        Type::new(TypeKind::Record(Fields::tuple(parts)))
    }

    pub fn reference(contents: Type) -> Type {
        Type::new(TypeKind::Ref(contents))
    }

    pub fn forall(name: impl Into<Name>, bound: Type, body: Type) -> Type {
        Type::new(TypeKind::Forall {
            name: name.into(),
            bound,
            body,
        })
    }

    pub fn both(left: Type, right: Type) -> Type {
        Type::new(TypeKind::Both(left, right))
    }

    pub fn mu(name: impl Into<Name>, body: Type) -> Type {
        Type::new(TypeKind::Mu {
            name: name.into(),
            body,
        })
    }

    /// `T result`, for a type that is below that. If it is a `T` already, it keeps the way in which it is written.
    pub fn as_computation_of(&self, result: Type) -> Type {
        if self.result().is_some() {
            self.clone()
        } else {
            Type::monad(result)
        }
    }
}

impl Alias {
    /// `type List A = mu L. <Nil | Cons: A * L>`
    pub fn list() -> Rc<Alias> {
        let pair = Type::tuple([Type::index(1), Type::index(0)]);
        let cell = variant([("Nil", Type::unit()), ("Cons", pair)]);
        Alias::of_one_parameter("List", Type::mu("L", cell))
    }

    fn of_one_parameter(name: &str, body: Type) -> Rc<Alias> {
        Rc::new(Alias {
            name: name.into(),
            parameters: vec!["A".into()],
            body,
        })
    }
}

fn variant(tags: [(&str, Type); 2]) -> Type {
    let tags = tags.into_iter().map(|(tag, payload)| (tag.into(), payload));
    Type::new(TypeKind::Variant(tags.collect()))
}
