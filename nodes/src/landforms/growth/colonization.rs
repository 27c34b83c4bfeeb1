use super::drawing::BranchDrawing;
use super::places::StartPoints;
use super::tree::{self, BranchPoint, GrownTree, GrowthRules, MOST_POINTS};
use super::vector::VectorN;
use landloom_core::kernel::{GeometrySize, Memory};
use landloom_core::random::{Stream, hash};
use landloom_core::{
    Context, Error, Field, Geometry, Reads, Resolution, Result, Segment, Vertex, ViewMut, WholeMap, choice, node,
};

choice! {
    /// Where attractors are scattered.
    pub enum AttractorArea { Ball, Cube, Ring }
}

node! {
    /// Grows branches towards scattered attractors: trees, leaf veins, roots and river networks.
    ///
    /// In each round every attractor pulls on its nearest branch point within `attract`, each pulled
    /// point grows one `step` along the mean pull, and attractors within `reach` of a branch are
    /// removed. Growth ends when nothing pulls. A root that no attractor can reach first grows a
    /// straight trunk towards the nearest. Further dimensions are dropped for output, as in a shadow.
    pub struct SpaceColonization: WholeMap {
        /// The number of attractors.
        attractors: u32 = 1000, range(0, 2_000_000);
        /// The length of each new piece of branch.
        step: f64 = 2.0, range(1e-3, 1e6), unit("m");
        /// How far an attractor pulls. It must span the gaps between attractors, which widen with `dims`.
        attract: f64 = 70.0, range(0, 1e9), unit("m");
        /// How near a branch must come to remove an attractor.
        reach: f64 = 5.0, range(0, 1e9), unit("m");
        /// Added to the unit direction of every step, a number for each dimension: `[0, -0.3]` leans north.
        bias: Vec<f64> = Vec::new(), range(-1000, 1000), length(0, 6);
        /// Where the attractors lie, centred on the map. A `Ring` is hollow out to 60% of `radius`.
        area: AttractorArea = AttractorArea::Ball;
        /// The radius of the area, or half the side of a `Cube`.
        radius: f64 = 300.0, range(1e-3, 1e9), unit("m");
        /// The number of dimensions to grow in. With 3, branches cross as a real tree's do.
        dims: u32 = 2, range(2, 6);
        /// Where growth starts: a list of points, or a count (1 is the middle of the map, more are
        /// random). After world x and y a point may have further coordinates, which are otherwise 0.
        roots: StartPoints = StartPoints::Count(1), range(-1e12, 1e12), unit("m"), length(1, 10_000);
        /// How thickly attractors lie in each part of the area, with none at or below 0. It shapes a crown or a leaf.
        density: Field = Field::constant(1.0);
        /// The width of a twig. It is drawn at least a pixel wide.
        width: f64 = 1.0, range(0, 1e6), unit("m");
        /// The exponent of the pipe model: a branch's width to this power is the sum of its
        /// children's. 2 keeps the cross-section, and more gives a slimmer trunk.
        taper: f64 = 2.4, range(1, 100);
        /// Picks other attractors.
        seed: u64 = 0;
        /// Cells on the longer side of the grid on which `density` is read. Left out, the graph's `size`, up to 2048.
        resolution: Resolution = Resolution::AUTO, range(1, 32_768);
    }
    outputs {
        /// The branches, anti-aliased: 1 on them and 0 elsewhere.
        value: Field;
        /// The branches with their widths, for SvgOut.
        branches: Lines;
    }
    example r#"
        "coral": SpaceColonization(attractors: 4000, radius: 480),
    "#
}

/// The share of a ring's radius that is hollow.
const HOLLOW: f64 = 0.6;
/// Places tried for each attractor before `density` is taken to leave no room.
const TRIES: usize = 200;

impl AttractorArea {
    /// A uniformly random point in the area of radius 1.
    fn scatter<const D: usize>(self, random: &mut Stream) -> VectorN<D> {
        loop {
            let mut point = VectorN::<D>(std::array::from_fn(|_| random.between(-1.0, 1.0)));
            let inside = match self {
                Self::Cube => true,
                Self::Ball => point.length() <= 1.0,
                Self::Ring => {
                    // In further dimensions a ring is as thick as it is broad.
                    point.0[2..].iter_mut().for_each(|part| *part *= (1.0 - HOLLOW) / 2.0);
                    (HOLLOW..=1.0).contains(&VectorN([point.0[0], point.0[1]]).length())
                }
            };
            if inside {
                return point;
            }
        }
    }
}

