//! `*` and `?` in the names of files, which the shells of Windows leave to each program.

use std::path::{Path, PathBuf};

use glob::MatchOptions;

/// A pattern that fits no file stays, to be reported as missing.
pub fn expand(paths: &mut Vec<PathBuf>) {
    for path in std::mem::take(paths) {
        match matches(&path) {
            Some(found) if !found.is_empty() => paths.extend(found),
            _ => paths.push(path),
        }
    }
}

fn matches(path: &Path) -> Option<Vec<PathBuf>> {
    let pattern = path.to_str()?;
    if !pattern.contains(['*', '?']) || path.exists() {
        return None;
    }
    let options = MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    // On Windows a bracket is an ordinary character.
    let found = glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?;
    Some(found.flatten().collect())
}
