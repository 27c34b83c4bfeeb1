//! The water that gathers along the routes, on several threads, with every sum in the order that one thread gives it.
//!
//! That order comes from a queue. The divides among one [`BATCH`] of cells join it, any other cell joins when its last
//! donor has passed on its water, and the queue runs dry before the next batch starts.
//!
//! For threads, the cells are cut into bands. A cell is *shared* if it drains into another band, or lies downstream of
//! one that does. The rest never meet another band, and keep their order if a band is queued by itself. The few shared
//! cells are then slotted into the bands' queues, at the turns that they would have had.

use super::direction::FlowDirection;
use super::neighbours::Neighbours;
use crate::raster::PooledSlice;
use crate::simd::{dispatch, prefetch_near};
use crate::sweep::{COMPASS, STRIDE};
use crate::{Context, Result};
use fearless_simd::Simd;

/// Starting from a few rows of divides at a time keeps the queue's cells in the processor's cache.
pub(super) const BATCH: usize = 4096;
/// How many turns ahead the rows beside a cell are fetched.
const LEAD: usize = 12;
/// Marks a shared cell's count of donors.
const SHARED: u8 = 128;
/// With more than one cell in this many shared, as on one smooth slope, a single band is faster.
const MOST_SHARED: usize = 8;

/// The cells of a map, each before its receivers, in bands that threads can work on side by side.
pub struct FlowOrder {
    /// The cells in each band but the last.
    band: usize,
    /// For each band, room for one more than its cells.
    queues: PooledSlice<u32>,
    /// How much of that room is used.
    lengths: Vec<usize>,
    /// They come after all the bands.
    shared: Vec<u32>,
}

impl FlowOrder {
    /// Works upstream from the outlets. `visit` is to take its cells from the last to the first. It is also given a
    /// part of each of two grids, which holds those cells and their receivers, and the cell at which the parts start.
    pub fn ascend<A: Send, B: Send>(
        &self,
        cx: &Context,
        (a, b): (&mut [A], &mut [B]),
        visit: impl Fn(&[u32], (&mut [A], &mut [B]), usize) + Sync,
    ) -> Result {
        let visit_all = |cells: &[u32], (a, b): (&mut [A], &mut [B]), first: usize| {
            cells.rchunks(STRIDE).try_for_each(|cells| {
                visit(cells, (a, b), first);
                cx.checkpoint()
            })
        };
        visit_all(&self.shared, (a, b), 0)?;
        let parts = a.chunks_mut(self.band).zip(b.chunks_mut(self.band));
        cx.try_for_all(self.queues.chunks(self.band + 1).zip(parts).enumerate(), |(band, (queue, parts))| {
            visit_all(&queue[..self.lengths[band]], parts, band * self.band)
        })
    }

    /// The order of the whole map's queue, if it was one band.
    pub(super) fn single_queue(&self) -> &[u32] {
        &self.queues[..self.lengths[0]]
    }
}

/// Water on its way to a shared cell.
struct Inflow {
    receiver: u32,
    amount: f32,
    /// The donor's turn in its band's queue.
    turn: u32,
    /// The length of that queue by then: the turn before which the receiver would join it.
    queued: u32,
}

/// What a band's queue leaves for the shared cells.
#[derive(Default)]
struct BandLog {
    /// The length of the queue after each batch.
    batch_ends: Vec<u32>,
    inflows: Vec<Inflow>,
    /// Its length at the start of each turn. It is not kept if no cell is shared.
    queued: PooledSlice<u32>,
}

/// The links between the cells of a map.
#[derive(Clone, Copy)]
pub(super) struct FlowGraph<'a> {
    pub neighbours: Neighbours,
    pub routes: &'a [FlowDirection],
}

