//! The memory that GeoJSON takes once it is parsed, worked out from its text.

use landloom_core::{Error, Result};

/// What an object, a list and any further value take.
const OBJECT_BYTES: u64 = 1000;
const LIST_BYTES: u64 = 200;
const VALUE_BYTES: u64 = 64;

/// The most that is parsed at once of a file of this length. It leaves room for one line of the most vertices.
pub fn most_memory(length: u64) -> u64 {
    (80 * length + (1 << 20)).min(3 << 29)
}

/// Refuses a text that would take more. Features are parsed one at a time, and all else is held to the end.
pub fn check(text: &str) -> Result {
    let (mut held, mut feature, mut largest) = (0, 0, 0);
    let (mut depth, mut in_features) = (0_usize, false);
    let mut bytes = text.bytes().enumerate();
    while let Some((start, byte)) = bytes.next() {
        *(if in_features && depth > 1 { &mut feature } else { &mut held }) += match byte {
            b'{' => OBJECT_BYTES,
            b'[' => LIST_BYTES,
            b',' => VALUE_BYTES,
            _ => 0,
        };
        match byte {
            b'"' => {
                in_features = if depth == 1 { text[start..].starts_with("\"features\"") } else { in_features };
                let mut is_escaped = false;
                bytes.find(|&(_, byte)| {
                    let ends = byte == b'"' && !is_escaped;
                    is_escaped = byte == b'\\' && !is_escaped;
                    ends
                });
            }
            b'{' | b'[' => depth += 1,
            b'}' | b']' => {
                depth = depth.saturating_sub(1);
                if depth <= 2 {
                    largest = largest.max(std::mem::take(&mut feature));
                }
            }
            _ => {}
        }
    }
    if held + largest.max(feature) > most_memory(text.len() as u64) {
        return Err(Error::new("one of its features has too many parts")
            .hint("save it as a FeatureCollection, with a feature for each part"));
    }
    Ok(())
}
