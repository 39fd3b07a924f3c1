//! The decision tree of a `case`, in which no part of the subject is tested twice.

use crate::calculus::matrix::{PlaceId, Row, Split, Test};

/// The number of a decision in its tree. The first is 0.
pub type DecisionId = usize;

pub enum Decision {
    Arm(usize),
    /// None of the rows matches.
    Miss,
    Test {
        place: PlaceId,
        branches: Vec<(Test, DecisionId)>,
        otherwise: DecisionId,
    },
}

pub struct DecisionTree(pub Vec<Decision>);

impl DecisionTree {
    /// Trees to be tried one after the other. One tree for all the rows can be exponentially large, and then each row
    /// has a tree to itself.
    pub fn for_rows(rows: &[Row]) -> Vec<DecisionTree> {
        let size: usize = rows.iter().map(|row| 1 + row.tests.len()).sum();
        if let Some(whole) = DecisionTree::within(rows, 500 + 8 * size) {
            return vec![whole];
        }
        let alone = |row| DecisionTree::within(std::slice::from_ref(row), usize::MAX);
        rows.iter().filter_map(alone).collect()
    }

    /// There is none if making it would copy more rows than the budget.
    fn within(rows: &[Row], mut budget: usize) -> Option<DecisionTree> {
        let mut decisions = Vec::new();
        // The rows that are left at each decision.
        let mut left = vec![rows.to_vec()];
        while let Some(rows) = left.get_mut(decisions.len()).map(std::mem::take) {
            let Some(first) = rows.first() else {
                decisions.push(Decision::Miss);
                continue;
            };
            let Some(place) = first.next_place() else {
                decisions.push(Decision::Arm(first.arm));
                continue;
            };
            let split = Split::by(place, &rows);
            budget = budget.checked_sub(split.size())?;
            let mut add = |rows| {
                left.push(rows);
                left.len() - 1
            };
            decisions.push(Decision::Test {
                place,
                branches: split
                    .branches
                    .into_iter()
                    .map(|(test, rows)| (test, add(rows)))
                    .collect(),
                otherwise: add(split.otherwise),
            });
        }
        Some(DecisionTree(decisions))
    }
}
