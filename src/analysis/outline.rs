//! The declarations of a text, and the class of each of its words.

use std::ops::Range;

use super::Analysis;
use super::entry::CheckedEntry;
use super::names::{Binder, Occurrence, Role, Sort};
use crate::calculus::{Type, TypeKind};
use crate::session::State;
use crate::support::Sorting;
use crate::syntax::{KEYWORDS, Lexer, Token, spelling};

/// What a word is, for colours and icons.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Function,
    Variable,
    Parameter,
    Type,
    TypeVariable,
    Label,
    Tag,
    Keyword,
    Command,
    Number,
    Text,
    Operator,
    Comment,
}

/// A word or a comment. It is within one line.
pub struct Word {
    pub range: Range<usize>,
    pub class: Class,
    pub is_declaration: bool,
    /// Whether it names something that is built in, or in the prelude.
    pub is_predefined: bool,
}

/// A global name that the text declares.
pub struct Declaration {
    pub name: String,
    pub class: Class,
    /// Its type, or for a type its definition.
    pub detail: String,
    pub name_range: Range<usize>,
    pub entry_range: Range<usize>,
}

fn is_function(mut ty: &Type) -> bool {
    while let TypeKind::Forall { body, .. } = ty.shape() {
        ty = body;
    }
    matches!(ty.shape(), TypeKind::Arrow(..))
}

fn class_of_global(name: &str, state: &State) -> Class {
    match state.scope.term(name).and_then(|term| term.global_type()) {
        Some(ty) if is_function(&ty) => Class::Function,
        _ => Class::Variable,
    }
}

/// Names get their classes from the entry's tree. A word such as `forall` is a keyword only where it is no name.
fn class_of_token(token: Token, word: &str) -> Option<Class> {
    const SOFT: [&str; 12] = [
        "effect", "monad", "where", "forall", "mu", "and", "class", "instance", "sigma", "fold",
        "unfold", "ref",
    ];
    Some(match token {
        Token::Int | Token::Float | Token::Location => Class::Number,
        Token::Text | Token::Words => Class::Text,
        Token::Command => Class::Command,
        Token::Operator(_) | Token::Cons | Token::Step => Class::Operator,
        Token::TypeLambda | Token::Hole => Class::Keyword,
        Token::Lower if SOFT.contains(&word) => Class::Keyword,
        _ if KEYWORDS.iter().any(|(_, keyword)| *keyword == token) => Class::Keyword,
        _ => return None,
    })
}

impl Analysis {
    /// From the top. One that has failed is listed too.
    pub fn declarations(&self) -> Vec<Declaration> {
        let mut declarations = Vec::new();
        for entry in self.outermost_entries() {
            let reading = self.reading(entry);
            let occurrences = reading.names().occurrences.iter();
            for occurrence in occurrences.filter(|each| each.role == Role::Declaration) {
                let signature = self.signature(&reading, occurrence).unwrap_or_default();
                let ty = signature.strip_prefix(&format!("{} : ", occurrence.name));
                declarations.push(Declaration {
                    name: occurrence.name.to_string(),
                    class: self.class_of(entry, occurrence),
                    detail: ty.unwrap_or(&signature).into(),
                    name_range: entry.placement.range(occurrence.span.bytes()),
                    entry_range: entry.range(),
                });
            }
        }
        declarations
    }

    fn class_of(&self, entry: &CheckedEntry, occurrence: &Occurrence) -> Class {
        match occurrence.sort {
            Sort::Label => Class::Label,
            Sort::Tag => Class::Tag,
            Sort::Type if occurrence.is_local => Class::TypeVariable,
            Sort::Type => Class::Type,
            Sort::Term if occurrence.is_local => {
                let names = self.reading(entry).names();
                let binder = occurrence.origin.and_then(|at| names.at(at.bytes().start));
                match binder.map(|binder| binder.role) {
                    Some(Role::Binder(Binder::Parameter)) => Class::Parameter,
                    _ => Class::Variable,
                }
            }
            Sort::Term => class_of_global(&occurrence.name, self.state_with(entry, occurrence)),
        }
    }

    /// From the top, without overlaps. Brackets and other punctuation are left out.
    pub fn words(&self) -> Vec<Word> {
        let mut words = self.names_as_words();
        words.extend(self.other_words());
        // The sort is stable, so a name wins over the token that it is.
        words.order_by_key(|word| word.range.start);
        words.dedup_by(|later, earlier| later.range.start < earlier.range.end);
        words
    }

    fn names_as_words(&self) -> Vec<Word> {
        let mut words = Vec::new();
        for entry in self.outermost_entries() {
            for occurrence in &self.reading(entry).names().occurrences {
                let is_unknown = occurrence.sort == Sort::Term && occurrence.origin.is_none();
                if is_unknown || occurrence.is_pun && occurrence.sort == Sort::Label {
                    continue;
                }
                let sources = &self.session.sources;
                words.push(Word {
                    range: entry.placement.range(occurrence.span.bytes()),
                    class: self.class_of(entry, occurrence),
                    is_declaration: occurrence.is_declaration(),
                    is_predefined: occurrence
                        .origin
                        .is_some_and(|origin| !sources.get(origin.source).is_users()),
                });
            }
        }
        words
    }

    fn other_words(&self) -> Vec<Word> {
        let document = self.document();
        let text = document.text();
        let mut words = Vec::new();
        let mut add = |range: Range<usize>, class| {
            let written = text.get(range.clone()).unwrap_or_default();
            let start = range.end - written.trim_start().len();
            let range = start..start + written.trim().len();
            if !range.is_empty() {
                words.push(Word {
                    range,
                    class,
                    is_declaration: false,
                    is_predefined: false,
                });
            }
        };
        let mut lexer = Lexer::default();
        for line in (0..=document.line_of(text.len())).map(|number| document.line(number)) {
            // Between the tokens there are only spaces and comments.
            let mut at = line.start;
            for lexeme in lexer.line(&text[line.clone()]) {
                let range = line.start + lexeme.bytes().start..line.start + lexeme.bytes().end;
                add(at..range.start, Class::Comment);
                at = range.end;
                let word = spelling(&text[range.clone()]);
                if let Some(class) = class_of_token(lexeme.token, &word) {
                    add(range, class);
                }
            }
            add(at..line.end, Class::Comment);
        }
        words
    }
}
