//! Languages that translate into the core. They share its type names, and each of their definitions
//! is also a core definition, of the translation.

mod direct;
mod error;
mod forcing;
mod lets;
mod ml;
mod objects;
mod observation;
mod order;
mod outline;
mod table;
mod target;

pub use error::{Clash, LanguageError, SourceProblem};
pub use ml::{Classes, SchemeCoherence};
pub use objects::derive_object;
pub use observation::{Observation, Phrase, Subterm};
pub use outline::{Outline, OutlineLine};
pub use target::Core;

use crate::calculus::print::{Notation, Text};
use crate::calculus::{Term, Type};
use crate::support::Name;
use crate::syntax::{Binding, Expr, Language, TypeExpr, Word};
use crate::typing::{Scope, Warning};
use direct::Direct;
use order::Order;

type Translated<T = Term> = Result<T, LanguageError>;

/// Whether a term is translated to be looked at or to be run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Show,
    Run,
}

/// A term of some language, in the core.
pub struct Translation {
    /// It has not been checked in the core yet.
    pub term: Term,
    /// In the language's own terms.
    pub ty: Text,
    /// From the language's checker. If that gives none, the core's are to be shown.
    pub warnings: Option<Vec<Warning>>,
}

/// What a `def` gives the core: a term for each of its names.
pub struct Definitions {
    pub terms: Vec<Term>,
    pub warnings: Vec<Warning>,
}

/// What the languages remember beside the core's scope. Its methods are not for the core itself.
#[derive(Clone, Default)]
pub struct Languages {
    direct: Direct,
    pub classes: Classes,
}

impl Languages {
    /// The prelude has just been loaded into `scope`.
    pub fn note_prelude(&mut self, scope: &Scope) {
        self.direct.note_prelude(scope);
    }

    /// Checks a term of the current language, and translates it.
    pub fn translate(
        &self,
        written: &Expr,
        purpose: Purpose,
        core: Core,
        notation: &Notation,
    ) -> Translated<Translation> {
        let ((term, ty), warnings) = match Order::of(core.language) {
            Some(order) => self.direct.translate(written, order, core)?,
            None if core.language == Language::Objects => {
                (objects::translate(written, core)?, Vec::new())
            }
            None => {
                let (term, ty) = self.classes.translate(written, purpose, core, notation)?;
                return Ok(Translation {
                    term,
                    ty,
                    warnings: None,
                });
            }
        };
        Ok(Translation {
            term,
            ty: core.notation(notation).ty(&ty),
            warnings: Some(warnings),
        })
    }

    /// The same for a `def`.
    pub fn define(&mut self, binding: &Binding, core: Core) -> Translated<Definitions> {
        match Order::of(core.language) {
            Some(order) => self.direct.define(binding, order, core),
            None if core.language == Language::Objects => Ok(Definitions {
                terms: vec![objects::define(binding, core)?],
                warnings: Vec::new(),
            }),
            None => self.classes.define(binding, core),
        }
    }

    /// For a binding that has failed: the types that later entries are to take its names at, as far as they are known.
    pub fn declared_types(&self, binding: &Binding, core: Core) -> Vec<Type> {
        match Order::of(core.language) {
            Some(order) => self.direct.declared_types(binding, order, core),
            None if core.language == Language::Objects => {
                Vec::from_iter(binding.result.as_ref().and_then(|ty| core.ty(&[], ty).ok()))
            }
            None => self.classes.declared_types(binding, core),
        }
    }

    /// Gives `name` the meaning that it has in `other`.
    pub fn adopt(&mut self, name: &Name, other: &Languages) {
        self.direct.adopt(name, &other.direct);
    }

    /// Declares `const name : written`, and gives the core's constant for it.
    pub fn declare_constant(&mut self, name: &Word, written: &TypeExpr, core: Core) -> Translated {
        let ty = match core.language {
            Language::Ml => self.classes.scheme(written, core)?,
            _ => core.ty(&[], written)?,
        };
        Ok(match Order::of(core.language) {
            Some(order) => self.direct.declare_constant(name, &ty, order),
            None => Term::opaque(name.item.clone(), ty),
        })
    }

    /// The core has named `value`, the result of running the translation of `written`.
    pub fn declare_result(
        &mut self,
        name: &Word,
        written: &Expr,
        value: &Term,
        core: Core,
    ) -> Translated<()> {
        match Order::of(core.language) {
            Some(order) => self
                .direct
                .declare_result(name, written, value, order, core),
            None => Ok(()),
        }
    }

    /// The type of one of the core's names in the language's own terms, if the language can use it.
    pub fn type_of_name(&self, name: &Name, core: Core, notation: &Notation) -> Option<Text> {
        let ty = core.scope.terms.get(name)?.item().global_type()?;
        let ty = match Order::of(core.language) {
            Some(order) => self.direct.type_of_name(name, order, core)?,
            None if core.language == Language::Ml => {
                return self.classes.describe(&ty, core, notation);
            }
            None if core.language == Language::Objects => objects::imported(&ty)?.clone(),
            None => ty,
        };
        Some(core.notation(notation).ty(&ty))
    }
}

/// For making the name of a term from that of a type or a class.
pub fn with_lower_initial(name: &str) -> String {
    let mut letters = name.chars();
    match letters.next() {
        Some(initial) => initial.to_lowercase().chain(letters).collect(),
        None => String::new(),
    }
}
