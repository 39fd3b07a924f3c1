//! The state of reading a value back as a term, which `read_back.rs` and `neutral.rs` share.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::evaluation::Evaluator;
use super::values::{Form, NoNormalForm, Normalised, Value};
use crate::calculus::{Term, Type, TypeKind};
use crate::reasoning::any_part_among;
use crate::typing::{RecursiveTypes, Subsumption, Subtyping};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Every eta rule is applied as an expansion, and all terms of type `Top` or `{}` are `{}`. Equal
    /// terms then have the same form.
    Long,
    /// Every eta rule is applied as a contraction. This is for reading.
    Short,
}

pub struct Reader<'s, 'a> {
    pub evaluator: Evaluator<'a>,
    pub subtyping: &'s mut Subtyping<'a>,
    pub shape: Shape,
    /// The number of term binders around this place.
    pub terms: u32,
    /// The levels of the type variables that have been opened on the way here. Lower ones are free in the term.
    pub types: Range<u32>,
    /// The type of each neutral term that has been read, by address. An eta rule must keep the type.
    pub neutral_types: FxHashMap<usize, (Term, Type)>,
    /// How many more branches on unknown values may nest. A recursion without `fix` would unfold them for ever.
    pub branches_left: u32,
    /// Subterms that some equation, which normalisation does not use, could rewrite. By address.
    pub doubtful: FxHashMap<usize, Term>,
    /// Whether an effect's own laws, an empty type or parametricity might make different forms equal.
    pub has_unused_laws: bool,
}

/// The type that a value is read at, if one is known.
pub type Expected<'t> = Option<&'t Type>;

impl<'s, 'a> Reader<'s, 'a> {
    /// The terms to be read may mention the type variables below `level`.
    pub fn new(subtyping: &'s mut Subtyping<'a>, shape: Shape, level: u32) -> Self {
        let mut evaluator = Evaluator::new(
            subtyping.meter,
            subtyping.rules.recursion == RecursiveTypes::Equi,
        );
        evaluator.keeps_coercions =
            shape == Shape::Short && subtyping.rules.subsumption == Subsumption::Off;
        Reader {
            evaluator,
            subtyping,
            shape,
            terms: 0,
            types: level..level,
            neutral_types: FxHashMap::default(),
            branches_left: 0,
            doubtful: FxHashMap::default(),
            has_unused_laws: false,
        }
    }

    pub fn subsumes(&self) -> bool {
        self.subtyping.rules.subsumption == Subsumption::On
    }

    /// Without subsumption, it takes an `as` to put a tag in its variant or to use a term of an empty type.
    pub fn raised(&self, term: Term, ty: &Type) -> Term {
        if self.subsumes() || self.shape == Shape::Long {
            term
        } else {
            term.ascribed(self.close(ty))
        }
    }

    /// The type of a neutral term that has just been read, if that is known.
    pub fn type_of(&mut self, neutral: &Term) -> Option<Type> {
        let (_, ty) = self.neutral_types.get(&neutral.address())?;
        self.subtyping.expose(ty).ok()
    }

    pub fn has_type(&mut self, neutral: &Term, wanted: &Type) -> bool {
        self.type_of(neutral)
            .is_some_and(|found| self.subtyping.holds(&found, wanted).unwrap_or(false))
    }

    /// Notes that an equation which normalisation does not use might rewrite this term.
    pub fn doubt(&mut self, term: Term) -> Term {
        self.doubtful.insert(term.address(), term.clone());
        term
    }

    /// A type as it is written in a term at this place.
    pub fn close(&self, ty: &Type) -> Type {
        ty.close(self.types.clone())
    }

    /// Reads what stands under one more binder. `body` is given the binder's variable.
    pub fn under(
        &mut self,
        ty: Expected,
        body: impl FnOnce(&mut Self, Value) -> Normalised<Term>,
    ) -> Normalised<Term> {
        if self.terms as usize >= Evaluator::MOST_NESTED_CALLS * 10 {
            return Err(NoNormalForm::Diverges);
        }
        self.has_unused_laws |= self.shape == Shape::Long && !ty.is_some_and(has_enough_values);
        let variable = Form::Variable {
            level: self.terms,
            ty: ty.cloned(),
        };
        self.terms += 1;
        let body = body(self, variable.into());
        self.terms -= 1;
        body
    }

    /// Without subsumption nothing takes a term of type `Bot` apart. The type is empty, so the term itself can
    /// stand for whatever is made of it.
    pub fn is_absurd(&self, ty: Expected) -> bool {
        !self.subsumes() && matches!(ty.map(Type::shape), Some(TypeKind::Bot))
    }

    /// Such a term, in a place of the type `ty`.
    pub fn absurdity(&mut self, term: Term, ty: Expected) -> Term {
        let term = self.doubt(term);
        match ty {
            Some(ty) => self.raised(term, ty),
            None => term,
        }
    }

    pub fn is_equi_recursive(&self) -> bool {
        self.subtyping.rules.recursion == RecursiveTypes::Equi
    }
}

/// Whether a variable of this type can stand for enough values that different forms really differ. It cannot if
/// part of the type may be empty, or is polymorphic, or is a cell.
pub fn has_enough_values(ty: &Type) -> bool {
    !any_part_among(ty, |part, waiting| {
        part.for_each_child(|child, _| waiting.push(child));
        match part {
            TypeKind::Variant(tags) => tags.is_empty(),
            TypeKind::Bot | TypeKind::Forall { .. } | TypeKind::Mu { .. } | TypeKind::Ref(_) => {
                true
            }
            TypeKind::Free(variable) => {
                waiting.push(&variable.bound);
                false
            }
            _ => false,
        }
    })
}
