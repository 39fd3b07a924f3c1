//! Declared operations, and the handlers that give them a meaning.

use std::rc::Rc;

use super::data::match_pattern;
use super::{
    Arm, Binds, Constant, Fields, Kind, Meaning, Pattern, PatternKind, Site, Term, Type, TypeKind,
    Variable,
};
use crate::support::{Name, Span, opening};

/// The form of a declared operation's type, `forall X1 ... Xm. A1 -> ... -> An -> T R`.
#[derive(Clone, Copy)]
pub struct Signature {
    pub type_parameters: usize,
    pub parameters: usize,
}

impl Signature {
    /// There is none for a type of another form.
    pub fn of(ty: &Type) -> Option<Signature> {
        let mut signature = Signature {
            type_parameters: 0,
            parameters: 0,
        };
        let mut rest = ty;
        while let TypeKind::Forall { body, .. } = rest.shape() {
            signature.type_parameters += 1;
            rest = body;
        }
        while let TypeKind::Arrow(_, result) = rest.shape() {
            signature.parameters += 1;
            rest = result;
        }
        rest.result().map(|_| signature)
    }

    /// The number of arguments of either sort.
    pub fn arity(self) -> usize {
        self.type_parameters + self.parameters
    }
}

/// `try body catch { clauses }`
#[derive(Clone)]
pub struct Handler {
    /// The `C` of its type `T C`. It is a gap until the checker fills it in.
    pub result: Type,
    /// Whether the source gave it, as `catch @C`. It is then printed too.
    pub is_result_written: bool,
    pub body: Term,
    pub clauses: Vec<Clause>,
}

/// `op @X p k => body`, or without an operation `[p] => body`.
#[derive(Clone)]
pub struct Clause {
    pub operation: Option<Term>,
    /// One for each of the operation's type variables, whether it was named or not.
    pub type_names: Rc<[Name]>,
    /// For an operation, the last is for the resumption.
    pub parameters: Rc<[Pattern]>,
    pub body: Term,
}

impl Clause {
    pub fn binds(&self) -> Binds {
        Binds {
            terms: self.parameters.iter().map(Pattern::variable_count).sum(),
            types: self.type_names.len() as u32,
        }
    }

    /// The term variables that it binds, outermost first.
    pub fn variables(&self) -> Vec<Name> {
        self.parameters
            .iter()
            .flat_map(Pattern::variables)
            .cloned()
            .collect()
    }

    /// Whether its body can call the resumption.
    pub fn resumes(&self) -> bool {
        self.operation.is_some() && self.body.mentions(Variable::Term(0))
    }

    /// `let (p1, ..., pn) = (a1, ..., an) in body`, for arguments that do not show their parts yet.
    pub fn unpacking(&self, mut arguments: Vec<Term>, body: Term) -> Term {
        let (pattern, subject) = match &self.parameters[..] {
            [only] => (only.clone(), arguments.remove(0)),
            all => (
                Pattern::new(
                    Span::NONE,
                    PatternKind::Record(Fields::tuple(all.iter().cloned())),
                ),
                Term::tuple(arguments),
            ),
        };
        Term::new(Kind::Case(
            subject,
            vec![Arm {
                pattern,
                body,
                site: Site::Let,
            }],
        ))
    }

    /// Its body, with these for its type variables and parameters.
    fn instantiated(&self, types: &[Type], arguments: Vec<Term>) -> Term {
        let body = self
            .body
            .substitute(None, Some(&opening(types, Type::index)));
        let mut parts = Vec::new();
        for (pattern, argument) in self.parameters.iter().zip(&arguments) {
            match match_pattern(pattern, argument) {
                Some(found) => parts.extend(found),
                None => return self.unpacking(arguments, body),
            }
        }
        body.open_all(&parts)
    }
}

impl Handler {
    /// The clause for an operation, or for `None` the result clause.
    pub fn clause(&self, operation: Option<&Rc<Constant>>) -> Option<&Clause> {
        self.clauses.iter().find(|clause| {
            match (clause.operation.as_ref().map(Term::kind), operation) {
                (Some(Kind::Constant(handled)), Some(operation)) => Rc::ptr_eq(handled, operation),
                (handled, _) => handled.is_none() && operation.is_none(),
            }
        })
    }

    /// The same handler around another term.
    pub fn around(&self, body: Term) -> Term {
        Term::new(Kind::Handle(Box::new(Handler {
            body,
            ..self.clone()
        })))
    }

    /// ```text
    /// try [v] catch H  ──return──>  u[x := v]       for the clause [x] => u, and [v] without one
    /// ```
    pub fn on_result(&self, v: &Term) -> Term {
        match self.clause(None) {
            Some(clause) => clause.instantiated(&[], vec![v.clone()]),
            None => v.clone().returned(),
        }
    }

    /// `call` is `op v`, and `e` fills the context `E`. All three are closed. There is no step without a clause for `op`.
    ///
    /// ```text
    /// try E[op v] catch H  ──handle──>  u[x := v, k := \y: R. try E[[y]] catch H]      for the clause op x k => u
    /// ```
    pub fn on_request(&self, call: &Term, e: impl FnOnce(Term) -> Term) -> Option<Term> {
        let (operation, 0) = call.as_request()? else {
            return None;
        };
        let clause = self.clause(Some(operation))?;
        let (_, spine) = call.spine();
        let types: Vec<_> = spine
            .iter()
            .filter_map(|node| node.kind().annotation())
            .cloned()
            .collect();
        let k = resumption(operation, &types, self.around(e(Term::var(0).returned())));
        let arguments = call.arguments().into_iter().cloned();
        Some(clause.instantiated(&types, arguments.chain([k]).collect()))
    }
}

/// `\y: R. body`, where `R` is the result of the operation at these type arguments.
pub fn resumption(operation: &Constant, types: &[Type], body: Term) -> Term {
    let mut rest = &operation.ty;
    while let TypeKind::Forall { body: inner, .. } | TypeKind::Arrow(_, inner) = rest.shape() {
        rest = inner;
    }
    Term::lambda("y", rest.result().unwrap_or(rest).instantiate(types), body)
}

impl Constant {
    pub fn signature(&self) -> Option<Signature> {
        match self.meaning {
            Meaning::Operation(signature) => Some(signature),
            _ => None,
        }
    }
}

impl Term {
    /// For a declared operation with some arguments: the operation, and how many it still lacks.
    pub fn as_request(&self) -> Option<(&Rc<Constant>, usize)> {
        let (constant, given) = self.as_constant_call()?;
        let lacking = constant.signature()?.arity().checked_sub(given)?;
        Some((constant, lacking))
    }
}
