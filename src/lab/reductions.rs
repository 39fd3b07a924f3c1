//! Exercises whose answer is a reduction.

use super::attempt::{Attempt, Finding, Judged};
use super::report::Mark;
use crate::calculus::{Kind, Likeness, Term, Written};
use crate::machine::{Machine, Strategy};
use crate::reasoning::{WrongStep, check_reduction};
use crate::session::{Error, Turn};
use crate::support::{Limit, Spanned, deep};
use crate::syntax::{Expr, RawEntry, Token, WrittenStep};
use crate::typing::Typed;

const FORM: &str = "the term, and then a line `~rule~> term` or `~> term` for each step";

type Step = (Spanned<WrittenStep>, Expr);

/// The question, and how an answer to it is read.
struct Reduction {
    start: Typed,
    strategy: Option<Strategy>,
    is_by_meaning: bool,
}

impl Reduction {
    /// The number of steps that are left, up to the limit.
    fn steps_left(&self, turn: &Turn, mut machine: Machine) -> Result<usize, Error> {
        let strategy = self.strategy.unwrap_or_default();
        let mut count = 0;
        machine.rewind();
        while count < turn.meter.bound(Limit::Steps)
            && machine
                .step(strategy, &turn.meter, &mut |_| {}, &mut drop)?
                .is_some()
        {
            count += 1;
        }
        Ok(count)
    }

    /// Whether the first line, which is given as if it were a step, is the question's term.
    fn is_start(&self, turn: &mut Turn, line: &Step) -> Result<bool, Error> {
        let (_, first) = line;
        let start = &self.start.term;
        if !self.is_by_meaning {
            return Ok(start.is_like(
                &turn.elaborate(first)?.term,
                Likeness::Exact,
                &turn.meter,
            )?);
        }
        let written = turn.resolve_steps(std::slice::from_ref(line))?.remove(0).1;
        if start.is_like(
            &in_order_of(start, &written),
            Likeness::AsPrinted,
            &turn.meter,
        )? {
            return Ok(true);
        }
        // A first step may name a cell, and is then no term by itself.
        let Ok(typed) = turn.elaborate(first) else {
            return Ok(false);
        };
        Ok(start.is_like(
            &in_order_of(start, &typed.term),
            Likeness::Exact,
            &turn.meter,
        )?)
    }

    /// The machine after the right steps, and the first wrong one. A step whose only fault is the order of a
    /// record's fields is put in order and tried again.
    fn follow(&self, turn: &Turn, steps: &[Step]) -> Result<(Machine, Option<WrongStep>), Error> {
        let mut resolved = turn.resolve_steps(steps)?;
        let machine = match self.strategy {
            Some(_) => turn.machine(&self.start)?,
            None => turn.relation(&self.start)?,
        };
        let mut first_wrong = None;
        let mut reordered = 0;
        loop {
            let wrong =
                match check_reduction(machine.clone(), &resolved, self.strategy, &turn.meter)? {
                    Ok(reached) => return Ok((reached, first_wrong)),
                    Err(wrong) => wrong,
                };
            let written = &mut resolved[wrong.index].1;
            let mut candidates = wrong
                .possible
                .iter()
                .map(|(_, next)| (next, in_order_of(next, written)));
            let fitting = candidates.find(|(next, term)| {
                next.is_like(term, Likeness::AsPrinted, &turn.meter) == Ok(true)
            });
            match fitting {
                Some((_, term)) if self.is_by_meaning && wrong.index >= reordered => {
                    *written = term;
                    reordered = wrong.index + 1;
                }
                _ => {
                    resolved.truncate(wrong.index);
                    first_wrong = Some(wrong);
                }
            }
        }
    }
}

fn any_arrow(before: &Expr) -> Spanned<WrittenStep> {
    Spanned {
        item: WrittenStep::Any,
        span: before.span,
    }
}

