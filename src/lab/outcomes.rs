//! Questions about what a term does: its outcomes, and the effects that give them.

use super::attempt::{Attempt, Finding, Judged};
use super::capture::{Capture, Happening};
use super::items::{JOINERS, after_raw, from_next_item, items, respelt, split_item};
use crate::calculus::{Kind, Likeness, Literal, Term, Type};
use crate::reasoning::{Sight, visible};
use crate::render::clipped;
use crate::syntax::{Lexer, Token};
use crate::typing::Subsumption;

const FORM: &str = "each item is like `[1]`, `raised \"a\"`, `output \"a\"` or `no result`, and commas \
                    or lines separate them";

impl Attempt<'_> {
    fn happenings(&mut self, term: &str) -> Judged<Vec<Happening>> {
        Ok(self.observe(term, Capture::bare())?.happenings())
    }

    /// What follows `happening` in `text`, if that begins with it in any form.
    fn after<'t>(&mut self, text: &'t str, happening: &Happening) -> Option<&'t str> {
        let (item, rest) = split_item(text);
        let is_it = match happening {
            Happening::Output(output) => {
                return self
                    .after_quoted(text, output)
                    .or_else(|| after_raw(text, output));
            }
            _ if items(&respelt(item)) == items(&happening.text()) => true,
            Happening::Result { value, ty, .. } => self.is_value(item, value, ty),
            Happening::Other(_) => false,
        };
        is_it.then_some(rest)
    }

    /// The same for output in quotes, which may come in pieces.
    fn after_quoted<'t>(&mut self, mut text: &'t str, mut output: &str) -> Option<&'t str> {
        while !output.is_empty() {
            let (item, rest) = split_item(text);
            let item = respelt(item);
            let piece = self.core_term(item.trim_start_matches("output ")).ok()?;
            match piece.term.as_literal()? {
                Literal::Text(piece) if !piece.is_empty() => {
                    output = output.strip_prefix(piece.as_str())?
                }
                _ => return None,
            }
            text = rest;
        }
        Some(text)
    }

    /// Whether the item is `value`, as the type `ty` shows both. It is not evaluated, so the question is no answer.
    fn is_value(&mut self, item: &str, value: &Term, ty: &Type) -> bool {
        let Ok(typed) = self.core_term(item) else {
            return false;
        };
        let mut candidates = vec![(typed.term.clone(), typed.ty.clone())];
        // The brackets of a result may be left out, unless they are what tells it from its own result.
        if ty.result().is_some_and(|result| result.result().is_none()) {
            candidates.push((typed.term.clone().returned(), Type::monad(typed.ty.clone())));
        }
        let found = self.compute(self.lab.budget, |turn| {
            let mut subtyping = turn.state().subtyping(&turn.meter);
            subtyping.rules.subsumption = Subsumption::On;
            for (term, its_type) in candidates {
                if subtyping.holds(&its_type, ty)? {
                    let seen = visible(&term, ty, Sight::Printed, &turn.meter);
                    if value.is_like(&seen, Likeness::Exact, &turn.meter)? {
                        return Ok(true);
                    }
                }
            }
            Ok(false)
        });
        found.unwrap_or(false)
    }

    /// How many of the happenings `text` begins with, and what is left of it.
    fn follow<'t>(&mut self, text: &'t str, happenings: &[Happening]) -> (usize, &'t str) {
        let mut rest = from_next_item(text);
        for (count, happening) in happenings.iter().enumerate() {
            match self.after(rest, happening) {
                Some(later) => rest = later,
                None => return (count, rest),
            }
        }
        (happenings.len(), rest)
    }

    /// Credit is for the items that are right before the first that is not.
    pub fn outcomes(&mut self, term: &str) -> Judged {
        let happenings = self.happenings(term)?;
        let text = self.text();
        let ours = items(&listed(&happenings));
        let theirs = items(&text);
        if ours == theirs {
            return Ok(Finding::RIGHT);
        }
        let (followed, rest) = self.follow(&text, &happenings);
        let is_right = followed == happenings.len() && rest.is_empty();
        if !self.is_by_meaning() {
            let passed = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
            let remarks = if is_right {
                format!("write it as the prompt prints values; {FORM}")
            } else {
                self.why_not_next(rest, &happenings[followed..], followed)
            };
            return Ok(Finding::partly(
                passed,
                ours.len().max(theirs.len()),
                remarks,
            ));
        }
        if is_right {
            return Ok(Finding::RIGHT);
        }
        let mut written = followed;
        let mut left = rest;
        while !left.is_empty() && written < 2 * happenings.len() + 20 {
            left = split_item(left).1;
            written += 1;
        }
        let remarks = self.why_not_next(rest, &happenings[followed..], followed);
        Ok(Finding::partly(
            followed,
            written.max(happenings.len()),
            remarks,
        ))
    }

    /// Why `text` does not begin with the first of the happenings that are `left`, after `right` right items.
    fn why_not_next(&mut self, text: &str, left: &[Happening], right: usize) -> String {
        let (item, _) = split_item(text);
        let spelt = respelt(item);
        let is_output = spelt.starts_with("output \"");
        let is_unevaluated = |part: &Term| {
            matches!(
                part.kind(),
                Kind::Operate(..) | Kind::Bind { .. } | Kind::Let { .. } | Kind::Apply(..)
            )
        };
        let is_understood = is_output
            || spelt == "no result"
            || spelt.starts_with("raised \"")
            || self
                .core_term(item)
                .is_ok_and(|typed| !typed.term.any(is_unevaluated));
        let item = clipped(item, 100).replace('\n', " ");
        if !text.is_empty() && !is_understood {
            return format!("`{item}` is not understood as what happens next; {FORM}");
        }
        let is_later = left
            .iter()
            .skip(1)
            .take(50)
            .any(|later| self.after(text, later).is_some());
        let why = match left.first() {
            _ if text.is_empty() => "more happens".into(),
            None => format!("nothing more happens, so `{item}` does not"),
            Some(Happening::Output(_)) if is_output => format!("`{item}` is not what is printed"),
            Some(Happening::Output(_)) => {
                format!("something is printed before `{item}` could happen")
            }
            Some(_) if is_later => format!("something else happens before `{item}`"),
            Some(_) if is_output => format!("nothing is printed where you have `{item}`"),
            Some(_) if right == 0 => format!("`{item}` is not the first outcome"),
            Some(_) => format!("`{item}` is not the next outcome"),
        };
        self.reason(match right {
            0 => why,
            1 => format!("the first item is right, but {why}"),
            _ => format!("the first {right} items are right, but {why}"),
        })
    }

    pub fn stack(&mut self, term: &str, outcomes: &str) -> Judged {
        let text = self.text();
        let mut list = text
            .trim_start_matches(":effects")
            .trim_end_matches('.')
            .replace('\n', " ");
        if self.is_by_meaning() {
            let lowercase = list.to_lowercase();
            let words = lowercase.split(|c: char| c.is_whitespace() || ",;[](){}`".contains(c));
            let is_effect = |word: &&str| {
                !["", "effects", ":effects"].contains(word) && !JOINERS.contains(word)
            };
            list = words.filter(is_effect).collect::<Vec<_>>().join(", ");
        }
        let is_word = |token| matches!(token, Token::Lower | Token::Comma);
        if list.is_empty() || !Lexer::all(&list).iter().all(|lexeme| is_word(lexeme.token)) {
            return Err(Finding::wrong(
                "the answer is a list of effects, such as `state, exceptions`",
            ));
        }
        self.ask(&format!(":effects {list}"))?;
        let happenings = self.happenings(term)?;
        let got = listed(&happenings);
        let is_right = items(&got) == items(outcomes)
            || self.is_by_meaning() && self.follow(outcomes, &happenings) == (happenings.len(), "");
        if is_right {
            return Ok(Finding::RIGHT);
        }
        Ok(Finding::wrong(self.reason(format!(
            "expected: {outcomes}\ngot:      {}\nthat is what happens under your effects",
            clipped(&got, 300)
        ))))
    }
}

fn listed(happenings: &[Happening]) -> String {
    let texts: Vec<_> = happenings.iter().map(Happening::text).collect();
    texts.join(", ")
}
