//! A temporary folder in which graphs are rendered.

use landloom::{Engine, Graph, Render, Report};
use std::fs;

/// A map of 1000 x 600 m, on which a value of 1 is 100 m.
pub const MAP: &str = "size: (100, 60), extent: 1000, height: 100";

pub struct Folder(tempfile::TempDir);

/// The `line` cell of a line, and x, y, z and width of each of its rows.
pub type Line = (String, Vec<[f64; 4]>);

fn numbers<const N: usize>(cells: &[&str]) -> [f64; N] {
    std::array::from_fn(|index| if cells[index].is_empty() { f64::NAN } else { cells[index].parse().unwrap() })
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn graph(&self, settings: &str, nodes: &str) -> Result<Graph, String> {
        self.write("graph.ron", format!("Graph({settings}, nodes: {{ {nodes} }})"));
        Graph::load(self.0.path().join("graph.ron")).map_err(|error| error.to_string())
    }

    pub fn target(&self) -> Render {
        Render::to_folder(self.0.path())
    }

    pub fn render_with(
        &self,
        engine: &Engine,
        settings: &str,
        nodes: &str,
        how: impl Fn(Render) -> Render,
    ) -> Result<Report, String> {
        let report = engine.render(&self.graph(settings, nodes)?, &how(self.target()));
        report.errors.first().map(|error| error.message()).map_or(Ok(report), Err)
    }

    pub fn render(&self, settings: &str, nodes: &str) -> Result<Report, String> {
        self.render_with(&Engine::new().unwrap(), settings, nodes, |render| render)
    }

    pub fn lines(&self, name: &str) -> Vec<Line> {
        let text = self.text(name);
        let mut lines: Vec<Line> = Vec::new();
        for row in text.strip_prefix("line,x,y,z,width\n").unwrap().lines() {
            let mut cells: Vec<_> = row.rsplitn(5, ',').collect();
            cells.reverse();
            if lines.last().is_none_or(|(label, _)| label != cells[0]) {
                lines.push((cells[0].into(), Vec::new()));
            }
            lines.last_mut().unwrap().1.push(numbers(&cells[1..]));
        }
        lines
    }

    pub fn points(&self, name: &str) -> Vec<[f64; 8]> {
        let text = self.text(name);
        let rows = text.strip_prefix("x,y,z,yaw,scale,nx,ny,nz\n").unwrap().lines();
        rows.map(|row| numbers(&row.split(',').collect::<Vec<_>>())).collect()
    }
}

/// The lines of one node.
pub fn lines_of(settings: &str, node: &str) -> Result<Vec<Line>, String> {
    let folder = Folder::new();
    folder.render(settings, &format!(r#""it": {node}, "out": VectorOut(input: "it", path: "out.csv")"#))?;
    Ok(folder.lines("out.csv"))
}

/// Positive if the ring runs clockwise on the map.
pub fn area(ring: &[[f64; 4]]) -> f64 {
    ring.windows(2).map(|pair| pair[0][0] * pair[1][1] - pair[1][0] * pair[0][1]).sum::<f64>() / 2.0
}

pub fn length(line: &[[f64; 4]]) -> f64 {
    line.windows(2).map(|pair| (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1])).sum()
}

#[track_caller]
pub fn assert_near(found: &[f64], right: &[f64], tolerance: f64) {
    let is_near = found.len() == right.len() && found.iter().zip(right).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near, "{found:?} is not {right:?}");
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T, String>, words: &[&str]) {
    let message = result.err().expect("it was accepted");
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}
