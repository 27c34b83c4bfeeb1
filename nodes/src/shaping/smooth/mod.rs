#[cfg(test)]
mod tests;

use landloom_core::blur::Gaussian;
use landloom_core::mask;
use landloom_core::{Context, Error, Field, Image, Kernel, Needs, Piece, Reads, Result, ViewMut, node};

node! {
    /// Blurs a field or a colour image with a Gaussian.
    ///
    /// The result is within 0.002 of the exact blur on values from 0 to 1, and a wide blur costs no
    /// more than a narrow one. The map is mirrored at a border that does not wrap.
    pub struct Smooth: Kernel {
        /// The field or colour image to blur.
        input: Image;
        /// The Gaussian's sigma. Bumps narrower than a few times this disappear.
        radius: f64 = 2.0, range(0, 1_000_000_000), unit("m");
        /// 0 leaves the input as it is, and 1 is fully blurred.
        mask: Field = Field::constant(1.0);
    }
    outputs {
        /// The blurred field or image.
        value: AsInput;
    }
    example r#"
        "hills": PerlinNd(period: 300, octaves: 8, gain: 0.6),
        "soft": Smooth(input: "hills", radius: 12, mask: "smoothstep(0.55, 0.45, hills)"),
    "#
}

impl Smooth {
    fn gaussian(&self, cx: &Context) -> Gaussian {
        Gaussian::new(self.radius / cx.grid().cell, cx.map(), cx.wrap())
    }
}

impl Kernel for Smooth {
    fn reads(&self) -> Reads {
        Reads::BOUNDS
    }

    fn ends_at_border(&self) -> bool {
        true
    }

    fn needs(&self, needs: &mut Needs) {
        let cx = needs.cx();
        let window = cx.grid().rect;
        let source = self.gaussian(cx).needs(window);
        needs.window(self.input, if mask::holds_back(self.mask) { source.union(window) } else { source });
    }

    /// Large enough that reading the margin is a small part of the work.
    fn piece(&self, cx: &Context) -> Piece {
        let [width, height] =
            self.gaussian(cx).reach().map(|reach| reach.saturating_mul(6).next_power_of_two().max(256));
        Piece { width, height }
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        self.gaussian(cx).memory(cx.grid().rect)
    }

    /// `fill` checks as it goes, which is much cheaper than reading a large map's rows again.
    fn always_finite(&self) -> bool {
        true
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let (gaussian, window) = (self.gaussian(cx), out.rect());
        if !gaussian.blur(cx.simd(), &cx.window(self.input, gaussian.needs(window)), out) {
            return Err(
                Error::new("its input is so large that the blur yields non-finite pixels").hint("scale the input down")
            );
        }
        mask::apply(cx, self.input, self.mask, out);
        Ok(())
    }
}
