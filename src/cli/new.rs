//! `new`: a copy of a gallery graph or of a built-in part, to start from.

use super::failure::Failure;
use super::{console, new_place};
use crate::graph::{builtin, reason};
use landloom_core::Error as CoreError;
use std::io::{ErrorKind, Write};
use std::{fs, path::Path};

/// The gallery's names, each with the first line of its opening comment.
pub fn examples() -> String {
    let line = |(name, bytes): &(&str, &[u8])| {
        let text = String::from_utf8_lossy(bytes);
        format!("\n  {name:<14}{}", text.lines().next().unwrap_or_default().trim_start_matches('/').trim())
    };
    builtin::GALLERY.iter().map(line).fold("Examples:".into(), |text, line| text + &line)
}

pub fn write(path: &Path, example: &str) -> Result<(), Failure> {
    let part = example.strip_prefix(builtin::PREFIX);
    let is_data = part.is_none() && new_place::is_data(example);
    let place = is_data.then(|| new_place::graph(path, example)).transpose()?;
    let bytes = match (&place, part) {
        (Some(text), _) => Ok(text.as_bytes()),
        (_, Some(name)) => builtin::find(builtin::PARTS, "built-in part", name),
        _ => builtin::find(builtin::GALLERY, "example", example),
    };
    let bytes = bytes.map_err(|error| Failure::Usage(error.to_string()))?;
    let create = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::File::create_new(path)?.write_all(bytes).inspect_err(|_| drop(fs::remove_file(path)))
    };
    let name = path.display();
    create().map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            CoreError::new(format!("`{name}` already exists")).hint("`new` never overwrites; choose another name")
        }
        _ => CoreError::new(format!("cannot write `{name}`: {}", reason(&error))),
    })?;
    let next = if part.is_some() {
        format!("put its path in place of \"{example}\"")
    } else {
        format!("landloom render {name}")
    };
    console::eprint(&format!("wrote {name}; next: {next}"));
    Ok(())
}
