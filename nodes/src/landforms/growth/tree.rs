//! Growing branches towards attractors, round by round.
//!
//! Growth ends by itself: an attractor changes owner finitely often, and an owner has room for
//! finitely many children before it retires.

use super::attractors::{Attractors, Shoot};
use super::vector::VectorN;
use landloom_core::{Error, Result};

pub(super) const MOST_POINTS: usize = 8_000_000;
/// Attractor visits: a few minutes' work, and far more than any useful growth needs.
const MOST_WORK: u64 = 10_000_000_000;
/// The cosine of the angle within which a child would repeat its sibling.
const SAME_CHILD: f64 = 0.96;
/// The cosine of the turn beyond which a child would grow back along its branch.
const BACKWARDS: f64 = -0.5;

/// The rules of growth, in metres.
pub(super) struct GrowthRules<const D: usize> {
    pub step: f64,
    pub attract: f64,
    pub reach: f64,
    pub bias: VectorN<D>,
}

/// A branch point. Parents come before their children.
pub(super) struct BranchPoint<const D: usize> {
    pub position: VectorN<D>,
    pub parent: Option<u32>,
    last_child: Option<u32>,
    older_sibling: Option<u32>,
    /// Its place among this round's pulls.
    pull: Option<u32>,
    retired: bool,
}

/// The end of growth.
pub(super) struct GrownTree<const D: usize> {
    pub points: Vec<BranchPoint<D>>,
    /// The attractors that never pulled, since no branch came near enough.
    pub untouched: usize,
}

/// What one round's attractors ask of one point.
struct Pull<const D: usize> {
    point: u32,
    sum: VectorN<D>,
    nearest: VectorN<D>,
    nearest_distance: f64,
}

struct GrowingTree<'a, const D: usize> {
    rules: &'a GrowthRules<D>,
    points: Vec<BranchPoint<D>>,
    attractors: Attractors<D>,
}

/// Grows branches from `roots` until nothing pulls. `carry_on` is asked between rounds.
pub(super) fn grow<const D: usize>(
    rules: &GrowthRules<D>,
    roots: &[VectorN<D>],
    attractors: &[VectorN<D>],
    carry_on: impl Fn() -> Result,
) -> Result<GrownTree<D>> {
    let mut tree = GrowingTree { rules, points: Vec::new(), attractors: Attractors::new(attractors, rules.attract) };
    for &root in roots {
        carry_on()?;
        tree.plant(root, attractors)?;
    }
    loop {
        carry_on()?;
        let pulls = tree.gather_pulls();
        if pulls.is_empty() {
            return Ok(GrownTree { points: tree.points, untouched: tree.attractors.untouched(rules.attract) });
        }
        for pull in &pulls {
            tree.answer(pull)?;
        }
    }
}

fn children<const D: usize>(points: &[BranchPoint<D>], parent: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(points[parent as usize].last_child, |&child| points[child as usize].older_sibling)
}

/// Whether a child in this direction would neither grow backwards nor repeat a sibling.
fn has_room<const D: usize>(points: &[BranchPoint<D>], index: u32, direction: VectorN<D>, step: f64) -> bool {
    let point = &points[index as usize];
    let cosine = |other: u32| (points[other as usize].position - point.position).dot(direction) / step;
    point.parent.is_none_or(|parent| -cosine(parent) > BACKWARDS)
        && children(points, index).all(|child| cosine(child) < SAME_CHILD)
}

