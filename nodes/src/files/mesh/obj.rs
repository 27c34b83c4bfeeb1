//! Wavefront OBJ, with y up.

use std::io::{self, Write};

use super::terrain_mesh::TerrainMesh;

/// `material_file` names the `.mtl` beside it, if there is one.
pub(super) fn write(mesh: &TerrainMesh, material_file: Option<&str>, out: &mut impl Write) -> io::Result<()> {
    if let Some(file) = material_file {
        writeln!(out, "mtllib {}", one_line(file))?;
    }
    writeln!(out, "o terrain")?;
    for vertex in mesh.vertices() {
        let ([x, y, z], [nx, ny, nz], [u, v]) = (vertex.position, vertex.normal, vertex.uv);
        // The format counts v from the bottom of the picture.
        writeln!(out, "v {x} {y} {z}\nvt {u} {}\nvn {nx} {ny} {nz}", 1.0 - v)?;
    }
    if material_file.is_some() {
        writeln!(out, "usemtl ground")?;
    }
    writeln!(out, "s 1")?;
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| vertex + 1);
        writeln!(out, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}")?;
    }
    Ok(())
}

pub(super) fn material(picture_file: &str) -> String {
    format!("newmtl ground\nKd 1 1 1\nKs 0 0 0\nillum 1\nmap_Kd {}\n", one_line(picture_file))
}

/// The format has no quoting, so a line break in a name would start a statement.
fn one_line(name: &str) -> String {
    name.replace(char::is_control, "_")
}
