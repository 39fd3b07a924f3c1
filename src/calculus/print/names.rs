//! Choosing names for binders: the written one, primed only where it would capture.

use rustc_hash::FxHashSet;

use crate::calculus::{Kind, Literal, Term, Type, TypeKind, Variable};
use crate::support::{Binders, Name, unused_name};

/// The binders of one sort around the place being printed.
#[derive(Default)]
pub struct Names {
    binders: Binders,
    /// The global names that the whole text uses. A binder with any other name can capture no global.
    globals: FxHashSet<Name>,
}

/// A use of a name in the body of a binder. The binder would capture it, if it took that name.
pub enum Use<'a> {
    /// An index, as seen from the body.
    Index(u32),
    Global(&'a str),
}

impl Names {
    pub fn new(outer: &[Name]) -> Names {
        let mut names = Names::default();
        for name in outer {
            let depth = names.binders.names().len();
            names.push(unused_name(name, depth, |candidate| {
                names.binders.index_of(candidate).is_some()
            }));
        }
        names
    }

    pub fn in_scope(&self) -> &[Name] {
        self.binders.names()
    }

    pub fn note_global(&mut self, name: &str) {
        if !self.globals.contains(name) {
            self.globals.insert(name.into());
        }
    }

    pub fn note_globals_of(&mut self, ty: &Type) {
        ty.walk(|part, _| {
            if let Some(name) = global_name(part) {
                self.note_global(name);
            }
            true
        });
    }

    /// `written`, with as many primes as it takes to capture nothing in the binder's body.
    pub fn choose(&self, written: &Name, body_mentions: impl Fn(Use) -> bool) -> Name {
        let mut name = written.clone();
        loop {
            let outer = self.binders.index_of(&name);
            let captures = outer.is_some_and(|index| body_mentions(Use::Index(index + 1)))
                || self.globals.contains(&name) && body_mentions(Use::Global(&name));
            if !captures {
                return name;
            }
            name = format!("{name}'").into();
        }
    }

    pub fn push(&mut self, name: Name) {
        self.binders.push(&name);
    }

    pub fn pop(&mut self) {
        self.binders.pop();
    }

    pub fn at(&self, index: u32) -> Name {
        self.binders
            .names()
            .iter()
            .rev()
            .nth(index as usize)
            .cloned()
            .unwrap_or_else(|| format!("?{index}").into())
    }
}

/// The name that a node's text uses, and that a binder could hide.
pub fn spelt_name(term: &Term) -> Option<&str> {
    match term.kind() {
        Kind::Fold(..) => Some("fold"),
        Kind::Unfold(_) => Some("unfold"),
        Kind::Literal(literal @ Literal::Float(_)) => literal.float_name(),
        _ => term.global_name(),
    }
}

pub fn global_name(ty: &Type) -> Option<&str> {
    match ty.kind() {
        TypeKind::Top => Some("Top"),
        TypeKind::Bot => Some("Bot"),
        TypeKind::Monad(_) => Some("T"),
        TypeKind::Ref(_) => Some("Ref"),
        TypeKind::Primitive(primitive) => Some(primitive.name()),
        TypeKind::Base(base) => Some(&base.name),
        TypeKind::Free(variable) => Some(&variable.name),
        TypeKind::Alias { alias, .. } => Some(&alias.name),
        _ => None,
    }
}

pub fn type_mentions(ty: &Type, used: &Use) -> bool {
    match used {
        Use::Index(index) => ty.mentions_index(*index),
        Use::Global(name) => ty.any(|part| global_name(part) == Some(name)),
    }
}

/// Whether a type that is written in `body` has this use.
pub fn term_mentions_type(body: &Term, used: &Use) -> bool {
    match used {
        Use::Index(index) => body.mentions(Variable::Type(*index)),
        Use::Global(_) => body.any(|part| {
            part.kind()
                .annotation()
                .is_some_and(|ty| type_mentions(ty, used))
        }),
    }
}
