//! `{graph}`, `{seed}`, `{frame}` and `{param}` in paths, and the rule that keeps outputs in their folder.

use super::limits;
use super::names::{Binding, Names, text_too_long};
use landloom_core::{Error as CoreError, Result, text};

/// Fills in placeholders. `{frame:04}` pads with zeros, and `{{` and `}}` are plain braces.
pub fn fill(template: &str, names: &Names) -> Result<String> {
    let mut filled = String::new();
    let mut rest = template;
    while let Some(at) = rest.find(['{', '}']) {
        filled += &rest[..at];
        rest = &rest[at..];
        if rest.starts_with("{{") || rest.starts_with("}}") {
            filled += &rest[..1];
            rest = &rest[2..];
            continue;
        }
        let unmatched = || {
            CoreError::new("unmatched brace in text").hint("write a placeholder as `{seed}`, and a plain brace twice")
        };
        let (placeholder, after) =
            rest.strip_prefix('{').and_then(|rest| rest.split_once('}')).ok_or_else(unmatched)?;
        let (name, width) = placeholder.split_once(':').unwrap_or((placeholder, "0"));
        let width = width.parse::<u8>().map_err(|_| {
            CoreError::new(format!("`{width}` is not a width")).hint("write `{frame:04}` for four digits")
        })?;
        filled += &format!("{:0>width$}", value(name, names)?, width = width.into());
        rest = after;
        if filled.len() > limits::TEXT_BYTES {
            return Err(text_too_long());
        }
    }
    Ok(filled + rest)
}

fn value(name: &str, names: &Names) -> Result<String> {
    match (names.param(name), name, names.map) {
        (Some(Binding::Number(number)), ..) => Ok(number.to_string()),
        (Some(Binding::Text(text)), ..) => Ok(text.clone()),
        (None, "graph", _) => Ok(names.graph.into()),
        (None, "seed", Some(map)) => Ok(map.seed.to_string()),
        (None, "frame", Some(_)) => {
            names.animated.set(true);
            Ok(names.frame.to_string())
        }
        _ => {
            let params = names.document.params.iter().map(|param| param.name.as_str()).take(100);
            let known: Vec<_> =
                ["graph", "seed", "frame"].into_iter().chain(params).filter(|known| *known != name).collect();
            Err(CoreError::new(format!("unknown placeholder `{{{name}}}`")).hint(text::suggest(name, &known)))
        }
    }
}

/// An output's path in its plainest form, with `/` between folders, if it stays within the output folder.
pub fn confine(path: &str) -> Result<String> {
    let outside = || {
        let hint = "a graph writes only under `--out`: use a relative path that does not climb out with `..`";
        CoreError::new(format!("`{path}` is outside the output folder")).hint(hint)
    };
    let drive = matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    if drive || path.starts_with(['/', '\\']) {
        return Err(outside());
    }
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop().ok_or_else(outside)?),
            // On Windows a colon names a drive or a hidden stream.
            _ if part.contains(|c: char| c.is_control() || (cfg!(windows) && c == ':')) => {
                let hint = "in a string a backslash starts an escape: write folders with `/`";
                return Err(
                    CoreError::new(format!("the path {path:?} holds a character that a file name cannot")).hint(hint)
                );
            }
            _ => parts.push(part),
        }
    }
    if parts.is_empty() || path.ends_with(['/', '\\']) || path.len() > limits::TEXT_BYTES {
        return Err(
            CoreError::new("the path names no file, or is too long").hint("give a file name such as \"height.png\"")
        );
    }
    Ok(parts.join("/"))
}
