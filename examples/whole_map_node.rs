//! Adds a node kind that needs the whole map: it is solved once, cached, and then sampled at any size.
//!
//! Run it with `cargo run --release --example whole_map_node`.

use landloom::kernel::{
    Context, Declared, Field, Memory, Needs, Plane, Reads, Resolution, Result, ViewMut, WholeMap, math,
};
use landloom::{Engine, Loader, Render, node};

node! {
    /// The shadows that a sun in the west casts, however long.
    struct Shadow: WholeMap {
        /// The ground.
        input: Field;
        /// How high the sun stands.
        elevation: f32 = 12.0, range(0, 89), unit("°");
        /// Cells on the longer side of the grid it solves on.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// 1 in sunlight and 0 in shadow.
        value: Field;
        /// How far the ground lies below the sunlight, in metres.
        depth: Field;
    }
    example r#""lit": Shadow(input: "sin(x / 50) / 4")"#
}

impl WholeMap for Shadow {
    /// The height at which sunlight begins over each cell.
    type Solution = Plane;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::HEIGHT
    }

    fn memory(&self, cx: &Context) -> Memory {
        Memory::per_cell(cx.grid(), 4, 4)
    }

    fn solve(&self, cx: &Context) -> Result<Plane> {
        // `math` gives the same bits on every machine, which `std` does not promise.
        let angle = self.elevation.to_radians();
        let fall = math::sin(angle) / math::cos(angle) * (cx.grid().cell / cx.height()) as f32;
        let mut heights = cx.view(self.input).to_vec();
        for row in heights.chunks_mut(cx.grid().rect.width) {
            cx.checkpoint()?;
            (1..row.len()).for_each(|column| row[column] = math::max(row[column], row[column - 1] - fall));
        }
        Ok(Plane::new(*cx.grid(), heights))
    }

    fn needs(&self, needs: &mut Needs) {
        needs.point(self.input);
    }

    fn sample(&self, sunlight: &Plane, cx: &Context, out: &mut ViewMut) -> Result {
        sunlight.sample(cx, out);
        let (wanted, metres) = (Self::wanted(cx), cx.height() as f32);
        for (out, ground) in out.rows().zip(cx.view(self.input).rows()) {
            for (out, ground) in out.iter_mut().zip(ground) {
                let depth = math::max(*out - ground, 0.0) * metres;
                *out = match wanted {
                    Self::Port::value => math::smoothstep(2.0, 0.0, depth),
                    Self::Port::depth => depth,
                };
            }
        }
        Ok(())
    }
}

const GRAPH: &str = r##"Graph(nodes: {
    "hills":   PerlinNd(period: 400, octaves: 8),
    "lit":     Shadow(input: "hills"),
    "relief":  Hillshade(input: "hills", azimuth: 270),
    "evening": Blend(under: "relief", over: "#202840", mask: "0.7 * (1 - lit)"),
    "picture": ImageOut(input: "evening", path: "shadow.png"),
})"##;

fn main() -> std::result::Result<(), landloom::Error> {
    let graph = Loader::new().register(Shadow::KIND).parse(GRAPH)?;
    let report = Engine::new()?.render(&graph, &Render::to_folder("out")).into_result()?;
    println!("wrote {}", report.outputs[0].display());
    Ok(())
}
