//! The reduction rules: Brunotte's Figure 8 and those that we add, one arm each.

use super::effect_rules::{effect_rule, passed_on};
use super::{Cursor, Position, Rule};
use crate::calculus::{
    Arm, EffectId, Fields, Inspect, Kind, Likeness, Literal, Recursion, Site, Term, TypeKind, View,
    compare_data, select_arm,
};

use crate::support::{Halt, Meter};

/// What a rule makes of the focus.
#[derive(Clone)]
pub enum Redex {
    /// A step that leaves the state alone.
    Rewrite(Rule, Term),
    /// A constant of an effect with all its arguments.
    Operation,
    /// A declared operation with all its arguments, inside a handler for it.
    Request,
    /// A `handle` around a result, or around a signal whose payload is `caught`.
    Handled {
        rule: Rule,
        result: Term,
        effect: EffectId,
        caught: Option<Term>,
    },
    /// No step: the branch ends here.
    Failure(EffectId),
}

/// The rules that every strategy uses. At most one applies to a term.
pub fn contract(cursor: &Cursor, meter: &Meter) -> Result<Option<Redex>, Halt> {
    let term = &cursor.focus;
    let position = cursor.position();
    let (rule, result) = match term.kind() {
        // handle: try E[op v] catch H to the clause for op. The step is in `requests.rs`, as it takes frames away.
        _ if position == Position::Active && cursor.handler_of_request().is_some() => {
            return Ok(Some(Redex::Request));
        }
        Kind::Handle(handler) if position == Position::Active => match handler.body.kind() {
            // return: try [v] catch H to the result clause
            Kind::Return(result) => (Rule::Return, handler.on_result(result)),
            _ => return Ok(passed_on(&handler.body)),
        },
        // monad: M.([u]) to M.unit u, and likewise for `let`
        Kind::InMonad(form) => (Rule::Monad, form.call()),
        Kind::Apply(function, argument) => match function.kind() {
            // beta: (\x: A. t) u to t[x := u]
            Kind::Lambda { body, .. } => (Rule::Beta, substituted(body, argument)),
            _ if function.awaited() == 1 => return saturated_call(term, argument, meter),
            // fix: fix t to t (fix t)
            _ if position != Position::Inert && term.as_fix().is_some() => {
                (Rule::Fix, Term::apply(argument.clone(), term.clone()))
            }
            _ => return Ok(effect_rule(term, position)),
        },
        // beta.rec: {..., l = t, ...}.l to t
        Kind::Project(record, label) => {
            let Kind::Record(fields) = record.kind() else {
                return Ok(None);
            };
            return Ok(fields
                .get(label)
                .map(|field| Redex::Rewrite(Rule::BetaRecord, field.clone())));
        }
        Kind::Bind { first, rest, .. } if position == Position::Active => match first.kind() {
            // beta.let: let x <= [t] in u to u[x := t]
            Kind::Return(result) => (Rule::BetaLet, substituted(rest, result)),
            _ => return Ok(passed_on(first)),
        },
        Kind::Defined(_) | Kind::Rec(_) if let Some(recursion) = term.recursion() => {
            match term.unfolding() {
                // fix, for a recursive function: its body, in which its name stands for the `fix` term
                Some(body) if recursion == Recursion::Fix && position != Position::Inert => {
                    (Rule::Fix, body)
                }
                _ => return Ok(None),
            }
        }
        // def: a defined name to its body
        Kind::Defined(definition) => (Rule::Def, definition.body.clone()),
        // let: let rec f = t and ... in u to u[f := let rec f = t and ... in f]
        Kind::Rec(group) => (Rule::Let, group.body().open_all(&group.members())),
        // let: let x = t in u to u[x := t]
        Kind::Let { value, body, .. } => (Rule::Let, body.open(value)),
        // if: if true then t else u to t, and likewise for false
        Kind::If(test, yes, no) => match test.as_literal() {
            Some(Literal::Bool(true)) => (Rule::If, yes.clone()),
            Some(Literal::Bool(false)) => (Rule::If, no.clone()),
            _ => return Ok(None),
        },
        // prim: an operator on two literals to its result
        Kind::Operate(operator, left, right) => {
            let (Some(left), Some(right)) = (left.as_literal(), right.as_literal()) else {
                return Ok(None);
            };
            return Ok(operator
                .apply(left, right, meter)?
                .map(|result| Redex::Rewrite(Rule::Prim, result.into())));
        }
        // prim: a comparison of data
        Kind::Compare(operator, ty, left, right) => {
            match compare_data(*operator, ty, left, right, meter)? {
                Some(holds) => (Rule::Prim, Literal::Bool(holds).into()),
                None => return Ok(None),
            }
        }
        // as: t as A to t
        Kind::Ascribe(inner, ..) => (Rule::As, inner.clone()),
        // beta.type: (/\X. t) @A to t[X := A]
        Kind::TypeApply(function, argument, _) => match function.kind() {
            Kind::TypeLambda { body, .. } => (Rule::BetaType, body.open_type(argument)),
            _ => return Ok(effect_rule(term, position)),
        },
        // case: case t of ... p => u ... to u[the variables of p := those parts of t], for the first p that t matches
        Kind::Case(subject, arms) if term.as_parameter_match().is_none() => {
            match matched(subject, arms) {
                Some(body) if arms[0].site == Site::Case => (Rule::Case, body),
                Some(body) => (Rule::Let, body),
                None => return Ok(None),
            }
        }
        // unfold: unfold (fold @A t) to t. Equi-recursive typing lets either be left out.
        Kind::Unfold(inner) => match inner.kind() {
            Kind::Fold(_, folded, _) => (Rule::Unfold, folded.clone()),
            _ if is_canonical(inner) => (Rule::Unfold, inner.clone()),
            _ => return Ok(None),
        },
        Kind::Fold(_, folded, _) if cursor.is_inspected() => (Rule::Unfold, folded.clone()),
        Kind::Constant(_) => return Ok(effect_rule(term, position)),
        _ => return Ok(None),
    };
    Ok(Some(Redex::Rewrite(rule, result)))
}

