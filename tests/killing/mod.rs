//! Ends the program while it writes a file, with no chance to tidy up.

use landloom_core::random::Stream;
use rustix::process::{Pid, Resource, Rlimit, Signal, prlimit};
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Child;
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
pub enum Moment {
    /// When a file reaches this length, which is sure to be within the write.
    AtByte(u64),
    /// This long after a file is opened for writing, which may also be while files are synced or renamed.
    AfterOpening(Duration),
}

impl Moment {
    /// Of both kinds in turn, for a file of this length.
    pub fn random(count: usize, length: usize, random: &mut Stream) -> Vec<Self> {
        let moment = |round: usize| match round % 2 {
            0 => Self::AtByte(random.below(length) as u64),
            _ => Self::AfterOpening(Duration::from_secs_f64(10f64.powf(random.between(-5.0, -1.5)))),
        };
        (0..count).map(moment).collect()
    }

    /// `start` makes the idle process write into `folder`. The kill comes too late if it then exits or `is_done`.
    pub fn kill(self, process: &mut Child, folder: &Path, start: impl FnOnce(&mut Child), is_done: impl Fn() -> bool) {
        match self {
            Self::AtByte(length) => {
                for (resource, most) in [(Resource::Core, 0), (Resource::Fsize, length)] {
                    let limit = Rlimit { current: Some(most), maximum: Some(most) };
                    prlimit(Some(Pid::from_child(process)), resource, limit).unwrap();
                }
                start(process);
                while process.try_wait().unwrap().is_none() && !is_done() {
                    std::thread::sleep(Duration::from_millis(1));
                }
                let status = process.kill().and_then(|()| process.wait()).unwrap();
                // Where the tests inherit that signal as ignored, as under Python, the write fails instead.
                assert!(status.signal() == Some(Signal::XFSZ.as_raw()) || is_ignored(Signal::XFSZ), "{status}");
            }
            Self::AfterOpening(delay) => {
                start(process);
                while !is_writing(process, folder) && process.try_wait().unwrap().is_none() && !is_done() {}
                let opened = Instant::now();
                while opened.elapsed() < delay {}
                process.kill().and_then(|()| process.wait()).unwrap();
            }
        }
    }
}

fn is_ignored(signal: Signal) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:")).unwrap();
    u64::from_str_radix(mask.trim(), 16).unwrap() >> (signal.as_raw() - 1) & 1 == 1
}

fn is_writing(process: &Child, folder: &Path) -> bool {
    let mut descriptors = fs::read_dir(format!("/proc/{}/fd", process.id())).into_iter().flatten().flatten();
    // The link has the permissions that its file was opened with.
    descriptors.any(|link| {
        link.metadata().is_ok_and(|link| !link.permissions().readonly())
            && fs::read_link(link.path()).is_ok_and(|file| file.starts_with(folder))
    })
}
