//! How much ice passes through each cell in a year, once gain above the snow line and loss below it are in balance.

use super::super::climate::extra_sunshine;
use super::super::metric_grid::{MetricGrid, Outside};
use super::sections::{half_width, thickness};
use landloom_core::drainage::Drainage;
use landloom_core::random::white_noise;
use landloom_core::{Context, Result, math};

/// Metres of ice gained in a year for each metre above the line, and the most that is gained.
const GAIN: f32 = 0.012;
const MOST_GAIN: f32 = 2.0;
/// Metres of ice lost in a year for each metre below the line, and the most that is lost on land.
const LOSS: f32 = 0.003;
const MOST_LOSS: f32 = 1.5;
/// Metres of ice that calve in a year for each metre of sea beneath.
const CALVING: f32 = 0.4;
/// How many metres lower the line lies in full shade.
const SHADE: f32 = 90.0;
/// Ice rides over ribs and gullies of about this many metres.
const BRIDGED: f32 = 35.0;
/// How many metres to the side a swell moves the contours that ice is routed over.
const SWELL: f32 = 85.0;
/// The distance in metres within which slopes confine a glacier.
const VALLEY: f32 = 800.0;

/// The way that ice takes over the ground. Heights are metres above the snow line.
pub struct IceRoutes {
    pub grid: MetricGrid,
    pub ground: Vec<f32>,
    /// The cell that each drains to, which for an outlet is itself.
    pub receivers: Vec<u32>,
    /// The cells, each before its receiver.
    pub order: Vec<u32>,
    /// The height at which level ground would be as cold.
    pub coldness: Vec<f32>,
    /// The mean slope of the ground around.
    pub ruggedness: Vec<f32>,
    sea: f32,
}

impl IceRoutes {
    /// `swells` is a broad noise, which gathers the ice on ground that has no valleys of its own.
    pub fn new(
        cx: &Context,
        grid: MetricGrid,
        rough: Vec<f32>,
        swells: Vec<f32>,
        sea: f32,
        sun: [f32; 2],
        seed: u32,
    ) -> Result<Self> {
        let ground = grid.blurred(cx, &rough, BRIDGED, Outside::Sloping)?;
        drop(rough);
        let [east, south] = grid.gradient(cx, &ground)?;
        let coldness = grid.combine(cx, [&ground, &east, &south], move |[ground, east, south]| {
            ground - SHADE * extra_sunshine([east, south], sun)
        })?;
        let slopes = grid.combine(cx, [&east, &south], |[east, south]| (east * east + south * south).sqrt())?;
        drop((east, south));
        let uneven = grid.combine(cx, [&ground, &slopes, &swells], |[ground, slope, swell]| {
            ground + SWELL * math::min(slope + 0.005, 1.0) * swell
        })?;
        let ruggedness = grid.blurred(cx, &slopes, VALLEY, Outside::Mirrored)?;
        drop((slopes, swells));

        let drainage = Drainage::new(cx, grid.size, &uneven, f32::NEG_INFINITY)?;
        drop(uneven);
        let order = drainage.accumulate(cx, &mut vec![0.0; ground.len()])?;
        // Drawing lots between the two ways down keeps the true heading on average, where the steeper alone would
        // follow one of the grid's eight.
        let receivers = grid.map(cx, |cell| {
            let aside = 0.5 + 0.5 * white_noise(seed, cell as u32) < drainage.routes[cell].share();
            drainage.receivers(cell)[usize::from(aside)] as u32
        })?;
        Ok(Self { grid, ground, receivers, order, coldness, ruggedness, sea })
    }

    /// 1 between valley sides, and near 0 on a plain, where ice spreads out.
    pub fn confinement(&self, cell: usize) -> f32 {
        math::smoothstep(-0.02, 0.14, self.ruggedness[cell])
    }

    /// Cubic metres a year through each cell, with the snow line `warming` metres higher.
    pub fn flux(&self, cx: &Context, warming: f32) -> Result<Vec<f32>> {
        let cell_size = self.grid.cell;
        let mut flux = self.grid.combine(cx, [&self.coldness], move |[coldness]| {
            math::clamp(GAIN * (coldness - warming), 0.0, MOST_GAIN) * cell_size * cell_size
        })?;
        for cells in self.order.chunks(landloom_core::sweep::STRIDE) {
            cx.checkpoint()?;
            for cell in cells.iter().map(|&cell| cell as usize) {
                let below = warming - self.coldness[cell];
                if flux[cell] > 0.0 && (below > 0.0 || self.ground[cell] < self.sea) {
                    // A tongue melts over its whole width, at the height of its surface.
                    let melting = math::clamp(LOSS * (below - 0.5 * thickness(flux[cell])), 0.0, MOST_LOSS);
                    let calving = CALVING * math::max(self.sea - self.ground[cell], 0.0);
                    let width = math::max((6.0 - 4.5 * self.confinement(cell)) * half_width(flux[cell]), cell_size);
                    flux[cell] = math::max(flux[cell] - (melting + calving) * width * cell_size, 0.0);
                }
                let receiver = self.receivers[cell] as usize;
                if receiver != cell {
                    flux[receiver] += flux[cell];
                }
            }
        }
        Ok(flux)
    }
}
