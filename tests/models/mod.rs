//! Binary glTF models of any size.

/// One mesh that is placed `parts` times, with so many empty `materials`, in a file of at least `length` bytes.
pub fn glb(parts: usize, materials: usize, length: usize) -> Vec<u8> {
    let nodes = vec![r#"{"mesh":0}"#; parts].join(",");
    let materials = vec![r#"{"name":""}"#; materials].join(",");
    let roots: Vec<_> = (0..parts).collect();
    let json = format!(
        r#"{{"buffers":[{{}}],"meshes":[{{}}],"materials":[{materials}],"nodes":[{nodes}],"scenes":[{{"nodes":{roots:?}}}]}}"#
    );
    let data = vec![0; length.saturating_sub(28 + json.len())];
    let [total, json_length, data_length] =
        [28 + json.len() + data.len(), json.len(), data.len()].map(|bytes| (bytes as u32).to_le_bytes());
    [b"glTF\x02\0\0\0", &total[..], &json_length, b"JSON", json.as_bytes(), &data_length, b"BIN\0", &data].concat()
}
