//! Patterns, and the arms of a `case`.

use std::hash::Hash;
use std::rc::Rc;

use super::{Fields, Fingerprint, Literal, Term};
use crate::support::{Name, Span, deep};

/// The forms of a pattern. Those for lists are made of these.
#[derive(Clone)]
pub enum PatternKind {
    /// `x`. So is `_`, and the payload of a bare tag: each binds a variable that nothing can name.
    Variable(Name),
    Literal(Literal),
    /// It may leave fields out, and matches by projection.
    Record(Fields<Pattern>),
    Tag(Name, Pattern),
    /// Matches the unfolding of a value of a `mu` type. The list patterns have one at each cell.
    Unfold(Pattern),
}

/// A pattern. It binds its variables from left to right, so the last has index 0.
#[derive(Clone)]
pub struct Pattern(Rc<PatternNode>);

struct PatternNode {
    kind: PatternKind,
    span: Span,
    /// Whether it was written the short way: `[p, q]` for a cell, `{y}` for a field, or nothing for a payload.
    is_short: bool,
    variables: u32,
    fingerprint: Fingerprint,
}

impl Pattern {
    pub fn new(span: Span, kind: PatternKind) -> Pattern {
        let mut variables = u32::from(matches!(kind, PatternKind::Variable(_)));
        let fingerprint = Fingerprint::of(|hasher| {
            std::mem::discriminant(&kind).hash(hasher);
            match &kind {
                PatternKind::Literal(literal) => literal.hash(hasher),
                PatternKind::Record(fields) => fields.names().hash(hasher),
                PatternKind::Tag(tag, _) => tag.hash(hasher),
                PatternKind::Variable(_) | PatternKind::Unfold(_) => {}
            }
            for part in kind.parts() {
                part.fingerprint().hash(hasher);
                variables += part.variable_count();
            }
        });
        Pattern(Rc::new(PatternNode {
            kind,
            span,
            is_short: false,
            variables,
            fingerprint,
        }))
    }

    pub fn variable(name: Name) -> Pattern {
        Pattern::new(name.span(), PatternKind::Variable(name))
    }

    /// `[]`
    pub fn nil(span: Span) -> Pattern {
        Pattern::cell(span, "Nil", Fields::default())
    }

    /// `head :: tail`
    pub fn cons(span: Span, head: Pattern, tail: Pattern) -> Pattern {
        Pattern::cell(span, "Cons", Fields::tuple([head, tail]))
    }

    fn cell(span: Span, tag: &str, parts: Fields<Pattern>) -> Pattern {
        let payload = Pattern::new(span, PatternKind::Record(parts));
        let tagged = Pattern::new(span, PatternKind::Tag(tag.into(), payload));
        Pattern::new(span, PatternKind::Unfold(tagged))
    }

    /// The same pattern, to be printed the short way.
    pub fn shortened(&self) -> Pattern {
        Pattern(Rc::new(PatternNode {
            kind: self.kind().clone(),
            is_short: true,
            ..*self.0
        }))
    }

    pub fn kind(&self) -> &PatternKind {
        &self.0.kind
    }

    pub fn span(&self) -> Span {
        self.0.span
    }

    pub fn is_short(&self) -> bool {
        self.0.is_short
    }

    pub fn variable_count(&self) -> u32 {
        self.0.variables
    }

    /// The same for patterns that differ only in the names of their variables.
    pub fn fingerprint(&self) -> Fingerprint {
        self.0.fingerprint
    }

    /// This pattern and all inside it, each before its parts, from left to right.
    pub fn subpatterns(&self) -> impl Iterator<Item = &Pattern> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let pattern = waiting.pop()?;
            waiting.extend(pattern.kind().parts().iter().rev());
            Some(pattern)
        })
    }

    /// What it binds, from left to right.
    pub fn variables(&self) -> impl Iterator<Item = &Name> {
        self.subpatterns().filter_map(Pattern::as_variable)
    }

    pub fn as_variable(&self) -> Option<&Name> {
        match self.kind() {
            PatternKind::Variable(name) => Some(name),
            _ => None,
        }
    }

    pub fn is_wildcard(&self) -> bool {
        self.as_variable().is_some_and(Name::is_wildcard)
    }

    /// For a list pattern: no parts if it is `[]`, and otherwise its head and its tail.
    pub fn as_list_cell(&self) -> Option<&[Pattern]> {
        let PatternKind::Unfold(tagged) = self.kind() else {
            return None;
        };
        let PatternKind::Tag(tag, payload) = tagged.kind() else {
            return None;
        };
        let PatternKind::Record(parts) = payload.kind() else {
            return None;
        };
        let is_cell = match tag.as_str() {
            "Nil" => parts.is_empty(),
            "Cons" => parts.is_pair(),
            _ => false,
        };
        is_cell.then_some(&parts.items)
    }
}

impl PatternKind {
    /// The patterns directly inside this form.
    pub fn parts(&self) -> &[Pattern] {
        match self {
            PatternKind::Variable(_) | PatternKind::Literal(_) => &[],
            PatternKind::Record(fields) => &fields.items,
            PatternKind::Tag(_, inner) | PatternKind::Unfold(inner) => std::slice::from_ref(inner),
        }
    }
}

impl Drop for PatternNode {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, PatternKind::Literal(Literal::Bool(false)));
        deep(|| drop(kind));
    }
}

/// Where a pattern was written. Each place means a `case`, and is printed as it was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Site {
    Case,
    /// `let p = t in u` is `case t of p => u`.
    Let,
    /// `\(p: A). u` is `\x: A. case x of p => u`, and likewise `let p <= t in u`. The step that gives `x`
    /// its value also makes the match.
    Parameter,
}

/// `pattern => body`
#[derive(Clone)]
pub struct Arm {
    pub pattern: Pattern,
    pub body: Term,
    pub site: Site,
}

impl Arm {
    /// `Tag name => body`
    pub fn tagged(tag: Name, name: Name, body: Term) -> Arm {
        let pattern = Pattern::new(Span::NONE, PatternKind::Tag(tag, Pattern::variable(name)));
        Arm {
            pattern,
            body,
            site: Site::Case,
        }
    }

    /// The tag that the whole value must have, if the pattern begins with one.
    pub fn tag(&self) -> Option<&Name> {
        match self.pattern.kind() {
            PatternKind::Tag(tag, _) => Some(tag),
            _ => None,
        }
    }

    /// Whether it is `Tag x => u` or `_ => u`. These are the arms of the papers' rule for variants.
    pub fn is_simple(&self) -> bool {
        if self.site != Site::Case {
            return false;
        }
        match self.pattern.kind() {
            PatternKind::Tag(_, payload) => payload.as_variable().is_some(),
            _ => self.pattern.is_wildcard(),
        }
    }

    /// For a simple arm: whether it takes a value with this tag.
    pub fn accepts(&self, tag: &Name) -> bool {
        self.tag().is_none_or(|wanted| wanted == tag)
    }
}
