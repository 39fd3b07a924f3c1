//! The commands that run the machine. None of them changes the store.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::turn::Done;
use super::{Error, Reply, TraceStep, Turn};
use crate::calculus::{Kind, Location, Term, Type};
use crate::machine::{Cursor, Machine, Note, Redex, Rule, Step, Strategy};
use crate::reasoning::{Excerpt, check_reduction, explain, reduction_graph, state_of};
use crate::support::{Halt, Limit, Name, Sorting, Spanned};
use crate::syntax::{Expr, WrittenStep};
use crate::typing::{Problem, RunTime, TypeError, Typed};

/// A written step may name the cells and continuations that earlier steps make.
struct Foreseen;

impl RunTime for Foreseen {
    fn cell(&self, number: usize) -> Option<Term> {
        Some(Term::new(Kind::Location(Rc::new(Location {
            number,
            contents: Type::top(),
        }))))
    }

    /// A name that the machine makes ends in `'` and a number.
    fn generated(&self, name: &Name) -> Option<Term> {
        let (_, number) = name.rsplit_once('\'')?;
        if number.parse::<usize>().is_err() {
            return None;
        }
        Some(Term::opaque(name.clone(), Type::top()))
    }
}

/// A written step is not checked, so its holes are looked for here.
fn without_holes(term: Term) -> Result<Term, TypeError> {
    let mut hole = None;
    term.walk(|part, _| {
        if hole.is_none() && matches!(part.kind(), Kind::Hole(_)) {
            hole = Some(part.span());
        }
        part.has_gap()
    });
    match hole {
        Some(span) => Err(Problem::Hole {
            expected: None,
            locals: Vec::new(),
        }
        .at(span)),
        None => Ok(term),
    }
}

impl Turn<'_> {
    pub(super) fn trace(&mut self, typed: &Typed) -> Done {
        let mut machine = self.machine(typed)?;
        let meter = self.meter.clone();
        let strategy = self.state().settings.strategy;
        let mut last = None;
        for count in 1.. {
            let next = machine.next_move(strategy, &meter)?;
            let redex = next
                .as_ref()
                .filter(|next| !matches!(next.redex, Redex::Failure(_)))
                .map(|next| next.cursor.clone());
            let line = self.trace_line(&machine, last, redex.as_ref())?;
            self.reply(Reply::Step(line))?;
            let Some(step) = machine.step(strategy, &meter, &mut |_| {}, &mut drop)? else {
                break;
            };
            meter.within(Limit::Steps, count)?;
            last = Some((step, redex.unwrap_or_else(|| machine.cursor.clone())));
        }
        Ok(())
    }

    /// `last` is the step that led here, with the cursor on its redex.
    fn trace_line(
        &self,
        machine: &Machine,
        last: Option<(Step, Cursor)>,
        redex: Option<&Cursor>,
    ) -> Result<TraceStep, Halt> {
        let term = redex.map_or_else(|| machine.cursor.whole().into(), Excerpt::whole);
        let mut line = TraceStep {
            term: term.text(&self.notation),
            ..TraceStep::default()
        };
        if let Some((Step { rule, label }, before)) = last {
            line.rule = Some(rule.name().to_owned());
            if let Some(label) = label {
                line.label = Some(Note::of(&label, &self.meter)?.text(&self.notation));
            }
            if self.exported.is_some() {
                line.explanation = explain(&rule, &before, &machine.cursor.focus, &self.notation);
            }
        }
        if self.exported.is_some() {
            line.state = state_of(machine, &self.meter)?
                .iter()
                .map(|note| note.text(&self.notation))
                .collect();
        }
        Ok(line)
    }

    pub(super) fn count(&mut self, typed: &Typed) -> Done {
        let mut machine = self.machine(typed)?;
        let strategy = self.state().settings.strategy;
        let mut counts = FxHashMap::<Rule, u64>::default();
        while let Some(step) = machine.step(strategy, &self.meter, &mut |_| {}, &mut drop)? {
            *counts.entry(step.rule).or_default() += 1;
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.order_by_key(|(rule, count)| (Reverse(*count), rule.name().to_owned()));
        self.reply(Reply::Count(counts))
    }

    pub(super) fn redexes(&mut self, typed: &Typed) -> Done {
        let most = self.meter.bound(Limit::Steps);
        let mut moves = self
            .machine(typed)?
            .moves(most.saturating_add(1), &self.meter)?;
        // A failure is a step only if there is an alternative, and at the start there is none.
        moves.retain(|each| !matches!(each.redex, Redex::Failure(_)));
        let listed = moves
            .iter()
            .take(most)
            .map(|each| (each.rule(), Excerpt::near(&each.cursor, 0)));
        self.reply(Reply::Redexes(listed.collect()))?;
        Ok(self.meter.within(Limit::Steps, moves.len())?)
    }

    pub(super) fn graph(&mut self, typed: &Typed) -> Done {
        self.reply(Reply::Graph(reduction_graph(
            self.relation(typed)?,
            &self.meter,
        )?))
    }

    /// The terms need no checking: the relation preserves types.
    pub fn resolve_steps(
        &self,
        steps: &[(Spanned<WrittenStep>, Expr)],
    ) -> Result<Vec<(WrittenStep, Term)>, Error> {
        let mut resolver = self.resolver();
        resolver.run_time = Some(&Foreseen);
        steps
            .iter()
            .map(|(arrow, term)| Ok((arrow.item.clone(), without_holes(resolver.term(term)?)?)))
            .collect()
    }

    /// Gives the machine at the last term. With a `strategy`, each step must be the one that it takes.
    pub fn check_steps(
        &mut self,
        start: &Typed,
        steps: &[(Spanned<WrittenStep>, Expr)],
        strategy: Option<Strategy>,
    ) -> Result<Machine, Error> {
        let resolved = self.resolve_steps(steps)?;
        let machine = if strategy.is_some() {
            self.machine(start)?
        } else {
            self.relation(start)?
        };
        check_reduction(machine, &resolved, strategy, &self.meter)?
            .map_err(|wrong| Error::wrong_step(wrong, steps))
    }
}
