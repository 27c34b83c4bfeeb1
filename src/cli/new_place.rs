//! `new --from DATA`: a graph of the place that some elevation files cover.

use crate::authoring::format::format_graph;
use crate::graph::tile_files;
use crate::{Engine, Graph};
use landloom_nodes::{DataSite, height_for};
use std::path::{Component, Path, PathBuf};

/// Whether `--from` names files, not an example.
pub fn is_data(from: &str) -> bool {
    !from.starts_with("builtin:") && from.contains(['.', '/', '\\', '*'])
}

/// The text of a graph at `path` that reads `data`.
pub fn graph(path: &Path, data: &str) -> Result<String, crate::Error> {
    let site = DataSite::of(data, &tile_files(Path::new(&data.replace('\\', "/")), data)?)?;
    let DataSite { location: (latitude, longitude), extent, size: [width, rows], .. } = site;
    let epsg = site.epsg.map_or(String::new(), |code| format!("\n    epsg: {code}, // The data's own projection."));
    let settings = format!(
        "location: ({latitude}, {longitude}), // The middle of the map: latitude, longitude.{epsg}
    extent: {extent}, // Metres from west to east.
    size: ({width}, {rows}),"
    );

    let ground = |path: &str| format!("ImageIn(path: {}, fit: World)", quoted(path));
    let probe = Graph::parse(&format!("Graph({settings} height: 1, nodes: {{ \"ground\": {} }})", ground(data)))?;
    let [lowest, highest] = Engine::builder().cache(false).build()?.buffer(&probe, "ground")?.view().range();
    let height = height_for(highest.into());
    let range = match (f64::from(lowest) / height * 1e3).floor() / 1e3 {
        bottom @ ..0.0 => format!(", range: ({bottom}, 1)"),
        _ => String::new(),
    };
    let ground = ground(&seen_from(path, data));
    let cell = if site.cell < 10.0 { (site.cell * 100.0).round() / 100.0 } else { site.cell.round() };
    let text = format!(
        r#"// A real place. Lower `extent` and move `location` to cut out a part of it.
Graph(
    {settings}
    height: {height}, // Metres above sea level at a value of 1. The ground runs from {lowest:.0} to {highest:.0} m.
    nodes: {{
        // For detail finer than the data's, pass it through `Amplify(input: "ground", cell: {cell})`.
        "ground": {ground},
        "relief": Hillshade(input: "ground"),

        "picture":   ImageOut(input: "relief", path: "{{graph}}_relief.png"),
        "heightmap": ImageOut(input: "ground", path: "{{graph}}_height.png"{range}),
        "elevation": ImageOut(input: "ground", path: "{{graph}}_elevation.tif", metres: true),
    }},
)
"#
    );
    format_graph(&path.to_string_lossy(), &text)
}

/// As a string in a graph, where braces would be placeholders.
fn quoted(path: &str) -> String {
    format!("{:?}", path.replace('{', "{{").replace('}', "}}"))
}

/// The path of `data` from the folder of the graph at `path`.
fn seen_from(path: &Path, data: &str) -> String {
    let data = PathBuf::from(data.replace('\\', "/"));
    let folder = path.parent().unwrap_or(Path::new(""));
    if data.is_absolute() || folder.components().all(|part| part == Component::CurDir) {
        return data.to_string_lossy().into();
    }
    let from = crate::eval::real_folder(folder);
    let to =
        crate::eval::real_folder(data.parent().unwrap_or(Path::new(""))).join(data.file_name().unwrap_or_default());
    let shared = from.components().zip(to.components()).take_while(|(from, to)| from == to).count();
    let up = from.components().skip(shared).filter(|_| shared > 0).map(|_| Component::ParentDir);
    up.chain(to.components().skip(shared)).collect::<PathBuf>().to_string_lossy().replace('\\', "/")
}
