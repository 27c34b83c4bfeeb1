//! Printing. Messages for people go to standard error, and results to standard output.

use super::args::MessageArgs;
use super::progress;
use crate::eval::abandon_all;
use crate::{Diagnostic, Report, Status};
use std::io::{ErrorKind, Write};

const RED: &str = "\x1b[1;31m";
const YELLOW: &str = "\x1b[1;33m";
const PLAIN: &str = "\x1b[0m";

/// Ends the process at once, leaving no unfinished file.
pub fn quit(status: i32) -> ! {
    abandon_all();
    progress::clear();
    std::process::exit(status)
}

/// Prints a line on standard output. If nobody is reading any more, the program ends quietly.
pub fn out(line: &str) {
    let mut out = std::io::stdout().lock();
    match writeln!(out, "{line}").and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == ErrorKind::BrokenPipe => quit(0),
        Err(error) => {
            eprint(&format!("error: cannot write to standard output: {}", crate::graph::reason(&error)));
            quit(1)
        }
    }
}

/// `anstream` drops the colours for a pipe, or under `NO_COLOR`.
fn eprint_styled(text: &str) {
    progress::hidden(|| drop(anstream::stderr().write_all(format!("{text}\n").as_bytes())));
}

/// Prints a line on standard error.
pub fn eprint(line: &str) {
    eprint_styled(&line.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}"));
}

pub fn diagnostics(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        let text = diagnostic.to_string();
        let (severity, rest) = text.split_once(':').unwrap_or(("", &text));
        eprint_styled(&format!("{}{severity}{PLAIN}:{rest}\n", if diagnostic.warning { YELLOW } else { RED }));
    }
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn abbreviate<T: AsRef<str>>(names: &[T]) -> String {
    let shown = if names.len() > 4 { 3 } else { names.len() };
    let list = names[..shown].iter().map(T::as_ref).collect::<Vec<_>>().join(", ");
    if shown < names.len() { format!("{list} and {} more", names.len() - shown) } else { list }
}

/// One line: what ran, what was cached, how long it took and what was written.
fn summary(report: &Report, with_seed: bool) -> String {
    let with = |status| {
        report.nodes.iter().filter(move |node| node.status == status && !node.name.contains('/')).map(|node| &node.name)
    };
    let ran: Vec<_> = with(Status::Computed).collect();
    let cached = with(Status::Cached).count();
    let seed = report.seed.filter(|_| with_seed).map_or(String::new(), |seed| format!(", seed {seed}"));
    let ran = if ran.is_empty() { "nothing".into() } else { abbreviate(&ran) };
    let time = if report.ms < 1000.0 { format!("{:.0} ms", report.ms) } else { format!("{:.1} s", report.ms / 1000.0) };
    let outputs: Vec<_> = report.outputs.iter().map(|path| path.to_string_lossy()).collect();
    let arrow = if outputs.is_empty() { "" } else { " -> " };
    format!("{}{seed}: ran {ran}; {cached} cached; {time}{arrow}{}", report.graph, abbreviate(&outputs))
}

/// Prints reports. A message that the last report had too, as with the same graph and another seed, is not repeated.
pub struct ReportPrinter<'a> {
    messages: &'a MessageArgs,
    with_seeds: bool,
    last: Report,
}

impl<'a> ReportPrinter<'a> {
    pub fn new(messages: &'a MessageArgs, with_seeds: bool) -> Self {
        Self { messages, with_seeds, last: Report::default() }
    }

    /// The errors, warnings and notes, and the JSON line.
    pub fn diagnostics(&mut self, report: &Report) {
        let new = |known: &[Diagnostic], found: &[Diagnostic]| {
            found.iter().filter(|found| !known.contains(found)).cloned().collect::<Vec<_>>()
        };
        if !self.messages.quiet {
            diagnostics(&new(&self.last.warnings, &report.warnings));
            report
                .notes
                .iter()
                .filter(|note| !self.last.notes.contains(note))
                .for_each(|note| eprint(&format!("note: {note}")));
        }
        diagnostics(&new(if self.with_seeds { &self.last.errors } else { &[] }, &report.errors));
        self.last = Report { nodes: Vec::new(), outputs: Vec::new(), ..report.clone() };
        if self.messages.json {
            out(&serde_json::to_string(report).unwrap_or_default());
        }
    }

    pub fn render(&mut self, report: &Report) {
        self.diagnostics(report);
        if report.ok && !self.messages.quiet {
            eprint(&summary(report, self.with_seeds));
        }
    }
}
