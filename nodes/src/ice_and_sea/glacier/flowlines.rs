//! Smooth lines down the middle of each glacier, and the long profile of its floor.

use super::flux::IceRoutes;
use super::sections::{CIRQUE_FLUX, TroughSection, deepening, half_width, thickness};
use landloom_core::{Context, Result, math};
use rayon::prelude::*;

/// The flux at which ice begins to cut, unless the map's largest glacier or its cells ask for another.
const LEAST_FLUX: f32 = 0.4 * CIRQUE_FLUX;
/// Sections for each half width along a line.
const SECTIONS: f32 = 6.0;
const NONE: u32 = u32::MAX;

/// A cell on a flowline.
#[derive(Clone, Copy, Default)]
struct FlowlinePoint {
    /// In metres from the map's corner, and so unbroken across a seam.
    place: [f32; 2],
    ground: f32,
    flux: f32,
    ice: f32,
    work: f32,
}

/// The ice on a map: what carved it, and what is left.
pub struct Glaciation<'a> {
    pub routes: &'a IceRoutes,
    pub flux: &'a [f32],
    pub remaining_flux: &'a [f32],
    /// How much the ice does to the rock of each cell: 1 at the defaults.
    pub work: &'a [f32],
}

impl Glaciation<'_> {
    /// The sections of every trough.
    pub fn sections(&self, cx: &Context) -> Result<Vec<TroughSection>> {
        let (routes, flux) = (self.routes, self.flux);
        let [_, largest] = math::range([flux]);
        let least = LEAST_FLUX.min(largest / 8.0).max(12.0 * routes.grid.cell * routes.grid.cell);
        // A glacier begins where the flux reaches `least`, and goes on until it has nearly all melted. At a
        // confluence the larger branch goes on.
        let mut main_donors = vec![NONE; flux.len()];
        let mut heads = Vec::new();
        for &cell in &routes.order {
            let (here, receiver) = (cell as usize, routes.receivers[cell as usize] as usize);
            let is_fed = main_donors[here] != NONE;
            if flux[here] < if is_fed { 0.05 * least } else { least } {
                continue;
            }
            if !is_fed {
                heads.push(here);
            }
            let rival = main_donors[receiver];
            if receiver != here && (rival == NONE || flux[here] > flux[rival as usize]) {
                main_donors[receiver] = cell;
            }
        }
        let mut lines = vec![Vec::new(); heads.len()];
        cx.for_each(lines.par_iter_mut().zip(heads), |(sections, head)| {
            let (points, mouth) = self.trace(head, &main_donors);
            *sections = self.cut(&points);
            self.dam(sections, mouth);
        })?;
        Ok(lines.concat())
    }

    /// The thickness of the ice that remains on a flowline. On a plain it spreads thin.
    fn ice(&self, cell: usize) -> f32 {
        thickness(self.remaining_flux[cell]) * math::lerp(0.3, 1.0, self.routes.confinement(cell))
    }

    /// Thickens a glacier until its surface falls all the way to that of the ice in the cell `mouth`.
    fn dam(&self, sections: &mut [TroughSection], mouth: usize) {
        let floor = self.routes.ground[mouth] - self.work[mouth] * deepening(self.flux[mouth]);
        let mut level = floor + self.ice(mouth);
        for section in sections.iter_mut().rev() {
            section.ice = math::clamp(level - section.floor, section.ice, 2.5 * section.ice);
            level = section.floor + section.ice;
        }
    }

    /// From a head to the snout, the border or a larger glacier, and the cell that it ends in.
    fn trace(&self, head: usize, main_donors: &[u32]) -> (Vec<FlowlinePoint>, usize) {
        let (routes, grid) = (self.routes, self.routes.grid);
        let mut place = [head % grid.size.width, head / grid.size.width].map(|index| index as f32 + 0.5);
        let (mut cell, mut points) = (head, Vec::new());
        loop {
            points.push(FlowlinePoint {
                place: place.map(|cells| cells * grid.cell),
                ground: routes.ground[cell],
                flux: self.flux[cell],
                ice: self.ice(cell),
                work: self.work[cell],
            });
            let next = routes.receivers[cell] as usize;
            if main_donors[next] != cell as u32 {
                return (points, next);
            }
            let step = grid.offset(cell, next);
            (cell, place) = (next, [place[0] + step[0], place[1] + step[1]]);
        }
    }

    /// The sections along one line. Ice is stiff, so it rounds bends and cuts the spurs inside them.
    fn cut(&self, points: &[FlowlinePoint]) -> Vec<TroughSection> {
        let cell = self.routes.grid.cell;
        let reach = |flux: f32| math::max(half_width(flux), 1.5 * cell);
        let last = (points.len() - 1) as f32;
        // Ice that turns in its hollow scoops a cirque: a level floor under a headwall.
        let head = points[0];
        let lip_at = math::min(1.3 * reach(head.flux) / cell, last);
        let lip = average(points, lip_at, 2.0).ground;
        let mut sections = Vec::new();
        let (mut at, mut widest) = (0.0, 0.0);
        loop {
            let spread = 0.55 * reach(points[at as usize].flux) / cell;
            let point = average(points, at, math::max(spread, 2.0));
            let scoop = if at < lip_at { math::clamp(0.8 * (point.ground - lip), 0.0, reach(head.flux)) } else { 0.0 };
            // A tongue thins as it melts, but hardly narrows, so its snout is blunt.
            widest = math::max(widest, reach(point.flux));
            sections.push(TroughSection {
                place: point.place,
                floor: point.ground - point.work * deepening(point.flux) - math::min(point.work, 1.0) * scoop,
                half_width: math::max(reach(point.flux), 0.8 * widest),
                ice: point.ice,
            });
            if at == last {
                return sections;
            }
            at = math::min(at + math::max(reach(point.flux) / (SECTIONS * cell), 0.5), last);
        }
    }
}

/// The mean of the points around the fractional index `at`, weighted by a bell whose deviation is `spread` points.
///
/// Past its ends the line goes straight on, so that they stay where they are.
fn average(points: &[FlowlinePoint], at: f32, spread: f32) -> FlowlinePoint {
    let last = points.len() as i64 - 1;
    let point = |index: i64| points[index.clamp(0, last) as usize];
    let reach = 2.6 * spread;
    let (mut sum, mut total) = (FlowlinePoint::default(), 0.0);
    let origin = point(at as i64);
    for index in (at - reach).ceil() as i64..=(at + reach).floor() as i64 {
        let apart = (index as f32 - at) / reach;
        let weight = (1.0 - apart * apart) * (1.0 - apart * apart);
        let (end, inner) = (point(index), point(2 * index.clamp(0, last) - index));
        for axis in 0..2 {
            sum.place[axis] += weight * (2.0 * end.place[axis] - inner.place[axis] - origin.place[axis]);
        }
        sum.ground += weight * (2.0 * end.ground - inner.ground);
        sum.flux += weight * end.flux;
        sum.ice += weight * end.ice;
        sum.work += weight * end.work;
        total += weight;
    }
    FlowlinePoint {
        place: [0, 1].map(|axis| origin.place[axis] + sum.place[axis] / total),
        ground: sum.ground / total,
        flux: sum.flux / total,
        ice: sum.ice / total,
        work: sum.work / total,
    }
}
