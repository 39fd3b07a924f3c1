//! Schwinghammer's conversion semantics (sections 3 and 5), and its coherence (section 4).

mod bases;
mod coherence;
mod conversions;
mod measure;
mod rewriting;
mod terms;
mod trees;
mod variations;

use rustc_hash::FxHashMap;

pub use bases::declare_base_conversions;
pub use coherence::{Coherence, Rewrite, coherence};

use super::images::{Bounds, Images, takes_conversion};
use super::{CoercionError, Construct, Translated};
use crate::calculus::{Term, Type, TypeKind};
use crate::languages::Core;
use crate::support::Name;
use crate::typing::{Demand, Derivation, Problem, Rules, Stop, Subsumption, Typed};

/// How far conversions are simplified as they are built.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Simplification {
    /// As section 3 defines them.
    None,
    /// The conversions of the parts are applied.
    Beta,
    /// Also, a conversion from a type to itself is the identity.
    Full,
}

/// A variable of the target that is a conversion.
#[derive(Clone, Copy)]
struct ConversionVariable {
    level: u32,
    /// Whether it must be given itself first, in a recursion without `fix`.
    takes_itself: bool,
}

/// Translates derivations into terms that need no subsumption.
pub struct Converter<'a> {
    core: Core<'a>,
    simplification: Simplification,
    /// Whether a recursive conversion uses `fix` even at a type that is not pointed, as in the paper. That is ill
    /// typed here, but it has a normal form, which the self-application that is used otherwise has not.
    always_uses_fix: bool,
    images: Images<'a>,
    /// The number of the target's term binders around this place, and the level of each source variable.
    depth: u32,
    variables: Vec<u32>,
    /// Type variables, each with its conversion to its bound.
    to_bounds: Vec<(Type, Option<ConversionVariable>)>,
    /// The recursive conversions around this place, each with `A -> B` and its image.
    hypotheses: Vec<([Type; 2], ConversionVariable)>,
    /// By address: constants and definitions whose types the translation changes.
    globals: FxHashMap<usize, Term>,
}

impl<'a> Converter<'a> {
    /// One for terms over the names of `core`.
    pub fn new(core: Core<'a>, simplification: Simplification) -> Self {
        let images = Images::new(Bounds::AsConversions, core.meter);
        Converter {
            core,
            simplification,
            always_uses_fix: false,
            images,
            depth: 0,
            variables: Default::default(),
            to_bounds: Default::default(),
            hypotheses: Default::default(),
            globals: Default::default(),
        }
    }

    /// For translations that are only to be compared.
    fn for_equations(core: Core<'a>) -> Self {
        Converter {
            always_uses_fix: true,
            ..Converter::new(core, Simplification::Full)
        }
    }

    /// The translation of a checked term, at a type that it has.
    pub fn translate(&mut self, term: &Term, ty: &Type) -> Translated<Typed> {
        let translation = self.closed_term(term, ty)?;
        self.checked(&translation, ty)
    }

    /// The conversion for a derivation of a subtyping.
    pub fn convert(&mut self, by: &Derivation) -> Translated<Typed> {
        let conversion = self.conversion(by)?;
        self.checked(&conversion, &Type::arrow(by.source(), by.target()))
    }

    /// Checks, with subsumption off, that `translation` has the image of `ty`.
    fn checked(&mut self, translation: &Term, ty: &Type) -> Translated<Typed> {
        let rules = Rules {
            subsumption: Subsumption::Off,
            ..self.core.rules
        };
        let mut checker = Core { rules, ..self.core }.checker();
        let image = self.images.of(ty)?;
        let typed = checker.type_of(translation).and_then(|typed| {
            checker.require(&typed, &image, Demand::Query)?;
            Ok(typed)
        });
        typed.map_err(|error| match *error.problem {
            Problem::Stop(Stop::Halt(halt)) => halt.into(),
            Problem::NotStructural { .. } => {
                CoercionError::Outside(Construct::ConvertedRecursion, error.span)
            }
            _ => CoercionError::IllTyped("the translation needs subsumption"),
        })
    }

    /// Builds what stands under one more term binder.
    fn under(&mut self, body: impl FnOnce(&mut Self) -> Translated<Term>) -> Translated<Term> {
        self.depth += 1;
        let body = body(self)?;
        self.depth -= 1;
        Ok(body)
    }

    fn lambda(
        &mut self,
        name: &str,
        image: &Type,
        body: impl FnOnce(&mut Self) -> Translated<Term>,
    ) -> Translated<Term> {
        Ok(Term::lambda(
            name,
            self.images.close(image),
            self.under(body)?,
        ))
    }

    /// `/\X. \fromX: X -> A*. body`, for a variable `X <: A`. `body` is given the target's `X`.
    fn quantified(
        &mut self,
        variable: &Type,
        body: impl FnOnce(&mut Self, Type) -> Translated<Term>,
    ) -> Translated<Term> {
        let TypeKind::Free(source) = variable.kind() else {
            unreachable!("binders are opened to variables")
        };
        let outer = self.images.outer();
        let bound = self.images.of(&source.bound)?;
        let image = self.images.enter(variable)?;
        let to_bound = takes_conversion(&source.bound).then_some(ConversionVariable {
            level: self.depth,
            takes_itself: false,
        });
        self.to_bounds.push((variable.clone(), to_bound));
        let body = match to_bound {
            Some(_) => self.lambda(
                &format!("from{}", source.name),
                &Type::arrow(image.clone(), bound),
                |inner| body(inner, image),
            )?,
            None => body(self, image)?,
        };
        self.to_bounds.pop();
        self.images.leave(outer);
        Ok(Term::type_lambda(
            Name::clone(&source.name),
            Type::top(),
            body,
        ))
    }
}
