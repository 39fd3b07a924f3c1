//! Tokens.

use std::ops::Range;

use crate::calculus::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Lower,
    Upper,
    Int,
    Float,
    Text,
    Location,
    /// `???`
    Hole,
    /// `::`
    Cons,
    /// `:type`
    Command,
    /// What a command takes as it stands, such as a path.
    Words,
    /// `~beta~>`, `~>` or `~*~>`
    Step,
    Operator(Operator),

    As,
    Case,
    Catch,
    Const,
    Def,
    Else,
    False,
    If,
    In,
    Let,
    Of,
    Rec,
    Then,
    True,
    Try,
    Type,

    Lambda,
    TypeLambda,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Arrow,
    FatArrow,
    /// `<-` or `⇐`
    BindArrow,
    Subtype,
    /// `≤`, which is both `<=` and `<:`
    Below,
    Equals,
    Equivalent,
    Assign,
    At,
    Bar,
    /// `|-` or `⊢`
    Turnstile,
    Colon,
    Comma,
    Dot,
    Semicolon,
    EndOfEntry,

    Fault(Fault),
    End,
}

/// Text that is no token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Character,
    CurlyQuote,
    Dash,
    Escape,
    OpenString,
    OpenComment,
    SlashComment,
    HaskellBind,
    Bang,
}

pub const KEYWORDS: [(&str, Token); 17] = [
    ("as", Token::As),
    ("case", Token::Case),
    ("catch", Token::Catch),
    ("const", Token::Const),
    ("def", Token::Def),
    ("else", Token::Else),
    ("false", Token::False),
    ("if", Token::If),
    ("in", Token::In),
    ("let", Token::Let),
    ("of", Token::Of),
    ("rec", Token::Rec),
    ("then", Token::Then),
    ("true", Token::True),
    ("try", Token::Try),
    ("type", Token::Type),
    ("lambda", Token::Lambda),
];

/// Each ASCII spelling comes before the other spellings of its token.
pub const SYMBOLS: &[(&str, Token)] = &[
    ("\\", Token::Lambda),
    ("/\\", Token::TypeLambda),
    ("(", Token::OpenParen),
    (")", Token::CloseParen),
    ("[", Token::OpenBracket),
    ("]", Token::CloseBracket),
    ("{", Token::OpenBrace),
    ("}", Token::CloseBrace),
    ("->", Token::Arrow),
    ("=>", Token::FatArrow),
    ("<-", Token::BindArrow),
    ("<:", Token::Subtype),
    ("=", Token::Equals),
    ("===", Token::Equivalent),
    (":=", Token::Assign),
    ("@", Token::At),
    ("|", Token::Bar),
    ("|-", Token::Turnstile),
    ("???", Token::Hole),
    ("::", Token::Cons),
    (":", Token::Colon),
    (",", Token::Comma),
    (".", Token::Dot),
    (";", Token::Semicolon),
    (";;", Token::EndOfEntry),
    (">>=", Token::Fault(Fault::HaskellBind)),
    ("!", Token::Fault(Fault::Bang)),
];

impl Token {
    pub const LESS: Token = Token::Operator(Operator::Less);
    pub const GREATER: Token = Token::Operator(Operator::Greater);
    pub const AT_MOST: Token = Token::Operator(Operator::AtMost);
    pub const MINUS: Token = Token::Operator(Operator::Subtract);
    pub const PLUS: Token = Token::Operator(Operator::Add);
    pub const TIMES: Token = Token::Operator(Operator::Multiply);

    /// The token that one non-ASCII character stands for.
    pub fn of_symbol(c: char) -> Option<Token> {
        Some(match c {
            'λ' => Token::Lambda,
            'Λ' => Token::TypeLambda,
            '→' | '⟶' | '➔' => Token::Arrow,
            '⇒' | '⟹' => Token::FatArrow,
            '⇐' | '←' | '⟸' | '⟵' => Token::BindArrow,
            '≤' | '⩽' => Token::Below,
            '≥' | '⩾' => Token::Operator(Operator::AtLeast),
            '≠' => Token::Operator(Operator::NotEqual),
            '∧' => Token::Operator(Operator::And),
            '∨' => Token::Operator(Operator::Or),
            '×' => Token::TIMES,
            '⟨' | '〈' => Token::LESS,
            '⟩' | '〉' => Token::GREATER,
            '⊢' => Token::Turnstile,
            '≡' => Token::Equivalent,
            '≔' => Token::Assign,
            '∷' => Token::Cons,
            '∀' => Token::Lower,
            '⊤' | '⊥' => Token::Upper,
            '“' | '”' | '„' | '‘' | '’' | '«' | '»' => Token::Fault(Fault::CurlyQuote),
            '–' | '—' => Token::Fault(Fault::Dash),
            _ => return None,
        })
    }

    pub fn spelling(self) -> Option<&'static str> {
        match self {
            Token::Operator(operator) => Some(operator.symbol()),
            _ => SYMBOLS
                .iter()
                .chain(&KEYWORDS)
                .find(|(_, token)| *token == self)
                .map(|(text, _)| *text),
        }
    }

    /// The closing bracket for an opening one.
    pub fn closer(self) -> Option<Token> {
        match self {
            Token::OpenParen => Some(Token::CloseParen),
            Token::OpenBracket => Some(Token::CloseBracket),
            Token::OpenBrace => Some(Token::CloseBrace),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(
            self,
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace
        )
    }

    /// Whether an entry may stop after this token.
    pub fn can_end(self) -> bool {
        use Token::*;
        self.is_closer()
            || matches!(
                self,
                Lower | Upper | Int | Float | Text | Location | Command | Words | True | False
            )
            || matches!(self, Hole | Fault(_))
    }

    /// Whether a line that begins with this token must belong to the entry above.
    pub fn continues(self) -> bool {
        use Token::*;
        match self {
            In | Then | Else | Catch | Of | As | Bar | Step | Arrow | FatArrow | BindArrow
            | Subtype => true,
            Below | Equals | Equivalent | Colon | Cons | Comma | Dot | Semicolon | EndOfEntry => {
                true
            }
            // `-3` can begin an entry, and `>` is more likely a pasted prompt.
            Operator(_) => self != Token::MINUS && self != Token::GREATER,
            _ => self.is_closer(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub token: Token,
    pub start: u32,
    pub end: u32,
}

impl Lexeme {
    pub fn bytes(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// For each bracket, the position of the one that matches it.
pub fn partners(lexemes: &[Lexeme]) -> Vec<Option<u32>> {
    let mut partners = vec![None; lexemes.len()];
    let mut open: Vec<usize> = Vec::new();
    for (position, lexeme) in lexemes.iter().enumerate() {
        if lexeme.token.closer().is_some() {
            open.push(position);
        } else if let Some(opener) =
            open.pop_if(|opener| lexemes[*opener].token.closer() == Some(lexeme.token))
        {
            partners[opener] = Some(position as u32);
            partners[position] = Some(opener as u32);
        }
    }
    partners
}
