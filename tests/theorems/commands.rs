//! `:normal`, `:derive`, `:proof`, `:equal` and `:test` as they are typed, under every combination of settings.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::generator::{Features, Generator};
use super::subtyping::recursive_family;
use super::{Bench, assert_reached, pick, seeds, without_warnings};
use crate::calculus::print::Notation;
use crate::calculus::{Kind, Likeness, Literal, Term, Type};
use crate::effects::Outcome;
use crate::eval::Evaluation;
use crate::machine::Strategy;
use crate::reasoning::Event;
use crate::render::outcome_text;

/// One combination of the settings.
struct Setting {
    bench: Bench,
    rules: String,
    has_subsumption: bool,
}

impl Setting {
    fn all() -> Vec<Setting> {
        let mut settings = Vec::new();
        for has_subsumption in [true, false] {
            for quantifiers in ["kernel", "full"] {
                for recursion in ["equi", "iso"] {
                    let rules =
                        format!(":set quantifiers {quantifiers}\n:set recursion {recursion}\n");
                    settings.push(Setting {
                        bench: Bench::new(&rules),
                        rules,
                        has_subsumption,
                    });
                }
            }
        }
        settings
    }

    /// Starts afresh, and gives terms that have one type under this setting. The generator relies on subsumption,
    /// so without that they are what `:convert` makes of its terms, unless they happen to check.
    fn terms(
        &mut self,
        seed: u64,
        features: Features,
        generate: impl FnOnce(&mut Generator) -> (Vec<String>, Type),
    ) -> Option<Vec<String>> {
        self.bench.restart(seed / 8);
        let (terms, ty) = generate(&mut Generator::new(seed, features, self.bench.core()));
        let terms: Vec<_> = terms
            .iter()
            .map(|term| format!("({term} as {ty})"))
            .collect();
        if self.has_subsumption {
            return Some(terms);
        }
        self.bench.ok(":set subsumption off");
        if self.all_check(&terms) {
            return Some(terms);
        }
        self.bench.ok(":set subsumption on\n:set explicit on");
        let mut converted = Vec::new();
        for term in &terms {
            let printed = self.bench.run(&format!(":convert! {term}")).ok()?;
            let [line] = without_warnings(&printed)[..] else {
                return None;
            };
            // The conversion of a recursive type may pass a function to itself, and then has no normal form.
            if line.contains("(mu F. F ->") {
                return None;
            }
            converted.push(format!("({line})"));
        }
        self.bench.ok(":set subsumption off\n:set explicit off");
        // A declared constant with a bound has no place for the conversion that it would be given.
        self.all_check(&converted).then_some(converted)
    }

    fn all_check(&mut self, terms: &[String]) -> bool {
        terms
            .iter()
            .all(|term| self.bench.run(&format!(":type {term}")).is_ok())
    }

    fn term(&mut self, seed: u64, ty: fn(&mut Generator) -> Type) -> Option<String> {
        let mut terms = self.terms(seed, Features::EFFECTS, |generator| {
            let ty = ty(generator);
            (vec![generator.term(&ty, 3)], ty)
        })?;
        terms.pop()
    }

    /// The entries after the commands that give this setting, for the message of a failure.
    fn replay(&self, entries: &str) -> String {
        let subsumption = if self.has_subsumption { "on" } else { "off" };
        format!("{}:set subsumption {subsumption}\n{entries}", self.rules)
    }

    #[track_caller]
    fn ok(&mut self, entries: &str) -> String {
        let printed = self.bench.run(entries);
        printed.unwrap_or_else(|error| panic!("{}\n{error}", self.replay(entries)))
    }

    /// The output and the outcomes of a term on the machine. The session stays as it is.
    fn events(&mut self, text: &str) -> Vec<Event> {
        self.ok(&format!(":type {text}"));
        let typed = self.bench.elaborate(text);
        let machine = self.bench.machine(&typed);
        let mut evaluation = Evaluation::stepwise(machine, Strategy::Value, &self.bench.meter);
        let mut events = Vec::new();
        loop {
            let mut output = String::new();
            let outcome = evaluation.next_outcome(&mut |text| output += text).unwrap();
            if !output.is_empty() {
                events.push(Event::Output(output));
            }
            match outcome {
                Some(outcome) => events.push(Event::Outcome(outcome)),
                None => return events,
            }
        }
    }

