//! Numbers of points.

use std::fmt;

use serde_json::Value;

/// A whole number of half points.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score(usize);

/// For means, scaling and spreadsheets.
pub fn as_number(score: Score) -> f64 {
    score.0 as f64 / 2.0
}

impl Score {
    pub const ZERO: Score = Score(0);

    pub(super) const fn whole(points: usize) -> Score {
        Score(2 * points)
    }

    /// From a text such as `2` or `1.5`.
    pub(super) fn parse(text: &str) -> Option<Score> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let halves = usize::from(whole.parse::<u16>().ok()?) * 2;
        match fraction.trim_end_matches('0') {
            "" => Some(Score(halves)),
            "5" => Some(Score(halves + 1)),
            _ => None,
        }
    }

    /// Rounded down to half points, so that only the whole earns all.
    pub(super) fn share(self, part: usize, whole: usize) -> Score {
        Score((self.0 as u64 * part as u64 / whole as u64) as usize)
    }

    pub(super) fn without_half(self) -> Score {
        Score(self.0 - self.0 % 2)
    }

    /// A whole number has no decimal point.
    pub fn json(self) -> Value {
        if self == self.without_half() {
            (self.0 / 2).into()
        } else {
            as_number(self).into()
        }
    }
}

impl fmt::Display for Score {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        as_number(*self).fmt(formatter)
    }
}

impl std::iter::Sum for Score {
    fn sum<I: Iterator<Item = Score>>(scores: I) -> Score {
        Score(scores.map(|score| score.0).sum())
    }
}
