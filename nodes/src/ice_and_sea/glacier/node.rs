use landloom_core::{Field, Resolution, node};

node! {
    /// Lets ice carve the input: cirques, arêtes, U-shaped and hanging valleys, and basins that flood as fjords.
    ///
    /// Ice gathers above `line` and flows down the input's valleys until it has melted, so give it ground that rivers
    /// have cut. It works at true scale: a small map gets cirques, and a large one trunk glaciers kilometres wide.
    pub struct Glacier: WholeMap {
        /// The ground.
        input: Field;
        /// The snow line: ice gathers above this height, and melts below it. Left out, it is the land's median
        /// height, and at least a third of the way up.
        line: Option<f32> = None, range(-1e12, 1e12);
        /// How long the ice has worked. At 1 a cirque glacier has cut 60 m and a large trunk 300 m.
        strength: f32 = 1.0, range(0, 10);
        /// How the rock resists, from 0 (soft) to 1 (never worn). Hard rock leaves steps and narrows.
        hardness: Field = Field::constant(0.5), range(0, 1);
        /// How far the ice has melted back since, as a share of the way from `line` to the summit. It changes `ice`,
        /// and not the bed.
        retreat: f32 = 0.0, range(0, 1);
        /// Ice calves where the input is below this height, which leaves a sill at the mouth of a fjord.
        sea_level: Option<f32> = None, range(-1e12, 1e12);
        /// The compass direction of the midday sun. Ice lies lower on the slopes that face away from it.
        azimuth: f32 = 180.0, range(-720, 720), unit("degrees");
        /// Varies the rock, and so the buttresses, steps and basins.
        seed: u64 = 0;
        /// Where to carve: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it solves on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The bed: the carved ground, without the ice.
        value: Field;
        /// The thickness of the ice in metres. Its surface is `value + ice / height`.
        ice: Field;
        /// The depth of rock removed, in the input's units.
        wear: Field;
    }
    example r#"
        "hills": PerlinNd(period: 700, octaves: 6, contrast: 6),
        "eroded": HydraulicErosion(input: "hills * 1.5"),
        "carved": Glacier(input: "eroded"),
        "relief": Hillshade(input: "carved"),
    "#
}
