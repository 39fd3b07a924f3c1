//! Short ways to build terms, for the translations.

use std::rc::Rc;

use super::{
    Constant, Defined, Definition, Fields, Kind, Meaning, Recursion, Term, Type, TypeKind, Written,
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

    /// The type of a constant, a definition or a literal.
    pub fn global_type(&self) -> Option<Type> {
        match self.kind() {
            Kind::Constant(constant) => Some(constant.ty.clone()),
            Kind::Defined(definition) => Some(definition.ty.clone()),
            _ => self.as_literal().map(|literal| literal.primitive().into()),
        }
    }

    /// A name for the closed term `self`. If `is_recursive` and it is a `fix` or a function of a `let rec`, the
    /// name takes the place of that.
    pub fn defined(self, name: Name, ty: Type, is_recursive: bool) -> Term {
        if let Kind::Rec(group) = self.kind()
            && let Some((number, _)) = group.selected().filter(|_| is_recursive)
        {
            return group.definitions().swap_remove(number);
        }
        let (body, recursion) = match self.as_fix().map(|(_, function)| function.kind()) {
            Some(Kind::Lambda { body, .. }) if is_recursive => (body.clone(), Some(Recursion::Fix)),
            _ => (self, None),
        };
        Defined::all(Rc::new([Definition {
            name,
            ty,
            body,
            recursion,
        }]))
        .remove(0)
    }
}

impl Type {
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

    /// Whether a declared type or an alias with this name is written in it.
    pub fn mentions_declared(&self, name: &Name) -> bool {
        let mut found = false;
        self.walk(|part, _| {
            found |= match part.kind() {
                TypeKind::Base(base) => base.name == *name,
                TypeKind::Alias { alias, .. } => alias.name == *name,
                _ => false,
            };
            !found
        });
        found
    }

    /// `A`, if this is `T A`.
    pub fn result(&self) -> Option<&Type> {
        if let TypeKind::Monad(result) = self.shape() {
            Some(result)
        } else {
            None
        }
    }
}
