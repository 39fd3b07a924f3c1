//! `case`: from its decision tree to tests and jumps.

use super::branches::Jump;
use super::{Compiled, Compiler, OPERAND, Place};
use crate::calculus::matrix::{PlaceId, Selector, Test};
use crate::calculus::{Arm, Kind, Literal, Operator, Term};
use crate::eval::decision::{Decision, DecisionId, DecisionTree};
use crate::eval::fault::Address;
use crate::eval::instruction::Instruction;
use crate::eval::operands::{Form, Operand};
use crate::eval::slots::Slot;
use crate::eval::subject::Subject;
use crate::eval::tags::{Tags, Unpacking};
use crate::support::{Name, Sorting, deep};
use crate::values::Field;

/// Up to this many tags or literals are tried one after the other.
const FEW_TAGS: usize = 3;
const FEW_LITERALS: usize = 8;

/// A `case` that is being compiled.
struct Matching<'m> {
    arms: &'m [Arm],
    subject: Subject,
    /// For each arm: whether the trees reach it in several ways.
    is_repeated: Vec<bool>,
    place: Place,
    /// The slot for the result, or `None` if nothing is tested.
    to: Option<Slot>,
    result: Operand,
    exits: Vec<Jump>,
    /// The jumps to the next tree. The arms cover the type, so the last tree has none.
    misses: Option<Vec<Jump>>,
}

