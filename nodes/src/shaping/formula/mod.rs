//! Arithmetic on fields. The graph loader parses formulas; this runs them.

mod instructions;
mod machine;

use landloom_core::formula::Program;
use landloom_core::{Context, Kernel, Reads, Result, ViewMut, node};

node! {
    /// Works out a formula at every pixel. A node that is just a string is short for this.
    pub struct Formula: Kernel {
        /// A number, or a formula over nodes, params and position.
        value: Program;
    }
    outputs {
        /// The formula's value.
        value: Field;
    }
    example r#"
        "hills": PerlinNd(period: 300, octaves: 6),
        "island": Formula(value: "hills * 1.4 * smoothstep(0.5, 0.1, hypot(u - 0.5, v - 0.5))"),
    "#
}

impl Kernel for Formula {
    fn reads(&self) -> Reads {
        if self.value.is_relative() || self.value.is_partial() { Reads::BOUNDS } else { Reads::NOTHING }
    }

    fn only_remaps(&self) -> bool {
        true
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        machine::run(&self.value, cx, out)?;
        // `sqrt(u)` is sound on the map, and must not fail because a blur looked past the border.
        let rect = out.rect();
        if self.value.is_partial() && !cx.map().contains(rect) {
            let map = cx.map();
            for (y, row) in rect.rows().zip(out.rows()) {
                for (x, value) in rect.columns().zip(row).filter(|(_, value)| !value.is_finite()) {
                    if !(map.rows().contains(&y) && map.columns().contains(&x)) {
                        *value = 0.0;
                    }
                }
            }
        }
        Ok(())
    }
}
