//! Whether a group of recursive functions is structural, and so ends.
//!
//! Each function has one chosen parameter, of a variant type. Every use of the group's names must be a call that
//! passes, for the callee's chosen parameter, a part of the caller's that a `case` found under a tag.

use std::rc::Rc;

use super::{Problem, Subtyping, TypeError};
use crate::calculus::{
    Fields, Kind, Pattern, PatternKind, Recursion, Term, Type, TypeKind, Written,
};
use crate::support::{Halt, Meter, Name, Span, deep};

/// What a term is known to be. Parameters of both sorts are numbered together, from 0.
#[derive(Clone)]
enum Origin {
    Unknown,
    Parameter(usize),
    /// Something that lies under a tag in this parameter.
    PartOf(usize),
    /// A record that is written out, as in `case (xs, ys) of`.
    Record(Rc<Fields<Origin>>),
    /// The function of the group with this number.
    Function(usize),
}

impl Origin {
    fn field(&self, label: &Name) -> Origin {
        match self {
            Origin::Record(fields) => fields.find(label).cloned().unwrap_or(Origin::Unknown),
            Origin::PartOf(_) => self.clone(),
            _ => Origin::Unknown,
        }
    }

    fn payload(&self) -> Origin {
        match self {
            Origin::Parameter(number) | Origin::PartOf(number) => Origin::PartOf(*number),
            _ => Origin::Unknown,
        }
    }
}

/// A use of one of the group's names.
struct Call {
    caller: usize,
    callee: usize,
    span: Span,
    /// For each argument: the caller's parameter that it is a part of, if any.
    parts_of: Vec<Option<usize>>,
}

impl Call {
    fn descends(&self, from: usize, to: usize) -> bool {
        self.parts_of.get(to) == Some(&Some(from))
    }
}

/// Finds the calls in one function.
struct Reader<'r> {
    caller: usize,
    /// The variables that are bound within the group, outermost first.
    variables: Vec<Origin>,
    calls: &'r mut Vec<Call>,
    meter: &'r Meter,
}

impl Reader<'_> {
    /// Reads a function whose next parameter has this number. Gives how many it has in all.
    fn function(&mut self, term: &Term, number: usize) -> Result<usize, Halt> {
        deep(|| match (term.kind(), term.as_parameter_match()) {
            (Kind::TypeLambda { body, .. }, _) => self.function(body, number + 1),
            (Kind::Ascribe(body, _, Written::Implied), _) => self.function(body, number),
            (Kind::Lambda { body, .. }, _) => {
                self.variables.push(Origin::Parameter(number));
                self.function(body, number + 1)
            }
            (_, Some(arm)) => {
                self.bind(&arm.pattern, self.origin(&Term::var(0)));
                self.function(&arm.body, number)
            }
            _ => self.term(term).map(|()| number),
        })
    }

    fn origin(&self, term: &Term) -> Origin {
        deep(|| match term.kind() {
            Kind::Var(index) => self
                .variables
                .iter()
                .rev()
                .nth(*index as usize)
                .cloned()
                .unwrap_or(Origin::Unknown),
            Kind::Project(record, label) => self.origin(record).field(label),
            Kind::Unfold(inner) | Kind::Fold(_, inner, _) | Kind::Ascribe(inner, ..) => {
                self.origin(inner)
            }
            Kind::Record(fields) => Origin::Record(Rc::new(fields.map(|field| self.origin(field)))),
            _ => Origin::Unknown,
        })
    }

    fn bind(&mut self, pattern: &Pattern, origin: Origin) {
        deep(|| match pattern.kind() {
            // A name for one of the functions has been counted as a use where it was bound.
            PatternKind::Variable(_) => self.variables.push(origin),
            PatternKind::Literal(_) => {}
            PatternKind::Record(fields) => fields
                .iter()
                .for_each(|(label, field)| self.bind(field, origin.field(label))),
            PatternKind::Tag(_, payload) => self.bind(payload, origin.payload()),
            PatternKind::Unfold(inner) => self.bind(inner, origin),
        });
    }

    fn term(&mut self, term: &Term) -> Result<(), Halt> {
        self.meter.tick()?;
        if term.loose() == 0 {
            return Ok(());
        }
        if let Kind::Var(_) | Kind::Apply(..) | Kind::TypeApply(..) = term.kind() {
            return self.call(term);
        }
        let outer = self.variables.len();
        let first = match term.kind() {
            Kind::Let { value: first, .. } | Kind::Case(first, _) => self.origin(first),
            _ => Origin::Unknown,
        };
        for (position, (child, binds)) in term.kind().children().enumerate() {
            match (term.kind(), position) {
                (Kind::Case(_, arms), 1..) => self.bind(&arms[position - 1].pattern, first.clone()),
                _ => self
                    .variables
                    .resize(outer + binds.terms as usize, first.clone()),
            }
            deep(|| self.term(child))?;
            self.variables.truncate(outer);
        }
        Ok(())
    }

    fn call(&mut self, term: &Term) -> Result<(), Halt> {
        let (head, spine) = term.spine();
        let arguments = || spine.iter().map(|call| call.kind().argument());
        match (head.kind(), self.origin(head)) {
            (Kind::Var(_), Origin::Function(callee)) => {
                let part_of = |argument: Option<&Term>| match self.origin(argument?) {
                    Origin::PartOf(parameter) => Some(parameter),
                    _ => None,
                };
                let parts_of = arguments().map(part_of).collect();
                self.calls.push(Call {
                    caller: self.caller,
                    callee,
                    span: term.span(),
                    parts_of,
                });
            }
            (Kind::Var(_), _) => {}
            _ => deep(|| self.term(head))?,
        }
        arguments()
            .flatten()
            .try_for_each(|argument| deep(|| self.term(argument)))
    }
}

