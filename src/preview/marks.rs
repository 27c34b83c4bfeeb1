//! Lines and points as the page draws them, thinned to a number that it can.
//!
//! Places are in pixels from the map's corner, which `f32` holds however far the map is from the world's origin.

use landloom_core::{Grid, Point, Polyline, Vertex};

fn place(grid: Grid, at: [f64; 2]) -> [f32; 2] {
    grid.locate(at).map(|pixels| pixels as f32 + 0.5)
}

/// The place and scale of each point, or of an even share of them if there are more than `most`.
pub fn dots(points: &[Point], grid: Grid, most: usize) -> Vec<[f32; 3]> {
    let dot = |point: &Point| {
        let [x, y] = place(grid, point.at);
        [x, y, point.scale]
    };
    points.iter().step_by(points.len().div_ceil(most).max(1)).map(dot).collect()
}

/// The ends and width of each segment. Past `most` of them, corners are cut evenly, so that lines stay unbroken.
pub fn strokes(lines: &[Polyline], grid: Grid, most: usize) -> Vec<[f32; 5]> {
    let stride = lines.iter().map(|line| line.vertices.len()).sum::<usize>().div_ceil(most).max(1);
    let stroke = |from: &Vertex, to: &Vertex| {
        let [[x0, y0], [x1, y1]] = [from, to].map(|vertex| place(grid, vertex.at));
        [x0, y0, x1, y1, (from.width + to.width) / 2.0 / grid.cell as f32]
    };
    let mut strokes = Vec::new();
    for Polyline { vertices, closed, .. } in lines {
        let end = if *closed { vertices.first() } else { vertices.last() };
        // A line of one vertex is a stroke of no length.
        let open = if *closed || vertices.len() < 2 { vertices.len() } else { vertices.len() - 1 };
        let starts = vertices[..open].iter().step_by(stride);
        strokes.extend(starts.clone().zip(starts.skip(1).chain(end)).map(|(from, to)| stroke(from, to)));
    }
    strokes
}
