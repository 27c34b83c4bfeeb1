//! The renders of a batch, each known by its number.

use crate::eval::write::{Render, Shard};
use crate::graph::{Error, Graph, GraphText, Loader};
use std::ops::RangeInclusive;
use std::path::PathBuf;

pub const MOST_RENDERS: usize = 1_000_000;

#[derive(Clone)]
pub struct Batch {
    pub texts: Vec<GraphText>,
    pub loader: Loader,
    pub seeds: Option<RangeInclusive<u64>>,
    /// Its shard divides the tiles if there are any, and otherwise the renders.
    pub render: Render,
    pub sheet: Option<PathBuf>,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.texts.len().saturating_mul(self.seed_count())
    }

    pub(super) fn seed_count(&self) -> usize {
        self.seeds.as_ref().map_or(1, |seeds| {
            usize::try_from(seeds.end() - seeds.start()).map_or(usize::MAX, |span| span.saturating_add(1))
        })
    }

    /// A render's text and seed.
    pub(super) fn item(&self, number: usize) -> (&GraphText, Option<u64>) {
        let seed = self.seeds.as_ref().map(|seeds| seeds.start() + (number % self.seed_count()) as u64);
        (&self.texts[number / self.seed_count()], seed.or(self.loader.overrides.seed))
    }

    pub(super) fn load(&self, number: usize) -> Result<Graph, Error> {
        let (text, seed) = self.item(number);
        seed.into_iter().fold(self.loader.clone(), Loader::seed).bind(text)
    }

    /// Whether this process has a share in a render.
    pub(super) fn is_mine(&self, number: usize) -> bool {
        self.render.tiling.is_some() || self.render.shard.is_none_or(|shard| shard.takes(number))
    }

    /// Each render starts its tiles at another shard, so that leftover tiles do not all fall to the first.
    pub(super) fn render(&self, number: usize) -> Render {
        let rotated = |Shard { index, count }| Shard { index: (index + count - number % count) % count, count };
        Render { shard: self.render.tiling.and(self.render.shard).map(rotated), ..self.render.clone() }
    }
}
