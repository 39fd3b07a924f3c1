//! Coverage and every way of running a `case`, against trying its arms in order on each value of a small type.

use std::fmt::{self, Display};

use fastrand::Rng;

use super::data::{
    Datum, EVALUATORS, INTEGERS, LABELS, LONGEST_LIST, STRINGS, Sort, TAGS, joined, string_result,
};
use super::{Bench, pick, seeds};

#[derive(Clone)]
enum Pattern {
    /// With the function that makes a string of it, if the arm shows it.
    Variable(String, Option<&'static str>),
    Literal(&'static str),
    Tuple(Vec<Pattern>),
    /// Some of the fields, each with its position in the type.
    Record(Vec<(usize, Pattern)>),
    Tag(&'static str, Box<Pattern>),
    /// The first items, and the rest if there may be any.
    List(Vec<Pattern>, Option<Box<Pattern>>),
}

impl Pattern {
    fn variable(rng: &mut Rng, sort: &Sort) -> Pattern {
        let shown_by = match sort {
            _ if rng.u32(..4) == 0 => return Pattern::Variable("_".into(), None),
            Sort::Int => Some("show"),
            Sort::Bool => Some("showBool"),
            _ => None,
        };
        Pattern::Variable(format!("x{}", rng.u32(..)), shown_by)
    }

    fn random(rng: &mut Rng, sort: &Sort) -> Pattern {
        let part = |rng: &mut Rng, sort: &Sort| {
            if rng.u32(..5) < 2 {
                Pattern::variable(rng, sort)
            } else {
                Pattern::random(rng, sort)
            }
        };
        match sort {
            Sort::Bot => Pattern::variable(rng, sort),
            Sort::Bool => Pattern::Literal(pick(rng, &["true", "false"])),
            Sort::Int => Pattern::Literal(pick(rng, &INTEGERS[..2])),
            Sort::String => Pattern::Literal(pick(rng, &STRINGS[..2])),
            Sort::Tuple(sorts) => {
                Pattern::Tuple(sorts.iter().map(|sort| part(rng, sort)).collect())
            }
            Sort::Record(sorts) => {
                let mut fields: Vec<_> = sorts
                    .iter()
                    .map(|sort| part(rng, sort))
                    .enumerate()
                    .collect();
                rng.shuffle(&mut fields);
                fields.truncate(rng.usize(1..=3));
                Pattern::Record(fields)
            }
            // A tag that the type rules out.
            Sort::Variant(_) if rng.u32(..12) == 0 => {
                Pattern::Tag(TAGS[3], Box::new(Pattern::variable(rng, &Sort::Bot)))
            }
            Sort::Variant(_) | Sort::Option(_) => {
                let (tag, payload) = pick(rng, &sort.tags());
                Pattern::Tag(tag, Box::new(part(rng, &payload)))
            }
            Sort::List(item) => {
                let items: Vec<_> = (0..rng.usize(..LONGEST_LIST))
                    .map(|_| part(rng, item))
                    .collect();
                let is_open = !items.is_empty() && rng.u32(..3) > 0;
                Pattern::List(
                    items,
                    is_open.then(|| Box::new(Pattern::variable(rng, sort))),
                )
            }
        }
    }

    /// If it matches, `shown` gets the values of the variables that are shown.
    fn matches(&self, value: &Datum, shown: &mut String) -> bool {
        let mut all = |patterns: &[Pattern], values: &[Datum]| {
            let mut pairs = patterns.iter().zip(values);
            pairs.all(|(pattern, value)| pattern.matches(value, shown))
        };
        match (self, value) {
            (Pattern::Variable(_, Some(_)), _) => {
                *shown += &value.text(None);
                true
            }
            (Pattern::Variable(..), _) => true,
            (Pattern::Literal(wanted), Datum::Literal(found)) => wanted == found,
            (Pattern::Tuple(patterns), Datum::Tuple(values)) => all(patterns, values),
            (Pattern::Record(fields), Datum::Record(values)) => fields
                .iter()
                .all(|(position, pattern)| pattern.matches(&values[*position], shown)),
            (Pattern::Tag(wanted, pattern), Datum::Tag(tag, payload)) => {
                wanted == tag && pattern.matches(payload, shown)
            }
            (Pattern::List(patterns, None), Datum::List(items)) => {
                items.len() == patterns.len() && all(patterns, items)
            }
            (Pattern::List(patterns, Some(_)), Datum::List(items)) => {
                items.len() >= patterns.len() && all(patterns, items)
            }
            _ => unreachable!("they are of one sort"),
        }
    }

    /// Terms for the text of the variables that are shown, each after a `++`.
    fn shown(&self) -> String {
        match self {
            Pattern::Variable(name, Some(function)) => format!(" ++ {function} {name}"),
            Pattern::Variable(..) | Pattern::Literal(_) => String::new(),
            Pattern::Tuple(parts) | Pattern::List(parts, _) => {
                parts.iter().map(Pattern::shown).collect()
            }
            Pattern::Record(fields) => fields.iter().map(|(_, field)| field.shown()).collect(),
            Pattern::Tag(_, payload) => payload.shown(),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Pattern::Variable(name, _) => write!(f, "{name}"),
            Pattern::Literal(text) => write!(f, "{text}"),
            Pattern::Tuple(parts) => write!(f, "({})", joined(parts, ", ")),
            Pattern::Record(fields) => {
                let field = |(position, pattern): &(usize, Pattern)| {
                    format!("{} = {pattern}", LABELS[*position])
                };
                write!(f, "{{{}}}", joined(fields.iter().map(field), ", "))
            }
            Pattern::Tag(tag, payload) => write!(f, "({tag} {payload})"),
            Pattern::List(items, None) if items.is_empty() => write!(f, "[]"),
            Pattern::List(items, None) => write!(f, "[{},]", joined(items, ", ")),
            Pattern::List(items, Some(rest)) => write!(f, "({} :: {rest})", joined(items, " :: ")),
        }
    }
}

/// Arms for a type, which may overlap and may miss values.
struct Match {
    sort: Sort,
    values: Vec<Datum>,
    arms: Vec<Pattern>,
}

impl Match {
    fn random(seed: u64) -> Match {
        let rng = &mut Rng::with_seed(seed);
        let (sort, values) = Sort::with_values(rng);
        let arms = (0..rng.u32(1..7))
            .map(|_| Pattern::random(rng, &sort))
            .collect();
        Match { sort, values, arms }
    }

    fn with_last_resort(mut self) -> Match {
        self.arms.push(Pattern::Variable("_".into(), None));
        self
    }

    /// The first arm that matches, and the string that it gives.
    fn run(&self, value: &Datum) -> Option<(usize, String)> {
        self.arms.iter().enumerate().find_map(|(number, arm)| {
            let mut shown = format!(" {number}:");
            arm.matches(value, &mut shown).then_some((number, shown))
        })
    }

    fn is_exhaustive(&self) -> bool {
        self.values.iter().all(|value| self.run(value).is_some())
    }

    /// The arm with the number n is in line n + 2.
    fn function(&self) -> String {
        let arm =
            |(number, arm): (usize, &Pattern)| format!("{arm} => \" {number}:\"{}", arm.shown());
        let arms = joined(self.arms.iter().enumerate().map(arm), "\n  | ");
        format!("(\\x: {}. case x of\n  {arms})", self.sort)
    }
}

/// A term that joins the strings that `function` gives for the values.
fn calls(function: &str, values: &[Datum]) -> String {
    let calls = values.iter().map(|value| format!("f {}", value.text(None)));
    format!("let f = {function} in {}", joined(calls, " ++ "))
}

/// The settings under which patterns are checked differently.
fn benches() -> [Bench; 2] {
    ["", ":set recursion iso"].map(Bench::new)
}

#[test]
fn arms_are_refused_just_when_a_value_is_missed_and_the_error_shows_such_values() {
    let mut benches = benches();
    let mut answers = [0; 2];
    for seed in seeds(500) {
        let bench = &mut benches[seed as usize % 2];
        let sample = Match::random(seed);
        let function = sample.function();
        let checked = bench.run(&format!(":type {function}"));
        assert_eq!(
            checked.is_ok(),
            sample.is_exhaustive(),
            "{function}\n{checked:?}"
        );
        answers[usize::from(checked.is_ok())] += 1;
        let Err(error) = checked else { continue };
        let message = error
            .lines()
            .find(|line| line.starts_with("[not-exhaustive]"));
        for example in message.expect(&error).split('`').skip(1).step_by(2) {
            let test = format!(
                "(\\x: {}. case x of {example} => \"y\" | _ => \"n\")",
                sample.sort
            );
            let fits = string_result(bench, &calls(&test, &sample.values));
            assert!(fits.contains('y'), "{function}\nno value is {example}");
            for (value, fit) in sample.values.iter().zip(fits.chars()) {
                let is_missed = sample.run(value).is_none();
                assert!(
                    fit == 'n' || is_missed,
                    "{function}\ndoes not miss {example}"
                );
            }
        }
    }
    assert!(answers.iter().all(|count| *count > 100), "{answers:?}");
}

#[test]
fn an_arm_gets_a_warning_just_when_no_value_reaches_it() {
    let mut benches = benches();
    let mut answers = [0; 2];
    for seed in seeds(500) {
        let sample = Match::random(seed).with_last_resort();
        let function = sample.function();
        let printed = benches[seed as usize % 2].ok(&format!(":type {function}"));
        let taken = sample.values.iter().filter_map(|value| sample.run(value));
        let reached: Vec<_> = taken.map(|(number, _)| number).collect();
        // An arm that only a value with a `Bot` inside would reach is no slip, and may pass.
        let has_bot = sample.sort.mentions(|part| matches!(part, Sort::Bot));
        for number in 0..sample.arms.len() {
            let is_warned = printed.contains(&format!("<test>:{}:", number + 2));
            let is_right = if reached.contains(&number) {
                !is_warned
            } else {
                is_warned || has_bot
            };
            assert!(is_right, "arm {number} of\n{function}\n{printed}");
            answers[usize::from(is_warned)] += 1;
        }
    }
    assert!(answers.iter().all(|count| *count > 500), "{answers:?}");
}

/// The fast evaluator has a decision tree, and each translation expands the patterns in its own way.
#[test]
fn every_evaluator_and_translation_takes_the_first_arm_that_matches() {
    let mut benches = benches();
    let mut in_ml = 0;
    for seed in seeds(200) {
        let bench = &mut benches[seed as usize % 2];
        let mut sample = Match::random(seed);
        // By name, a value may have a part of the type `Bot`.
        let has_bot = sample.sort.mentions(|part| matches!(part, Sort::Bot));
        if !sample.is_exhaustive() || has_bot && seed % 4 < 2 {
            sample = sample.with_last_resort();
        }
        let results = sample.values.iter().filter_map(|value| sample.run(value));
        let expected: String = results.map(|(_, shown)| shown).collect();
        let term = calls(&sample.function(), &sample.values);
        let converted = bench.ok(&format!(":lang core\n:set explicit on\n:convert {term}"));
        let converted = super::without_warnings(&converted).join("\n");
        let mut entries: Vec<_> = EVALUATORS.map(|setup| format!("{setup}\n{term}")).into();
        if has_bot && seed % 4 >= 2 {
            entries.retain(|text| !text.starts_with(":lang cbn"));
        }
        entries.push(format!("{}\n{converted}", EVALUATORS[0]));
        let is_beyond_ml =
            |part: &Sort| matches!(part, Sort::Bot | Sort::Record(_) | Sort::Variant(_));
        if !sample.sort.mentions(is_beyond_ml) {
            let untyped = term.replacen(&format!(": {}", sample.sort), "", 1);
            entries.push(format!(":lang ml\n{untyped}"));
            in_ml += 1;
        }
        for text in entries {
            assert_eq!(string_result(bench, &text), expected, "{text}");
        }
    }
    assert!(in_ml > 40, "{in_ml}");
}
