//! Exercises whose answer is a term.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::capture::Capture;
use super::examiner::{Attempt, Finding, Judged};
use super::handout::indented;
use crate::calculus::{Alias, Kind, Term, Type, TypeKind};
use crate::session::{Exchange, State};
use crate::support::{Meter, Name};
use crate::typing::TypeName;

/// Further failures are only counted.
const SHOWN_FAILURES: usize = 3;
const SHOWN_LINES: usize = 12;

impl Attempt<'_> {
    pub fn program(&mut self, ty: &str, without: &[String]) -> Judged {
        let name = Name::from(self.exercise.name.as_str());
        let given = self.session.state.clone();
        self.examine(|turn, entry| turn.entry(entry))?;
        let theirs = std::mem::replace(&mut self.session.state, given.clone());
        for banned in without {
            let banned_term = given.scope.terms.get(banned.as_str()).ok_or_else(|| {
                Finding::wrong(format!("the lab bans `{banned}`, which is not defined"))
            })?;
            if theirs
                .scope
                .terms
                .get(&name)
                .is_some_and(|answer| uses(&answer.item, &banned_term.item, &given))
            {
                return Err(Finding::wrong(format!(
                    "expected a definition without `{banned}`, but this one uses it{}",
                    if banned == "fix" {
                        ", or recurs in another way"
                    } else {
                        ""
                    }
                )));
            }
        }
        // The checks see the lab's names and the answer, and see that only at the type that was asked for.
        self.session.state.adopt(&name, &theirs);
        let declared = self
            .ask(&format!(":type {name}"), Capture::default())?
            .concat();
        self.ask(&format!("def {name} : {ty} = {name}"), Capture::default())
            .map_err(|finding| {
                let reasons = finding
                    .remarks
                    .lines()
                    .filter(|line| line.starts_with("  note:"))
                    .map(|line| format!("\n{}", line.trim()));
                Finding::wrong(format!(
                    "expected type: {ty}\ngot type:      {declared}{}",
                    reasons.collect::<String>()
                ))
            })?;
        Ok(self.run_checks())
    }

    fn run_checks(&mut self) -> Finding {
        let start = self.session.state.clone();
        let mut total = 0;
        let mut failures = Vec::new();
        let mut hidden_failures = 0;
        for check in &self.exercise.checks {
            self.session.state = start.clone();
            let mut setup_errors = String::new();
            for exchange in &check.exchanges {
                let mut capture = Capture::default();
                let has_failed = !self.run(&exchange.entry, &mut capture);
                if exchange.expected.is_empty() {
                    setup_errors += &capture.diagnostics;
                    continue;
                }
                let printed = indented(&capture.lines().join("\n"), "")
                    + &setup_errors
                    + &capture.diagnostics;
                total += 1;
                match (
                    setup_errors.is_empty() && exchange.is_met_by(&printed, has_failed),
                    check.is_hidden,
                ) {
                    (true, _) => {}
                    (false, true) => hidden_failures += 1,
                    (false, false) => failures.push(failure(exchange, &printed)),
                }
            }
        }
        let failed = failures.len() + hidden_failures;
        let more = [
            (failures.len().saturating_sub(SHOWN_FAILURES), "more"),
            (hidden_failures, "hidden"),
        ];
        failures.truncate(SHOWN_FAILURES);
        failures.extend(
            more.iter()
                .filter(|(count, _)| *count > 0)
                .map(|(count, which)| format!("{count} {which} of the {total} checks failed\n")),
        );
        if total == 0 {
            Finding::RIGHT
        } else {
            Finding {
                passed: total - failed,
                total,
                remarks: failures.concat(),
            }
        }
    }
}

fn failure(exchange: &Exchange, printed: &str) -> String {
    let column = |heading: &str, text: &str| {
        let shown: Vec<_> = text
            .lines()
            .take(SHOWN_LINES)
            .chain(text.lines().nth(SHOWN_LINES).map(|_| "..."))
            .collect();
        format!("  {heading:10}{}\n", shown.join("\n            "))
    };
    format!("> {}\n", exchange.entry.replace('\n', "\n| "))
        + &column("expected:", &exchange.expected.join("\n"))
        + &column("got:", printed)
}

/// Whether a type lets a function be applied to itself, which is recursion without `fix`.
fn allows_self_application(ty: &Type, given: &State) -> bool {
    let meter = Meter::default();
    let mut found = false;
    let mut waiting = vec![ty.clone()];
    let mut seen = FxHashSet::default();
    let is_given = |alias: &Rc<Alias>| match given.scope.type_name(&alias.name) {
        Some(TypeName::Alias(declared)) => Rc::ptr_eq(declared, alias),
        _ => false,
    };
    while let Some(ty) = waiting.pop() {
        ty.walk(|part, _| {
            match part.kind() {
                TypeKind::Mu { body, .. } => {
                    found |= given.subtyping(&meter).recurs_negatively(body)
                }
                TypeKind::Alias { alias, .. } if is_given(alias) => {}
                TypeKind::Alias { alias, .. } if seen.insert(Rc::as_ptr(alias)) => {
                    waiting.push(alias.body.clone())
                }
                _ => {}
            }
            !found
        });
    }
    found
}

/// Looks through definitions. A ban on `fix` is a ban on the student's own recursion, so it stops at given ones.
fn uses(answer: &Term, banned: &Term, given: &State) -> bool {
    let is_same = |left: &Term, right: &Term| left.kind().outline() == right.kind().outline();
    let mut found = false;
    let mut seen = FxHashSet::default();
    let mut waiting = vec![answer.clone()];
    while let Some(term) = waiting.pop() {
        term.walk(|part, _| {
            found |= part.global_name().is_some() && is_same(part, banned);
            found |= banned.is_fix() && matches!(part.kind(), Kind::Rec(_));
            found |= banned.is_fix()
                && part
                    .kind()
                    .annotation()
                    .is_some_and(|ty| allows_self_application(ty, given));
            if let Kind::Defined(definition) = part.kind()
                && !(banned.is_fix()
                    && given
                        .scope
                        .terms
                        .get(&definition.name)
                        .is_some_and(|definition| is_same(part, &definition.item)))
                && seen.insert(definition.address())
            {
                found |= definition.recursion.is_some() && banned.is_fix();
                waiting.push(definition.unfolding());
            }
            !found
        });
    }
    found
}
