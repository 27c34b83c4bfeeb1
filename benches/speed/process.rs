//! Child processes: those that answer line by line, and those that are timed whole.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use crate::peak::resident_peak;
use crate::race::Result;

/// Runs a command to its end, and gives its seconds and, on Linux, its peak resident size in MiB.
pub fn time_and_peak(command: &mut Command) -> Result<(f64, Option<f64>)> {
    let (start, mut peak) = (Instant::now(), None);
    let mut child = command.spawn()?;
    loop {
        peak = resident_peak(child.id()).or(peak);
        match child.try_wait()? {
            Some(status) if status.success() => {
                return Ok((start.elapsed().as_secs_f64(), peak));
            }
            Some(_) => return Err(format!("{command:?} failed").into()),
            None => std::thread::sleep(Duration::from_millis(5)),
        }
    }
}

/// Ends the process when dropped.
pub struct Process {
    name: String,
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Process {
    pub fn start(command: &mut Command) -> Result<Self> {
        let name = command.get_program().to_string_lossy().into_owned();
        let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = started.map_err(|error| format!("cannot start `{name}`: {error}"))?;
        let answers = BufReader::new(child.stdout.take().ok_or("no standard output")?);
        Ok(Self { name, child, answers })
    }

    pub fn send(&mut self, line: &str) -> Result<()> {
        Ok(writeln!(self.child.stdin.as_mut().ok_or("no standard input")?, "{line}")?)
    }

    pub fn receive(&mut self) -> Result<String> {
        let mut line = String::new();
        if self.answers.read_line(&mut line)? == 0 {
            return Err(format!("`{}` ended without an answer", self.name).into());
        }
        Ok(line)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
