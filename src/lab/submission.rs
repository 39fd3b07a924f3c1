//! Finding the answers in a student's file. Nothing else in it is ever run.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Exercise, Lab, Task};
use crate::syntax::{Entries, Fault, Lexer, RawEntry, Syntax, Token, lines};

pub struct Submission {
    entries: Vec<RawEntry>,
    /// For each name, the entries that define it as a term or an alias, and those that answer it.
    definitions: FxHashMap<String, Vec<usize>>,
    answers: FxHashMap<String, Vec<usize>>,
    /// The lines of declarations that grading leaves out.
    pub ignored: Vec<usize>,
}

fn words(entry: &RawEntry) -> Vec<Cow<'_, str>> {
    entry.lexemes.iter().map(|lexeme| entry.word(lexeme)).collect()
}

pub fn has_hole(entry: &RawEntry) -> bool {
    entry.lexemes.iter().any(|lexeme| lexeme.token == Token::Fault(Fault::Hole))
}

/// A comment that is never closed ends with its line, so that it costs no other exercise.
fn with_closed_comments(text: &str) -> impl Iterator<Item = String> {
    let (mut lexer, last_closing) =
        (Lexer::default(), lines(text).enumerate().filter(|(_, line)| line.contains("*/")).last());
    lines(text).enumerate().map(move |(number, line)| {
        lexer.line(line);
        let is_endless =
            last_closing.is_none_or(|(last, _)| number >= last) && std::mem::take(&mut lexer.in_comment);
        if is_endless { format!("{line} */") } else { line.to_owned() }
    })
}

impl Submission {
    pub fn read(text: &str, lab: &Lab) -> Submission {
        let given: FxHashSet<_> = lab
            .given()
            .flat_map(|(text, _)| Entries::of(text))
            .map(|entry| words(&entry).join(" "))
            .collect();
        let entries = Entries::new(with_closed_comments(text))
            .filter(|entry| !given.contains(&words(entry).join(" ")))
            .collect();
        let mut own = Submission {
            entries,
            definitions: FxHashMap::default(),
            answers: FxHashMap::default(),
            ignored: Vec::new(),
        };
        for (position, entry) in own.entries.iter().enumerate() {
            let token = |at: usize| entry.lexemes.get(at).map_or(Token::End, |lexeme| lexeme.token);
            let (table, name) = match [0, 1, 2].map(token) {
                [Token::Def, Token::Rec, Token::Lower] => (&mut own.definitions, 2),
                [Token::Def, Token::Lower, _]
                | [Token::Type, Token::Upper, Token::Equals | Token::Upper | Token::Lower] => {
                    (&mut own.definitions, 1)
                }
                [Token::Command, Token::Lower, _] if matches!(entry.command(), Some(Syntax::Answer)) => {
                    (&mut own.answers, 1)
                }
                [first, ..] => {
                    own.ignored.extend(
                        matches!(first, Token::Const | Token::Type | Token::Def).then_some(entry.line),
                    );
                    continue;
                }
            };
            table.entry(entry.word(&entry.lexemes[name]).into_owned()).or_default().push(position);
        }
        own
    }

    /// The last answer to the exercise that is not just a hole, after all the definitions that it needs.
    pub fn answer_to(&self, exercise: &Exercise) -> Option<(Vec<&RawEntry>, &RawEntry)> {
        let candidates =
            if matches!(exercise.task, Task::Term { .. }) { &self.definitions } else { &self.answers }
                .get(&exercise.name)?;
        let answer = *candidates.iter().rfind(|own| !has_hole(&self.entries[**own])).or(candidates.last())?;
        let (mut needed, mut waiting) = (BTreeSet::new(), vec![answer]);
        while let Some(user) = waiting.pop() {
            let earlier = |word: &Cow<str>| {
                let places = self.definitions.get(&**word)?;
                places[..places.partition_point(|place| *place < user)].last().copied()
            };
            waiting.extend(
                words(&self.entries[user]).iter().filter_map(earlier).filter(|place| needed.insert(*place)),
            );
        }
        Some((needed.into_iter().map(|place| &self.entries[place]).collect(), &self.entries[answer]))
    }
}
