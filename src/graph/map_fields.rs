//! Decodes the graph's fields that describe the map.

use super::document::Document;
use super::limits;
use super::map::MapSpec;
use super::names::Names;
use super::overrides::SizeOverride;
use super::scope::NodeScope;
use super::settings::{SETTINGS, WrappedAxes, is_setting};
use landloom_core::Error as CoreError;
use landloom_core::declare::{Data, Decoder, Entry, FieldInfo, Param, Type};
use std::borrow::Cow;

/// The entries with `size: 256` spelled as `size: (256, 256)`, if `size` is a pair.
pub fn with_square_size<'a>(entries: &'a [Entry], fields: &[FieldInfo]) -> Cow<'a, [Entry]> {
    fn is_pair(ty: &Type) -> bool {
        matches!(ty, Type::Tuple(items) if items.len() == 2) || matches!(ty, Type::Optional(ty) if is_pair(ty))
    }
    let is_single = |entry: &Entry| matches!(entry.value.data, Data::Whole(_) | Data::Number(_) | Data::Text(_));
    let mut entries = Cow::Borrowed(entries);
    if let Some(index) = entries.iter().position(|entry| entry.name == "size" && is_single(entry))
        && fields.iter().any(|field| field.name == "size" && is_pair(&field.ty))
    {
        let value = &mut entries.to_mut()[index].value;
        value.data = Data::Tuple(None, vec![value.clone(); 2]);
    }
    entries
}

/// Decodes the graph's settings. One in error takes its default, so that the nodes can still be checked.
pub fn decode(document: &Document, names: &Names, size: Option<SizeOverride>, errors: &mut Vec<CoreError>) -> MapSpec {
    fn setting<T: Param + Copy>(names: &Names, name: &'static str, default: T, errors: &mut Vec<CoreError>) -> T {
        debug_assert!(is_setting(name), "`{name}` is not declared in `SETTINGS`");
        let entries: Vec<_> = names.document.settings.iter().filter(|entry| entry.name == name).cloned().collect();
        let entries = with_square_size(&entries, &SETTINGS);
        let mut scope = NodeScope::new(names);
        let mut decoder = Decoder::new("Graph", names.document.span, &SETTINGS, &entries, &mut scope);
        let value = decoder.field(name, Some(default));
        errors.append(&mut decoder.errors);
        errors.append(&mut scope.errors);
        value.unwrap_or(default)
    }
    let written: (u32, u32) = setting(names, "size", (1024, 1024), errors);
    let extent = setting(names, "extent", 1024.0, errors);
    let height = setting(&names.with_extent(extent), "height", extent / 4.0, errors);
    let origin = setting(&names.with_extent(extent), "origin", (0.0, 0.0), errors);
    let mut map = MapSpec {
        size: [written.0 as usize, written.1 as usize],
        pixels: [written.0 as usize, written.1 as usize],
        extent,
        height,
        origin: origin.into(),
        place: None,
        seed: setting(names, "seed", 0, errors),
        frames: setting(names, "frames", 1, errors),
        wraps: match setting(names, "wrap", WrappedAxes::None, errors) {
            WrappedAxes::None => [false, false],
            WrappedAxes::X => [true, false],
            WrappedAxes::Y => [false, true],
            WrappedAxes::Both => [true, true],
        },
    };
    match size {
        Some(SizeOverride::Width(width)) => map.pixels = map.at_width(width as usize),
        Some(SizeOverride::Both(width, height)) => {
            map.pixels = [width as usize, height as usize];
            if map.pixels != map.at_width(width as usize) {
                map.size = map.pixels;
            }
        }
        None => {}
    }
    let [width, height] = map.pixels;
    if width.min(height) == 0 || width.max(height) > limits::SIDE as usize || map.grid().rect.area() > limits::PIXELS {
        let hint = format!("a map has 1 to {} pixels on a side, and up to {} in all", limits::SIDE, limits::PIXELS);
        let span =
            document.settings.iter().find(|entry| entry.name == "size").map_or(document.span, |entry| entry.value.span);
        errors.push(CoreError::new(format!("`size` is out of range: {width} x {height}")).hint(hint).at(span));
        map.size = [1; 2];
        map.pixels = [1; 2];
    }

    let location = setting(names, "location", None, errors);
    let epsg = setting(names, "epsg", None, errors);
    let middle = [map.origin[0] + map.extent / 2.0, map.origin[1] + map.depth() / 2.0];
    map.place = landloom_nodes::place_map(location, epsg, middle).unwrap_or_else(|error| {
        let entry = document.settings.iter().find(|entry| Some(&entry.name) == error.field.as_ref());
        errors.push(error.at(entry.map_or(document.span, |entry| entry.value.span)));
        None
    });
    map
}
