//! What the watcher and the pages share: the last good graph, the news, and the work under way.

use super::edits::{Edits, Overrides};
use super::events::{News, Problem};
use crate::eval::look::Looker;
use crate::eval::{Control, Engine, Report};
use crate::graph::{Error, Graph, Key, Loader, Scene};
use landloom_core::sync::lock;
use std::collections::HashSet;
use std::sync::{Arc, Mutex, Weak};
use tokio::sync::watch;

/// One frame of the saved graph, with a page's edits.
pub struct Version {
    pub revision: u64,
    pub name: String,
    pub saved: Arc<Scene>,
    pub overrides: Overrides,
    /// The edits may have broken it.
    pub edited: Result<(Graph, Arc<Scene>), Error>,
    pub frame: u32,
    loader: Loader,
    edits: Edits,
}

impl Version {
    /// Another scene like the edited one.
    pub fn copy(&self, graph: &Graph) -> Result<Scene, Error> {
        let scene = self.loader.bind(graph.text())?.scene(self.frame.min(graph.frames() - 1))?;
        Ok(Arc::into_inner(scene).expect("its graph is gone"))
    }
}

#[derive(Default)]
struct State {
    /// The last save that loaded, and how many have.
    saved: Option<Graph>,
    revision: u64,
    /// What was last asked for. Thumbnails ask for the same again and again.
    latest: Option<Arc<Version>>,
    /// The keys of the latest save or request. Work that no page waits for goes on only if it is among them.
    wanted: HashSet<Key>,
    renders: Vec<Weak<Control>>,
    looks: Vec<Weak<Control>>,
}

impl State {
    fn want(&mut self, scene: &Scene) {
        self.wanted = scene.keys().collect();
        let abandoned = self.looks.iter().filter_map(Weak::upgrade).filter(|control| control.is_stopped());
        abandoned.for_each(|control| control.stop(Some(self.wanted.clone())));
    }
}

fn add(controls: &mut Vec<Weak<Control>>, control: &Arc<Control>) {
    controls.retain(|control| control.strong_count() > 0);
    controls.push(Arc::downgrade(control));
}

pub struct Studio {
    pub looker: Looker,
    /// Holds only the latest, so a page that reads slowly skips some and delays nobody.
    pub news: watch::Sender<News>,
    loader: Loader,
    state: Mutex<State>,
}

/// A page waiting for a look. When it is dropped, the look stops.
pub struct Interest {
    studio: Arc<Studio>,
    pub control: Arc<Control>,
}

impl Drop for Interest {
    fn drop(&mut self) {
        if Arc::strong_count(&self.control) > 1 {
            self.control.stop(Some(lock(&self.studio.state).wanted.clone()));
        }
    }
}

impl Studio {
    pub fn new(engine: Arc<Engine>, loader: Loader) -> Result<Self, Error> {
        Ok(Self { looker: Looker::new(engine)?, news: watch::Sender::default(), loader, state: Mutex::default() })
    }

    pub fn loaded(&self, graph: &Graph, control: &Arc<Control>) {
        self.looker.expect_render(control, graph.first());
        let mut state = lock(&self.state);
        state.want(graph.first());
        add(&mut state.renders, control);
        (state.saved, state.latest, state.revision) = (Some(graph.clone()), None, state.revision + 1);
        self.news.send_replace(News {
            revision: state.revision,
            problems: Problem::list(graph.warnings()),
            nodes: Vec::new(),
        });
    }

    /// Whether a render failed because the graph has no output node, which is no fault in a preview.
    pub fn excuses(&self, report: &Report) -> bool {
        let loaded = !report.nodes.is_empty();
        loaded && lock(&self.state).saved.as_ref().is_some_and(|graph| graph.first().outputs.is_empty())
    }

    pub fn finished(&self, report: &Report) {
        if !self.excuses(report) {
            self.news.send_modify(|news| news.add(report));
        }
    }

    pub fn interest(self: &Arc<Self>) -> Interest {
        let control = Arc::default();
        add(&mut lock(&self.state).looks, &control);
        Interest { studio: self.clone(), control }
    }

    /// The node that is running or else "writing", and how far it is.
    pub fn progress(&self) -> Option<(String, f64)> {
        let state = lock(&self.state);
        let controls = state.renders.iter().chain(&state.looks).filter_map(Weak::upgrade);
        let all: Vec<_> = controls.map(|control| control.progress()).collect();
        let writing = || all.iter().find(|progress| progress.written > 0.0).map(|at| ("writing".into(), at.written));
        all.iter().find_map(|progress| progress.node.clone()).or_else(writing)
    }

    /// A frame past the end is the last one, since a save may have shortened the animation.
    pub fn version(&self, edits: Edits, frame: u32) -> Result<Arc<Version>, Error> {
        let state = lock(&self.state);
        let graph = state.saved.clone().ok_or_else(|| landloom_core::Error::new("no graph has loaded yet"))?;
        let (revision, frame) = (state.revision, frame.min(graph.frames() - 1));
        if let Some(latest) = state.latest.as_ref().filter(|latest| latest.edits == edits && latest.frame == frame) {
            return Ok(latest.clone());
        }
        drop(state);

        let (name, saved) = (graph.text().name.clone(), graph.scene(frame)?);
        let (overrides, refusal) = match Overrides::new(&saved, &edits) {
            Ok(overrides) => (overrides, Ok(())),
            Err(error) => (Overrides::default(), Err(error)),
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
        let version = Arc::new(Version { revision, name, saved, overrides, edited, frame, loader, edits });
        let mut state = lock(&self.state);
        if let (Ok((_, scene)), true) = (&version.edited, state.revision == revision) {
            state.want(scene);
            state.latest = Some(version.clone());
        }
        Ok(version)
    }
}