    /// The same as text, for a computation of a number, a truth value or a string.
    fn behaviour(&mut self, text: &str) -> Vec<String> {
        let phrase = |event: Event| match event {
            Event::Output(text) => text,
            // Its arguments may be functions, which equal terms may write differently.
            Event::Outcome(Outcome::Signalled {
                word: "unhandled",
                payload,
            }) => payload.head().to_string(),
            Event::Outcome(outcome) => {
                outcome_text(Some(&outcome), &Notation::default()).to_string()
            }
        };
        self.events(text).into_iter().map(phrase).collect()
    }
}

fn any_type(generator: &mut Generator) -> Type {
    generator.ty(3)
}

fn program_type(generator: &mut Generator) -> Type {
    Type::monad(generator.observable())
}

#[test]
fn a_normal_form_has_the_type_and_the_behaviour_of_its_term() {
    let mut settings = Setting::all();
    let mut counts = [0; 8];
    for seed in seeds(640) {
        let setting = &mut settings[seed as usize % 8];
        let is_program = seed / 8 % 3 == 0;
        let Some(term) = setting.term(seed, if is_program { program_type } else { any_type })
        else {
            continue;
        };
        let ty = setting.bench.elaborate(&term).ty;
        let command = format!(":set explicit on\n:normal {term}");
        let normal = without_warnings(&setting.ok(&command)).concat();
        let normal = format!("(({normal}) as {ty})");
        if let Err(error) = setting.bench.run(&format!(":type {normal}")) {
            panic!("{}\n{error}", setting.replay(&command));
        }
        if is_program {
            let expected = setting.behaviour(&term);
            assert_eq!(
                setting.behaviour(&normal),
                expected,
                "{}",
                setting.replay(&command)
            );
        }
        counts[seed as usize % 8] += 1;
    }
    assert!(counts.iter().all(|count| *count > 30), "{counts:?}");
}

/// Copies of a derivation that are each wrong in one way.
fn mutants(lines: &[&str], rng: &mut Rng) -> Vec<Vec<String>> {
    let copy: Vec<_> = lines.iter().map(|line| line.to_string()).collect();
    let position = rng.usize(..lines.len());
    let line = lines[position];
    let with_line = |line: String| {
        let mut mutant = copy.clone();
        mutant[position] = line;
        mutant
    };
    let rule = line.split_whitespace().next().unwrap();
    let mut mutants = Vec::new();
    if rule.starts_with("T-") {
        let other = if rule == "T-Proj" { "T-Mon" } else { "T-Proj" };
        mutants.push(with_line(line.replacen(rule, other, 1)));
        let (subject, _) = line.rsplit_once(" : ").unwrap();
        mutants.push(with_line(format!("{subject} : Ref (Ref Bot)")));
    } else {
        let indentation = &line[..line.len() - line.trim_start().len()];
        mutants.push(with_line(format!("{indentation}{rule}  Int <: Bool")));
    }
    // Every line still fits its neighbours, and only a leaf is false.
    if lines.iter().any(|line| line.ends_with("|- true : Bool")) {
        mutants.push(copy.iter().map(|line| line.replace("true", "99")).collect());
    }
    let last = lines[lines.len() - 1].trim();
    let is_optional = last.starts_with("S-Refl")
        || last.starts_with("S-RcdPerm")
        || lines.iter().filter(|line| line.contains(last)).count() > 1;
    if lines.len() > 1 && !is_optional {
        mutants.push(copy[..lines.len() - 1].to_vec());
    }
    mutants
}

fn check_derivation(setting: &mut Setting, command: &str, seed: u64, rules: &mut BTreeSet<String>) {
    let printed = setting.ok(command);
    let lines: Vec<_> = printed.lines().collect();
    // A very large derivation is elided, and a very deep one is not indented all the way.
    if printed.contains("...") || lines.iter().any(|line| line.trim_start().starts_with('(')) {
        return;
    }
    let names = lines
        .iter()
        .filter_map(|line| line.split_whitespace().next());
    rules.extend(names.map(str::to_owned));
    let proof = format!(":proof\n  {}", lines.join("\n  "));
    let verdict = setting.bench.run(&proof).unwrap_or_else(|error| error);
    assert!(verdict == "ok\n", "{}\n{verdict}", setting.replay(command));
    for mutant in mutants(&lines, &mut Rng::with_seed(seed)) {
        let proof = format!(":proof\n  {}", mutant.join("\n  "));
        assert!(
            setting.bench.run(&proof).is_err(),
            "{}",
            setting.replay(&proof)
        );
    }
}

