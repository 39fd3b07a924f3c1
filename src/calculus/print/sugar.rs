//! Recognising the terms that have a shorter spelling.

use crate::calculus::{Kind, Primitive, Role, Term, Type, TypeKind, Written};
use crate::support::Name;

pub enum Sugar<'a> {
    /// `try body catch name => handler`
    Try {
        body: &'a Term,
        name: &'a Name,
        handler: &'a Term,
    },
    /// `[a, b, c]`
    List(Vec<&'a Term>),
    /// `a :: b :: rest`
    Cons(Vec<&'a Term>, &'a Term),
    /// `let rec name : ty = value in body`
    LetRec {
        name: &'a Name,
        ty: &'a Type,
        value: &'a Term,
        body: &'a Term,
    },
}

/// All of these leave out a type, so the printer does not use them when it is explicit.
pub fn recognise(term: &Term) -> Option<Sugar<'_>> {
    match term.kind() {
        Kind::Apply(head, handler) => try_catch(term, head, handler),
        Kind::Fold(_, _, Written::Implied) => list_elements(term)
            .map(Sugar::List)
            .or_else(|| conses(term)),
        Kind::Fold(Some(ty), ..) if is_named_list(ty) => list_elements(term).map(Sugar::List),
        Kind::Let { name, value, body } => let_rec(name, value, body),
        _ => None,
    }
}

/// `call` is `head handler`. It has the sugar if it is `handle body (\name: String. t)`.
fn try_catch<'a>(call: &Term, head: &'a Term, handler: &'a Term) -> Option<Sugar<'a>> {
    let (constant, operation, 0) = call.as_operation()? else {
        return None;
    };
    let Kind::Apply(instance, body) = head.kind() else {
        return None;
    };
    let Kind::Lambda {
        name,
        annotation,
        body: handler,
    } = handler.kind()
    else {
        return None;
    };
    let is_try = &*constant.name == "handle"
        && matches!(operation.role, Role::Handler { .. })
        && matches!(instance.kind(), Kind::TypeApply(_, _, Written::Implied))
        && matches!(annotation.kind(), TypeKind::Primitive(Primitive::String));
    is_try.then_some(Sugar::Try {
        body,
        name,
        handler,
    })
}

/// `let name = value in body` has the sugar if `value` is `fix @A (\name: A. t)`.
fn let_rec<'a>(name: &'a Name, value: &'a Term, body: &'a Term) -> Option<Sugar<'a>> {
    let (ty, function) = value.as_fix()?;
    let Kind::Lambda {
        name: recursive_name,
        annotation,
        body: value,
    } = function.kind()
    else {
        return None;
    };
    (recursive_name == name && annotation == ty).then_some(Sugar::LetRec {
        name,
        ty,
        value,
        body,
    })
}

/// Whether the type is written with an alias that is called `List`.
pub fn is_named_list(ty: &Type) -> bool {
    matches!(ty.kind(), TypeKind::Alias { alias, .. } if &*alias.name == "List")
}

/// For `Nil` or `Cons (head, tail)`: no parts, or those two.
fn cell_parts(cell: &Term) -> Option<&[Term]> {
    let Kind::Tag(tag, payload) = cell.kind() else {
        return None;
    };
    match (tag.as_str(), payload.kind()) {
        ("Nil", _) if payload.is_unit() => Some(&[]),
        ("Cons", Kind::Record(pair)) if pair.is_pair() => Some(&pair.items),
        _ => None,
    }
}

/// Whether the values of this type are printed in brackets, whatever it is called.
pub fn is_list(ty: &Type) -> bool {
    let TypeKind::Mu { body, .. } = ty.shape() else {
        return false;
    };
    let TypeKind::Variant(tags) = body.shape() else {
        return false;
    };
    let is_pair =
        |payload: &Type| matches!(payload.shape(), TypeKind::Record(parts) if parts.is_pair());
    tags.len() == 2
        && tags.get("Nil").is_some_and(|nil| nil.unaliased().is_unit())
        && tags.get("Cons").is_some_and(is_pair)
}

/// Whether it is `Nil` or `Cons (head, tail)`.
pub fn is_list_cell(cell: &Term) -> bool {
    cell_parts(cell).is_some()
}

fn list_elements(mut list: &Term) -> Option<Vec<&Term>> {
    let mut elements = Vec::new();
    loop {
        if let Kind::Fold(_, inner, _) = list.kind() {
            list = inner;
        }
        let [head, tail] = cell_parts(list)? else {
            return Some(elements);
        };
        elements.push(head);
        list = tail;
    }
}

fn conses(mut list: &Term) -> Option<Sugar<'_>> {
    let mut heads = Vec::new();
    while let Kind::Fold(_, cell, Written::Implied) = list.kind()
        && let Some([head, tail]) = cell_parts(cell)
    {
        heads.push(head);
        list = tail;
    }
    (!heads.is_empty()).then_some(Sugar::Cons(heads, list))
}
