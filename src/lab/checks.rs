//! The checks that an author has written.
//!
//! A check is an entry and what it must print. [`Expectation`] says how the two are compared, and is the place for a
//! new kind of check.

use rustc_hash::FxHashSet;

use super::Check;
use super::attempt::Attempt;
use super::behaviour::TRIAL_STEPS;
use super::capture::Capture;
use super::examiner::Audience;
use super::handout::indented;
use crate::session::Exchange;
use crate::syntax::{Entries, EquationVerb, Lexer, Syntax, Token};

/// Further failures are only counted.
const SHOWN_FAILURES: usize = 3;
const SHOWN_LINES: usize = 12;

/// How the checks of one answer went.
#[derive(Default)]
pub(super) struct Tally {
    /// By weight.
    pub passed: usize,
    pub total: usize,
    /// Whether all the checks that pass expect the same output.
    pub a_constant_would_do: bool,
    pub remarks: String,
}

/// What an entry's expected lines ask of it.
enum Expectation {
    /// Just those lines.
    Text,
    /// That an equation holds. A test decides where the laws do not. This is the text after the command.
    Equation(String),
    /// Those cells of the store, whatever others there are.
    Cells,
}

impl Expectation {
    fn of(exchange: &Exchange) -> Expectation {
        let raw = Entries::of(&exchange.entry).next().unwrap_or_default();
        let holds = match &exchange.expected[..] {
            [only] => only == "equal" || only.starts_with("no difference"),
            _ => false,
        };
        match raw.command() {
            Some(Syntax::Equation(EquationVerb::Equal | EquationVerb::Test)) if holds => {
                Expectation::Equation(raw.text[raw.lexemes[0].end as usize..].to_owned())
            }
            Some(_) if exchange.expected.iter().all(|line| line.starts_with('#')) => {
                Expectation::Cells
            }
            _ => Expectation::Text,
        }
    }
}

/// Whether the expected lines show the number of a cell or the text of a function, in which right answers may differ.
fn expects_a_form(exchange: &Exchange) -> bool {
    let lexemes = exchange.expected.iter().flat_map(|line| Lexer::all(line));
    lexemes
        .map(|lexeme| lexeme.token)
        .any(|token| matches!(token, Token::Location | Token::Lambda))
}

/// A check that has failed.
struct Failure<'c> {
    check: &'c Check,
    exchange: &'c Exchange,
    printed: String,
}

impl Attempt<'_> {
    /// `is_like_solution` says that generated tests have found no difference.
    pub fn run_checks(&mut self, is_like_solution: bool) -> Tally {
        let start = self.session.state.clone();
        let mut tally = Tally::default();
        let mut failures = Vec::new();
        let mut met = FxHashSet::default();
        for check in &self.exercise.checks {
            let mut setup_errors = String::new();
            for exchange in &check.exchanges {
                if exchange.expected.is_empty() {
                    let mut capture = Capture::default();
                    self.run(&exchange.entry, self.lab.budget, &mut capture);
                    setup_errors += &capture.diagnostics;
                    continue;
                }
                tally.total += check.weight;
                let (is_met, printed) = self.run_check(exchange, is_like_solution);
                if is_met && setup_errors.is_empty() {
                    tally.passed += check.weight;
                    met.insert(&exchange.expected);
                } else {
                    failures.push(Failure {
                        check,
                        exchange,
                        printed: setup_errors.clone() + &printed,
                    });
                }
            }
            self.session.state = start.clone();
            if self.feedback.audience == Audience::Nobody && !failures.is_empty() {
                break;
            }
        }
        tally.a_constant_would_do = met.len() == 1;
        tally.remarks = self.remarks_on(&failures);
        tally
    }

    /// Whether the entry does as expected, and what it prints.
    fn run_check(&mut self, exchange: &Exchange, is_like_solution: bool) -> (bool, String) {
        let expectation = if self.is_by_meaning() {
            Expectation::of(exchange)
        } else {
            Expectation::Text
        };
        if let Expectation::Equation(sides) = &expectation
            && self
                .ask(&format!(":equal {sides}"))
                .is_ok_and(|lines| lines == ["equal"])
        {
            return (true, String::new());
        }
        let mut capture = Capture::default();
        let has_failed = match &expectation {
            Expectation::Equation(sides) => {
                !self.run(&format!(":test {sides}"), TRIAL_STEPS, &mut capture)
            }
            _ => !self.run(&exchange.entry, self.lab.budget, &mut capture),
        };
        let printed = indented(&capture.lines().join("\n"), "") + &capture.diagnostics;
        let is_met = match expectation {
            Expectation::Equation(_) => {
                printed.starts_with("no difference") && !printed.starts_with("no difference in 0 ")
            }
            Expectation::Cells => {
                let is_printed = |cell: &String| printed.lines().any(|line| line == cell);
                exchange.expected.iter().all(is_printed) || exchange.is_met_by(&printed, has_failed)
            }
            Expectation::Text => exchange.is_met_by(&printed, has_failed),
        };
        let is_excused = is_like_solution
            && !has_failed
            && self.feedback.audience != Audience::Author
            && expects_a_form(exchange);
        (is_met || is_excused, printed)
    }

    fn remarks_on(&self, failures: &[Failure]) -> String {
        let is_author = self.feedback.audience == Audience::Author;
        let mut remarks = String::new();
        let mut shown = 0;
        let mut more = 0;
        let mut hidden = 0;
        for Failure {
            check,
            exchange,
            printed,
        } in failures
        {
            let expected = exchange.expected.join("\n");
            if is_author {
                remarks += &format!("the check in line {} fails\n", exchange.line);
                remarks += &contrast(&exchange.entry, &expected, printed, usize::MAX);
            } else if check.is_hidden {
                hidden += 1;
            } else if shown == SHOWN_FAILURES {
                more += 1;
            } else {
                shown += 1;
                remarks += &failed_call(&exchange.entry, &expected, printed);
            }
        }
        let total = self.exercise.count_checks(|_| true);
        for (count, which) in [(more, "more"), (hidden, "hidden")] {
            if count > 0 {
                remarks += &format!("{count} {which} of the {total} checks failed\n");
            }
        }
        let mut messages: Vec<_> = failures
            .iter()
            .flat_map(|failure| &failure.check.message)
            .collect();
        messages.dedup();
        remarks.extend(messages.into_iter().map(|message| format!("{message}\n")));
        remarks
    }
}

/// An entry, with what it should do and what it does.
pub(super) fn failed_call(entry: &str, expected: &str, got: &str) -> String {
    contrast(entry, expected, got, SHOWN_LINES)
}

fn contrast(entry: &str, expected: &str, got: &str, most_lines: usize) -> String {
    let column = |heading: &str, text: &str| {
        let mut shown: Vec<_> = text.lines().take(most_lines).collect();
        if text.lines().count() > most_lines {
            shown.push("...");
        }
        format!("  {heading:10}{}\n", shown.join("\n            "))
    };
    format!("> {}\n", entry.replace('\n', "\n| "))
        + &column("expected:", expected)
        + &column("got:", got)
}
