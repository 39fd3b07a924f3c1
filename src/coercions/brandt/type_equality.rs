//! Equality of recursive types: Figure 5.2, with a rule like Arrow/Fix for each of our other formers.

use rustc_hash::FxHashSet;

use crate::calculus::print::{Notation, Text};
use crate::calculus::{Fields, Fingerprint, Type, TypeKind};
use crate::languages::{Core, Outline, OutlineLine};
use crate::support::Halt;
use crate::typing::{RecursiveTypes, Subsumption, premise_variables};

/// `A === B`
type Equation = [Type; 2];

/// The answer to `A === B`.
pub struct TypeEquality {
    /// If the types differ, it goes as far as the premise that fails.
    pub derivation: Outline,
    /// The first two parts that no rule relates.
    pub difference: Option<Equation>,
}

/// Decides whether two closed types are equal, and derives it.
pub fn type_equality(
    equation: Equation,
    core: Core,
    notation: &Notation,
) -> Result<TypeEquality, Halt> {
    let mut difference = None;
    let mut search = Search::new(&equation, Hypotheses::Shared, core);
    while let Some(step) = search.step()? {
        if step.rule == FAILS {
            difference = Some(step.equation);
            break;
        }
    }
    let mut derivation = Outline::new(notation);
    let mut search = Search::new(&equation, Hypotheses::OfTheBranch, core);
    while !derivation.is_full()
        && let Some(step) = search.step()?
    {
        let [left, right] = step.equation.map(|side| notation.ty(&side));
        derivation.add(OutlineLine {
            depth: step.depth,
            rule: step.rule,
            judgement: left.then_hanging(Text::from("=== ").then(right)),
            fails: step.rule == FAILS,
        });
    }
    Ok(TypeEquality {
        derivation,
        difference,
    })
}

const FAILS: &str = "fails";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hypotheses {
    /// As in the figure. The derivation can be exponentially large.
    OfTheBranch,
    /// No rule has an alternative, so for the answer alone each pair need be examined only once.
    Shared,
}

enum Task {
    /// With its depth in the derivation.
    Prove(Equation, usize),
    Forget([Fingerprint; 2]),
}

struct Step {
    rule: &'static str,
    equation: Equation,
    depth: usize,
}

/// Goes through a derivation, each conclusion before its premises.
struct Search<'a> {
    core: Core<'a>,
    hypotheses: Hypotheses,
    assumed: FxHashSet<[Fingerprint; 2]>,
    tasks: Vec<Task>,
    has_failed: bool,
}

impl<'a> Search<'a> {
    fn new(equation: &Equation, hypotheses: Hypotheses, core: Core<'a>) -> Self {
        Search {
            core,
            hypotheses,
            assumed: FxHashSet::default(),
            tasks: vec![Task::Prove(equation.clone(), 0)],
            has_failed: false,
        }
    }

    fn step(&mut self) -> Result<Option<Step>, Halt> {
        while let Some(task) = self.tasks.pop() {
            self.core.meter.tick()?;
            match task {
                Task::Forget(hypothesis) => {
                    self.assumed.remove(&hypothesis);
                }
                Task::Prove(equation, depth) => {
                    let (rule, premises) = self.rule(&equation);
                    self.has_failed |= rule == FAILS;
                    for premise in premises.into_iter().rev() {
                        self.tasks.push(Task::Prove(premise, depth + 1));
                    }
                    return Ok(Some(Step {
                        rule,
                        equation,
                        depth,
                    }));
                }
            }
        }
        Ok(None)
    }

