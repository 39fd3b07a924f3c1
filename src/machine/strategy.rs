//! Which redex is next. Each search goes on from where the last step was made.

use super::rules::{contract, rearrange};
use super::{Cursor, Position, Redex};
use crate::calculus::{Kind, Role, Term};
use crate::support::{Halt, Meter};

/// A way to pick the next redex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    #[default]
    Value,
    Name,
    Full,
}

impl Strategy {
    pub const ALL: [(&str, Strategy); 3] = [
        ("value", Strategy::Value),
        ("name", Strategy::Name),
        ("full", Strategy::Full),
    ];

    /// Moves the cursor to the next redex, or to the root if there is none. All that is left of the
    /// cursor must be finished.
    pub fn seek(self, cursor: &mut Cursor, meter: &Meter) -> Result<Option<Redex>, Halt> {
        if self != Strategy::Value {
            self.revisit_ancestors(cursor, meter)?;
        }
        loop {
            // Arrive at a subterm.
            meter.tick()?;
            let is_finished = self != Strategy::Full
                && cursor.focus.is_value()
                && cursor.position() == Position::Inert
                && !matches!(cursor.focus.kind(), Kind::Fold(..) if cursor.is_inspected());
            if !is_finished {
                let is_leaf = !self.enters(&cursor.focus, 0, cursor.position());
                if (is_leaf || self != Strategy::Value)
                    && let Some(redex) = self.first_redex(cursor, meter)?
                {
                    return Ok(Some(redex));
                }
                if !is_leaf {
                    cursor.down(0);
                    continue;
                }
            }
            // Leave it, and each parent that has no further subterm to enter.
            loop {
                let Some(frame) = cursor.frames.top() else {
                    return Ok(None);
                };
                if self.enters(&frame.parent, frame.index + 1, Position::Inert) {
                    cursor.right();
                    break;
                }
                cursor.up();
                if let Some(redex) = self.first_redex(cursor, meter)? {
                    return Ok(Some(redex));
                }
            }
        }
    }

    /// Whether this strategy reduces inside subterm number `index` of a term at `position`.
    fn enters(self, term: &Term, index: usize, position: Position) -> bool {
        if term.kind().child(index).is_none() {
            return false;
        }
        if self == Strategy::Full {
            return true;
        }
        match term.kind() {
            Kind::Lambda { .. } | Kind::TypeLambda { .. } | Kind::Rec(_) | Kind::InMonad(_) => {
                false
            }
            Kind::Bind { .. } | Kind::Handle(_) => index == 0 && position == Position::Active,
            Kind::Let { .. } | Kind::If(..) | Kind::Case(..) => index == 0,
            _ => true,
        }
    }

    fn first_redex(self, cursor: &Cursor, meter: &Meter) -> Result<Option<Redex>, Halt> {
        match contract(cursor, meter)? {
            None if self == Strategy::Full => Ok(rearrange(cursor, meter)?.into_iter().next()),
            redex => Ok(redex),
        }
    }

    /// For the outermost strategies: a step may have made a redex of a term around it.
    fn revisit_ancestors(self, cursor: &mut Cursor, meter: &Meter) -> Result<(), Halt> {
        // An eta rule can come to apply at any distance.
        while self == Strategy::Full && cursor.frames.top().is_some_and(|frame| frame.is_under_eta)
        {
            cursor.up();
        }
        // Any other rule looks at a subterm, along the arguments of a constant, or into data.
        let mut ancestor = cursor.clone();
        while let Some(frame) = ancestor.frames.top() {
            let is_in_data = frame.is_matched
                && matches!(
                    frame.parent.kind(),
                    Kind::Record(_) | Kind::Tag(..) | Kind::Fold(..)
                );
            if matches!(frame.parent.kind(), Kind::Record(_)) && !is_in_data {
                break;
            }
            ancestor.up();
            if self.first_redex(&ancestor, meter)?.is_some() {
                cursor.clone_from(&ancestor);
            }
            if !is_in_data && !is_part_of_redex(&ancestor.focus) {
                break;
            }
        }
        Ok(())
    }
}

/// Whether a rule for the term around this one may look at its arguments: it is a call that still lacks
/// some, or a signal.
fn is_part_of_redex(term: &Term) -> bool {
    if let Some((_, operation, lacking)) = term.as_operation()
        && (lacking > 0 || matches!(operation.role, Role::Signal { .. }))
    {
        return true;
    }
    term.awaited() > 0 || matches!(term.as_request(), Some((_, 1..)))
}

/// Visits every redex of the whole relation, outermost and leftmost first, until `visit` says no.
pub fn for_each_redex(
    root: &Cursor,
    meter: &Meter,
    mut visit: impl FnMut(&Cursor, Redex) -> bool,
) -> Result<(), Halt> {
    let mut cursor = root.clone();
    while cursor.up().is_some() {}
    loop {
        meter.tick()?;
        for redex in contract(&cursor, meter)?
            .into_iter()
            .chain(rearrange(&cursor, meter)?)
        {
            if !visit(&cursor, redex) {
                return Ok(());
            }
        }
        if cursor.focus.kind().child(0).is_some() {
            cursor.down(0);
            continue;
        }
        loop {
            let Some(frame) = cursor.frames.top() else {
                return Ok(());
            };
            if frame.parent.kind().child(frame.index + 1).is_some() {
                cursor.right();
                break;
            }
            cursor.up();
        }
    }
}
