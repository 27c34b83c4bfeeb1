//! The `.json` file that gives the shape of a raw file, in the form that Unreal reads.

use landloom_core::{Error, Result, text};
use serde::Deserialize;

/// What a sidecar, or the graph, says about a raw file.
#[derive(Debug, Default, Deserialize)]
pub(super) struct RawDescription {
    pub width: Option<u64>,
    pub height: Option<u64>,
    /// Bits per pixel, as Unreal spells it.
    pub bpp: Option<u64>,
    /// The same, as some other tools spell it.
    pub bbp: Option<u64>,
    pub byte_order: Option<String>,
}

impl RawDescription {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        serde_json::from_str(&text::decode(bytes)).map_err(|error| {
            Error::new(format!("its .json sidecar is not valid: {error}"))
                .hint(r#"write it as {"width": 1009, "height": 505, "bpp": 16}"#)
        })
    }
}

pub(super) fn sidecar_text([width, height]: [usize; 2], bits: u64) -> String {
    format!("{{\"width\": {width}, \"height\": {height}, \"bpp\": {bits}, \"bbp\": {bits}}}\n")
}

/// What an `old` sidecar must become, now that a little-endian raw file of this extension and size has been
/// written beside it. Gives nothing if it is right as it is, or is some other JSON file. Its other keys are kept.
pub fn refreshed_sidecar(old: &[u8], extension: &str, [width, height]: [usize; 2]) -> Option<String> {
    let bits = match extension {
        "r16" | "raw" => 16,
        "r32" => 32,
        _ => return None,
    };
    let old: serde_json::Map<_, _> = serde_json::from_str(&text::decode(old)).ok()?;
    if !(old.get("width")?.is_u64() && old.get("height")?.is_u64()) {
        return None;
    }
    let mut new = old.clone();
    new.extend([("width", width), ("height", height), ("bpp", bits)].map(|(key, value)| (key.into(), value.into())));
    new.entry("bbp").and_modify(|value| *value = bits.into());
    new.entry("byte_order").and_modify(|value| *value = "little".into());
    (new != old).then(|| format!("{}\n", serde_json::Value::Object(new)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_stale_sidecar_is_refreshed() {
        let old = sidecar_text([9, 5], 16);
        assert_eq!(refreshed_sidecar(old.as_bytes(), "r16", [9, 5]), None);
        assert_eq!(refreshed_sidecar(old.as_bytes(), "png", [7, 7]), None);
        assert_eq!(refreshed_sidecar(br#"{"name": "island"}"#, "r16", [7, 7]), None);

        let old = br#"{"width": 9, "height": 5, "bbp": 16, "byte_order": "big", "name": "island"}"#;
        let new: serde_json::Value = serde_json::from_str(&refreshed_sidecar(old, "r32", [7, 7]).unwrap()).unwrap();
        let expected = serde_json::json!({
            "width": 7, "height": 7, "bpp": 32, "bbp": 32, "byte_order": "little", "name": "island",
        });
        assert_eq!(new, expected);
    }
}
