//! Questions about types. Their answers follow `:answer`, and the tool works out what is right, so they need no checks.

use rustc_hash::FxHashSet;

use super::attempt::{Attempt, Finding, Judged};
use crate::calculus::{Type, TypeKind};
use crate::render::Style;
use crate::session::{Error, Reply, Turn};
use crate::syntax::Command;
use crate::typing::Judgement;

/// A question for the best of many types, with the text of its term or its two types.
#[derive(Clone, Copy)]
pub(super) enum Best<'q> {
    Type(&'q str),
    Join(&'q str),
    Meet(&'q str),
}

impl Best<'_> {
    /// The command that answers it.
    pub fn command(self) -> String {
        match self {
            Best::Type(term) => format!(":type {term}"),
            Best::Join(types) => format!(":join {types}"),
            Best::Meet(types) => format!(":meet {types}"),
        }
    }
}

/// Why `sub` is not a subtype of `sup`, in two lines: the innermost pair that fails, and the way to it.
fn refutation(turn: &Turn, sub: &Type, sup: &Type) -> Result<Option<(String, String)>, Error> {
    let state = turn.state();
    let Some(refutation) = state.subtyping(&turn.meter).refute(sub, sup)? else {
        return Ok(None);
    };
    let notation = state.core(&turn.meter).notation(&turn.notation);
    let text = Style::default().reply(&Reply::Subtyping(Some(refutation)), &notation);
    let (pair, way) = text.split_once('\n').unwrap_or((&text, ""));
    Ok(Some((
        pair.trim_start_matches("no: ").into(),
        way.trim().into(),
    )))
}

/// Whether the type has no label, tag or base type, as `Bot -> Top` has none. It then fits any question of its form.
fn says_nothing(ty: &Type) -> bool {
    let mut seen = FxHashSet::default();
    let mut waiting = vec![ty];
    while let Some(part) = waiting.pop() {
        match part.shape() {
            TypeKind::Primitive(_) | TypeKind::Base(_) => return false,
            TypeKind::Record(fields) if !fields.is_empty() && !fields.is_tuple() => return false,
            TypeKind::Variant(tags) if !tags.is_empty() => return false,
            form if seen.insert(part.fingerprint()) => {
                form.for_each_child(|child, _| waiting.push(child))
            }
            _ => {}
        }
    }
    true
}

/// Why `answered` is not the best type. It never quotes that. `operands` are the types of a join or a meet.
fn why_not_best(
    turn: &Turn,
    question: Best,
    operands: &[Type],
    wanted: &Type,
    answered: &Type,
) -> Result<String, Error> {
    let is_meet = matches!(question, Best::Meet(_));
    // Whether `bound` is on the side of `ty` that the question asks for.
    let why_no_bound = |ty: &Type, bound: &Type| match is_meet {
        true => refutation(turn, bound, ty),
        false => refutation(turn, ty, bound),
    };
    let relation = if is_meet { "subtype" } else { "supertype" };
    for (operand, which) in operands.iter().zip(["first", "second"]) {
        if let Some((pair, way)) = why_no_bound(operand, answered)? {
            return Ok(format!(
                "this is no {relation} of the {which} type: {pair}\n{way}"
            ));
        }
    }
    if let Some((_, way)) = why_no_bound(wanted, answered)? {
        return Ok(match (question, way.as_str()) {
            (Best::Type(_), "") => "the term does not have this type, nor any of this form".into(),
            (Best::Type(_), _) => format!("the term does not have this type\nlook: {way}"),
            _ => format!("this is a {relation} of both, but not the one that the rules give"),
        });
    }
    let summary = match question {
        Best::Type(_) => "the term has this type, but also a smaller one",
        Best::Join(_) => "this is a supertype of both, but not the least",
        Best::Meet(_) => "this is a subtype of both, but not the greatest",
    };
    Ok(match why_no_bound(answered, wanted)? {
        Some((_, way)) if !way.is_empty() => format!("{summary}\nlook: {way}"),
        _ => summary.into(),
    })
}

/// What a text answers to a question of yes or no. A reason may follow, but no second verdict.
fn verdict_in(text: &str) -> Option<bool> {
    const FILLERS: [&str; 9] = [
        "or", "and", "but", "maybe", "perhaps", "actually", "rather", "else", "also",
    ];
    let verdict = |word: &str| match word {
        "yes" | "true" | "holds" => Some(true),
        "no" | "false" | "fails" => Some(false),
        _ => None,
    };
    let mut text = text.to_lowercase();
    for (phrase, plain) in [
        ("does not hold", "fails"),
        ("doesn't hold", "fails"),
        ("not true", "false"),
    ] {
        text = text.replace(phrase, plain);
    }
    let is_break = |c: char| !c.is_alphanumeric() && c != ' ';
    let mut clauses = text
        .split(is_break)
        .flat_map(|clause| clause.split(" because "))
        .map(|clause| {
            let words = clause
                .split_whitespace()
                .filter(|word| !FILLERS.contains(word));
            words
                .skip_while(|word| ["it", "this", "is"].contains(word))
                .collect::<Vec<_>>()
        });
    let first = clauses.find(|words| !words.is_empty())?;
    let said = verdict(first[0])?;
    let is_hedge = |words: &[&str]| {
        words.iter().all(|word| verdict(word).is_some())
            && words.iter().any(|word| verdict(word) != Some(said))
    };
    // Later in a reason, `true` or `holds` may be said of a part.
    let is_plain_hedge = |words: Vec<&str>| {
        is_hedge(&words) && words.iter().any(|word| ["yes", "no"].contains(word))
    };
    let is_hedged = is_hedge(&first)
        || clauses
            .find(|words| !words.is_empty())
            .is_some_and(|second| is_hedge(&second))
        || clauses.any(is_plain_hedge);
    (!is_hedged).then_some(said)
}

/// As format 1 reads it: the word before the first stop.
fn first_verdict_in(text: &str) -> Option<bool> {
    match text
        .to_lowercase()
        .split(['.', ',', ':', '!'])
        .next()?
        .trim()
    {
        "yes" | "true" => Some(true),
        "no" | "false" => Some(false),
        _ => None,
    }
}

impl Attempt<'_> {
    /// The two types of a command.
    fn types_of(&mut self, command: &str) -> Judged<[Type; 2]> {
        self.read(command, |turn, command| match command {
            Command::Types(_, left, right) => {
                Some(turn.ty(left).and_then(|left| Ok([left, turn.ty(right)?])))
            }
            _ => None,
        })
    }

    /// A bound that is not the best one gets half the points, unless it would fit any question.
    pub fn ty(&mut self, question: Best) -> Judged {
        let expected = self.ask(&question.command())?.concat();
        let [wanted, _] = self.types_of(&format!(":sub {expected} <: Top"))?;
        let operands = match question {
            Best::Type(_) => Vec::new(),
            _ => self.types_of(&question.command())?.to_vec(),
        };
        let phrase = self.phrase();
        let is_by_meaning = self.is_by_meaning();
        let judged = self.examine(|turn, _| {
            let answered = turn.ty(&turn.answer(&phrase).ty().map_err(Error::Syntax)?)?;
            let mut subtyping = turn.state().subtyping(&turn.meter);
            let is_above = subtyping.holds(&wanted, &answered)?;
            let is_below = subtyping.holds(&answered, &wanted)?;
            if is_above && is_below {
                return Ok(None);
            }
            let (is_bound, extreme) = match question {
                Best::Meet(_) => (is_below, Type::bot()),
                _ => (is_above, Type::top()),
            };
            let is_idle = subtyping.is_equivalent(&answered, &extreme)?
                || is_by_meaning && says_nothing(&answered);
            let mut reason = why_not_best(turn, question, &operands, &wanted, &answered)?;
            if is_bound && is_idle {
                reason += "\nit would fit any question of this form, so it earns no points";
            }
            Ok(Some((is_bound && !is_idle, reason)))
        });
        Ok(
            match judged
                .map_err(|finding| finding.wanting("a type alone, such as `{x: Int} -> Top`"))?
            {
                None => Finding::RIGHT,
                Some((earns_half, reason)) => {
                    Finding::partly(usize::from(earns_half), 2, self.reason(reason))
                }
            },
        )
    }

    pub fn subtyping(&mut self, claim: &str) -> Judged {
        let verdict = self.ask(&format!(":sub {claim}"))?.join("\n");
        let said = match self.is_by_meaning() {
            true => verdict_in(&self.text()),
            false => first_verdict_in(&self.text()),
        };
        Ok(match (said, verdict.strip_prefix("no: ")) {
            (None, _) => {
                Finding::wrong("the answer is either `yes` or `no`, which a reason may follow")
            }
            (Some(true), Some(why)) => Finding::wrong(self.reason(why)),
            (Some(false), None) => Finding::wrong(self.reason(
                "there is no part in which the left type fails the right; `:why` goes through them",
            )),
            _ => Finding::RIGHT,
        })
    }

    /// The judgement that a derivation must conclude.
    pub fn goal(&mut self, judgement: &str) -> Judged<Judgement> {
        let command = format!(":proof Goal {}", judgement.replace('\n', " "));
        self.read(&command, |turn, command| match command {
            Command::Proof(lines) => Some(turn.with_proof_checker(|proof_checker| {
                Ok(proof_checker.judgement(&lines[0].claim, &[])?)
            })),
            _ => None,
        })
    }

    pub fn derivation(&mut self, judgement: &str) -> Judged {
        const FORM: &str = "a line `Rule judgement` for the conclusion, and one for each premise, indented below it";
        let goal = self.goal(judgement)?;
        let phrase = self.phrase();
        let judged = self.examine(|turn, _| {
            let lines = turn.answer(&phrase).proof().map_err(Error::Syntax)?;
            turn.with_proof_checker(|proof_checker| {
                let Some(first) = lines.first() else {
                    return Ok(false);
                };
                // The context may have other names, or the same ones in another order.
                let conclusion = proof_checker.judgement(&first.claim, &[])?;
                let is_goal = proof_checker.agrees(&conclusion, &goal)?
                    || proof_checker.is_judgement(&conclusion, &goal)?;
                if is_goal {
                    proof_checker.check(&lines)?;
                }
                Ok(is_goal)
            })
        });
        Ok(match judged.map_err(|finding| finding.wanting(FORM))? {
            true => Finding::RIGHT,
            false => Finding::wrong(format!(
                "expected a derivation whose first line concludes `{judgement}`"
            )),
        })
    }
}
