//! Applying an isomorphism at each occurrence of a type variable.

use super::coercion::{Coercion, Form};
use crate::calculus::{Binds, Type, TypeKind};
use crate::support::{Meter, deep};

/// For a type variable: the coercions for its positive and its negative occurrences.
type Isomorphism = [Coercion; 2];

/// Figure 9, for several variables at once: the last of `variables` is for index 0.
pub fn map(ty: &Type, variables: &[Option<Isomorphism>], meter: &Meter) -> Coercion {
    let of = |index: u32| {
        variables
            .iter()
            .rev()
            .nth(index as usize)
            .and_then(Option::as_ref)
    };
    let mut is_touched = false;
    ty.for_each_loose(|index| is_touched |= of(index).is_some());
    // The isomorphisms under a binder, with that for the binder's own variable.
    let under = |binds: Binds, innermost: Option<Isomorphism>| {
        let mut inner = changed(variables, |pair| pair.map(|c| c.shifted(binds)));
        inner.push(innermost);
        inner
    };
    let onward = |part: &Type| deep(|| map(part, variables, meter));
    let backward = |part: &Type, variables: &[Option<Isomorphism>]| {
        let swapped = changed(variables, |[plus, minus]| [minus, plus]);
        deep(|| map(part, &swapped, meter))
    };
    Coercion::from(match ty.shape() {
        _ if !is_touched || meter.tick().is_err() => Form::Id,
        TypeKind::Bound(index) => {
            return of(*index).map_or(Form::Id.into(), |[plus, _]| plus.clone());
        }
        TypeKind::Arrow(from, to) => Form::Arrow(backward(from, variables), onward(to)),
        TypeKind::Record(fields) => Form::Record(fields.map(onward)),
        TypeKind::Forall { name, body, .. } => Form::Forall(
            name.clone(),
            deep(|| map(body, &under(Binds::TYPE, None), meter)),
        ),
        TypeKind::Both(left, right) => Form::Both(onward(left), onward(right)),
        TypeKind::Mu { name, body } => {
            let inner = under(
                Binds { terms: 2, types: 2 },
                Some([1, 0].map(Coercion::variable)),
            );
            Form::IsoRec(
                name.clone(),
                deep(|| map(body, &inner, meter)),
                backward(body, &inner),
            )
        }
        TypeKind::Monad(result) => Form::Monad(onward(result)),
        TypeKind::Variant(tags) => Form::Variant(tags.map(onward)),
        TypeKind::Ref(contents) => Form::Ref(onward(contents), backward(contents, variables)),
        _ => Form::Id,
    })
}

fn changed(
    variables: &[Option<Isomorphism>],
    change: impl Fn(Isomorphism) -> Isomorphism,
) -> Vec<Option<Isomorphism>> {
    variables
        .iter()
        .map(|pair| pair.clone().map(&change))
        .collect()
}
