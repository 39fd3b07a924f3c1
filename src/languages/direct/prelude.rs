//! The prelude in direct style: `prelude/direct.mog`.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Direct;
use crate::calculus::Term;
use crate::languages::Core;
use crate::languages::order::Order;
use crate::support::{Name, SourceId};
use crate::syntax::{Entries, Entry, RawEntry, heads, parse};
use crate::typing::Scope;

/// The prelude's functions again, in direct style, for where the core's cannot be called. The core's `map`
/// takes a pure function, and here any function may have effects. Each is translated when it is first used.
pub struct DirectPrelude {
    /// The core's names, as the prelude left them.
    pub scope: Scope,
    entries: OnceCell<FxHashMap<Name, RawEntry>>,
    translations: RefCell<FxHashMap<(Name, Order), Term>>,
}

impl DirectPrelude {
    pub fn new(scope: &Scope) -> Self {
        DirectPrelude {
            scope: scope.clone(),
            entries: OnceCell::new(),
            translations: RefCell::default(),
        }
    }

    /// The text of the definition of `name`. The file is cut into entries when the first is needed.
    fn entry(&self, name: &Name) -> Option<&RawEntry> {
        let entries = self.entries.get_or_init(|| {
            let mut entries = FxHashMap::default();
            for raw in Entries::of(include_str!("../../../prelude/direct.mog")) {
                if let Some(name) = defined_name(&raw) {
                    entries.insert(name, raw);
                }
            }
            entries
        });
        entries.get(name)
    }

    pub fn translation(self: &Rc<Self>, name: &Name, order: Order, core: Core) -> Option<Term> {
        if let Some(known) = self.translations.borrow().get(&(name.clone(), order)) {
            return Some(known.clone());
        }
        let entry = parse(
            self.entry(name)?,
            SourceId::default(),
            core.language,
            core.meter,
        );
        let Ok(Entry::Def(binding)) = entry else {
            return None;
        };
        let direct = Direct {
            prelude: Some(self.clone()),
            ..Direct::default()
        };
        let core = Core {
            scope: &self.scope,
            ..core
        };
        let (mut translations, _) = direct.translate_binding(&binding, order, core).ok()?;
        let (term, ty) = translations.pop()?;
        let global = term.defined(name.clone(), ty, false);
        self.translations
            .borrow_mut()
            .insert((name.clone(), order), global.clone());
        Some(global)
    }
}

fn defined_name(raw: &RawEntry) -> Option<Name> {
    let heads = heads(&raw.text, &raw.lexemes);
    let name = heads.first()?.first()?;
    Some(Name::from(&*raw.word(name)))
}
