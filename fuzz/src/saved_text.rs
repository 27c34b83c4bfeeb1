//! One text, as different programs save it.

/// Three line ends in five encodings.
pub const STYLES: usize = 15;

/// Whether it is saved in style 0, and the other styles can be told from it by their first bytes.
pub fn is_plain(bytes: &[u8]) -> bool {
    bytes.first().is_some_and(u8::is_ascii)
        && !bytes.contains(&b'\r')
        && !bytes.contains(&0)
        && str::from_utf8(bytes).is_ok()
}

/// `plain` is UTF-8 with `\n` for line ends.
pub fn saved_as(plain: &[u8], style: usize) -> Vec<u8> {
    let text = String::from_utf8_lossy(plain).replace('\n', ["\n", "\r\n", "\r"][style % 3]);
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    match style % STYLES / 3 {
        0 => text.into_bytes(),
        1 => marked.into_bytes(),
        2 => utf16(&marked, u16::to_le_bytes),
        3 => utf16(&marked, u16::to_be_bytes),
        _ => utf16(&text, u16::to_le_bytes),
    }
}
