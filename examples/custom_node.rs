//! Adds a node kind, and uses it in a graph like any other.
//!
//! Run it with `cargo run --release --example custom_node`.

use landloom::kernel::{Context, Field, Kernel, Result, ViewMut};
use landloom::{Engine, Loader, Render, node};

node! {
    /// Presses a bowl with a raised rim into the ground.
    struct Crater: Kernel {
        /// The ground.
        input: Field;
        /// Where it struck.
        at: (f64, f64) = (512.0, 512.0), unit("m");
        /// From the middle to the rim.
        radius: f64 = 220.0, range(0.01, 1e6), unit("m");
        /// From the rim down to the floor.
        depth: f32 = 0.25, range(0, 1);
    }
    outputs {
        /// The ground with its crater.
        value: Field;
    }
    example r#""hit": Crater(input: 0.5)"#
}

impl Kernel for Crater {
    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let (grid, input) = (cx.grid(), cx.view(self.input));
        // Positions come from global pixel indices, so every window agrees with the whole.
        for (row, y) in grid.rect.rows().enumerate() {
            for ((out, ground), x) in out.row(row).iter_mut().zip(input.row(row)).zip(grid.rect.columns()) {
                let (east, south) = ((grid.x(x) - self.at.0) / self.radius, (grid.y(y) - self.at.1) / self.radius);
                let squared = (east * east + south * south) as f32;
                let profile = if squared < 1.0 { squared - 0.75 } else { 0.25 / (squared * squared) };
                *out = ground + self.depth * profile;
            }
        }
        Ok(())
    }
}

const GRAPH: &str = r#"Graph(nodes: {
    "plain":   PerlinNd(period: 400, octaves: 8),
    "hit":     Crater(input: "0.4 + plain * 0.3", radius: 260),
    "relief":  Hillshade(input: "hit"),
    "picture": ImageOut(input: "relief", path: "crater.png"),
})"#;

fn main() -> std::result::Result<(), landloom::Error> {
    let graph = Loader::new().register(Crater::KIND).parse(GRAPH)?;
    let report = Engine::new()?.render(&graph, &Render::to_folder("out")).into_result()?;
    println!("wrote {}", report.outputs[0].display());
    Ok(())
}
