//! Warnings: things that are allowed but seldom meant.

use super::scene::{Link, Scene};
use landloom_core::Error;
use std::collections::HashMap;

/// Which steps the given ones depend on, themselves included.
pub fn needed(scene: &Scene, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut needed = vec![false; scene.steps.len()];
    roots.into_iter().for_each(|step| needed[step] = true);
    for (number, step) in scene.steps.iter().enumerate().rev() {
        if needed[number] {
            step.links.iter().for_each(|link| needed[link.step] = true);
        }
    }
    needed
}

/// Warnings about the graph's own file, by label. `declared` is its `outputs`.
pub fn lint(scene: &Scene, declared: &[Link]) -> Vec<(usize, Error)> {
    let outline = &scene.outline;
    let writers = scene
        .steps
        .iter()
        .enumerate()
        .filter(|(_, step)| step.node.sink().is_some() && outline.parent(step.label).is_none());
    let roots: Vec<_> = writers.map(|(number, _)| number).chain(declared.iter().map(|link| link.step)).collect();
    let mut used = vec![roots.is_empty(); outline.labels.len()];
    for (step, _) in scene.steps.iter().zip(needed(scene, roots)).filter(|(_, needed)| *needed) {
        outline.lineage(step.label).for_each(|label| used[label] = true);
    }

    let mut warnings = Vec::new();
    let mut generators = HashMap::new();
    for (label, node) in outline.inclusions[0].document.nodes.iter().enumerate() {
        if !used[label] {
            let warning =
                Error::new(format!("unused node `{}`", node.name)).hint("no output depends on it; use it or remove it");
            warnings.push((label, warning.at(node.name_span)));
        }
        let Some(step) = outline.labels[label].ports.first().map(|(_, link)| &scene.steps[link.step]) else { continue };
        if step.label == label && step.world.seed.is_some() {
            let twin = *generators.entry(step.key).or_insert(&node.name);
            if *twin != node.name {
                let warning = Error::new(format!("`{}` is the same noise as `{twin}`", node.name))
                    .hint("give one of them another `seed`");
                warnings.push((label, warning.at(node.name_span)));
            }
        }
    }
    warnings
}
