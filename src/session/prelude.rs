//! The definitions that every session begins with.

use super::{Origin, Session, SilentHost};
use crate::syntax::Entries;

macro_rules! files {
    ($($name:literal),*) => { [$((concat!("prelude/", $name, ".mog"), include_str!(concat!("../../prelude/", $name, ".mog")))),*] };
}

/// In the order in which they are loaded. `direct.mog` is for `cbv` and `cbn` alone, which read it themselves.
pub const FILES: [(&str, &str); 6] = files!["basics", "option", "list", "monad", "text", "ml"];

impl Session {
    pub(super) fn load_prelude(&mut self) {
        for (name, text) in FILES {
            let summary = self.run(
                &mut Entries::of(text),
                &Origin::Prelude(name),
                &mut SilentHost,
            );
            debug_assert_eq!(summary.errors, 0, "{name} is well typed");
        }
        self.state.languages.note_prelude(&self.state.scope);
    }
}
