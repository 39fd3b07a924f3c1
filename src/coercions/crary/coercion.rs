//! The coercions of Crary's calculus (Figures 7 and 11), with substitution. All variables are de Bruijn indices.

use std::rc::Rc;

use crate::calculus::{Binds, Fields, Type};
use crate::support::{Name, deep};

/// A static coercion. Its parts may be shared.
#[derive(Clone)]
pub struct Coercion(Rc<DeepDrop<Form>>);

#[derive(Clone)]
pub enum Form {
    Id,
    /// `c o d`, in which `d` is applied first.
    Compose(Coercion, Coercion),
    Arrow(Coercion, Coercion),
    Record(Fields<Coercion>),
    Forall(Name, Coercion),
    Pair(Coercion, Coercion),
    /// `c & d`, short for `<c o pi1, d o pi2>`.
    Both(Coercion, Coercion),
    /// `pi1` is number 0, and `pi2` number 1. The type is the intersection that is taken apart.
    Project(usize, Type),
    Top(Type),
    /// The quantified type, and its argument.
    App(Type, Type),
    Gen,
    Fold(Type),
    Unfold(Type),
    Variable(u32),
    /// Binds two type variables, and a coercion from the outer to the inner.
    Rec(Name, Coercion),
    /// Likewise, and then the coercion back. The parts go forth and back.
    IsoRec(Name, Coercion, Coercion),

    // For our other type formers.
    Monad(Coercion),
    Variant(Fields<Coercion>),
    /// For what is read, and for what is written.
    Ref(Coercion, Coercion),
    /// To fewer fields, to more tags, to a larger base type, or from `Bot`.
    Include(Type, Type),
}

/// Dropped without overflowing the stack.
pub struct DeepDrop<T>(Option<T>);

impl<T> DeepDrop<T> {
    pub fn new(node: T) -> Self {
        DeepDrop(Some(node))
    }

    pub fn get(&self) -> &T {
        self.0
            .as_ref()
            .expect("a node is emptied only as it is dropped")
    }
}

impl<T> Drop for DeepDrop<T> {
    fn drop(&mut self) {
        deep(|| self.0 = None);
    }
}

impl From<Form> for Coercion {
    fn from(form: Form) -> Coercion {
        Coercion(Rc::new(DeepDrop::new(form)))
    }
}

/// What to put for loose indices, as seen from outside. In a coercion, `Binds::terms` counts coercion variables.
pub struct Substitution<'a, T> {
    pub variables: &'a dyn Fn(u32) -> T,
    pub types: &'a dyn Fn(u32) -> Type,
}

impl Coercion {
    pub fn form(&self) -> &Form {
        self.0.get()
    }

    pub fn variable(index: u32) -> Coercion {
        Form::Variable(index).into()
    }

    pub fn is_identity(&self) -> bool {
        matches!(self.form(), Form::Id)
    }

    /// `self o first`
    pub fn after(self, first: Coercion) -> Coercion {
        match (self.form(), first.form()) {
            (Form::Id, _) => first,
            (_, Form::Id) => self,
            _ => Form::Compose(self, first).into(),
        }
    }

    pub fn shifted(&self, by: Binds) -> Coercion {
        if by == Binds::NONE {
            return self.clone();
        }
        let substitution = Substitution {
            variables: &|index| Coercion::variable(index + by.terms),
            types: &|index| Type::index(index + by.types),
        };
        self.substitute(&substitution, Binds::NONE)
    }

    pub fn substitute(&self, with: &Substitution<Coercion>, depth: Binds) -> Coercion {
        let ty = |ty: &Type| ty.replace_loose(depth.types, with.types);
        let under = |part: &Coercion, terms, types| {
            deep(|| part.substitute(with, depth + Binds { terms, types }))
        };
        let part = |part: &Coercion| under(part, 0, 0);
        Coercion::from(match self.form() {
            Form::Variable(index) if *index >= depth.terms => {
                let replacement = (with.variables)(index - depth.terms);
                match replacement.form() {
                    Form::Variable(index) => Form::Variable(index + depth.terms),
                    _ => return replacement.shifted(depth),
                }
            }
            Form::Id | Form::Gen | Form::Variable(_) => return self.clone(),
            Form::Compose(c, d) => Form::Compose(part(c), part(d)),
            Form::Arrow(c, d) => Form::Arrow(part(c), part(d)),
            Form::Pair(c, d) => Form::Pair(part(c), part(d)),
            Form::Both(c, d) => Form::Both(part(c), part(d)),
            Form::Ref(c, d) => Form::Ref(part(c), part(d)),
            Form::Monad(c) => Form::Monad(part(c)),
            Form::Record(fields) => Form::Record(fields.map(part)),
            Form::Variant(tags) => Form::Variant(tags.map(part)),
            Form::Forall(name, c) => Form::Forall(name.clone(), under(c, 0, 1)),
            Form::Rec(name, c) => Form::Rec(name.clone(), under(c, 1, 2)),
            Form::IsoRec(name, c, d) => Form::IsoRec(name.clone(), under(c, 2, 2), under(d, 2, 2)),
            Form::Project(side, both) => Form::Project(*side, ty(both)),
            Form::Top(from) => Form::Top(ty(from)),
            Form::Fold(mu) => Form::Fold(ty(mu)),
            Form::Unfold(mu) => Form::Unfold(ty(mu)),
            Form::App(forall, argument) => Form::App(ty(forall), ty(argument)),
            Form::Include(from, to) => Form::Include(ty(from), ty(to)),
        })
    }
}

/// Those of `fields` whose labels `model` has.
pub fn restricted<T: Clone, U>(fields: &Fields<T>, model: &Fields<U>) -> Fields<T> {
    model.holding(
        model
            .names()
            .iter()
            .filter_map(|label| fields.get(label).cloned())
            .collect(),
    )
}
