//! `new`: a copy of a gallery graph to start from.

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
    let place = new_place::is_data(example).then(|| new_place::graph(path, example)).transpose()?;
    let bytes = match &place {
        Some(text) => text.as_bytes(),
        None => {
            builtin::find(builtin::GALLERY, "example", example).map_err(|error| Failure::Usage(error.to_string()))?
        }
    };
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
    console::eprint(&format!("wrote {name}; next: landloom render {name}"));
    Ok(())
}
