//! The library's version.

use std::ffi::c_char;

/// The release of the library that is loaded, such as `0.1.0`. It is never null, and stays valid.
#[unsafe(no_mangle)]
pub extern "C" fn landloom_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