impl FlowGraph<'_> {
    /// Turns what falls on each cell into what passes through it, in at most `bands` bands.
    pub fn accumulate(self, cx: &Context, water: &mut [f32], bands: usize) -> Result<FlowOrder> {
        let cells = self.routes.len();
        let mut waiting = self.donors(cx)?;
        let band = cells.div_ceil(bands).next_multiple_of(BATCH);
        let (band, divides) = match self.mark_shared(cx, band, &mut waiting)? {
            Some(divides) => (band, divides),
            None => (cells, Vec::new()),
        };
        let mut logs: Vec<_> = (0..cells.div_ceil(band)).map(|_| BandLog::default()).collect();
        let mut queues = PooledSlice::new(cells + logs.len())?;
        let parts = waiting.chunks_mut(band).zip(water.chunks_mut(band)).zip(queues.chunks_mut(band + 1));
        cx.try_for_all(parts.zip(&mut logs).enumerate(), |(number, (((waiting, water), queue), log))| {
            log.queued = PooledSlice::new(if band < cells { water.len() } else { 0 })?;
            dispatch!(cx.simd(), simd => self.run_band(simd, cx, number * band, (waiting, water), queue, log))
        })?;
        let mut shared =
            SharedQueue { graph: self, waiting: &mut waiting, water, cells: Vec::new(), turns: Vec::new() };
        for (number, (log, queue)) in logs.iter().zip(queues.chunks(band + 1)).enumerate() {
            shared.run(cx, number * band, queue, log, &divides)?;
        }
        let lengths = logs.iter().map(|log| log.batch_ends.last().map_or(0, |&end| end as usize)).collect();
        Ok(FlowOrder { band, queues, lengths, shared: shared.cells })
    }

    /// The two cells that a cell drains to, and the part of `water` that each gets. An outlet has none.
    #[inline(always)]
    fn outflows(&self, cell: usize, water: f32) -> Option<[(usize, f32); 2]> {
        let route = self.routes[cell];
        let aside = water * route.share();
        let [main, side] = [self.neighbours.of(cell, route.main()), self.neighbours.of(cell, route.side())];
        (!route.is_outlet()).then_some([(main, water - aside), (side, aside)])
    }

    /// 0 for a cell that nothing drains to, and otherwise one more than twice the links into it.
    fn donors(self, cx: &Context) -> Result<PooledSlice<u8>> {
        let grid_size = self.neighbours.grid_size;
        grid_size.make_pooled(
            cx,
            #[inline(always)]
            |y, counts: &mut [u8]| {
                counts.fill(0);
                // Each direction reaches this row from one other.
                for (direction, (dx, dy)) in (0u16..).zip(COMPASS) {
                    let Some(first) = grid_size.neighbour(y * grid_size.width, (0, -dy)) else { continue };
                    let links = |route: &FlowDirection| {
                        u8::from(route.0 & 15 == direction) + u8::from(route.0 >> 4 & 15 == direction)
                    };
                    // The row turned by one column. Its odd cell crosses the seam, or else is an outlet and has no links.
                    let turn = dx.rem_euclid(grid_size.width as isize) as usize;
                    let (head, tail) = self.routes[first..][..grid_size.width].split_at(grid_size.width - turn);
                    for (start, donors) in [(turn, head), (0, tail)] {
                        counts[start..].iter_mut().zip(donors).for_each(|(count, route)| *count += links(route));
                    }
                }
                counts.iter_mut().for_each(|count| *count = 2 * *count + u8::from(*count > 0));
            },
        )
    }

    /// Marks the shared cells and returns the divides among them, in order. If they are too many, it marks none.
    fn mark_shared(self, cx: &Context, band: usize, waiting: &mut [u8]) -> Result<Option<Vec<u32>>> {
        let cells = waiting.len();
        if band >= cells {
            return Ok(None);
        }
        let receivers = |cell: usize| self.outflows(cell, 0.0).into_iter().flatten().map(|(receiver, _)| receiver);
        // No step is longer than two rows, but for one across the seam between the last row and the first.
        let reach = 2 * self.neighbours.grid_size.width;
        let mut shared = Vec::new();
        for own in (0..cells).step_by(band).map(|first| first..cells.min(first + band)) {
            let head = own.start..own.end.min(own.start + reach);
            let tail = own.end.saturating_sub(reach).max(head.end)..own.end;
            let leaving = head.chain(tail).filter(|&cell| receivers(cell).any(|receiver| !own.contains(&receiver)));
            shared.extend(leaving.map(|cell| cell as u32));
        }
        let divides = shared.iter().copied().filter(|&cell| waiting[cell as usize] == 0).collect();
        shared.iter().for_each(|&cell| waiting[cell as usize] |= SHARED);
        let mut done = 0;
        while let Some(&cell) = shared.get(done) {
            done += 1;
            if done % STRIDE == 0 {
                cx.checkpoint()?;
            }
            if shared.len() > cells / MOST_SHARED {
                shared.iter().for_each(|&cell| waiting[cell as usize] &= !SHARED);
                return Ok(None);
            }
            for receiver in receivers(cell as usize) {
                if waiting[receiver] < SHARED {
                    waiting[receiver] |= SHARED;
                    shared.push(receiver as u32);
                }
            }
        }
        Ok(Some(divides))
    }

    /// Passes on the water of a band's own cells. The slices start at its cell `first`.
    #[inline(always)]
    fn run_band<S: Simd>(
        self,
        simd: S,
        cx: &Context,
        first: usize,
        (waiting, water): (&mut [u8], &mut [f32]),
        queue: &mut [u32],
        log: &mut BandLog,
    ) -> Result {
        let (water, queued) = (&mut water[..waiting.len()], &mut log.queued[..]);
        // Cells are written unconditionally and counted only when ready, since such a branch is unpredictable.
        let (mut turn, mut ready) = (0, 0);
        for start in (0..waiting.len()).step_by(BATCH) {
            cx.checkpoint()?;
            for (cell, &waiting) in (first + start..).zip(&waiting[start..waiting.len().min(start + BATCH)]) {
                queue[ready] = cell as u32;
                ready += usize::from(waiting == 0);
            }
            while turn < ready {
                if let Some(queued) = queued.get_mut(turn) {
                    *queued = ready as u32;
                }
                if let Some(&coming) = queue.get(turn + LEAD) {
                    let (coming, width) = ((coming as usize).wrapping_sub(first), self.neighbours.grid_size.width);
                    for beside in [coming.wrapping_sub(width), coming.wrapping_add(width)] {
                        prefetch_near(simd, water.as_ptr().wrapping_add(beside));
                        prefetch_near(simd, waiting.as_ptr().wrapping_add(beside));
                        prefetch_near(simd, self.routes[first..].as_ptr().wrapping_add(beside));
                    }
                }
                let cell = queue[turn] as usize;
                if let Some(outflows) = self.outflows(cell, water[cell - first]) {
                    for (receiver, amount) in outflows {
                        let waiting = &mut waiting[receiver - first];
                        if *waiting >= SHARED {
                            let [receiver, turn, queued] = [receiver as u32, turn as u32, ready as u32];
                            log.inflows.push(Inflow { receiver, amount, turn, queued });
                            continue;
                        }
                        water[receiver - first] += amount;
                        // Counting down to 1 tells a finished cell from a divide that has not been started.
                        *waiting -= 2;
                        queue[ready] = receiver as u32;
                        ready += usize::from(*waiting == 1);
                    }
                }
                turn += 1;
            }
            log.batch_ends.push(ready as u32);
        }
        Ok(())
    }
}

