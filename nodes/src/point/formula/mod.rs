//! Arithmetic on fields. The graph loader parses formulas; this runs them.

mod function;
mod machine;
mod program;

pub use function::Function;
pub use program::{Axis, Op, Position, Program};

use machine::Machine;

use crate::declare::{Data, Decoder, Param, Type, Value};
use crate::{Context, Kernel, Reads, Result, ViewMut, node};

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

impl Param for Program {
    fn describe() -> Type {
        Type::Field
    }

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self> {
        match &value.data {
            Data::Text(formula) => decoder.scope.program(formula, value.span),
            _ => Ok(Self(vec![Op::Number(decoder.number(value)? as f32)])),
        }
    }

    fn spell(&self) -> String {
        format!("{:?}", self.0)
    }
}

impl Kernel for Formula {
    fn reads(&self) -> Reads {
        if self.value.is_relative() || self.value.is_partial() { Reads::BOUNDS } else { Reads::NOTHING }
    }

    fn only_remaps(&self) -> bool {
        true
    }

    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        Machine::new(&self.value, cx).run(cx, out)?;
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
