//! Points as instances of a model, in binary glTF with `EXT_mesh_gpu_instancing`.
//!
//! Some importers cannot read interleaved instances, and how many there will be is known only at the end. So they
//! are written in blocks of a fixed size, each a node of its own, and the JSON goes into room left at the start.

use super::axes::Axes;
use super::model::{FLOAT, GltfModel, MOST_PARTS, ModelPart};
use landloom_core::kernel::OutputFile;
use landloom_core::{Error, Point, Result};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::io::SeekFrom;

const EXTENSION: &str = "EXT_mesh_gpu_instancing";
const BLOCK: usize = 1 << 16;
/// Each attribute's name, type, and place among an instance's floats.
const ATTRIBUTES: [(&str, &str, std::ops::Range<usize>); 3] =
    [("TRANSLATION", "VEC3", 0..3), ("ROTATION", "VEC4", 3..7), ("SCALE", "VEC3", 7..10)];
const INSTANCE_BYTES: usize = 40;
/// As many nodes as 4 GiB can hold.
const MOST_NODES: usize = u32::MAX as usize / (BLOCK * INSTANCE_BYTES) + MOST_PARTS;
/// Their JSON, with their views and accessors.
const ROOM_FOR_NODES: usize = 640 * MOST_NODES;
/// What that of one takes before it is text.
const NODE_BYTES: u64 = 10 << 10;
/// The file's header and those of its two chunks.
const HEADER_BYTES: usize = 28;

pub struct InstanceEncoder {
    model: GltfModel,
    axes: Axes,
    name: String,
    block: Vec<Point>,
    /// The mesh and the number of instances of each node written.
    nodes: Vec<(u64, usize)>,
    /// The length of the JSON chunk, once data has been written after it.
    json_bytes: Option<usize>,
}

/// A part's translation, rotation and scale, when its model stands upright on a point.
fn instance(part: &ModelPart, point: &Point, axes: &Axes) -> [f32; 10] {
    let (half_sine, half_cosine) = libm::sincos(f64::from(axes.yaw(point.yaw)).to_radians() / 2.0);
    let sine = 2.0 * half_sine * half_cosine;
    let cosine = 1.0 - 2.0 * half_sine * half_sine;
    let scale = f64::from(point.scale);
    let [east, up, south] = axes.position(point.at, point.height.unwrap_or(0.0));
    let [dx, dy, dz] = part.translation.map(|offset| offset * scale);
    let [x, y, z, w] = part.rotation;
    [
        east + cosine * dx + sine * dz,
        up + dy,
        south + cosine * dz - sine * dx,
        half_cosine * x + half_sine * z,
        half_cosine * y + half_sine * w,
        half_cosine * z - half_sine * x,
        half_cosine * w - half_sine * y,
        part.scale[0] * scale,
        part.scale[1] * scale,
        part.scale[2] * scale,
    ]
    .map(|number| number as f32)
}

/// Appends to a list in the document, and gives the new item's index.
fn append(document: &mut Value, key: &str, item: Value) -> usize {
    if let Some(list) = document[key].as_array_mut() {
        list.push(item);
        return list.len() - 1;
    }
    document[key] = json!([item]);
    0
}

impl InstanceEncoder {
    /// What it holds besides the model, for up to so many points.
    pub fn memory(points: u64) -> u64 {
        let nodes = (points.div_ceil(BLOCK as u64) * MOST_PARTS as u64).clamp(MOST_PARTS as u64, MOST_NODES as u64);
        (BLOCK * (size_of::<Point>() + 2 * INSTANCE_BYTES)) as u64 + nodes * NODE_BYTES
    }

    pub fn new(mut model: GltfModel, axes: Axes, name: &str) -> Self {
        model.data.resize(model.data.len().next_multiple_of(4), 0);
        Self { model, axes, name: name.into(), block: Vec::new(), nodes: Vec::new(), json_bytes: None }
    }

    pub fn push(&mut self, point: Point, file: &mut dyn OutputFile) -> Result {
        if self.block.len() == BLOCK {
            self.write_block(ROOM_FOR_NODES, file)?;
        }
        self.block.push(point);
        Ok(())
    }

