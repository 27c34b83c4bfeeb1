//! Plain colours.

/// A plain colour: sRGB from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rgb(pub [f32; 3]);

impl Rgb {
    /// From `0xrrggbb`.
    pub const fn hex(code: u32) -> Self {
        let [_, red, green, blue] = code.to_be_bytes();
        Self([red as f32 / 255.0, green as f32 / 255.0, blue as f32 / 255.0])
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let digits = text.trim().strip_prefix('#').filter(|digits| digits.bytes().all(|b| b.is_ascii_hexdigit()))?;
        let code = u32::from_str_radix(digits, 16).ok()?;
        match digits.len() {
            3 => Some(Self::hex(((code & 0xf00) << 8 | (code & 0xf0) << 4 | code & 0xf) * 0x11)),
            6 => Some(Self::hex(code)),
            _ => None,
        }
    }
}
