use super::accumulation::BATCH;
use super::neighbours::Neighbours;
use super::oracle::{WRAPS, flood, rolled, rough_maps};
use super::{Drainage, FlowDirection, descent, labels};
use crate::harness::NodeHarness;
use crate::kernel::Settings;
use crate::noise::{Fractal, Gain, NoiseParams};
use crate::random::white_noise;
use crate::sweep::GridSize;
use crate::{Context, ViewMut, Wrap};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

fn wrapped_maps() -> impl Iterator<Item = (NodeHarness, GridSize, Vec<f32>)> {
    WRAPS.into_iter().flat_map(|wraps| {
        rough_maps().map(move |(harness, heights)| {
            let grid_size = GridSize { wraps, ..harness.map.rect.into() };
            (harness, grid_size, heights)
        })
    })
}

#[test]
fn every_cell_drains_and_the_sums_match_plain_relaxation() {
    for (harness, grid_size, heights) in wrapped_maps() {
        let settings = Settings::default();
        let cx = Context::new(harness.map, &settings);
        let drainage = Drainage::new(&cx, grid_size, &heights, f32::NEG_INFINITY).unwrap();
        let mut water = vec![1.0; heights.len()];
        let order = drainage.accumulate(&cx, &mut water).unwrap();
        assert_eq!(order.len(), heights.len());

        let lakes = flood(grid_size, &heights).surface;
        let mut inflow = vec![1.0; heights.len()];
        let mut highest_on_the_way = heights.clone();
        for cell in order.iter().rev().map(|&cell| cell as usize).filter(|&cell| !drainage.routes[cell].is_outlet()) {
            let ([main, side], share) = (drainage.receivers(cell), drainage.routes[cell].share());
            inflow[main] += water[cell] * (1.0 - share);
            inflow[side] += water[cell] * share;
            highest_on_the_way[cell] = heights[cell].max(highest_on_the_way[main]);
        }
        assert!(water.iter().zip(inflow).all(|(water, inflow)| (water / inflow - 1.0).abs() < 1e-4));
        assert_eq!(highest_on_the_way, lakes, "water climbs no higher than it must");
    }
}

#[test]
fn rolling_the_ground_rolls_its_lakes_its_blur_and_its_water() {
    for (harness, grid_size, heights) in wrapped_maps().filter(|(_, size, _)| size.wraps != [false; 2]) {
        let settings = Settings::default();
        let cx = Context::new(harness.map, &settings);
        let roll = |values: &[f32]| rolled(grid_size, values, grid_size.wraps.map(|wraps| 7 * usize::from(wraps)));
        let lakes = |heights: &[f32]| Drainage::lake_levels(&cx, grid_size, heights).unwrap();
        assert_eq!(lakes(&roll(&heights)), roll(&lakes(&heights)));

        let blurred = |heights: &[f32]| {
            let mut out = vec![0.0; heights.len()];
            grid_size.blur(&cx, heights, &mut out).map(|()| out).unwrap()
        };
        assert_eq!(blurred(&roll(&heights)), roll(&blurred(&heights)));

        // Ties are broken by place, so this ground has none: each cell is as high as its turn in the flood.
        let mut slopes = vec![0.0; heights.len()];
        (0..).zip(flood(grid_size, &heights).order).for_each(|(turn, cell)| slopes[cell] = turn as f32);
        if slopes.len() > 1 && lakes(&slopes).iter().all(|level| level.is_infinite()) {
            let water = |heights: &[f32]| {
                let mut water = vec![1.0; heights.len()];
                Drainage::new(&cx, grid_size, heights, f32::NEG_INFINITY).unwrap().accumulate(&cx, &mut water).unwrap();
                water
            };
            assert!(water(&roll(&slopes)).iter().zip(roll(&water(&slopes))).all(|(a, b)| (a / b - 1.0).abs() < 1e-4));
        }
    }
}

#[test]
fn with_no_border_water_ends_in_the_sea_or_else_on_the_lowest_ground() {
    let (map, settings) = (NodeHarness::new(6, 1).map, Settings::default());
    let cx = Context::new(map, &settings);
    let water = |sea: f32| {
        let grid_size = GridSize { wraps: [true; 2], ..map.rect.into() };
        let mut water = [1.0; 6];
        let drainage = Drainage::new(&cx, grid_size, &[4.0, 2.0, 9.0, 6.0, 1.0, 3.0], sea).unwrap();
        drainage.accumulate(&cx, &mut water).unwrap();
        water
    };
    assert_eq!(water(2.0), [1.0, 3.0, 1.0, 1.0, 3.0, 1.0]);
    assert_eq!(water(0.0), [3.0, 2.0, 1.0, 1.0, 6.0, 4.0]);
}

