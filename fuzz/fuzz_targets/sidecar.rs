#![no_main]

use landloom_fuzz::{bounded, import};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let samples: [u8; 48] = std::array::from_fn(|index| (index * 85) as u8);
    bounded(bytes, |bytes| import(&[("a.raw", &samples), ("a.json", bytes)]));
});
