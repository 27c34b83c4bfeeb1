#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let samples: [u8; 48] = std::array::from_fn(|index| (index * 85) as u8);
    landloom_fuzz::import(&[("a.raw", &samples), ("a.json", bytes)]);
});
