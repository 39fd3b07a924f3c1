//! Bytes to text, for files as editors save them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecodable {
    Binary,
    /// A file of another program, such as a PDF.
    Document(&'static str),
    /// It claims this encoding, and breaks its rules in this line.
    Damaged {
        encoding: &'static str,
        line: usize,
    },
}

const DOCUMENTS: [(&[u8], &str); 4] = [
    (b"%PDF-", "a PDF"),
    (b"{\\rtf", "rich text (RTF)"),
    (b"PK\x03\x04", "a zip archive or an office document"),
    (b"\xff\xfe\0\0", "UTF-32"),
];

/// UTF-8; UTF-16 in either order, with or without a mark; failing those, Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    if let Some((_, kind)) = DOCUMENTS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Undecodable::Document(kind));
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    #[cfg(not(all(feature = "web", target_family = "wasm")))]
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    #[cfg(all(feature = "web", target_family = "wasm"))]
    let (text, damaged) = crate::support::decode_in_browser(encoding.name(), &bytes[mark..]);
    let is_binary = |c: char| c.is_control() && !c.is_whitespace() && c != '\u{1b}';
    // More than one character in twenty.
    let too_many_controls =
        || text.chars().filter(|c| is_binary(*c)).count() * 20 > text.len().max(40);
    if text.contains('\0') || (damaged || encoding != UTF_8) && too_many_controls() {
        return Err(Undecodable::Binary);
    }
    if damaged {
        let line = lines(&text)
            .position(|line| line.contains(char::REPLACEMENT_CHARACTER))
            .unwrap_or(0)
            + 1;
        return Err(Undecodable::Damaged {
            encoding: encoding.name(),
            line,
        });
    }
    Ok(text.into_owned())
}

/// The encoding of text that has no byte order mark.
pub fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros = |parity| {
        bytes
            .iter()
            .skip(parity)
            .step_by(2)
            .take(512)
            .filter(|byte| **byte == 0)
            .count()
    };
    let pairs = (bytes.len() / 2).min(512);
    let even = zeros(0);
    let odd = zeros(1);
    // In UTF-16, each ASCII character has a zero for one of its two bytes.
    if odd * 3 > pairs && even * 8 < odd {
        UTF_16LE
    } else if even * 3 > pairs && odd * 8 < even {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() || is_partly_utf8(bytes) {
        // Some of it is UTF-8, so reading it as a code page would garble that part silently.
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// In Windows-1252, `ß“` and the like are valid UTF-8 by chance. They are rare, and stand for unlikely characters.
fn is_partly_utf8(bytes: &[u8]) -> bool {
    let valid = || {
        bytes
            .utf8_chunks()
            .flat_map(|chunk| chunk.valid().chars())
            .filter(|c| !c.is_ascii())
    };
    // Latin-1, Greek, punctuation and mathematical symbols, and mathematical letters.
    let is_likely = |c| matches!(c, '\u{a0}'..='ÿ' | 'Α'..='ω' | '\u{2000}'..='\u{2fff}' | '\u{1d400}'..='\u{1d7ff}');
    valid().any(is_likely)
        || valid().count() > bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum()
}

/// Lines ended by LF, CRLF or CR.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|line| line.split('\r'))
}
