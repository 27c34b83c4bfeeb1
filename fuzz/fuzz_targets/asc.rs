#![no_main]

use landloom_fuzz::{bounded, import};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bounded(bytes, |bytes| import(&[("a.asc", bytes)])));
