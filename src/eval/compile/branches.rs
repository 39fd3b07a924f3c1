//! `if` and `case`.

use super::{Compiled, Compiler, OPERAND, Place};
use crate::calculus::{Arm, EffectId, Kind, Operator, Pattern, PatternKind, Role, Term};
use crate::eval::decision::{DecisionTree, Subject, Tags};
use crate::eval::fault::Address;
use crate::eval::frames::{Mode, Slot};
use crate::eval::instruction::Instruction;
use crate::eval::operands::{Deferred, Form, Operand};
use crate::eval::operate::Comparison;
use crate::support::deep;

fn failure(term: &Term) -> Option<EffectId> {
    let (_, operation, _) = term.as_operation()?;
    (operation.role == Role::Failure).then_some(operation.effect)
}

/// Whether a small term calls nothing, and so must end.
fn is_arithmetic(term: &Term) -> bool {
    term.size() < 64
        && !term.any(|part| {
            !matches!(
                part.kind(),
                Kind::Var(_) | Kind::Literal(_) | Kind::Operate(..) | Kind::Project(..)
            )
        })
}

/// Whether it tests nothing, and only names fields.
fn is_projection(pattern: &Pattern) -> bool {
    pattern.subpatterns().all(|part| {
        matches!(
            part.kind(),
            PatternKind::Variable(_) | PatternKind::Record(_)
        )
    })
}

/// Whether the body of an arm is seen to take a field of its variable, early on.
fn takes_field(body: &Term) -> bool {
    let mut patience = 400;
    let mut is_found = false;
    body.walk(|part, depth| {
        patience -= 1;
        is_found |= matches!(part.kind(), Kind::Project(record, _) if matches!(record.kind(), Kind::Var(index) if *index == depth.terms));
        patience > 0 && !is_found && part.loose() > depth.terms
    });
    is_found
}

