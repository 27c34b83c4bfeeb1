//! What the watcher and the pages share: the last good graph, the latest update, and the work under way.

use super::edits::{AppliedEdits, Edits};
use super::update::{Problem, Update};
use crate::eval::inspect::Inspector;
use crate::eval::{Control, Engine, Report};
use crate::graph::{Error, Graph, Key, Loader, Scene};
use landloom_core::Error as CoreError;
use landloom_core::sync::lock;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};
use tokio::sync::watch;

/// One frame of the saved graph, with a page's edits.
pub struct EditedFrame {
    pub revision: u64,
    pub name: String,
    pub saved: Arc<Scene>,
    pub overrides: AppliedEdits,
    /// The edits may have broken it.
    pub edited: Result<(Graph, Arc<Scene>), Error>,
    pub frame: u32,
    loader: Loader,
    edits: Edits,
}

impl EditedFrame {
    /// Another scene like the edited one.
    pub fn copy(&self, graph: &Graph) -> Result<Scene, Error> {
        let scene = self.loader.bind(graph.text())?.scene(self.frame.min(graph.frames() - 1))?;
        Ok(Arc::into_inner(scene).expect("its graph is gone"))
    }
}

#[derive(Default)]
struct Revisions {
    /// The last save that loaded, and how many have.
    saved: Option<Graph>,
    revision: u64,
    /// What was last asked for. Thumbnails ask for the same again and again.
    latest: Option<Arc<EditedFrame>>,
    /// The keys of the latest save or request. Work that no page waits for goes on only if it is among them.
    wanted: HashSet<Key>,
    renders: Vec<Weak<Control>>,
    inspections: Vec<Weak<Control>>,
}

impl Revisions {
    fn want(&mut self, scene: &Scene) {
        self.wanted = scene.keys().collect();
        let abandoned = self.inspections.iter().filter_map(Weak::upgrade).filter(|control| control.is_stopped());
        abandoned.for_each(|control| control.stop(Some(self.wanted.clone())));
    }
}

fn add(controls: &mut Vec<Weak<Control>>, control: &Arc<Control>) {
    controls.retain(|control| control.strong_count() > 0);
    controls.push(Arc::downgrade(control));
}

pub struct PreviewState {
    pub inspector: Inspector,
    /// Holds only the latest, so a page that reads slowly skips some and delays nobody.
    pub updates: watch::Sender<Update>,
    /// With the run's own flags.
    pub loader: Loader,
    /// The graph's file. Its lock is held while a page saves it.
    pub path: Mutex<PathBuf>,
    state: Mutex<Revisions>,
}

/// A page waiting for an inspection, which stops when this is dropped.
pub struct PendingInspection {
    preview: Arc<PreviewState>,
    pub control: Arc<Control>,
}

impl Drop for PendingInspection {
    fn drop(&mut self) {
        if Arc::strong_count(&self.control) > 1 {
            self.control.stop(Some(lock(&self.preview.state).wanted.clone()));
        }
    }
}

impl PreviewState {
    pub fn new(engine: Arc<Engine>, loader: Loader, path: &Path) -> Result<Self, Error> {
        Ok(Self {
            inspector: Inspector::new(engine)?,
            updates: watch::Sender::default(),
            loader,
            path: Mutex::new(path.into()),
            state: Mutex::default(),
        })
    }

    pub fn loaded(&self, graph: &Graph, control: &Arc<Control>) {
        self.inspector.expect_render(control, graph.first());
        let mut state = lock(&self.state);
        state.want(graph.first());
        add(&mut state.renders, control);
        state.saved = Some(graph.clone());
        state.latest = None;
        state.revision += 1;
        self.updates.send_replace(Update {
            revision: state.revision,
            problems: Problem::list(graph.warnings()),
            nodes: Vec::new(),
        });
    }

    /// The last save that loaded.
    pub fn graph(&self) -> Option<Graph> {
        lock(&self.state).saved.clone()
    }

    /// Whether a render failed because the graph has no output node, which is no fault in a preview.
    pub fn only_lacks_outputs(&self, report: &Report) -> bool {
        let loaded = !report.nodes.is_empty();
        loaded && lock(&self.state).saved.as_ref().is_some_and(|graph| graph.first().outputs.is_empty())
    }

    pub fn finished(&self, report: &Report) {
        if !self.only_lacks_outputs(report) {
            self.updates.send_modify(|updates| updates.add(report));
        }
    }

    pub fn start_inspection(self: &Arc<Self>) -> PendingInspection {
        let control = Arc::default();
        add(&mut lock(&self.state).inspections, &control);
        PendingInspection { preview: self.clone(), control }
    }

    /// The node that is running or else "writing", and how far it is.
    pub fn progress(&self) -> Option<(String, f64)> {
        let state = lock(&self.state);
        let controls = state.renders.iter().chain(&state.inspections).filter_map(Weak::upgrade);
        let all: Vec<_> = controls.map(|control| control.progress()).collect();
        let writing = || all.iter().find(|progress| progress.written > 0.0).map(|at| ("writing".into(), at.written));
        all.iter().find_map(|progress| progress.node.clone()).or_else(writing)
    }

    /// A frame past the end is the last one, since a save may have shortened the animation.
    pub fn edited_frame(&self, edits: Edits, frame: u32) -> Result<Arc<EditedFrame>, Error> {
        let state = lock(&self.state);
        let graph = state.saved.clone().ok_or_else(|| CoreError::new("no graph has loaded yet"))?;
        let revision = state.revision;
        let frame = frame.min(graph.frames() - 1);
        if let Some(latest) = state.latest.as_ref().filter(|latest| latest.edits == edits && latest.frame == frame) {
            return Ok(latest.clone());
        }
        drop(state);

        let name = graph.text().name.clone();
        let saved = graph.scene(frame)?;
        let (overrides, refusal) = match AppliedEdits::new(&saved, &edits) {
            Ok(overrides) => (overrides, Ok(())),
            Err(error) => (AppliedEdits::default(), Err(error)),
        };
        let loader = overrides.apply(&self.loader);
        let edited = refusal.and_then(|()| {
            if overrides.kept.is_empty() {
                return Ok((graph, saved.clone()));
            }
            let graph = loader.bind(graph.text())?;
            let scene = graph.scene(frame.min(graph.frames() - 1))?;
            Ok((graph, scene))
        });
        let edited_frame = Arc::new(EditedFrame { revision, name, saved, overrides, edited, frame, loader, edits });
        let mut state = lock(&self.state);
        if let Ok((_, scene)) = &edited_frame.edited
            && state.revision == revision
        {
            state.want(scene);
            state.latest = Some(edited_frame.clone());
        }
        Ok(edited_frame)
    }
}
