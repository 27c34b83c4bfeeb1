//! Turns linked drafts into steps: runs each node's own checks and works out its keys.

use super::expand::{Draft, Expansion};
use super::key::Key;
use super::link::Wiring;
use super::map::Map;
use super::scene::{Link, Solve, Step};
use landloom_core::kernel::{Monitor, Remark};
use landloom_core::sync::lock;
use landloom_core::{Context, Error, Grid, Reads, Rect};
use std::sync::Mutex;

/// Collects what a node says while it is asked something.
#[derive(Default)]
pub struct Remarks(Mutex<Vec<Remark>>);

impl Remarks {
    pub fn into_vec(self) -> Vec<Remark> {
        std::mem::take(&mut lock(&self.0))
    }
}

impl Monitor for Remarks {
    fn remark(&self, remark: Remark) {
        lock(&self.0).push(remark);
    }
}

impl Expansion {
    /// Runs every decoded node's own check, and returns the warnings by label.
    pub fn check_nodes(&mut self, map: &Map) -> Vec<(usize, Error)> {
        let mut warnings = Vec::new();
        for draft in &self.drafts {
            let Some(node) = &draft.node else { continue };
            let inclusion = self.outline.labels[draft.label].inclusion;
            let world = map.world(self.outline.inclusions[inclusion].seed).visible_to(draft.kind.name, node.reads());
            let grid = node.solver().map_or(map.grid(), |stage| solve_grid(map, stage.resolution()));
            let remarks = Remarks::default();
            if let Err(error) = node.check(&Context { monitor: &remarks, ..Context::new(grid, &world) }) {
                self.errors.push((inclusion, self.outline.point(draft.label, error)));
            }
            for remark in remarks.into_vec() {
                if let Remark::Warning(warning) = remark {
                    warnings.push((draft.label, warning));
                }
            }
        }
        warnings
    }

    /// The steps in order, given that no mistake was found. Labels and `links` are renumbered to match.
    pub fn steps(&mut self, mut wiring: Wiring, map: &Map, links: &mut [Link]) -> Option<Vec<Step>> {
        let mut position = vec![0; wiring.order.len()];
        wiring.order.iter().enumerate().for_each(|(step, &draft)| position[draft] = step);
        let ports = self.outline.labels.iter_mut().flat_map(|label| &mut label.ports).map(|(_, link)| link);
        ports
            .chain(links)
            .chain(wiring.links.iter_mut().flatten().flatten())
            .for_each(|link| link.step = position[link.step]);

        let mut drafts: Vec<_> = std::mem::take(&mut self.drafts).into_iter().map(Some).collect();
        let mut steps: Vec<Step> = Vec::with_capacity(drafts.len());
        let mut first_with_key = std::collections::HashMap::new();
        for number in wiring.order {
            let Draft { label, kind, foreign, node, inline, .. } = drafts[number].take()?;
            let (node, links) = (node?, wiring.links[number].iter().copied().collect::<Option<Vec<_>>>()?);
            let seed = self.outline.inclusions[self.outline.labels[label].inclusion].seed;
            let world = map.world(seed).visible_to(kind.name, node.reads());
            let values: Vec<_> = node.canonical_values().into_iter().map(|value| value.text).collect();
            let inputs: Vec<_> = links.iter().map(|link| (steps[link.step].key, link.port)).collect();
            let identity = (Key::build(foreign), kind.name, world);
            let solve = node.solver().map(|stage| {
                let grid = solve_grid(map, stage.resolution());
                let mut windows = vec![None; links.len()];
                stage.solve_needs(&Context::new(grid, &world), &mut windows);
                let values: Vec<_> = values
                    .iter()
                    .zip((kind.fields)())
                    .filter(|(_, field)| !field.after_solve)
                    .map(|(value, _)| value)
                    .collect();
                let inputs: Vec<_> =
                    inputs.iter().zip(windows).filter_map(|(input, window)| window.map(|_| input)).collect();
                let key = Key::of(&(&identity, grid, values, inputs));
                Solve {
                    key,
                    twin: *first_with_key.entry(key).or_insert(steps.len()),
                    grid,
                    gridded: stage.resolution().is_some(),
                }
            });
            let upstream = || links.iter().map(|link| &steps[link.step]);
            let key = Key::of(&(&identity, values, inputs, solve.map(|solve| solve.key)));
            steps.push(Step {
                key,
                twin: *first_with_key.entry(key).or_insert(steps.len()),
                canvas: node.solver().map_or_else(|| upstream().find_map(|step| step.canvas), |stage| stage.canvas()),
                bounded: node.reads().includes(Reads::BOUNDS) || upstream().any(|step| step.bounded),
                shapes: std::mem::take(&mut wiring.shapes[number]),
                label,
                kind,
                node,
                links,
                world,
                solve,
                inline,
            });
        }
        Some(steps)
    }
}

fn solve_grid(map: &Map, resolution: Option<landloom_core::Resolution>) -> Grid {
    resolution.map_or(Grid::new([0.0; 2], 1.0, Rect::new(0, 0, 1, 1)), |resolution| map.own_grid(resolution))
}
