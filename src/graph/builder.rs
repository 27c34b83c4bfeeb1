//! Runs the stages of loading for one frame, and gathers the mistakes of them all.

use super::assemble::Assembly;
use super::diagnostic::{Diagnostic, Error};
use super::document::Document;
use super::expand::Expansion;
use super::id::{InclusionId, LabelId};
use super::names::{self, Names};
use super::overrides::{self, Overrides};
use super::registry::Registry;
use super::scene::{OutputStep, Scene};
use super::text::GraphText;
use super::{level_lint, limits, lint, map_fields, placeholders, wrap_lint};
use landloom_core::Error as CoreError;
use landloom_core::text;
use std::cell::Cell;
use std::collections::HashMap;
use std::sync::Arc;

/// The most name comparisons that one load spends on "did you mean" hints.
const SUGGESTION_BUDGET: usize = 2_000_000;

/// All that it takes to make the scene of any frame.
#[derive(Clone)]
pub struct SceneBuilder {
    pub text: GraphText,
    /// With the overrides applied.
    pub document: Arc<Document>,
    pub overrides: Overrides,
    pub registry: Arc<Registry>,
}

impl SceneBuilder {
    /// Sets `animated` if anything reads the frame. Warnings come with the first frame only.
    pub fn scene(&self, frame: u32, animated: &Cell<bool>) -> Result<(Scene, Vec<Diagnostic>), Error> {
        let files = &self.text.files;
        let document = &*self.document;
        let overrides = &self.overrides;
        let params = names::default_params(document, &mut Vec::new());
        let suggestion_budget = Cell::new(SUGGESTION_BUDGET);
        let graph = &self.text.stem;
        let names = Names {
            files,
            document,
            params: &params,
            first_node: LabelId::new(0),
            graph,
            map: None,
            extent: None,
            frame,
            animated,
            suggestion_budget: &suggestion_budget,
            terms: &Cell::new(0),
        };
        let mut errors = Vec::new();
        let mut map = map_fields::decode(document, &names, overrides.size, &mut errors);
        map.seed = overrides.seed.unwrap_or(map.seed);

        let names = Names { map: Some(&map), ..names.with_extent(map.extent) };
        let mut expansion = Expansion::new(self.document.clone(), &names, map.seed, &self.registry);
        let mut errors: Vec<_> = errors.into_iter().map(|error| (InclusionId::ROOT, error)).collect();
        let wiring = expansion.wire();
        let declared: Vec<_> = expansion
            .declared_outputs(InclusionId::ROOT, &mut errors)
            .into_iter()
            .flatten()
            .map(|(_, link)| link)
            .collect();
        let mut warnings = expansion.check_nodes(&map, &wiring);
        let paths = self.output_paths(&expansion, &mut errors);
        if map.place.is_none()
            && errors.iter().any(|(_, error)| matches!(error.field.as_deref(), Some("location" | "epsg")))
        {
            // That the map is then nowhere, which `fit: World` would say, is no mistake of its own.
            expansion.errors.retain(|(_, error)| error.field.as_deref() != Some("fit"));
        }
        errors.append(&mut expansion.errors);
        if !errors.is_empty() {
            return Err(Error(in_order(errors, |inclusion, error| expansion.outline.locate(files, inclusion, error))));
        }
        let Assembly { outline, steps, declared } = expansion
            .assemble(wiring, &map, declared)
            .ok_or_else(|| CoreError::new("internal error: a node failed to decode and gave no reason"))?;

        let mut outputs: Vec<_> = steps
            .iter_enumerated()
            .filter_map(|(number, step)| {
                Some(OutputStep { step: number, path: step.node.sink().and(paths.get(&step.label))?.clone() })
            })
            .collect();
        outputs.sort_by_key(|output| steps[output.step].label);
        let scene = Scene { files: files.clone(), map, outline, steps, outputs };
        if frame > 0 {
            return Ok((scene, Vec::new()));
        }
        warnings.extend(lint::lint(&scene, &declared).into_iter().filter(|_| overrides.export.is_none()));
        warnings.extend(level_lint::lint(&scene));
        wrap_lint::lint(&scene, &mut warnings);
        let outline = &scene.outline;
        let warnings = warnings
            .into_iter()
            .map(|(label, warning)| (outline.labels[label].inclusion, outline.attach_span(label, warning)));
        let warnings =
            in_order(warnings.collect(), |inclusion, warning| outline.locate(files, inclusion, warning).into_warning());
        Ok((scene, warnings))
    }

    /// Refuses an animation whose frames are together too much to check.
    pub fn check_frames(&self, first: &Scene, animated: bool) -> Result<(), Error> {
        let frames = first.map.frames as usize;
        let nodes = first.steps.len();
        let bytes: u64 = first.outline.inclusions.iter().map(|inclusion| inclusion.document.bytes).sum();
        let error = if frames.saturating_mul(nodes) > limits::NODE_FRAMES {
            CoreError::new(format!("{frames} frames of {nodes} nodes are too many"))
                .hint(format!("frames times nodes may be up to {}", limits::NODE_FRAMES))
        } else if animated && frames as u64 * bytes > limits::FRAME_BYTES {
            CoreError::new(format!("{frames} frames of a graph of {} are too many", text::bytes(bytes)))
                .hint(format!("frames times the size of the text may be up to {}", text::bytes(limits::FRAME_BYTES)))
        } else {
            return Ok(());
        };
        Err(self.text.files.locate(error.at(self.document.span), []).into())
    }

    /// The path of each node that is to write files, by label. A part's nodes write none.
    fn output_paths(
        &self,
        expansion: &Expansion,
        errors: &mut Vec<(InclusionId, CoreError)>,
    ) -> HashMap<LabelId, String> {
        let outline = &expansion.outline;
        let own = expansion.decoded.iter().filter(|item| outline.parent(item.label).is_none());
        let paths = own.filter_map(|item| {
            let path = &item.node.as_ref()?.sink()?.path().0;
            if self.overrides.export.is_some() {
                return (outline.written(item.label).name == overrides::EXPORT).then(|| (item.label, path.clone()));
            }
            let confined = placeholders::confine(path).map_err(|error| {
                errors.push((InclusionId::ROOT, outline.attach_span(item.label, error.field("path"))))
            });
            Some((item.label, confined.ok()?))
        });
        paths.collect()
    }
}

/// Sorts problems by location, and lists each once however many times its part is included.
fn in_order(
    mut problems: Vec<(InclusionId, CoreError)>,
    locate: impl Fn(InclusionId, CoreError) -> Diagnostic,
) -> Vec<Diagnostic> {
    problems.sort_by(|(_, a), (_, b)| (a.span, &a.message).cmp(&(b.span, &b.message)));
    problems.dedup_by(|(_, a), (_, b)| a == b);
    let more = problems.len() > limits::ERRORS;
    let mut listed: Vec<_> =
        problems.into_iter().take(limits::ERRORS).map(|(inclusion, problem)| locate(inclusion, problem)).collect();
    if more {
        let warning = listed[0].warning;
        listed.push(Diagnostic {
            warning,
            ..CoreError::new(format!("only the first {} are listed", limits::ERRORS)).into()
        });
    }
    listed
}
