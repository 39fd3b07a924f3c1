//! Whether some value passes none of some rows. That finds both the values that a `case` misses, and the arms
//! that cannot be reached (Maranget's usefulness).

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Match, Values};
use crate::calculus::matrix::{PlaceId, Row, Selector, Split, Test};
use crate::calculus::{Fields, Kind, Term, Type, TypeKind};
use crate::support::{Halt, Name, deep};

/// The search for a value that no row matches.
struct Search<'m, 'a> {
    of: &'m Match<'a>,
    values: Values,
    /// What the value is, so far. At the last place there may be several choices.
    choices: Vec<(PlaceId, Vec<Test>)>,
    /// The keys of the sets of rows that have been seen to match every value.
    covering: FxHashSet<Vec<(usize, PlaceId)>>,
}

/// Identifies a set of rows that all have tests left: each arm, with each place that it has yet to test.
fn key_of(rows: &[Row]) -> Vec<(usize, PlaceId)> {
    let mut key = Vec::new();
    for row in rows {
        key.extend(row.tests.iter().map(|(place, _)| (row.arm, *place)));
    }
    key
}

impl Search<'_, '_> {
    /// Whether there is such a value. If so, `choices` describes it.
    fn finds_miss(&mut self, rows: &[Row]) -> Result<bool, Halt> {
        let Some(shortest) = rows.iter().min_by_key(|row| row.tests.len()) else {
            return Ok(true);
        };
        // The shortest row is nearest to matching, so its test rules out the most.
        let Some(place) = shortest.next_place() else {
            return Ok(false);
        };
        let split = Split::by(place, rows);
        self.of.meter.spend(split.size() + 1, 0)?;
        let untested = self.of.untested(place, &split.branches, self.values)?;
        // Each branch has the rows of `otherwise` and more, so it can miss no value that those do not.
        if !untested.is_empty() {
            return self.finds_miss_after(place, untested, &split.otherwise);
        }
        let key = key_of(rows);
        if self.covering.contains(&key) {
            return Ok(false);
        }
        for (test, rows) in &split.branches {
            if self.of.can_pass(place, test, self.values)?
                && self.finds_miss_after(place, vec![test.clone()], rows)?
            {
                return Ok(true);
            }
        }
        self.covering.insert(key);
        Ok(false)
    }

    fn finds_miss_after(
        &mut self,
        place: PlaceId,
        tests: Vec<Test>,
        rows: &[Row],
    ) -> Result<bool, Halt> {
        self.choices.push((place, tests));
        let is_found = deep(|| self.finds_miss(rows))?;
        if !is_found {
            self.choices.pop();
        }
        Ok(is_found)
    }
}

impl Match<'_> {
    fn search(&self, values: Values) -> Search<'_, '_> {
        Search {
            of: self,
            values,
            choices: Vec::new(),
            covering: FxHashSet::default(),
        }
    }

    /// Values that no arm takes, with `_` where any part would do. There are none if the arms cover the type.
    pub fn missed_values(&self) -> Result<Vec<Term>, Halt> {
        const MOST: usize = 1000;
        let mut search = self.search(Values::Existing);
        if !search.finds_miss(&self.matrix.rows)? || !self.may_hold(&self.types[0])? {
            return Ok(Vec::new());
        }
        let mut chosen: FxHashMap<_, _> = search
            .choices
            .iter()
            .map(|(place, tests)| (*place, &tests[0]))
            .collect();

        let Some((last, tests)) = search.choices.last() else {
            return Ok(Vec::new());
        };
        let value = |test| {
            chosen.insert(*last, test);
            Example {
                of: self,
                chosen: &chosen,
            }
            .at(Some(0), &self.types[0])
        };
        Ok(tests.iter().take(MOST).map(value).collect())
    }

    /// For each arm: whether the arms before it take every value that it would.
    pub fn covered_arms(&self) -> Result<Vec<bool>, Halt> {
        let mut search = self.search(Values::Conceivable);
        // The earlier rows by their first test, so that a long run of tags or numbers is not searched each time.
        let mut earlier: FxHashMap<PlaceId, FxHashMap<&Test, Vec<&Row>>> = FxHashMap::default();
        let mut is_all_taken = false;
        let mut covered = Vec::new();
        for row in &self.matrix.rows {
            let tests: FxHashMap<_, _> = row
                .tests
                .iter()
                .map(|(place, test)| (*place, test))
                .collect();
            let mut rivals = Vec::new();
            for (place, by_test) in &earlier {
                match tests.get(place) {
                    Some(test) => {
                        rivals.extend(by_test.get(test).into_iter().flatten().copied().cloned())
                    }
                    None => rivals.extend(by_test.values().flatten().copied().cloned()),
                }
            }
            for (place, test) in row.tests.iter() {
                let split = Split::by(*place, &rivals);
                self.meter.spend(split.size() + 1, 0)?;
                let passing = split
                    .branches
                    .into_iter()
                    .find(|(passed, _)| passed == test);
                rivals = passing.map_or(split.otherwise, |(_, rows)| rows);
            }
            covered.push(is_all_taken || !search.finds_miss(&rivals)?);
            search.choices.clear();
            match row.tests.top() {
                Some((place, test)) => earlier
                    .entry(*place)
                    .or_default()
                    .entry(test)
                    .or_default()
                    .push(row),
                None => is_all_taken = true,
            }
        }
        Ok(covered)
    }
}

/// Writes out a value that a search has found.
struct Example<'e> {
    of: &'e Match<'e>,
    chosen: &'e FxHashMap<PlaceId, &'e Test>,
}

impl Example<'_> {
    /// `place` is missing where no pattern looks. `ty` is the type as it was declared there.
    fn at(&self, place: Option<PlaceId>, ty: &Type) -> Term {
        let any = || Term::opaque("_".into(), Type::top());
        let Some(place) = place else {
            return if ty.unaliased().is_unit() {
                Term::unit()
            } else {
                any()
            };
        };
        let part = |selector: Selector, ty: &Type| {
            deep(|| self.at(self.of.matrix.part(place, selector), ty))
        };
        match (self.chosen.get(&place), self.of.types[place].shape()) {
            (Some(Test::Literal(literal)), _) => literal.clone().into(),
            (Some(Test::Tag(tag)), TypeKind::Variant(tags)) => {
                let payload = tags
                    .find(tag)
                    .map_or_else(any, |ty| part(Selector::Payload(tag.clone()), ty));
                let is_list = self.of.matrix.places[place].is_unfolded
                    && matches!(tag.as_str(), "Nil" | "Cons");
                match payload.kind() {
                    Kind::Record(_) if is_list => {
                        Term::list_cell(None, payload.tagged(tag.clone()))
                    }
                    _ if is_list => {
                        Term::list_cell(None, Term::tuple([any(), any()]).tagged(tag.clone()))
                    }
                    _ => payload.tagged(tag.clone()),
                }
            }
            (_, TypeKind::Record(fields)) => {
                let all = fields
                    .iter()
                    .map(|(label, ty)| (label.clone(), part(Selector::Field(label.clone()), ty)));
                let is_shown =
                    |(_, field): &(Name, Term)| fields.is_tuple() || field.global_name().is_none();
                let shown: Fields<Term> = all.filter(is_shown).collect();
                let says_nothing = !fields.is_empty()
                    && shown
                        .items
                        .iter()
                        .all(|field| field.global_name().is_some());
                if says_nothing {
                    any()
                } else {
                    Term::new(Kind::Record(shown))
                }
            }
            _ => any(),
        }
    }
}
