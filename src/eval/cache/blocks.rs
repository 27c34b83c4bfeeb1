//! The levels of pyramids, cached block by block so that neighbouring windows share them.

use super::memory::MemoryCache;
use super::value::TaskResult;
use crate::eval::plan::{Action, Task};
use crate::graph::Key;
use landloom_core::pyramid::{self, BlockSet};
use landloom_core::sync::lock;
use landloom_core::{Rect, random};
use std::collections::HashMap;
use std::sync::Mutex;

/// One render's use of the memory cache for blocks.
pub struct BlockCache<'a> {
    memory: &'a MemoryCache,
    /// For each level whose blocks no later render wants, those that were last made.
    /// The next band or tile finds them, and then takes their place.
    latest: Mutex<HashMap<Key, Rect>>,
}

fn level_address(task: &Task) -> Key {
    Key::of(&(task.key(), task.action))
}

fn block_address(level: Key, block: Rect) -> Key {
    let [x, y] = [block.x, block.y].map(|index| u128::from(random::hash(0, index as u64)));
    Key(level.0 ^ (x << 64 | y))
}

impl<'a> BlockCache<'a> {
    pub fn new(memory: &'a MemoryCache) -> Self {
        Self { memory, latest: Mutex::default() }
    }

    /// Whichever of a task's blocks are at hand, unless they are too many to fit in `budget` anyway.
    pub fn find(&self, task: &Task, budget: u64) -> Option<BlockSet> {
        let Action::Blocks { level } = task.action else { return None };
        if task.bytes() > budget {
            return None;
        }
        let (rect, address) = (pyramid::covering(task.rect), level_address(task));
        let blocks = rect.pieces(1, 1).map(|block| match self.memory.get(block_address(address, block)) {
            Some(TaskResult::Block(block, _)) => Some(block),
            _ => None,
        });
        Some(BlockSet { level, grid: task.map, rect, blocks: blocks.collect() })
    }

    /// `lasting` keeps them for later renders too.
    pub fn store(&self, task: &Task, set: &BlockSet, lasting: bool) {
        let address = level_address(task);
        if !lasting && let Some(earlier) = lock(&self.latest).insert(address, set.rect) {
            self.remove(address, earlier);
        }
        let bytes = task.block_memory().map_or(0, |memory| memory.solution);
        for (place, block) in set.rect.pieces(1, 1).zip(&set.blocks) {
            if let Some(block) = block {
                self.memory.insert(block_address(address, place), task.key(), TaskResult::Block(block.clone(), bytes));
            }
        }
    }

    fn remove(&self, level: Key, blocks: Rect) {
        blocks.pieces(1, 1).for_each(|block| self.memory.remove(block_address(level, block)));
    }
}

impl Drop for BlockCache<'_> {
    fn drop(&mut self) {
        lock(&self.latest).iter().for_each(|(&level, &blocks)| self.remove(level, blocks));
    }
}
