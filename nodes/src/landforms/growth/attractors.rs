//! The attractors that are left, each with the branch point it pulls on.
//!
//! A new branch point must find the attractors to which it is now the nearest. General spatial
//! indices answer only the opposite question, so this k-d tree keeps, for every subtree, the
//! longest distance at which a new point could still become the nearest to one of its attractors.

use super::vector::VectorN;
use landloom_core::math::larger;

const LEAF_SIZE: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct Attractor<const D: usize> {
    pub position: VectorN<D>,
    /// The branch point it pulls on.
    pub owner: Option<u32>,
    /// A new point nearer than this becomes the owner. Negative once the attractor is removed.
    claim: f64,
}

/// A subtree. The children of cell i are cells 2i + 1 and 2i + 2, with half its attractors each.
#[derive(Clone, Copy)]
struct KdNode<const D: usize> {
    low: VectorN<D>,
    high: VectorN<D>,
    longest_claim: f64,
}

pub(super) struct Attractors<const D: usize> {
    pub all: Vec<Attractor<D>>,
    cells: Vec<KdNode<D>>,
    /// Those that may be pulling, each listed once.
    pub pulling: Vec<u32>,
    /// Attractors looked at so far.
    pub work: u64,
}

/// A piece of branch that has just grown, or a root when its ends are the same.
pub(super) struct Shoot<const D: usize> {
    pub from: VectorN<D>,
    pub to: VectorN<D>,
    /// The branch point at `to`.
    pub index: u32,
    pub reach: f64,
    pub step: f64,
}

impl<const D: usize> Shoot<D> {
    /// Whether it could remove or win an attractor with this claim, at this squared distance from its tip.
    #[inline]
    fn concerns(&self, claim: f64, square: f64) -> bool {
        let range = larger(claim, self.reach + self.step);
        (claim >= 0.0) & (square <= range * range)
    }
}

impl<const D: usize> Attractors<D> {
    pub fn new(positions: &[VectorN<D>], attract: f64) -> Self {
        let attractor = |&position| Attractor { position, owner: None, claim: attract };
        let leaves = positions.len().div_ceil(LEAF_SIZE).next_power_of_two();
        let empty = KdNode { low: VectorN::ZERO, high: VectorN::ZERO, longest_claim: attract };
        let mut all: Vec<_> = positions.iter().map(attractor).collect();
        let mut cells = vec![empty; 2 * leaves - 1];
        split(&mut cells, 0, &mut all);
        Self { all, cells, pulling: Vec::new(), work: 0 }
    }

    /// Removes the attractors within reach of a shoot, and gives its tip those nearest to it.
    pub fn meet(&mut self, shoot: &Shoot<D>) {
        self.visit(0, 0, self.all.len(), shoot);
    }

    /// How many no branch has come within `attract` of.
    pub fn untouched(&self, attract: f64) -> usize {
        self.all.iter().filter(|attractor| attractor.claim == attract).count()
    }

    fn visit(&mut self, index: usize, start: usize, end: usize, shoot: &Shoot<D>) {
        let cell = &self.cells[index];
        if !shoot.concerns(cell.longest_claim, shoot.to.gap_squared(cell.low, cell.high)) {
            return;
        }
        let (left, right) = (2 * index + 1, 2 * index + 2);
        if right < self.cells.len() {
            let middle = start + (end - start) / 2;
            self.visit(left, start, middle, shoot);
            self.visit(right, middle, end, shoot);
            self.cells[index].longest_claim = larger(self.cells[left].longest_claim, self.cells[right].longest_claim);
            return;
        }
        self.work += (end - start) as u64;
        let mut longest_claim = -1.0;
        for attractor in start..end {
            let offset = self.all[attractor].position - shoot.to;
            if shoot.concerns(self.all[attractor].claim, offset.dot(offset)) {
                self.offer(attractor, offset.length(), shoot);
            }
            longest_claim = larger(longest_claim, self.all[attractor].claim);
        }
        self.cells[index].longest_claim = longest_claim;
    }

    /// Updates one attractor for a shoot whose tip is `distance` away.
    #[inline]
    fn offer(&mut self, index: usize, distance: f64, shoot: &Shoot<D>) {
        let attractor = &mut self.all[index];
        if distance <= shoot.reach + shoot.step
            && attractor.position.distance_to_segment(shoot.from, shoot.to) <= shoot.reach
        {
            (attractor.owner, attractor.claim) = (None, -1.0);
        } else if distance <= attractor.claim {
            if attractor.owner.replace(shoot.index).is_none() {
                self.pulling.push(index as u32);
            }
            // The next owner must be nearer by a margin, so there are only finitely many.
            attractor.claim = (distance - shoot.step / 1000.0).max(0.0);
        }
    }
}

fn split<const D: usize>(cells: &mut [KdNode<D>], index: usize, attractors: &mut [Attractor<D>]) {
    let (mut low, mut high) = (VectorN([f64::MAX; D]), VectorN([f64::MIN; D]));
    for Attractor { position, .. } in &*attractors {
        (low, high) = (low.zip(*position, f64::min), high.zip(*position, f64::max));
    }
    (cells[index].low, cells[index].high) = (low, high);
    if 2 * index + 2 < cells.len() {
        let size = (high - low).0;
        let axis = (0..D).max_by(|&a, &b| size[a].total_cmp(&size[b])).unwrap_or(0);
        // A stable sort leaves one possible order, and the order fixes how pulls are summed.
        attractors.sort_by(|a, b| a.position.0[axis].total_cmp(&b.position.0[axis]));
        let (left, right) = attractors.split_at_mut(attractors.len() / 2);
        split(cells, 2 * index + 1, left);
        split(cells, 2 * index + 2, right);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::random::Stream;

    #[test]
    fn agrees_with_measuring_every_attractor_against_every_point() {
        let mut random = Stream::new(5);
        let mut scatter = |count| -> Vec<VectorN<3>> {
            (0..count).map(|_| VectorN([(); 3].map(|()| random.between(0.0, 100.0)))).collect()
        };
        let (mut attractors, points) = (Attractors::new(&scatter(1000), 15.0), scatter(100));
        for (index, &point) in (0..).zip(&points) {
            attractors.meet(&Shoot { from: point, to: point, index, reach: 6.0, step: 0.0 });
        }
        for attractor in &attractors.all {
            let distances = (0..).zip(&points).map(|(index, &point)| (index, (point - attractor.position).length()));
            let (nearest, distance) = distances.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            assert_eq!(attractor.owner, (6.0..=15.0).contains(&distance).then_some(nearest));
        }
    }
}
