//! The geometry of faults, and how they are drawn at random.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::tally::random_amount;
use landloom_core::random::Stream;
use landloom_core::{Wrap, choice};

choice! {
    /// The edge of a fault.
    pub enum FaultShape { Line, Circle, Triangle, Rectangle }
}

/// One fault: a convex region that moves by `amount` while all the rest moves the other way.
#[derive(Serialize, Deserialize)]
pub(super) struct FaultCut {
    pub region: FaultRegion,
    pub amount: i32,
}

#[derive(Serialize, Deserialize)]
pub(super) enum FaultRegion {
    HalfPlane(HalfPlane),
    Circle {
        centre: [f64; 2],
        radius: f64,
    },
    /// Three or four sides.
    Polygon(Vec<HalfPlane>),
}

/// The half-plane `normal · p <= offset`.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct HalfPlane {
    pub normal: [f64; 2],
    pub offset: f64,
    /// The y of the side's upper and lower end.
    pub rows: [f64; 2],
}

/// The disc over which faults are uniform, and the sizes of closed shapes.
pub(super) struct FaultDistribution<'a> {
    pub centre: [f64; 2],
    pub radius: f64,
    pub shapes: &'a [FaultShape],
    pub shape_radius: [f64; 2],
    /// Along a wrapped axis, closed shapes fall on the map and not on the disc.
    pub wrap: Wrap,
}

impl FaultDistribution<'_> {
    pub fn draw(&self, random: &mut Stream) -> FaultCut {
        let region = match self.shapes[random.below(self.shapes.len())] {
            FaultShape::Line => self.line(random),
            FaultShape::Circle => {
                let (centre, radius) = self.place(random);
                FaultRegion::Circle { centre, radius }
            }
            FaultShape::Triangle => {
                // Corners stay near thirds of the circle, as slivers would read as scratches.
                let turns = [0.0, 1.0, 2.0].map(|third| (third + 0.6 * random.unit()) / 3.0);
                self.polygon(&turns, random)
            }
            FaultShape::Rectangle => {
                let turn = random.between(0.1, 0.25);
                self.polygon(&[0.0, turn, 0.5, 0.5 + turn], random)
            }
        };
        FaultCut { region, amount: random_amount(random) }
    }

    fn line(&self, random: &mut Stream) -> FaultRegion {
        let normal = heading(random.unit());
        let offset = dot(normal, self.centre) + random.between(-self.radius, self.radius);
        FaultRegion::HalfPlane(HalfPlane::new(normal, offset, [f64::MIN, f64::MAX]))
    }

    /// The circle round a closed shape. Its centre falls anywhere from which it could touch the
    /// disc, so the rim is cut as often as the middle.
    fn place(&self, random: &mut Stream) -> ([f64; 2], f64) {
        let [smallest, largest] = self.shape_radius;
        let radius = random.between(smallest, largest);
        if self.wrap.any() {
            let [low, high] = self.wrap.span();
            let reach = self.radius + radius;
            let along = |axis: usize| match self.wrap.period(axis) {
                Some(_) => random.between(low[axis], high[axis]),
                None => self.centre[axis] + random.between(-reach, reach),
            };
            return ([0, 1].map(along), radius);
        }
        let distance = (self.radius + radius) * random.unit().sqrt();
        let [x, y] = heading(random.unit());
        ([self.centre[0] + distance * x, self.centre[1] + distance * y], radius)
    }

    /// A polygon with its corners at ascending `turns` round a random circle.
    fn polygon(&self, turns: &[f64], random: &mut Stream) -> FaultRegion {
        let (centre, radius) = self.place(random);
        let rotation = random.unit();
        let corners: Vec<[f64; 2]> = turns.iter().map(|turn| heading(rotation + turn)).collect();
        let sides = corners.iter().zip(corners.iter().cycle().skip(1)).map(|(from, to)| {
            let outward = [to[1] - from[1], from[0] - to[0]];
            let length = dot(outward, outward).sqrt();
            let normal = outward.map(|part| part / length);
            let rows = [from[1].min(to[1]), from[1].max(to[1])].map(|y| centre[1] + radius * y);
            HalfPlane::new(normal, dot(normal, centre) + radius * dot(normal, *from), rows)
        });
        FaultRegion::Polygon(sides.collect())
    }
}

impl HalfPlane {
    fn new([x, y]: [f64; 2], offset: f64, rows: [f64; 2]) -> Self {
        // No side is exactly level, so each crosses every row at a finite x.
        let normal = [x.abs().max(1e-12).copysign(x), y];
        Self { normal, offset, rows }
    }

    #[inline(always)]
    fn clip(&self, [start, end]: [f64; 2], y: f64, margin: f64) -> [f64; 2] {
        let x = (self.offset + margin - self.normal[1] * y) / self.normal[0];
        if self.normal[0] < 0.0 { [start.max(x), end] } else { [start, end.min(x)] }
    }
}

impl FaultRegion {
    /// The corners of a box round a closed shape.
    pub fn corners(&self) -> Option<[[f64; 2]; 2]> {
        match self {
            Self::HalfPlane(_) => None,
            Self::Circle { centre, radius } => Some([-radius, *radius].map(|by| centre.map(|middle| middle + by))),
            Self::Polygon(sides) => {
                let meetings = sides.iter().zip(sides.iter().cycle().skip(1)).map(|(a, b)| {
                    let cross = a.normal[0] * b.normal[1] - a.normal[1] * b.normal[0];
                    [a.offset * b.normal[1] - b.offset * a.normal[1], b.offset * a.normal[0] - a.offset * b.normal[0]]
                        .map(|part| part / cross)
                });
                Some(meetings.fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], [x, y]| {
                    [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
                }))
            }
        }
    }

    pub fn moved(&self, by: [f64; 2]) -> Self {
        let moved = |side: &HalfPlane| HalfPlane {
            offset: side.offset + dot(side.normal, by),
            rows: side.rows.map(|y| y + by[1]),
            ..*side
        };
        match self {
            Self::HalfPlane(side) => Self::HalfPlane(moved(side)),
            Self::Circle { centre, radius } => {
                Self::Circle { centre: [centre[0] + by[0], centre[1] + by[1]], radius: *radius }
            }
            Self::Polygon(sides) => Self::Polygon(sides.iter().map(moved).collect()),
        }
    }

    /// The range of x in the row at `y` that lies inside once every edge has moved outwards by
    /// `margin`. It is empty when its start is not below its end.
    #[inline(always)]
    pub fn span(&self, y: f64, margin: f64) -> [f64; 2] {
        match self {
            FaultRegion::Circle { centre, radius } => {
                let (radius, rise) = ((radius + margin).max(0.0), y - centre[1]);
                let half = (radius * radius - rise * rise).max(0.0).sqrt();
                [centre[0] - half, centre[0] + half]
            }
            FaultRegion::HalfPlane(side) => side.clip([f64::MIN, f64::MAX], y, margin),
            FaultRegion::Polygon(sides) => {
                sides.iter().fold([f64::MIN, f64::MAX], |span, side| side.clip(span, y, margin))
            }
        }
    }
}

/// The unit vector at a fraction of a full turn.
pub(super) fn heading(turn: f64) -> [f64; 2] {
    let (sin, cos) = libm::sincos(TAU * turn);
    [cos, sin]
}

pub(super) fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}
