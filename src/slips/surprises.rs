//! Entries that are right, and most likely do not mean what their writer thinks.

use super::columns::{column, line_before};
use super::habits::capitalised;
use super::habits::names::{our_terms, our_type};
use super::habits::pieces::Pieces;
use super::outline::{
    Outline, is_branching, is_parenthesised, outer_tag, results, statement_after_else,
    trailing_case,
};
use super::types::{Types, is_top, tags_of};
use crate::calculus::{Pattern, Type, TypeKind};
use crate::support::{Name, Sorting, SourceId, Span};
use crate::syntax::{Entry, Expr, Form, Language, RawEntry, Token};
use crate::typing::{Scope, TypeName};

/// A part of an entry that deserves a warning.
#[derive(Clone)]
pub struct Surprise {
    pub span: Span,
    pub kind: SurpriseKind,
}

/// What is surprising.
#[derive(Clone)]
pub enum SurpriseKind {
    /// With two branches whose types differ.
    JoinAtTop([(Span, Type); 2]),
    TypeAsTags,
    /// `List<Int>`, which is a list of variants with the tag `Int`.
    AngleBrackets,
    /// `True` or `False`.
    BooleanTag,
    /// `Just` or `Nothing`, with our tag for it.
    ForeignTag(&'static str),
    /// The pattern `none`, with the tag that it looks like.
    NameAsTag(String),
    InnerCase,
    /// `else a; b`, laid out as if `b` were part of the branch.
    AfterElse,
    /// `def r = new 0`
    DefinedCell,
    /// `type T`
    HidesType(Name),
}

struct Reader<'a> {
    text: &'a str,
    outline: Outline<'a>,
    types: &'a Types,
    scope: &'a Scope,
}

/// For an entry that checks in this scope. `types` are needed only if it has branches.
pub fn surprises(
    entry: &Entry,
    raw: &RawEntry,
    source: SourceId,
    types: &Types,
    scope: &Scope,
    language: Language,
) -> Vec<Surprise> {
    let text = &raw.text;
    let reader = Reader {
        text,
        outline: Outline::of(entry),
        types,
        scope,
    };
    let mut found = Vec::from_iter(of_declaration(entry, language));
    found.extend(angle_brackets(raw, source, scope));
    for term in reader.outline.terms() {
        found.extend(reader.after_else(term));
        found.extend(reader.inner_case(term));
        found.extend(reader.name_as_tag(term));
        if language != Language::Ml {
            found.extend(reader.foreign_tag(term));
            found.extend(reader.tags(term, entry));
        }
    }
    // Whoever writes `Top` means it, and a command is asked about such things on purpose.
    if !text.contains("Top") && !text.contains('⊤') && !matches!(entry, Entry::Command(_)) {
        found.extend(reader.outline.terms().find_map(|term| reader.join(term)));
    }
    found.order_by_key(|surprise| surprise.span.bytes().start);
    found.truncate(3);
    found
}

fn of_declaration(entry: &Entry, language: Language) -> Option<Surprise> {
    match entry {
        Entry::Alias { name, .. } | Entry::Base { name, .. } if name.item.as_str() == "T" => {
            Some(Surprise {
                span: name.span,
                kind: SurpriseKind::HidesType(name.item.clone()),
            })
        }
        Entry::Def(binding)
            if binding.parameters.is_empty()
                && binding.result.is_none()
                && language != Language::Objects =>
        {
            let Form::Apply(function, _) = binding.value.form() else {
                return None;
            };
            let head = match function.form() {
                Form::TypeApply(head, _) => head,
                _ => function,
            };
            let is_new = matches!(head.form(), Form::Name(name) if name.as_str() == "new");
            is_new.then_some(Surprise {
                span: binding.value.span,
                kind: SurpriseKind::DefinedCell,
            })
        }
        _ => None,
    }
}

