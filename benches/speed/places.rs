//! ImageIn's `fit: World` against GDAL's cubic warp of the same file to the same grid.

use std::env;
use std::process::Command;

use landloom::{Engine, Graph, Render};

use crate::process::Process;
use crate::race::{Job, Result, Table, timed};

const PEER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/warping.py");

pub fn rows(table: &mut Table, peers: bool) {
    for (work, cell) in [("at the data's 30 m", 30), ("enlarged to 4 m", 4)].into_iter().filter(|_| peers) {
        table.row(&format!("ImageIn, degrees to UTM, 4096², {work}"), "gdalwarp -r cubic", 1.0, || jobs(cell));
    }
}

/// Both include opening and reading the file. Ours includes loading the graph too, which hashes a file just written.
fn jobs(cell: u32) -> Result<[Job; 2]> {
    let folder = tempfile::tempdir()?;
    let mut peer = Process::start(Command::new(env::var_os("PYTHON").unwrap_or("python3".into())).arg(PEER))?;
    peer.send(&folder.path().to_string_lossy())?;
    peer.receive()?;
    let text = format!(
        r#"Graph(location: (46.5, 8), size: 4096, extent: {}, height: 2500, nodes: {{
            "ground": ImageIn(path: {:?}, fit: World),
            "file": ImageOut(input: "ground", path: "grid.tif"),
        }})"#,
        4096 * cell,
        folder.path().join("dem.tif")
    );
    let engine = Engine::builder().threads(1).cache(false).build()?;
    engine.render(&Graph::parse(&text)?, &Render::to_folder(folder.path())).into_result()?;
    let theirs = Box::new(move || {
        peer.send(&folder.path().join("grid.tif").to_string_lossy())?;
        Ok(peer.receive()?.trim().parse()?)
    });
    Ok([timed(move || Ok(engine.buffer(&Graph::parse(&text)?, "ground")?)), theirs])
}
