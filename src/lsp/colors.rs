//! Swatches beside colours, and the text for a colour that is picked.

use super::query::FileQuery;
use crate::authoring::parsed_file::GraphSection;
use crate::authoring::roles::{ItemPlace, ValueRole, alternatives};
use crate::authoring::tokens::TextRange;
use crate::authoring::tree::SyntaxValue;
use landloom_core::declare::Type;
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
pub struct PickedColor {
    red: f64,
    green: f64,
    blue: f64,
}

/// `#rgb` or `#rrggbb`.
pub fn hex_color(text: &str) -> Option<[f64; 3]> {
    let digits = text.trim().strip_prefix('#').filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    let width = [3, 6].contains(&digits.len()).then_some(digits.len() / 3)?;
    let channel = |index| u8::from_str_radix(&digits[index * width..][..width], 16).map_or(0.0, f64::from);
    Some([0, 1, 2].map(|index| channel(index) / if width == 1 { 15.0 } else { 255.0 }))
}

fn triple(text: &str, value: &SyntaxValue) -> Option<[f64; 3]> {
    let channels = value.brackets().filter(|brackets| brackets.is_closed)?.items.iter();
    let channels = channels.map(|item| text[item.range].parse().ok().filter(|channel| (0.0..=1.0).contains(channel)));
    channels.collect::<Option<Vec<f64>>>()?.try_into().ok()
}

fn color(text: &str, place: &ItemPlace) -> Option<(TextRange, [f64; 3])> {
    let value = place.item?.value.as_ref()?;
    let is_color = |ty: &&Type| matches!(ty, Type::Rgb | Type::Color | Type::Image);
    let takes_triple = match place.role {
        ValueRole::Typed(_, ty) if alternatives(ty).iter().any(is_color) => true,
        ValueRole::Entry(GraphSection::Params) | ValueRole::Argument(_) | ValueRole::Unknown => false,
        _ => return None,
    };
    match value.quoted() {
        Some(content) => Some((content, hex_color(&text[content])?)),
        None => Some((value.range, triple(text, value).filter(|_| takes_triple)?)),
    }
}

pub fn swatches(query: &FileQuery) -> Value {
    let mut swatches = Vec::new();
    query.context().walk(&mut |place| {
        swatches.extend(color(query.file.text(), place).map(|(range, [red, green, blue])| {
            let color = json!({ "red": red, "green": green, "blue": blue, "alpha": 1.0 });
            json!({ "range": query.file.lines.range(range), "color": color })
        }));
    });
    swatches.into()
}

/// The colour is written as the one in `range` is.
pub fn presentations(query: &FileQuery, range: TextRange, PickedColor { red, green, blue }: PickedColor) -> Value {
    let channels = [red, green, blue].map(|channel| channel.clamp(0.0, 1.0));
    let label = if query.file.text()[range].starts_with(['(', '[']) {
        format!("({})", channels.map(|channel| ((channel * 1000.0).round() / 1000.0).to_string()).join(", "))
    } else {
        format!("#{}", channels.map(|channel| format!("{:02x}", (channel * 255.0).round() as u8)).concat())
    };
    json!([{ "label": label, "textEdit": { "range": query.file.lines.range(range), "newText": label } }])
}