/// `body[x := argument]`. If a pattern was written in place of `x`, the same step makes the match.
fn substituted(body: &Term, argument: &Term) -> Term {
    let opened = body.open(argument);
    let (Some(_), Kind::Case(subject, arms)) = (body.as_parameter_match(), opened.kind()) else {
        return opened;
    };
    matched(subject, arms).unwrap_or_else(|| {
        let waiting = Arm {
            site: Site::Let,
            ..arms[0].clone()
        };
        Term::at(opened.span(), Kind::Case(subject.clone(), vec![waiting]))
    })
}

/// The body of the arm that `subject` takes, with the parts of `subject` for its variables.
fn matched(subject: &Term, arms: &[Arm]) -> Option<Term> {
    // Simple arms wait for the subject's outermost form, even a `_`, and a `fold` takes a step of its own.
    let is_ready = match subject.kind() {
        Kind::Fold(..) => false,
        _ => {
            is_canonical(subject)
                || subject.is_value() && subject.loose() == 0 && !subject.is_symbolic()
        }
    };
    if !is_ready && arms.iter().all(Arm::is_simple) {
        return None;
    }
    let (arm, parts) = select_arm(arms, subject)?;
    Some(arm.body.open_all(&parts))
}

/// The rule for a `call` of a built-in or structurally recursive function, whose `last` argument it waited for.
fn saturated_call(call: &Term, last: &Term, meter: &Meter) -> Result<Option<Redex>, Halt> {
    let (head, spine) = call.spine();
    // prim: show n, and the like. A `fold` around a literal takes a step of its own.
    if let Some(builtin) = head.as_builtin() {
        let arguments: Vec<_> = call.arguments().into_iter().cloned().collect();
        let ty = spine[0].kind().annotation();
        if ty.is_none()
            && arguments
                .iter()
                .any(|argument| argument.as_literal().is_none())
        {
            return Ok(None);
        }
        return Ok(builtin
            .apply(ty, &arguments, meter)?
            .map(|result| Redex::Rewrite(Rule::Prim, result.into())));
    }
    // rec: f ... (L t) to the body of f with the same arguments
    let View::Tag(..) = last.view() else {
        return Ok(None);
    };
    let applied = |body| {
        spine
            .iter()
            .fold(body, |function, call| call.with_children([function]))
    };
    Ok(head
        .unfolding()
        .map(|body| Redex::Rewrite(Rule::Rec, applied(body))))
}

