//! Looking names up: `:env`, `:info`, and what the prompt completes.

use std::rc::Rc;

use super::turn::Done;
use super::{Reply, State, Topic, Turn};
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Kind, Meaning, Term, TypeKind};
use crate::support::{Meter, Name, SourceId, Span, nearest};
use crate::syntax::{Entries, Entry, KEYWORDS, Language, find_command, parse};
use crate::typing::{Problem, Sort, TypeName};

pub(super) fn describe_type(name: &str, meaning: &TypeName, notation: &Notation) -> Text {
    match meaning {
        TypeName::Alias(alias) => {
            let head = alias
                .parameters
                .iter()
                .fold(format!("type {name}"), |head, parameter| {
                    format!("{head} {parameter}")
                });
            Text::from(head + " =").then_hanging(notation.open_type(&alias.body, &alias.parameters))
        }
        TypeName::Plain(ty) => match ty.kind() {
            TypeKind::Base(base) if !base.parents.is_empty() => {
                let parents: Vec<_> = base.parents.iter().map(ToString::to_string).collect();
                format!("type {name} <: {}", parents.join(", ")).into()
            }
            _ => format!("type {name}").into(),
        },
        TypeName::Monad | TypeName::Ref => format!("type {name} A").into(),
    }
}

pub(super) fn built_in_doc(name: &str) -> Option<&'static str> {
    Some(match name {
        "fix" => "The fixed point of a function. `A` must be pointed: recursion is an effect.",
        "show" => "The decimal digits of an integer.",
        "showFloat" => "A float as text.",
        "toFloat" => "The conversion from `Int` to `Float`, which subsumption leaves implicit.",
        "chars" => "The Unicode scalar values of a text, each as a text.",
        "size" => "The number of Unicode scalar values in a text.",
        "slice" => {
            "The part of a text from one position up to another. They count from 0, and are clipped."
        }
        "toInt" => "The integer that a text spells in decimal, perhaps after a `-`.",
        "display" => "The text of a datum. It shows the fields of its type, in that order.",
        "T" => "A computation, which may have effects and may give an `A`.",
        "Ref" => "A cell that holds an `A`. It is invariant.",
        "Top" => "The supertype of every type.",
        "Bot" => "The subtype of every type. It has no values.",
        "Int" => "The unbounded integers, a subtype of `Float`.",
        _ => return None,
    })
}

impl Turn<'_> {
    /// The names of the current language that `is_wanted`, in the order of their declarations.
    fn described(&self, is_wanted: &dyn Fn(&str, Span) -> bool) -> Vec<(Span, Text)> {
        let (
            State {
                scope, languages, ..
            },
            notation,
        ) = (self.state(), self.core().notation(&self.notation));
        let types = scope
            .types
            .iter()
            .filter(|(name, declared)| is_wanted(name, declared.origin));
        let mut lines: Vec<_> = types
            .map(|(name, declared)| {
                (
                    declared.origin,
                    describe_type(name, &declared.item, &notation),
                )
            })
            .collect();
        for (name, declared) in scope
            .terms
            .iter()
            .filter(|(name, declared)| is_wanted(name, declared.origin))
        {
            let ty = languages.type_of_name(name, self.core(), &self.notation);
            lines.extend(ty.map(|ty| {
                (
                    declared.origin,
                    Text::from(&**name).then_hanging(Text::from(": ").then(ty)),
                )
            }));
        }
        lines.sort_by(|(a, first), (b, second)| {
            (a.source.0, a.bytes().start, first.as_str()).cmp(&(
                b.source.0,
                b.bytes().start,
                second.as_str(),
            ))
        });
        lines
    }

    pub(super) fn env(&mut self, with_prelude: bool) -> Done {
        let lines = self.described(&|_, origin| {
            with_prelude || self.session.sources.get(origin.source).is_users()
        });
        self.lines(lines.into_iter().map(|(_, line)| line))
    }

    pub(super) fn info(&mut self, name: &str, span: Span) -> Done {
        if let Ok(command) = find_command(name) {
            return self.reply(Reply::Help(Topic::Command(command)));
        }
        if KEYWORDS.iter().any(|(keyword, _)| *keyword == name) {
            return self.reply(Reply::Help(Topic::Syntax(self.state().language)));
        }
        let Some((origin, heading)) = self.described(&|declared, _| declared == name).pop() else {
            let sort = if name.starts_with(char::is_uppercase) {
                Sort::Type
            } else {
                Sort::Term
            };
            let nearest = nearest(name, self.state().names().iter().map(|known| &**known));
            return Err(Problem::Unbound {
                name: name.into(),
                sort,
                nearest,
            }
            .at(span)
            .into());
        };
        let mut lines = Vec::new();
        if origin.is_known() {
            let source = self.session.sources.get(origin.source);
            lines.extend(source.doc.lines().map(str::to_owned));
            lines.push(format!(
                "Defined at {}:{}:",
                source.origin.name(),
                source.line
            ));
            lines.extend(source.text.lines().map(|line| format!("  {line}")));
        } else if let Some(Kind::Constant(constant)) =
            self.state().scope.built_in(name).map(Term::kind)
            && let Meaning::Effect(operation) = &constant.meaning
        {
            let effect = self.state().effects.description(operation.effect);
            lines.push(effect.constants[operation.index].doc.to_owned());
            lines.push(format!("A constant of the effect `{}`.", effect.name));
        } else {
            lines.extend(
                built_in_doc(name)
                    .into_iter()
                    .chain(["Built in."])
                    .map(str::to_owned),
            );
        }
        self.lines(
            [heading]
                .into_iter()
                .chain(lines.into_iter().map(Text::from)),
        )
    }
}

impl State {
    /// Every name of a term or a type.
    pub fn names(&self) -> Vec<Name> {
        self.scope
            .terms
            .keys()
            .chain(self.scope.types.keys())
            .cloned()
            .collect()
    }

    /// Whether `text` ends in a `def rec` that uses a name which is not defined, and is not like one that is.
    /// A line that begins with `and` may then be about to define it.
    pub fn awaits_and(&self, text: &str) -> bool {
        let meter = Meter::default();
        let parsed = Entries::of(text)
            .last()
            .map(|raw| parse(&raw, SourceId::default(), self.language, &meter));
        let Some(Ok(Entry::Def(binding))) = parsed else {
            return false;
        };
        let (_, errors) = self
            .resolver(&meter)
            .recovering(|resolver| resolver.binding(&binding, crate::calculus::Written::Implied));
        let is_unknown = |error: &crate::typing::TypeError| match &*error.problem {
            Problem::Unbound {
                name,
                sort: Sort::Term,
                nearest,
            } => nearest.is_none() && !crate::slips::is_foreign_name(name),
            _ => false,
        };
        binding.recursive && errors.iter().any(is_unknown)
    }

    /// The labels that may follow `term.`, if `term` is a core term that checks.
    pub fn labels_of(&self, term: &str) -> Option<Vec<Name>> {
        let meter = Rc::new(Meter::default());
        let Entry::Term(written) = parse(
            &Entries::of(term).next()?,
            SourceId::default(),
            Language::Core,
            &meter,
        )
        .ok()?
        else {
            return None;
        };
        let typed = self
            .checker(&meter)
            .type_of(&self.resolver(&meter).term(&written).ok()?)
            .ok()?;
        match self.subtyping(&meter).expose(&typed.ty).ok()?.shape() {
            TypeKind::Record(fields) => Some(fields.names().to_vec()),
            _ => None,
        }
    }
}
