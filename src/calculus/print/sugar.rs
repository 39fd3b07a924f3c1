//! Recognising the terms that have a shorter spelling.

use crate::calculus::{Kind, Primitive, Role, Term, Type, TypeKind, Written};
use crate::support::Name;

pub enum Sugar<'a> {
    /// `try body catch name => handler`
    Try { body: &'a Term, name: &'a Name, handler: &'a Term },
    /// `[a, b, c]`
    List(Vec<&'a Term>),
    /// `let rec name : ty = value in body`
    LetRec { name: &'a Name, ty: &'a Type, value: &'a Term, body: &'a Term },
}

/// All of these leave out a type, so the printer does not use them when it is explicit.
pub fn recognise(term: &Term) -> Option<Sugar<'_>> {
    match term.kind() {
        Kind::Apply(head, handler) => {
            let (constant, operation, 0) = term.as_operation()? else { return None };
            let Kind::Apply(instance, body) = head.kind() else { return None };
            let Kind::Lambda { name, annotation, body: handler } = handler.kind() else { return None };
            let is_try = &*constant.name == "handle"
                && matches!(operation.role, Role::Handler { .. })
                && matches!(instance.kind(), Kind::TypeApply(_, _, Written::Implied))
                && matches!(annotation.kind(), TypeKind::Primitive(Primitive::String));
            is_try.then_some(Sugar::Try { body, name, handler })
        }
        Kind::Fold(None, _) => list_elements(term).map(Sugar::List),
        Kind::Fold(Some(ty), _) if matches!(ty.kind(), TypeKind::Alias { alias, .. } if &*alias.name == "List") => {
            list_elements(term).map(Sugar::List)
        }
        Kind::Let { name, value, body } => {
            let (ty, function) = value.as_fix()?;
            let Kind::Lambda { name: own, annotation, body: value } = function.kind() else { return None };
            (own == name && annotation == ty).then_some(Sugar::LetRec { name, ty, value, body })
        }
        _ => None,
    }
}

fn list_elements(mut list: &Term) -> Option<Vec<&Term>> {
    let mut elements = Vec::new();
    loop {
        if let Kind::Fold(_, inner) = list.kind() {
            list = inner;
        }
        let Kind::Tag(tag, payload) = list.kind() else { return None };
        match (&**tag, payload.kind()) {
            ("Nil", _) if payload.is_unit() => return Some(elements),
            ("Cons", Kind::Record(pair)) if pair.len() == 2 && pair.is_tuple() => {
                elements.push(&pair.items[0]);
                list = &pair.items[1];
            }
            _ => return None,
        }
    }
}
