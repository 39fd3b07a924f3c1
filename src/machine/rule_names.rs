//! The names of the reduction rules, as traces show them.

use crate::support::Name;

/// The name of a step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Beta,
    Eta,
    BetaRecord,
    EtaRecord,
    BetaLet,
    EtaLet,
    Assoc,
    Fix,
    Def,
    Let,
    If,
    Prim,
    As,
    Case,
    BetaType,
    Unfold,
    Rec,
    Return,
    Handle,
    Monad,
    Backtrack,
    Effect(Name),
}

impl Rule {
    /// The rules that no effect brings.
    pub const PURE: [Rule; 20] = {
        use Rule::*;
        [
            Beta, Eta, BetaRecord, EtaRecord, BetaLet, EtaLet, Assoc, Fix, Def, Let, If, Prim, As,
            Case, BetaType, Unfold, Rec, Return, Handle, Monad,
        ]
    };

    pub fn name(&self) -> &str {
        match self {
            Rule::Beta => "beta",
            Rule::Eta => "eta",
            Rule::BetaRecord => "beta.rec",
            Rule::EtaRecord => "eta.rec",
            Rule::BetaLet => "beta.let",
            Rule::EtaLet => "eta.let",
            Rule::Assoc => "assoc",
            Rule::Fix => "fix",
            Rule::Def => "def",
            Rule::Let => "let",
            Rule::If => "if",
            Rule::Prim => "prim",
            Rule::As => "as",
            Rule::Case => "case",
            Rule::BetaType => "beta.type",
            Rule::Unfold => "unfold",
            Rule::Rec => "rec",
            Rule::Return => "return",
            Rule::Handle => "handle",
            Rule::Monad => "monad",
            Rule::Backtrack => "backtrack",
            Rule::Effect(name) => name,
        }
    }
}
