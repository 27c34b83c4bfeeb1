use super::cost_field::CostField;
use super::estimate::{CoarseLand, MOST_CELLS};
use super::fairing::{SUBDIVISIONS, fair, subdivided};
use super::land::{BARRIER, RoadHead, RouteLand};
use super::search::{LegSearch, search_memory, step_length};
use crate::earthworks::plan::{Xy, distance, moved, named, offset, unit};
use crate::earthworks::profile::{GradeLimits, HeightTie, StationRun, USABLE_GRADE};
use crate::earthworks::surface::BilinearField;
use landloom_core::kernel::{GeometrySize, Memory};
use landloom_core::segment_index::WorldBox;
use landloom_core::{
    Context, Error, Field, Geometry, Polyline, Reads, Resolution, Result, Vertex, ViewMut, WholeMap, node,
};

node! {
    /// Finds the cheapest way through points that climbs no more than `grade`, with hairpins where it needs them.
    ///
    /// A way costs its length, and more for bends, for cuts and fills, and for `cost`. Its heights are those of a
    /// road's bed: within `grade`, and as near the ground as that allows. Give it to Road to build it.
    pub struct Route: WholeMap {
        /// The ground.
        input: Field;
        /// From 2 to 100 world points on the map, in order, each `(x, y)` with y to the south.
        points: Vec<(f64, f64)>, range(-1e11, 1e11), unit("m"), length(2, 100);
        /// The steepest climb, as rise over run.
        grade: f64 = 0.1, range(0.001, 10);
        /// What a metre of the way costs here, in further metres: it goes up to 5 m round to avoid 1 m of cost 5.
        /// It never enters a cost of 1000 or more.
        cost: Field = Field::constant(0.0);
        /// The radius of a hairpin, and so of the tightest bend.
        turn: f64 = 12.0, range(0.1, 1e5), unit("m");
        /// The deepest cut or highest fill that it may count on. A hairpin on a steep hillside needs about `turn`.
        max_depth: f64 = 25.0, range(0.1, 1e6), unit("m");
        /// The width of the line.
        width: f32 = 6.0, range(0, 1e6), unit("m");
        /// Cells on the longer side of the grid it surveys the ground on. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The way, with a height at each vertex.
        lines: Lines;
    }
    example r##"
        "hills": PerlinNd(period: 900, octaves: 4),
        "way": Route(input: "hills", points: [(40, 40), (980, 50)]),
        "road": Road(input: "hills", along: "way", width: 12),
        "paved": Blend(under: "#8a9468", over: "#f0e2c0", mask: "road.road"),
        "relief": Hillshade(input: "road", color: "paved"),
    "##
}

/// The part of `grade` that the search uses, which leaves a Road of that grade room to ease off in hairpins.
const PLANNED_GRADE: f64 = 0.9;
/// Fairing tightens bends a little, so the search keeps them this much wider.
const PLANNED_TURN: f64 = 1.04;
/// The metres over which the grade changes.
const SMOOTHING: f64 = 30.0;
const MOST_VERTICES: usize = 400_000;

impl Route {
    fn places(&self) -> impl Iterator<Item = Xy> {
        self.points.iter().map(|&(x, y)| [x, y])
    }

    fn land<'a>(&self, cx: &Context<'a>) -> RouteLand<'a> {
        let varies = self.cost.as_constant().is_none_or(|cost| f64::from(cost) >= BARRIER);
        RouteLand {
            ground: BilinearField::ground(cx, self.input),
            cost: varies.then(|| CostField::new(BilinearField::new(*cx.grid(), cx.view(self.cost).packed(), 1.0))),
            map: map(cx),
            grade: self.grade * PLANNED_GRADE,
            turn: self.turn * PLANNED_TURN,
            max_depth: self.max_depth,
        }
    }

    /// The way on from the end of `way` to a goal, or the place at which every way stops.
    fn leg(
        cx: &Context,
        land: &RouteLand,
        coarse: &CoarseLand,
        way: &[RoadHead],
        goal: Xy,
    ) -> Result<Result<Vec<RoadHead>, Xy>> {
        let start = RoadHead { spent: 0.0, ..way[way.len() - 1] };
        let to_go = coarse.cost_to_go(cx, land, start.at, goal)?;
        if to_go.cost(start.at).is_none() {
            return Ok(Err(coarse.nearest_reaching(&to_go, start.at)));
        }
        if let [.., before, _] = way {
            let onward = LegSearch::new(land, &to_go, goal, unit(offset(before.at, start.at))).run(cx, start, false)?;
            if onward.is_ok() {
                return Ok(onward);
            }
        }
        let found = LegSearch::new(land, &to_go, goal, unit(offset(start.at, goal))).run(cx, start, true)?;
        // The search takes the best of few ways, so it may miss the plainest.
        let price = |way: &[RoadHead]| way.last().map_or(0.0, |end| end.spent + 6.0 * end.depth / land.grade);
        Ok(match (straight(land, start, goal), found) {
            (Some(straight), Ok(found)) if price(&straight) <= price(&found) => Ok(straight),
            (_, found) => found,
        })
    }

    /// The line through the places, at heights within the grade.
    fn graded(&self, land: &RouteLand, places: &[Xy], step: f64) -> Polyline {
        let runs = [StationRun { stations: 0..places.len(), closed: false }];
        let tie = |(ends, from): (&[Xy], u32)| HeightTie {
            stations: [from, from + 1],
            limit: (self.grade * USABLE_GRADE * distance(ends[0], ends[1])) as f32,
        };
        let limits = GradeLimits::new(&runs, places.windows(2).zip(0..).map(tie).collect());
        let ground: Vec<_> = places.iter().map(|&at| land.ground.at(at)).collect();
        let heights = limits.profile(&ground, SMOOTHING / 3.0 / step * f64::from(1 << SUBDIVISIONS));
        let vertices = places.iter().zip(heights).map(|(&at, height)| Vertex::new(at, Some(height as f32), self.width));
        Polyline::new(vertices.collect(), false)
    }
}

