//! Places in the user's text.

use std::ops::Range;

/// Names the text of one entry. The default names none: it marks what the program made up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SourceId(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub source: SourceId,
    start: u32,
    end: u32,
}

impl Span {
    pub const NONE: Span = Span {
        source: SourceId(0),
        start: 0,
        end: 0,
    };

    pub fn new(source: SourceId, bytes: Range<usize>) -> Span {
        Span {
            source,
            start: bytes.start as u32,
            end: bytes.end as u32,
        }
    }

    pub fn is_known(self) -> bool {
        self.source != SourceId::default()
    }

    pub fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            end: last.end.max(self.end),
            ..self
        }
    }
}

#[derive(Clone, Debug)]
pub struct Spanned<T> {
    pub item: T,
    pub span: Span,
}
