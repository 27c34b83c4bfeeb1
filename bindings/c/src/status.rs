//! Status codes, messages, and the guard that keeps panics out of C.

use landloom::Diagnostic;
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call ended. `landloom_message` says more. Later releases may add ways to fail.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LandloomStatus {
    Ok = 0,
    /// A mistake in the graph or the request, a file that cannot be read or written, or too little memory.
    Failed = 1,
    /// A pointer is null or misaligned, or a count is impossible.
    BadArgument = 2,
    /// A string is not UTF-8.
    BadUtf8 = 3,
    /// The buffer is too small, and is left untouched.
    ShortBuffer = 4,
    /// `landloom_engine_cancel` stopped the call.
    Cancelled = 5,
    /// A bug in Landloom. The handles can still be used and freed.
    InternalError = 6,
}

#[derive(Debug)]
pub struct Failure {
    pub status: LandloomStatus,
    pub message: String,
}

impl Failure {
    pub fn new(status: LandloomStatus, message: String) -> Self {
        Self { status, message: format!("error: {message}") }
    }
}

impl From<landloom::Error> for Failure {
    fn from(error: landloom::Error) -> Self {
        Self { status: LandloomStatus::Failed, message: error.to_string() }
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// Runs the body of a function, and keeps its error or its warnings as this thread's message.
pub fn guard(body: impl FnOnce() -> Result<Vec<Diagnostic>, Failure>) -> LandloomStatus {
    let result = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Failure::new(LandloomStatus::InternalError, format!("internal error: {}", cause.unwrap_or("a panic"))))
    });
    let (status, message) = match result {
        Ok(warnings) => (LandloomStatus::Ok, warnings.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n\n")),
        Err(Failure { status, message }) => (status, message),
    };
    let message = CString::new(message.replace('\0', "\u{fffd}")).unwrap_or_default();
    // A thread that is ending may have lost its storage already.
    let _ = MESSAGE.try_with(|kept| kept.replace(message));
    status
}

/// The error of this thread's last call that returned a status, or its warnings if it succeeded. Often empty, never
/// null, and valid until this thread's next such call.
#[unsafe(no_mangle)]
pub extern "C" fn landloom_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_a_message_that_the_next_call_clears() {
        assert_eq!(guard(|| panic!("index {} is \0 out", 3 + 4)), LandloomStatus::InternalError);
        assert_eq!(MESSAGE.take().to_str(), Ok("error: internal error: index 7 is \u{fffd} out"));
        guard(|| panic!("again"));
        assert_eq!(guard(|| Ok(Vec::new())), LandloomStatus::Ok);
        assert!(MESSAGE.take().is_empty());
    }
}
