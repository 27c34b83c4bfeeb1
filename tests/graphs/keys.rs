//! An edit costs what it touches, and no less: what runs again for every registered kind.

use crate::assert_no_faults;
use crate::cases::{Case, WAVES, examples, ordinary, with_inputs};
use crate::program::{Files, files};
use crate::sketch::Sketch;
use landloom::{Engine, Render, Report, Status};
use tempfile::TempDir;

/// An engine that remembers, and the folder that it writes to.
struct Renderer(Engine, TempDir);

impl Renderer {
    fn new() -> Self {
        Self(Engine::builder().threads(1).build().unwrap(), tempfile::tempdir().unwrap())
    }

    fn render(&self, sketch: &Sketch) -> Report {
        self.0.render(&sketch.load().unwrap(), &Render::to_folder(self.1.path()))
    }

    fn files(&self) -> Files {
        files(self.1.path())
    }
}

fn computed(report: &Report) -> Vec<&str> {
    report.nodes.iter().filter(|node| node.status == Status::Computed).map(|node| node.name.as_str()).collect()
}

#[test]
fn each_field_changes_the_key() {
    let mut faults = Vec::new();
    for case in examples() {
        let case = case.edited(|sketch| with_inputs(sketch).setting("size", "(9, 7)"));
        for field in case.fields {
            let renderer = Renderer::new();
            for edited in ordinary(field).iter().filter_map(|value| case.with(field.name, value)) {
                // A render that fails has not been answered from the cache either.
                let report = renderer.render(&edited.tapped("a"));
                if report.ok && !computed(&report).contains(&case.subject.as_str()) {
                    faults.push(edited.fault("it was taken for another value"));
                }
            }
        }
    }
    assert_no_faults(faults);
}

#[test]
fn nothing_runs_again_for_names_order_or_an_edit_downstream() {
    let mut faults = Vec::new();
    for case in examples() {
        let (renderer, sketch) = (Renderer::new(), case.tapped("a"));
        assert!(computed(&renderer.render(&sketch)).contains(&case.subject.as_str()), "{sketch}");
        let before = renderer.files();
        let report = renderer.render(&sketch.disguised());
        if !computed(&report).is_empty() || renderer.files() != before {
            faults.push(case.fault(format!("renaming ran {:?}", computed(&report))));
        }
        for (output, shape) in &case.outputs {
            let (entries, field, value, expected): (_, _, _, &[_]) = if shape.is_geometry() {
                (format!(r#""later": VectorOut(input: "{output}", path: "later.csv")"#), "preset", "Unity", &["later"])
            } else {
                let file = r#""file": ImageOut(input: "later", path: "later.npy")"#;
                let entries = format!(r#""later": Blend(under: "{output}", over: 1, mask: 0.3), {file}"#);
                (entries, "mask", "0.6", &["later", "file"])
            };
            let longer = sketch.clone().with(&entries);
            for sketch in [longer.clone(), longer.set("later", field, value)] {
                let report = renderer.render(&sketch);
                if computed(&report) != expected {
                    faults.push(case.fault(format!("an edit after {output} ran {:?}", computed(&report))));
                }
            }
        }
    }
    assert_no_faults(faults);
}

#[test]
fn editing_a_draw_does_not_scatter_its_points_again() {
    let case = examples().into_iter().find(|case| case.subject == "forest").unwrap();
    let entries = r#""later": Draw(input: "forest", width: 9), "file": ImageOut(input: "later", path: "later.npy")"#;
    let (renderer, sketch) = (Renderer::new(), case.sketch.clone().with(entries));
    assert!(computed(&renderer.render(&sketch)).contains(&"forest"));
    assert_eq!(computed(&renderer.render(&sketch.set("later", "width", "5"))), ["later", "file"]);
}

/// With inputs that no setting changes.
fn isolated(case: &Case) -> Case {
    case.edited(|mut sketch| {
        let noises = sketch.nodes.iter_mut().filter(|node| node.name != case.subject);
        for node in noises.filter(|node| ["PerlinNd", "Worley"].contains(&node.kind.as_str())) {
            (node.kind, node.fields) = ("Formula".into(), [("value".into(), WAVES.into())].into());
        }
        // The waves are too steep for the usual grade, and the way must stay on the map when that moves.
        for node in sketch.nodes.iter_mut().filter(|node| node.kind == "Route") {
            node.fields.insert("grade".into(), "3".into());
            node.fields.insert("points".into(), "[(400, 100), (900, 500)]".into());
        }
        sketch
    })
}

#[test]
fn a_setting_runs_a_node_again_only_if_it_changes_the_result() {
    let mut faults = Vec::new();
    for case in examples().iter().map(isolated) {
        for (setting, value) in [("seed", "6"), ("height", "700"), ("origin", "(300, -70)"), ("extent", "1500")] {
            let (warm, cold) = (Renderer::new(), Renderer::new());
            let changed = case.tapped("a").setting("height", 256).setting(setting, value);
            assert!(warm.render(&case.tapped("a")).ok && cold.render(&changed).ok, "{changed}");
            let (before, report) = (warm.files(), warm.render(&changed));
            if warm.files() != cold.files() {
                faults.push(case.fault(format!("the cache missed a change of `{setting}`")));
            }
            // Every node is placed by the other two. Writing a file again is cheap, and may depend on its format.
            let optional = ["seed", "height"].contains(&setting) && !case.outputs.is_empty();
            if optional && warm.files() == before && computed(&report).first() == Some(&case.subject.as_str()) {
                faults.push(case.fault(format!("`{setting}` ran it again, to no effect")));
            }
        }
    }
    assert_no_faults(faults);
}
