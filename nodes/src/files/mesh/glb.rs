//! Binary glTF 2.0: one mesh, and its colour map as an embedded PNG.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::terrain_mesh::TerrainMesh;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const VERTEX_BUFFER: u32 = 34962;
const INDEX_BUFFER: u32 = 34963;
const LINEAR: u32 = 9729;
const LINEAR_WITH_MIPMAPS: u32 = 9987;
const CLAMP_TO_EDGE: u32 = 33071;
/// Position, normal and texture coordinates.
const VERTEX_BYTES: usize = 32;

pub(super) fn write(mesh: &TerrainMesh, name: &str, png: Option<&[u8]>, out: &mut impl Write) -> io::Result<()> {
    let (mut description, data_bytes) = describe(mesh, name, png.map(<[u8]>::len));
    description["buffers"] = json!([{ "byteLength": data_bytes }]);
    let mut text = description.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let padded_bytes = data_bytes.next_multiple_of(4);
    let total = u32::try_from(28 + text.len() + padded_bytes)
        .map_err(|_| io::Error::other("a .glb cannot pass 4 GiB; raise `error` or cut the map with --tile-size"))?;

    for part in [b"glTF", &2u32.to_le_bytes(), &total.to_le_bytes(), &(text.len() as u32).to_le_bytes(), b"JSON"] {
        out.write_all(part)?;
    }
    out.write_all(&text)?;
    out.write_all(&(padded_bytes as u32).to_le_bytes())?;
    out.write_all(b"BIN\0")?;
    for vertex in mesh.vertices() {
        for number in vertex.position.iter().chain(&vertex.normal).chain(&vertex.uv) {
            out.write_all(&number.to_le_bytes())?;
        }
    }
    for index in mesh.triangles.as_flattened() {
        out.write_all(&index.to_le_bytes())?;
    }
    out.write_all(png.unwrap_or_default())?;
    out.write_all(&[0; 3][..padded_bytes - data_bytes])
}

/// The scene, and the length of the data it refers to.
fn describe(mesh: &TerrainMesh, name: &str, png_bytes: Option<usize>) -> (Value, usize) {
    let (vertices, indices) = (mesh.vertex_count(), 3 * mesh.triangles.len());
    let (mut least, mut most) = ([f32::MAX; 3], [f32::MIN; 3]);
    for position in (0..vertices as u32).map(|vertex| mesh.position(vertex)) {
        least = [0, 1, 2].map(|axis| least[axis].min(position[axis]));
        most = [0, 1, 2].map(|axis| most[axis].max(position[axis]));
    }
    let vertex_bytes = vertices * VERTEX_BYTES;
    let mesh_bytes = vertex_bytes + 4 * indices;
    let mut views = vec![
        json!({ "buffer": 0, "byteLength": vertex_bytes, "byteStride": VERTEX_BYTES, "target": VERTEX_BUFFER }),
        json!({ "buffer": 0, "byteOffset": vertex_bytes, "byteLength": 4 * indices, "target": INDEX_BUFFER }),
    ];
    let mut scene = json!({
        "asset": { "version": "2.0", "generator": "Landloom" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "name": name, "mesh": 0 }],
        "meshes": [{ "name": name, "primitives": [{
            "attributes": { "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2 }, "indices": 3, "material": 0,
        }] }],
        "materials": [{ "name": "ground", "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": 1 } }],
        "accessors": [
            { "bufferView": 0, "componentType": FLOAT, "type": "VEC3", "count": vertices, "min": least, "max": most },
            { "bufferView": 0, "byteOffset": 12, "componentType": FLOAT, "type": "VEC3", "count": vertices },
            { "bufferView": 0, "byteOffset": 24, "componentType": FLOAT, "type": "VEC2", "count": vertices },
            { "bufferView": 1, "componentType": UNSIGNED_INT, "type": "SCALAR", "count": indices },
        ],
    });
    if let Some(png_bytes) = png_bytes {
        views.push(json!({ "buffer": 0, "byteOffset": mesh_bytes, "byteLength": png_bytes }));
        scene["images"] = json!([{ "bufferView": 2, "mimeType": "image/png" }]);
        scene["samplers"] = json!([{
            "magFilter": LINEAR, "minFilter": LINEAR_WITH_MIPMAPS, "wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE,
        }]);
        scene["textures"] = json!([{ "source": 0, "sampler": 0 }]);
        scene["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
    }
    scene["bufferViews"] = views.into();
    (scene, mesh_bytes + png_bytes.unwrap_or(0))
}
