#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| landloom_fuzz::import(&[("a.asc", bytes)]));
