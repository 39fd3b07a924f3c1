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

pub use error::{Clash, LanguageError, SourceProblem};
pub use ml::{Classes, SchemeCoherence};
pub use objects::derive_object;
pub use observation::{Observation, Phrase, Subterm};
pub use outline::{Outline, OutlineLine};

use crate::calculus::print::{Notation, Text};
use crate::calculus::{EffectSet, Term, Type, TypeKind};
use crate::support::{Meter, Name, Span};
use crate::syntax::{Binding, Expr, Language, TypeExpr, Word};
use crate::typing::{
    Checker, Demand, Problem, Resolver, Rules, Scope, Subtyping, TypeError, Warning,
};
use direct::Direct;
use order::Order;

type Translated<T = Term> = Result<T, LanguageError>;

/// The core that a language translates into.
#[derive(Clone, Copy)]
pub struct Core<'a> {
    pub language: Language,
    pub scope: &'a Scope,
    pub effects: EffectSet,
    pub rules: Rules,
    pub meter: &'a Meter,
}

impl<'a> Core<'a> {
    /// Resolves names as the language does.
    pub fn resolver(self) -> Resolver<'a> {
        let mut resolver = Resolver::new(self.scope, self.meter);
        resolver.language = self.language;
        resolver
    }

    /// Subtyping under the session's rules.
    pub fn subtyping(self) -> Subtyping<'a> {
        Subtyping::new(self.rules, &self.scope.bases, self.meter)
    }

    /// The core's checker, under the session's rules and effects.
    pub fn checker(self) -> Checker<'a> {
        Checker::new(self.subtyping(), self.effects)
    }

    fn built_in(self, name: &str, span: Span) -> Result<Term, TypeError> {
        self.resolver().built_in(name, span)
    }

    /// Checks that a translation has the translated type, and names it.
    fn define(
        self,
        name: &Name,
        term: &Term,
        ty: Type,
        is_recursive: bool,
    ) -> Result<Term, TypeError> {
        let mut checker = self.checker();
        let typed = checker.type_of(term)?;
        checker.require(&typed, &ty, Demand::ResultType)?;
        if typed.term.has_gap() {
            return Err(Problem::UsesFailed.unplaced());
        }
        Ok(typed.term.defined(name.clone(), ty, is_recursive))
    }

    /// A type of the language, as the core's subtyping sees it.
    pub fn ty(self, parameters: &[Word], written: &TypeExpr) -> Result<Type, TypeError> {
        let ty = self.resolver().under_types(parameters, written)?;
        if ty.has_gap() {
            return Err(Problem::UsesFailed.unplaced());
        }
        self.admit(&ty, written.span).map(|()| ty)
    }

    /// Refuses a type with a former that the language lacks.
    fn admit(self, ty: &Type, span: Span) -> Result<(), TypeError> {
        let foreign = match self.language {
            Language::Core | Language::Ml => None,
            Language::Objects => objects::foreign_part(ty),
            Language::ByValue | Language::ByName => {
                order::mentions_monad(ty).then_some("the type `T`")
            }
        };
        foreign.map_or(Ok(()), |form| Err(self.foreign(form, span)))
    }

    fn foreign(self, form: &'static str, span: Span) -> TypeError {
        self.resolver().foreign(form, span)
    }

    /// The type that the translation of a term of type `ty` has.
    pub fn type_of_translation(self, ty: &Type) -> Type {
        match Order::of(self.language) {
            Some(order) => Type::monad(order.ty(ty)),
            None if self.language == Language::Objects => Type::monad(ty.clone()),
            None => ty.clone(),
        }
    }

    /// The core's type for a declared operation. In direct style, that has a `T` on its last result alone.
    pub fn type_of_operation(self, ty: &Type) -> Type {
        let Some(order) = Order::of(self.language) else {
            return ty.clone();
        };
        let rest = |rest| crate::support::deep(|| self.type_of_operation(rest));
        match ty.shape() {
            TypeKind::Forall { name, bound, body } => {
                Type::forall(name.clone(), order.ty(bound), rest(body))
            }
            TypeKind::Arrow(parameter, result) => Type::arrow(order.ty(parameter), rest(result)),
            _ => Type::monad(order.ty(ty)),
        }
    }

    /// A join or a meet that the core found, as a type of the language.
    pub fn tidy(self, ty: Type) -> Type {
        if self.language == Language::Objects {
            objects::tidy(&ty)
        } else {
            ty
        }
    }

    /// The notation in which the language's types are printed.
    pub fn notation(self, notation: &Notation) -> Notation {
        Notation {
            objects: self.language == Language::Objects,
            ..notation.clone()
        }
    }
}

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

    /// Gives the core's constant.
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
        Order::of(core.language).map_or(Ok(()), |order| {
            self.direct
                .declare_result(name, written, value, order, core)
        })
    }

    /// The type of one of the core's names in the language's own terms, if the language can use it.
    pub fn type_of_name(&self, name: &Name, core: Core, notation: &Notation) -> Option<Text> {
        let ty = core.scope.terms.get(name)?.item.global_type()?;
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

/// The first part of `ty` that `visit` picks. It sees each part once, and lists those to see next.
fn find_part(ty: &Type, mut visit: impl FnMut(&TypeKind, &mut Vec<Type>) -> bool) -> Option<Type> {
    let mut seen = rustc_hash::FxHashSet::default();
    let mut waiting = vec![ty.clone()];
    while let Some(part) = waiting.pop() {
        if seen.insert(part.fingerprint()) && visit(part.shape(), &mut waiting) {
            return Some(part);
        }
    }
    None
}
