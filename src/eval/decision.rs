//! Matching by a decision tree, in which no part of the subject is tested twice.
//!
//! The whole tree can be exponentially large, so each node is made when a value first reaches it.

use std::borrow::Cow;
use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fault::{Address, PROGRESS};
use super::frames::Slot;
use crate::calculus::matrix::{Matrix, PlaceId, Row, Selector, Split, Test};
use crate::calculus::{Arm, Inspect, Literal};
use crate::support::{List, Name, deep};
use crate::values::{Constructor, Datum, Field, Layout};

/// Something for each of some tags, in the order of their numbers.
pub struct Tags<T>(Box<[(u32, T)]>);

impl<T> Tags<T> {
    pub fn new(items: Vec<(Name, T)>) -> Self {
        let mut items: Vec<_> = items
            .into_iter()
            .map(|(tag, item)| (Constructor::number_of(&tag), item))
            .collect();
        items.sort_by_key(|(number, _)| *number);
        Tags(items.into())
    }

    /// That for the tag of `tagged`.
    #[inline(always)]
    pub fn find(&self, tagged: &Datum) -> Option<&T> {
        const SCANNED: usize = 8;
        let wanted = tagged.as_tagged()?.0.number;
        let from = if self.0.len() > SCANNED {
            self.0.partition_point(|(number, _)| *number < wanted)
        } else {
            0
        };
        self.0[from..]
            .iter()
            .take(SCANNED)
            .find(|(number, _)| *number == wanted)
            .map(|(_, item)| item)
    }
}

/// What is matched. A tuple that is written just to be matched is never built.
pub enum Subject {
    Whole(Slot),
    Fields(&'static Layout, Box<[Slot]>),
}

/// The arms of one `case`.
pub struct DecisionTree {
    subject: Subject,
    matrix: Matrix,
    /// For each arm: the places of those of its variables that have names.
    named: Vec<Vec<PlaceId>>,
    /// Where the code of each arm begins.
    pub targets: Vec<Address>,
    root: Decision,
}

struct Decision {
    rows: Vec<Row>,
    /// The place of the payload of each tagged value that has been tested on the way here.
    payloads: List<PlaceId>,
    step: OnceCell<Step>,
}

enum Step {
    Arm {
        target: Address,
        variables: Box<[Path]>,
    },
    OnTag {
        path: Path,
        tags: Tags<Decision>,
        otherwise: Box<Decision>,
    },
    OnLiteral {
        path: Path,
        literals: FxHashMap<Literal, Decision>,
        otherwise: Box<Decision>,
    },
}

enum Origin {
    Slot(Slot),
    /// The payload of the tagged value that was tested with this number.
    Payload(usize),
    /// A field of that.
    PayloadField(usize, Field),
}

/// A value at hand, and the fields to take from it.
struct Path {
    origin: Origin,
    fields: Box<[Field]>,
}

impl Path {
    /// The value at the end, if it is an object already.
    #[inline(always)]
    fn follow<'d>(&self, frame: &'d [Datum], tested: &[&'d Datum]) -> Option<&'d Datum> {
        let origin = match &self.origin {
            Origin::Slot(slot) => &frame[*slot as usize],
            Origin::PayloadField(number, field) => tested[*number].payload_field(field)?,
            Origin::Payload(number) => match tested[*number].as_tagged()? {
                (Constructor { layout: None, .. }, [payload, ..]) => payload,
                _ => return None,
            },
        };
        self.fields.iter().try_fold(origin, Datum::record_field)
    }

    /// The same for a payload that is kept in its tagged value, or a field of a record that `fix` has made.
    #[inline(never)]
    fn build(&self, frame: &[Datum], tested: &[&Datum]) -> Datum {
        let origin = match &self.origin {
            Origin::Slot(slot) => Cow::Borrowed(&frame[*slot as usize]),
            Origin::Payload(number) => tested[*number].payload(),
            Origin::PayloadField(number, field) => {
                Cow::Owned(tested[*number].payload().field(&field.label))
            }
        };
        self.fields
            .iter()
            .fold(origin.into_owned(), |record, field| {
                record.field(&field.label)
            })
    }
}

impl DecisionTree {
    pub fn new(arms: &[Arm], subject: Subject) -> DecisionTree {
        let matrix = Matrix::new(arms);
        let named = |(arm, places): (&Arm, &Vec<PlaceId>)| {
            let variables = arm.pattern.variables().zip(places);
            variables
                .filter(|(name, _)| !name.is_wildcard())
                .map(|(_, place)| *place)
                .collect()
        };
        let named = arms.iter().zip(&matrix.variables).map(named).collect();
        let root = Decision::new(matrix.rows.clone(), List::default());
        DecisionTree {
            subject,
            matrix,
            named,
            targets: Vec::new(),
            root,
        }
    }

