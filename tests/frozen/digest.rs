//! Hashes of what files hold. Compressed formats are decoded first, so an encoder may change.

use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::io::Cursor;
use std::path::Path;
use tiff::tags::Tag;
use xxhash_rust::xxh3::xxh3_64;

/// The hash of each file in a folder, and of each TIFF's georeference. Sidecars are left out, since they may gain keys.
pub fn folder(folder: &Path) -> BTreeMap<String, u64> {
    let mut hashes = BTreeMap::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        let name = path.file_name().unwrap().display().to_string();
        let bytes = fs::read(&path).unwrap();
        let content = match path.extension().unwrap().to_str().unwrap() {
            "json" => continue,
            "png" | "bmp" | "jpg" => picture(&bytes),
            "gif" => gif(&bytes),
            "tif" => {
                hashes.insert(format!("{name}:place"), xxh3_64(&tiff_georeference(&bytes)));
                tiff(&bytes)
            }
            "exr" => exr(&bytes),
            "glb" => glb(&bytes),
            _ => bytes,
        };
        hashes.insert(name, xxh3_64(&content));
    }
    hashes
}

fn picture(bytes: &[u8]) -> Vec<u8> {
    let picture = image::load_from_memory(bytes).unwrap();
    [&picture.width().to_le_bytes(), picture.as_bytes()].concat()
}

/// Every frame's pixels, without the delays.
fn gif(bytes: &[u8]) -> Vec<u8> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    options.read_info(bytes).unwrap().into_iter().flat_map(|frame| frame.unwrap().buffer.into_owned()).collect()
}

fn tiff(bytes: &[u8]) -> Vec<u8> {
    let mut samples = tiff::decoder::Decoder::new(Cursor::new(bytes)).unwrap().read_image().unwrap();
    samples.as_buffer(0).as_bytes().to_vec()
}

/// Its cell, its corner and its coordinate system.
fn tiff_georeference(bytes: &[u8]) -> Vec<u8> {
    let mut decoder = tiff::decoder::Decoder::new(Cursor::new(bytes)).unwrap();
    let mut numbers = Vec::new();
    for tag in [Tag::ModelPixelScaleTag, Tag::ModelTiepointTag, Tag::ModelTransformationTag] {
        numbers.extend(decoder.find_tag(tag).unwrap().into_iter().flat_map(|value| value.into_f64_vec().unwrap()));
    }
    numbers.extend(decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap().into_iter().map(f64::from));
    numbers.into_iter().flat_map(f64::to_le_bytes).collect()
}

fn exr(bytes: &[u8]) -> Vec<u8> {
    use exr::prelude::{ReadChannels, ReadLayers, read};
    let reader = read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer().all_attributes();
    let mut content = Vec::new();
    for channel in reader.from_buffered(Cursor::new(bytes)).unwrap().layer_data.channel_data.list {
        content.extend(channel.name.bytes());
        content.extend(channel.sample_data.values_as_f32().flat_map(f32::to_le_bytes));
    }
    content
}

/// The vertices, the triangles and the decoded textures.
fn glb(bytes: &[u8]) -> Vec<u8> {
    let json_length = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
    let document: Value = serde_json::from_slice(&bytes[20..][..json_length]).unwrap();
    let binary = &bytes[28 + json_length..];
    let number = |value: &Value| value.as_u64().unwrap_or(0) as usize;
    let data_of = |list: &str| {
        let items = document[list].as_array().into_iter().flatten();
        let views = items.map(|item| &document["bufferViews"][number(&item["bufferView"])]);
        views.map(|view| &binary[number(&view["byteOffset"])..][..number(&view["byteLength"])]).collect::<Vec<_>>()
    };
    let mut content = data_of("accessors").concat();
    content.extend(data_of("images").into_iter().flat_map(picture));
    content
}