impl Compiler<'_> {
    pub(super) fn conditional(
        &mut self,
        test: &Term,
        yes: &Term,
        no: &Term,
        place: Place,
    ) -> Compiled {
        let start = self.height;
        let mut jumps = Vec::new();
        let mut exits = Vec::new();
        self.test(test, &mut jumps)?;
        if let Some(effect) = failure(no).filter(|_| place.mode == Mode::Run) {
            self.failures
                .extend(jumps.into_iter().map(|(jump, _)| (jump, effect)));
            return self.term(yes, place);
        }
        let result = self.term(yes, place)?;
        self.end_branch(&result, start, place, &mut exits);
        // Each test leaves the slots of its operands behind.
        if let [(only, height)] = jumps[..] {
            self.land(only);
            self.height = height;
        } else {
            jumps.into_iter().for_each(|(jump, _)| self.land(jump));
            self.emit(Instruction::Discard { height: start });
        }
        let result = self.term(no, place)?;
        self.end_branch(&result, start, place, &mut exits);
        Ok(self.merge(exits))
    }

    /// Goes on if the test holds. `jumps` gains those that are taken otherwise, each with its height.
    fn test(&mut self, test: &Term, jumps: &mut Vec<(usize, Slot)>) -> Compiled<()> {
        match test.kind() {
            // Nothing shows whether such a right operand was computed.
            Kind::Operate(Operator::And, left, right) if is_arithmetic(right) => {
                deep(|| self.test(left, jumps))?;
                self.test(right, jumps)
            }
            _ => self
                .term(test, OPERAND)
                .map(|test| self.jump_unless(&test, jumps)),
        }
    }

    fn jump_unless(&mut self, test: &Operand, jumps: &mut Vec<(usize, Slot)>) {
        let target = 0;
        let jump = match test.as_deferred() {
            Some(Deferred {
                form: Form::Test(Operator::And),
                parts,
                ..
            }) => {
                return parts.iter().for_each(|part| self.jump_unless(part, jumps));
            }
            Some(Deferred {
                form: Form::Test(operator),
                parts,
                ..
            }) => {
                let comparison = Comparison::new(*operator);
                let left = self.slot(&parts[0]);
                match parts[1].constant() {
                    Some(right) => Instruction::JumpUnlessHoldsOfConstant {
                        comparison,
                        left,
                        right,
                        target,
                    },
                    None => Instruction::JumpUnlessHolds {
                        comparison,
                        left,
                        right: self.slot(&parts[1]),
                        target,
                    },
                }
            }
            _ => Instruction::JumpUnless {
                test: self.slot(test),
                target,
            },
        };
        jumps.push((self.emit(jump), self.height));
    }

    pub(super) fn emit_failures(&mut self) {
        for (jump, effect) in std::mem::take(&mut self.failures) {
            self.land(jump);
            self.emit(Instruction::Backtrack(Some(effect)));
        }
    }

    pub(super) fn case(&mut self, mut subject: &Term, arms: &[Arm], place: Place) -> Compiled {
        if arms[0].tag().is_some() && arms.iter().all(Arm::is_simple) {
            // Finding a tag sees through any `fold`.
            while let Kind::Unfold(folded) = subject.kind() {
                subject = folded;
            }
            let subject = self.term(subject, OPERAND)?;
            return self.case_on_tag(&subject, arms, place);
        }
        let subject = self.term(subject, OPERAND)?;
        if !is_projection(&arms[0].pattern) {
            return self.nested_case(&subject, arms, place);
        }
        self.bind_fields(&arms[0].pattern, subject);
        let result = self.term(&arms[0].body, place);
        self.unbind(arms[0].pattern.variable_count() as usize);
        result
    }

    fn bind_fields(&mut self, pattern: &Pattern, value: Operand) {
        let PatternKind::Record(fields) = pattern.kind() else {
            let value = if pattern.is_wildcard() {
                Operand::UNIT
            } else {
                self.built(value)
            };
            return self.scope.terms.push_back(value);
        };
        for (label, part) in fields.iter() {
            let field = if part.is_wildcard() {
                Operand::UNIT
            } else {
                self.project(&value, label, false)
            };
            deep(|| self.bind_fields(part, field));
        }
    }

    fn case_on_tag(&mut self, subject: &Operand, arms: &[Arm], place: Place) -> Compiled {
        if let Some(Deferred {
            form: Form::Tag(tag),
            parts,
            ..
        }) = subject.as_deferred()
            && let Some(arm) = arms.iter().find(|arm| arm.accepts(tag))
        {
            return self.under(parts[0].clone(), &arm.body, place);
        }
        let subject = self.slot(subject);
        let dispatch = self.emit(Instruction::Jump(0));
        let height = self.height;
        let mut exits = Vec::new();
        let mut tagged = Vec::new();
        let mut seen = rustc_hash::FxHashSet::default();
        let mut start = 0;
        for arm in arms.iter().filter(|arm| seen.insert(arm.tag())) {
            start = self.program.code.len() as Address;
            let payload = Operand::Payload(subject);
            let is_unused = arm.pattern.variables().all(|name| name.is_wildcard());
            let payload = if is_unused || takes_field(&arm.body) {
                payload
            } else {
                self.built(payload)
            };
            let result = self.under(payload, &arm.body, place)?;
            self.end_branch(&result, height, place, &mut exits);
            let Some(tag) = arm.tag() else { break };
            tagged.push((tag.clone(), start));
        }
        // The arms cover the type, so the last takes whatever the others do not.
        tagged.retain(|(_, address)| *address != start);
        self.program.code[dispatch] = Instruction::Case(subject, start, Tags::new(tagged));
        Ok(self.merge(exits))
    }

    fn nested_case(&mut self, subject: &Operand, arms: &[Arm], place: Place) -> Compiled {
        let needs_no_whole = |arm: &Arm| {
            arm.pattern.is_wildcard() || matches!(arm.pattern.kind(), PatternKind::Record(_))
        };
        let subject = match subject.as_deferred() {
            Some(Deferred {
                form: Form::Record(layout),
                parts,
                ..
            }) if arms.iter().all(needs_no_whole) => Subject::Fields(layout, self.slots(parts)),
            _ => Subject::Whole(self.slot(subject)),
        };
        let dispatch = self.emit(Instruction::Jump(0));
        let height = self.height;
        let mut tree = DecisionTree::new(arms, subject);
        let mut exits = Vec::new();
        for arm in arms {
            tree.targets.push(self.program.code.len() as Address);
            // Nothing reads a `_`, so it has no slot.
            for name in arm.pattern.variables() {
                self.scope.terms.push_back(if name.is_wildcard() {
                    Operand::UNIT
                } else {
                    Operand::Slot(self.height)
                });
                self.height += Slot::from(!name.is_wildcard());
            }
            let result = self.term(&arm.body, place)?;
            self.unbind(arm.pattern.variable_count() as usize);
            self.end_branch(&result, height, place, &mut exits);
        }
        self.program.code[dispatch] = Instruction::Match(Box::new(tree));
        Ok(self.merge(exits))
    }

    fn end_branch(&mut self, result: &Operand, height: Slot, place: Place, exits: &mut Vec<usize>) {
        if !place.is_tail {
            let result = self.slot(result);
            exits.push(self.emit(Instruction::Merge {
                result,
                height,
                target: 0,
            }));
        }
        self.height = height;
    }

    fn merge(&mut self, exits: Vec<usize>) -> Operand {
        exits.into_iter().for_each(|exit| self.land(exit));
        self.height += 1;
        Operand::Slot(self.height - 1)
    }

    /// Makes an earlier jump come here.
    fn land(&mut self, jump: usize) {
        use Instruction::*;
        let here = self.program.code.len() as Address;
        if let Merge { target, .. }
        | JumpUnless { target, .. }
        | JumpUnlessHolds { target, .. }
        | JumpUnlessHoldsOfConstant { target, .. } = &mut self.program.code[jump]
        {
            *target = here;
        }
    }
}
