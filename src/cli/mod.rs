//! The command line.

mod args;
mod cache;
mod console;
mod dot;
mod failure;
pub(crate) mod fmt;
mod inputs;
mod lsp;
mod new;
mod new_place;
mod nodes;
mod progress;
mod render;
mod signals;

use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use failure::Failure;
use std::process::ExitCode;

/// Runs the program with this process's arguments.
pub fn main() -> ExitCode {
    main_with(std::env::args_os().collect()).into()
}

/// Runs the program and gives its exit status. The first argument is its name. It may also end the process.
pub fn main_with(arguments: Vec<std::ffi::OsString>) -> u8 {
    match run(Cli::parse_from(arguments).command) {
        Ok(()) => return 0,
        Err(Failure::Reported) => {}
        Err(Failure::Error(error)) => console::diagnostics(error.diagnostics()),
        Err(Failure::Usage(message)) => Cli::command().error(clap::error::ErrorKind::ValueValidation, message).exit(),
    }
    1
}

fn run(command: Option<Command>) -> Result<(), Failure> {
    let text = match command {
        Some(Command::Render { graphs, options }) => return render::render(&graphs, &options),
        Some(Command::Watch { graph, poll, serve, port, options }) => {
            return render::watch(&graph, poll, serve.then_some(port), &options);
        }
        Some(Command::Check { graphs, overrides, messages }) => return render::check(&graphs, &overrides, &messages),
        Some(Command::Fmt { graphs, check }) => return fmt::run(&graphs, check),
        Some(Command::Lsp { .. }) => return lsp::run(),
        Some(Command::New { file, from }) => return new::write(&file, &from),
        Some(Command::Nodes { markdown: true, .. }) => nodes::markdown(),
        Some(Command::Nodes { kind, json, .. }) => nodes::describe(kind.as_deref(), json)?,
        Some(Command::Dot { graph, overrides }) => dot::text(overrides.loader().bind(&inputs::read(&graph))?.first()),
        Some(Command::Cache { action, cache }) => cache::run(action, &cache)?,
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "landloom", &mut script);
            String::from_utf8_lossy(&script).into()
        }
        None => Cli::command().render_help().to_string(),
    };
    console::out(text.trim_end());
    Ok(())
}
