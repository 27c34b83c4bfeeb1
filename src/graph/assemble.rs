//! Turns linked nodes into steps: runs each node's own checks and works out its keys.

use super::expand::{DecodedNode, Expansion};
use super::geometry_bound::GeometryBound;
use super::id::{DecodedId, LabelId, Link, StepId};
use super::key::Key;
use super::link::Wiring;
use super::map::MapSpec;
use super::outline::Outline;
use super::scene::{SolveSpec, Step};
use index_vec::{IndexVec, index_vec};
use landloom_core::kernel::{GeometrySize, Input, Monitor, Remark};
use landloom_core::sync::lock;
use landloom_core::{Context, Error as CoreError, Grid, PortType, Reads, Rect, Wrap};
use std::sync::{Arc, Mutex};

/// Collects a node's notes and warnings.
#[derive(Default)]
pub struct RemarkCollector(Mutex<Vec<Remark>>);

impl RemarkCollector {
    pub fn into_vec(self) -> Vec<Remark> {
        std::mem::take(&mut lock(&self.0))
    }
}

impl Monitor for RemarkCollector {
    fn remark(&self, remark: Remark) {
        lock(&self.0).push(remark);
    }
}

/// A graph's nodes in dependency order.
pub struct Assembly {
    pub outline: Outline,
    pub steps: IndexVec<StepId, Step>,
    /// The graph's own `outputs`.
    pub declared: Vec<Link>,
}

/// A bound on the lines and points that a step gives on the whole map, if it gives any.
fn geometry_bound(step: &Step, earlier: &IndexVec<StepId, Step>, map: &MapSpec) -> Option<Arc<GeometryBound>> {
    step.shapes.iter().find(|shape| shape.is_geometry())?;
    let most = match step.node.solver().zip(step.solve) {
        Some((_, solve)) if let Some(twin) = earlier.get(solve.canonical_step) => return twin.geometry.clone(),
        Some((solver, solve)) => solver.most_geometry(&step.estimating(Context::new(solve.grid, &step.settings))),
        None => {
            let points = step.node.point_maker()?.most_points(&Context::new(map.grid(), &step.settings));
            GeometrySize { line_bytes: 0, points }
        }
    };
    Some(Arc::new(GeometryBound::new(most)))
}

impl Expansion {
    /// Runs every decoded node's own check, and returns the warnings by label.
    pub fn check_nodes(&mut self, map: &MapSpec, wiring: &Wiring) -> Vec<(LabelId, CoreError)> {
        let mut warnings = std::mem::take(&mut self.warnings);
        for (item, links) in self.decoded.iter().zip(&wiring.links) {
            let Some(node) = &item.node else { continue };
            let inclusion = self.outline.labels[item.label].inclusion;
            let settings =
                map.settings(self.outline.inclusions[inclusion].seed).visible_to(item.kind.name, node.reads());
            let grid = node.solver().map_or(map.grid(), |solver| solve_grid(map, solver.resolution()));
            let remarks = RemarkCollector::default();
            let base = node.block_maker().map_or(grid, |maker| map.base_grid(maker.cell()));
            // Nothing is computed yet, but a node may need to tell lines from points.
            let inputs = links.iter().map(|link| match link.map(|link| wiring.shapes[link.step][link.port]) {
                Some(PortType::Lines) => Input::Lines(&[]),
                _ => Input::Absent,
            });
            let inputs: Vec<_> = inputs.collect();
            let cx = Context { base, monitor: &remarks, inputs: &inputs, ..Context::new(grid, &settings) };
            if let Err(error) = node.check(&cx) {
                self.errors.push((inclusion, self.outline.attach_span(item.label, error)));
            }
            for remark in remarks.into_vec() {
                if let Remark::Warning(warning) = remark {
                    warnings.push((item.label, warning));
                }
            }
        }
        warnings
    }