impl SpaceColonization {
    /// The attractors, measured from the middle of the map.
    fn scatter<const D: usize>(&self, cx: &Context) -> Result<Vec<VectorN<D>>> {
        let (grid, middle, density) = (cx.grid(), cx.bounds().centre(), cx.view(self.density));
        let (densest, wanted) = (f64::from(density.range()[1]), self.attractors as usize);
        let mut random = Stream::new(cx.seed(self.seed));
        let mut attractors = Vec::with_capacity(wanted);
        for tried in 0..TRIES * wanted {
            if attractors.len() == wanted || densest <= 0.0 {
                break;
            } else if tried % 65_536 == 0 {
                cx.checkpoint()?;
            }
            let point = self.area.scatter::<D>(&mut random) * self.radius;
            let [x, y] = grid.locate([middle[0] + point.0[0], middle[1] + point.0[1]]);
            let cell = |place: f64, cells: usize| (place.round() as i64).clamp(0, cells as i64 - 1);
            if random.unit() * densest < f64::from(density.at(cell(x, grid.rect.width), cell(y, grid.rect.height))) {
                attractors.push(point);
            }
        }
        if attractors.len() < wanted {
            cx.warn(
                Error::new(format!("`density` left room for only {} of {wanted} attractors", attractors.len()))
                    .hint("raise `density` over more of the area, or fit `radius` to where it is high")
                    .field("density"),
            );
        }
        Ok(attractors)
    }

    fn grow<const D: usize>(&self, cx: &Context) -> Result<Vec<Segment>> {
        let middle = cx.bounds().centre();
        let mut random = Stream::new(hash(cx.seed(self.seed), 1));
        let anywhere = || self.area.scatter::<D>(&mut random) * self.radius;
        let roots = self.roots.resolve(VectorN::ZERO, anywhere, |at| VectorN::padded(at) - VectorN::padded(&middle));
        let rules = GrowthRules {
            step: self.step,
            attract: self.attract,
            reach: self.reach,
            bias: VectorN::padded(&self.bias),
        };
        let attractors = self.scatter(cx)?;
        let GrownTree { points, untouched } = tree::grow(&rules, &roots, &attractors, || cx.checkpoint())?;
        // A bias is meant to leave some behind.
        if untouched > attractors.len() / 2 && rules.bias.length() < 0.5 {
            cx.warn(
                Error::new(format!("growth ended with {untouched} of {} attractors out of range", attractors.len()))
                    .hint("raise `attract` or `attractors`, so that branches can cross the gaps")
                    .field("attract"),
            );
        }
        Ok(self.strokes(&points, middle))
    }

    /// The branches depth first, so that each unforked run is one line: the last root first, and the oldest child.
    ///
    /// Each one's place follows from the sizes of the subtrees, since walking a large tree would miss the cache at every step.
    fn strokes<const D: usize>(&self, points: &[BranchPoint<D>], middle: [f64; 2]) -> Vec<Segment> {
        let mut twigs = vec![0u32; points.len()];
        // The segments beyond each point, and once it has a place, the place of the next of them.
        let mut places = vec![0u32; points.len()];
        let mut count = 0;
        for (index, point) in points.iter().enumerate().rev() {
            twigs[index] = twigs[index].max(1);
            if let Some(parent) = point.parent {
                twigs[parent as usize] += twigs[index];
                places[parent as usize] += places[index] + 1;
            } else {
                count += std::mem::replace(&mut places[index], count);
            }
        }
        let width = |twigs: u32| (self.width * libm::pow(twigs.into(), 1.0 / self.taper)) as f32;
        let thin: [f32; 256] = std::array::from_fn(|twigs| width(twigs as u32));
        let world = |index: usize| [0, 1].map(|axis| middle[axis] + points[index].position.0[axis]);
        let mut segments = vec![Segment { from: middle, to: middle, width: 0.0 }; count as usize];
        for (index, point) in points.iter().enumerate() {
            let Some(parent) = point.parent.map(|parent| parent as usize) else { continue };
            let place = places[parent];
            places[parent] += std::mem::replace(&mut places[index], place + 1) + 1;
            let width = thin.get(twigs[index] as usize).copied().unwrap_or_else(|| width(twigs[index]));
            segments[place as usize] = Segment { from: world(parent), to: world(index), width };
        }
        segments
    }
}

impl WholeMap for SpaceColonization {
    type Solution = BranchDrawing;

    fn resolution(&self) -> Option<Resolution> {
        // The branches are not made of pixels, so only a varying density needs a grid.
        self.density.as_constant().is_none().then_some(self.resolution)
    }

    fn ends_at_border(&self) -> bool {
        false
    }

    fn reads(&self) -> Reads {
        Reads::SEED | Reads::BOUNDS
    }

    fn check(&self, _: &Context) -> Result {
        if self.bias.len() > self.dims as usize {
            return Err(Error::new(format!("`bias` has {} numbers, but `dims` is {}", self.bias.len(), self.dims))
                .hint("give it at most one number for each dimension")
                .field("bias"));
        }
        self.roots.check("roots", self.dims as usize)
    }

