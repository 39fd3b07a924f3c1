//! Names: variables, labels and tags, each with the place where it was written.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::rc::Rc;

use super::Span;

/// A variable, label or tag, as the user spelt it. Two names are equal if their texts are, wherever they stand.
#[derive(Clone)]
pub struct Name(Rc<Spelling>);

struct Spelling {
    /// The text itself if it is short, and otherwise its hash. So most comparisons look at one word.
    key: u64,
    text: Box<str>,
    span: Span,
}

/// The longest text that is its own key. The key's last byte holds the length.
const SHORT: usize = 7;

fn key_of(text: &str) -> u64 {
    if text.len() > SHORT {
        return rustc_hash::FxBuildHasher.hash_one(text) | 1 << 63;
    }
    let mut bytes = [0; 8];
    bytes[..text.len()].copy_from_slice(text.as_bytes());
    bytes[SHORT] = text.len() as u8;
    u64::from_le_bytes(bytes)
}

impl Name {
    /// A name that the user wrote at `span`.
    pub fn at(text: &str, span: Span) -> Name {
        Name(Rc::new(Spelling {
            key: key_of(text),
            text: text.into(),
            span,
        }))
    }

    /// Where this occurrence was written. It is unknown for a name that the program made up.
    pub fn span(&self) -> Span {
        self.0.span
    }

    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    /// Whether it is `_`, which nothing can refer to.
    pub fn is_wildcard(&self) -> bool {
        self.as_str() == "_"
    }
}

impl PartialEq for Name {
    #[inline]
    fn eq(&self, other: &Name) -> bool {
        self.0.key == other.0.key && (self.len() <= SHORT || self.as_str() == other.as_str())
    }
}

impl Eq for Name {}

impl Ord for Name {
    fn cmp(&self, other: &Name) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Name) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Name {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.as_str().hash(hasher);
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl Borrow<str> for Name {
    fn borrow(&self) -> &str {
        self
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Name {
        Name::at(text, Span::NONE)
    }
}

impl From<String> for Name {
    fn from(text: String) -> Name {
        text.as_str().into()
    }
}

impl Default for Name {
    fn default() -> Name {
        "".into()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.as_str().fmt(out)
    }
}

/// The name itself or primed, or else numbered: a suffix that tells the depth does not grow as primes would.
pub fn unused_name(name: &Name, depth: usize, is_taken: impl Fn(&Name) -> bool) -> Name {
    if !is_taken(name) {
        return name.clone();
    }
    let primed = Name::at(&format!("{name}'"), name.span());
    if is_taken(&primed) {
        Name::at(&format!("{name}'{depth}"), name.span())
    } else {
        primed
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<Name> {
    let length = word.chars().count();
    let allowed = if length < 3 {
        0
    } else {
        length.div_ceil(4).min(3)
    };
    let lower = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word && length < 100)
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| {
            (
                strsim::osa_distance(&lower, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate.into())
}
