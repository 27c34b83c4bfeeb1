//! One frame of a checked graph: what the evaluator runs.

use super::diagnostic::Diagnostic;
use super::files::SourceFiles;
use super::geometry_bound::{self, GeometryBound};
use super::id::{LabelId, Link, StepId};
use super::key::Key;
use super::map::MapSpec;
use super::outline::{Outline, split_port};
use index_vec::{IndexVec, index_vec};
use landloom_core::declare::{CanonicalValue, Slot, Span};
use landloom_core::formula::Program;
use landloom_core::kernel::{GeometrySize, Instance, Settings};
use landloom_core::{Context, Error as CoreError, Grid, Kind, PortType, Wrap};
use std::sync::Arc;

/// The solve of a whole-map node, which comes before any of its pixels.
#[derive(Clone, Copy)]
pub struct SolveSpec {
    pub key: Key,
    /// The first step whose solve has the same key, which is solved for both.
    pub canonical_step: StepId,
    pub grid: Grid,
    /// Whether `grid` is the node's own grid over the map, and not the single cell of a generator.
    pub gridded: bool,
}

/// A node or an inline formula, ready to run.
pub struct Step {
    pub label: LabelId,
    pub kind: Kind,
    pub node: Box<dyn Instance>,
    pub links: Vec<Link>,
    /// One for each output.
    pub shapes: Vec<PortType>,
    pub settings: Settings,
    pub key: Key,
    /// The first step with the same key, which is computed for both.
    pub canonical_step: StepId,
    pub solve: Option<SolveSpec>,
    /// The whole of its first level, if it is a pyramid.
    pub base: Option<Grid>,
    /// Its own lines and points if it has any, and those that it reads.
    pub geometry: Option<Arc<GeometryBound>>,
    pub input_geometry: Vec<(Arc<GeometryBound>, PortType)>,
    /// The size of the picture that it is or draws on, if that is not the map.
    pub canvas: Option<[usize; 2]>,
    /// Whether it or anything upstream depends on where the map ends.
    pub bounded: bool,
    /// Whether it or anything upstream stops at the map's border, where a generator would go on.
    pub ends_at_border: bool,
    /// Where it is, if it is a formula written in a slot.
    pub inline: Option<Span>,
    /// Whether its kind is a library user's own.
    pub custom: bool,
    /// What it works out, if it is a formula.
    pub program: Option<Program>,
}

impl Step {
    /// How its results repeat.
    pub fn wrap(&self) -> Wrap {
        if self.canvas.is_some() { Wrap::default() } else { self.settings.wrap }
    }

    /// A context in which its node can estimate its memory.
    pub fn estimating<'a>(&self, cx: Context<'a>) -> Context<'a> {
        let own_geometry = self.geometry.as_ref().and_then(|own| own.counted()).unwrap_or(GeometrySize::UNKNOWN);
        Context { input_geometry: geometry_bound::of_inputs(&self.input_geometry), own_geometry, ..cx }
    }

    /// Whether it has lines or points that only a solve can count, and none has.
    pub fn is_uncounted(&self) -> bool {
        self.solve.is_some() && self.geometry.as_ref().is_some_and(|own| own.counted().is_none())
    }

    /// A field's value as the node holds it.
    pub fn field(&self, name: &str) -> Option<CanonicalValue> {
        let index = (self.kind.fields)().iter().position(|field| field.name == name)?;
        Some(self.node.canonical_values().swap_remove(index))
    }

    /// The output that a field names, if it names one.
    pub fn input_link(&self, name: &str) -> Option<Link> {
        match self.field(name)?.slot? {
            Slot::Link(index) => Some(self.links[index]),
            _ => None,
        }
    }
}

/// A step that writes files.
pub struct OutputStep {
    pub step: StepId,
    /// Relative to the output folder and within it, unless it is `--to`.
    pub path: String,
}

pub struct Scene {
    pub files: Arc<SourceFiles>,
    pub map: MapSpec,
    pub outline: Outline,
    /// Each comes after its inputs.
    pub steps: IndexVec<StepId, Step>,
    pub outputs: Vec<OutputStep>,
}