    fn memory(&self, _: &Context) -> Memory {
        // Each attractor draws a branch about as long as the gap to the next.
        let count = f64::from(self.attractors.max(1));
        let gap = 2.0 * self.radius / libm::pow(count, 1.0 / f64::from(self.dims));
        let points = (count * (1.0 + gap / self.step)).min(MOST_POINTS as f64) as u64;
        let (position, solution) =
            (8 * u64::from(self.dims), points * (size_of::<Segment>() + size_of::<Vertex>()) as u64);
        Memory {
            peak: solution + points * (position + 48) + u64::from(self.attractors) * (3 * position + 40),
            solution,
        }
    }

    /// Any point may end a line of one segment.
    fn most_geometry(&self, _: &Context) -> GeometrySize {
        let line = size_of::<landloom_core::Polyline>() + 2 * size_of::<Vertex>();
        GeometrySize { line_bytes: (MOST_POINTS * line) as u64, points: 0 }
    }

    fn solve(&self, cx: &Context) -> Result<BranchDrawing> {
        let grow = [Self::grow::<2>, Self::grow::<3>, Self::grow::<4>, Self::grow::<5>, Self::grow::<6>];
        grow[self.dims as usize - 2](self, cx).map(BranchDrawing::new)
    }

    fn sample(&self, drawing: &BranchDrawing, cx: &Context, out: &mut ViewMut) -> Result {
        drawing.fill(cx, out)
    }

    fn geometry(&self, drawing: &BranchDrawing) -> Geometry {
        Geometry::from_segments(&drawing.segments)
    }
}

#[cfg(test)]
mod tests {
    use super::super::places::StartPoint;
    use super::*;
    use landloom_core::harness::NodeHarness;
    use std::collections::HashMap;

    fn branches(harness: &NodeHarness, node: &SpaceColonization) -> Vec<Segment> {
        harness.solve(node).unwrap().segments
    }

    fn shrub() -> SpaceColonization {
        SpaceColonization { attractors: 300, radius: 90.0, ..SpaceColonization::default() }
    }

    #[test]
    fn branches_join_their_roots_and_widths_follow_the_pipe_model() {
        let roots = [[30.0, 100.0], [170.0, 100.0], [100.0, 400.0]];
        let node = SpaceColonization {
            roots: StartPoints::At(roots.map(|root| StartPoint(root.into())).into()),
            taper: 2.0,
            ..shrub()
        };
        let segments = branches(&NodeHarness::new(200, 200), &node);
        let key = |point: [f64; 2]| point.map(f64::to_bits);
        let mut carried: HashMap<_, f32> = roots.iter().map(|&root| (key(root), 0.0)).collect();
        for segment in &segments {
            *carried.get_mut(&key(segment.from)).expect("a segment starts on an earlier one") += segment.width.powi(2);
            carried.insert(key(segment.to), 0.0);
        }
        assert!(roots.iter().all(|&root| carried[&key(root)] > 0.0));
        assert!(
            segments
                .iter()
                .all(|segment| (segment.width.powi(2) / carried[&key(segment.to)].max(1.0) - 1.0).abs() < 1e-4)
        );
    }

    #[test]
    fn each_area_is_filled_and_not_left_in_any_dimension() {
        for (area, furthest) in
            [(AttractorArea::Ball, 0.8..1.05), (AttractorArea::Ring, 0.9..1.05), (AttractorArea::Cube, 1.2..1.45)]
        {
            for dims in 2..=6 {
                let segments =
                    branches(&NodeHarness::new(200, 200), &SpaceColonization { area, dims, attract: 150.0, ..shrub() });
                let reached = segments
                    .iter()
                    .map(|Segment { to: [x, y], .. }| (x - 100.0).hypot(y - 100.0) / 90.0)
                    .fold(0.0, f64::max);
                assert!(furthest.contains(&reached), "{area:?} in {dims} dimensions reaches {reached}");
            }
        }
    }

    #[test]
    fn branches_keep_to_where_the_density_is() {
        let mut harness = NodeHarness::new(200, 200);
        let node = SpaceColonization { density: harness.field(|x, _| (x as f32 - 100.0) * 1e-3), ..shrub() };
        let segments = branches(&harness, &node);
        assert!(segments.len() > 300 && segments.iter().all(|segment| segment.to[0] > 98.0));
        assert!(harness.remarks.lock().unwrap().is_empty());
    }

    #[test]
    fn growth_that_cannot_cross_the_gaps_says_so() {
        let harness = NodeHarness::new(8, 8);
        branches(&harness, &SpaceColonization { dims: 6, attract: 20.0, ..shrub() });
        assert!(format!("{:?}", harness.remarks).contains("attractors out of range"));
    }

    #[test]
    fn no_density_grows_nothing_and_says_so() {
        let harness = NodeHarness::new(8, 8);
        assert_eq!(harness.staged(&SpaceColonization { density: Field::constant(0.0), ..shrub() }), [0.0; 64]);
        assert_eq!(harness.remarks.lock().unwrap().len(), 1);
    }
}
