//! What an editor needs of a session: to go through a text that is not saved, and to look names up afterwards.

use std::path::Path;

use super::names::{built_in_doc, describe_type};
use super::{Host, Origin, Session, State, Summary};
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Kind, Meaning, Term};
use crate::support::{Meter, Name, Span};
use crate::syntax::Entries;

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
        if let Some(Kind::Constant(constant)) = self.state.scope.built_in(name).map(Term::kind)
            && let Meaning::Effect(operation) = &constant.meaning
        {
            let effect = self.state.effects.description(operation.effect);
            return effect.constants[operation.index].doc.to_owned();
        }
        built_in_doc(name).unwrap_or_default().to_owned()
    }
}

impl State {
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
