//! Single tokens, brackets and recovery: the parts that every grammar is built from.

use std::cell::{Cell, OnceCell, RefCell};

use chumsky::input::InputRef;
use chumsky::prelude::*;
use rustc_hash::FxHashSet;

use crate::calculus::{Integer, Literal};
use crate::support::{Meter, Name, SourceId, Span, Spanned};
use crate::syntax::lexer::unescape;
use crate::syntax::{
    Expected, Language, Lexeme, RawEntry, SyntaxError, SyntaxProblem, Token, Word,
};
use crate::syntax::{Tree, find_command, partners};

pub type Input<'a> = &'a [Lexeme];

pub trait Grammar<'a, T>: Parser<'a, Input<'a>, T> + Clone + 'a {}

impl<'a, T, P: Parser<'a, Input<'a>, T> + Clone + 'a> Grammar<'a, T> for P {}

pub type Rule<'a, T> = Boxed<'a, 'a, Input<'a>, T>;

/// The furthest token that the parser failed at, and what it would have accepted there.
#[derive(Default)]
struct Frontier {
    at: usize,
    wanted: Vec<Token>,
}

/// One entry being parsed. Failures are noted here, not in chumsky's error values, so that trying an
/// alternative costs no allocation.
pub struct Reader<'a> {
    pub raw: &'a RawEntry,
    pub language: Language,
    source: SourceId,
    meter: &'a Meter,
    frontier: RefCell<Frontier>,
    errors: RefCell<Vec<SyntaxError>>,
    partners: OnceCell<Vec<Option<u32>>>,
    /// The positions of the `try`s whose `catch` has clauses.
    handlers: OnceCell<FxHashSet<usize>>,
    /// A correct entry is read once. A wrong one may be reread as each enclosing form gives up, so
    /// this bounds the total.
    tokens_left: Cell<usize>,
}

const MOST_ERRORS: usize = 20;

impl<'a> Reader<'a> {
    pub fn new(raw: &'a RawEntry, source: SourceId, language: Language, meter: &'a Meter) -> Self {
        let tokens_left = Cell::new(raw.lexemes.len() * 16 + 1024);
        Reader {
            raw,
            language,
            source,
            meter,
            frontier: RefCell::default(),
            errors: RefCell::default(),
            partners: OnceCell::new(),
            handlers: OnceCell::new(),
            tokens_left,
        }
    }

    fn token_at(&self, position: usize) -> Token {
        self.raw
            .lexemes
            .get(position)
            .map_or(Token::End, |lexeme| lexeme.token)
    }

    /// From a range of tokens to the text that they cover.
    pub fn span(&self, tokens: SimpleSpan) -> Span {
        let offset = |position: usize, side: fn(&Lexeme) -> u32| {
            self.raw
                .lexemes
                .get(position)
                .map_or(self.raw.text.len(), |lexeme| side(lexeme) as usize)
        };
        let start = offset(tokens.start, |lexeme| lexeme.start);
        Span::new(
            self.source,
            start..offset(tokens.end.max(1) - 1, |lexeme| lexeme.end).max(start),
        )
    }

    fn span_at(&self, position: usize) -> Span {
        self.span((position..position + 1).into())
    }

