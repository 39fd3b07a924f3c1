//! Looking names up: `:env` and `:info`.

use super::turn::Done;
use super::{Reply, State, Topic, Turn};
use crate::calculus::TypeKind;
use crate::calculus::print::{Notation, Text};
use crate::support::{Name, Sorting, Span, nearest};
use crate::syntax::{Entries, KEYWORDS, find_command};
use crate::typing::{Problem, Sort, TypeName};

pub(super) fn describe_type(name: &str, meaning: &TypeName, notation: &Notation) -> Text {
    match meaning {
        TypeName::Alias(alias) => {
            let mut head = format!("type {name}");
            for parameter in &alias.parameters {
                head += &format!(" {parameter}");
            }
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
    /// A line for each wanted name of the current language, with its origin, in the order of the declarations.
    fn described(&self, is_wanted: &dyn Fn(&str, Span) -> bool) -> Vec<(Span, Text)> {
        let State {
            scope, languages, ..
        } = self.state();
        let notation = self.core().notation(&self.notation);
        let mut lines = Vec::new();
        for (name, declared) in scope.types.iter() {
            if is_wanted(name, declared.origin) {
                lines.push((
                    declared.origin,
                    describe_type(name, declared.item(), &notation),
                ));
            }
        }
        for (name, declared) in scope.terms.iter() {
            if is_wanted(name, declared.origin)
                && let Some(ty) = languages.type_of_name(name, self.core(), &self.notation)
            {
                let line = Text::from(name.as_str()).then_hanging(Text::from(": ").then(ty));
                lines.push((declared.origin, line));
            }
        }
        lines.order_by_key(|(origin, line)| {
            (origin.source.0, origin.bytes().start, line.to_string())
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
        let described = self.described(&|declared, _| declared == name).pop();
        let Some((origin, heading)) = described.or_else(|| self.described_effect(name)) else {
            return Err(self.unbound(name).at(span).into());
        };
        let mut lines = vec![heading];
        lines.extend(self.provenance(name, origin).into_iter().map(Text::from));
        self.lines(lines)
    }

    /// The scope does not have the name of a declared effect, so it is found through one of its operations.
    fn described_effect(&self, name: &str) -> Option<(Span, Text)> {
        let is_its_declaration = |origin: &Span| {
            let text = &self.session.sources.get(origin.source).text;
            let raw = Entries::of(text).next().unwrap_or_default();
            raw.declares_effect() && raw.word(&raw.lexemes[1]) == name
        };
        let origins = self.state().scope.terms.values().map(|term| term.origin);
        let newest = origins
            .filter(is_its_declaration)
            .max_by_key(|origin| origin.source.0)?;
        Some((newest, format!("effect {name}").into()))
    }

    fn unbound(&self, name: &str) -> Problem {
        let is_type = name.starts_with(char::is_uppercase);
        Problem::Unbound {
            name: name.into(),
            sort: if is_type { Sort::Type } else { Sort::Term },
            nearest: nearest(name, self.state().names().iter().map(Name::as_str)),
        }
    }

    /// The lines that say what a name is for, and where it comes from.
    fn provenance(&self, name: &str, origin: Span) -> Vec<String> {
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
        } else if let Some((effect, doc)) = self.state().effect_constant(name) {
            lines.push(doc.to_owned());
            lines.push(format!("A constant of the effect `{effect}`."));
        } else {
            lines.extend(built_in_doc(name).map(str::to_owned));
            lines.push("Built in.".into());
        }
        lines
    }
}
