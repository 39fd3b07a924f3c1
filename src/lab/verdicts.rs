//! Questions whose answer is yes or no: whether a subtyping holds.

use super::attempt::{Attempt, Finding, Judged};

/// Words that are skipped, so that `yes or maybe no` is seen to give two verdicts.
const FILLERS: [&str; 9] = [
    "or", "and", "but", "maybe", "perhaps", "actually", "rather", "else", "also",
];

impl Attempt<'_> {
    pub fn subtyping(&mut self, claim: &str) -> Judged {
        let verdict = self.ask(&format!(":sub {claim}"))?.join("\n");
        let said = if self.is_by_meaning() {
            verdict_in(&self.text())
        } else {
            first_verdict_in(&self.text())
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
}

fn verdict_of(word: &str) -> Option<bool> {
    match word {
        "yes" | "true" | "holds" => Some(true),
        "no" | "false" | "fails" => Some(false),
        _ => None,
    }
}

/// The words of each clause, without fillers and without an opening such as `it is`. None is empty.
fn clauses(text: &str) -> Vec<Vec<&str>> {
    let mut clauses = Vec::new();
    for sentence in text.split(|c: char| !c.is_alphanumeric() && c != ' ') {
        for clause in sentence.split(" because ") {
            let words: Vec<_> = clause
                .split_whitespace()
                .filter(|word| !FILLERS.contains(word))
                .skip_while(|word| ["it", "this", "is"].contains(word))
                .collect();
            if !words.is_empty() {
                clauses.push(words);
            }
        }
    }
    clauses
}

/// What a text answers. A reason may follow the verdict, but the opposite verdict may not.
fn verdict_in(text: &str) -> Option<bool> {
    let text = text
        .to_lowercase()
        .replace("does not hold", "fails")
        .replace("doesn't hold", "fails")
        .replace("not true", "false");
    let clauses = clauses(&text);
    let said = verdict_of(clauses.first()?[0])?;
    for (number, words) in clauses.iter().enumerate() {
        let has_only_verdicts = words.iter().all(|word| verdict_of(word).is_some());
        let has_opposite = words.iter().any(|word| verdict_of(word) == Some(!said));
        // Later in a reason, `true` or `holds` may be said of a part of the claim.
        let is_about_claim = number < 2 || words.contains(&"yes") || words.contains(&"no");
        if has_only_verdicts && has_opposite && is_about_claim {
            return None;
        }
    }
    Some(said)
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
