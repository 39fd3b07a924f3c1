//! The `key: value` lines of a block in a lab's file.

use super::{Format, LabError, Score};

struct Pair {
    key: String,
    value: String,
    line: usize,
}

/// The pairs that have not been taken yet. An indented line continues the value above it.
pub(super) struct Header {
    pairs: Vec<Pair>,
    line: usize,
    /// Lines that format 1 accepts, but that probably do not mean what the author intended.
    slips: Vec<LabError>,
}

/// The keys that format 1 lacks.
const NEWER_KEYS: [&str; 5] = ["compare", "assume", "tests", "using", "feedback"];

impl Header {
    /// `first_line` is the number of the text's first line in the file.
    pub fn read(text: &str, first_line: usize) -> Result<Header, LabError> {
        let mut pairs: Vec<Pair> = Vec::new();
        for (text, line) in text.lines().zip(first_line..) {
            let is_indented = text.starts_with(char::is_whitespace);
            match (pairs.last_mut(), text.split_once(':')) {
                _ if text.trim().is_empty() => {}
                (Some(last), _) if is_indented => last.value.extend(["\n", text]),
                (_, Some((key, value))) if !is_indented => pairs.push(Pair {
                    key: key.trim().into(),
                    value: value.trim().into(),
                    line,
                }),
                _ => {
                    let message = "this line is not of the form `key: value`";
                    return Err(LabError::at(line, message));
                }
            }
        }
        Ok(Header {
            pairs,
            line: first_line,
            slips: Vec::new(),
        })
    }

    pub fn error<T>(&self, message: impl Into<String>) -> Result<T, LabError> {
        Err(LabError::at(self.line, message))
    }

    fn take_pair(&mut self, key: &str) -> Option<Pair> {
        let position = self.pairs.iter().position(|pair| pair.key == key)?;
        Some(self.pairs.remove(position))
    }

    pub fn take(&mut self, key: &str) -> Option<String> {
        self.take_pair(key).map(|pair| pair.value)
    }

    pub fn all(&mut self, key: &str) -> Vec<String> {
        std::iter::from_fn(|| self.take(key)).collect()
    }

    pub fn required(&mut self, key: &str) -> Result<String, LabError> {
        match self.take(key) {
            Some(value) if !value.is_empty() => Ok(value),
            _ => self.error(format!("this block needs a line `{key}: ...`")),
        }
    }

    /// Names that commas or spaces separate.
    pub fn names(&mut self, key: &str) -> Vec<String> {
        let text = self.take(key).unwrap_or_default();
        let names = text.split(|c: char| c == ',' || c.is_whitespace());
        names
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
            .collect()
    }

    /// One of `words`, if the key is there.
    pub fn choice(
        &mut self,
        key: &str,
        words: &[&'static str],
    ) -> Result<Option<&'static str>, LabError> {
        let Some(Pair { value, line, .. }) = self.take_pair(key) else {
            return Ok(None);
        };
        match words.iter().find(|word| **word == value) {
            Some(word) => Ok(Some(word)),
            None => Err(LabError::at(
                line,
                format!("`{key}` is one of {}", words.join(", ")),
            )),
        }
    }

    /// A whole number from 1, whose thousands may be separated.
    pub fn number(&mut self, key: &str, default: usize, most: usize) -> Result<usize, LabError> {
        let Some(Pair { value, line, .. }) = self.take_pair(key) else {
            return Ok(default);
        };
        let number = match value.replace([',', '_'], "").parse() {
            Ok(number) if (1..=most).contains(&number) => number,
            _ => {
                let message = format!("`{key}` is a whole number from 1 to {most}");
                return Err(LabError::at(line, message));
            }
        };
        if value.split(',').skip(1).any(|group| group.len() != 3) {
            let message = format!(
                "`{key}: {value}` is read as {number}; a comma separates thousands, and half points \
                 are written as `1.5`, in format 2"
            );
            self.slips.push(LabError::at(line, message));
        }
        Ok(number)
    }

    /// A number of points, up to 1000.
    pub fn score(&mut self, key: &str) -> Result<Option<Score>, LabError> {
        let Some(Pair { value, line, .. }) = self.take_pair(key) else {
            return Ok(None);
        };
        match Score::parse(&value) {
            Some(score) if score <= Score::whole(1000) => Ok(Some(score)),
            _ => Err(LabError::at(
                line,
                format!(
                    "`{key}: {value}` is no number of points; write one such as `2` or `1.5`, up to 1000"
                ),
            )),
        }
    }

    /// Refuses the keys that the format lacks.
    pub fn require_format(&self, format: Format) -> Result<(), LabError> {
        let is_newer = |pair: &&Pair| NEWER_KEYS.contains(&pair.key.as_str());
        match self.pairs.iter().find(is_newer) {
            Some(Pair { key, line, .. }) if format == Format::First => {
                Err(LabError::at(*line, format!("`{key}` needs `format: 2`")))
            }
            _ => Ok(()),
        }
    }

    /// Refuses what is left, and gives the slips.
    pub fn finish(self) -> Result<Vec<LabError>, LabError> {
        match self.pairs.first() {
            None => Ok(self.slips),
            Some(Pair { key, line, .. }) => Err(LabError::at(
                *line,
                format!("`{key}` is given twice, or has no meaning in this block"),
            )),
        }
    }
}
