//! The glTF model that is placed at each point.

use landloom_core::{Error, InputFile, Result};
use serde_json::{Map, Value, json};
use std::io::Read;

pub const FLOAT: u32 = 5126;
/// Each part has its own copy of every instance.
pub const MOST_PARTS: usize = 64;
/// What an object and any other value of JSON take once parsed, and the most that all of a model's may.
const OBJECT_BYTES: u64 = 700;
const VALUE_BYTES: u64 = 160;
const MOST_PARSED_BYTES: u64 = 64 << 20;

/// The three axes of a transform, and then its translation.
type Columns = [[f64; 3]; 4];
const IDENTITY: Columns = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3]];

/// One mesh, where the model's scene puts it.
pub struct ModelPart {
    pub mesh: u64,
    pub translation: [f64; 3],
    /// A unit quaternion, with its real part last.
    pub rotation: [f64; 4],
    pub scale: [f64; 3],
}

pub struct GltfModel {
    /// Its meshes, materials and all that they refer to, without its scene.
    pub document: Map<String, Value>,
    pub data: Vec<u8>,
    pub parts: Vec<ModelPart>,
}

fn numbers<const N: usize>(value: &Value) -> Option<[f64; N]> {
    value.as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// A node's transform, followed by its parent's.
fn placed(node: &Value, parent: &Columns) -> Columns {
    let own: Columns = if let Some(matrix) = numbers::<16>(&node["matrix"]) {
        [0, 4, 8, 12].map(|column| [0, 1, 2].map(|row| matrix[column + row]))
    } else {
        let [x, y, z, w] = numbers(&node["rotation"]).unwrap_or([0.0, 0.0, 0.0, 1.0]);
        let [sx, sy, sz] = numbers(&node["scale"]).unwrap_or([1.0; 3]);
        [
            [0.5 - y * y - z * z, x * y + z * w, x * z - y * w].map(|part| 2.0 * part * sx),
            [x * y - z * w, 0.5 - x * x - z * z, y * z + x * w].map(|part| 2.0 * part * sy),
            [x * z + y * w, y * z - x * w, 0.5 - x * x - y * y].map(|part| 2.0 * part * sz),
            numbers(&node["translation"]).unwrap_or_default(),
        ]
    };
    let row = |row: usize| [parent[0][row], parent[1][row], parent[2][row]];
    [0, 1, 2, 3].map(|column| {
        [0, 1, 2].map(|axis| dot(row(axis), own[column]) + if column == 3 { parent[3][axis] } else { 0.0 })
    })
}

impl ModelPart {
    /// Nothing, if the transform skews or flattens it, which an instance cannot.
    fn new(mesh: u64, [x, y, z, translation]: Columns) -> Option<Self> {
        let normal = [y[1] * z[2] - y[2] * z[1], y[2] * z[0] - y[0] * z[2], y[0] * z[1] - y[1] * z[0]];
        let scale = [dot(x, x).sqrt().copysign(dot(x, normal)), dot(y, y).sqrt(), dot(z, z).sqrt()];
        let [x, y, z] = [0, 1, 2].map(|axis| [x, y, z][axis].map(|part| part / scale[axis]));
        // Each row is a multiple of the quaternion, and the one with the largest diagonal is the most exact.
        let rows = [
            [1.0 + x[0] - y[1] - z[2], x[1] + y[0], x[2] + z[0], y[2] - z[1]],
            [x[1] + y[0], 1.0 - x[0] + y[1] - z[2], y[2] + z[1], z[0] - x[2]],
            [x[2] + z[0], y[2] + z[1], 1.0 - x[0] - y[1] + z[2], x[1] - y[0]],
            [y[2] - z[1], z[0] - x[2], x[1] - y[0], 1.0 + x[0] + y[1] + z[2]],
        ];
        let row = rows[(0..4).max_by(|&a, &b| rows[a][a].total_cmp(&rows[b][b]))?];
        let length = row.iter().map(|part| part * part).sum::<f64>().sqrt();
        let is_square = [dot(x, y), dot(y, z), dot(z, x)].iter().all(|cosine| cosine.abs() < 1e-3);
        let is_finite = translation.iter().chain(&scale).all(|part| part.abs() < 1e12);
        (is_square && is_finite).then(|| Self { mesh, translation, rotation: row.map(|part| part / length), scale })
    }
}

/// The JSON and binary chunks of a `.glb`.
fn chunks(bytes: &[u8]) -> Option<[&[u8]; 2]> {
    fn chunk<'a>(bytes: &'a [u8], kind: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
        let (length, rest) = bytes.split_first_chunk()?;
        rest.strip_prefix(kind)?.split_at_checked(u32::from_le_bytes(*length) as usize)
    }
    let (json, rest) = chunk(bytes.strip_prefix(b"glTF\x02\0\0\0")?.get(4..)?, b"JSON")?;
    Some([json, chunk(rest, b"BIN\0")?.0])
}

