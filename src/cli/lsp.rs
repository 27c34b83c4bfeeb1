//! `lsp`: the language server, on standard input and output.

use super::console;
use super::failure::Failure;
use crate::lsp::{serve, stdio};
use std::io::IsTerminal;
use std::path::PathBuf;

pub fn run() -> Result<(), Failure> {
    if std::io::stdin().is_terminal() {
        console::eprint("waiting for an editor, which is what should start this command; Ctrl-C stops");
    }
    let cache = std::env::var_os("LANDLOOM_CACHE_DIR").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let cache = cache.or_else(super::args::usual_cache_folder).and_then(|folder| std::path::absolute(folder).ok());
    let (connection, writer) = stdio();
    let shut_down = serve(connection, cache.map(|folder| folder.join("parts")));
    let _ = writer.join();
    // The protocol asks for status 1 unless the editor said `shutdown`.
    if shut_down? { Ok(()) } else { Err(Failure::Reported) }
}
