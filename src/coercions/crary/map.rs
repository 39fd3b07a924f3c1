//! Applying an isomorphism at each occurrence of a type variable.

use super::syntax::{Coercion, Form};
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
    let changed = |change: &dyn Fn(&Isomorphism) -> Isomorphism| {
        variables
            .iter()
            .map(|isomorphism| isomorphism.as_ref().map(change))
            .collect::<Vec<_>>()
    };
    let under = |binds: Binds, isomorphism: Option<Isomorphism>| {
        [
            changed(&|pair| pair.clone().map(|c| c.shifted(binds))),
            vec![isomorphism],
        ]
        .concat()
    };
    let onward = |part: &Type| deep(|| map(part, variables, meter));
    let backward = |part: &Type, variables: &[Option<Isomorphism>]| {
        deep(|| {
            map(
                part,
                &variables
                    .iter()
                    .map(|isomorphism| isomorphism.clone().map(|[plus, minus]| [minus, plus]))
                    .collect::<Vec<_>>(),
                meter,
            )
        })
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
