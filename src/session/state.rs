//! All that an entry can change. Copying it is cheap, which is how a failed entry is undone.

use std::rc::Rc;

use super::{Setting, Settings, Source};
use crate::calculus::Location;
use crate::calculus::print::Notation;
use crate::effects::{Effect, Effects, InvalidEffect};
use crate::languages::{Core, Languages};
use crate::support::{List, Meter};
use crate::syntax::Language;
use crate::typing::{Checker, Resolver, Scope, Subtyping};

#[derive(Clone)]
pub struct State {
    pub scope: Scope,
    pub effects: Effects,
    pub settings: Settings,
    pub language: Language,
    pub languages: Languages,
    /// Whether the store may mention a declared constant, which only the machine can get stuck on.
    pub(super) is_symbolic: bool,
    /// Cells that a result has shown. The user may name them, so they are never collected.
    pub(super) shown_cells: List<Rc<Location>>,
    /// The commands that set up the session, and then every entry that changed it.
    pub(super) opening: Rc<str>,
    pub(super) journal: List<Rc<Source>>,
    /// The checksums of the saved sessions that the journal includes, and so may replace.
    pub(super) saves: List<u64>,
}

impl State {
    pub(super) fn new(extra: Vec<Box<dyn Effect>>) -> Result<State, InvalidEffect> {
        let (mut scope, mut effects) = (Scope::new(), Effects::default());
        for effect in crate::effects::built_in().into_iter().chain(extra) {
            effects.install(effect, &mut scope)?;
        }
        let (settings, language, languages, is_symbolic, shown_cells, opening, journal, saves) =
            Default::default();
        Ok(State {
            scope,
            effects,
            settings,
            language,
            languages,
            is_symbolic,
            shown_cells,
            opening,
            journal,
            saves,
        })
    }

    pub(super) fn begin_journal(&mut self) {
        self.opening = self.as_commands(self.language, Setting::all()).into();
        self.journal = List::default();
    }

    /// Commands that give a session these effects and rules, and `language`.
    pub fn rules_as_commands(&self, language: Language) -> String {
        let rules = [Setting::Strategy, Setting::Quantifiers, Setting::Recursion, Setting::Subsumption];
        self.as_commands(language, rules.into_iter())
    }

    fn as_commands(&self, language: Language, settings: impl Iterator<Item = Setting>) -> String {
        let settings =
            settings.map(|setting| format!(":set {} {}\n", setting.name(), self.settings.get(setting)));
        format!(
            ":lang {}\n:effects {}\n{}",
            language.name(),
            self.effects.list(),
            settings.collect::<String>()
        )
    }

    /// The text of each entry that has changed the session, oldest first.
    pub fn history(&self) -> impl Iterator<Item = &Source> {
        self.journal.oldest_first().into_iter().map(Rc::as_ref)
    }

    /// Takes over one definition from `other`, and none of the names that it is defined from.
    pub fn adopt(&mut self, name: &crate::support::Name, other: &State) {
        self.scope.terms.extend(other.scope.terms.get(name).map(|declared| (name.clone(), declared.clone())));
        self.languages.adopt(name, &other.languages);
    }

    pub fn core<'a>(&'a self, meter: &'a Meter) -> Core<'a> {
        Core {
            language: self.language,
            scope: &self.scope,
            effects: self.effects.enabled(),
            rules: self.settings.rules,
            meter,
        }
    }

    pub fn resolver<'a>(&'a self, meter: &'a Meter) -> Resolver<'a> {
        let mut resolver = self.core(meter).resolver();
        resolver.run_time = Some(&self.effects);
        resolver
    }

    pub fn subtyping<'a>(&'a self, meter: &'a Meter) -> Subtyping<'a> {
        self.core(meter).subtyping()
    }

    pub fn checker<'a>(&'a self, meter: &'a Meter) -> Checker<'a> {
        self.core(meter).checker()
    }

    pub fn notation(&self, meter: &Rc<Meter>) -> Notation {
        let Settings { unicode, explicit, limits, .. } = self.settings;
        let limit = limits.get(crate::support::Limit::Print);
        let (outdated, meter) = (self.scope.outdated.clone(), Some(meter.clone()));
        Notation {
            unicode,
            explicit,
            outdated,
            marks_outdated: explicit,
            limit,
            meter,
            ..Notation::default()
        }
    }
}
