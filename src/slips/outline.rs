//! The terms of an entry as they are written, each with the term around it, and the questions that the repairs
//! ask of a term.

use std::ops::Range;

use super::habits::pieces::Pieces;
use crate::calculus::{Pattern, PatternKind};
use crate::support::Name;
use crate::syntax::{Binding, Command, Entry, Expr, Form, Member};

#[derive(Clone, Copy)]
struct Node<'a> {
    term: &'a Expr,
    parent: Option<usize>,
    /// Whether a `let` could be put around it without changing when it runs.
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

    /// Whether the term is the function of an application.
    pub fn is_applied(&self, term: &Expr) -> bool {
        let parent = self.parent(term).map(Expr::form);
        matches!(parent, Some(Form::Apply(function, _)) if function.span == term.span)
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
    text[term.span.bytes()].starts_with('(') && Pieces::of(&text[term.span.bytes()]).is_atom()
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

/// For `if ... else if ... else a; b` without parentheses around the `if`: that `if`, then `a`, and then `b`.
pub fn statement_after_else<'a>(term: &'a Expr, text: &str) -> Option<[&'a Expr; 3]> {
    let Form::Bind { name, first, rest } = term.form() else {
        return None;
    };
    if !name.item.is_wildcard()
        || !matches!(first.form(), Form::If(..))
        || is_parenthesised(first, text)
    {
        return None;
    }
    let mut branch = first;
    while let Form::If(_, _, no) = branch.form() {
        branch = no;
    }
    Some([first, branch, rest])
}

pub fn outer_tag(pattern: &Pattern) -> Option<&Name> {
    match pattern.kind() {
        PatternKind::Tag(tag, _) => Some(tag),
        PatternKind::Unfold(inside) => outer_tag(inside),
        _ => None,
    }
}
