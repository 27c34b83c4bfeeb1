//! The parts of lines that are in one file. They refer to the input's vertices, which may be very many.

use landloom_core::{Polyline, Vertex};

/// A line, or a stretch of one.
#[derive(Clone, Copy)]
pub struct LinePart {
    /// Its line's place in the input.
    pub line: u32,
    /// The vertex that starts its first segment, and how many it has itself. It may run on round a closed line.
    pub first: u32,
    pub count: u32,
    /// The shares of its first and last segments at which it starts and ends.
    pub shares: [f64; 2],
}

impl LinePart {
    pub fn vertex(&self, lines: &[Polyline], index: usize) -> Vertex {
        let vertices = &lines[self.line as usize].vertices;
        let whole = |index: usize| {
            let index = self.first as usize + index;
            vertices[if index < vertices.len() { index } else { index % vertices.len() }]
        };
        match index {
            0 => between(whole(0), whole(1), self.shares[0]),
            _ if index + 1 == self.count as usize => between(whole(index - 1), whole(index), self.shares[1]),
            _ => whole(index),
        }
    }

    pub fn vertices(&self, lines: &[Polyline]) -> impl Iterator<Item = Vertex> {
        (0..self.count as usize).map(|index| self.vertex(lines, index))
    }
}

fn between(from: Vertex, to: Vertex, share: f64) -> Vertex {
    if share == 0.0 || share == 1.0 {
        return if share == 0.0 { from } else { to };
    }
    let mix = |a: f64, b: f64| a + (b - a) * share;
    let height = from.height.zip(to.height).map(|(a, b)| mix(a.into(), b.into()) as f32);
    Vertex::new(
        [0, 1].map(|axis| mix(from.at[axis], to.at[axis])),
        height,
        mix(from.width.into(), to.width.into()) as f32,
    )
}
