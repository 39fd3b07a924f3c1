//! The page's stepper. A request says which reduction it means and where to look, so going back is
//! only looking earlier, and a new instance can answer it.

mod branches;
mod timeline;
mod view;

use std::rc::Rc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::Answer;
use super::entries::copy_of;
use crate::frontend::{Buffer, Console, NoFiles};
use crate::session::{Origin, Session};
use crate::syntax::{Entries, Entry, RawEntry};
use timeline::{Pick, Timeline};

/// Two orders of the effects can stand side by side.
const KEPT_REDUCTIONS: usize = 2;

/// Which reduction is meant.
#[derive(Deserialize, PartialEq)]
struct Plan {
    /// Any entries, and then a term.
    text: String,
    /// Commands that choose the effects and the strategy.
    settings: String,
    picks: Vec<Pick>,
}

#[derive(Deserialize)]
pub struct ViewRequest {
    plan: Plan,
    /// The number of steps taken. One that is too large means the last that is known.
    at: usize,
    /// In characters.
    width: usize,
}

struct Reduction {
    plan: Plan,
    session: Session,
    term: RawEntry,
    timeline: Option<Timeline>,
    /// The error that keeps it from going further. The steps before that can still be shown.
    obstacle: Option<String>,
}

/// The latest reductions, so that a request need not begin again.
#[derive(Default)]
pub struct Steppers(Vec<Reduction>);

const ORIGIN: Origin = Origin::Stream("<stepper>");

impl Reduction {
    fn prepare(session: &Session, plan: Plan, console: &mut Console) -> Option<Reduction> {
        let mut session = copy_of(session);
        let mut entries: Vec<_> = Entries::of(&plan.text).collect();
        let term = entries.pop().unwrap_or_default();
        // The settings come last too, so that they win over commands in the text.
        let settings: Vec<_> = Entries::of(&plan.settings).collect();
        for raw in settings.iter().chain(&entries).chain(&settings) {
            let summary = session.run_entry(raw, &ORIGIN, console, |turn, entry| turn.entry(entry));
            if summary.errors > 0 {
                return None;
            }
        }
        Some(Reduction {
            plan,
            session,
            term,
            timeline: None,
            obstacle: None,
        })
    }

    /// Says whether that went without an error.
    fn look_ahead(&mut self, at: usize, console: &mut Console) -> bool {
        let session = &mut self.session;
        let summary = session.run_entry(&self.term, &ORIGIN, console, |turn, entry| {
            if let (None, Entry::Term(written)) = (&self.timeline, entry) {
                let typed = turn.elaborate(written)?;
                self.timeline = Some(Timeline::new(turn, &typed)?);
            }
            match &mut self.timeline {
                Some(timeline) => timeline.look_ahead(at, &self.plan.picks, turn),
                None => Ok(()),
            }
        });
        summary.errors == 0
    }
}

impl Steppers {
    /// For when the session changes.
    pub fn forget(&mut self) {
        self.0.clear();
    }

    pub fn view(&mut self, session: &Session, request: ViewRequest) -> Answer {
        let ViewRequest { plan, at, width } = request;
        let screen = Rc::new(Buffer::default());
        let mut console = Console::new(screen.clone(), Rc::new(NoFiles), false);
        console.is_quiet = true;
        let mut reduction = match self.0.iter().position(|known| known.plan == plan) {
            Some(position) => self.0.remove(position),
            None => Reduction::prepare(session, plan, &mut console).ok_or_else(|| screen.take())?,
        };

        if reduction.obstacle.is_none() && !reduction.look_ahead(at, &mut console) {
            reduction.obstacle = Some(screen.take());
        }
        let Reduction {
            session,
            term,
            timeline: Some(timeline),
            obstacle,
            ..
        } = &mut reduction
        else {
            let advice = "the last entry here must be a term, for that is what is stepped";
            return Err(reduction.obstacle.unwrap_or_else(|| advice.into()));
        };
        let mut view = Value::Null;
        let summary = session.run_entry(term, &ORIGIN, &mut console, |turn, _| {
            view = view::view(timeline, at, width, turn)?;
            Ok(())
        });
        if summary.errors > 0 {
            return Err(screen.take());
        }
        view["monad"] = json!(session.state.effects.monad());
        view["obstacle"] = json!(obstacle);
        self.0.insert(0, reduction);
        self.0.truncate(KEPT_REDUCTIONS);
        Ok(view)
    }
}