fn map(cx: &Context) -> WorldBox {
    WorldBox::spanning(cx.bounds().origin, moved(cx.bounds().origin, cx.bounds().size, 1.0))
}

/// The straight way to a goal, if it is allowed.
fn straight(land: &RouteLand, start: RoadHead, goal: Xy) -> Option<Vec<RoadHead>> {
    let length = distance(start.at, goal);
    let steps = (length / step_length(land.turn, &land.ground.grid)).ceil() as u32;
    let mut head = start;
    let step = |number: u32| {
        let at = moved(goal, offset(goal, start.at), f64::from(steps - number) / f64::from(steps));
        head = land.advance(&head, at, length / f64::from(steps))?;
        Some(head)
    };
    (1..=steps).map(step).collect()
}

impl WholeMap for Route {
    type Solution = Polyline;

    fn resolution(&self) -> Option<Resolution> {
        Some(self.resolution)
    }

    fn reads(&self) -> Reads {
        Reads::HEIGHT | Reads::BOUNDS
    }

    fn memory(&self, cx: &Context) -> Memory {
        let line = self.most_geometry(cx).line_bytes;
        let coarse = 32 * cx.grid().rect.area().min((MOST_CELLS * MOST_CELLS) as u64);
        let search = search_memory(self.turn * PLANNED_TURN, cx.grid());
        let peak = Memory::per_cell(cx.grid(), 8, 0).peak + coarse + search.max(4 * line) + line;
        // The engine keeps a copy of the line.
        Memory { peak, solution: (2 * line).min(cx.own_geometry.copies(3)) }
    }

    fn most_geometry(&self, _: &Context) -> GeometrySize {
        GeometrySize { line_bytes: (size_of::<Polyline>() + MOST_VERTICES * size_of::<Vertex>()) as u64, points: 0 }
    }

    fn solve(&self, cx: &Context) -> Result<Polyline> {
        let land = self.land(cx);
        for (at, number) in self.places().zip(1..) {
            let (fault, hint) = if !land.holds(at) {
                let [from, to] = [land.map.min, land.map.max].map(named);
                ("is off the map", format!("the map runs from {from} to {to}, with y to the south"))
            } else if land.cost_between(at, at).is_none() {
                ("lies where `cost` bars the way", format!("move it, or keep `cost` below {BARRIER} there"))
            } else {
                continue;
            };
            return Err(Error::new(format!("point {number}, {}, {fault}", named(at))).hint(hint).field("points"));
        }
        let coarse = CoarseLand::new(&land);
        let first = [self.points[0].0, self.points[0].1];
        let mut way = vec![RoadHead { at: first, height: land.ground.at(first), depth: 0.0, spent: 0.0 }];
        let mut pinned = vec![0];
        for (goal, number) in self.places().zip(1..).skip(1) {
            let from = way[way.len() - 1].at;
            if distance(from, goal) < 1e-9 {
                continue;
            }
            way.extend(Self::leg(cx, &land, &coarse, &way, goal)?.map_err(|stop| {
                let ends = format!("point {}, {}, to point {number}, {}", number - 1, named(from), named(goal));
                Error::new(format!("no way leads from {ends}: it is blocked near {}", named(stop)))
                    .hint("raise `grade` or `max_depth`, lower `turn` or `cost`, or add a point that leads round")
                    .field("points")
            })?);
            if way.len() << SUBDIVISIONS > MOST_VERTICES {
                let message = format!("the way to point {number}, {}, has over {MOST_VERTICES} vertices", named(goal));
                return Err(Error::new(message).hint("split it into several routes").field("points"));
            }
            pinned.push(way.len() - 1);
            cx.progress(f64::from(number) / self.points.len() as f64)?;
        }
        let step = step_length(land.turn, cx.grid());
        let mut places: Vec<_> = way.iter().map(|head| head.at).collect();
        fair(&land, &mut places, &pinned, step);
        let line = self.graded(&land, &subdivided(&places, &pinned), step);
        cx.note(format!("the way is {:.0} m long", line.segments().map(|[a, b]| distance(a.at, b.at)).sum::<f64>()));
        Ok(line)
    }

    fn sample(&self, _: &Polyline, _: &Context, _: &mut ViewMut) -> Result {
        unreachable!("Route has no pixels")
    }

    fn geometry(&self, line: &Polyline) -> Geometry {
        Geometry::new(vec![line.clone()], Vec::new())
    }
}