    /// The next token, if `accept` takes it. Otherwise `wanted` is what the error will ask for.
    pub fn select<T: 'a>(
        &'a self,
        wanted: Token,
        accept: impl Fn(&'a Lexeme) -> Option<T> + Clone + 'a,
    ) -> impl Grammar<'a, T> {
        custom(
            move |input: &mut InputRef<'a, '_, Input<'a>, extra::Default>| {
                let at = *input.cursor().inner();
                if let Some(accepted) = self.raw.lexemes.get(at).and_then(&accept)
                    && self
                        .tokens_left
                        .replace(self.tokens_left.get().saturating_sub(1))
                        > 0
                    && self.meter.tick().is_ok()
                {
                    input.skip();
                    return Ok(accepted);
                }
                self.note_failure(at, wanted);
                Err(EmptyErr::default())
            },
        )
    }

    fn note_failure(&self, at: usize, wanted: Token) {
        let mut frontier = self.frontier.borrow_mut();
        if at > frontier.at {
            frontier.at = at;
            frontier.wanted.clear();
        }
        if at == frontier.at && frontier.wanted.len() < 256 {
            frontier.wanted.push(wanted);
        }
    }

    pub fn just(&'a self, token: Token) -> impl Grammar<'a, Span> {
        self.either(token, token)
    }

    pub fn either(&'a self, token: Token, other: Token) -> impl Grammar<'a, Span> {
        self.select(token, move |lexeme| {
            (lexeme.token == token || lexeme.token == other)
                .then(|| Span::new(self.source, lexeme.bytes()))
        })
    }

    /// A token's text as it stands.
    pub fn text(&'a self, token: Token) -> impl Grammar<'a, Spanned<&'a str>> {
        self.just(token).map(|span| Spanned {
            item: &self.raw.text[span.bytes()],
            span,
        })
    }

    /// A token's canonical spelling, if it passes `test`.
    pub fn word_if(
        &'a self,
        token: Token,
        test: impl Fn(&str) -> bool + Clone + 'a,
    ) -> impl Grammar<'a, Word> {
        self.select(token, move |lexeme| {
            let word = (lexeme.token == token)
                .then(|| self.raw.word(lexeme))
                .filter(|word| test(word))?;
            let span = Span::new(self.source, lexeme.bytes());
            Some(Spanned {
                item: Name::at(&word, span),
                span,
            })
        })
    }

    /// The canonical spelling of a token, with its place.
    pub fn name(&self, lexeme: &Lexeme) -> Name {
        Name::at(
            &self.raw.word(lexeme),
            Span::new(self.source, lexeme.bytes()),
        )
    }

    pub fn word(&'a self, token: Token) -> impl Grammar<'a, Word> {
        self.word_if(token, |_| true)
    }

    /// A word such as `forall`, which is special in some places and an ordinary name in others.
    pub fn soft_keyword(&'a self, keyword: &'static str) -> impl Grammar<'a, Span> {
        self.select(Token::Words, move |lexeme| {
            (lexeme.token == Token::Lower && self.raw.word(lexeme) == keyword)
                .then(|| Span::new(self.source, lexeme.bytes()))
        })
    }

    /// A lower-case word that passes `test`. No error asks for one.
    pub fn special_word(&'a self, test: fn(&str) -> bool) -> impl Grammar<'a, Word> {
        self.select(Token::Words, move |lexeme| {
            let is_special = lexeme.token == Token::Lower && test(&self.raw.word(lexeme));
            is_special.then(|| self.name(lexeme)).map(|name| Spanned {
                span: name.span(),
                item: name,
            })
        })
    }

    pub fn label(&'a self) -> impl Grammar<'a, Word> {
        self.word(Token::Lower)
            .or(self.word_if(Token::Int, |digits| !digits.starts_with('0')))
    }

    /// A numeral, which is negated if a `-` has been read before it.
    pub fn number(&'a self, is_negative: bool) -> impl Grammar<'a, Literal> {
        self.select(Token::Int, move |lexeme| match lexeme.token {
            Token::Int => {
                let magnitude = Integer::parse(&self.raw.word(lexeme))?;
                Some(Literal::Int(if is_negative {
                    magnitude.negated()
                } else {
                    magnitude
                }))
            }
            Token::Float => {
                let magnitude: f64 = self.raw.word(lexeme).parse().ok()?;
                Some(Literal::Float(if is_negative {
                    -magnitude
                } else {
                    magnitude
                }))
            }
            _ => None,
        })
    }

    /// The Boolean or the string that a token is.
    pub fn literal(&self, lexeme: &Lexeme) -> Option<Literal> {
        match lexeme.token {
            Token::True | Token::False => Some(Literal::Bool(lexeme.token == Token::True)),
            Token::Text => {
                let (inside, _) = self.raw.text[lexeme.bytes()][1..].rsplit_once('"')?;
                Some(Literal::text(unescape(inside)?))
            }
            _ => None,
        }
    }

    /// Succeeds, reading nothing, if the tokens from here on pass the test.
    pub fn ahead(&'a self, test: impl Fn(&[Lexeme]) -> bool + Clone + 'a) -> impl Grammar<'a, ()> {
        custom(
            move |input: &mut InputRef<'a, '_, Input<'a>, extra::Default>| {
                let at = *input.cursor().inner();
                if test(&self.raw.lexemes[at..]) {
                    Ok(())
                } else {
                    Err(EmptyErr::default())
                }
            },
        )
    }

    /// Whether these last tokens of the entry begin with the `try` of a handler. The two forms of `try` differ only
    /// after their bodies, so this is looked up, and neither has to be given up half way.
    pub fn begins_handler(&self, next: &[Lexeme]) -> bool {
        let find = || {
            let mut open = Vec::new();
            let mut handlers = FxHashSet::default();
            for (position, lexeme) in self.raw.lexemes.iter().enumerate() {
                let has_clauses =
                    matches!(self.token_at(position + 1), Token::OpenBrace | Token::At);
                match lexeme.token {
                    Token::Try => open.push(position),
                    Token::Catch => handlers.extend(open.pop().filter(|_| has_clauses)),
                    _ => {}
                }
            }
            handlers
        };
        let position = self.raw.lexemes.len() - next.len();
        self.token_at(position) == Token::Try && self.handlers.get_or_init(find).contains(&position)
    }

    pub fn subtype_sign(&'a self) -> impl Grammar<'a, Span> {
        self.either(Token::Subtype, Token::Below)
    }

    /// Succeeds, reading nothing, only in these languages.
    pub fn only_in(&'a self, languages: &[Language]) -> impl Grammar<'a, ()> + use<'a> {
        let allowed = languages.contains(&self.language);
        empty().filter(move |()| allowed)
    }

    pub fn within<T: 'a>(
        &'a self,
        open: Token,
        inside: impl Grammar<'a, T>,
    ) -> impl Grammar<'a, T> {
        inside.delimited_by(
            self.just(open),
            self.just(open.closer().unwrap_or(Token::GREATER)),
        )
    }

    pub fn tree<Form: 'a>(&'a self, form: impl Grammar<'a, Form>) -> impl Grammar<'a, Tree<Form>> {
        form.map_with(|form, e| Tree::new(self.span(e.span()), form))
    }

    pub fn commas<T: 'a>(&'a self, item: impl Grammar<'a, T>) -> impl Grammar<'a, Vec<T>> {
        item.separated_by(self.just(Token::Comma))
            .allow_trailing()
            .collect()
    }

    pub fn end(&'a self) -> impl Grammar<'a, ()> {
        custom(
            move |input: &mut InputRef<'a, '_, Input<'a>, extra::Default>| {
                let at = *input.cursor().inner();
                self.note_failure(at, Token::End);
                if at == self.raw.lexemes.len() {
                    Ok(())
                } else {
                    Err(EmptyErr::default())
                }
            },
        )
    }

    /// Recovery, for brackets whose contents did not parse: reports the error and goes on after them.
    pub fn skip_brackets(&'a self) -> impl Grammar<'a, ()> {
        custom(
            move |input: &mut InputRef<'a, '_, Input<'a>, extra::Default>| {
                let at = *input.cursor().inner();
                let may_recover = self.token_at(at).closer().is_some()
                    && self.errors.borrow().len() < MOST_ERRORS;
                let close = may_recover
                    .then(|| self.partner(at))
                    .flatten()
                    .ok_or(EmptyErr::default())?;
                if self.frontier.borrow().at <= close {
                    self.report();
                }
                (at..=close).for_each(|_| input.skip());
                Ok(())
            },
        )
    }

    fn partner(&self, position: usize) -> Option<usize> {
        self.partners.get_or_init(|| partners(&self.raw.lexemes))[position]
            .map(|partner| partner as usize)
    }

    fn report(&self) {
        let frontier = self.frontier.borrow();
        let at = frontier.at;
        let found = self.token_at(frontier.at);
        let span = self.span_at(at.min(self.raw.lexemes.len().saturating_sub(1)));
        let mut errors = self.errors.borrow_mut();
        if errors.last().is_some_and(|last| last.span == span) {
            return;
        }
        let wanted = |token| frontier.wanted.contains(&token);
        let text = self.raw.text[self.span_at(at).bytes()].to_owned();
        let problem = match found {
            Token::Fault(fault) => SyntaxProblem::Fault(fault, text),
            _ => SyntaxProblem::Unexpected {
                found: (found != Token::End).then_some(text),
                expected: summarise(&frontier.wanted),
                open: self
                    .still_open(at, &wanted)
                    .map(|position| self.span_at(position)),
                command: self
                    .raw
                    .lexemes
                    .first()
                    .and_then(|first| find_command(&self.raw.word(first)).ok()),
            },
        };
        errors.push(SyntaxError {
            span,
            problem,
            wanted: frontier.wanted.clone(),
        });
    }

    fn still_open(&self, at: usize, wanted: &dyn Fn(Token) -> bool) -> Option<usize> {
        let opener = (0..at).rev().find(|position| {
            self.token_at(*position).closer().is_some()
                && self.partner(*position).is_none_or(|close| close >= at)
        })?;
        (self.partner(opener).is_none() && wanted(self.token_at(opener).closer()?))
            .then_some(opener)
    }

    pub fn finish<T>(&self, parsed: Option<T>) -> Result<T, Vec<SyntaxError>> {
        if parsed.is_none() {
            self.report();
        }
        let errors = self.errors.take();
        parsed.filter(|_| errors.is_empty()).ok_or(errors)
    }
}

