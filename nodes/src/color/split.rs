use landloom_core::{Context, Declared, Image, Kernel, Result, ViewMut, node};

node! {
    /// Takes a colour image apart into its channels, such as the layers of a painted splat map.
    ///
    /// A field counts as grey.
    pub struct Split: Kernel {
        /// The image.
        input: Image;
    }
    outputs {
        /// Its brightness: the channels weighted as in Rec. 709.
        value: Field;
        /// The red channel.
        r: Field;
        /// The green channel.
        g: Field;
        /// The blue channel.
        b: Field;
        /// The alpha channel, or 1 if it has none.
        a: Field;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 8),
        "paint": Colorize(input: "hills"),
        "channels": Split(input: "paint"),
    "#
}

impl Kernel for Split {
    fn fill(&self, cx: &Context, out: &mut ViewMut) -> Result {
        let input = cx.view(self.input);
        let wanted = Self::wanted(cx);
        for (row, out) in out.rows().enumerate() {
            let [red, green, blue] = input.rgb_row(row);
            match wanted {
                Self::Port::value => {
                    for (((out, red), green), blue) in out.iter_mut().zip(red).zip(green).zip(blue) {
                        // In this form grey keeps its value exactly.
                        *out = green + 0.2126 * (red - green) + 0.0722 * (blue - green);
                    }
                }
                Self::Port::r => out.copy_from_slice(red),
                Self::Port::g => out.copy_from_slice(green),
                Self::Port::b => out.copy_from_slice(blue),
                Self::Port::a if input.channels() == 4 => out.copy_from_slice(input.channel_row(3, row)),
                Self::Port::a => out.fill(1.0),
            }
        }
        Ok(())
    }
}
