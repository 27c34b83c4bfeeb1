//! Text as people save and type it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and failing those Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| {
        // Our formats start with ASCII, so unmarked UTF-16 shows by where its zero bytes fall.
        let encoding = match bytes {
            [1..=127, 0, ..] => UTF_16LE,
            [0, 1..=127, ..] => UTF_16BE,
            _ if str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
        (encoding, 0)
    });
    encoding.decode_without_bom_handling(&bytes[mark..]).0
}

fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|c| !matches!(c, '_' | '-')).flat_map(char::to_lowercase)
}

/// Whether two names are the same but for case, `_` and `-`.
pub fn same_name(a: &str, b: &str) -> bool {
    folded(a).eq(folded(b))
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let short = |name: &str| folded(name).take(64).collect::<String>();
    let name = short(name);
    let length = name.chars().count();
    let scored = candidates.into_iter().filter_map(|candidate| {
        let known = short(candidate);
        let distance = strsim::osa_distance(&name, &known);
        let part = length.min(known.len()) >= 4 && (known.contains(&name) || name.contains(&known));
        (part || (distance <= length.div_ceil(3) && distance < length)).then_some((distance, candidate))
    });
    scored.min().map(|(_, candidate)| candidate)
}

/// A hint for an unknown name: the nearest match, or else the whole list.
pub fn suggest(name: &str, candidates: &[&str]) -> String {
    match nearest(name, candidates.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if candidates.is_empty() => "there are none to choose from".into(),
        None => format!("choose from `{}`", candidates.join("`, `")),
    }
}

/// A count of bytes, to three figures.
pub fn bytes(count: u64) -> String {
    let units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let power = count.max(1).ilog2() as usize / 10;
    let value = count as f64 / (1u64 << (10 * power)) as f64;
    let places = if value.fract() == 0.0 || value >= 100.0 { 0 } else { 1 + usize::from(value < 10.0) };
    format!("{value:.places$} {}", units[power])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "// crête\n";
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
        let marked = format!("\u{feff}{text}");
        for bytes in [
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            b"// cr\xeate\n".to_vec(),
        ] {
            assert_eq!(decode(&bytes), text);
        }
    }

    #[test]
    fn slips_find_their_match_and_strangers_none() {
        let kinds = ["PerlinNd", "Worley", "Smooth"];
        assert_eq!(nearest("perlin", kinds), Some("PerlinNd"));
        assert_eq!(nearest("Wolrey", kinds), Some("Worley"));
        assert_eq!(nearest("Banana", kinds), None);
    }
}
