//! The subject of a `case` while that is compiled: which of its parts the arms want, and which are at hand.

use super::operands::Operand;
use crate::calculus::matrix::{Matrix, PlaceId, Selector};
use crate::calculus::{Arm, Kind, Term};
use crate::support::{Name, Sorting};

pub struct Subject {
    pub matrix: Matrix,
    /// For each place: the fields that are taken from it, or just `None` if it is wanted as a whole.
    wanted: Vec<Vec<Option<Name>>>,
    values: Vec<Option<Operand>>,
    /// The places that have values, in the order in which they got them.
    learnt: Vec<PlaceId>,
}

/// The fields that a term is seen to take of one of its variables, early on.
fn projections(body: &Term, variable: u32) -> Vec<Name> {
    let mut patience = 400;
    let mut labels = Vec::new();
    body.walk(|part, depth| {
        patience -= 1;
        if let Kind::Project(record, label) = part.kind()
            && matches!(record.kind(), Kind::Var(index) if *index == variable + depth.terms)
        {
            labels.push(label.clone());
        }
        patience > 0 && part.loose() > variable + depth.terms
    });
    labels
}

impl Subject {
    pub fn new(arms: &[Arm], value: Operand) -> Subject {
        let matrix = Matrix::new(arms);
        let places = &matrix.places;
        let mut is_used = vec![false; places.len()];
        let mut labels = vec![Vec::new(); places.len()];
        for (place, _) in matrix.rows.iter().flat_map(|row| row.tests.iter()) {
            is_used[*place] = true;
        }
        for (arm, variables) in arms.iter().zip(&matrix.variables) {
            let indices = (0..variables.len() as u32).rev();
            for ((name, place), index) in arm.pattern.variables().zip(variables).zip(indices) {
                is_used[*place] |= !name.is_wildcard();
                if !name.is_wildcard()
                    && matches!(places[*place].parent, Some((_, Selector::Payload(_))))
                {
                    labels[*place].extend(projections(&arm.body, index));
                }
            }
        }
        // A part comes after its whole.
        for place in (0..places.len()).rev() {
            if let (true, Some((record, Selector::Field(label)))) =
                (is_used[place], &places[place].parent)
            {
                is_used[*record] = true;
                labels[*record].push(label.clone());
            }
        }
        let wanted = |(mut labels, is_used): (Vec<Name>, bool)| {
            labels.order();
            labels.dedup();
            if labels.is_empty() && is_used {
                vec![None]
            } else {
                labels.into_iter().map(Some).collect()
            }
        };
        let mut values = vec![None; places.len()];
        values[0] = Some(value);
        Subject {
            wanted: labels.into_iter().zip(is_used).map(wanted).collect(),
            values,
            learnt: Vec::new(),
            matrix,
        }
    }

    /// The place of what the value at `place` carries, if it has this tag.
    pub fn payload_place(&self, place: PlaceId, tag: &Name) -> PlaceId {
        self.matrix
            .part(place, Selector::Payload(tag.clone()))
            .expect("a tag has a payload")
    }

    /// What to take out of the value at `place`, if it has this tag: fields of the payload, or the payload itself.
    pub fn wanted(&self, place: PlaceId, tag: &Name) -> &[Option<Name>] {
        &self.wanted[self.payload_place(place, tag)]
    }

    pub fn at(&self, place: PlaceId) -> Option<&Operand> {
        self.values[place].as_ref()
    }

    pub fn learn(&mut self, place: PlaceId, value: Operand) {
        self.values[place] = Some(value);
        self.learnt.push(place);
    }

    /// How much has been learnt, for `forget_since`.
    pub fn known(&self) -> usize {
        self.learnt.len()
    }

    /// What was learnt in one branch is not at hand in the next.
    pub fn forget_since(&mut self, known: usize) {
        for place in self.learnt.drain(known..) {
            self.values[place] = None;
        }
    }
}
