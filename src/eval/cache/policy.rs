//! Which results are cached where, and under what name.

use super::{Solved, Value, entry};
use crate::eval::evaluation::Evaluation;
use crate::eval::plan::Task;
use crate::graph::Key;
use landloom_core::Buffer;
use landloom_core::sync::lock;
use std::sync::Arc;

/// What reading a result back costs, taken high enough to pay for writing it too.
const READ_SECONDS_PER_BYTE: f64 = 1.5e-9;
const READ_SECONDS: f64 = 2e-3;
/// The pixels of larger maps would push everything else out of the disk cache.
const LARGEST_ON_DISK: u64 = 256 << 20;

impl Evaluation<'_> {
    /// Pixels are known by key and place: the cells, and the map's edge if anything upstream sees it.
    fn place(&self, task: &Task) -> Key {
        let step = &self.scene.steps[task.step];
        Key::of(&(step.key, task.port, task.map.origin, task.map.cell, step.bounded.then_some(task.map.rect)))
    }

    /// On disk each band is an entry of its own, whatever its margin past the border.
    fn place_on_disk(&self, task: &Task) -> Key {
        Key::of(&(self.place(task), task.rect.intersection(task.map.rect)))
    }

    /// Only whole maps are kept in memory: a band or a tile is not asked for again.
    pub(in crate::eval) fn goes_to_memory(&self, task: &Task) -> bool {
        self.run.keeps(self.key(task)) && task.rect.contains(task.map.rect)
    }

    /// Whether pixels may be on disk. A node that only remaps its inputs never pays by itself, but a goal stands for all before it.
    pub(in crate::eval) fn goes_to_disk(&self, task: &Task) -> bool {
        let remaps = self.scene.steps[task.step].node.only_remaps();
        let bytes = task.map.rect.area().saturating_mul(4 * self.channels(task) as u64);
        let full_rows = task.rect.intersection(task.map.rect).width == task.map.rect.width;
        self.run.engine.disk.is_some() && (task.wanted || !remaps) && full_rows && bytes <= LARGEST_ON_DISK
    }

    /// Cached pixels that cover a task, or that lack only a rim.
    pub(in crate::eval) fn find_pixels(&self, task: &Task, from_disk: bool) -> Option<Arc<Buffer>> {
        let engine = self.run.engine;
        let useful = |buffer: &Arc<Buffer>| {
            buffer.rect().contains(task.rect)
                || (buffer.rect().contains(task.map.rect) && task.rect.contains(task.map.rect))
        };
        if self.run.keeps(self.key(task))
            && let Some(Value::Pixels(buffer)) = engine.memory.get(self.place(task))
            && useful(&buffer)
        {
            return Some(buffer);
        }
        let disk = engine.disk.as_ref().filter(|_| from_disk && self.goes_to_disk(task))?;
        let loaded = disk.read_pixels(self.place_on_disk(task), self.run.budget / 2);
        let buffer =
            loaded.map(Arc::new).filter(|buffer| buffer.channels() == self.channels(task) && useful(buffer))?;
        if self.goes_to_memory(task) {
            engine.memory.insert(self.place(task), self.key(task), Value::Pixels(buffer.clone()));
        }
        Some(buffer)
    }

    pub(in crate::eval) fn find_solution(&self, step: usize) -> Option<Arc<Solved>> {
        let (run, node) = (self.run, &self.scene.steps[step]);
        let (key, stage) = (node.solve?.key, node.node.solver()?);
        if let Some(solved) = lock(&run.pinned).get(&key) {
            return Some(solved.clone());
        }
        let in_memory = run.engine.memory.get(key);
        let inherited = in_memory.is_none() || !run.engine.retain;
        let solved = match in_memory {
            Some(Value::Solved(solved)) => solved,
            _ => {
                let (remarks, bytes) = run.engine.disk.as_ref()?.read(key, run.budget, entry::read_solution)?;
                Arc::new(Solved::new(stage, stage.load(&bytes)?, remarks, None))
            }
        };
        solved.remarks.iter().for_each(|remark| run.tally.remark(step, remark.clone()));
        lock(&run.inherited).extend(inherited.then_some(key));
        self.hold(key, &solved);
        Some(solved)
    }

    fn hold(&self, key: Key, solved: &Arc<Solved>) {
        lock(&self.run.pinned).insert(key, solved.clone());
        if self.run.keeps(key) {
            self.run.engine.memory.insert(key, key, Value::Solved(solved.clone()));
        }
    }

    /// Caches a result that took `cost` seconds, and says whether it is going to disk.
    pub(in crate::eval) fn store(&self, task: &Task, value: &Value, cost: f64) -> bool {
        let (engine, key) = (self.run.engine, self.key(task));
        let pays = cost > READ_SECONDS + value.bytes() as f64 * READ_SECONDS_PER_BYTE;
        let (name, claim) = match value {
            Value::Solved(solved) => {
                self.hold(key, solved);
                (key, lock(&solved.claim).take())
            }
            Value::Pixels(_) => {
                if self.goes_to_memory(task) {
                    engine.memory.insert(self.place(task), key, value.clone());
                }
                if !(pays && self.goes_to_disk(task)) {
                    return false;
                }
                (self.place_on_disk(task), None)
            }
        };
        engine.disk.as_ref().is_some_and(|disk| (pays || claim.is_some()) && disk.write(name, value.clone(), claim))
    }
}