fn angle_brackets(raw: &RawEntry, source: SourceId, scope: &Scope) -> Option<Surprise> {
    raw.lexemes
        .array_windows()
        .find_map(|[name, open, tag, close]| {
            let tokens = [name, open, tag, close].map(|lexeme| lexeme.token);
            let is_argument = tokens == [Token::Upper, Token::LESS, Token::Upper, Token::GREATER]
                && name.end == open.start
                && (scope.type_name(&raw.word(tag)).is_some()
                    || tag.bytes().len() == 1
                    || our_type(&raw.word(tag)).is_some());
            let span = Span::new(source, open.bytes().start..close.bytes().end);
            is_argument.then_some(Surprise {
                span,
                kind: SurpriseKind::AngleBrackets,
            })
        })
}

/// Two branches that make this term's type `Top`, though neither has that type.
pub(super) fn clashing_branches(term: &Expr, types: &Types) -> Option<[(Span, Type); 2]> {
    if !is_branching(term) || !is_top(types.get(term)?) {
        return None;
    }
    let typed = results(term)
        .into_iter()
        .map(|result| Some((result.span, types.get(result)?.clone())));
    let mut typed: Vec<_> = typed.collect::<Option<_>>()?;
    if typed.iter().any(|(_, ty)| is_top(ty)) {
        return None;
    }
    // `raise` and `fail` fit any other computation.
    typed.order_by_key(|(_, ty)| {
        ty.result()
            .is_some_and(|result| matches!(result.shape(), TypeKind::Bot))
    });
    let first = typed.first()?.clone();
    let is_other_sort =
        |ty: &Type| std::mem::discriminant(ty.shape()) != std::mem::discriminant(first.1.shape());
    let other = typed.iter().find(|(_, ty)| is_other_sort(ty));
    let other = other
        .or(typed.iter().find(|(_, ty)| *ty != first.1))?
        .clone();
    Some([first, other])
}

