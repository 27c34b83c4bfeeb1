use landloom_core::gradient::Gradient;
use landloom_core::simd::dispatch;
use landloom_core::{Context, Field, Kernel, Needs, Reads, Result, ViewMut, choice, node};

choice! {
    pub enum NormalConvention { OpenGl, DirectX }
}

node! {
    /// The direction in which the ground faces, as a texture: red is east, and blue is up.
    pub struct NormalMap: Kernel {
        /// The heights.
        input: Field;
        /// Green is north for `OpenGl` (Unity, Godot, Blender) and south for `DirectX` (Unreal).
        convention: NormalConvention = NormalConvention::OpenGl;
        /// Multiplies the heights.
        exaggeration: f64 = 1.0, range(0, 1000);
    }
    outputs {
        /// Each component of the unit normal, moved from -1..1 to 0..1.
        color: Color;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 8),
        "normals": NormalMap(input: "hills"),
    "#
}

impl Kernel for NormalMap {
    fn reads(&self) -> Reads {
        Reads::HEIGHT | Reads::BORDER
    }

    fn needs(&self, needs: &mut Needs) {
        Gradient::needs(needs, self.input, 0.0);
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let northwards = if self.convention == NormalConvention::OpenGl { 1.0 } else { -1.0 };
        let mut gradient = Gradient::new(cx, self.input, 0.0, self.exaggeration);
        dispatch!(cx.simd(), simd => {
            for row in 0..out.rect().height {
                gradient.fetch_ahead(simd, row);
                out.fetch_ahead(simd, row);
                let [red, green, blue] = out.rgb_row(row);
                for (((red, green), blue), (east, south)) in red.iter_mut().zip(green).zip(blue).zip(gradient.row(row)) {
                    let half = 0.5 / (1.0 + east * east + south * south).sqrt();
                    (*red, *green, *blue) = (0.5 - east * half, 0.5 + northwards * south * half, 0.5 + half);
                }
            }
        });
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;

    #[test]
    fn ground_that_rises_to_the_south_east_faces_north_west() {
        let mut harness = NodeHarness::new(1, 1);
        harness.height = 1.0;
        let node = NormalMap { input: harness.field(|x, y| 2.0 * (x + y) as f32), ..NormalMap::default() };
        let sixths = |node: &NormalMap| harness.fill(node).iter().map(|v| (v * 6e4).round() / 1e4).collect::<Vec<_>>();
        assert_eq!(sixths(&node), [1.0, 5.0, 4.0]);
        assert_eq!(sixths(&NormalMap { convention: NormalConvention::DirectX, ..node }), [1.0, 1.0, 4.0]);
    }
}