impl GltfModel {
    /// A three-sided spike, 4 m tall, whose foot points north.
    pub fn marker() -> Self {
        let corners: [[f32; 3]; 4] = [[0.0, 0.0, -1.5], [-1.0, 0.0, 1.0], [1.0, 0.0, 1.0], [0.0, 4.0, 0.0]];
        let triangles = [0, 1, 3, 1, 2, 3, 2, 0, 3, 0, 2, 1];
        let data: Vec<u8> =
            triangles.into_iter().flat_map(|corner| corners[corner]).flat_map(f32::to_le_bytes).collect();
        let document = json!({
            "meshes": [{ "name": "marker", "primitives": [{ "attributes": { "POSITION": 0 }, "material": 0 }] }],
            "materials": [{ "name": "marker", "pbrMetallicRoughness": { "baseColorFactor": [0.05, 0.25, 0.06, 1], "metallicFactor": 0 } }],
            "accessors": [{ "bufferView": 0, "componentType": FLOAT, "type": "VEC3", "count": triangles.len(), "min": [-1, 0, -1.5], "max": [1, 4, 1] }],
            "bufferViews": [{ "buffer": 0, "byteLength": data.len(), "target": 34962 }],
        });
        let document = document.as_object().cloned().unwrap_or_default();
        Self { document, data, parts: ModelPart::new(0, IDENTITY).into_iter().collect() }
    }

    /// The most that it takes to read a file of this length, and to write it out again.
    pub fn memory(length: u64) -> u64 {
        4 * length + 2 * (length * OBJECT_BYTES / 4).min(MOST_PARSED_BYTES)
    }

    pub fn read(file: &InputFile) -> Result<Self> {
        let refusal = |reason: &str, hint: &str| {
            Error::new(format!("cannot use `{}`: {reason}", file.name)).hint(hint).field("mesh")
        };
        let damaged = || refusal("it is not a whole binary glTF 2.0 file", "export the model again as .glb");
        let mut bytes = Vec::with_capacity(file.len as usize);
        file.open()?.read_to_end(&mut bytes)?;
        let [json, data] = chunks(&bytes).ok_or_else(damaged)?;
        let parsed = json.iter().map(|byte| match byte {
            b'{' => OBJECT_BYTES,
            b'[' | b',' => VALUE_BYTES,
            _ => 0,
        });
        if parsed.sum::<u64>() > MOST_PARSED_BYTES {
            return Err(refusal("it describes too many things", "export it without animations, and join its meshes"));
        }
        let source: Value = serde_json::from_slice(json).map_err(|_| damaged())?;
        let is_elsewhere = |image: &Value| image["uri"].as_str().is_some_and(|uri| !uri.starts_with("data:"));
        let buffers = list(&source["buffers"]);
        if buffers.len() != 1 || !buffers[0]["uri"].is_null() || list(&source["images"]).iter().any(is_elsewhere) {
            return Err(refusal(
                "it refers to other files or buffers",
                "export it as one .glb, with its textures embedded",
            ));
        }
        let end = |view: &Value| view["byteLength"].as_u64()?.checked_add(view["byteOffset"].as_u64().unwrap_or(0));
        if !list(&source["bufferViews"]).iter().all(|view| end(view).is_some_and(|end| end <= data.len() as u64)) {
            return Err(damaged());
        }

        let nodes = list(&source["nodes"]);
        let roots = list(&source["scenes"][source["scene"].as_u64().unwrap_or(0) as usize]["nodes"]);
        let mut pending: Vec<_> = roots.iter().map(|root| (root, IDENTITY)).collect();
        let mut seen = vec![false; nodes.len()];
        let mut parts = Vec::new();
        while let Some((index, parent)) = pending.pop() {
            let index = index
                .as_u64()
                .map(|index| index as usize)
                .filter(|&index| seen.get(index) == Some(&false))
                .ok_or_else(damaged)?;
            seen[index] = true;
            let node = &nodes[index];
            let transform = placed(node, &parent);
            pending.extend(list(&node["children"]).iter().map(|child| (child, transform)));
            let Some(mesh) = node["mesh"].as_u64() else { continue };
            if mesh >= list(&source["meshes"]).len() as u64 {
                return Err(damaged());
            } else if !node["skin"].is_null() || !node["extensions"]["EXT_mesh_gpu_instancing"].is_null() {
                return Err(refusal("it has a skeleton, or instances of its own", "export it as plain meshes"));
            }
            parts.push(
                ModelPart::new(mesh, transform)
                    .ok_or_else(|| refusal("a part is skewed or flat", "apply its transforms, and export it again"))?,
            );
        }
        if !(1..=MOST_PARTS).contains(&parts.len()) {
            return Err(refusal(
                &format!("its scene has {} meshes", parts.len()),
                &format!("give it 1 to {MOST_PARTS}, joining them if need be"),
            ));
        }
        let Value::Object(mut document) = source else { return Err(damaged()) };
        document.retain(|key, _| {
            !["nodes", "scenes", "scene", "skins", "animations", "cameras", "buffers"].contains(&key.as_str())
        });
        Ok(Self { document, data: data.to_vec(), parts })
    }
}
