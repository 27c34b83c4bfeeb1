//! What every registered kind promises of its lines and points. `kinds` and `keys` cover threads and caches.

use crate::assert_no_faults;
use crate::cases::{Case, examples, kinds, variations};
use landloom::{Engine, Error, Loader, Render};
use landloom_core::PortType;
use std::fs;

/// The rows that an output gives at some width, whole or in tiles, without their headers.
fn rows(case: &Case, output: &str, width: u32, tiles: Option<(usize, usize)>) -> Result<Vec<String>, Error> {
    let folder = tempfile::tempdir().unwrap();
    let sketch = case.sketch.clone().with(&format!(r#""list": VectorOut(input: "{output}", path: "a.csv")"#));
    let graph = Loader::new().width(width).parse(&sketch.to_string())?;
    let render = tiles.into_iter().fold(Render::to_folder(folder.path()), |render, (size, by)| render.tiles(size, by));
    let report = Engine::builder().threads(1).build()?.render(&graph, &render).into_result()?;
    let lists = report.outputs.iter().filter(|path| path.extension().is_some_and(|end| end == "csv"));
    let rows =
        lists.map(|path| fs::read_to_string(path).unwrap().lines().skip(1).map(String::from).collect::<Vec<_>>());
    Ok(rows.flatten().collect())
}

#[test]
fn lines_and_points_are_the_same_at_any_size() {
    // Points that are made by window stand on the pixels that are written, so their height and normal follow those.
    let placement = |row: &String| [0, 1, 3, 4].map(|column| row.split(',').nth(column).map(String::from));
    let mut faults = Vec::new();
    for (case, kind) in examples().into_iter().zip(kinds()) {
        // Each width gives whole rows, so that the map's southern border stays where it is.
        let case = case.edited(|sketch| sketch.setting("size", "(48, 36)"));
        for (output, _) in case.geometry() {
            let [own, others @ ..] = [48, 12, 200].map(|width| rows(&case, output, width, None).unwrap());
            let is_same = |other: &Vec<String>| match kind.name {
                "Scatter" => own.iter().map(placement).eq(other.iter().map(placement)),
                _ => own == *other,
            };
            if !others.iter().all(is_same) {
                faults.push(case.fault(format!("{output} changes with the size")));
            }
        }
    }
    assert_no_faults(faults);
}

#[test]
fn each_point_of_the_whole_is_in_one_tile() {
    let mut faults = Vec::new();
    let mut compared = 0;
    for case in variations() {
        for (output, _) in case.geometry().filter(|(_, shape)| *shape == PortType::Points) {
            let Ok(mut whole) = rows(&case, output, 53, None) else { continue };
            whole.sort();
            compared += whole.len();
            for tiles in [(16, 0), (21, 3)] {
                let mut tiled = rows(&case, output, 53, Some(tiles)).unwrap();
                tiled.sort();
                if tiled != whole {
                    let counts = [tiled.len(), whole.len()];
                    faults.push(case.fault(format!("{output} differs in tiles of {tiles:?}: {counts:?} points")));
                }
            }
        }
    }
    assert!(compared > 100);
    assert_no_faults(faults);
}