#[test]
fn every_derivation_passes_the_proof_checker_and_fails_once_mutated() {
    let mut settings = Setting::all();
    let mut rules = BTreeSet::new();
    for seed in seeds(560) {
        let setting = &mut settings[seed as usize % 8];
        let term = setting.term(
            seed,
            if seed / 8 % 2 == 0 {
                program_type
            } else {
                any_type
            },
        );
        if let Some(term) = term {
            let typed = setting.bench.elaborate(&term);
            let target = if seed / 16 % 2 == 0 {
                format!(" : {}", typed.ty)
            } else {
                String::new()
            };
            if typed.term.size() < 100 {
                check_derivation(
                    setting,
                    &format!(":derive {term}{target}"),
                    seed,
                    &mut rules,
                );
            }
        }
        let members = recursive_family(&mut setting.bench, seed);
        if setting.bench.is_below(&members[0], &members[1]) {
            let command = format!(":why {} <: {}", members[0], members[1]);
            check_derivation(setting, &command, seed, &mut rules);
        }
    }
    let all = "T-Var T-Const T-Abs T-App T-Mon T-Let T-Rcd T-Proj T-Sub T-Def T-Prim T-If T-PureLet T-As \
               T-TAbs T-TApp T-Tag T-Case T-Fold T-Unfold T-Handle T-Unit T-Bind S-Refl S-Trans S-Top S-Bot \
               S-Base S-TVar S-Arrow S-Mon S-RcdWidth S-RcdDepth S-RcdPerm S-Variant S-All S-Amber Unfold \
               Fold Hyp Arrow/Fix Rcd/Fix";
    assert_reached(&rules, all);
}

/// Two terms of a type. Mostly they differ in one literal or operator, which may or may not matter.
fn pair(generator: &mut Generator, ty: Type, rng: &mut Rng) -> (Vec<String>, Type) {
    const CHANGES: [(&str, &str); 10] = [
        ("(0)", "(1)"),
        ("(1)", "(2)"),
        ("(2)", "(7)"),
        ("(7)", "(0)"),
        ("(true)", "(false)"),
        ("(false)", "(true)"),
        ("(\"a\")", "(\"\")"),
        ("(\"\")", "(\"a\")"),
        (" + ", " - "),
        (" && ", " || "),
    ];
    let left = generator.term(&ty, 3);
    let mut variants = Vec::new();
    for (old, new) in CHANGES {
        for (start, _) in left.match_indices(old) {
            variants.push([&left[..start], new, &left[start + old.len()..]].concat());
        }
    }
    let right = if variants.is_empty() || rng.u32(..4) == 0 {
        generator.term(&ty, 2)
    } else {
        pick(rng, &variants)
    };
    (vec![left, right], ty)
}

/// Whether `said` is the value, but for what a type may hide of it.
fn is_view_of(said: &Term, value: &Term, bench: &Bench) -> bool {
    match (said.kind(), value.kind()) {
        (Kind::Record(fields), _) if fields.is_empty() => true,
        (Kind::Fold(_, said, _), _) => is_view_of(said, value, bench),
        (_, Kind::Fold(_, value, _)) => is_view_of(said, value, bench),
        (Kind::Return(said), Kind::Return(value)) => is_view_of(said, value, bench),
        (Kind::Tag(ours, said), Kind::Tag(theirs, value)) => {
            ours == theirs && is_view_of(said, value, bench)
        }
        (Kind::Record(shown), Kind::Record(fields)) => shown.iter().all(|(label, said)| {
            fields
                .get(label)
                .is_some_and(|value| is_view_of(said, value, bench))
        }),
        (Kind::Literal(said @ Literal::Float(_)), Kind::Literal(value)) => {
            said.as_float().map(f64::to_bits) == value.as_float().map(f64::to_bits) || said == value
        }
        _ => said
            .is_like(value, Likeness::AsPrinted, &bench.meter)
            .unwrap(),
    }
}

