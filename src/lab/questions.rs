//! Exercises whose answer follows `:answer`. The tool works out what is right, so they need no checks.

use super::capture::Capture;
use super::examiner::{Attempt, Finding, Judged};
use super::report::Mark;
use super::submission::has_hole;
use crate::calculus::{Likeness, Type};
use crate::machine::{Machine, Strategy};
use crate::session::{Error, Turn};
use crate::support::Limit;
use crate::syntax::{Command, Lexer, RawEntry, Token, WrittenStep, spelling};

fn compared(expected: &str, got: &str, remark: &str) -> String {
    format!(
        "expected: {expected}\ngot:      {}\n{remark}",
        got.chars().take(300).collect::<String>().replace('\n', " ")
    )
}

/// The items of a list of outcomes, as their tokens. Commas or lines separate them, a type after one does
/// not count, and outputs that follow each other are one.
fn items(text: &str) -> Vec<Vec<String>> {
    let text = text.trim_end().trim_end_matches('.');
    let mut items = vec![Vec::new()];
    let mut depth = 0;
    let mut is_type = false;
    let mut passed = 0;
    for lexeme in Lexer::all(text) {
        let is_comma = lexeme.token == Token::Comma;
        if depth == 0 && (is_comma || text[passed..lexeme.start as usize].contains('\n')) {
            items.push(Vec::new());
            is_type = false;
        }
        is_type |= depth == 0 && lexeme.token == Token::Colon;
        let spelt = match lexeme.token {
            Token::Text => text[lexeme.bytes()].to_owned(),
            token => token.spelling().map_or_else(
                || spelling(&text[lexeme.bytes()]).into_owned(),
                str::to_owned,
            ),
        };
        items
            .last_mut()
            .filter(|_| !(is_type || is_comma && depth == 0))
            .into_iter()
            .for_each(|item| item.push(spelt.clone()));
        depth += i32::from(lexeme.token.closer().is_some()) - i32::from(lexeme.token.is_closer());
        passed = lexeme.end as usize;
    }
    items.retain(|item| !item.is_empty());
    items.dedup_by(|later, earlier| match (&mut earlier[..], &later[..]) {
        ([word, text], [same, more])
            if word == "output" && same == word && text.ends_with('"') && more.starts_with('"') =>
        {
            text.pop();
            text.push_str(&more[1..]);
            true
        }
        _ => false,
    });
    items
}

/// The number of steps that are left, up to the limit.
fn steps_left(turn: &Turn, mut machine: Machine, strategy: Strategy) -> Result<usize, Error> {
    let mut count = 0;
    machine.rewind();
    while count < turn.meter.bound(Limit::Steps)
        && machine
            .step(strategy, &turn.meter, &mut |_| {}, &mut drop)?
            .is_some()
    {
        count += 1;
    }
    Ok(count)
}