/// Leaves out the many ways in which a complete term or type could go on.
fn summarise(wanted: &[Token]) -> Vec<Expected> {
    let has = |token| wanted.contains(&token);
    let could_go_on = has(Token::TIMES);
    let in_term = has(Token::Text);
    // Only a pattern can begin with a bracket or a number, and is no term.
    if has(Token::OpenBracket) && has(Token::Int) && !in_term && !has(Token::Cons) {
        return vec![Expected::Pattern];
    }
    let starts_phrase = has(Token::OpenParen) && (in_term || has(Token::LESS)) && !could_go_on;
    let mut summary = Vec::new();
    if starts_phrase {
        summary.push(if in_term {
            Expected::Term
        } else {
            Expected::Type
        });
    }
    for token in wanted {
        let is_listed = match token {
            Token::Words | Token::Command | Token::Cons => false,
            Token::Dot | Token::At => !in_term,
            &Token::GREATER => !in_term,
            Token::Then
            | Token::Else
            | Token::In
            | Token::Of
            | Token::Catch
            | Token::Step
            | Token::End => true,
            Token::Turnstile
            | Token::Comma
            | Token::Equals
            | Token::Equivalent
            | Token::Subtype
            | Token::Colon
            | Token::Bar => true,
            _ => token.is_closer() || !could_go_on && !starts_phrase,
        };
        if is_listed && !summary.contains(&Expected::Token(*token)) {
            summary.push(Expected::Token(*token));
        }
    }
    summary
}
