#![no_main]

//! The first byte picks which file the rest is.

use landloom::{Buffer, Graph};
use landloom_core::InputFile;
use landloom_core::declare::TileFile;
use landloom_fuzz::{bounded_by, is_plain, render, save_files, saved_as};
use landloom_nodes::DataSite;
use std::path::Path;
use std::sync::Arc;

/// Around easting 500,000 and northing 0, which is `(0, 9)` in UTM zone 32 north.
const GRID: &[u8] = b"ncols 2\nnrows 2\nxllcorner 499000\nyllcorner -1000\ncellsize 1000\n1 2 3 4";
/// The `tiff` crate reserves up to 256 MiB for a tag, and touches only as much as the file really holds.
const MOST_BYTES: usize = 384 << 20;
const SYSTEM: &[u8] = b"EPSG:32632";

fn graph(settings: &str, path: &Path) -> Result<Graph, landloom::Error> {
    Graph::parse(&format!(
        r#"({settings}, size: (3, 2), height: 1, nodes: {{ "a": ImageIn(path: {path:?}, fit: World) }})"#
    ))
}

/// Reads the first file onto the map that `new --from` would give it, or else onto one at `(0, 9)`.
fn place(files: &[(&str, &[u8])], on_own_site: bool) -> Option<Arc<Buffer>> {
    let path = save_files(files);
    let mut inputs = files.iter().map(|&(name, bytes)| InputFile::from_bytes(name, bytes));
    let tile = TileFile { file: inputs.next()?, companions: inputs.collect() };
    let site = on_own_site.then(|| DataSite::of(files[0].0, &[tile]).ok()).flatten();
    let Some(DataSite { location: (latitude, longitude), epsg, extent, size, cell }) = site else {
        return render(graph("location: (0, 9)", &path));
    };
    assert!(latitude.abs() <= 90.0 && longitude.abs() <= 180.0, "{site:?}");
    assert!(
        (1e-3..=1e9).contains(&extent) && cell.is_finite() && size.iter().all(|side| (1..=8192).contains(side)),
        "{site:?}"
    );
    render(graph(&format!("location: ({latitude}, {longitude}), epsg: {epsg:?}, extent: {extent}"), &path))
}

fn read(kind: u8, bytes: &[u8]) -> Option<Arc<Buffer>> {
    let files: &[(&str, &[u8])] = match kind.to_ascii_lowercase() {
        b'p' => &[("p.asc", GRID), ("p.prj", bytes)],
        b'x' => &[("x.asc", GRID), ("x.asc.aux.xml", bytes)],
        b'w' => &[("w.r8", &[1, 2, 3, 4]), ("w.wld", bytes), ("w.prj", SYSTEM)],
        b'a' => &[("a.asc", bytes), ("a.prj", SYSTEM)],
        b't' => &[("t.tif", bytes)],
        b'z' => &[("z.zip", bytes)],
        _ => return None,
    };
    place(files, kind.is_ascii_uppercase())
}

/// A capital lets the file choose the map.
fn read_as_saved(input: &[u8]) {
    let [kind, bytes @ ..] = input else { return };
    let Some(heights) = read(*kind, bytes) else { return };
    if b"pP".contains(kind) {
        assert!(heights.values().iter().all(|height| (-1.0..=6.0).contains(height)), "{:?}", heights.values());
    }
    if b"pxwa".contains(&kind.to_ascii_lowercase()) && is_plain(bytes) {
        let again = read(*kind, &saved_as(bytes, bytes.len())).expect("it is refused in another encoding");
        assert_eq!(again.values(), heights.values());
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bounded_by(MOST_BYTES, bytes, read_as_saved));
