use super::Drainage;
use super::oracle::{WRAPS, flood, rolled, rough_maps};
use crate::Context;
use crate::harness::NodeHarness;
use crate::kernel::Settings;
use crate::sweep::GridSize;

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
