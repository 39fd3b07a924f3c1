//! From a run-time value back to the term that the machine would have reached.

use rustc_hash::FxHashMap;

use super::{Datum, Layout, Object, Quote, Template};
use crate::calculus::{Fields, Kind, Term, Type, Variable};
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

impl Template {
    /// Its source, with these values for what it captures.
    pub fn quote(&self, captured: &[Datum], quote: Quote) -> Result<Term, Halt> {
        let terms = captured.iter().map(quote).collect::<Result<Vec<_>, _>>()?;
        let term = |index| terms[self.position(Variable::Term(index))].clone();
        let ty = |index| {
            captured[self.position(Variable::Type(index))]
                .ty()
                .cloned()
                .unwrap_or_else(Type::top)
        };
        Ok(self.source.substitute(Some(&term), Some(&ty)))
    }
}

struct Quoter<'a> {
    meter: &'a Meter,
    /// By identity. An object with one reference is forgotten once that has been followed.
    known: FxHashMap<usize, Term>,
}

fn last_part(datum: &Datum) -> Option<&Datum> {
    match datum.object()? {
        Object::Record(_, fields) => fields.last(),
        Object::Tagged(constructor, _, parts) => {
            parts.get(constructor.layout.map_or(1, Layout::len) - 1)
        }
        Object::Folded(_, part) | Object::Returned(part) => Some(part),
        _ => None,
    }
}

fn folded(ty: &Datum, inner: Term) -> Term {
    match ty.object() {
        Some(Object::Type(ty, written)) => Term::new(Kind::Fold(Some(ty.clone()), inner, *written)),
        _ => Term::list_cell(None, inner),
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
                let term = match part.literal() {
                    Some(literal) => literal.into(),
                    None => deep(|| self.object(object))?,
                };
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
            Object::Location(_, location) => Term::new(Kind::Location(location.clone())),
            Object::Literal(_) | Object::Rope(_) => unreachable!("a literal has no parts"),
            Object::Record(layout, fields) => self.record(layout, fields)?,
            Object::Tagged(constructor, fold, parts) => {
                let payload = match constructor.layout {
                    Some(layout) => self.record(layout, &parts[..layout.len()])?,
                    None => self.datum(&parts[0])?,
                };
                let tagged = payload.tagged(constructor.tag.clone());
                if fold.is_fold() {
                    folded(fold, tagged)
                } else {
                    tagged
                }
            }
            Object::Fixed([fix, arguments @ ..]) => self.call(fix, arguments)?,
            Object::Returned(result) => Term::new(Kind::Return(self.datum(result)?)),
            Object::Folded(ty, inner) => folded(ty, self.datum(inner)?),
            Object::Closure(template, captured) | Object::Member(template, captured) => {
                template.quote(captured, &mut |datum| self.datum(datum))?
            }
            Object::Resumption(resumption) => resumption.quote(&mut |datum| self.datum(datum))?,
            Object::Named(term, _) | Object::Term(term) => term.clone(),
            Object::Applied(_, head, arguments) => self.call(head, arguments)?,
            Object::Type(..)
            | Object::Projection(_)
            | Object::Unfolding
            | Object::Checkpoint(_) => Term::unit(),
        })
    }

    fn record(&mut self, layout: &Layout, fields: &[Datum]) -> Result<Term, Halt> {
        let items = fields
            .iter()
            .map(|field| self.datum(field))
            .collect::<Result<_, _>>()?;
        Ok(Term::new(Kind::Record(Fields {
            labels: layout.0.clone(),
            items,
        })))
    }

    fn call(&mut self, head: &Datum, arguments: &[Datum]) -> Result<Term, Halt> {
        arguments
            .iter()
            .try_fold(self.datum(head)?, |function, argument| {
                self.applied(function, argument)
            })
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
