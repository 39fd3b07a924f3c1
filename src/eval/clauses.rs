//! The clauses of a handler, as functions.

use std::rc::Rc;

use super::contexts::Contexts;
use crate::calculus::{Clause, Constant, Handler, Kind, Role, Term, Type, Variable};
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
        let code = |clause: &Clause| ClauseCode {
            operation: match clause.operation.as_ref().map(Term::kind) {
                Some(Kind::Constant(operation)) => Some(operation.clone()),
                _ => None,
            },
            function: function(clause),
            answer: without_resumption(clause).as_ref().map(function),
        };
        let clauses = handler.clauses.iter().map(code).collect();
        HandlerCode {
            template,
            clauses,
            contexts: contexts.clone(),
        }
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

/// A larger clause or definition is not looked into.
const LARGEST: u32 = 200;

/// The clause with `\y. [y]` for its `k`, if nothing that it does could tell where on the stack it runs.
fn without_resumption(clause: &Clause) -> Option<Clause> {
    let (_, parameters) = clause.parameters.split_last()?;
    (clause.operation.is_some()
        && clause.body.size() <= LARGEST
        && ends_by_resuming(&clause.body, 0))
    .then(|| Clause {
        parameters: parameters.into(),
        body: clause
            .body
            .open(&Term::lambda("y", Type::top(), Term::var(0).returned())),
        ..clause.clone()
    })
}

/// Whether each way through `term` ends in a call of the variable `k`, which is used nowhere else.
fn ends_by_resuming(term: &Term, k: u32) -> bool {
    let avoids_k = |part: &Term| !part.mentions(Variable::Term(k));
    let mut branches = term.kind().children().skip(1);
    match term.kind() {
        Kind::Apply(function, argument) => {
            matches!(function.kind(), Kind::Var(index) if *index == k) && avoids_k(argument)
        }
        Kind::Bind { first, .. } if !is_plain(first, DEEPEST) => false,
        Kind::Bind { first, .. }
        | Kind::Let { value: first, .. }
        | Kind::If(first, ..)
        | Kind::Case(first, _) => {
            avoids_k(first)
                && branches.all(|(branch, binds)| ends_by_resuming(branch, k + binds.terms))
        }
        _ => false,
    }
}

/// Through how many definitions a computation is followed.
const DEEPEST: u32 = 3;

/// Whether a computation is seen to use only operations that give a result at once, as those of state and output do.
fn is_plain(term: &Term, depth: u32) -> bool {
    let mut parts = term.kind().children();
    match (term.kind(), term.head().kind()) {
        (Kind::Return(_), _) => true,
        (Kind::Bind { .. }, _) => parts.all(|(part, _)| is_plain(part, depth)),
        (Kind::Let { .. } | Kind::If(..) | Kind::Case(..), _) => {
            parts.skip(1).all(|(branch, _)| is_plain(branch, depth))
        }
        (_, Kind::Defined(definition))
            if definition.recursion.is_none() && depth > 0 && definition.body.size() <= LARGEST =>
        {
            let body =
                super::program::parameters_and_body(&definition.body).nth(term.spine().1.len());
            body.is_some_and(|body| is_plain(body, depth - 1))
        }
        _ => term.as_operation().is_some_and(|(_, operation, _)| {
            operation.role == Role::Operation && crate::effects::gives_at_once(operation.effect)
        }),
    }
}
