//! The clauses of a handler, as functions.

use std::rc::Rc;

use super::contexts::Contexts;
use super::passing::{PassingTerm, with_state_as_parameter};
use crate::calculus::{Clause, Constant, Handler, Kind, Term, Type, Variable};
use crate::values::{Data, Template};

/// What all uses of one `try t catch {...}` in the source share.
pub struct HandlerCode {
    /// Its source is the handler around `{}`. The clauses capture just what it does.
    pub template: Rc<Template>,
    clauses: Vec<ClauseCode>,
    pub contexts: Contexts,
}

pub struct ClauseCode {
    operation: Option<Rc<Constant>>,
    pub function: Rc<Template>,
    /// For a clause that always ends by resuming: a function without `k`, which gives what it would resume with.
    pub answer: Option<Rc<Template>>,
    /// For a clause that passes a state: a function that also takes the state.
    pub step: Option<Rc<Template>>,
}

/// A handler with the values that its clauses use.
pub struct Installed {
    pub code: Rc<HandlerCode>,
    pub captured: Data,
}

impl HandlerCode {
    pub fn new(handler: &Handler, contexts: &Contexts) -> HandlerCode {
        let template = Rc::new(Template::new(&handler.around(Term::unit()), 0));
        let function = |clause: &Clause| {
            let arity = clause.type_names.len() + clause.parameters.len();
            Rc::new(Template {
                captured: template.captured.clone(),
                ..Template::new(&as_function(clause), arity)
            })
        };
        let code = |clause: &Clause| {
            let operation = match clause.operation.as_ref().map(Term::kind) {
                Some(Kind::Constant(operation)) => Some(operation.clone()),
                _ => None,
            };
            let mut code = ClauseCode {
                operation,
                function: function(clause),
                answer: None,
                step: None,
            };
            if code.operation.is_some() && clause.body.size() <= LARGEST {
                code.answer = without_resumption(clause).as_ref().map(function);
                code.step = with_state_as_parameter(clause).as_ref().map(function);
            }
            code
        };
        let clauses = handler.clauses.iter().map(code).collect();
        HandlerCode {
            template,
            clauses,
            contexts: contexts.clone(),
        }
    }

    /// The parts of its clauses that pass a state.
    pub fn passings(&self) -> Vec<Term> {
        let mut found = Vec::new();
        for clause in &self.clauses {
            let Some(step) = &clause.step else { continue };
            for template in [step, &clause.function] {
                template.source.walk(|part, _| {
                    found.extend(PassingTerm::of(part).map(|_| part.clone()));
                    true
                });
            }
        }
        found
    }

    /// The clause for an operation, or for `None` the result clause.
    #[inline]
    pub fn clause(&self, operation: Option<&Rc<Constant>>) -> Option<&ClauseCode> {
        let wanted = operation.map(Rc::as_ptr);
        self.clauses
            .iter()
            .find(|clause| clause.operation.as_ref().map(Rc::as_ptr) == wanted)
    }
}

/// `/\X. \x1 ... xn. body`. The types of the parameters are never looked at.
fn as_function(clause: &Clause) -> Term {
    let count = clause.parameters.len() as u32;
    let mut body = clause.body.clone();
    if clause
        .parameters
        .iter()
        .any(|pattern| pattern.as_variable().is_none())
    {
        let bound = clause.binds().terms;
        let past_parameters = |index| Term::var(if index < bound { index } else { index + count });
        body = clause.unpacking(
            (0..count).rev().map(Term::var).collect(),
            body.substitute(Some(&past_parameters), None),
        );
    }
    let function = (0..count).fold(body, |body, _| Term::lambda("x", Type::top(), body));
    clause.type_names.iter().fold(function, |body, _| {
        Term::type_lambda("X", Type::top(), body)
    })
}

/// The name of the parameter of the function that stands in for `k`. No source can spell it.
const STAND_IN: &str = "the answer";

/// `term`, which is from an `answer`, with the real resumption for the function that stands in for it.
pub fn with_resumption(term: &Term, k: &Term) -> Term {
    term.replacing(&|part, _| {
        matches!(part.kind(), Kind::Lambda { name, .. } if name.as_str() == STAND_IN)
            .then(|| k.clone())
    })
}

/// A larger clause is not looked into.
const LARGEST: u32 = 1000;

/// The clause with `\y. [y]` for its `k`, if it always ends by calling that.
fn without_resumption(clause: &Clause) -> Option<Clause> {
    let (_, parameters) = clause.parameters.split_last()?;
    each_way_ends(&clause.body, 0, resumes).then(|| Clause {
        parameters: parameters.into(),
        body: clause.body.open(&Term::lambda(
            STAND_IN,
            Type::top(),
            Term::var(0).returned(),
        )),
        ..clause.clone()
    })
}

/// Whether an application calls the variable `k`, and does not use it otherwise.
fn resumes(term: &Term, k: u32) -> Option<bool> {
    let Kind::Apply(function, argument) = term.kind() else {
        return None;
    };
    Some(
        matches!(function.kind(), Kind::Var(index) if *index == k)
            && !argument.mentions(Variable::Term(k)),
    )
}

/// Whether each way through `term` has an end that `judge` accepts, and does not use the variable `k` before that.
/// For a part that is no end, `judge` gives `None`.
pub fn each_way_ends(term: &Term, k: u32, judge: fn(&Term, u32) -> Option<bool>) -> bool {
    if let Some(verdict) = judge(term, k) {
        return verdict;
    }
    let (Kind::Bind { first, .. }
    | Kind::Let { value: first, .. }
    | Kind::If(first, ..)
    | Kind::Case(first, _)) = term.kind()
    else {
        return false;
    };
    let mut branches = term.kind().children().skip(1);
    !first.mentions(Variable::Term(k))
        && branches.all(|(branch, binds)| each_way_ends(branch, k + binds.terms, judge))
}
