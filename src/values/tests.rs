//! Tests of how values are kept in words, and freed.

use std::rc::Rc;

use super::{Datum, Object, Pool};
use crate::calculus::{Characters, Integer, Literal, Operator};

/// Around each width at which the representation changes.
fn edges() -> Vec<i64> {
    let powers = [0, 1, 2, 30, 31, 32, 57, 58, 59, 60, 61, 62].map(|bits| 1_i64 << bits);
    let near = powers
        .into_iter()
        .flat_map(|power| [power - 1, power, power + 1]);
    near.flat_map(|int| [int, -int])
        .chain([i64::MAX, i64::MIN])
        .collect()
}

#[test]
fn every_value_reads_back_as_itself_and_as_nothing_else() {
    let literals = edges()
        .into_iter()
        .map(|int| Literal::Int(Integer::Small(int)));
    for literal in literals.chain([
        Literal::Bool(true),
        Literal::Bool(false),
        Literal::text("a"),
    ]) {
        let datum = Datum::from(literal.clone());
        assert_eq!(datum.literal(), Some(literal.clone()));
        assert!(datum.returned().is_none());
        let wrapped = datum.wrapped();
        assert_eq!(wrapped.literal(), None);
        assert_eq!(wrapped.returned().unwrap().literal(), Some(literal));
    }
    assert!(Datum::UNIT.literal().is_none() && Datum::UNIT.returned().is_none());
}

#[test]
fn arithmetic_on_words_is_right_or_declines() {
    let mut answered = 0;
    for (m, n) in edges()
        .into_iter()
        .flat_map(|m| edges().into_iter().map(move |n| (m, n)))
    {
        let [left, right] = [m, n].map(i128::from);
        for (operator, exact) in [
            (Operator::Add, left + right),
            (Operator::Subtract, left - right),
            (Operator::Multiply, left * right),
        ] {
            if let Some(result) = Datum::from(m).small_result(operator, &n.into()) {
                assert_eq!(
                    result.as_small().map(i128::from),
                    Some(exact),
                    "{m} {operator:?} {n}"
                );
                answered += 1;
            }
        }
    }
    assert!(answered > 1000);
}

#[test]
fn strings_read_back_and_short_ones_compare_as_their_bytes() {
    let texts = [
        "", "\0", "a", "a\0", "ab", "b", "é", "z", "seven..", "eight...", "😀λa", "😀λab",
    ];
    for (left, right) in texts
        .iter()
        .flat_map(|left| texts.map(|right| (*left, right)))
    {
        let [ours, theirs] = [left, right].map(Datum::from);
        assert_eq!(ours.text(), Some(left));
        assert!(
            ours.as_truth().is_none() && ours.as_small().is_none() && ours.returned().is_none()
        );
        let joined = ours.joined_words(&theirs).map(|joined| joined.identity());
        assert_eq!(
            joined,
            Datum::short_text(&[left, right].concat()).map(|whole| whole.identity())
        );
        let order = ours.comparable_words(&theirs).map(|(m, n)| m.cmp(&n));
        let are_short = left.len().max(right.len()) <= Datum::SHORT_TEXT;
        assert_eq!(order, are_short.then(|| left.cmp(right)));
    }
}

fn held_text() -> (Rc<Characters>, Datum) {
    let text = Rc::new(Characters::new("too long for a word".into()));
    (text.clone(), Literal::Text(text).into())
}

#[test]
fn each_reference_is_counted_and_released_once() {
    let (text, datum) = held_text();
    let mut pool = Pool::default();
    let wrapped = pool.build(|| Object::Returned(datum.clone()));
    let pair = Datum::applied(datum.clone(), (0..9).map(|_| wrapped.clone()).collect());
    assert_eq!(
        (datum.references(), wrapped.references()),
        (Some(3), Some(10))
    );
    pool.release(pair);
    assert_eq!(
        (datum.references(), wrapped.references()),
        (Some(2), Some(1))
    );

    let place = wrapped.identity();
    pool.release(wrapped);
    assert_eq!(datum.references(), Some(1));
    assert_eq!(pool.build(|| Object::Unfolding).identity(), place);
    drop(datum);
    assert_eq!(Rc::strong_count(&text), 1);
}

#[test]
fn a_deep_value_is_released_whole() {
    let shapes: [fn(Datum) -> Datum; 4] = [
        |inner| inner.wrapped(),
        |inner| Datum::tagged(&"A".into(), inner),
        |inner| inner.folded(Datum::UNTYPED_FOLD),
        |inner| Datum::applied(inner.clone(), [inner].into_iter().collect()),
    ];
    for shape in shapes {
        let (text, datum) = held_text();
        drop((0..300_000).fold(datum, |inner, _| shape(inner)));
        assert_eq!(Rc::strong_count(&text), 1);
    }
}
