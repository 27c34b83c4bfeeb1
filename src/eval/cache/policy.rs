//! Which results are cached where, and at what address.

use super::blocks::BlockCache;
use super::disk::DiskCache;
use super::entry;
use super::memory::MemoryCache;
use super::value::{PointWindow, Solved, TaskResult};
use crate::eval::plan::Task;
use crate::eval::tally::StepTally;
use crate::graph::{Key, Scene, Step, StepId};
use landloom_core::Buffer;
use landloom_core::pyramid::BlockSet;
use landloom_core::sync::lock;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

/// What reading a result back costs, taken high enough to pay for writing it too.
const READ_SECONDS_PER_BYTE: f64 = 1.5e-9;
const READ_SECONDS: f64 = 2e-3;
/// The pixels of larger maps would push everything else out of the disk cache.
const LARGEST_ON_DISK: u64 = 128 << 20;

/// One render's view of the engine's caches.
pub struct RenderCache<'a> {
    memory: &'a MemoryCache,
    disk: Option<&'a DiskCache>,
    blocks: BlockCache<'a>,
    /// Whether every result is kept in memory for later renders.
    retain: bool,
    /// The render's memory, which bounds what is read from disk.
    budget: u64,
    /// Keys that this render or another of its batch will want again.
    pub reused: HashSet<Key>,
    /// Those of them that other renders of the batch will want.
    pub shared: HashSet<Key>,
    /// Solutions, held whatever the memory cache evicts.
    pub pinned: Mutex<HashMap<Key, Arc<Solved>>>,
    /// Solutions that came from disk, or from another render of the batch.
    inherited: Mutex<HashSet<Key>>,
}

/// Pixels are known by their key, their cells, and the map's edge if anything upstream sees it.
fn memory_address(task: &Task) -> Key {
    let step = task.step;
    Key::of(&(step.key, task.action, task.map.origin, task.map.cell, step.bounded.then_some(task.map.rect)))
}

/// On disk each band is an entry of its own, whatever its margin past the border.
fn disk_address(task: &Task) -> Key {
    Key::of(&(memory_address(task), task.rect.intersection(task.map.rect)))
}

fn count_geometry(step: &Step, solved: &Solved) {
    step.geometry.iter().for_each(|bound| bound.record(solved.geometry_size));
}

impl<'a> RenderCache<'a> {
    pub fn new(memory: &'a MemoryCache, disk: Option<&'a DiskCache>, retain: bool, budget: u64) -> Self {
        Self {
            memory,
            disk,
            blocks: BlockCache::new(memory),
            retain,
            budget,
            reused: HashSet::new(),
            shared: HashSet::new(),
            pinned: Mutex::default(),
            inherited: Mutex::default(),
        }
    }

    /// Whether a result is worth keeping in memory.
    fn keeps(&self, key: Key) -> bool {
        self.retain || self.reused.contains(&key)
    }

    /// Only whole maps are kept in memory: a band or a tile is not asked for again. The exception is the one cell
    /// of points that a solve asks for when its input might be lines, since every edit of that node asks again.
    pub fn goes_to_memory(&self, task: &Task) -> bool {
        let is_one_cell_of_points = !task.is_pixels() && task.rect.area() == 1;
        self.keeps(task.key()) && (task.rect.contains(task.map.rect) || is_one_cell_of_points)
    }

    /// Whether pixels may be on disk. A node that only remaps its inputs is quicker to run than to read,
    /// unless it is a goal, whose entry saves everything upstream too.
    pub fn goes_to_disk(&self, task: &Task) -> bool {
        let bytes = task.map.rect.area().saturating_mul(4 * task.channels() as u64);
        let full_rows = task.rect.intersection(task.map.rect).width == task.map.rect.width;
        self.disk.is_some()
            && task.is_pixels()
            && (task.is_goal || !task.step.node.only_remaps())
            && full_rows
            && bytes <= LARGEST_ON_DISK
    }

    /// Whether a solution came from disk, or from another render of the batch.
    pub fn is_inherited(&self, key: Key) -> bool {
        lock(&self.inherited).contains(&key)
    }

