//! Holds each input to a bound on time and memory, and keeps those that fail.

use peak_alloc::PeakAlloc;
use rustix::time::{ClockId, clock_gettime};
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex};
use std::time::Duration;
use std::{env, fs};

/// Of the processor, so that a busy machine makes no finding.
const MOST_TIME: Duration = Duration::from_secs(2);
const MOST_BYTES: usize = 128 << 20;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;
static INPUT: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// With a folder in `FINDINGS`, a panic does not end the run. The folder gets the shortest input that has panicked at
/// each line, and its message.
static KEEPS_GOING: LazyLock<bool> = LazyLock::new(|| {
    let Some(folder) = env::var_os("FINDINGS").map(PathBuf::from) else { return false };
    fs::create_dir_all(&folder).unwrap();
    panic::set_hook(Box::new(move |panic| {
        let place = panic.location().unwrap();
        let file: Vec<_> = place.file().rsplit('/').take(2).collect();
        let name = format!("{}-{}", file.into_iter().rev().collect::<Vec<_>>().join("-"), place.line());
        let input = INPUT.lock().unwrap();
        if !fs::metadata(folder.join(&name)).is_ok_and(|known| known.len() <= input.len() as u64) {
            fs::write(folder.join(&name), &*input).unwrap();
            fs::write(folder.join(name + ".txt"), format!("{panic}\n")).unwrap();
        }
    }));
    true
});

fn processor_time() -> Duration {
    clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap()
}

/// Runs a target on one input.
pub fn bounded(input: &[u8], target: impl FnOnce(&[u8])) {
    bounded_by(MOST_BYTES, input, target);
}

/// The same, with another bound on memory.
pub fn bounded_by(most_bytes: usize, input: &[u8], target: impl FnOnce(&[u8])) {
    let run = || {
        let start = processor_time();
        let held = ALLOCATOR.current_usage();
        ALLOCATOR.reset_peak_usage();
        target(input);
        let time = processor_time() - start;
        let bytes = ALLOCATOR.peak_usage().saturating_sub(held);
        assert!(time < MOST_TIME, "it took {time:?}");
        assert!(bytes < most_bytes, "it took {bytes} bytes");
    };
    if *KEEPS_GOING {
        *INPUT.lock().unwrap() = input.into();
        let _ = panic::catch_unwind(AssertUnwindSafe(run));
    } else {
        run();
    }
}