/// What a function's type says of its first parameters.
struct Head {
    /// The numbers of those that have a variant type.
    variants: Vec<usize>,
    result: Type,
}

fn head(ty: &Type, parameters: usize, level: u32, subtyping: &mut Subtyping) -> Result<Head, Halt> {
    let mut variants = Vec::new();
    let mut result = ty.clone();
    for number in 0..parameters {
        result = match subtyping.expose(&result)?.shape() {
            TypeKind::Forall { name, bound, body } => {
                body.open(&Type::variable(name, level + number as u32, bound.clone()))
            }
            TypeKind::Arrow(parameter, rest) => {
                let unfolded = subtyping.expose(parameter)?.fully_unfolded();
                if matches!(unfolded.shape(), TypeKind::Variant(_)) {
                    variants.push(number);
                }
                rest.clone()
            }
            _ => break,
        };
    }
    Ok(Head { variants, result })
}

/// Goes on from the parameters that are `chosen` for the first functions. Says whether all then have one.
fn choose(
    chosen: &mut Vec<usize>,
    heads: &[Head],
    calls: &[Call],
    meter: &Meter,
) -> Result<bool, Halt> {
    let Some(head) = heads.get(chosen.len()) else {
        return Ok(true);
    };
    for candidate in &head.variants {
        meter.spend(calls.len(), 0)?;
        chosen.push(*candidate);
        let may_descend = |call: &Call| match (chosen.get(call.caller), chosen.get(call.callee)) {
            (Some(from), Some(to)) => call.descends(*from, *to),
            (Some(from), None) => call.parts_of.contains(&Some(*from)),
            (None, Some(to)) => matches!(call.parts_of.get(*to), Some(Some(_))),
            (None, None) => call.parts_of.iter().any(Option::is_some),
        };
        if calls.iter().all(may_descend) && deep(|| choose(chosen, heads, calls, meter))? {
            return Ok(true);
        }
        chosen.pop();
    }
    Ok(false)
}

/// For each of the checked `functions`, the argument that it waits for. `level` is that of the next type variable.
pub fn recursions(
    names: &[Name],
    types: &[Type],
    functions: &[&Term],
    level: u32,
    subtyping: &mut Subtyping,
) -> Result<Vec<Recursion>, TypeError> {
    let meter = subtyping.meter;
    let mut calls = Vec::new();
    let mut heads = Vec::new();
    for (caller, (function, ty)) in functions.iter().zip(types).enumerate() {
        let variables = (0..names.len()).map(Origin::Function).collect();
        let parameters = Reader {
            caller,
            variables,
            calls: &mut calls,
            meter,
        }
        .function(function, 0)?;
        heads.push(head(ty, parameters, level, subtyping)?);
    }
    let mut chosen = Vec::new();
    if choose(&mut chosen, &heads, &calls, meter)? {
        return Ok(chosen
            .into_iter()
            .map(|number| Recursion::Structural {
                arguments: number as u32 + 1,
            })
            .collect());
    }
    Err(not_structural(names, &heads, &calls, meter)?)
}

/// The error for a group in which no choice of parameters serves all the calls.
fn not_structural(
    names: &[Name],
    heads: &[Head],
    calls: &[Call],
    meter: &Meter,
) -> Result<TypeError, Halt> {
    // The first call that no choice can serve together with those before it.
    let mut culprit = None;
    for (number, call) in calls.iter().enumerate() {
        if !choose(&mut Vec::new(), heads, &calls[..=number], meter)? {
            culprit = Some(call);
            break;
        }
    }
    let lacking = heads.iter().position(|head| head.variants.is_empty());
    let function = lacking.or(culprit.map(|call| call.caller)).unwrap_or(0);
    let mut results = Vec::new();
    for head in heads {
        if super::unpointed_part(&head.result, meter)?.is_some() {
            results.push(head.result.clone());
        }
    }
    let call = culprit.map(|call| call.span);
    let problem = Problem::NotStructural {
        function: names[function].clone(),
        has_variant: lacking.is_none(),
        call,
        results,
    };
    Ok(problem.at(call.unwrap_or(names[function].span())))
}
