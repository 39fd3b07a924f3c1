//! Small types of data with all their values, and `==` and `display` against those.

use std::fmt::{self, Display};

use fastrand::Rng;

use super::{Bench, pick, seeds};

/// Patterns use all but the last of each, which stands for every other number or string.
pub const INTEGERS: [&str; 3] = ["0", "1", "2"];
pub const STRINGS: [&str; 3] = ["\"\"", "\"a\"", "\"1\""];

/// Patterns look at one cell fewer.
pub const LONGEST_LIST: usize = 3;

#[derive(Clone)]
pub enum Sort {
    Bot,
    Bool,
    Int,
    String,
    Tuple(Vec<Sort>),
    /// Its labels are the first of `LABELS`.
    Record(Vec<Sort>),
    /// Its tags are the first of `TAGS`.
    Variant(Vec<Sort>),
    Option(Box<Sort>),
    List(Box<Sort>),
}

pub const LABELS: [&str; 3] = ["a", "b", "c"];
pub const TAGS: [&str; 4] = ["A", "B", "C", "D"];

#[derive(Clone, PartialEq)]
pub enum Datum {
    Literal(&'static str),
    Tuple(Vec<Datum>),
    Record(Vec<Datum>),
    Tag(&'static str, Box<Datum>),
    List(Vec<Datum>),
}

impl Sort {
    /// One that has from 2 to 40 values, and those values.
    pub fn with_values(rng: &mut Rng) -> (Sort, Vec<Datum>) {
        loop {
            let sort = Sort::random(rng, 3);
            if (2.0..=40.0).contains(&sort.count()) && sort.has_parts() {
                let values = sort.values();
                return (sort, values);
            }
        }
    }

    fn random(rng: &mut Rng, depth: u32) -> Sort {
        let count = rng.usize(1..=3);
        let form = rng.u32(..if depth == 0 { 8 } else { 20 });
        let mut part = || Sort::random(rng, depth - 1);
        match form {
            0 => Sort::Bot,
            1..=3 => Sort::Bool,
            4 | 5 => Sort::Int,
            6 => Sort::String,
            7 => Sort::Tuple(Vec::new()),
            8..=10 => Sort::Tuple((0..count.max(2)).map(|_| part()).collect()),
            11 | 12 => Sort::Record((0..count).map(|_| part()).collect()),
            13 | 14 => Sort::Variant((0..count).map(|_| part()).collect()),
            15..=17 => Sort::Option(Box::new(part())),
            _ => Sort::List(Box::new(part())),
        }
    }

    fn parts(&self) -> &[Sort] {
        match self {
            Sort::Tuple(parts) | Sort::Record(parts) | Sort::Variant(parts) => parts,
            Sort::Option(part) | Sort::List(part) => std::slice::from_ref(part),
            _ => &[],
        }
    }

    fn has_parts(&self) -> bool {
        !self.parts().is_empty()
    }

    pub fn mentions(&self, test: fn(&Sort) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.mentions(test))
    }

    /// How many `values` it has. A part that has too many counts even beside a `Bot`.
    fn count(&self) -> f64 {
        let counts = self.parts().iter().map(Sort::count);
        match self {
            _ if counts.clone().any(|count| count > 40.0) => f64::INFINITY,
            Sort::Bot => 0.0,
            Sort::Bool => 2.0,
            Sort::Int | Sort::String => 3.0,
            Sort::Tuple(_) | Sort::Record(_) => counts.product(),
            Sort::Variant(_) => counts.sum(),
            Sort::Option(payload) => 1.0 + payload.count(),
            Sort::List(item) => (0..=LONGEST_LIST as i32)
                .map(|n| item.count().powi(n))
                .sum(),
        }
    }

    /// A variant's tags, each with its payload.
    pub fn tags(&self) -> Vec<(&'static str, Sort)> {
        match self {
            Sort::Option(payload) => vec![
                ("None", Sort::Tuple(Vec::new())),
                ("Some", Sort::clone(payload)),
            ],
            _ => TAGS.into_iter().zip(self.parts().to_vec()).collect(),
        }
    }

    fn values(&self) -> Vec<Datum> {
        match self {
            Sort::Bot => Vec::new(),
            Sort::Bool => ["true", "false"].map(Datum::Literal).into(),
            Sort::Int => INTEGERS.map(Datum::Literal).into(),
            Sort::String => STRINGS.map(Datum::Literal).into(),
            Sort::Tuple(parts) => rows(parts).into_iter().map(Datum::Tuple).collect(),
            Sort::Record(parts) => rows(parts).into_iter().map(Datum::Record).collect(),
            Sort::Variant(_) | Sort::Option(_) => {
                let tagged = |(tag, payload): (&'static str, Sort)| {
                    let payloads = payload.values().into_iter();
                    payloads.map(move |payload| Datum::Tag(tag, Box::new(payload)))
                };
                self.tags().into_iter().flat_map(tagged).collect()
            }
            Sort::List(item) => (0..=LONGEST_LIST)
                .flat_map(|length| rows(&vec![Sort::clone(item); length]))
                .map(Datum::List)
                .collect(),
        }
    }
}

/// Every way to pick a value of each sort.
fn rows(sorts: &[Sort]) -> Vec<Vec<Datum>> {
    let Some((last, earlier)) = sorts.split_last() else {
        return vec![Vec::new()];
    };
    let mut all = Vec::new();
    for row in rows(earlier) {
        for value in last.values() {
            all.push([row.clone(), vec![value]].concat());
        }
    }
    all
}

pub fn joined<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let texts: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    texts.join(separator)
}

