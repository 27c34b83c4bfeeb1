//! `fmt`: lays graph files out as the gallery is.

use super::console::{self, count};
use super::failure::Failure;
use super::inputs;
use crate::Error;
use crate::authoring::format::format_graph;
use crate::authoring::saved_file::rewrite;
use crate::authoring::saved_text::encode_like;
use crate::graph::{read_bytes, reason};
use landloom_core::{Error as CoreError, text};
use std::io::Write;
use std::path::{Path, PathBuf};

/// A file's bytes once it is formatted.
pub fn formatted(name: &str, saved: &[u8]) -> Result<Vec<u8>, Error> {
    let old = text::decode(saved);
    encode_like(saved, &old, &format_graph(name, &old)?).ok_or_else(|| {
        let error = CoreError::new(format!("`{name}` holds bytes that are not text, and formatting would lose them"));
        error.hint("save it as UTF-8 in your editor").into()
    })
}

/// Whether the file was formatted already. Standard input goes to standard output.
fn format_file(path: &Path, check: bool) -> Result<bool, Error> {
    let name = if path == "-" { "stdin".into() } else { path.to_string_lossy() };
    let saved = if path == "-" {
        read_bytes(&name, Ok(std::io::stdin()))?
    } else {
        read_bytes(&name, std::fs::File::open(path))?
    };
    let new = formatted(&name, &saved)?;
    let was_formatted = new == saved;
    if check && !was_formatted {
        console::eprint(&format!("{name}: not formatted"));
    } else if path == "-" && !check {
        let mut out = std::io::stdout();
        let failed = |error| CoreError::new(format!("cannot write to standard output: {}", reason(&error)));
        out.write_all(&new).and_then(|()| out.flush()).map_err(failed)?;
    } else if !was_formatted {
        let changed =
            || CoreError::new(format!("`{name}` changed while it was being formatted")).hint("run `fmt` again");
        rewrite(path, &saved, &new, || changed().into())?;
        console::eprint(&format!("formatted {name}"));
    }
    Ok(was_formatted)
}

pub fn run(graphs: &[PathBuf], check: bool) -> Result<(), Failure> {
    let mut unformatted = 0;
    let mut failed = false;
    let mut report = |error: Error| {
        console::diagnostics(error.diagnostics());
        failed = true;
    };
    for named in graphs {
        let paths = if named.is_dir() { inputs::files_in(named) } else { Ok(vec![named.clone()]) };
        for path in paths.map_err(|error| report(error.into())).unwrap_or_default() {
            unformatted += usize::from(format_file(&path, check).map_err(&mut report) == Ok(false));
        }
    }
    if check && unformatted > 0 {
        console::eprint(&format!("{} to format; run `landloom fmt` without `--check`", count(unformatted, "file")));
    }
    if failed || (check && unformatted > 0) { Err(Failure::Reported) } else { Ok(()) }
}
