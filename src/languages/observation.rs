//! The type at each place of a phrase, in the terms of its language. An editor shows these.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::order::Order;
use super::{Core, Languages, objects};
use crate::calculus::print::Notation;
use crate::calculus::{Alias, Kind, Monad, Site, Term, Type, Written};
use crate::support::{Name, Span};
use crate::syntax::{Binding, Expr, Language, MonadDeclaration, Parameter};
use crate::typing::{Assumption, Problem, Resolver, Style, TypeError, TypeName, Typed};

/// A part of an entry that is checked on its own.
#[derive(Clone, Copy)]
pub enum Phrase<'a> {
    /// With the variables that are assumed for it, which only the core has.
    Term(&'a [Parameter], &'a Expr),
    Binding(&'a Binding),
    Monad(&'a MonadDeclaration),
}

/// What the checker found for one written term. Its types have gaps where errors hide them.
#[derive(Clone)]
pub struct Subterm {
    pub ty: Type,
    /// The type arguments that were inferred for it.
    pub arguments: Vec<Type>,
    /// Its type with those arguments, if `ty` is the type without them.
    pub instance: Option<Type>,
    /// The type that its place needs.
    pub used_at: Option<Type>,
}

/// The types in the phrases of one entry, by the bytes at which they start and end.
#[derive(Default)]
pub struct Observation {
    pub terms: FxHashMap<(usize, usize), Subterm>,
    /// By the start of each binder. The text stands before the type, and holds the quantifiers of an ML scheme.
    pub variables: FxHashMap<usize, (String, Type)>,
}

fn key(span: Span) -> (usize, usize) {
    (span.bytes().start, span.bytes().end)
}

impl Observation {
    /// What was found for the term that was written at exactly this place.
    pub fn term(&self, span: Span) -> Option<&Subterm> {
        self.terms.get(&key(span))
    }

    pub(super) fn term_mut(&mut self, span: Span) -> Option<&mut Subterm> {
        self.terms.get_mut(&key(span))
    }

    /// Sugar gives several terms one place. The first that is noted counts.
    pub(super) fn note_term(&mut self, span: Span, ty: &Type) {
        self.terms.entry(key(span)).or_insert_with(|| Subterm {
            ty: ty.clone(),
            arguments: Vec::new(),
            instance: None,
            used_at: None,
        });
    }

    pub(super) fn note_use(&mut self, span: Span, used_at: &Type) {
        if let Some(subterm) = self.term_mut(span) {
            subterm.used_at.get_or_insert_with(|| used_at.clone());
        }
    }

    pub(super) fn note_variable(&mut self, name: &Name, ty: &Type) {
        if name.span().is_known() {
            let start = name.span().bytes().start;
            self.variables.insert(start, (String::new(), ty.clone()));
        }
    }

    /// The error of a hole has its type, even if that is only partly known.
    fn note_hole(&mut self, error: &TypeError) {
        if let Problem::Hole { expected, .. } = &*error.problem {
            self.terms.remove(&key(error.span));
            self.note_term(error.span, &expected.clone().unwrap_or_else(Type::invalid));
        }
    }

    fn note_tree(&mut self, tree: &Typed) {
        for node in tree.nodes() {
            self.note_binders(node);
            let span = node.term.span();
            if !span.is_known() || is_wrapper(node) || self.term(span).is_some() {
                continue;
            }
            let mut written = node;
            let mut arguments = Vec::new();
            while let Kind::TypeApply(_, argument, Written::Implied) = written.term.kind()
                && let [function] = written.premises()
            {
                arguments.insert(0, written.context().open(argument));
                written = function;
            }
            let subterm = Subterm {
                ty: written.ty.clone(),
                instance: (!arguments.is_empty()).then(|| node.ty.clone()),
                arguments,
                used_at: node.used_at.clone(),
            };
            self.terms.insert(key(span), subterm);
        }
        for error in tree.errors() {
            self.note_hole(&error);
        }
    }

    /// Each definition is checked against the type that the monad gives it.
    fn note_monad(&mut self, declaration: &MonadDeclaration, core: Core) {
        let MonadDeclaration {
            name,
            parameters,
            body,
            definitions,
        } = declaration;
        let Ok(body) = core.ty(parameters, body) else {
            return;
        };
        let alias = Rc::new(Alias {
            name: name.item.clone(),
            parameters: parameters.iter().map(|each| each.item.clone()).collect(),
            body,
        });
        let mut scope = core.scope.clone();
        scope.declare_type(name.item.clone(), TypeName::Alias(alias.clone()), name.span);
        for (method, ty) in [
            ("unit", Monad::unit_type(&alias)),
            ("bind", Monad::bind_type(&alias)),
        ] {
            let all = definitions.iter().flat_map(Binding::group);
            for binding in all.filter(|binding| binding.name.item.as_str() == method) {
                let (term, _) = Resolver::new(&scope, core.meter).recovering(|resolver| {
                    resolver.monad_definition(&name.item, method.into(), binding, &ty)
                });
                self.note_tree(&core.checker().in_detail().tree(&term, Some(&ty)));
            }
            scope.declare(method.into(), Term::opaque(method.into(), ty), Span::NONE);
        }
    }

    /// A premise assumes what its rule binds.
    fn note_binders(&mut self, node: &Typed) {
        let outer = node.context().0.len();
        for premise in node.premises() {
            let context = premise.context().0;
            for assumption in context.iter().take(context.len().saturating_sub(outer)) {
                if let Assumption::Term(name, ty) = assumption {
                    self.note_variable(name, ty);
                }
            }
        }
    }
}

/// Whether sugar has put this node around the term that was written at its place.
fn is_wrapper(node: &Typed) -> bool {
    let span = node.term.span();
    let shares_place = node
        .premises()
        .last()
        .is_some_and(|inner| inner.term.span() == span);
    shares_place
        && match node.term.kind() {
            Kind::Ascribe(..) => true,
            Kind::Case(_, arms) => arms.iter().all(|arm| arm.site == Site::Parameter),
            // The handler of a `try` becomes a function of a name that stands before it.
            Kind::Lambda { name, .. } => {
                name.span().is_known() && name.span().bytes().start < span.bytes().start
            }
            _ => false,
        }
}

impl Languages {
    /// Checks the phrases again, going on after errors, and keeps every type.
    pub fn observe(&self, phrases: &[Phrase], core: Core, notation: &Notation) -> Observation {
        let mut observation = Observation::default();
        for phrase in phrases {
            match (core.language, *phrase) {
                (Language::Objects, _) => {
                    observation = objects::observe(*phrase, core, observation)
                }
                (Language::Ml, _) => {
                    self.classes
                        .observe(*phrase, core, notation, &mut observation)
                }
                (_, Phrase::Term(context, written)) => {
                    observation.note_tree(&self.tree(core, |resolver| {
                        resolver.function(context, Span::NONE, &|inner| inner.term(written))
                    }))
                }
                (_, Phrase::Binding(binding)) => observation.note_tree(
                    &self.tree(core, |resolver| resolver.binding(binding, Written::Implied)),
                ),
                (_, Phrase::Monad(declaration)) => observation.note_monad(declaration, core),
            }
        }
        observation
    }

    fn tree(
        &self,
        core: Core,
        resolve: impl FnOnce(&mut Resolver) -> Result<Term, TypeError>,
    ) -> Typed {
        let (term, style) = match Order::of(core.language) {
            Some(order) => (self.direct.resolved(order, core, resolve).0, Style::Direct),
            None => (core.resolver().recovering(resolve).0, Style::Monadic),
        };
        core.checker().in_style(style).in_detail().tree(&term, None)
    }
}
