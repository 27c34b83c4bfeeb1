//! `file:` URIs, to and from paths.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// There is none for a buffer that has never been saved.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    decode(uri, cfg!(windows)).map(PathBuf::from)
}

pub fn from_path(path: &Path) -> String {
    encode(&std::path::absolute(path).as_deref().unwrap_or(path).to_string_lossy(), cfg!(windows))
}

fn starts_with_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
}

fn decode(uri: &str, windows: bool) -> Option<String> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let rest = percent_decode_str(rest).decode_utf8_lossy();
    let path = match rest.strip_prefix("//") {
        Some(local) if local.starts_with('/') || starts_with_drive(local) => local,
        Some(local) if local.starts_with("localhost/") => &local["localhost".len()..],
        // A share on another machine keeps its two slashes.
        _ => &rest,
    };
    let on_drive = path.strip_prefix('/').filter(|path| starts_with_drive(path));
    Some(if windows { on_drive.unwrap_or(path).replace('/', "\\") } else { path.into() })
}

fn encode(path: &str, windows: bool) -> String {
    let path = match path.strip_prefix(r"\\?\") {
        _ if !windows => path.into(),
        Some(verbatim) => verbatim.strip_prefix(r"UNC\").map_or(verbatim.into(), |share| format!("//{share}")),
        None => path.to_string(),
    };
    let path = if windows { path.replace('\\', "/") } else { path };
    let start = match path.strip_prefix('/') {
        Some(share) if windows && share.starts_with('/') => "file:",
        Some(_) => "file://",
        None => "file:///",
    };
    format!("{start}{}", utf8_percent_encode(&path, ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_editors_spelling_gives_the_path() {
        for (uri, windows, path) in [
            ("file:///my%20maps/cr%C3%AAte%20%231.ron", false, "/my maps/crête #1.ron"),
            ("file:///my maps/[a].ron", false, "/my maps/[a].ron"),
            ("file://localhost/a.ron", false, "/a.ron"),
            ("FILE:/a.ron", false, "/a.ron"),
            ("file:///c%3A/My%20Maps/a.ron", true, r"c:\My Maps\a.ron"),
            ("file:///C:/a.ron", true, r"C:\a.ron"),
            ("file://C:/a.ron", true, r"C:\a.ron"),
            ("file://server/share/a.ron", true, r"\\server\share\a.ron"),
        ] {
            assert_eq!(decode(uri, windows).as_deref(), Some(path));
            assert_eq!(decode(&encode(path, windows), windows).as_deref(), Some(path));
        }
        assert_eq!(decode("untitled:Untitled-1", false), None);
    }

    #[test]
    fn paths_are_spelled_as_the_standard_says() {
        assert_eq!(encode("/a b/100%#.ron", false), "file:///a%20b/100%25%23.ron");
        assert_eq!(encode(r"\\?\C:\a b\c.ron", true), "file:///C:/a%20b/c.ron");
        assert_eq!(encode(r"\\?\UNC\server\share\c.ron", true), "file://server/share/c.ron");
    }
}
