//! From a run-time value back to the term that the machine would have reached.

use rustc_hash::FxHashMap;

use super::{Datum, Object, Quote, Template};
use crate::calculus::{Kind, Term, Type, Variable};
use crate::support::{Halt, Meter, deep};

impl Datum {
    pub fn quote(&self, meter: &Meter) -> Result<Term, Halt> {
        Quoter {
            meter,
            known: FxHashMap::default(),
        }
        .datum(self)
    }
}

/// `source`, with a value for each of its loose `variables`, which are in order.
pub fn with_values(
    source: &Term,
    variables: &[Variable],
    values: &[Datum],
    quote: Quote,
) -> Result<Term, Halt> {
    let terms = values.iter().map(quote).collect::<Result<Vec<_>, _>>()?;
    let place = |variable| {
        variables
            .binary_search(&variable)
            .expect("a closure captures what is loose")
    };
    let term = |index| terms[place(Variable::Term(index))].clone();
    let ty = |index| {
        values[place(Variable::Type(index))]
            .ty()
            .cloned()
            .unwrap_or_else(Type::top)
    };
    Ok(source.substitute(Some(&term), Some(&ty)))
}

struct Quoter<'a> {
    meter: &'a Meter,
    /// By identity. An object with one reference is forgotten once that has been followed.
    known: FxHashMap<usize, Term>,
}

fn last_part(datum: &Datum) -> Option<&Datum> {
    match datum.object()? {
        Object::Record(fields) => fields.items.last(),
        Object::Tagged(_, part) | Object::Folded(_, part) | Object::Returned(part) => Some(part),
        _ => None,
    }
}

impl Quoter<'_> {
    fn datum(&mut self, datum: &Datum) -> Result<Term, Halt> {
        if datum.object().is_none() {
            let plain = |datum: &Datum| datum.literal().map_or_else(Term::unit, Term::from);
            return Ok(datum
                .returned()
                .map_or_else(|| plain(datum), |result| plain(&result).returned()));
        }
        // A list goes on in its last part. Working back from its end takes no stack.
        let is_new = |part: &&Datum| !self.known.contains_key(&part.identity());
        let chain: Vec<_> = std::iter::successors(Some(datum), |part| last_part(part))
            .take_while(is_new)
            .collect();
        for (part, object) in chain
            .into_iter()
            .rev()
            .filter_map(|part| Some((part, part.object()?)))
        {
            self.meter.tick()?;
            if !self.known.contains_key(&part.identity()) {
                let term = deep(|| self.object(object))?;
                self.known.insert(part.identity(), term);
            }
        }
        let known = match datum.references() {
            Some(1) => self.known.remove(&datum.identity()),
            _ => self.known.get(&datum.identity()).cloned(),
        };
        Ok(known.expect("it has just been quoted"))
    }

    fn object(&mut self, object: &Object) -> Result<Term, Halt> {
        Ok(match object {
            Object::Literal(literal) => literal.clone().into(),
            Object::Location(location) => Term::new(Kind::Location(location.clone())),
            Object::Record(fields) => {
                Term::new(Kind::Record(fields.try_map(|field| self.datum(field))?))
            }
            Object::Tagged(tag, payload) => Term::new(Kind::Tag(tag.clone(), self.datum(payload)?)),
            Object::Returned(result) => Term::new(Kind::Return(self.datum(result)?)),
            Object::Folded(ty, inner) => match ty.object() {
                Some(Object::Type(ty, written)) => {
                    Term::new(Kind::Fold(Some(ty.clone()), self.datum(inner)?, *written))
                }
                _ => Term::list_cell(None, self.datum(inner)?),
            },
            Object::Closure(template, captured) | Object::Member(template, captured) => {
                self.closure(template, captured)?
            }
            Object::Resumption(resumption) => resumption.quote(&mut |datum| self.datum(datum))?,
            Object::Named(term, _) | Object::Term(term) => term.clone(),
            Object::Applied(head, arguments, _) => arguments
                .iter()
                .try_fold(self.datum(head)?, |function, argument| {
                    self.applied(function, argument)
                })?,
            Object::Type(..)
            | Object::Projection(_)
            | Object::Unfolding
            | Object::Checkpoint(_) => Term::unit(),
        })
    }

    fn closure(&mut self, template: &Template, captured: &[Datum]) -> Result<Term, Halt> {
        with_values(
            &template.source,
            &template.captured,
            captured,
            &mut |datum| self.datum(datum),
        )
    }

    fn applied(&mut self, function: Term, argument: &Datum) -> Result<Term, Halt> {
        self.meter.tick()?;
        Ok(match (function.kind(), argument.object()) {
            (Kind::TypeLambda { body, .. }, Some(Object::Type(ty, _))) => body.open_type(ty),
            (Kind::Lambda { body, .. }, _) => body.open(&self.datum(argument)?),
            (_, Some(Object::Type(ty, written))) => {
                Term::new(Kind::TypeApply(function, ty.clone(), *written))
            }
            (_, Some(Object::Projection(label))) => {
                Term::new(Kind::Project(function, label.clone()))
            }
            (_, Some(Object::Unfolding)) => Term::new(Kind::Unfold(function)),
            _ => Term::apply(function, self.datum(argument)?),
        })
    }
}
