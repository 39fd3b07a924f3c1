//! What the checker remembers, so as not to do it twice.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Checker, Expected};
use crate::calculus::{Alias, Fingerprint, Term, Type, TypeKind};
use crate::typing::Typed;

/// A term by its address, the types of its locals, and the type that is expected of it.
type Key = (usize, Option<Fingerprint>, Option<Fingerprint>);

#[derive(Default)]
pub struct Memo {
    /// Holding each term keeps its address from being used again.
    trees: FxHashMap<Key, (Term, Typed)>,
    list: OnceCell<Rc<Alias>>,
}

impl Memo {
    fn list_alias(&self) -> &Rc<Alias> {
        self.list.get_or_init(Alias::list)
    }

    /// `List element`
    pub fn list(&self, element: Type) -> Type {
        Type::applied_alias(self.list_alias().clone(), vec![element])
    }

    /// `A`, if the type is written `List A`.
    pub fn element_of(&self, ty: &Type) -> Option<Type> {
        let TypeKind::Alias { alias, arguments } = ty.kind() else {
            return None;
        };
        let is_list = arguments.len() == 1 && alias.body == self.list_alias().body;
        is_list.then(|| arguments[0].clone())
    }
}

impl Checker<'_> {
    fn remembered(
        &mut self,
        key: Key,
        term: &Term,
        check: impl FnOnce(&mut Self) -> Typed,
    ) -> Typed {
        if let Some((_, known)) = self.memo.trees.get(&key) {
            return known.clone();
        }
        let typed = check(self);
        self.memo.trees.insert(key, (term.clone(), typed.clone()));
        typed
    }

    /// Reduction shares closed subterms, so a term may be far larger than the memory that it takes.
    pub(super) fn once_if_shared(
        &mut self,
        term: &Term,
        expected: &Expected,
        check: impl FnOnce(&mut Self) -> Typed,
    ) -> Typed {
        if term.is_worth_remembering() && term.is_closed() && self.context.is_none() {
            self.remembered((term.address(), None, expected.fingerprint()), term, check)
        } else {
            check(self)
        }
    }

    /// For a term that may be checked again when more is known of its place. Without the memo, such terms
    /// inside each other would take exponential time.
    pub(super) fn check_once(&mut self, term: &Term, expected: &Expected) -> Typed {
        if !self.uses_expectations {
            return self.check(term, expected);
        }
        let key = (
            term.address(),
            self.locals.last().and_then(|local| local.key),
            expected.fingerprint(),
        );
        self.remembered(key, term, |checker| checker.check(term, expected))
    }
}