/// Whether a phrase such as `prints "a"` or `gives [1]` is true of an event.
fn describes(setting: &mut Setting, phrase: &str, event: &Event) -> bool {
    match (phrase.split_once(' '), event) {
        (Some(("prints", said)), Event::Output(text)) => {
            said == Term::from(Literal::text(text.as_str())).to_string()
        }
        // A long value is cut short.
        (Some(("gives", said)), Event::Outcome(_)) if said.contains("...") => true,
        (Some(("gives", said)), Event::Outcome(Outcome::Final(value))) => {
            is_view_of(&setting.bench.elaborate(said).term, value, &setting.bench)
        }
        (Some(("gives", said)), Event::Outcome(outcome)) => {
            said == outcome_text(Some(outcome), &Notation::default()).as_str()
        }
        _ => false,
    }
}

/// Types in the two programs that `:test` has printed, and compares what they do with what is said below them.
fn check_difference(setting: &mut Setting, command: &str, printed: &str) {
    let lines = printed.lines().skip_while(|line| *line != "differ").skip(1);
    let lines: Vec<_> = lines.map(str::trim).collect();
    let context = format!("{}\n{printed}", setting.replay(command));
    let [constants @ .., left, left_does, right, right_does] = &lines[..] else {
        panic!("{context}")
    };
    assert_ne!(left_does, right_does, "{context}");
    setting.ok(&constants.join("\n"));
    for (program, does) in [(left, left_does), (right, right_does)] {
        if let Err(error) = setting.bench.run(&format!(":type {program}")) {
            panic!("{context}\n{error}");
        }
        if does.ends_with("goes on") || does.contains("does not end") {
            continue;
        }
        let phrases = does.trim_start_matches("-- ").split(", then ");
        let phrases: Vec<_> = phrases
            .filter(|phrase| *phrase != "has no result")
            .collect();
        let events = setting.events(program);
        assert_eq!(phrases.len(), events.len(), "{context}");
        for (phrase, event) in phrases.iter().zip(&events) {
            assert!(describes(setting, phrase, event), "{context}\n{phrase}");
        }
    }
}

#[test]
fn a_test_never_separates_equal_terms_and_its_programs_do_what_it_says() {
    let mut settings = Setting::all();
    let mut counts = BTreeMap::new();
    for seed in seeds(400) {
        let setting = &mut settings[seed as usize % 8];
        let Some(terms) = setting.terms(seed, Features::EFFECTS, |generator| {
            let ty = match seed / 8 % 3 {
                0 => Type::arrow(generator.ty(2), program_type(generator)),
                _ => any_type(generator),
            };
            pair(generator, ty, &mut Rng::with_seed(seed))
        }) else {
            continue;
        };
        let equation = terms.join(" === ");
        let printed = setting.ok(&format!(":equal {equation}"));
        let verdict = without_warnings(&printed).concat();
        let command = format!(":test {equation}");
        let printed = setting.ok(&command);
        let differ = without_warnings(&printed) == ["differ"];
        if differ {
            assert_ne!(verdict, "equal", "{}\n{printed}", setting.replay(&command));
            check_difference(setting, &command, &printed);
        }
        *counts.entry((verdict, differ)).or_insert(0) += 1;
    }
    for expected in [("equal".to_owned(), false), ("not equal".to_owned(), true)] {
        assert!(counts.get(&expected) > Some(&50), "{counts:?}");
    }
}

/// Running closed programs is a judge that relies on neither command.
#[test]
fn programs_that_behave_differently_are_not_equal_and_a_test_separates_them() {
    let mut settings = Setting::all();
    let mut different = 0;
    for seed in seeds(320) {
        let setting = &mut settings[seed as usize % 8];
        let is_pure = seed / 8 % 2 == 0;
        let features = if is_pure {
            Features::PURE
        } else {
            Features::EFFECTS
        };
        let Some(terms) = setting.terms(seed, features, |generator| {
            let ty = program_type(generator);
            pair(generator, ty, &mut Rng::with_seed(seed))
        }) else {
            continue;
        };
        let equation = terms.join(" === ");
        let is_different = setting.behaviour(&terms[0]) != setting.behaviour(&terms[1]);
        let verdict = without_warnings(&setting.ok(&format!(":equal {equation}"))).concat();
        if is_different {
            different += 1;
            assert_eq!(verdict, "not equal", "{}", setting.replay(&equation));
            let printed = setting.ok(&format!(":test {equation}"));
            assert_eq!(
                without_warnings(&printed),
                ["differ"],
                "{}",
                setting.replay(&equation)
            );
        } else if is_pure {
            assert_ne!(verdict, "not equal", "{}", setting.replay(&equation));
        }
    }
    assert!(different > 50, "only {different} pairs behaved differently");
}
