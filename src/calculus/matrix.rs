//! The arms of a `case` as rows of tests on places in its subject (Maranget's clause matrix).
//!
//! Splitting the rows by the value at one place is the step that three things repeat: the check of
//! coverage, the fast evaluator's decision tree, and the expansion into simple `case`s.

use rustc_hash::FxHashMap;

use super::{Arm, Literal, Pattern, PatternKind};
use crate::support::{List, Name};

/// The number of a place in `Matrix::places`. The subject itself is 0, and a part comes after its whole.
pub type PlaceId = usize;

/// How a part is reached from the value around it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Selector {
    Field(Name),
    /// What this tag carries.
    Payload(Name),
}

/// A part of the subject that some pattern looks at or binds.
#[derive(Default)]
pub struct Place {
    pub parent: Option<(PlaceId, Selector)>,
    /// Whether a pattern unfolds the value here before it looks inside.
    pub is_unfolded: bool,
}

/// What the value at a place must be.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Test {
    Tag(Name),
    Literal(Literal),
}

/// An arm, with the tests that it has still to pass. The test of a tag comes before those of its payload.
#[derive(Clone)]
pub struct Row {
    pub arm: usize,
    pub tests: List<(PlaceId, Test)>,
}

/// All that is known of a `case` before its subject is.
pub struct Matrix {
    pub places: Vec<Place>,
    pub rows: Vec<Row>,
    /// For each arm, the places of its variables.
    pub variables: Vec<Vec<PlaceId>>,
    parts: FxHashMap<(PlaceId, Selector), PlaceId>,
}

/// The rows that are left once the value at one place is known.
#[derive(Default)]
pub struct Split {
    /// For each test that some row makes there, in the order of the arms.
    pub branches: Vec<(Test, Vec<Row>)>,
    /// For a value that passes none of them.
    pub otherwise: Vec<Row>,
}

impl Matrix {
    pub fn new(arms: &[Arm]) -> Matrix {
        let mut matrix = Matrix {
            places: vec![Place::default()],
            rows: Vec::new(),
            variables: Vec::new(),
            parts: FxHashMap::default(),
        };
        for arm in arms {
            matrix.add_row(&arm.pattern);
        }
        matrix
    }

    /// A part of the value at `place`, if some pattern looks there.
    pub fn part(&self, place: PlaceId, selector: Selector) -> Option<PlaceId> {
        self.parts.get(&(place, selector)).copied()
    }

    /// The same, making a place for the part if it has none yet.
    fn add_part(&mut self, place: PlaceId, selector: Selector) -> PlaceId {
        if let Some(known) = self.part(place, selector.clone()) {
            return known;
        }
        let part = self.places.len();
        self.parts.insert((place, selector.clone()), part);
        self.places.push(Place {
            parent: Some((place, selector)),
            is_unfolded: false,
        });
        part
    }

    fn add_row(&mut self, pattern: &Pattern) {
        let mut tests = Vec::new();
        let mut variables = Vec::new();
        let mut waiting = vec![(pattern, 0)];
        while let Some((pattern, place)) = waiting.pop() {
            match pattern.kind() {
                PatternKind::Variable(_) => variables.push(place),
                PatternKind::Literal(literal) => {
                    tests.push((place, Test::Literal(literal.clone())))
                }
                PatternKind::Record(fields) => {
                    let parts: Vec<_> = fields
                        .iter()
                        .map(|(label, field)| {
                            (field, self.add_part(place, Selector::Field(label.clone())))
                        })
                        .collect();
                    waiting.extend(parts.into_iter().rev());
                }
                PatternKind::Tag(tag, payload) => {
                    tests.push((place, Test::Tag(tag.clone())));
                    waiting.push((
                        payload,
                        self.add_part(place, Selector::Payload(tag.clone())),
                    ));
                }
                PatternKind::Unfold(inner) => {
                    self.places[place].is_unfolded = true;
                    waiting.push((inner, place));
                }
            }
        }
        let tests = tests
            .into_iter()
            .rev()
            .fold(List::default(), |rest, test| rest.with(test));
        self.rows.push(Row {
            arm: self.rows.len(),
            tests,
        });
        self.variables.push(variables);
    }
}

impl Row {
    /// The place of its next test. If it has none left, it matches.
    pub fn next_place(&self) -> Option<PlaceId> {
        self.tests.top().map(|(place, _)| *place)
    }

    /// Its test at `place`, if it has one, and the row without that test.
    fn take(&self, place: PlaceId) -> Option<(Test, Row)> {
        let position = self.tests.iter().position(|(tested, _)| *tested == place)?;
        let mut tests = self.tests.clone();
        let before: Vec<_> = (0..position).filter_map(|_| tests.pop()).collect();
        let (_, test) = tests.pop()?;
        for earlier in before.into_iter().rev() {
            tests.push(earlier);
        }
        Some((
            test,
            Row {
                arm: self.arm,
                tests,
            },
        ))
    }
}

/// Adds a row, unless the last one has no tests left: that one always matches, so no later row is reached.
fn add(rows: &mut Vec<Row>, row: Row) {
    if rows.last().is_none_or(|last| !last.tests.is_empty()) {
        rows.push(row);
    }
}

impl Split {
    /// Splits `rows` by the value at `place`. No row that comes out tests that place again.
    pub fn by(place: PlaceId, rows: &[Row]) -> Split {
        let mut split = Split::default();
        let mut positions = FxHashMap::default();
        for row in rows {
            match row.take(place) {
                Some((test, rest)) => {
                    let position = *positions.entry(test.clone()).or_insert_with(|| {
                        split.branches.push((test, split.otherwise.clone()));
                        split.branches.len() - 1
                    });
                    add(&mut split.branches[position].1, rest);
                }
                None => {
                    for (_, rows) in &mut split.branches {
                        add(rows, row.clone());
                    }
                    add(&mut split.otherwise, row.clone());
                }
            }
        }
        split
    }

    /// How many rows it holds, which is what it took to make.
    pub fn size(&self) -> usize {
        self.branches
            .iter()
            .map(|(_, rows)| rows.len())
            .sum::<usize>()
            + self.otherwise.len()
    }
}