impl Scene {
    pub fn shape(&self, link: Link) -> PortType {
        self.steps[link.step].shapes[link.port]
    }

    /// The whole grid on which a step's result is seen: the map, or a picture's canvas.
    pub fn grid(&self, step: StepId) -> Grid {
        self.map.grid_of(self.steps[step].canvas.unwrap_or(self.map.pixels))
    }

    /// Gives an error that a step raised its source location.
    pub fn locate(&self, step: StepId, error: CoreError) -> Diagnostic {
        let Step { label, inline, .. } = self.steps[step];
        let error = self.outline.attach_span(label, inline.into_iter().fold(error, CoreError::at));
        self.outline.locate(&self.files, self.outline.labels[label].inclusion, error)
    }

    /// The output that `node`, `node.port` or `part/node` names.
    pub fn find(&self, name: &str) -> Result<Link, CoreError> {
        let (node, port) = split_port(name);
        self.outline.output(self.outline.find(node)?, port)
    }

    /// The edges between the nodes of a part, or else the graph's own: from a label, by an output's name unless it is
    /// the first, to a label.
    #[cfg(feature = "cli")]
    pub fn edges(&self, part: Option<LabelId>) -> std::collections::BTreeSet<(LabelId, Option<&str>, LabelId)> {
        let outermost = |step: StepId| {
            self.outline.lineage(self.steps[step].label).find(|&label| self.outline.parent(label) == part)
        };
        let links =
            self.steps.iter_enumerated().flat_map(|(number, step)| step.links.iter().map(move |link| (link, number)));
        let edges = links.filter_map(|(link, to)| {
            let from = outermost(link.step)?;
            let ports = &self.outline.labels[from].ports;
            let port = ports.iter().position(|(_, known)| known == link).filter(|&port| port > 0);
            Some((from, port.map(|port| ports[port].0.as_str()), outermost(to)?))
        });
        edges.filter(|(from, _, to)| from != to).collect()
    }

    /// The ground that some lines or points lie on: that of their own node, or else of the nearest one upstream.
    #[cfg(feature = "cli")]
    pub fn ground_under(&self, mut link: Link) -> Option<Link> {
        loop {
            let step = &self.steps[link.step];
            let input = step.input_link("input");
            if let Some(input) = input.filter(|&input| self.shape(input) == PortType::Field) {
                // A node that reshapes the ground leaves its lines on the new one.
                return Some(if step.shapes[0] == PortType::Field { Link { step: link.step, port: 0 } } else { input });
            }
            link = *step.links.iter().find(|&&link| self.shape(link).is_geometry())?;
        }
    }

    /// For each step, whether it is one of `roots` or upstream of one.
    pub fn upstream(&self, roots: impl IntoIterator<Item = StepId>) -> IndexVec<StepId, bool> {
        self.upstream_through(roots, |_| true)
    }

    /// The same, following the inputs of only some steps.
    pub fn upstream_through(
        &self,
        roots: impl IntoIterator<Item = StepId>,
        follows: impl Fn(&Step) -> bool,
    ) -> IndexVec<StepId, bool> {
        let mut needed = index_vec![false; self.steps.len()];
        roots.into_iter().for_each(|step| needed[step] = true);
        for (id, step) in self.steps.iter_enumerated().rev() {
            if needed[id] && follows(step) {
                step.links.iter().for_each(|link| needed[link.step] = true);
            }
        }
        needed
    }

    /// Whether another frame has the same steps, joined in the same way.
    pub fn is_wired_like(&self, other: &Self) -> bool {
        let same = |(a, b): (&Step, &Step)| a.label == b.label && a.links == b.links && a.shapes == b.shapes;
        self.steps.len() == other.steps.len() && self.steps.iter().zip(&other.steps).all(same)
    }

    /// Every key that running it could compute.
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        self.steps.iter().flat_map(|step| std::iter::once(step.key).chain(step.solve.map(|solve| solve.key)))
    }
}
