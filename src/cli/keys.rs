//! The keys that the prompt gives a meaning of its own.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustyline::history::History;
use rustyline::{
    Cmd, ConditionalEventHandler, Editor, Event, EventContext, EventHandler, Helper, KeyCode,
    KeyEvent, Modifiers, RepeatCount,
};

/// A text in the editor.
#[derive(Clone, Default)]
pub struct Draft {
    pub text: String,
    /// The byte that the cursor is at.
    pub cursor: usize,
}

/// What is above the first line that the editor holds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Above {
    #[default]
    History,
    /// The earlier lines of an unfinished entry.
    Lines,
    /// The editor holds all of an unfinished entry, which the history must not replace.
    Nothing,
}

/// What the prompt and the keys tell each other during one call of the editor.
#[derive(Default)]
pub struct Exchange {
    pub above: Above,
    /// Set if the call was ended by Up, to the byte that the cursor was at.
    pub went_up_from: Option<usize>,
    /// As it was at the last Ctrl-V. The editor drops its text if a signal comes just then, or a paste fails.
    pub quoted_in: Option<Draft>,
}

#[derive(Clone, Default)]
pub struct Keys(Arc<Mutex<Exchange>>);

impl Keys {
    pub fn bind(editor: &mut Editor<impl Helper, impl History>) -> Keys {
        let keys = Keys::default();
        for key in [KeyEvent(KeyCode::Up, Modifiers::NONE), KeyEvent::ctrl('P')] {
            editor.bind_sequence(key, EventHandler::Conditional(Box::new(Up(keys.clone()))));
        }
        for key in [KeyEvent::ctrl('V'), KeyEvent::ctrl('Q')] {
            let quote = Box::new(Quote(keys.clone()));
            editor.bind_sequence(key, EventHandler::Conditional(quote));
        }
        // The terminals of Windows keep Alt-Enter for themselves.
        for modifier in [Modifiers::ALT, Modifiers::SHIFT] {
            editor.bind_sequence(KeyEvent(KeyCode::Enter, modifier), Cmd::Newline);
        }
        #[cfg(windows)]
        editor.bind_sequence(
            KeyEvent(KeyCode::Tab, Modifiers::NONE),
            EventHandler::Conditional(Box::new(PastedTab)),
        );
        keys
    }

    pub fn exchange(&self) -> MutexGuard<'_, Exchange> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Up(Keys);

impl ConditionalEventHandler for Up {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, editor: &EventContext) -> Option<Cmd> {
        let mut exchange = self.0.exchange();
        let is_on_first_line = !editor.line()[..editor.pos()].contains('\n');
        match exchange.above {
            Above::History => None,
            _ if !is_on_first_line => Some(Cmd::LineUpOrPreviousHistory(1)),
            Above::Lines => {
                exchange.went_up_from = Some(editor.pos());
                Some(Cmd::AcceptLine)
            }
            Above::Nothing => Some(Cmd::Noop),
        }
    }
}

struct Quote(Keys);

impl ConditionalEventHandler for Quote {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, editor: &EventContext) -> Option<Cmd> {
        self.0.exchange().quoted_in = Some(Draft {
            text: editor.line().to_owned(),
            cursor: editor.pos(),
        });
        None
    }
}

/// A tab in a pasted text asks for no completion.
#[cfg(windows)]
struct PastedTab;

#[cfg(windows)]
impl ConditionalEventHandler for PastedTab {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, _: &EventContext) -> Option<Cmd> {
        super::windows_console::is_pasting().then(|| Cmd::Insert(1, "\t".into()))
    }
}
