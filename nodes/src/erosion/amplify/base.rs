//! The pyramid's first level: the input as it is, with its streams, outcrops, scree and valley floors found.

use super::block::{ALL_LAYERS, GroundBlock};
use super::channel::{ChannelReach, ReachArea};
use super::lattice::{OpenLattice, PeriodicLattice, TurnedLattice};
use super::pattern::{PatternLattice, cell_bits};
use super::routing::LocalDrainage;
use super::row::CellRow;
use super::site::{BlockSite, PatternSeed};
use super::stencil::{COMPASS, WorkArray, column_and_row, inlined, length, ramp};
use landloom_core::pyramid::BLOCK;
use landloom_core::simd::dispatch;
use landloom_core::{Rect, math};

pub const HALO: usize = 96;
pub const SIDE: usize = BLOCK + 2 * HALO;
type BaseArray = WorkArray<SIDE>;

/// Only drainage needs all of that halo. The lie of the land is read within this one.
pub const NEAR_HALO: usize = 24;
const NEAR_SIDE: usize = BLOCK + 2 * NEAR_HALO;
const MARGIN: usize = HALO - NEAR_HALO;
pub type NearArray = WorkArray<NEAR_SIDE>;

/// The most that making a block holds at once: the arrays of a pass, and those that the thread keeps spare.
pub const WORKING_BYTES: u64 = 24 * 4 * (SIDE * SIDE) as u64;

/// A cell drains freely if its water meets no pit within this many steps.
const HOLLOW_ROUNDS: usize = 8;
/// Streams cross hollows of up to this many cells.
const DRAINING_ROUNDS: usize = 18;
/// In cells. A deeper hollow is a lake, and streams end in it.
const DEEPEST_HOLLOW: f32 = 0.3;
/// Above any ground.
const DEEP: f32 = 1e30;
/// A stream's catchment is counted this many cells upstream.
const CATCHMENT_ROUNDS: usize = 52;
/// How many cells debris falls from its crag, and a valley floor extends from its stream.
const SPREAD_ROUNDS: usize = 6;
/// The cells that must drain through a cell for it to hold a stream.
const STREAM_HEAD: f32 = 30.0;
/// About the steepest slope that holds soil.
const SOIL_SLOPE: f32 = 0.75;
/// How far past the block a reach may start and still extend to it.
const REACH_HALO: usize = 8;

/// `heights` are in metres. Rain falls only on `land`, which is in cells of the arrays.
pub fn block(site: &BlockSite, heights: BaseArray, hardness: &NearArray, land: Rect) -> GroundBlock {
    let scatter = LocalDrainage::scatter(site, HALO);
    let route = |surface: &BaseArray| LocalDrainage::new(site.simd, surface, site.sea, &scatter);
    let drainage = route(&fill_hollows(site, &heights, &route(&heights)));
    drop(scatter);
    let mut rain = vec![0; SIDE * SIDE];
    for row in land.rows() {
        rain[row as usize * SIDE + land.x as usize..][..land.width].fill(1);
    }
    let areas = drainage.accumulate::<u16>(site.simd, &rain, CATCHMENT_ROUNDS, HALO - REACH_HALO - 1);

    let near: NearArray = heights.cropped();
    let read_ground = if site.wraps() { read_ground::<PeriodicLattice> } else { read_ground::<OpenLattice> };
    let [slopes, outcrop, gullying, smoothness] = read_ground(site, &near, hardness);
    let debris = fall(site, &near, &slopes, &outcrop);
    let floodplain = floodplain(site, &areas);
    let mut block = GroundBlock::new(0, streams(site, &drainage, &areas, &heights, [&slopes, &gullying]));
    let arrays = [&near, &outcrop, &debris, &gullying, &floodplain, &smoothness];
    // The last is `Departure`, which starts at a half.
    let mut rows = [CellRow::ZERO; 1 + ALL_LAYERS];
    rows[ALL_LAYERS].fill(0.5);
    for row in NEAR_HALO..NEAR_HALO + BLOCK {
        rows.iter_mut().zip(arrays).for_each(|(out, array)| out.copy_from_slice(&array.row(row)[NEAR_HALO..][..BLOCK]));
        block.push_row(&rows[0], &rows[1..]);
    }
    block
}