    /// The one rule that fits, with its premises.
    fn rule(&mut self, [left, right]: &Equation) -> (&'static str, Vec<Equation>) {
        let is_same = |a: &Type, b: &Type| a.unaliased() == b.unaliased();
        if self.has_failed {
            return ("not reached", Vec::new());
        }
        if is_same(left, right) {
            return ("Ref=", Vec::new());
        }
        match (self.unfolding(left), self.unfolding(right)) {
            (Some(unfolded), _) if is_same(&unfolded, right) => ("Unfold=", Vec::new()),
            (_, Some(unfolded)) if is_same(&unfolded, left) => {
                ("Sym=", vec![equation(right, left)])
            }
            (Some(middle), _) | (None, Some(middle)) => (
                "Trans=",
                vec![equation(left, &middle), equation(&middle, right)],
            ),
            (None, None) => {
                let hypothesis = [left, right].map(|side| side.unaliased().fingerprint());
                if !self.assumed.insert(hypothesis) {
                    return ("Hyp=", Vec::new());
                }
                if self.hypotheses == Hypotheses::OfTheBranch {
                    self.tasks.push(Task::Forget(hypothesis));
                }
                by_former(left, right).unwrap_or((FAILS, Vec::new()))
            }
        }
    }

    /// The unfolding of a `mu` type, under the settings that make it the same type.
    fn unfolding(&self, ty: &Type) -> Option<Type> {
        let rules = self.core.rules;
        if rules.recursion == RecursiveTypes::Iso || rules.subsumption == Subsumption::Off {
            return None;
        }
        ty.unfolding()
    }
}

fn equation(left: &Type, right: &Type) -> Equation {
    [left.clone(), right.clone()]
}

/// ```text
/// H, A1 -> A2 === B1 -> B2 ⊢ A1 === B1    H, A1 -> A2 === B1 -> B2 ⊢ A2 === B2
/// ──────────────────────────────────────────────────────────────────────────── Arrow/Fix=
///                          H ⊢ A1 -> A2 === B1 -> B2
/// ```
fn by_former(left: &Type, right: &Type) -> Option<(&'static str, Vec<Equation>)> {
    use TypeKind::*;
    let bodies = |a: &Type, b: &Type| {
        let variable = unused_variable(left, right);
        [a.open(&variable), b.open(&variable)]
    };
    Some(match (left.shape(), right.shape()) {
        (Arrow(a1, a2), Arrow(b1, b2)) => ("Arrow/Fix=", vec![equation(a1, b1), equation(a2, b2)]),
        (Monad(a), Monad(b)) => ("Mon/Fix=", vec![equation(a, b)]),
        (Ref(a), Ref(b)) => ("Cell/Fix=", vec![equation(a, b)]),
        (Record(a), Record(b)) => ("Rcd/Fix=", by_label(a, b)?),
        (Variant(a), Variant(b)) => ("Variant/Fix=", by_label(a, b)?),
        (
            Forall {
                bound: a1,
                body: a2,
                ..
            },
            Forall {
                bound: b1,
                body: b2,
                ..
            },
        ) => ("All/Fix=", vec![equation(a1, b1), bodies(a2, b2)]),
        (Mu { body: a, .. }, Mu { body: b, .. }) => ("Mu=", vec![bodies(a, b)]),
        _ => return None,
    })
}

/// `None` unless both have the same labels, in any order.
fn by_label(left: &Fields<Type>, right: &Fields<Type>) -> Option<Vec<Equation>> {
    if left.len() != right.len() {
        return None;
    }
    left.iter()
        .map(|(label, part)| Some(equation(part, right.get(label)?)))
        .collect()
}

/// A variable that neither type has. It takes the lowest free level, so only finitely many equations can arise.
fn unused_variable(left: &Type, right: &Type) -> Type {
    let mut taken = FxHashSet::default();
    for side in [left, right] {
        side.walk(|part, _| {
            if let TypeKind::Free(variable) = part.kind() {
                taken.insert(variable.level);
            }
            part.levels() > 0
        });
    }
    let mut level = 0;
    while taken.contains(&level) {
        level += 1;
    }
    let [named, _] = premise_variables(left, right, 0);
    Type::variable(&named.to_string().into(), level, Type::top())
}