impl Compiler<'_> {
    pub(super) fn case(&mut self, mut subject: &Term, arms: &[Arm], place: Place) -> Compiled {
        // Finding a tag sees through any `fold`.
        if arms[0].tag().is_some() && arms.iter().all(Arm::is_simple) {
            while let Kind::Unfold(folded) = subject.kind() {
                subject = folded;
            }
        }
        let start = self.height;
        let value = self.term(subject, OPERAND)?;
        let subject = Subject::new(arms, value);
        let trees = DecisionTree::for_rows(&subject.matrix.rows);
        let mut ways = vec![0_usize; arms.len()];
        for decision in trees.iter().flat_map(|tree| &tree.0) {
            if let Decision::Arm(arm) = decision {
                ways[*arm] += 1;
            }
        }
        let mut matching = Matching {
            arms,
            subject,
            is_repeated: ways.iter().map(|ways| *ways > 1).collect(),
            place,
            to: (!matches!(trees[0].0[0], Decision::Arm(_))).then_some(start),
            result: Operand::UNIT,
            exits: Vec::new(),
            misses: None,
        };
        for (number, tree) in trees.iter().enumerate() {
            matching.misses = (number + 1 < trees.len()).then(Vec::new);
            self.decide(&mut matching, tree, 0)?;
            match matching.misses.take() {
                Some(misses) if !misses.is_empty() => self.land(misses),
                _ => break,
            }
        }
        Ok(match matching.to {
            Some(to) => self.merge(matching.exits, to),
            None => matching.result,
        })
    }

    fn decide(
        &mut self,
        matching: &mut Matching,
        tree: &DecisionTree,
        decision: DecisionId,
    ) -> Compiled<()> {
        self.meter.tick()?;
        let known = matching.subject.known();
        deep(|| match &tree.0[decision] {
            Decision::Arm(arm) => self.take_arm(matching, *arm),
            Decision::Miss => {
                if let Some(misses) = &mut matching.misses {
                    misses.push(self.emit_jump(Instruction::Jump(0)));
                }
                Ok(())
            }
            Decision::Test {
                place,
                branches,
                otherwise,
            } => {
                let is_covered =
                    matching.misses.is_none() && matches!(tree.0[*otherwise], Decision::Miss);
                let otherwise = (!is_covered).then_some(*otherwise);
                let mut tags = Vec::new();
                let mut literals = Vec::new();
                for (test, decision) in branches {
                    match test {
                        Test::Tag(tag) => tags.push((tag, *decision)),
                        Test::Literal(literal) => literals.push((literal, *decision)),
                    }
                }
                if tags.is_empty() {
                    self.on_literal(matching, tree, *place, &literals, otherwise)
                } else {
                    self.on_tag(matching, tree, *place, tags, otherwise)
                }
            }
        })?;
        matching.subject.forget_since(known);
        Ok(())
    }

    fn take_arm(&mut self, matching: &mut Matching, number: usize) -> Compiled<()> {
        let Arm { pattern, body, .. } = &matching.arms[number];
        let places = matching.subject.matrix.variables[number].clone();
        for (name, place) in pattern.variables().zip(&places) {
            let value = if name.is_wildcard() {
                Operand::UNIT
            } else {
                let value = self.part(&mut matching.subject, *place);
                self.bound(value, body)
            };
            self.scope.terms.push_back(value);
        }
        matching.result = if matching.is_repeated[number] {
            self.inline_or_call(body, matching.place, self.height)?
        } else {
            self.term(body, matching.place)?
        };
        self.unbind(places.len());
        if let Some(to) = matching.to {
            self.end_branch(&matching.result, to, matching.place, &mut matching.exits);
        }
        Ok(())
    }

    /// The value at a place. A payload is known from the test of its tag, so any other place is a field.
    fn part(&mut self, subject: &mut Subject, place: PlaceId) -> Operand {
        if let Some(known) = subject.at(place) {
            return known.clone();
        }
        let Some((record, Selector::Field(label))) = subject.matrix.places[place].parent.clone()
        else {
            unreachable!("a tag is tested before its payload is")
        };
        let record = deep(|| self.part(subject, record));
        let field = self.project(&record, &label, false);
        subject.learn(place, field.clone());
        field
    }

    fn on_literal(
        &mut self,
        matching: &mut Matching,
        tree: &DecisionTree,
        place: PlaceId,
        literals: &[(&Literal, DecisionId)],
        otherwise: Option<DecisionId>,
    ) -> Compiled<()> {
        let value = self.part(&mut matching.subject, place);
        let (literals, last) = match (otherwise, literals) {
            (None, [others @ .., (_, last)]) => (others, *last),
            _ => (literals, otherwise.expect("there is a branch")),
        };
        if literals.len() > FEW_LITERALS {
            let value = self.slot(&value);
            let switch = self.emit(Instruction::Jump(0));
            let height = self.height;
            let mut targets = rustc_hash::FxHashMap::default();
            for (literal, decision) in literals {
                targets.insert((*literal).clone(), self.program.code.end());
                self.decide(matching, tree, *decision)?;
                self.height = height;
            }
            self.replace(
                switch,
                Instruction::SwitchOnLiteral(value, self.program.code.end(), Box::new(targets)),
            );
            return self.decide(matching, tree, last);
        }
        for (literal, decision) in literals {
            let mut jumps = Vec::new();
            if let Literal::Bool(truth) = literal {
                self.jump_if(!truth, &value, self.height, &mut jumps);
            } else {
                let parts = vec![value.clone(), Operand::Constant((*literal).clone().into())];
                self.jump_if(
                    false,
                    &Operand::deferred(Form::Test(Operator::Equal), parts),
                    self.height,
                    &mut jumps,
                );
            }
            self.decide(matching, tree, *decision)?;
            if jumps.is_empty() {
                return Ok(());
            }
            self.land(jumps);
        }
        self.decide(matching, tree, last)
    }

    fn on_tag(
        &mut self,
        matching: &mut Matching,
        tree: &DecisionTree,
        place: PlaceId,
        mut tags: Vec<(&Name, DecisionId)>,
        otherwise: Option<DecisionId>,
    ) -> Compiled<()> {
        let value = self.part(&mut matching.subject, place);
        if let Some((tag, payload)) = value.as_tagged() {
            let Some((_, decision)) = tags.iter().find(|(wanted, _)| **wanted == tag) else {
                return otherwise.map_or(Ok(()), |decision| self.decide(matching, tree, decision));
            };
            let place = matching.subject.payload_place(place, &tag);
            matching.subject.learn(place, payload);
            return self.decide(matching, tree, *decision);
        }
        let slot = self.slot(&value);
        let height = self.height;
        // A tag that carries nothing of interest needs no instruction if it comes last.
        tags.order_by_key(|(tag, _)| matching.subject.wanted(place, tag).is_empty());
        let switch = (tags.len() > FEW_TAGS).then(|| self.emit(Instruction::Jump(0)));
        let mut targets: Vec<(Name, Address)> = Vec::new();
        for (number, (tag, decision)) in tags.iter().enumerate() {
            targets.push(((*tag).clone(), self.program.code.end()));
            let is_certain = switch.is_some() || otherwise.is_none() && number + 1 == tags.len();
            let jump = self.unpack(&mut matching.subject, place, slot, tag, is_certain);
            self.decide(matching, tree, *decision)?;
            self.land(jump.into_iter().collect());
            self.height = height;
        }
        if let Some(switch) = switch {
            self.replace(
                switch,
                Instruction::SwitchOnTag(slot, self.program.code.end(), Tags::new(targets)),
            );
        }
        otherwise.map_or(Ok(()), |decision| self.decide(matching, tree, decision))
    }

    /// Takes what the arms want out of the value at a place, which is in `slot`. Gives the jump for any other tag.
    fn unpack(
        &mut self,
        subject: &mut Subject,
        place: PlaceId,
        slot: Slot,
        tag: &Name,
        is_certain: bool,
    ) -> Option<Jump> {
        let wanted = subject.wanted(place, tag).to_vec();
        let to = self.height;
        let mut jump = None;
        if !is_certain || !wanted.is_empty() {
            let parts = wanted
                .iter()
                .map(|label| label.as_ref().map(Field::new))
                .collect();
            jump =
                Some(self.emit_jump(Instruction::Unpack(slot, 0, Unpacking::new(tag, to, parts))));
            self.height += wanted.len() as Slot;
        }
        let payload = match wanted[..] {
            [None] => Operand::Slot(to),
            _ => {
                let parts = std::iter::once(slot)
                    .chain(to..self.height)
                    .map(Operand::Slot);
                Operand::deferred(
                    Form::Payload(wanted.into_iter().flatten().collect()),
                    parts.collect(),
                )
            }
        };
        subject.learn(subject.payload_place(place, tag), payload);
        jump
    }
}