impl Reader<'_> {
    /// Branches that join at `Top`, unless a `;` drops their result.
    fn join(&self, term: &Expr) -> Option<Surprise> {
        let branches = clashing_branches(term, self.types)?;
        let mut around = self.outline.around(&term.span.bytes());
        let is_dropped = around.any(|outer| match outer.form() {
            Form::Bind { name, first, .. } => {
                name.item.is_wildcard() && first.span.bytes().end >= term.span.bytes().end
            }
            _ => false,
        });
        (!is_dropped).then_some(Surprise {
            span: term.span,
            kind: SurpriseKind::JoinAtTop(branches),
        })
    }

    fn after_else(&self, term: &Expr) -> Option<Surprise> {
        let [first, branch, rest] = statement_after_else(term, self.text)?;
        if is_parenthesised(branch, self.text) {
            return None;
        }
        let [start, branch_start, next] = [first, branch, rest].map(|part| part.span.bytes().start);
        let is_misleading = if self.text[branch_start..next].contains('\n') {
            let next = column(self.text, next);
            next > column(self.text, start) && next >= column(self.text, branch_start)
        } else {
            // On one line, only the types can tell.
            self.text[start..branch_start].contains('\n')
                || clashing_branches(first, self.types).is_some()
        };
        is_misleading.then_some(Surprise {
            span: rest.span,
            kind: SurpriseKind::AfterElse,
        })
    }

    /// An arm of an inner `case` that repeats a tag, or stands in line with the outer arms and not with its own.
    fn inner_case(&self, term: &Expr) -> Option<Surprise> {
        let Form::Case(_, outer) = term.form() else {
            return None;
        };
        let last = outer.last()?;
        let Form::Case(_, arms) = trailing_case(&last.body, self.text)?.form() else {
            return None;
        };
        let place = |pattern: &Pattern| {
            let start = pattern.span().bytes().start;
            let begins_line = matches!(line_before(self.text, start).trim(), "" | "|");
            begins_line.then(|| column(self.text, start))
        };
        let outer_place = place(&last.pattern);
        let stray = arms.iter().enumerate().skip(1).find(|(position, arm)| {
            let is_in_line = outer_place.is_some() && place(&arm.pattern) == outer_place;
            let is_after_default = arms[..*position]
                .iter()
                .any(|earlier| earlier.pattern.as_variable().is_some());
            let is_repeated = outer_tag(&arm.pattern).is_some()
                && arms[..*position].iter().any(|earlier| {
                    self.text.get(earlier.pattern.span().bytes())
                        == self.text.get(arm.pattern.span().bytes())
                });
            is_in_line && place(&arms[0].pattern) != outer_place || is_after_default || is_repeated
        });
        stray.map(|(_, arm)| Surprise {
            span: arm.pattern.span(),
            kind: SurpriseKind::InnerCase,
        })
    }

    /// An arm whose pattern is a name that it does not use, and that is a tag but for its first letter.
    fn name_as_tag(&self, term: &Expr) -> Option<Surprise> {
        let Form::Case(subject, arms) = term.form() else {
            return None;
        };
        if self
            .types
            .get(subject)
            .is_some_and(|ty| tags_of(ty).is_empty())
        {
            return None;
        }
        arms.iter().find_map(|arm| {
            let name = arm.pattern.as_variable()?.as_str();
            let tag = capitalised(name);
            if arms.len() < 2 || name.len() < 2 || !self.is_in_alias(&tag) {
                return None;
            }
            let body = Pieces::of(self.text.get(arm.body.span.bytes())?);
            let is_used = (0..body.len()).any(|at| body.word(at) == name);
            let has_arm = arms
                .iter()
                .filter_map(|other| outer_tag(&other.pattern))
                .any(|other| other.as_str() == tag);
            (!is_used && !has_arm).then_some(Surprise {
                span: arm.pattern.span(),
                kind: SurpriseKind::NameAsTag(tag),
            })
        })
    }

    fn foreign_tag(&self, term: &Expr) -> Option<Surprise> {
        let Form::Tag(tag, _) = term.form() else {
            return None;
        };
        let ours = our_terms(tag).find(|ours| matches!(*ours, "Some" | "None"))?;
        (self.is_in_alias(ours) && !self.is_declared(tag)).then_some(Surprise {
            span: term.span,
            kind: SurpriseKind::ForeignTag(ours),
        })
    }

    /// A tag that is more likely meant as a Boolean, or as a type.
    fn tags(&self, term: &Expr, entry: &Entry) -> Option<Surprise> {
        let Form::Tag(tag, payload) = term.form() else {
            return None;
        };
        let is_boolean = matches!(tag.as_str(), "True" | "False") && payload.is_none();
        if !is_boolean && !self.is_type(term) || self.is_declared(tag) {
            return None;
        }
        let mut around = self.outline.around(&term.span.bytes()).skip(1);
        let kind = match around
            .find(|outer| !matches!(outer.form(), Form::Return(_)))
            .map(Expr::form)
        {
            _ if is_boolean => SurpriseKind::BooleanTag,
            None if !matches!(entry, Entry::Def(_)) => SurpriseKind::TypeAsTags,
            Some(Form::Apply(..)) => SurpriseKind::TypeAsTags,
            _ => return None,
        };
        Some(Surprise {
            span: term.span,
            kind,
        })
    }

    /// Whether the term is made of names of types alone, each with as many arguments as it takes.
    fn is_type(&self, mut term: &Expr) -> bool {
        while let Form::Tag(tag, payload) = term.form() {
            match (self.scope.type_name(tag).map(TypeName::arity), payload) {
                (Some(0), None) => return true,
                (Some(1), Some(argument)) => term = argument,
                _ => break,
            }
        }
        false
    }

    /// Whether an alias has this tag, or the entry has it in a variant type or a pattern.
    fn is_declared(&self, tag: &Name) -> bool {
        let signs = ["<", "< ", "| ", "of "];
        let is_written = signs
            .iter()
            .any(|sign| self.text.contains(&format!("{sign}{tag}")));
        is_written || self.is_in_alias(tag)
    }

    fn is_in_alias(&self, tag: &str) -> bool {
        self.scope
            .types
            .values()
            .any(|declared| match declared.item() {
                TypeName::Alias(alias) => tags_of(&alias.body)
                    .iter()
                    .any(|known| known.as_str() == tag),
                _ => false,
            })
    }
}