impl<const D: usize> GrowingTree<'_, D> {
    /// Adds a root, with a straight trunk if no attractor would otherwise notice it.
    fn plant(&mut self, root: VectorN<D>, attractors: &[VectorN<D>]) -> Result {
        let mut tip = self.add(None, root)?;
        self.attractors.work += attractors.len() as u64;
        let offsets = attractors.iter().map(|&attractor| attractor - root);
        if let Some(offset) = offsets.min_by(|a, b| a.dot(*a).total_cmp(&b.dot(*b)))
            && let Some(direction) = offset.direction()
        {
            let steps = ((offset.length() - self.rules.attract) / self.rules.step).floor() + 1.0;
            if steps > MOST_POINTS as f64 {
                return Err(Error::new(format!("a root lies {steps:.1e} steps from the nearest attractor"))
                    .hint("move it nearer the map's middle, or raise `step`")
                    .field("roots"));
            }
            for _ in 0..steps as usize {
                tip = self.extend(tip, direction)?;
            }
        }
        Ok(())
    }

    fn gather_pulls(&mut self) -> Vec<Pull<D>> {
        let mut pulls: Vec<Pull<D>> = Vec::new();
        let Attractors { all, pulling, work, .. } = &mut self.attractors;
        let step = self.rules.step;
        *work += pulling.len() as u64;
        pulling.retain(|&index| {
            let attractor = &mut all[index as usize];
            let Some(owner) = attractor.owner else { return false };
            let offset = attractor.position - self.points[owner as usize].position;
            let distance = offset.length();
            let direction = offset * (1.0 / distance);
            // One that its owner cannot serve waits for a nearer point, and holds up no others.
            let too_close =
                distance < step / 2.0 || (distance < step && !has_room(&self.points, owner, direction, step));
            let point = &mut self.points[owner as usize];
            if too_close || point.retired {
                attractor.owner = None;
                return false;
            }
            let place = *point.pull.get_or_insert_with(|| {
                pulls.push(Pull { point: owner, sum: VectorN::ZERO, nearest: direction, nearest_distance: distance });
                pulls.len() as u32 - 1
            });
            let pull = &mut pulls[place as usize];
            pull.sum = pull.sum + direction;
            if distance < pull.nearest_distance {
                (pull.nearest, pull.nearest_distance) = (direction, distance);
            }
            true
        });
        pulls
    }

    /// Grows a point along its mean pull. Pulls that balance would leave it stuck between them, so
    /// it then tries its nearest attractor alone, and failing that retires.
    fn answer(&mut self, pull: &Pull<D>) -> Result {
        let choices = [pull.sum.direction(), Some(pull.nearest)].into_iter().flatten();
        let direction = choices
            .filter_map(|direction| (direction + self.rules.bias).direction())
            .find(|&direction| has_room(&self.points, pull.point, direction, self.rules.step));
        let point = &mut self.points[pull.point as usize];
        point.pull = None;
        point.retired = direction.is_none();
        if let Some(direction) = direction {
            self.extend(pull.point, direction)?;
        }
        Ok(())
    }

    fn extend(&mut self, parent: u32, direction: VectorN<D>) -> Result<u32> {
        self.add(Some(parent), self.points[parent as usize].position + direction * self.rules.step)
    }

    fn add(&mut self, parent: Option<u32>, position: VectorN<D>) -> Result<u32> {
        if self.points.len() >= MOST_POINTS {
            return Err(Error::new(format!("the branches need more than {MOST_POINTS} points"))
                .hint("raise `step` or `reach`, or lower `attractors`"));
        }
        if self.attractors.work > MOST_WORK {
            return Err(Error::new("too many attractors pull for too many rounds")
                .hint("raise `step`, or lower `attract` or `attractors`"));
        }
        let index = self.points.len() as u32;
        let (from, older_sibling) = match parent.map(|parent| &mut self.points[parent as usize]) {
            Some(parent) => (parent.position, parent.last_child.replace(index)),
            None => (position, None),
        };
        self.points.push(BranchPoint { position, parent, last_child: None, older_sibling, pull: None, retired: false });
        let GrowthRules { reach, step, .. } = *self.rules;
        self.attractors.meet(&Shoot { from, to: position, index, reach, step });
        Ok(index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::random::Stream;

    fn rules<const D: usize>(reach: f64, bias: &[f64]) -> GrowthRules<D> {
        GrowthRules { step: 2.0, attract: 70.0, reach, bias: VectorN::padded(bias) }
    }

    fn cloud<const D: usize>(count: usize) -> Vec<VectorN<D>> {
        let mut random = Stream::new(3);
        (0..count).map(|_| VectorN(std::array::from_fn(|_| random.between(-50.0, 50.0)))).collect()
    }

    fn grown<const D: usize>(rules: &GrowthRules<D>, attractors: &[VectorN<D>]) -> Vec<BranchPoint<D>> {
        let points = grow(rules, &[VectorN::ZERO], attractors, || Ok(())).unwrap().points;
        for (index, point) in points.iter().enumerate().skip(1) {
            let parent = point.parent.unwrap() as usize;
            assert!(parent < index && ((point.position - points[parent].position).length() - rules.step).abs() < 1e-9);
        }
        points
    }

    /// How near the branches come to the attractor that they miss by most.
    fn worst_miss<const D: usize>(points: &[BranchPoint<D>], attractors: &[VectorN<D>]) -> f64 {
        let miss = |&attractor: &VectorN<D>| {
            points.iter().map(|point| (point.position - attractor).length()).fold(f64::MAX, f64::min)
        };
        attractors.iter().map(miss).fold(0.0, f64::max)
    }

    #[test]
    fn connected_steps_reach_every_attractor() {
        assert!(worst_miss(&grown(&rules::<2>(5.0, &[]), &cloud(300)), &cloud(300)) < 5.1);
        assert!(worst_miss(&grown(&rules::<6>(5.0, &[]), &cloud(300)), &cloud(300)) < 5.1);
    }

    #[test]
    fn a_tip_between_two_balanced_attractors_reaches_both() {
        for ahead in [0.0, 31.0] {
            let attractors = [VectorN([ahead, 20.0]), VectorN([ahead, -20.0])];
            let points = grown(&rules(1.0, &[]), &attractors);
            assert!(points.len() < 45 && worst_miss(&points, &attractors) < 1.5, "{} points", points.len());
        }
    }

    #[test]
    fn a_point_does_not_grow_the_same_child_twice() {
        // The bias takes the child no nearer, so the attractor goes on pulling the root the same way.
        assert_eq!(grown(&rules(0.01, &[0.0, 9.0]), &[VectorN([3.0, 0.0])]).len(), 2);
    }

    #[test]
    fn growth_ends_with_reach_far_below_step() {
        for reach in [0.0, 0.001] {
            let points = grown(&rules::<2>(reach, &[]), &cloud(200));
            let miss = worst_miss(&points, &cloud(200));
            assert!(points.len() < 2000 && miss < 2.0, "{} points, missing by {miss}", points.len());
        }
    }

    #[test]
    fn growth_ends_under_a_strong_bias_and_leans_with_it() {
        for strength in [1.0, 3.0, 1000.0] {
            let points = grown(&rules::<3>(5.0, &[0.0, -strength]), &cloud(300));
            assert!((20..5000).contains(&points.len()), "{} points", points.len());
            assert!(points.iter().all(|point| point.position.0[1] <= 0.0));
        }
    }
}
