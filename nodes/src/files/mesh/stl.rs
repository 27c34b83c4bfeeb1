//! Binary STL of a closed solid for printing: the surface, four walls and a flat bottom, with z up.

use std::io::{self, Write};

use super::terrain_mesh::{TerrainMesh, unit};

/// `floor` is the height of the bottom in metres, and `scale` the file's units in a metre.
pub(super) fn write(mesh: &TerrainMesh, floor: f64, scale: f64, out: &mut impl Write) -> io::Result<()> {
    let ground = mesh.ground;
    // North is +y, and the whole map lies in the first quadrant.
    let map_length = (ground.map[1] - 1).max(1) as f64 * ground.cell;
    let top = |vertex: u32| {
        let [east, up, south] = mesh.position(vertex).map(f64::from);
        [east, map_length - south, up].map(|metres| (metres * scale) as f32)
    };
    let bottom = |vertex: u32| [top(vertex)[0], top(vertex)[1], (floor * scale) as f32];
    let (first, last) = (bottom(0), bottom(mesh.vertex_count() as u32 - 1));
    let centre = [0, 1, 2].map(|axis| first[axis].midpoint(last[axis]));

    let rim = mesh.rim();
    let mut header = b"Landloom terrain".to_vec();
    header.resize(80, b' ');
    header.extend(((mesh.triangles.len() + 3 * rim.len()) as u32).to_le_bytes());
    out.write_all(&header)?;
    for triangle in &mesh.triangles {
        facet(triangle.map(top), out)?;
    }
    for [from, to] in rim {
        facet([top(to), top(from), bottom(from)], out)?;
        facet([top(to), bottom(from), bottom(to)], out)?;
        facet([bottom(to), bottom(from), centre], out)?;
    }
    Ok(())
}

fn facet(corners: [[f32; 3]; 3], out: &mut impl Write) -> io::Result<()> {
    let [a, b] =
        [1, 2].map(|corner| [0, 1, 2].map(|axis| f64::from(corners[corner][axis]) - f64::from(corners[0][axis])));
    let normal = unit([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]);
    let mut record = [0; 50];
    for (bytes, number) in record.as_chunks_mut().0.iter_mut().zip(normal.iter().chain(corners.as_flattened())) {
        *bytes = number.to_le_bytes();
    }
    out.write_all(&record)
}
