//! Between paths and `file:` URIs.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

/// A text that is no file, such as `untitled:1`, has its URI for a path.
pub fn path_of(uri: &Uri) -> PathBuf {
    let Some(rest) = uri.as_str().strip_prefix("file:") else {
        return uri.as_str().into();
    };
    let path = decoded(rest);
    if cfg!(windows) {
        to_windows(&path).into()
    } else {
        path.into()
    }
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?;
    let uri = if cfg!(windows) {
        encoded(&from_windows(path.to_str()?))
    } else {
        encoded(&format!("//{}", path.to_str()?))
    };
    uri.parse().ok()
}

/// What follows `file:`, as `/path` for this machine and `//host/path` for another.
fn decoded(rest: &str) -> String {
    let path = match rest.strip_prefix("//localhost").or(rest.strip_prefix("//")) {
        Some(local) if local.starts_with('/') => local,
        _ => rest,
    };
    percent_decode_str(path).decode_utf8_lossy().into_owned()
}

fn encoded(rest: &str) -> String {
    format!("file:{}", utf8_percent_encode(rest, ESCAPED))
}

/// From `/C:/folder` or `//host/share`.
fn to_windows(path: &str) -> String {
    let path = match path.as_bytes() {
        [b'/', _, b':', ..] => &path[1..],
        _ => path,
    };
    path.replace('/', "\\")
}

/// Gives `///C:/folder` or `//host/share`. A canonical path may begin with `\\?\`, which no editor takes.
fn from_windows(path: &str) -> String {
    let path = path.replace('\\', "/");
    if let Some(shared) = path.strip_prefix("//?/UNC/") {
        format!("//{shared}")
    } else if let Some(local) = path.strip_prefix("//?/") {
        format!("///{local}")
    } else if path.starts_with("//") {
        path
    } else {
        format!("///{path}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_editors_uris_become_paths_of_windows() {
        for (rest, path) in [
            ("///c%3A/my%20work/%C3%A9.mog", r"c:\my work\é.mog"),
            ("///C:/a.mog", r"C:\a.mog"),
            ("/C:/a.mog", r"C:\a.mog"),
            ("//localhost/C:/a.mog", r"C:\a.mog"),
            ("//host/home/a.mog", r"\\host\home\a.mog"),
            ("////host/home/a.mog", r"\\host\home\a.mog"),
            ("//localhost2/home/a.mog", r"\\localhost2\home\a.mog"),
        ] {
            assert_eq!(to_windows(&decoded(rest)), path);
        }
    }

    #[test]
    fn paths_of_windows_become_uris() {
        for (path, uri) in [
            (r"C:\my work\a.mog", "file:///C%3A/my%20work/a.mog"),
            (r"\\?\C:\a.mog", "file:///C%3A/a.mog"),
            (r"\\host\home\a.mog", "file://host/home/a.mog"),
            (r"\\?\UNC\host\home\a.mog", "file://host/home/a.mog"),
        ] {
            assert_eq!(encoded(&from_windows(path)), uri);
        }
    }
}
