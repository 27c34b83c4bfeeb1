//! The pit or outlet that each cell drains to.
//!
//! Each band of rows follows its own paths as far as they stay in it. The paths between bands are then followed on
//! the bands' first and last rows alone.

use super::direction::FlowDirection;
use super::neighbours::Neighbours;
use crate::raster::PooledSlice;
use crate::simd::dispatch;
use crate::{Context, Result};
use std::hint::select_unpredictable;

/// The basin of everything that drains to an outlet.
pub const OPEN: u32 = 0;

/// Marks a basin's number. Until it has one, a cell holds a link to some place downstream.
const KNOWN: u32 = 1 << 31;
/// Cells that are gone over several times while they are in the fastest cache.
const RUN: usize = 2048;
/// The rows in a band. It stays in the cache, and its two outer rows are a small part of it.
const ROWS: usize = 64;

/// Gives each cell the number of the pit that it drains to, counting pits in the order of their cells.
/// Also returns the number of basins.
pub fn label(cx: &Context, neighbours: &Neighbours, routes: &[FlowDirection]) -> Result<(PooledSlice<u32>, usize)> {
    let width = neighbours.grid_size.width;
    let band = ROWS * width;
    let mut pits = vec![0; routes.len().div_ceil(band)];
    cx.for_all(routes.chunks(band).zip(&mut pits), |(routes, pits)| {
        *pits = dispatch!(cx.simd(), _ => routes.iter().map(|&route| u32::from(route == FlowDirection::PIT)).sum());
    })?;
    let mut last = OPEN;
    for pits in &mut pits {
        (*pits, last) = (last, last + *pits);
    }

    // A link below `band` is a cell of the same band, and any other is `band` more than a place in `edges`.
    let mut labels = PooledSlice::new(routes.len())?;
    let mut edges = vec![0; 2 * width * pits.len()];
    let bands = labels.chunks_mut(band).zip(edges.chunks_mut(2 * width)).zip(pits).enumerate();
    cx.for_all(bands, |(number, ((labels, edges), pits_before))| {
        dispatch!(cx.simd(), _ => first_steps(neighbours, routes, number * band, pits_before, labels));
        follow(labels);
        let rows = labels[..width].iter().chain(&labels[labels.len() - width..]);
        for (edge, &label) in edges.iter_mut().zip(rows) {
            *edge = if label >= KNOWN { label } else { label - band as u32 };
        }
    })?;
    follow(&mut edges);
    cx.for_all(labels.chunks_mut(band), |labels| {
        dispatch!(cx.simd(), _ => {
            for labels in labels.chunks_mut(64) {
                if labels.iter().fold(KNOWN, |all, label| all & label) == 0 {
                    for label in &mut *labels {
                        let edge = edges[select_unpredictable(*label >= KNOWN, band, *label as usize) - band];
                        *label = select_unpredictable(*label >= KNOWN, *label, edge);
                    }
                }
                labels.iter_mut().for_each(|label| *label &= !KNOWN);
            }
        });
    })?;
    Ok((labels, last as usize + 1))
}

/// Numbers the pits of the band that starts at cell `first`, and links every other cell to its main receiver.
#[inline(always)]
fn first_steps(neighbours: &Neighbours, routes: &[FlowDirection], first: usize, mut pits: u32, labels: &mut [u32]) {
    let width = neighbours.grid_size.width;
    let routes = &routes[first..][..labels.len()];
    for ((label, route), cell) in labels.iter_mut().zip(routes).zip(0u32..) {
        let link = cell.wrapping_add_signed(route.step(width as i32));
        *label = if route.main() < 8 { link } else { KNOWN | OPEN };
    }
    for (labels, routes) in labels.chunks_mut(32).zip(routes.chunks(32)) {
        for place in FlowDirection::pits(routes) {
            pits += 1;
            labels[place] = KNOWN | pits;
        }
    }
    // Only from the rim of the band can a step leave it or cross a seam.
    let cells = labels.len();
    let sides = (0..cells).step_by(width).flat_map(|cell| [cell, cell + width - 1]);
    for cell in (0..width).chain(cells - width..cells).chain(sides).filter(|&cell| routes[cell].main() < 8) {
        let receiver = neighbours.of(first + cell, routes[cell].main());
        labels[cell] = if (first..first + cells).contains(&receiver) {
            (receiver - first) as u32
        } else {
            let (x, y) = (receiver % width, receiver / width);
            ((ROWS + 2 * (y / ROWS) + usize::from(y % ROWS != 0)) * width + x) as u32
        };
    }
}

/// Replaces each link into `labels` by what stands at the end of its path.
fn follow(labels: &mut [u32]) {
    let count = labels.len();
    // Each sweep at least halves every path, and unlike following them it has no branch to mispredict.
    let mut unfinished: Vec<_> = (0..count).step_by(RUN).map(|first| first..count.min(first + RUN)).collect();
    while !unfinished.is_empty() {
        unfinished.retain(|cells| {
            let mut jump = |cell: usize| {
                let label = labels[cell] as usize;
                labels[cell] = labels[select_unpredictable(label >= count, cell, label)];
            };
            cells.clone().for_each(&mut jump);
            cells.clone().rev().for_each(&mut jump);
            labels[cells.clone()].iter().fold(false, |any, &label| any | (label < count as u32))
        });
        unfinished.reverse();
    }
}
