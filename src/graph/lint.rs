//! Warnings: things that are allowed but seldom meant.

use super::id::{LabelId, Link};
use super::scene::Scene;
use index_vec::index_vec;
use landloom_core::Error as CoreError;
use std::collections::HashMap;

/// Warnings about the graph's own file, by label. `declared` is its `outputs`.
pub fn lint(scene: &Scene, declared: &[Link]) -> Vec<(LabelId, CoreError)> {
    let outline = &scene.outline;
    let writers = scene
        .steps
        .iter_enumerated()
        .filter(|(_, step)| step.node.sink().is_some() && outline.parent(step.label).is_none());
    let roots: Vec<_> = writers.map(|(number, _)| number).chain(declared.iter().map(|link| link.step)).collect();
    let mut used = index_vec![roots.is_empty(); outline.labels.len()];
    for (step, _) in scene.steps.iter().zip(scene.upstream(roots)).filter(|(_, needed)| *needed) {
        outline.lineage(step.label).for_each(|label| used[label] = true);
    }

    let mut warnings = Vec::new();
    let mut generators = HashMap::new();
    for (label, node) in outline.own_nodes() {
        if !used[label] {
            let warning = CoreError::new(format!("unused node `{}`", node.name))
                .hint("no output depends on it; use it or remove it");
            warnings.push((label, warning.at(node.name_span)));
        }
        let Some(step) = outline.labels[label].ports.first().map(|(_, link)| &scene.steps[link.step]) else { continue };
        if step.label == label && step.settings.seed.is_some() {
            let first = *generators.entry(step.key).or_insert(&node.name);
            if *first != node.name {
                let warning = CoreError::new(format!("`{}` is the same noise as `{first}`", node.name))
                    .hint("give one of them another `seed`");
                warnings.push((label, warning.at(node.name_span)));
            }
        }
    }
    warnings
}