    /// Cached pixels that cover a task, or that lack only a rim.
    pub fn find_pixels(&self, task: &Task, from_disk: bool) -> Option<Arc<Buffer>> {
        let useful = |buffer: &Arc<Buffer>| {
            buffer.rect().contains(task.rect)
                || (buffer.rect().contains(task.map.rect) && task.rect.contains(task.map.rect))
        };
        if self.keeps(task.key())
            && let Some(TaskResult::Pixels(buffer)) = self.memory.get(memory_address(task))
            && useful(&buffer)
        {
            return Some(buffer);
        }
        let disk = self.disk.filter(|_| from_disk && self.goes_to_disk(task))?;
        let loaded = disk.read_pixels(disk_address(task), self.budget / 2);
        let buffer = loaded.map(Arc::new).filter(|buffer| buffer.channels() == task.channels() && useful(buffer))?;
        if self.goes_to_memory(task) {
            self.memory.insert(memory_address(task), task.key(), TaskResult::Pixels(buffer.clone()));
        }
        Some(buffer)
    }

    /// Cached points that cover a task.
    pub fn find_points(&self, task: &Task) -> Option<Arc<PointWindow>> {
        match self.memory.get(memory_address(task)) {
            Some(TaskResult::Points(window)) if window.rect.contains(task.rect) => Some(window),
            _ => None,
        }
    }

    /// Whichever of a task's blocks are cached.
    pub fn find_blocks(&self, task: &Task) -> Option<BlockSet> {
        self.blocks.find(task, self.budget)
    }

    /// A step's solution. The remarks of its solve are added to `tally`.
    pub fn find_solution(&self, scene: &Scene, step: StepId, tally: &StepTally) -> Option<Arc<Solved>> {
        let key = scene.steps[step].solve?.key;
        let solver = scene.steps[step].node.solver()?;
        if let Some(solved) = lock(&self.pinned).get(&key) {
            count_geometry(&scene.steps[step], solved);
            return Some(solved.clone());
        }
        let in_memory = self.memory.get(key);
        let inherited = in_memory.is_none() || !self.retain;
        let solved = match in_memory {
            Some(TaskResult::Solved(solved)) => solved,
            _ => {
                let (remarks, bytes) = self.disk?.read(key, self.budget, entry::read_solution)?;
                Arc::new(Solved::new(solver, solver.load(&bytes)?, remarks, None))
            }
        };
        solved.remarks.iter().for_each(|remark| tally.remark(step, remark.clone()));
        lock(&self.inherited).extend(inherited.then_some(key));
        count_geometry(&scene.steps[step], &solved);
        self.pin(key, &solved);
        Some(solved)
    }

    fn pin(&self, key: Key, solved: &Arc<Solved>) {
        lock(&self.pinned).insert(key, solved.clone());
        if self.keeps(key) {
            self.memory.insert(key, key, TaskResult::Solved(solved.clone()));
        }
    }

    /// Caches a result that took `cost` seconds, and returns whether it is going to disk.
    pub fn store(&self, task: &Task, value: &TaskResult, cost: f64) -> bool {
        let key = task.key();
        let pays = cost > READ_SECONDS + value.bytes() as f64 * READ_SECONDS_PER_BYTE;
        let (address, claim) = match value {
            TaskResult::Solved(solved) => {
                count_geometry(task.step, solved);
                self.pin(key, solved);
                (key, lock(&solved.claim).take())
            }
            TaskResult::Blocks(set) => {
                self.blocks.store(task, set, self.keeps(key));
                return false;
            }
            TaskResult::Strips(_) | TaskResult::Block(..) => return false,
            TaskResult::Pixels(_) | TaskResult::Points(_) => {
                if self.goes_to_memory(task) {
                    self.memory.insert(memory_address(task), key, value.clone());
                }
                if !(pays && self.goes_to_disk(task)) {
                    return false;
                }
                (disk_address(task), None)
            }
        };
        self.disk.is_some_and(|disk| (pays || claim.is_some()) && disk.write(address, value.clone(), claim))
    }

    /// Drops what was kept in memory for this render alone.
    pub fn release(&self) {
        if !self.retain {
            self.memory.forget(|key| self.reused.contains(&key) && !self.shared.contains(&key));
        }
    }
}
