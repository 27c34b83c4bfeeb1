//! Runs the stages of loading for one frame, and gathers the mistakes of them all.

use super::diagnostic::{Diagnostic, Error};
use super::document::Document;
use super::expand::Expansion;
use super::loader::{Loader, Text};
use super::map::Map;
use super::scene::{Output, Scene};
use super::scope::{self, Names};
use super::{limits, lint, overrides, placeholders};
use landloom_core::text;
use std::cell::Cell;
use std::collections::HashMap;
use std::sync::Arc;

/// Name comparisons spent on near matches in one load.
const PATIENCE: usize = 2_000_000;

/// All that it takes to make the scene of any frame.
#[derive(Clone)]
pub struct Recipe {
    pub text: Text,
    /// With the loader's overrides applied.
    pub document: Arc<Document>,
    pub loader: Loader,
}

impl Recipe {
    /// Sets `timed` if anything reads the frame. Warnings come with the first frame only.
    pub fn scene(&self, frame: u32, timed: &Cell<bool>) -> Result<(Scene, Vec<Diagnostic>), Error> {
        let (files, document, overrides) = (&self.text.files, &*self.document, &self.loader.overrides);
        let (params, patience) = (scope::default_params(document, &mut Vec::new()), Cell::new(PATIENCE));
        let graph = &self.text.stem;
        let names = Names {
            files,
            document,
            params: &params,
            first_node: 0,
            graph,
            map: None,
            extent: None,
            frame,
            timed,
            patience: &patience,
            terms: &Cell::new(0),
        };
        let mut errors = Vec::new();
        let mut map = Map::decode(document, &names, overrides.size, &mut errors);
        map.seed = overrides.seed.unwrap_or(map.seed);

        let names = Names { map: Some(&map), ..names.with_extent(map.extent) };
        let mut expansion = Expansion::new(self.document.clone(), &names, map.seed, &self.loader.registry);
        let mut errors: Vec<_> = errors.into_iter().map(|error| (0, error)).collect();
        let wiring = expansion.wire();
        let mut declared: Vec<_> =
            expansion.declared_outputs(0, &mut errors).into_iter().flatten().map(|(_, link)| link).collect();
        let mut warnings = expansion.check_nodes(&map);
        let paths = self.output_paths(&expansion, &mut errors);
        errors.append(&mut expansion.errors);
        let steps = if errors.is_empty() { expansion.steps(wiring, &map, &mut declared) } else { None };
        let Some(steps) = steps else {
            return Err(Error(in_order(errors, |inclusion, error| expansion.outline.locate(files, inclusion, error))));
        };

        let mut outputs: Vec<_> = (steps.iter().enumerate())
            .filter_map(|(number, step)| {
                Some(Output { step: number, path: step.node.sink().and(paths.get(&step.label))?.clone() })
            })
            .collect();
        outputs.sort_by_key(|output| steps[output.step].label);
        let scene = Scene { files: files.clone(), map, outline: expansion.outline, steps, outputs };
        if frame > 0 {
            return Ok((scene, Vec::new()));
        }
        warnings.extend(lint::lint(&scene, &declared).into_iter().filter(|_| overrides.export.is_none()));
        let outline = &scene.outline;
        let warnings = warnings
            .into_iter()
            .map(|(label, warning)| (outline.labels[label].inclusion, outline.point(label, warning)));
        let warnings =
            in_order(warnings.collect(), |inclusion, warning| outline.locate(files, inclusion, warning).into_warning());
        Ok((scene, warnings))
    }

    /// Refuses an animation whose frames are together too much to check.
    pub fn check_frames(&self, first: &Scene, timed: bool) -> Result<(), Error> {
        let (frames, nodes) = (first.map.frames as usize, first.steps.len());
        let bytes: u64 = first.outline.inclusions.iter().map(|inclusion| inclusion.document.bytes).sum();
        let error = if frames.saturating_mul(nodes) > limits::NODE_FRAMES {
            landloom_core::Error::new(format!("{frames} frames of {nodes} nodes are too many"))
                .hint(format!("frames times nodes may be up to {}", limits::NODE_FRAMES))
        } else if timed && frames as u64 * bytes > limits::FRAME_BYTES {
            landloom_core::Error::new(format!("{frames} frames of a graph of {} are too many", text::bytes(bytes)))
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
        errors: &mut Vec<(usize, landloom_core::Error)>,
    ) -> HashMap<usize, String> {
        let outline = &expansion.outline;
        let own = expansion.drafts.iter().filter(|draft| outline.parent(draft.label).is_none());
        let paths = own.filter_map(|draft| {
            let path = &draft.node.as_ref()?.sink()?.path().0;
            if self.loader.overrides.export.is_some() {
                return (outline.written(draft.label).name == overrides::EXPORT).then(|| (draft.label, path.clone()));
            }
            let confined = placeholders::confine(path)
                .map_err(|error| errors.push((0, outline.point(draft.label, error.field("path")))));
            Some((draft.label, confined.ok()?))
        });
        paths.collect()
    }
}

/// Sorts problems by place, and says each once however many times its part is included.
fn in_order(
    mut problems: Vec<(usize, landloom_core::Error)>,
    locate: impl Fn(usize, landloom_core::Error) -> Diagnostic,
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
            ..landloom_core::Error::new(format!("only the first {} are listed", limits::ERRORS)).into()
        });
    }
    listed
}
