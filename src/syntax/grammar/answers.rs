//! What follows `:answer NAME`. Only the lab knows which phrase to expect.

use chumsky::Parser;

use super::parts::{Reader, Rule};
use super::{entries, proofs, types};
use crate::support::{Meter, SourceId};
use crate::syntax::{Inference, Language, RawEntry, Reduction, SyntaxError, Token, TypeExpr};

pub struct Answer<'a> {
    /// Its first token is the name.
    raw: RawEntry,
    source: SourceId,
    language: Language,
    meter: &'a Meter,
}

type Parsed<T> = Result<T, Vec<SyntaxError>>;

impl<'m> Answer<'m> {
    pub fn new(entry: &RawEntry, source: SourceId, language: Language, meter: &'m Meter) -> Self {
        Answer {
            raw: RawEntry {
                lexemes: entry.lexemes[1..].to_vec(),
                ..entry.clone()
            },
            source,
            language,
            meter,
        }
    }

    fn parse<T: 'static>(&self, phrase: for<'a> fn(&'a Reader<'a>) -> Rule<'a, T>) -> Parsed<T> {
        let r = &Reader::new(&self.raw, self.source, self.language, self.meter);
        r.finish(
            phrase(r)
                .delimited_by(r.just(Token::Lower), r.end())
                .parse(&self.raw.lexemes)
                .into_output(),
        )
    }

    pub fn ty(&self) -> Parsed<TypeExpr> {
        self.parse(|r| types::types(r).any)
    }

    pub fn reduction(&self) -> Parsed<Reduction> {
        self.parse(|r| entries::reduction(r, &types::types(r)))
    }

    pub fn proof(&self) -> Parsed<Vec<Inference>> {
        proofs::inferences(&self.raw, self.source, self.meter)
    }
}
