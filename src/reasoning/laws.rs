//! The three monad laws, as equations between terms.

use crate::calculus::{Monad, Term, Type};

/// One law of a declared monad. Its variables are declared constants.
pub struct Law {
    pub name: &'static str,
    pub sides: [Term; 2],
    pub ty: Type,
}

/// The laws at these `parameters` of the monad, and for computations with the results `a`, `b` and `c`.
///
/// ```text
/// bind (unit a) f    =  f a
/// bind m unit        =  m
/// bind (bind m f) g  =  bind m (\x. bind (f x) g)
/// ```
pub fn monad_laws(monad: &Monad, parameters: &[Type], [a, b, c]: [&Type; 3]) -> [Law; 3] {
    let of = |result: &Type| monad.ty(parameters, result);
    let at = |results: &[&Type]| -> Vec<Type> {
        parameters
            .iter()
            .chain(results.iter().copied())
            .cloned()
            .collect()
    };
    let unit = |value: Term| monad.unit_call(&at(&[a]), value);
    let bind = |from: &Type, to: &Type, first: &Term, next: &Term| {
        monad.bind_call(&at(&[from, to]), first.clone(), next.clone())
    };
    let value = Term::opaque("a".into(), a.clone());
    let m = Term::opaque("m".into(), of(a));
    let f = Term::opaque("f".into(), Type::arrow(a.clone(), of(b)));
    let g = Term::opaque("g".into(), Type::arrow(b.clone(), of(c)));
    let with_x = |body: Term| Term::lambda("x", a.clone(), body);
    let then_g = with_x(bind(b, c, &f.clone().apply(Term::var(0)), &g));
    [
        Law {
            name: "left identity",
            sides: [bind(a, b, &unit(value.clone()), &f), f.clone().apply(value)],
            ty: of(b),
        },
        Law {
            name: "right identity",
            sides: [bind(a, a, &m, &with_x(unit(Term::var(0)))), m.clone()],
            ty: of(a),
        },
        Law {
            name: "associativity",
            sides: [bind(b, c, &bind(a, b, &m, &f), &g), bind(a, c, &m, &then_g)],
            ty: of(c),
        },
    ]
}
