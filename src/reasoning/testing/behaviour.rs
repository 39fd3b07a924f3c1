//! What a run of a program shows: its output and its outcomes, in order.

use crate::calculus::print::{Notation, is_list};
use crate::calculus::{Kind, Likeness, Literal, Primitive, Term, Type, TypeKind};
use crate::effects::{Fault, Outcome};
use crate::eval::Evaluation;
use crate::support::{Halt, Meter, deep};

/// Of a run with more outcomes, the others are not looked for.
const MOST_OUTCOMES: usize = 50;

/// One thing that a run shows.
#[derive(Clone)]
pub enum Event {
    Output(String),
    Outcome(Outcome),
}

/// How a run has ended.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum End {
    Finished,
    /// It had not ended when its work was used up.
    #[default]
    OutOfWork,
    /// It was left for some other reason, and nothing is known of the rest.
    Abandoned,
}

/// All that a run has shown.
#[derive(Clone, Default)]
pub struct Behaviour {
    pub events: Vec<Event>,
    pub end: End,
}

/// What two runs say of their programs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Same,
    Different,
    /// They agree as far as both went, but one ended and the other did not.
    OneEnds,
    Unknown,
}

impl Behaviour {
    /// Adds what `evaluation` shows, whose results have the type `seen`.
    pub fn record(
        &mut self,
        evaluation: &mut Evaluation,
        seen: &Type,
        meter: &Meter,
    ) -> Result<(), Halt> {
        let computation = Type::monad(seen.clone());
        for _ in 0..MOST_OUTCOMES {
            let outcome = match evaluation.next_outcome(&mut |text| self.print(text, meter)) {
                Ok(Some(Outcome::Final(term))) if term.is_symbolic() => break,
                Ok(Some(Outcome::Final(term))) => {
                    let is_result = matches!(term.kind(), Kind::Return(_));
                    Outcome::Final(visible(
                        &term,
                        if is_result { &computation } else { seen },
                        Sight::Compared,
                        meter,
                    ))
                }
                Ok(Some(signalled)) => signalled,
                Ok(None) => {
                    self.end = End::Finished;
                    return Ok(());
                }
                Err(Fault::Halt(halt)) => return Err(halt),
                Err(Fault::EffectOff(_) | Fault::Expired) => break,
            };
            meter.status()?;
            self.events.push(Event::Outcome(outcome));
        }
        self.end = End::Abandoned;
        Ok(())
    }

    fn print(&mut self, text: &str, meter: &Meter) {
        if text.is_empty() || meter.spend(text.len() / 16, 0).is_err() {
            return;
        }
        match self.events.last_mut() {
            Some(Event::Output(earlier)) => earlier.push_str(text),
            _ => self.events.push(Event::Output(text.to_owned())),
        }
    }

    /// The events as one text, by which two runs are compared. That of a run which was cut short is a prefix of the whole.
    fn transcript(&self) -> String {
        let notation = Notation::default();
        let text = |event: &Event| match event {
            Event::Output(text) => text.clone(),
            Event::Outcome(Outcome::Final(term)) => format!("\0{}\0", notation.term(term)),
            Event::Outcome(Outcome::Signalled { word, payload }) => {
                // What a signal carries has no known type, so only a literal is compared, or else its head.
                let shown = if payload.as_literal().is_some() {
                    payload
                } else {
                    payload.head()
                };
                let is_comparable = shown.as_literal().is_some() || shown.global_name().is_some();
                let arguments = payload
                    .spine()
                    .1
                    .into_iter()
                    .filter_map(|call| call.kind().child(1)?.0.as_literal());
                let arguments: Vec<_> = arguments.map(Literal::to_string).collect();
                let shown = if is_comparable {
                    notation.term(shown)
                } else {
                    Default::default()
                };
                format!("\0{word} {shown} {arguments:?}\0")
            }
        };
        self.events.iter().map(text).collect()
    }

    /// Most runs agree, and that is found much sooner without printing them.
    fn has_events_of(&self, other: &Behaviour) -> bool {
        let meter = Meter::default();
        let is_same = |pair: (&Event, &Event)| match pair {
            (Event::Output(a), Event::Output(b)) => a == b,
            (Event::Outcome(Outcome::Final(a)), Event::Outcome(Outcome::Final(b))) => {
                a.is_like(b, Likeness::Exact, &meter) == Ok(true)
            }
            _ => false,
        };
        self.events.len() == other.events.len()
            && self.events.iter().zip(&other.events).all(is_same)
    }

    pub fn compare(&self, other: &Behaviour) -> Comparison {
        if self.end == End::Finished && other.end == End::Finished && self.has_events_of(other) {
            return Comparison::Same;
        }
        let ours = self.transcript();
        let theirs = other.transcript();
        let may_go_on_to =
            |end: End, short: &str, long: &str| end != End::Finished && long.starts_with(short);
        let agree = ours == theirs
            || may_go_on_to(self.end, &ours, &theirs)
            || may_go_on_to(other.end, &theirs, &ours);
        match (self.end, other.end) {
            _ if !agree => Comparison::Different,
            (End::Finished, End::Finished) | (End::Abandoned, End::Abandoned) => Comparison::Same,
            (End::Finished, End::OutOfWork) | (End::OutOfWork, End::Finished) => {
                Comparison::OneEnds
            }
            _ => Comparison::Unknown,
        }
    }
}

/// What a value is looked at for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    /// To be told from others by a program, which sees nothing at `Top`.
    Compared,
    /// To be printed, with a `fold` at each `mu`.
    Printed,
}

/// What a type shows of a value: only its own fields in its own order, and each number as it is at that type.
/// Equal values of one type then print alike.
pub fn visible(value: &Term, ty: &Type, sight: Sight, meter: &Meter) -> Term {
    let part = |value: &Term, ty: &Type| deep(|| visible(value, ty, sight, meter));
    let is_compared = sight == Sight::Compared;
    let seen = match (value.kind(), ty.shape()) {
        _ if meter.tick().is_err() => None,
        (_, TypeKind::Top) if is_compared => Some(Term::unit()),
        (_, TypeKind::Record(fields)) if is_compared && fields.is_empty() => Some(Term::unit()),
        (Kind::Fold(_, inner, _), _) => Some(part(inner, ty)),
        (Kind::Tag(..) | Kind::Record(_), TypeKind::Mu { .. }) if !is_compared => ty
            .unfolding()
            .map(|unfolding| part(value, &unfolding).folded(ty.clone())),
        (_, TypeKind::Mu { .. }) if is_compared => ty.unfolding().map(|unfolding| {
            let inner = part(value, &unfolding);
            if is_list(ty) {
                Term::list_cell(Some(ty.clone()), inner)
            } else {
                inner
            }
        }),
        (Kind::Return(result), TypeKind::Monad(inner)) => Some(part(result, inner).returned()),
        (Kind::Tag(tag, payload), TypeKind::Variant(tags)) => tags
            .get(tag)
            .map(|payload_type| part(payload, payload_type).tagged(tag.clone())),
        (Kind::Record(present), TypeKind::Record(fields)) => {
            let kept = fields
                .iter()
                .map(|(label, ty)| Some(part(present.get(label)?, ty)));
            kept.collect::<Option<_>>()
                .map(|kept| Term::new(Kind::Record(fields.holding(kept))))
        }
        (Kind::Literal(number), TypeKind::Primitive(Primitive::Float)) => {
            number.as_float().map(|float| Literal::Float(float).into())
        }
        _ => None,
    };
    seen.unwrap_or_else(|| value.clone())
}
