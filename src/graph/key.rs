//! Content keys: what a result is known by, whatever its node is called.

use super::input::FileStamp;
use std::fmt::{self, Debug, Write};
use std::sync::LazyLock;

/// A 128-bit hash of everything that a result depends on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(pub u128);

/// The running program, which stands in for the source of a library user's own kinds.
static PROGRAM: LazyLock<Option<FileStamp>> =
    LazyLock::new(|| std::env::current_exe().and_then(std::fs::metadata).ok().map(|metadata| FileStamp::of(&metadata)));

impl Key {
    /// Hashes a value's `Debug` form, in which floats keep every bit and strings cannot run together.
    pub fn of(value: &dyn Debug) -> Self {
        let mut text = String::with_capacity(256);
        let _ = write!(text, "{value:?}");
        Self(xxhash_rust::xxh3::xxh3_128(text.as_bytes()))
    }

    /// The identity of the code behind a kind.
    pub fn build(custom: bool) -> impl Debug {
        (env!("CARGO_PKG_VERSION"), landloom_nodes::BUILD, custom.then(|| *PROGRAM))
    }
}

impl Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
