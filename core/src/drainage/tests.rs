use super::Drainage;
use super::oracle::{flood, rough_maps};
use crate::Context;
use crate::kernel::Settings;

#[test]
fn every_cell_drains_and_the_sums_match_plain_relaxation() {
    for (harness, heights) in rough_maps() {
        let settings = Settings::default();
        let cx = Context::new(harness.map, &settings);
        let drainage = Drainage::new(&cx, harness.map.rect.into(), &heights, f32::NEG_INFINITY).unwrap();
        let mut water = vec![1.0; heights.len()];
        let order = drainage.accumulate(&cx, &mut water).unwrap();
        assert_eq!(order.len(), heights.len());

        let lakes = flood(harness.map.rect.into(), &heights).surface;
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