/// The water's surface, sloping out of each small hollow.
///
/// This is Planchon and Darboux's filling, with any cell that is far upstream of every pit as an outlet.
fn fill_hollows(site: &BlockSite, heights: &BaseArray, drainage: &LocalDrainage<SIDE>) -> BaseArray {
    let ground = heights.stencil();
    let (step, sea) = (site.cell as f32 * 1e-4, site.sea);
    let mut water = BaseArray::unset();
    dispatch!(site.simd, _ => {
        let mut pits = vec![0; SIDE * SIDE];
        for ((pit, is_sink), &height) in pits.iter_mut().zip(drainage.sinks()).zip(heights.cells()) {
            *pit = u8::from(is_sink & (height >= sea));
        }
        let doomed = drainage.upstream_of(site.simd, pits, HOLLOW_ROUNDS);
        for ((water, &ground), &doomed) in water.cells_mut().iter_mut().zip(heights.cells()).zip(&doomed) {
            *water = if doomed == 0 { ground } else { DEEP };
        }
    });
    let drain = |water: BaseArray| {
        let water = water.stencil();
        BaseArray::from_fn(
            site.simd,
            #[inline(always)]
            move |cell| {
                let lower = inlined(
                    #[inline(always)]
                    |x: isize, y: isize| math::min(water.near(cell, x, y), water.near(cell, -x, -y)),
                );
                let (side, corner) = (math::min(lower(1, 0), lower(0, 1)), math::min(lower(1, 1), lower(1, -1)));
                let lowest = math::min(DEEP, math::min(side + step, corner + 1.4 * step));
                math::min(water.at(cell), math::max(ground.at(cell), lowest + 2e-7 * lowest.abs()))
            },
        )
    };
    let water = (0..DRAINING_ROUNDS).fold(water, |water, _| drain(water));
    let (water, deepest) = (water.stencil(), DEEPEST_HOLLOW * site.cell as f32);
    BaseArray::from_fn(
        site.simd,
        #[inline(always)]
        move |cell| if water.at(cell) < ground.at(cell) + deepest { water.at(cell) } else { ground.at(cell) },
    )
}

/// The slope, and the layers that follow from the lie of the land and from patches in the rock.
fn read_ground<L: TurnedLattice>(site: &BlockSite, heights: &NearArray, hardness: &NearArray) -> [NearArray; 4] {
    let (ground, hardness) = (heights.stencil(), hardness.stencil());
    let (per_metre, sea) = (1.0 / site.cell as f32, site.sea);
    let [slopes, bends, grain] = NearArray::from_fns(
        site.simd,
        #[inline(always)]
        move |cell| {
            let bend = ground.excess_around(cell) * per_metre;
            [length(ground.gradient(cell)) * per_metre, bend, bend.abs()]
        },
    );
    let hillside = slopes.blurred(site.simd);
    let region = (0..12).fold(hillside.blurred(site.simd), |slopes, _| slopes.blurred(site.simd));
    let grain = (0..12).fold(grain, |grain, _| grain.blurred(site.simd));
    let grain = grain.stencil();

    let (slopes, bends, hillside, region) = (slopes.stencil(), bends.stencil(), hillside.stencil(), region.stencil());
    let lattice = |pattern, period| PatternLattice::<L>::turned(site.seed(pattern), site.place(HALO), period);
    let broad = lattice(PatternSeed::Patches, 13.0);
    let narrow = lattice(PatternSeed::Outcrops, 4.0);
    let gullied = lattice(PatternSeed::Gullying, 8.0);
    NearArray::from_fns(
        site.simd,
        #[inline(always)]
        move |cell| {
            let [column, row] = column_and_row::<NEAR_SIDE>(cell);
            let at = [column + MARGIN as u32, row + MARGIN as u32];
            let slope = 0.5 * (slopes.at(cell) + hillside.at(cell));
            let patches = broad.smooth(at) + 0.6 * narrow.smooth(at);
            let hardness = math::saturate(hardness.at(cell)) - 0.5;
            let convexity = math::clamp(-4.0 * bends.blur(cell), -0.4, 0.25);
            // Rock shows where a slope is too steep for soil, and where it is steeper than the slopes around it.
            let steepness = math::min(slope, 1.6) - SOIL_SLOPE + 0.9 * math::clamp(slope - region.at(cell), -0.3, 0.3);
            let exposure = steepness + convexity + (0.58 * patches + 0.9 * hardness) * ramp(0.05, 0.35, slope);
            // Even a cliff has ledges that hold soil.
            let exposure = if exposure > 0.0 { exposure / (1.0 + 1.5 * exposure) } else { exposure };
            let dry = ramp(-1.0, 0.0, (ground.at(cell) - sea) * per_metre);
            let gullying = ramp(-0.45, 0.6, gullied.smooth(at) + 0.4 * patches - 1.2 * hardness);
            [
                slope,
                math::saturate(0.5 + 0.4 * exposure) * dry,
                gullying,
                ramp(0.235, 0.125, grain.at(cell) / (region.at(cell) + 1e-6)),
            ]
        },
    )
}