impl Attempt<'_> {
    /// The answer's own tokens, without comments.
    fn text(&self) -> String {
        let RawEntry { text, lexemes, .. } = self.answer;
        let spaced = lexemes.windows(2).skip(1).map(|pair| {
            let gap = &text[pair[0].end as usize..pair[1].start as usize];
            [
                if gap.contains('\n') {
                    "\n"
                } else if gap.is_empty() {
                    ""
                } else {
                    " "
                },
                &text[pair[1].bytes()],
            ]
            .concat()
        });
        spaced.collect::<String>().trim().to_owned()
    }

    /// A bound that is not the best one gets half the points, unless it is `Top` or `Bot`.
    pub fn ty(&mut self, question: &str, is_least: bool) -> Judged {
        let expected = self.ask(question, Capture::default())?.concat();
        let answer = self.answer;
        let got = self.text();
        let wanted = self.read(
            &format!(":sub {expected} <: Top"),
            |turn, command| match command {
                Command::Types(_, ty, _) => Some(turn.ty(ty)),
                _ => None,
            },
        )?;
        self.examine(|turn, _| {
            let answered = turn.ty(&turn.answer(answer).ty().map_err(Error::Syntax)?)?;
            let mut subtyping = turn.state().subtyping(&turn.meter);
            let is_above = subtyping.holds(&wanted, &answered)?;
            let is_below = subtyping.holds(&answered, &wanted)?;
            let is_extreme = subtyping
                .is_equivalent(&answered, &if is_least { Type::top() } else { Type::bot() })?;
            let (is_bound, remark) = match (is_above, is_below) {
                (true, true) => return Ok(Finding::RIGHT),
                (true, false) => (is_least, "yours is a supertype of that"),
                (false, true) => (!is_least, "yours is a subtype of that"),
                (false, false) => (false, "neither is a subtype of the other"),
            };
            Ok(Finding {
                passed: usize::from(is_bound && !is_extreme),
                total: 2,
                remarks: compared(&expected, &got, remark),
            })
        })
    }

    pub fn subtyping(&mut self, claim: &str) -> Judged {
        let verdict = self
            .ask(&format!(":sub {claim}"), Capture::default())?
            .join("\n");
        let got = self.text();
        // A reason may follow.
        let said = got.to_lowercase();
        let holds = verdict == "yes";
        Ok(
            match said
                .split(['.', ',', ':', '!'])
                .next()
                .unwrap_or_default()
                .trim()
            {
                "yes" | "true" if !holds => {
                    Finding::wrong(compared("no", &got, verdict.trim_start_matches("no: ")))
                }
                "no" | "false" if holds => {
                    Finding::wrong(compared("yes", &got, "`:why` shows the derivation"))
                }
                "yes" | "true" | "no" | "false" => Finding::RIGHT,
                _ => Finding::wrong(compared("`yes` or `no`", &got, "")),
            },
        )
    }

    /// Credit is for the items that are right before the first that is not.
    pub fn outcomes(&mut self, term: &str) -> Judged {
        let expected = self.ask(term, Capture::bare())?.join(", ");
        let got = self.text();
        let ours = items(&expected);
        let theirs = items(&got);
        let passed = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
        Ok(if ours == theirs {
            Finding::RIGHT
        } else {
            Finding {
                passed,
                total: ours.len().max(theirs.len()),
                remarks: compared(&expected, &got, ""),
            }
        })
    }

    pub fn stack(&mut self, term: &str, outcomes: &str) -> Judged {
        let list = self
            .text()
            .trim_start_matches(":effects")
            .trim_end_matches('.')
            .replace('\n', " ");
        if list.is_empty()
            || Lexer::all(&list)
                .iter()
                .any(|lexeme| !matches!(lexeme.token, Token::Lower | Token::Comma))
        {
            return Err(Finding::wrong(compared(
                "a list of effects, such as `state, exceptions`",
                &self.text(),
                "",
            )));
        }
        self.ask(&format!(":effects {list}"), Capture::default())?;
        let got = self.ask(term, Capture::bare())?.join(", ");
        Ok(if items(&got) == items(outcomes) {
            Finding::RIGHT
        } else {
            Finding::wrong(compared(
                outcomes,
                &got,
                "that is what happens under your effects",
            ))
        })
    }

    /// Credit is for how much nearer to the end the right steps get.
    pub fn reduction(&mut self, term: &str, strategy: Option<Strategy>) -> Judged {
        let (start, total) = self.read(&format!(":trace {term}"), |turn, command| {
            let Command::Term(_, written) = command else {
                return None;
            };
            Some(turn.elaborate(written).and_then(|typed| {
                Ok((
                    typed.clone(),
                    steps_left(turn, turn.machine(&typed)?, strategy.unwrap_or_default())?,
                ))
            }))
        })?;
        // The steps before a hole count.
        let before_hole = self
            .answer
            .lexemes
            .iter()
            .position(|lexeme| lexeme.token == Token::Hole);
        let kept = before_hole.map_or(self.answer.lexemes.len(), |hole| {
            self.answer.lexemes[..hole]
                .iter()
                .rposition(|lexeme| lexeme.token == Token::Step)
                .unwrap_or(0)
        });
        let answer = RawEntry {
            lexemes: self.answer.lexemes[..kept].to_vec(),
            ..self.answer.clone()
        };
        let mut left = total;
        if has_hole(self.answer)
            && answer
                .lexemes
                .iter()
                .all(|lexeme| lexeme.token != Token::Step)
        {
            return Err(Finding::wrong(Mark::UNANSWERED));
        }
        let wrong_start = format!("expected a reduction that starts at `{term}`");
        if answer
            .lexemes
            .get(2)
            .is_some_and(|first| first.token == Token::Step)
        {
            return Err(Finding::wrong(wrong_start));
        }
        let remark = self.examine(|turn, _| {
            let (first, steps) = turn.answer(&answer).reduction().map_err(Error::Syntax)?;
            if !start
                .term
                .is_like(&turn.elaborate(&first)?.term, Likeness::Exact, &turn.meter)?
            {
                return Ok(Some(wrong_start));
            }
            let single = steps
                .iter()
                .take_while(|(arrow, _)| arrow.item != WrittenStep::Many)
                .count();
            let checked = turn.check_steps(&start, &steps[..single], strategy);
            let reached = match &checked {
                Ok(machine) => machine.clone(),
                Err(Error::WrongStep { wrong, .. }) => {
                    turn.check_steps(&start, &steps[..wrong.index], strategy)?
                }
                Err(_) => return checked.map(|_| None),
            };
            left = steps_left(turn, reached, strategy.unwrap_or_default())?;
            checked?;
            Ok(match (single < steps.len(), left) {
                (true, _) => Some("expected one step for each arrow, but got `~*~>`".into()),
                (_, 0) => None,
                _ => Some("the steps are right, but the last term can be reduced further".into()),
            })
        });
        let passed = total.saturating_sub(left.max(1));
        Ok(remark
            .unwrap_or_else(|finding| Some(finding.remarks))
            .map_or(Finding::RIGHT, |remarks| Finding {
                passed,
                total: total.max(1),
                remarks,
            }))
    }

    pub fn derivation(&mut self, judgement: &str) -> Judged {
        let goal = self.read(
            &format!(":proof Goal {}", judgement.replace('\n', " ")),
            |turn, command| match command {
                Command::Proof(lines) => Some(turn.with_proof_checker(|proof_checker| {
                    Ok(proof_checker.judgement(&lines[0].claim, &[])?)
                })),
                _ => None,
            },
        )?;
        let answer = self.answer;
        self.examine(|turn, _| {
            let lines = turn.answer(answer).proof().map_err(Error::Syntax)?;
            let is_goal = !lines.is_empty()
                && turn.with_proof_checker(|proof_checker| {
                    proof_checker
                        .check(&lines)
                        .map_err(Error::from)
                        .and_then(|conclusion| Ok(proof_checker.is_judgement(&conclusion, &goal)?))
                })?;
            Ok(if is_goal {
                Finding::RIGHT
            } else {
                Finding::wrong(format!(
                    "expected a derivation whose first line concludes `{judgement}`"
                ))
            })
        })
    }
}
