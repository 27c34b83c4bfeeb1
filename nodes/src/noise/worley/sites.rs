//! The two ways of placing the random points.

use super::lattice::JitteredLattice;
use super::scatter::SiteTree;
use super::shortlist::Shortlist;
use serde::{Deserialize, Serialize};

/// The random points.
#[derive(Serialize, Deserialize)]
pub enum Sites {
    Lattice(JitteredLattice),
    Scattered(SiteTree),
}

impl Sites {
    /// About how many periods apart they are.
    pub(super) fn spacing(&self) -> f64 {
        match self {
            Self::Lattice(_) => 1.0,
            Self::Scattered(scatter) => scatter.spacing(),
        }
    }

    /// Offers every site that can matter to `list`, whose rectangle is measured from `corner`.
    pub(super) fn gather(&self, corner: [f64; 2], list: &mut Shortlist) {
        match self {
            Self::Lattice(lattice) => lattice.gather(corner, list),
            Self::Scattered(scatter) => scatter.gather(corner, list),
        }
    }
}
