//! A narrow Gaussian, tap by tap: along each row as it is read, then down a ring of such rows.
//!
//! A pixel is moved by a weighted sum of the steps between its neighbours. That costs no more than
//! weighing the neighbours themselves, and leaves level ground exactly level.

use fearless_simd::{f32x16, prelude::*};

use super::channel::MirroredChannel;
use super::mirror::reflect;
use crate::raster::Finite;
use crate::simd::{GROUP, LANES, RUN, VectorRun, prefetch, store_run};
use crate::{Rect, ViewMut};

/// Pixels across a strip, whose ring of rows stays in the first-level cache.
const STRIP: usize = 256;
const RUNS: usize = STRIP / RUN;
/// How many rows ahead memory is fetched.
const LEAD: usize = 2;

/// The most taps on each side.
const REACH: usize = 24;

/// The step from each pixel of a strip's row, and of its margins, to the next.
#[repr(align(64))]
struct Differences([f32; STRIP + 2 * REACH]);

impl Differences {
    #[inline(always)]
    fn take<S: Simd>(&mut self, simd: S, line: &[f32]) {
        let (here, next) = (&line[..line.len() - 1], &line[1..]);
        let pairs = here.as_chunks().0.iter().zip(next.as_chunks().0);
        for (step, (here, next)) in self.0.as_chunks_mut::<LANES>().0.iter_mut().zip(pairs) {
            (f32x16::load_array_ref(simd, next) - f32x16::load_array_ref(simd, here)).store_array(step);
        }
        // The last vector overlaps the one before.
        let last = here.len() - LANES..here.len();
        (f32x16::from_slice(simd, &next[last.clone()]) - f32x16::from_slice(simd, &here[last.clone()]))
            .store_slice(&mut self.0[last]);
    }
}

/// `tails` are the weights at distance 1 and beyond, 2 and beyond, and so on. Says whether every result is finite.
#[inline(always)]
pub(super) fn blur<S: Simd>(simd: S, tails: &[f32], source: &MirroredChannel, out: &mut ViewMut) -> bool {
    assert!(tails.len() <= REACH);
    let radius = tails.len();
    let window @ Rect { width, height, .. } = out.rect();
    let (mut spare, mut steps) = ([0.0; STRIP + 2 * REACH], Differences([0.0; _]));
    // The latest rows, blurred along x, and the step down to each.
    let (mut rows, mut down) = (RowRing::new(simd, radius + 1), RowRing::new(simd, 2 * radius + 1));
    let mut finite = Finite::new(simd);

    for left in (0..width).step_by(STRIP) {
        let strip = STRIP.min(width - left);
        let (first, runs) = (window.x + left as i64 - radius as i64, strip.div_ceil(RUN).min(RUNS));
        let padded = runs * RUN + 2 * radius;
        for read in 0..height + 2 * radius {
            let y = reflect(window.y + read as i64 - radius as i64, source.map.height);
            let line = source.line(y, first, strip + 2 * radius, &mut spare[..padded]);
            steps.take(simd, line);

            let coming = source.within(y + LEAD, first - LANES as i64 + 1, strip + 2 * (radius + LANES));
            let (previous, row, step) = (rows.place(0), rows.advance(), down.advance());
            for run in 0..runs {
                fetch(simd, coming, run, RUN + LANES);
                let mut change = [f32x16::splat(simd, 0.0); GROUP];
                let steps = &steps.0[run * RUN..][..RUN + 2 * REACH];
                for gap in 0..radius {
                    let (before, after) = (&steps[radius - gap - 1..], &steps[radius + gap..]);
                    add(&mut change, &load(simd, before), &load(simd, after), tails[gap]);
                }
                let blurred = plus(&load(simd, &line[run * RUN + radius..]), &change);
                down.rows[step].0[run] = minus(&blurred, &rows.rows[previous].0[run]);
                rows.rows[row].0[run] = blurred;
            }

            let Some(y) = read.checked_sub(2 * radius) else { continue };
            let (out, coming) = out.row_and_later(source.channel, y, LEAD);
            let mut taps = [(&down.rows[0], &down.rows[0]); REACH];
            for (gap, tap) in taps[..radius].iter_mut().enumerate() {
                *tap = (down.back(radius + gap), down.back(radius - gap - 1));
            }
            let middle = rows.back(radius);
            for (run, out) in (0..runs).zip(out[left..left + strip].chunks_mut(RUN)) {
                fetch(simd, coming.get(left..).unwrap_or_default(), run, RUN);
                let mut change = [f32x16::splat(simd, 0.0); GROUP];
                for ((before, after), &tail) in taps.iter().zip(tails) {
                    add(&mut change, &before.0[run], &after.0[run], tail);
                }
                let result = plus(&middle.0[run], &change);
                for vector in result {
                    finite.see_vector(vector);
                }
                store_run(result, out);
            }
        }
    }
    finite.holds()
}

/// Starts bringing one of the equal parts of a row into the cache.
#[inline(always)]
fn fetch<S: Simd>(simd: S, row: &[f32], part: usize, length: usize) {
    match row.get(part * length..(part + 1) * length) {
        Some(whole) => prefetch(simd, whole),
        None => prefetch(simd, row.get(part * length..).unwrap_or_default()),
    }
}

/// A row of a strip.
#[derive(Clone)]
struct StripRow<S: Simd>([VectorRun<S>; RUNS]);

/// The latest few rows.
struct RowRing<S: Simd> {
    rows: Vec<StripRow<S>>,
    newest: usize,
}

impl<S: Simd> RowRing<S> {
    #[inline(always)]
    fn new(simd: S, length: usize) -> Self {
        Self { rows: vec![StripRow([[f32x16::splat(simd, 0.0); GROUP]; RUNS]); length], newest: 0 }
    }

    /// Gives the oldest row's place to a new one.
    #[inline(always)]
    fn advance(&mut self) -> usize {
        self.newest = self.place(self.rows.len() - 1);
        self.newest
    }

    #[inline(always)]
    fn place(&self, age: usize) -> usize {
        self.newest + if age > self.newest { self.rows.len() } else { 0 } - age
    }

    #[inline(always)]
    fn back(&self, age: usize) -> &StripRow<S> {
        &self.rows[self.place(age)]
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32]) -> VectorRun<S> {
    let values = values[..RUN].as_chunks::<LANES>().0;
    [
        f32x16::load_array_ref(simd, &values[0]),
        f32x16::load_array_ref(simd, &values[1]),
        f32x16::load_array_ref(simd, &values[2]),
        f32x16::load_array_ref(simd, &values[3]),
    ]
}

#[inline(always)]
fn add<S: Simd>(change: &mut VectorRun<S>, before: &VectorRun<S>, after: &VectorRun<S>, tail: f32) {
    for index in 0..GROUP {
        change[index] += (after[index] - before[index]) * tail;
    }
}

#[inline(always)]
fn plus<S: Simd>(a: &VectorRun<S>, b: &VectorRun<S>) -> VectorRun<S> {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]]
}

#[inline(always)]
fn minus<S: Simd>(a: &VectorRun<S>, b: &VectorRun<S>) -> VectorRun<S> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]]
}
