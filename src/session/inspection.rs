//! What an editor or a prompt needs of a session: to go through a text that is not saved, and to look names up.

use std::path::Path;

use super::names::{built_in_doc, describe_type};
use super::{Host, Origin, Session, State, Summary};
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Kind, Meaning, TypeKind, Written};
use crate::slips::is_foreign_name;
use crate::support::{Meter, Name, SourceId, Span};
use crate::syntax::{Entries, Entry, Language, parse};
use crate::typing::{Problem, Sort, TypeError};

impl Session {
    /// Runs entries as a part of the file at `path`, which is left open: the stand-ins for failed declarations
    /// stay. If `evaluates` is off, nothing is evaluated or written.
    pub fn run_in_file(
        &mut self,
        entries: &mut Entries,
        path: &Path,
        identity: &Path,
        host: &mut dyn Host,
    ) -> Summary {
        self.loading = vec![identity.into()];
        self.run(entries, &Origin::File(path.into()), host)
    }

    /// How many files are being loaded, one inside another.
    pub fn load_depth(&self) -> usize {
        self.loading.len()
    }

    /// The comment above the declaration at `origin`, or the description of a name that is built in.
    pub fn documentation(&self, name: &str, origin: Span) -> String {
        if origin.is_known() {
            return self.sources.get(origin.source).doc.trim_end().to_owned();
        }
        if let Some((_, doc)) = self.state.effect_constant(name) {
            return doc.to_owned();
        }
        built_in_doc(name).unwrap_or_default().to_owned()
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
            .recovering(|resolver| resolver.binding(&binding, Written::Implied));
        let is_unknown = |error: &TypeError| match &*error.problem {
            Problem::Unbound {
                name,
                sort: Sort::Term,
                nearest,
            } => nearest.is_none() && !is_foreign_name(name),
            _ => false,
        };
        binding.recursive && errors.iter().any(is_unknown)
    }

    /// The labels that may follow `term.`, if `term` is a core term that checks.
    pub fn labels_of(&self, term: &str) -> Option<Vec<Name>> {
        let meter = Meter::default();
        let raw = Entries::of(term).next()?;
        let Ok(Entry::Term(written)) = parse(&raw, SourceId::default(), Language::Core, &meter)
        else {
            return None;
        };
        let resolved = self.resolver(&meter).term(&written).ok()?;
        let typed = self.checker(&meter).type_of(&resolved).ok()?;
        match self.subtyping(&meter).expose(&typed.ty).ok()?.shape() {
            TypeKind::Record(fields) => Some(fields.names().to_vec()),
            _ => None,
        }
    }

    /// For a constant of a built-in effect: the name of that effect, and the constant's description.
    pub(super) fn effect_constant(&self, name: &str) -> Option<(&str, &str)> {
        let Kind::Constant(constant) = self.scope.built_in(name)?.kind() else {
            return None;
        };
        let Meaning::Effect(operation) = &constant.meaning else {
            return None;
        };
        let effect = self.effects.description(operation.effect);
        Some((effect.name, effect.constants[operation.index].doc))
    }

    /// Where a global name was declared, even if that failed. The span is unknown for what is built in.
    pub fn origin_of(&self, name: &str) -> Option<Span> {
        let failed = self.scope.failed(name).map(Name::span);
        let term = || Some(self.scope.terms.get(name)?.origin);
        let ty = || Some(self.scope.types.get(name)?.origin);
        failed.or_else(term).or_else(ty)
    }

    /// The type of a global term as the current language writes it, if that language can use the term.
    pub fn type_of_name(&self, name: &Name, meter: &Meter, notation: &Notation) -> Option<Text> {
        if self.scope.failed(name).is_some() {
            return Some(notation.ty(&self.scope.term(name)?.global_type()?));
        }
        self.languages
            .type_of_name(name, self.core(meter), notation)
    }

    /// The declaration of a global type, as `:info` shows it.
    pub fn type_declaration(&self, name: &str, notation: &Notation) -> Option<Text> {
        Some(describe_type(name, self.scope.type_name(name)?, notation))
    }
}
