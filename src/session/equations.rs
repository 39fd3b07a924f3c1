//! The commands that compare two terms: `:equal` by the laws, and `:test` by running them.

use super::turn::Done;
use super::{Error, Reply, Turn};
use crate::calculus::print::Text;
use crate::calculus::{Literal, Term, Type};
use crate::effects::Outcome;
use crate::languages::Purpose;
use crate::reasoning::{
    Behaviour, Difference, End, Equality, Event, Finding, Trial, Verdict, compare, normal_form,
    test,
};
use crate::support::Halt;
use crate::syntax::{Equation, Expr};
use crate::typing::{Subsumption, Typed};

/// The two sides of an equation, and the type at which they are compared.
pub(super) struct Sides {
    terms: [Term; 2],
    ty: Type,
    /// The types of the two sides, if neither is below the other, so that `ty` is only their join.
    unrelated: Option<[Type; 2]>,
}

impl Sides {
    /// At `Top` everything is equal, which is more likely a slip than what was asked.
    fn require_related(self) -> Done {
        match self.unrelated {
            Some(types) => Err(Error::UnrelatedSides {
                types,
                join: self.ty,
            }),
            None => Ok(()),
        }
    }
}

impl Turn<'_> {
    pub(super) fn normal(&mut self, typed: &Typed) -> Done {
        let normal = normal_form(
            &typed.term,
            &typed.ty,
            &mut self.state().subtyping(&self.meter),
        )?;
        self.reply(Reply::Term(self.notation.term(&normal)))
    }

    /// An equation holds at a type: the one that is written, or else the least that both sides have.
    pub(super) fn sides(&mut self, equation: &Equation) -> Result<Sides, Error> {
        let target = self.target(equation.ty.as_ref())?;
        let mut side =
            |written: &Expr| self.check(self.resolve(written, Purpose::Run)?, target.as_ref());
        let left = side(&equation.left)?;
        let right = side(&equation.right)?;
        let terms = [left.term.clone(), right.term.clone()];
        if let Some(ty) = target {
            return Ok(Sides {
                terms,
                ty,
                unrelated: None,
            });
        }
        let mut subtyping = self.state().subtyping(&self.meter);
        let are_related =
            subtyping.holds(&left.ty, &right.ty)? || subtyping.holds(&right.ty, &left.ty)?;
        let ty = subtyping.join(&left.ty, &right.ty)?;
        Ok(Sides {
            terms,
            ty,
            unrelated: (!are_related).then_some([left.ty, right.ty]),
        })
    }

    pub(super) fn equal(&mut self, equation: &Equation) -> Done {
        let sides = self.sides(equation)?;
        let terms = sides.terms.each_ref();
        let Equality {
            verdict,
            normal_forms,
        } = compare(terms, &sides.ty, &mut self.state().subtyping(&self.meter))?;
        let answer = match verdict {
            Verdict::Equal => {
                sides.require_related()?;
                return self.verdict("equal", Vec::new());
            }
            Verdict::NotEqual => "not equal",
            Verdict::Undecided => match self.run_trial(&Trial::new(terms, &sides.ty))? {
                Finding::Difference(difference) if difference.is_certain() => "not equal",
                _ => "undecided",
            },
        };
        self.verdict(
            answer,
            normal_forms
                .iter()
                .map(|term| self.notation.term(term))
                .collect(),
        )
    }

    pub(super) fn test(&mut self, equation: &Equation) -> Done {
        let sides = self.sides(equation)?;
        match self.run_trial(&Trial::new(sides.terms.each_ref(), &sides.ty))? {
            Finding::Difference(difference) => {
                self.verdict("differ", self.difference_lines(&difference))
            }
            Finding::NoDifference(tests) => {
                sides.require_related()?;
                let mut details = Vec::new();
                if tests == 0 {
                    details.push(
                        "either no arguments could be made, or no run of both sides ended".into(),
                    );
                }
                self.verdict(&format!("no difference in {tests} tests"), details)
            }
        }
    }

    /// Compares two terms by running them, with this session's effects and store. Neither is changed.
    pub fn run_trial(&self, trial: &Trial) -> Result<Finding, Halt> {
        let state = self.state();
        test(
            trial,
            &state.scope,
            &state.effects,
            &state.subtyping(&self.meter),
        )
    }

    /// Each of the two programs, as it can be typed in, and below it what it does.
    pub fn difference_lines(&self, difference: &Difference) -> Vec<Text> {
        let mut lines = Vec::new();
        // The arguments that a test makes up are typed by subsumption, whatever the terms were.
        let state = self.state();
        let is_refused = |program| state.checker(&self.meter).type_of(program).is_err();
        if state.settings.rules.subsumption == Subsumption::Off
            && difference.programs.iter().any(is_refused)
        {
            lines.push(Text::from(":set subsumption on"));
        }
        for constant in &difference.invented {
            let ty = constant.global_type().unwrap_or_else(Type::top);
            lines.push(Text::from("const ").then(self.notation.typed(constant, &ty)));
        }
        for (program, behaviour) in difference.programs.iter().zip(&difference.behaviours) {
            lines.push(self.notation.term(program));
            lines.push(Text::from("  -- ").then(self.behaviour_text(behaviour)));
        }
        lines
    }

    /// What a run does, in a phrase such as `prints "a", then gives [1]`.
    pub fn behaviour_text(&self, behaviour: &Behaviour) -> String {
        const MOST_EVENTS: usize = 12;
        let notation = self.notation.limited(400);
        let phrase = |event: &Event| match event {
            Event::Output(text) => format!(
                "prints {}",
                notation.term(&Literal::text(text.as_str()).into())
            ),
            Event::Outcome(Outcome::Final(term)) => format!("gives {}", notation.result(term)),
            Event::Outcome(Outcome::Signalled { word, payload }) => {
                format!("gives {word} {}", notation.result(payload))
            }
        };
        let mut phrases: Vec<_> = behaviour
            .events
            .iter()
            .take(MOST_EVENTS)
            .map(phrase)
            .collect();
        let has_outcome = behaviour
            .events
            .iter()
            .any(|event| matches!(event, Event::Outcome(_)));
        let last = match behaviour.end {
            _ if behaviour.events.len() > MOST_EVENTS => Some("goes on"),
            End::Finished if has_outcome => None,
            End::Finished => Some("has no result"),
            End::OutOfWork => Some("does not end within the work that a test may do"),
            End::Abandoned => Some("goes on"),
        };
        phrases.extend(last.map(str::to_owned));
        phrases.join(", then ")
    }
}
