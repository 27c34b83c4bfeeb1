//! Ending cleanly when asked to: by Ctrl-C, by a scheduler or `kill`, or by a terminal that closes.
//!
//! Should a handler fail to start, a signal still leaves earlier outputs whole, and at worst a hidden temporary file.

use super::console;

/// Must come before any other thread starts, since threads inherit the signals that are blocked.
#[cfg(unix)]
pub fn quit_on_termination() {
    use nix::sys::signal::{SigSet, Signal};

    let hangup = (!ignores_hangup()).then_some(Signal::SIGHUP);
    let signals: SigSet = [Signal::SIGINT, Signal::SIGTERM].into_iter().chain(hangup).collect();
    let wait = move || {
        if let Ok(signal) = signals.wait() {
            // The status that a shell gives a process which this signal ended.
            console::quit(128 + signal as i32);
        }
    };
    if signals.thread_block().is_ok() && std::thread::Builder::new().name("signals".into()).spawn(wait).is_err() {
        let _ = signals.thread_unblock();
    }
}

/// Whether it may be running under `nohup`. Where the system does not tell, a terminal shows that it is not.
#[cfg(unix)]
fn ignores_hangup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Signal 1, the hangup, is the lowest bit.
    ignored.map_or_else(|| !std::io::IsTerminal::is_terminal(&std::io::stderr()), |ignored| ignored & 1 == 1)
}

/// The handler also runs on Ctrl-Break, and when the console closes.
#[cfg(windows)]
pub fn quit_on_termination() {
    let _ = ctrlc::set_handler(|| console::quit(130));
}
