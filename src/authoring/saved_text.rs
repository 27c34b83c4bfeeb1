//! Puts new text into the encoding that a file was saved in.

use encoding_rs::WINDOWS_1252;

/// The bytes of `new`, in the encoding and with the byte-order mark that turn `old` into `saved`.
///
/// There are none if `saved` holds bytes that decoding lost.
pub fn encode_like(saved: &[u8], old: &str, new: &str) -> Option<Vec<u8>> {
    let encoders: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| WINDOWS_1252.encode(text).0.into(),
    ];
    let mut forms = encoders.into_iter().flat_map(|encode| ["", "\u{feff}"].map(|mark| (encode, mark)));
    let (encode, mark) = forms.find(|(encode, mark)| encode(&format!("{mark}{old}")) == saved)?;
    Some(encode(&format!("{mark}{new}")))
}