/// Carries debris down from bare rock, a cell in each round.
fn fall(site: &BlockSite, heights: &NearArray, slopes: &NearArray, outcrop: &NearArray) -> NearArray {
    let (ground, outcrop) = (heights.stencil(), outcrop.stencil());
    let shed = NearArray::from_fn(
        site.simd,
        #[inline(always)]
        move |cell| ramp(0.47, 0.57, outcrop.at(cell)),
    );
    let carry = |debris: NearArray| {
        let debris = debris.stencil();
        NearArray::from_fn(
            site.simd,
            #[inline(always)]
            move |cell| {
                let mut sum = 0.0;
                let mut total = 1e-12;
                for (x, y) in COMPASS {
                    let rise = math::max(ground.near(cell, x, y) - ground.at(cell), 0.0);
                    let weight = rise * rise * if x * y == 0 { 1.0 } else { 0.5 };
                    sum += weight * debris.near(cell, x, y);
                    total += weight;
                }
                math::max(debris.at(cell), 0.9 * sum / total)
            },
        )
    };
    let fallen = (0..SPREAD_ROUNDS).fold(shed, |debris, _| carry(debris));
    let (fallen, slopes) = (fallen.stencil(), slopes.stencil());
    let per_metre = 1.0 / site.cell as f32;
    // It comes to rest near its angle of repose, and not on spurs.
    NearArray::from_fn(
        site.simd,
        #[inline(always)]
        move |cell| {
            let hollow = ramp(-0.06, 0.0, ground.excess_around(cell) * per_metre);
            fallen.at(cell) * ramp(0.15, 0.45, slopes.at(cell)) * (0.4 + 0.6 * hollow)
        },
    )
}

/// Rises towards large streams, so that its contours run beside them.
fn floodplain(site: &BlockSite, areas: &[u16]) -> NearArray {
    let mut near = NearArray::unset();
    for (row, areas) in areas[MARGIN * SIDE + MARGIN..].chunks(SIDE).take(NEAR_SIDE).enumerate() {
        near.row_mut(row).iter_mut().zip(areas).for_each(|(out, &area)| *out = area.into());
    }
    let near = (0..SPREAD_ROUNDS).fold(near, |areas, _| areas.blurred(site.simd));
    let near = near.stencil();
    NearArray::from_fn(
        site.simd,
        #[inline(always)]
        move |cell| math::ln(1.0 + 0.125 * near.at(cell)) * 0.2,
    )
}

fn streams(
    site: &BlockSite,
    drainage: &LocalDrainage<SIDE>,
    areas: &[u16],
    heights: &BaseArray,
    [slopes, gullying]: [&NearArray; 2],
) -> Vec<ChannelReach> {
    let near = |array: &NearArray, cell: usize| array.row(cell / SIDE - MARGIN)[cell % SIDE - MARGIN];
    let (heights, slope) = (heights.cells(), |cell: usize| near(slopes, cell));
    let cell_size = site.cell as f32;
    let first = site.rect.grown(HALO);
    let tree = drainage.tree([first.x, first.y]);
    let place = site.place(HALO);
    let seed = site.seed(PatternSeed::Bends) as u32;
    // A stream grows from nothing at its head.
    let catchment = |cell: usize| math::max(f32::from(areas[cell]) - STREAM_HEAD + 1.0, 0.0).sqrt() * cell_size;
    let incision = |cell: usize| {
        let size = ramp(0.0, 9.0, catchment(cell) / cell_size);
        size * math::min(slope(cell) + 0.1 * ramp(0.03, 0.2, slope(cell)), 0.6) * (0.4 + 0.5 * near(gullying, cell))
    };
    let bed = |path: &[usize]| 0.25 * (heights[path[0]] + 2.0 * heights[path[1]] + heights[path[2]]);
    let inner = HALO - REACH_HALO..SIDE - HALO + REACH_HALO;
    let cells = inner.clone().flat_map(|row| inner.clone().map(move |column| row * SIDE + column));
    let reaches =
        cells.filter(|&cell| f32::from(areas[cell]) >= STREAM_HEAD && tree.receiver(cell) != cell).map(|cell| {
            let path = tree.path(cell);
            let [column, row] = [place.index(0, cell % SIDE), place.index(1, cell / SIDE)];
            ChannelReach {
                bed: Some([bed(&path), bed(&path[1..])]),
                incision: [incision(path[0]), incision(path[1])],
                // A tributary does not swell to the size of the river that it joins.
                catchment: [
                    catchment(path[0]),
                    math::min(catchment(path[1]), 1.3 * catchment(path[0]) + 2.0 * cell_size),
                ],
                // A stream with hardly any fall cuts little.
                depth: [0, 1].map(|end| 0.35 + 0.65 * ramp(0.0, 0.04, slope(path[end]))),
                sinuosity: math::lerp(0.17, 0.08, ramp(0.03, 0.4, slope(cell))),
                bits: cell_bits(seed, column as u32, row as u32),
                ..tree.reach(path)
            }
        });
    let area = ReachArea::new(site.rect, cell_size);
    reaches.filter(|reach| area.meets(reach)).collect()
}
