//! Memory for buffers, reused because touching fresh pages costs as much as filling them with noise.

use crate::sync::lock;
use memmap2::MmapMut;
use std::cell::Cell;
use std::io;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

/// Smaller blocks come from the heap, which reuses them well enough.
const SMALLEST_MAPPED: usize = 64 << 10;
const HUGE_PAGE: usize = 2 << 20;

/// Blocks waiting for reuse. A request that none fits first unmaps as much as it will map, so the pool never holds
/// more than was once in use at the same time, and its [`SLACK`].
static IDLE: Mutex<Vec<Mapped>> = Mutex::new(Vec::new());

/// The idle bytes that a request leaves alone, since work that comes round again will want blocks of their sizes.
static SLACK: AtomicU64 = AtomicU64::new(0);

pub fn set_slack(bytes: u64) {
    SLACK.store(bytes, Ordering::Relaxed);
}

/// How many leases are alive. Absent until the first is taken, and the pool is open until then too.
static LEASES: Mutex<Option<usize>> = Mutex::new(None);

/// Keeps the pool open. Dropping one empties the pool, and after the last, blocks go straight back to the system.
pub struct PoolLease(());

impl Default for PoolLease {
    fn default() -> Self {
        *lock(&LEASES).get_or_insert(0) += 1;
        Self(())
    }
}

impl Drop for PoolLease {
    fn drop(&mut self) {
        lock(&LEASES).iter_mut().for_each(|leases| *leases -= 1);
        trim(0);
    }
}

/// Gives idle memory back to the system, the longest idle first, until at most `bytes` is left.
pub fn trim(bytes: u64) {
    let mut idle = lock(&IDLE);
    let mut left: u64 = idle.iter().map(|block| block.bytes as u64).sum();
    idle.retain(|block| {
        let keep = left <= bytes;
        left -= if keep { 0 } else { block.bytes as u64 };
        keep
    });
}

thread_local! {
    /// The mapped bytes that this thread has taken and not given back, and their peak.
    static IN_USE: Cell<[i64; 2]> = const { Cell::new([0; 2]) };
}

fn count(bytes: i64) {
    let [now, peak] = IN_USE.get();
    IN_USE.set([now + bytes, peak.max(now + bytes)]);
}

/// The most mapped bytes that some work on this thread holds at once. A count of the heap does not see them.
pub fn peak_of(work: impl FnOnce()) -> u64 {
    let [before, outer_peak] = IN_USE.get();
    IN_USE.set([before; 2]);
    work();
    let [now, peak] = IN_USE.get();
    IN_USE.set([now, peak.max(outer_peak)]);
    (peak - before) as u64
}

struct Mapped {
    map: MmapMut,
    start: usize,
    bytes: usize,
}

impl Mapped {
    fn new(bytes: usize) -> io::Result<Self> {
        let slack = if bytes >= HUGE_PAGE { HUGE_PAGE } else { 0 };
        let map = MmapMut::map_anon(bytes.saturating_add(slack))?;
        let start = if slack > 0 { map.as_ptr().align_offset(HUGE_PAGE) } else { 0 };
        #[cfg(target_os = "linux")]
        if slack > 0 {
            // Only advice: without huge pages the first touch is merely slower.
            let _ = map.advise_range(memmap2::Advice::HugePage, start, bytes - bytes % HUGE_PAGE);
        }
        Ok(Self { map, start, bytes })
    }

    fn take(bytes: usize) -> io::Result<Self> {
        let mut idle = lock(&IDLE);
        if let Some(index) = idle.iter().rposition(|block| (bytes..=bytes + bytes / 8).contains(&block.bytes)) {
            return Ok(idle.remove(index));
        }
        let idle_bytes: usize = idle.iter().map(|block| block.bytes).sum();
        let excess = bytes.min(idle_bytes.saturating_sub(SLACK.load(Ordering::Relaxed) as usize));
        let mut freed = 0;
        let stale = idle.iter().take_while(|block| {
            let more = freed < excess;
            freed += block.bytes;
            more
        });
        let stale = stale.count();
        idle.drain(..stale);
        drop(idle);
        Self::new(bytes)
    }
}

/// Floats of unspecified value, which go back to the pool when dropped.
pub(super) struct Block {
    heap: Vec<f32>,
    mapped: Option<Mapped>,
    len: usize,
}

impl Block {
    pub fn new(len: usize) -> io::Result<Self> {
        let bytes = len.saturating_mul(4);
        Ok(if bytes < SMALLEST_MAPPED {
            Self { heap: vec![0.0; len], mapped: None, len }
        } else {
            let mapped = Some(Mapped::take(bytes)?);
            count(bytes as i64);
            Self { heap: Vec::new(), mapped, len }
        })
    }

    #[inline]
    pub fn values(&self) -> &[f32] {
        match &self.mapped {
            Some(block) => bytemuck::cast_slice(&block.map[block.start..][..self.len * 4]),
            None => &self.heap,
        }
    }

    #[inline]
    pub fn values_mut(&mut self) -> &mut [f32] {
        match &mut self.mapped {
            Some(block) => bytemuck::cast_slice_mut(&mut block.map[block.start..][..self.len * 4]),
            None => &mut self.heap,
        }
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        if let Some(block) = self.mapped.take() {
            count(-4 * self.len as i64);
            let leases = lock(&LEASES);
            if *leases != Some(0) {
                lock(&IDLE).push(block);
            }
        }
    }
}