    /// If it is the first, leaves `room` for the JSON of later blocks.
    fn write_block(&mut self, room: usize, file: &mut dyn OutputFile) -> Result {
        if !self.block.is_empty() {
            self.nodes.extend(self.model.parts.iter().map(|part| (part.mesh, self.block.len())));
        }
        let is_first = self.json_bytes.is_none();
        let json_bytes = self.json_bytes.unwrap_or_else(|| (self.describe().len() + room).next_multiple_of(4));
        self.json_bytes = Some(json_bytes);
        if HEADER_BYTES + json_bytes + self.data_bytes() > u32::MAX as usize {
            return Err(Error::new("a .glb cannot pass 4 GiB").hint("cut the map with `--tile-size`").field("path"));
        } else if is_first {
            file.write_all(&vec![b' '; HEADER_BYTES + json_bytes])?;
            file.write_all(&self.model.data)?;
        }
        for part in &self.model.parts {
            let instances: Vec<_> = self.block.par_iter().map(|point| instance(part, point, &self.axes)).collect();
            for (.., floats) in ATTRIBUTES {
                let mut bytes = Vec::with_capacity(instances.len() * 4 * floats.len());
                instances
                    .iter()
                    .flat_map(|instance| &instance[floats.clone()])
                    .for_each(|number| bytes.extend(number.to_le_bytes()));
                file.write_all(&bytes)?;
            }
        }
        self.block.clear();
        Ok(())
    }

    fn data_bytes(&self) -> usize {
        self.model.data.len() + INSTANCE_BYTES * self.nodes.iter().map(|(_, count)| count).sum::<usize>()
    }

    fn describe(&self) -> Vec<u8> {
        let mut document = Value::Object(self.model.document.clone());
        let copyright = document["asset"]["copyright"].as_str().map(String::from);
        document["asset"] = json!({ "version": "2.0", "generator": "Landloom" });
        if let Some(copyright) = copyright {
            document["asset"]["copyright"] = copyright.into();
        }
        document["scene"] = json!(0);
        document["scenes"] = json!([{ "nodes": [0] }]);
        document["nodes"] = json!([{ "name": self.name }]);
        document["buffers"] = json!([{ "byteLength": self.data_bytes() }]);
        let mut offset = self.model.data.len();
        for &(mesh, count) in &self.nodes {
            let mut attributes = json!({});
            for (name, kind, floats) in ATTRIBUTES {
                let length = 4 * floats.len() * count;
                let view = append(
                    &mut document,
                    "bufferViews",
                    json!({ "buffer": 0, "byteOffset": offset, "byteLength": length }),
                );
                let accessor = json!({ "bufferView": view, "componentType": FLOAT, "type": kind, "count": count });
                attributes[name] = append(&mut document, "accessors", accessor).into();
                offset += length;
            }
            let node = append(
                &mut document,
                "nodes",
                json!({ "mesh": mesh, "extensions": { EXTENSION: { "attributes": attributes } } }),
            );
            append(&mut document["nodes"][0], "children", node.into());
        }
        let is_listed = document
            .get("extensionsUsed")
            .and_then(Value::as_array)
            .is_some_and(|used| used.contains(&EXTENSION.into()));
        if !self.nodes.is_empty() && !is_listed {
            append(&mut document, "extensionsUsed", EXTENSION.into());
        }
        document.to_string().into_bytes()
    }

    pub fn finish(mut self, file: &mut dyn OutputFile) -> Result {
        self.write_block(0, file)?;
        let json_bytes = self.json_bytes.unwrap_or_default();
        let mut json = self.describe();
        assert!(json.len() <= json_bytes, "the room left for the JSON is too small");
        json.resize(json_bytes, b' ');
        let length = |bytes: usize| (bytes as u32).to_le_bytes();
        let total = length(HEADER_BYTES + json_bytes + self.data_bytes());
        file.seek(SeekFrom::Start(0))?;
        file.write_all(
            &[
                &b"glTF\x02\0\0\0"[..],
                &total,
                &length(json_bytes),
                b"JSON",
                &json,
                &length(self.data_bytes()),
                b"BIN\0",
            ]
            .concat(),
        )?;
        Ok(())
    }
}