/// Whether its outermost form is the one that it will keep.
fn is_canonical(term: &Term) -> bool {
    use Kind::*;
    match term.kind() {
        Lambda { .. }
        | TypeLambda { .. }
        | Return(_)
        | Bind { .. }
        | Handle(_)
        | Record(_)
        | Tag(..)
        | Literal(_)
        | Location(_) => true,
        Constant(_) | Apply(..) | TypeApply(..) => !term.may_become_fold(),
        Defined(_) | Rec(_) => term.awaited() > 0,
        _ => false,
    }
}

/// The rules that only the whole relation has. They may overlap with the others, and with each other.
pub fn rearrange(cursor: &Cursor, meter: &Meter) -> Result<Vec<Redex>, Halt> {
    let mut found = Vec::new();
    match cursor.focus.kind() {
        // eta: \x: A. t x to t, if x is not free in t
        Kind::Lambda { body, .. } => {
            if let Kind::Apply(function, argument) = body.kind()
                && matches!(argument.kind(), Kind::Var(0))
                && let Some(t) = function.without_binder()
            {
                found.push(Redex::Rewrite(Rule::Eta, t));
            }
        }
        // eta.rec: {l1 = t.l1, ..., ln = t.ln} to t
        Kind::Record(fields) => {
            if let Some(t) = common_record(fields, meter)?
                && (cursor.subsumes || declared_field_count(cursor, &t) == Some(fields.len()))
            {
                found.push(Redex::Rewrite(Rule::EtaRecord, t));
            }
        }
        Kind::Bind {
            name: x,
            first,
            rest,
        } if cursor.position() == Position::Active => {
            // eta.let: let x <= t in [x] to t
            if let Kind::Return(result) = rest.kind()
                && matches!(result.kind(), Kind::Var(0))
            {
                found.push(Redex::Rewrite(Rule::EtaLet, first.clone()));
            }
            // assoc: let x <= (let y <= t in u) in v to let y <= t in let x <= u in v
            if let Kind::Bind {
                name: y,
                first: t,
                rest: u,
            } = first.kind()
            {
                let past_y = |index| Term::var(if index == 0 { 0 } else { index + 1 });
                let v = rest.substitute(Some(&past_y), None);
                let inner = Term::bind(x.clone(), u.clone(), v);
                let result = Term::bind(y.clone(), t.clone(), inner);
                found.push(Redex::Rewrite(Rule::Assoc, result));
            }
        }
        _ => {}
    }
    Ok(found)
}

fn declared_field_count(cursor: &Cursor, record: &Term) -> Option<usize> {
    match cursor.declared_type(record)?.shape() {
        TypeKind::Record(fields) => Some(fields.len()),
        _ => None,
    }
}

/// The `t` of `{l1 = t.l1, ..., ln = t.ln}`.
pub fn common_record(fields: &Fields<Term>, meter: &Meter) -> Result<Option<Term>, Halt> {
    let mut common: Option<&Term> = None;
    for (label, field) in fields.iter() {
        let Kind::Project(record, projected) = field.kind() else {
            return Ok(None);
        };
        let first = *common.get_or_insert(record);
        if projected != label || !first.is_like(record, Likeness::Exact, meter)? {
            return Ok(None);
        }
    }
    Ok(common.cloned())
}