/// The shared cells whose water is complete, in the order of the whole map's queue.
struct SharedQueue<'a> {
    graph: FlowGraph<'a>,
    waiting: &'a mut [u8],
    water: &'a mut [f32],
    cells: Vec<u32>,
    /// For each of them, the turn in a band's queue just before which it comes.
    turns: Vec<u32>,
}

impl SharedQueue<'_> {
    /// Replays the batches of the band that starts at cell `first`, with the shared cells that they complete.
    fn run(&mut self, cx: &Context, first: usize, queue: &[u32], log: &BandLog, divides: &[u32]) -> Result {
        let mut divides = divides.iter().copied().skip_while(|&cell| (cell as usize) < first).peekable();
        let mut inflows = log.inflows.iter().peekable();
        let (queued, mut start) = (&log.queued[..], 0);
        for (batch, &end) in (1..).zip(&log.batch_ends) {
            cx.checkpoint()?;
            let queued_by = |turn: u32| if turn < end { queued[turn as usize] } else { end };
            let mut done = self.cells.len();
            while let Some(divide) = divides.next_if(|&cell| (cell as usize) < first + batch * BATCH) {
                let own_divides = &queue[start as usize..queued_by(start) as usize];
                self.cells.push(divide);
                self.turns.push(start + own_divides.partition_point(|&cell| cell < divide) as u32);
            }
            loop {
                let next = self.turns.get(done).copied();
                if let Some(inflow) = inflows.next_if(|inflow| inflow.turn < next.unwrap_or(end)) {
                    self.receive(inflow.receiver as usize, inflow.amount, inflow.queued);
                    continue;
                }
                let Some(turn) = next else { break };
                let cell = self.cells[done] as usize;
                done += 1;
                for (receiver, amount) in self.graph.outflows(cell, self.water[cell]).into_iter().flatten() {
                    self.receive(receiver, amount, queued_by(turn));
                }
            }
            start = end;
        }
        Ok(())
    }

    #[inline(always)]
    fn receive(&mut self, cell: usize, amount: f32, turn: u32) {
        self.water[cell] += amount;
        self.waiting[cell] -= 2;
        if self.waiting[cell] == SHARED + 1 {
            self.cells.push(cell as u32);
            self.turns.push(turn);
        }
    }
}
