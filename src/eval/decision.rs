//! Matching by a decision tree, in which no part of the subject is tested twice.
//!
//! The whole tree can be exponentially large, so each node is made when a value first reaches it.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fault::{Address, PROGRESS};
use crate::calculus::matrix::{Matrix, PlaceId, Row, Selector, Split, Test};
use crate::calculus::{Arm, Fields, Inspect, Literal, View};
use crate::support::{List, Name, deep};
use crate::values::Datum;

/// The arms of one `case`.
pub struct DecisionTree {
    matrix: Matrix,
    /// For each arm: the places of those of its variables that have names.
    named: Vec<Vec<PlaceId>>,
    /// Where the code of each arm begins.
    pub targets: Vec<Address>,
    root: Decision,
}

struct Decision {
    rows: Vec<Row>,
    /// The places whose values are at hand on the way here: the subject, and then each payload.
    registers: List<PlaceId>,
    step: OnceCell<Step>,
}

enum Step {
    Arm {
        number: usize,
        variables: Box<[Path]>,
    },
    OnTag {
        path: Path,
        tags: Fields<Decision>,
        otherwise: Box<Decision>,
    },
    OnLiteral {
        path: Path,
        literals: FxHashMap<Literal, Decision>,
        otherwise: Box<Decision>,
    },
}

/// A register, and the fields to take from it.
struct Path {
    register: usize,
    labels: Box<[Name]>,
}

impl Path {
    /// The value at the end. If the way leads into a record that `fix` has made: that, and the labels that are left.
    #[inline]
    fn follow<'d>(&self, registers: &[&'d Datum]) -> (&'d Datum, &[Name]) {
        let mut datum = registers[self.register];
        for (taken, label) in self.labels.iter().enumerate() {
            let View::Record(fields) = datum.view() else {
                return (datum, &self.labels[taken..]);
            };
            datum = fields.find(label).expect(PROGRESS);
        }
        (datum, &[])
    }
}

impl DecisionTree {
    pub fn new(arms: &[Arm]) -> DecisionTree {
        let matrix = Matrix::new(arms);
        let named = |(arm, places): (&Arm, &Vec<PlaceId>)| {
            let variables = arm.pattern.variables().zip(places);
            variables
                .filter(|(name, _)| !name.is_wildcard())
                .map(|(_, place)| *place)
                .collect()
        };
        let named = arms.iter().zip(&matrix.variables).map(named).collect();
        let root = Decision::new(matrix.rows.clone(), List::default().with(0));
        DecisionTree {
            matrix,
            named,
            targets: Vec::new(),
            root,
        }
    }

    /// Finds the arm that `subject` takes, pushes its named variables, and says where its code is.
    pub fn select(&self, subject: &Datum, slots: &mut Vec<Datum>) -> Address {
        let mut registers = SmallVec::<[&Datum; 8]>::from_elem(subject, 1);
        let mut decision = &self.root;
        loop {
            decision = match decision.step.get_or_init(|| self.step(decision)) {
                Step::Arm { number, variables } => {
                    for path in variables {
                        let (datum, left) = path.follow(&registers);
                        slots.push(
                            left.iter()
                                .fold(datum.clone(), |record, label| record.projection(label)),
                        );
                    }
                    return self.targets[*number];
                }
                Step::OnTag {
                    path,
                    tags,
                    otherwise,
                } => match path.follow(&registers).0.view() {
                    View::Tag(tag, payload) if let Some(next) = tags.find(tag) => {
                        registers.push(payload);
                        next
                    }
                    _ => otherwise,
                },
                Step::OnLiteral {
                    path,
                    literals,
                    otherwise,
                } => match path.follow(&registers).0.view() {
                    View::Literal(literal) => literals.get(&literal).unwrap_or(otherwise),
                    _ => otherwise,
                },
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
                number: first.arm,
                variables,
            };
        };
        let split = Split::by(place, &decision.rows);
        let path = self.path(place, decision);
        let otherwise = Box::new(Decision::new(split.otherwise, decision.registers.clone()));
        let mut tags = Vec::new();
        let mut literals = FxHashMap::default();
        for (test, rows) in split.branches {
            match test {
                Test::Tag(tag) => {
                    let payload = self
                        .matrix
                        .part(place, Selector::Payload(tag.clone()))
                        .expect("a tag has a payload");
                    tags.push((tag, Decision::new(rows, decision.registers.with(payload))));
                }
                Test::Literal(literal) => {
                    drop(literals.insert(literal, Decision::new(rows, decision.registers.clone())))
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
                tags: tags.into_iter().collect(),
                otherwise,
            }
        }
    }

    fn path(&self, mut place: PlaceId, decision: &Decision) -> Path {
        let mut labels = Vec::new();
        while let Some((record, Selector::Field(label))) = &self.matrix.places[place].parent {
            labels.push(label.clone());
            place = *record;
        }
        labels.reverse();
        let newer = decision
            .registers
            .iter()
            .position(|held| *held == place)
            .expect("a tag is tested before its payload");
        Path {
            register: decision.registers.len() - 1 - newer,
            labels: labels.into(),
        }
    }
}

impl Decision {
    fn new(rows: Vec<Row>, registers: List<PlaceId>) -> Decision {
        Decision {
            rows,
            registers,
            step: OnceCell::new(),
        }
    }
}

impl Drop for Decision {
    fn drop(&mut self) {
        deep(|| drop(self.step.take()));
    }
}
