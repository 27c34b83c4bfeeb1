//! The entry format is private, so its source is compiled here, with stand-ins for the types that it names.
#![no_main]

#[path = "../../src/eval/cache/entry.rs"]
mod entry;

use graph::Key;
use std::sync::Arc;
use value::{Solved, TaskResult};

mod graph {
    pub struct Key(pub u128);
}

mod value {
    use landloom_core::Buffer;
    use landloom_core::kernel::{Remark, Solution};
    use std::sync::Arc;

    #[allow(dead_code, reason = "the last four never go to disk")]
    pub enum TaskResult {
        Pixels(Arc<Buffer>),
        Solved(Solved),
        Strips(()),
        Points(()),
        Blocks(()),
        Block(()),
    }

    pub struct Solved {
        pub remarks: Vec<Remark>,
        pub solution: Box<dyn Solution>,
    }
}

libfuzzer_sys::fuzz_target!(|payload: &[u8]| {
    // Framed as a sound entry, or the checksum would turn every input away.
    let mut bytes = Vec::new();
    entry::write(&mut bytes, Key(7), &TaskResult::Solved(Solved { remarks: Vec::new(), solution: Box::new(()) }))
        .unwrap();
    bytes.truncate(24);
    bytes.extend(payload);
    bytes.extend(xxhash_rust::xxh3::xxh3_128(&bytes).to_le_bytes());

    let length = bytes.len() as u64;
    entry::read(&bytes[..], length, Key(7), entry::read_solution);
    if let Some(buffer) = entry::read(&bytes[..], length, Key(7), entry::read_pixels) {
        let mut written = Vec::new();
        entry::write(&mut written, Key(7), &TaskResult::Pixels(Arc::new(buffer))).unwrap();
        assert_eq!(written, bytes);
    }
    assert!(entry::read(payload, payload.len() as u64, Key(7), entry::read_pixels).is_none());
});