/// `term`, with the fields of each record in the order that they have at the same place of `model`.
fn in_order_of(model: &Term, term: &Term) -> Term {
    let part = |model: &Term, term: &Term| deep(|| in_order_of(model, term));
    match (model.kind(), term.kind()) {
        (Kind::Record(order), Kind::Record(fields)) if order.len() == fields.len() => {
            let ordered = order
                .iter()
                .map(|(label, model)| Some(part(model, fields.get(label)?)));
            match ordered.collect() {
                Some(ordered) => Term::new(Kind::Record(order.holding(ordered))),
                None => term.clone(),
            }
        }
        (Kind::TypeApply(function, _, Written::Implied), written)
            if !matches!(written, Kind::TypeApply(..)) =>
        {
            part(function, term)
        }
        (ours, theirs) => {
            let pairs = ours.children().zip(theirs.children());
            term.with_children(pairs.map(|((model, _), (child, _))| part(model, child)))
        }
    }
}

/// The answer up to the step with its first hole. `None` if no whole step comes before that.
fn before_hole(mut answer: RawEntry) -> Option<RawEntry> {
    let lexemes = &mut answer.lexemes;
    if let Some(hole) = lexemes
        .iter()
        .position(|lexeme| lexeme.token == Token::Hole)
    {
        let last_arrow = lexemes[..hole]
            .iter()
            .rposition(|lexeme| lexeme.token == Token::Step)?;
        lexemes.truncate(last_arrow);
        lexemes.iter().find(|lexeme| lexeme.token == Token::Step)?;
    }
    Some(answer)
}

impl Attempt<'_> {
    /// Credit is for how much nearer to the end the right steps get.
    pub fn reduction(&mut self, term: &str, strategy: Option<Strategy>) -> Judged {
        let question = Reduction {
            start: self.term(term)?,
            strategy,
            is_by_meaning: self.is_by_meaning(),
        };
        let total = self.compute(self.lab.budget, |turn| {
            question.steps_left(turn, turn.machine(&question.start)?)
        })?;
        let mut answer =
            before_hole(self.phrase()).ok_or_else(|| Finding::wrong(Mark::UNANSWERED))?;
        let wrong_start = format!("expected a reduction that starts at `{term}`");
        let first_token = answer.lexemes.get(2).map(|first| first.token);
        let begins_with_arrow = matches!(first_token, Some(Token::Step | Token::Arrow));
        if begins_with_arrow {
            if !question.is_by_meaning {
                return Err(Finding::wrong(wrong_start));
            }
            // The exercise's name stands in for the first line.
            answer.lexemes.insert(2, answer.lexemes[1]);
        }
        let mut left = total;
        let remark = self.examine(|turn, _| {
            let (first, mut steps) = turn.answer(&answer).reduction().map_err(Error::Syntax)?;
            let first = (any_arrow(&first), first);
            let lacks_start = !begins_with_arrow && !question.is_start(turn, &first)?;
            if lacks_start {
                if !question.is_by_meaning {
                    return Ok(Some(wrong_start));
                }
                steps.insert(0, first);
            }
            let single = steps
                .iter()
                .take_while(|(arrow, _)| arrow.item != WrittenStep::Many)
                .count();
            let (reached, wrong) = question.follow(turn, &steps[..single])?;
            left = question.steps_left(turn, reached)?;
            match wrong {
                Some(wrong) if wrong.index == 0 && lacks_start => Ok(Some(format!(
                    "{wrong_start}, or one step after it; write {FORM}"
                ))),
                Some(wrong) => Err(Error::wrong_step(wrong, &steps)),
                None if single < steps.len() => Ok(Some(
                    "expected one step for each arrow, but got `~*~>`".into(),
                )),
                None if left > 0 => Ok(Some(
                    "the steps are right, but the last term can be reduced further".into(),
                )),
                None => Ok(None),
            }
        });
        let finding = match remark {
            Ok(None) => return Ok(Finding::RIGHT),
            Ok(Some(remark)) => Finding::wrong(remark),
            Err(finding) => finding.wanting(FORM),
        };
        Ok(Finding {
            passed: total.saturating_sub(left.max(1)),
            total: total.max(1),
            ..finding
        })
    }
}