    /// Finds the arm that the subject takes, adds its named variables to `bound`, and says where its code is.
    #[inline]
    pub fn select(&self, frame: &[Datum], bound: &mut Vec<Datum>) -> Address {
        let mut tested = SmallVec::<[&Datum; 8]>::new();
        let mut decision = &self.root;
        loop {
            decision = match decision.step.get_or_init(|| self.step(decision)) {
                Step::Arm { target, variables } => {
                    for path in variables {
                        bound.push(
                            path.follow(frame, &tested)
                                .map_or_else(|| path.build(frame, &tested), Datum::clone),
                        );
                    }
                    return *target;
                }
                Step::OnTag {
                    path,
                    tags,
                    otherwise,
                } => match path.follow(frame, &tested) {
                    Some(tagged) if let Some(next) = tags.find(tagged) => {
                        tested.push(tagged);
                        next
                    }
                    _ => otherwise,
                },
                Step::OnLiteral {
                    path,
                    literals,
                    otherwise,
                } => {
                    let literal = path
                        .follow(frame, &tested)
                        .and_then(|datum| datum.unfolded().literal());
                    literal
                        .and_then(|literal| literals.get(&literal))
                        .unwrap_or(otherwise)
                }
            };
        }
    }

    #[cold]
    fn step(&self, decision: &Decision) -> Step {
        let first = decision.rows.first().expect(PROGRESS);
        let Some(place) = first.next_place() else {
            let variables = self.named[first.arm]
                .iter()
                .map(|place| self.path(*place, decision))
                .collect();
            return Step::Arm {
                target: self.targets[first.arm],
                variables,
            };
        };
        let split = Split::by(place, &decision.rows);
        let path = self.path(place, decision);
        let otherwise = Box::new(Decision::new(split.otherwise, decision.payloads.clone()));
        let mut tags = Vec::new();
        let mut literals = FxHashMap::default();
        for (test, rows) in split.branches {
            match test {
                Test::Tag(tag) => {
                    let payload = self
                        .matrix
                        .part(place, Selector::Payload(tag.clone()))
                        .expect("a tag has a payload");
                    tags.push((tag, Decision::new(rows, decision.payloads.with(payload))));
                }
                Test::Literal(literal) => {
                    drop(literals.insert(literal, Decision::new(rows, decision.payloads.clone())))
                }
            }
        }
        if tags.is_empty() {
            Step::OnLiteral {
                path,
                literals,
                otherwise,
            }
        } else {
            Step::OnTag {
                path,
                tags: Tags::new(tags),
                otherwise,
            }
        }
    }

    fn path(&self, mut place: PlaceId, decision: &Decision) -> Path {
        // From the last field back to the first.
        let mut fields = Vec::new();
        while let Some((record, Selector::Field(label))) = &self.matrix.places[place].parent {
            fields.push(Field::new(label));
            place = *record;
        }
        let newer = decision
            .payloads
            .iter()
            .position(|payload| *payload == place);
        let origin = match (
            newer.map(|newer| decision.payloads.len() - 1 - newer),
            &self.subject,
        ) {
            (Some(number), _) => fields.pop().map_or(Origin::Payload(number), |field| {
                Origin::PayloadField(number, field)
            }),
            (None, Subject::Whole(slot)) => Origin::Slot(*slot),
            (None, Subject::Fields(layout, slots)) => {
                Origin::Slot(slots[fields.pop().expect(PROGRESS).position(layout)])
            }
        };
        Path {
            origin,
            fields: fields.into_iter().rev().collect(),
        }
    }
}

impl Decision {
    fn new(rows: Vec<Row>, payloads: List<PlaceId>) -> Decision {
        Decision {
            rows,
            payloads,
            step: OnceCell::new(),
        }
    }
}

impl Drop for Decision {
    fn drop(&mut self) {
        deep(|| drop(self.step.take()));
    }
}