    /// The steps in order, given that no mistake was found. `declared` is the graph's own `outputs`.
    pub fn assemble(self, mut wiring: Wiring, map: &MapSpec, declared: Vec<Link<DecodedId>>) -> Option<Assembly> {
        let mut position: IndexVec<DecodedId, _> = index_vec![StepId::new(0); wiring.order.len()];
        wiring.order.iter().enumerate().for_each(|(step, &id)| position[id] = StepId::new(step));
        let renumber = |link: Link<DecodedId>| Link { step: position[link.step], port: link.port };
        let outline = self.outline.map_links(renumber);

        let mut decoded: IndexVec<DecodedId, _> = self.decoded.into_iter().map(Some).collect();
        let mut steps: IndexVec<StepId, Step> = IndexVec::with_capacity(decoded.len());
        let mut first_with_key = std::collections::HashMap::new();
        for number in wiring.order {
            let DecodedNode { label, kind, custom, node, inline, program, .. } = decoded[number].take()?;
            let node = node?;
            let links = wiring.links[number].iter().map(|link| link.map(renumber)).collect::<Option<Vec<_>>>()?;
            let seed = outline.inclusions[outline.labels[label].inclusion].seed;
            let ending = links.iter().map(|link| steps[link.step].ends_at_border);
            let mut settings = map.settings(seed).visible_to(kind.name, node.reads()).with_ending_inputs(ending);
            let upstream = || links.iter().map(|link| &steps[link.step]);
            let canvas =
                node.solver().map_or_else(|| upstream().find_map(|step| step.canvas), |solver| solver.canvas());
            if canvas.is_some() && node.solver().is_none() {
                // A picture of a map that wraps does not wrap itself.
                settings.wrap = Wrap::default();
            }
            let values: Vec<_> = node.canonical_values().into_iter().map(|value| value.text).collect();
            let inputs: Vec<_> = links.iter().map(|link| (steps[link.step].key, link.port)).collect();
            let identity = (Key::build(custom), kind.name, settings);
            let solve = node.solver().map(|solver| {
                let grid = solve_grid(map, solver.resolution());
                let mut windows = vec![None; links.len()];
                solver.solve_needs(&Context::new(grid, &settings), &mut windows);
                let values: Vec<_> = values
                    .iter()
                    .zip((kind.fields)())
                    .filter(|(_, field)| !field.after_solve)
                    .map(|(value, _)| value)
                    .collect();
                let inputs: Vec<_> =
                    inputs.iter().zip(windows).filter_map(|(input, window)| window.map(|_| input)).collect();
                let key = Key::of(&(&identity, grid, values, inputs));
                SolveSpec {
                    key,
                    canonical_step: *first_with_key.entry(key).or_insert(steps.next_idx()),
                    grid,
                    gridded: solver.resolution().is_some(),
                }
            });
            let base = node.block_maker().map(|maker| map.base_grid(maker.cell()));
            let key = Key::of(&(&identity, values, inputs, solve.map(|solve| solve.key), base));
            let input_geometry = links.iter().filter_map(|link| {
                let shape = steps[link.step].shapes[link.port];
                Some((steps[link.step].geometry.clone().filter(|_| shape.is_geometry())?, shape))
            });
            let step = Step {
                geometry: None,
                input_geometry: input_geometry.collect(),
                key,
                canonical_step: *first_with_key.entry(key).or_insert(steps.next_idx()),
                canvas,
                bounded: node.reads().includes(Reads::BOUNDS)
                    || settings.wrap.any()
                    || upstream().any(|step| step.bounded),
                ends_at_border: node.ends_at_border() || upstream().any(|step| step.ends_at_border),
                shapes: std::mem::take(&mut wiring.shapes[number]),
                label,
                kind,
                node,
                links,
                settings,
                solve,
                base,
                inline,
                custom,
                program,
            };
            steps.push(Step { geometry: geometry_bound(&step, &steps, map), ..step });
        }
        Some(Assembly { outline, steps, declared: declared.into_iter().map(renumber).collect() })
    }
}

fn solve_grid(map: &MapSpec, resolution: Option<landloom_core::Resolution>) -> Grid {
    resolution.map_or(Grid::new([0.0; 2], 1.0, Rect::new(0, 0, 1, 1)), |resolution| map.own_grid(resolution))
}