fn labelled<T: Display>(labels: &[&str], sign: &str, items: &[T], separator: &str) -> String {
    let fields = labels.iter().zip(items);
    joined(
        fields.map(|(label, item)| format!("{label}{sign} {item}")),
        separator,
    )
}

impl Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Sort::Bot => write!(f, "Bot"),
            Sort::Bool => write!(f, "Bool"),
            Sort::Int => write!(f, "Int"),
            Sort::String => write!(f, "String"),
            Sort::Tuple(parts) if parts.is_empty() => write!(f, "{{}}"),
            Sort::Tuple(parts) => write!(f, "({})", joined(parts, " * ")),
            Sort::Record(parts) => write!(f, "{{{}}}", labelled(&LABELS, ":", parts, ", ")),
            Sort::Variant(parts) => write!(f, "(<{}>)", labelled(&TAGS, ":", parts, " | ")),
            Sort::Option(payload) => write!(f, "(Option {payload})"),
            Sort::List(item) => write!(f, "(List {item})"),
        }
    }
}

impl Datum {
    /// With `hidden`, each record has one more field, which holds that.
    pub fn text(&self, hidden: Option<&str>) -> String {
        let texts = |parts: &[Datum]| -> Vec<String> {
            parts.iter().map(|part| part.text(hidden)).collect()
        };
        match self {
            Datum::Literal(text) => (*text).into(),
            Datum::Tuple(parts) => format!("({})", texts(parts).join(", ")),
            Datum::Record(parts) => {
                let extra = hidden.map_or(String::new(), |term| format!("z = {term}, "));
                format!(
                    "{{{extra}{}}}",
                    labelled(&LABELS, " =", &texts(parts), ", ")
                )
            }
            Datum::Tag("None", _) => "None".into(),
            Datum::Tag(tag, payload) => format!("({tag} {})", payload.text(hidden)),
            Datum::List(items) if items.is_empty() => "[]".into(),
            Datum::List(items) => format!("[{},]", texts(items).join(", ")),
        }
    }
}

/// The contents of the string that the entries give last, with its quotes unescaped.
pub fn string_result(bench: &mut Bench, entries: &str) -> String {
    let printed = bench.ok(entries);
    let last = printed.lines().last().unwrap_or_default();
    let (Some(start), Some(end)) = (last.find('"'), last.rfind('"')) else {
        panic!("{entries}\n{printed}")
    };
    last[start + 1..end].replace("\\\"", "\"")
}

/// Each evaluator of the core, and the translations of the same syntax.
pub const EVALUATORS: [&str; 5] = [
    ":lang core\n:set strategy value",
    ":lang core\n:set strategy name",
    ":lang core\n:set strategy full",
    ":lang cbv\n:set strategy value",
    ":lang cbn\n:set strategy value",
];

#[test]
fn data_are_equal_just_when_they_are_the_same_whatever_they_hide() {
    let mut bench = Bench::new("");
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (sort, values) = Sort::with_values(rng);
        let left = pick(rng, &values);
        let others = [left.clone(), pick(rng, &values), pick(rng, &values)];
        let test = |right: &Datum| format!("same {}", right.text(Some("2")));
        let text = format!(
            "{}\nlet same (y: {sort}) : String = showBool ({} == y) in {}",
            EVALUATORS[seed as usize % 5],
            left.text(Some("1")),
            joined(others.iter().map(test), " ++ ")
        );
        let expected = joined(others.iter().map(|right| *right == left), "");
        assert_eq!(string_result(&mut bench, &text), expected, "{text}");
    }
}

#[test]
fn a_displayed_datum_hides_its_extra_fields_and_reads_back_as_itself() {
    let mut bench = Bench::new("");
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let (sort, values) = Sort::with_values(rng);
        let value = pick(rng, &values);
        let evaluator = EVALUATORS[seed as usize % 5];
        let text = format!("{evaluator}\ndisplay ({} as {sort})", value.text(Some("1")));
        let shown = string_result(&mut bench, &text);
        assert!(!shown.contains('z'), "{text}\n{shown}");
        let again = format!(":lang core\n(({shown}) as {sort}) == {}", value.text(None));
        assert_eq!(bench.ok(&again), "true : Bool\n", "{text}\n{shown}");
    }
}