/// Maps of several bands: hills, terraces, and one slope on which nearly all water changes band.
fn tall_maps() -> impl Iterator<Item = (NodeHarness, GridSize, Vec<f32>)> {
    let shapes = [(90, 700, 0), (61, 641, 1), (40, 600, 2), (2, 9000, 0), (5000, 9, 0)];
    WRAPS.into_iter().flat_map(move |wraps| shapes.map(|shape| (wraps, shape))).map(|(wraps, (width, height, kind))| {
        let (harness, mut heights) = (NodeHarness::new(width, height), vec![0.0; width * height]);
        let hills = Fractal::new(NoiseParams::perlin(kind, 24.0, 4), Wrap::default());
        hills.fill(harness.simd, &harness.map, Gain::Uniform(0.5), &mut ViewMut::new(harness.map.rect, &mut heights));
        for (cell, height) in heights.iter_mut().enumerate() {
            *height = [*height, (*height * 12.0).floor(), *height + (cell / width) as f32][kind as usize];
        }
        (harness, GridSize { width, height, wraps }, heights)
    })
}

/// Accumulates with one queue, and returns its order.
fn plain_queue(drainage: &Drainage, water: &mut [f32]) -> Vec<u32> {
    let receivers = |cell: usize| drainage.receivers(cell).into_iter().filter(move |&receiver| receiver != cell);
    let mut donors = vec![0; water.len()];
    (0..water.len()).flat_map(receivers).for_each(|receiver| donors[receiver] += 1);
    let divides: Vec<_> = (0..water.len()).filter(|&cell| donors[cell] == 0).collect();
    let mut order = Vec::new();
    for divides in divides.chunk_by(|a, b| a / BATCH == b / BATCH) {
        let mut queue = VecDeque::from(divides.to_vec());
        while let Some(cell) = queue.pop_front() {
            order.push(cell as u32);
            let aside = water[cell] * drainage.routes[cell].share();
            for (receiver, amount) in receivers(cell).zip([water[cell] - aside, aside]) {
                water[receiver] += amount;
                donors[receiver] -= 1;
                queue.extend((donors[receiver] == 0).then_some(receiver));
            }
        }
    }
    order
}

#[test]
fn bands_give_the_sums_of_one_queue_to_the_bit_and_visit_receivers_first() {
    let (mut split, mut whole) = (0, 0);
    for (harness, grid_size, heights) in tall_maps() {
        let settings = Settings::default();
        let cx = Context { simd: harness.simd, ..Context::new(harness.map, &settings) };
        let drainage = Drainage::new(&cx, grid_size, &heights, f32::NEG_INFINITY).unwrap();
        let rain: Vec<_> = (0..heights.len() as u32).map(|cell| 1.0 + white_noise(1, cell)).collect();
        let (mut expected, mut water) = (rain.clone(), rain.clone());
        assert!(plain_queue(&drainage, &mut expected) == drainage.accumulate(&cx, &mut water).unwrap());
        assert!(water == expected);
        for bands in [2, 3, 7] {
            let mut water = rain.clone();
            let order = drainage.graph().accumulate(&cx, &mut water, bands).unwrap();
            assert!(water == expected, "{bands} bands of {grid_size:?}");

            let (mut visits, last_start) = (vec![0; water.len()], AtomicUsize::new(0));
            let visit = |cells: &[u32], (visits, _): (&mut [u8], &mut [f32]), first: usize| {
                last_start.fetch_max(first, Relaxed);
                for cell in cells.iter().rev().map(|&cell| cell as usize) {
                    visits[cell - first] += 1;
                    assert_eq!(drainage.receivers(cell).map(|receiver| visits[receiver - first]), [1, 1]);
                }
            };
            order.ascend(&cx, (&mut visits, &mut water), visit).unwrap();
            assert!(visits.iter().all(|&visits| visits == 1));
            *(if last_start.into_inner() > 0 { &mut split } else { &mut whole }) += 1;
        }
    }
    assert!(split >= 20 && whole > 0, "{split} maps were split, and {whole} were not");
}

#[test]
fn each_cell_is_labelled_with_the_pit_at_the_end_of_its_path() {
    for (harness, grid_size, heights) in tall_maps().chain(wrapped_maps()) {
        let settings = Settings::default();
        let cx = Context { simd: harness.simd, ..Context::new(harness.map, &settings) };
        let neighbours = Neighbours::new(grid_size);
        let routes = descent::routes(&cx, &neighbours, &heights, f32::NEG_INFINITY).unwrap();
        let pits: Vec<_> = (0..routes.len()).filter(|&cell| routes[cell] == FlowDirection::PIT).collect();
        let (labels, count) = labels::label(&cx, &neighbours, &routes).unwrap();
        assert_eq!(count, pits.len() + 1);
        for (cell, &route) in routes.iter().enumerate() {
            let expected = match route {
                FlowDirection::OUTLET => labels::OPEN,
                FlowDirection::PIT => pits.binary_search(&cell).unwrap() as u32 + 1,
                _ => labels[neighbours.of(cell, route.main())],
            };
            assert_eq!(labels[cell], expected, "cell {cell} of {grid_size:?}");
        }
    }
}
