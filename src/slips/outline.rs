//! The terms of an entry as they are written, each with the term around it and its type.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::calculus::{Kind, Pattern, PatternKind, Type, TypeKind, Written};
use crate::support::Name;
use crate::syntax::{Binding, Command, Entry, Expr, Form, Member};
use crate::typing::Typed;

/// The types of the parts of a text, by their places. Only the core has them.
#[derive(Default)]
pub struct Types(FxHashMap<Range<usize>, Type>);

impl Types {
    /// From a tree that was kept whole.
    pub fn of(tree: &Typed) -> Types {
        let mut types = FxHashMap::default();
        for node in tree.nodes() {
            // A declared result type has the place of the body, and is not its type.
            let is_declared = matches!(node.term.kind(), Kind::Ascribe(_, _, Written::Implied))
                || matches!(node.premises(), [only] if only.term.address() == node.term.address());
            if !is_declared && node.term.span().is_known() {
                types
                    .entry(node.term.span().bytes())
                    .or_insert_with(|| node.ty.clone());
            }
        }
        Types(types)
    }

    /// The type of the widest term.
    pub fn of_whole(&self) -> Option<&Type> {
        self.0
            .iter()
            .max_by_key(|(bytes, _)| (bytes.len(), bytes.start))
            .map(|(_, ty)| ty)
    }

    pub(super) fn get(&self, term: &Expr) -> Option<&Type> {
        self.0.get(&term.span.bytes()).filter(|ty| !ty.has_gap())
    }
}

pub fn is_computation(ty: &Type) -> bool {
    matches!(ty.shape(), TypeKind::Monad(_))
}

/// Whether it is `Top`, or `Top` under some `T`.
pub fn is_top(mut ty: &Type) -> bool {
    while let TypeKind::Monad(result) = ty.shape() {
        ty = result;
    }
    matches!(ty.shape(), TypeKind::Top)
}

#[derive(Clone, Copy)]
struct Node<'a> {
    term: &'a Expr,
    parent: Option<usize>,
    is_statement: bool,
}

pub struct Outline<'a> {
    /// A term comes before its parts.
    nodes: Vec<Node<'a>>,
    pub bindings: Vec<&'a Binding>,
}

/// The parts of a term, each with whether a `let` could be put around it without changing when it runs.
fn parts(term: &Expr) -> Vec<(&Expr, bool)> {
    match term.form() {
        Form::Lambda(_, body) => vec![(body, true)],
        Form::Apply(a, b) | Form::Cons(a, b) | Form::Operate(_, a, b) | Form::Assign(a, b) => {
            vec![(a, false), (b, false)]
        }
        Form::TypeApply(a, _)
        | Form::Return(a)
        | Form::Ascribe(a, _)
        | Form::Project(a, _)
        | Form::Tag(_, Some(a)) => {
            vec![(a, false)]
        }
        Form::List(elements) => elements.iter().map(|element| (element, false)).collect(),
        Form::Record(fields) => fields.iter().map(|(_, field)| (field, false)).collect(),
        Form::Bind {
            first: a, rest: b, ..
        }
        | Form::Try {
            body: a,
            handler: b,
            ..
        } => vec![(a, true), (b, true)],
        Form::Let(binding, body) => {
            let values = binding
                .group()
                .map(|member| (&member.value, !member.parameters.is_empty()));
            values.chain([(body, true)]).collect()
        }
        Form::Unpack {
            value,
            body,
            is_monadic,
            ..
        } => vec![(value, *is_monadic), (body, true)],
        Form::If(test, yes, no) => vec![(test, false), (yes, true), (no, true)],
        Form::Case(subject, arms) => {
            let bodies = arms.iter().map(|arm| (&arm.body, true));
            [(subject, false)].into_iter().chain(bodies).collect()
        }
        Form::Handle { body, clauses, .. } => {
            let bodies = clauses.iter().map(|clause| &clause.body);
            [body]
                .into_iter()
                .chain(bodies)
                .map(|body| (body, true))
                .collect()
        }
        Form::InMonad(_, body) => vec![(body, true)],
        Form::Object(members) => {
            let bodies = members.iter().map(|(_, member)| match member {
                Member::Field(body) | Member::Method { body, .. } => (body, true),
            });
            bodies.collect()
        }
        _ => Vec::new(),
    }
}

