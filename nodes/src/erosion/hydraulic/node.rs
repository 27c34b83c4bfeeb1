use landloom_core::{Field, Resolution, node};

node! {
    /// Lets rivers cut the input into mountains: branching valleys, sharp divides, valley floors and fans.
    ///
    /// High ground stays high and low ground low, and every hollow is drained or silted up. The result
    /// is solved coarse to fine, so raising `resolution` keeps the valleys and adds smaller ones. It
    /// scales with the input's own relief, and so looks alike at any `extent` and `height`.
    pub struct HydraulicErosion: WholeMap {
        /// The ground.
        input: Field;
        /// How long the rivers have worked. At 0.3 they furrow the slopes, at 1 they carve a range, at 3 hills remain.
        strength: f32 = 1.0, range(0, 10);
        /// How the rock resists, from 0 (soft) to 1 (never worn). Hard rock stands higher and steeper.
        hardness: Field = Field::constant(0.5);
        /// How much rain falls, from 0 to 100 times the usual. Rivers carry it on through dry land.
        rain: Field = Field::constant(1.0);
        /// Rivers end at this height, and ground below it is left alone. Left out, they end at the border.
        sea_level: Option<f32> = None, range(-1e12, 1e12);
        /// The width of valley floors and the size of fans. At 0 every valley is a V.
        sediment: f32 = 1.0, range(0, 4);
        /// How steeply valley sides can stand, as a multiple of the usual.
        steepness: f32 = 1.0, range(0.1, 10);
        /// Roughly how far apart the main valleys lie. Left out, it suits the input's hills, up to a quarter of the map.
        period: Option<f64> = None, range(1e-3, 1e9), unit("m");
        /// The distance from a divide at which valleys begin. Above them soil creeps, giving round hills between
        /// evenly spaced valleys. At 0 ridges are sharp, and furrowed down to the grid's cells.
        hillslope: f64 = 0.0, range(0, 1e6), unit("m");
        /// Varies the rock, and so the course of the smaller valleys.
        seed: u64 = 0;
        /// Where to erode: 0 leaves the input, 1 gives the full result.
        mask: Field = Field::constant(1.0), after_solve();
        /// Cells on the longer side of the grid it solves on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The eroded ground: the input, less `wear`, plus `deposit`.
        value: Field;
        /// The water that passes, on Flow's log scale from 0 to 1. Rivers are above about 0.6.
        flow: Field;
        /// The depth of rock removed, in the input's units.
        wear: Field;
        /// The depth of sediment laid down, in the input's units.
        deposit: Field;
        /// A mask that is 1 on valley floors and fans, and 0 on bare slopes.
        alluvium: Field;
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 8, contrast: 8),
        "eroded": HydraulicErosion(input: "hills"),
        "relief": Hillshade(input: "eroded"),
    "#
}
