//! All that an entry can change. Copying it is cheap, which is how a failed entry is undone.

use std::rc::Rc;

use super::{Setting, Settings, Source};
use crate::calculus::Location;
use crate::calculus::print::{FindNarrowed, Notation, Outdated};
use crate::effects::{Effect, Effects, InvalidEffect};
use crate::languages::{Core, Languages};
use crate::support::{Limit, List, Meter, Name};
use crate::syntax::Language;
use crate::typing::{Checker, Resolver, Scope, Subtyping};

/// The names, the store and the settings of a session.
#[derive(Clone, Default)]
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
    /// The commands that give a new session the settings that this one began with.
    pub(super) opening: Rc<str>,
    /// Every entry that has changed the session since.
    pub(super) journal: List<Rc<Source>>,
    /// The checksums of the saved sessions that the journal includes, and so may replace.
    pub(super) saves: List<u64>,
}

impl State {
    /// With the built-in constants and effects.
    pub(super) fn new() -> Result<State, InvalidEffect> {
        let mut state = State {
            scope: Scope::new(),
            ..State::default()
        };
        for effect in crate::effects::built_in() {
            state.effects.install(effect, &mut state.scope)?;
        }
        Ok(state)
    }

    /// Once the prelude is loaded: adds the front end's own effects, and notes which names the user did not define.
    ///
    /// The prelude has grown since the first release. What was written against that must not notice, so a newer
    /// name neither counts in outdated spellings nor hides an effect's constant.
    pub(super) fn finish_setup(
        &mut self,
        effects: Vec<Box<dyn Effect>>,
    ) -> Result<(), InvalidEffect> {
        let before = self.scope.clone();
        for effect in effects {
            self.effects.install(effect, &mut self.scope)?;
        }
        self.scope.outdated = before.outdated;
        for (name, declared) in &before.terms {
            let is_replaced = self.scope.built_in(name).is_some() && declared.origin.is_known();
            if Outdated::is_numbered_from_one(name) {
                if is_replaced {
                    self.scope.terms.insert(name.clone(), declared.clone());
                }
            } else if self.scope.built_in(name).is_none() {
                self.scope.outdated.leave_uncounted(name);
            }
        }
        Ok(())
    }

    pub(super) fn begin_journal(&mut self) {
        self.opening = self.as_commands(self.language, Setting::all()).into();
        self.journal = List::default();
    }

    /// Commands that give a session these effects and rules, and `language`.
    pub fn rules_as_commands(&self, language: Language) -> String {
        let rules = [
            Setting::Strategy,
            Setting::Quantifiers,
            Setting::Recursion,
            Setting::Subsumption,
        ];
        self.as_commands(language, rules.into_iter())
    }

    fn as_commands(&self, language: Language, settings: impl Iterator<Item = Setting>) -> String {
        let settings = settings
            .map(|setting| format!(":set {} {}\n", setting.name(), self.settings.get(setting)));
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
    pub fn adopt(&mut self, name: &Name, other: &State) {
        if let Some(declared) = other.scope.terms.get(name) {
            self.scope.terms.insert(name.clone(), declared.clone());
        }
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
        let Settings {
            unicode,
            explicit,
            limits,
            ..
        } = self.settings;
        let limit = limits.get(Limit::Print);
        Notation {
            unicode,
            explicit,
            outdated: self.scope.outdated.clone(),
            limit,
            meter: Some(meter.clone()),
            narrowed: Some(self.find_narrowed(meter)),
            ..Notation::default()
        }
    }

    fn find_narrowed(&self, meter: &Rc<Meter>) -> FindNarrowed {
        let rules = self.settings.rules;
        let bases = self.scope.bases.clone();
        let effects = self.effects.enabled();
        let meter = meter.clone();
        Rc::new(move |term| {
            Checker::new(Subtyping::new(rules, &bases, &meter), effects).narrowed(term)
        })
    }
}