impl<'a> Outline<'a> {
    pub fn of(entry: &'a Entry) -> Self {
        let mut bindings = Vec::new();
        let roots = match entry {
            Entry::Term(term)
            | Entry::Let {
                computation: term, ..
            }
            | Entry::Unpack {
                computation: term, ..
            }
            | Entry::Command(Command::Term(_, term) | Command::Judgement(_, term, _)) => vec![term],
            Entry::Command(Command::Equation(_, equation)) => vec![&equation.left, &equation.right],
            Entry::Def(binding) => {
                bindings.extend(binding.group());
                binding.group().map(|member| &member.value).collect()
            }
            _ => Vec::new(),
        };
        let root = |term| Node {
            term,
            parent: None,
            is_statement: true,
        };
        let mut nodes: Vec<_> = roots.into_iter().map(root).collect();
        let mut next = 0;
        while let Some(&Node { term, .. }) = nodes.get(next) {
            if let Form::Let(binding, _) = term.form() {
                bindings.extend(binding.group());
            }
            let part = |(term, is_statement)| Node {
                term,
                parent: Some(next),
                is_statement,
            };
            nodes.extend(parts(term).into_iter().map(part));
            next += 1;
        }
        Outline { nodes, bindings }
    }

    pub fn terms(&self) -> impl Iterator<Item = &'a Expr> {
        self.nodes.iter().map(|node| node.term)
    }

    fn nodes_around<'s>(
        &'s self,
        bytes: &Range<usize>,
    ) -> impl Iterator<Item = Node<'a>> + use<'a, 's> {
        let innermost = self
            .nodes
            .iter()
            .rfind(|node| contains(&node.term.span.bytes(), bytes));
        std::iter::successors(innermost.copied(), |node| Some(self.nodes[node.parent?]))
    }

    /// The terms that contain this place, from the inside out.
    pub fn around<'s>(
        &'s self,
        bytes: &Range<usize>,
    ) -> impl Iterator<Item = &'a Expr> + use<'a, 's> {
        self.nodes_around(bytes).map(|node| node.term)
    }

    pub fn parent(&self, term: &Expr) -> Option<&'a Expr> {
        self.around(&term.span.bytes())
            .find(|around| around.span != term.span)
    }

    /// The terms around a part before which that part could be run, from the inside out.
    pub fn statements_around(&self, part: &Expr) -> impl Iterator<Item = &'a Expr> {
        let nodes = self.nodes_around(&part.span.bytes());
        nodes.filter(|node| node.is_statement).map(|node| node.term)
    }
}

pub fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

pub fn is_branching(term: &Expr) -> bool {
    matches!(term.form(), Form::If(..) | Form::Case(..))
}

/// The terms whose value a term may have, from left to right: its branches, and the bodies of its `let`s.
pub fn results(term: &Expr) -> Vec<&Expr> {
    let mut found = Vec::new();
    let mut waiting = vec![term];
    while let Some(term) = waiting.pop() {
        match term.form() {
            Form::If(_, yes, no) => waiting.extend([no, yes]),
            Form::Try { body, handler, .. } => waiting.extend([handler, body]),
            Form::Case(_, arms) => waiting.extend(arms.iter().rev().map(|arm| &arm.body)),
            Form::Let(_, body) | Form::Unpack { body, .. } | Form::Bind { rest: body, .. } => {
                waiting.push(body)
            }
            _ => found.push(term),
        }
    }
    found
}

/// The function or the tag of a call, and its arguments. A call in parentheses counts as one function.
pub fn spine(mut term: &Expr) -> Vec<&Expr> {
    let start = term.span.bytes().start;
    let mut found = Vec::new();
    while let Form::Apply(function, argument) = term.form() {
        found.push(argument);
        term = function;
        if term.span.bytes().start > start + 1 {
            break;
        }
    }
    found.push(term);
    found.reverse();
    found
}

/// Whether the term's own text is in parentheses.
pub fn is_parenthesised(term: &Expr, text: &str) -> bool {
    text[term.span.bytes()].starts_with('(')
        && super::habits::pieces::Pieces::of(&text[term.span.bytes()]).is_atom()
}

/// The `case` that an arm ends in, if that has no parentheses, and so takes all later arms.
pub fn trailing_case<'a>(mut term: &'a Expr, text: &str) -> Option<&'a Expr> {
    while !is_parenthesised(term, text) {
        term = match term.form() {
            Form::Case(..) => return Some(term),
            Form::If(_, _, last)
            | Form::Lambda(_, last)
            | Form::Let(_, last)
            | Form::Bind { rest: last, .. }
            | Form::Unpack { body: last, .. }
            | Form::Try { handler: last, .. } => last,
            _ => return None,
        };
    }
    None
}

pub fn outer_tag(pattern: &Pattern) -> Option<&Name> {
    match pattern.kind() {
        PatternKind::Tag(tag, _) => Some(tag),
        PatternKind::Unfold(inside) => outer_tag(inside),
        _ => None,
    }
}

/// The tags of a variant type, which may be recursive.
pub fn tags_of(ty: &Type) -> Vec<&Name> {
    let body = match ty.shape() {
        TypeKind::Mu { body, .. } => body,
        _ => ty,
    };
    match body.shape() {
        TypeKind::Variant(tags) => tags.iter().map(|(tag, _)| tag).collect(),
        _ => Vec::new(),
    }
}
