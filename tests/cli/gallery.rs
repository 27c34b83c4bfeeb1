//! Every gallery graph: its tiles equal its whole map, and its preview is its final.

use crate::project::Project;
use landloom::{Engine, Graph, Loader, Render};
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};

fn graphs_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().is_some_and(|end| end == "ron"))
        .collect();
    paths.sort();
    assert!(paths.len() >= 25);
    paths
}

/// A graph's own nodes, which are written one to a line: name, kind (none for a formula) and line.
fn nodes(path: &Path) -> Vec<(String, String, String)> {
    let text = fs::read_to_string(path).unwrap();
    let lines = text.split_once("nodes: {").unwrap().1.lines().filter(|line| line.starts_with("        \""));
    let node = |line: &str| {
        let (name, rest) = line.trim()[1..].split_once("\":")?;
        Some((name.into(), rest.trim().chars().take_while(char::is_ascii_alphabetic).collect(), line.into()))
    };
    lines.filter_map(node).collect()
}

/// Loads a graph with its landscape pictures made small, which is where most of the time would go.
fn load(path: &Path, loader: Loader) -> Graph {
    let views = nodes(path).into_iter().filter(|(_, kind, _)| kind == "Landscape");
    views.fold(loader, |loader, (name, ..)| loader.set(&format!("{name}.size"), "(96, 54)")).load(path).unwrap()
}

/// The bytes of each row of a picture, for the formats that are simple to read back.
fn rows(path: &Path, height: usize) -> Option<Vec<Vec<u8>>> {
    let bytes = match path.extension()?.to_str()? {
        "png" | "bmp" => image::open(path).unwrap().into_bytes(),
        "r16" | "r32" => fs::read(path).unwrap(),
        _ => return None,
    };
    Some(bytes.chunks(bytes.len() / height).map(Vec::from).collect())
}

#[test]
fn tiles_put_back_together_equal_the_whole_map() {
    let mut tiles_compared = 0;
    for path in graphs_in("graphs") {
        let (project, whole) = (Project::new(), Graph::load(&path).unwrap());
        let [width, height] = whole.size().map(|pixels| pixels.div_ceil(8));
        // The outputs are finer than the whole-map grids, as a tiled world's are.
        let loader = Loader::new().set("size", format!("({width}, {height})")).set("frames", whole.frames().min(2));
        let graph = load(&path, loader.width(width as u32 * 3 / 2 + 1));
        let [width, height] = graph.size();
        let render = |render: Render| {
            Engine::builder()
                .cache(false)
                .cache_dir(project.path("cache"))
                .build()
                .unwrap()
                .render(&graph, &render)
                .into_result()
                .unwrap()
        };
        render(Render::to_folder(project.path("whole")));
        let outputs = render(Render::to_folder(project.path("tiled")).tiles(67, 3)).outputs;

        for manifest in outputs.iter().filter(|path| path.to_string_lossy().ends_with(".tiles.json")) {
            let name =
                manifest.strip_prefix(project.path("tiled")).unwrap().to_str().unwrap().trim_end_matches(".tiles.json");
            let Some(whole) = rows(&project.path("whole").join(name), height) else { continue };
            let flipped = nodes(&path).iter().any(|(.., line)| line.contains("Unity") || line.contains("flip: true"));
            for tile in
                serde_json::from_slice::<Value>(&fs::read(manifest).unwrap()).unwrap()["tiles"].as_array().unwrap()
            {
                let [x, y, across, down] =
                    ["x", "y", "width", "height"].map(|field| tile[field].as_u64().unwrap() as usize);
                let pixel = whole[0].len() / width;
                let crop = |top: usize| {
                    // The last tiles of a map that wraps run on into its start.
                    (whole.iter().cycle().skip(top).take(down))
                        .map(|row| row.iter().cycle().skip(x * pixel).take(across * pixel).copied().collect::<Vec<_>>())
                        .collect::<Vec<_>>()
                };
                let own = rows(&manifest.with_file_name(tile["file"].as_str().unwrap()), down).unwrap();
                assert!(own == crop(y) || (flipped && own == crop(height - y - down)), "{}: {tile}", path.display());
                tiles_compared += 1;
            }
        }
        // Whatever the format, the windows behind the tiles are the same too.
        let engine = || Engine::builder().cache(false).cache_dir(project.path("cache")).build().unwrap();
        let (last, ..) = nodes(&path).into_iter().rfind(|(_, kind, _)| !kind.ends_with("Out")).unwrap();
        let whole = engine().buffer(&graph, &last).unwrap();
        for window in whole.rect().pieces(67, 71) {
            assert!(
                engine().window(&graph, &last, window).unwrap().values() == whole.view().crop(window).to_vec(),
                "{}: {window:?}",
                path.display()
            );
        }
    }
    assert!(tiles_compared > 200);
}

fn correlation(a: &[f32], b: &[f32]) -> f64 {
    let centred = |values: &[f32]| {
        let mean = values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64;
        values.iter().map(|&value| f64::from(value) - mean).collect::<Vec<_>>()
    };
    let (a, b) = (centred(a), centred(b));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

#[test]
fn a_quarter_size_heightmap_is_the_full_one_shrunken() {
    let mut checked = 0;
    for path in graphs_in("graphs") {
        let Some((.., line)) = nodes(&path).into_iter().find(|(name, ..)| name == "heightmap") else { continue };
        let input = line.split_once("input: \"").unwrap().1.split('"').next().unwrap();
        let project = Project::new();
        // The input may be a formula, so it gets a node to be read by.
        project.write(
            "g.ron",
            fs::read_to_string(&path).unwrap().replacen("nodes: {", &format!("nodes: {{ \"probe\": \"{input}\","), 1),
        );
        let (engine, graph) = (Engine::new().unwrap(), Graph::load(project.path("g.ron")).unwrap());
        let full = engine.buffer(&graph, "probe").unwrap();
        let quarter = engine
            .buffer(&Loader::new().width(graph.size()[0] as u32 / 4).load(project.path("g.ron")).unwrap(), "probe")
            .unwrap();
        let scale = full.rect().width as f64 / quarter.rect().width as f64;
        let shrunken =
            landloom_core::raster::Resampler::new(quarter.rect(), [scale; 2], graph.size()).to_vec(&full.view());
        let correlation = correlation(&shrunken, quarter.values());
        assert!(correlation > 0.98, "{}: {correlation}", path.display());
        checked += 1;
    }
    assert!(checked >= 15, "only {checked} graphs have a `heightmap`");
}
