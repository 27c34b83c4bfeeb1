//! Animation.

use crate::counted::{Counted, pixels_filled};
use crate::project::{Project, npy};
use landloom::{Engine, Loader, Render};

fn animated(frames: u32, nodes: &str) -> Project {
    let project = Project::new();
    project.write("g.ron", format!("Graph(size: (24, 16), frames: {frames}, nodes: {{ {nodes} }})"));
    project
}

#[test]
fn frames_stack_or_go_to_their_own_files() {
    let project = animated(
        4,
        r#""all": ImageOut(input: "t", path: "all.npy"), "each": ImageOut(input: "frame", path: "{frame:02}.npy")"#,
    );
    project.ok("render g.ron");
    let (shape, values) = npy(&project.read("out/all.npy"));
    assert_eq!(
        (shape, values.into_iter().step_by(24 * 16).collect::<Vec<_>>()),
        (vec![4, 16, 24], vec![0.0, 0.25, 0.5, 0.75])
    );
    assert_eq!(npy(&project.read("out/03.npy")).1[0], 3.0);
    animated(2, r#""still": ImageOut(input: "t", path: "a.png")"#).fails("render g.ron", "{frame}");
}

#[test]
fn an_automatic_range_spans_all_frames() {
    let project = animated(3, r#""each": ImageOut(input: "frame + 0 * u", path: "{frame}.r16", range: Auto)"#);
    project.ok("render g.ron");
    assert_eq!([0, 1, 2].map(|frame| project.read(&format!("out/{frame}.r16"))[1]), [0, 128, 255]);
}

#[test]
fn a_slice_on_a_circle_loops_without_a_jump() {
    let project = animated(
        16,
        r#""n": PerlinNd(slice: ["100 * cos(2 * pi * t)", "100 * sin(2 * pi * t)"]), "all": ImageOut(input: "n", path: "a.npy")"#,
    );
    project.ok("render g.ron");
    let values = npy(&project.read("out/a.npy")).1;
    let frames: Vec<_> = values.chunks(24 * 16).collect();
    let step = |from: usize| frames[from].iter().zip(frames[(from + 1) % 16]).map(|(a, b)| (a - b).abs()).sum::<f32>();
    assert!(step(15) > 0.0 && step(15) < 1.5 * (0..15).map(step).fold(0.0, f32::max));
}

#[test]
fn nodes_that_do_not_depend_on_time_run_once() {
    let project =
        animated(5, r#""still": Counted(counter: 1), "all": ImageOut(input: "still + t", path: "a.npy", range: Auto)"#);
    let graph = Loader::new().register(Counted::KIND).load(project.path("g.ron")).unwrap();
    Engine::builder()
        .cache(false)
        .build()
        .unwrap()
        .render(&graph, &Render::to_folder(project.path("out")))
        .into_result()
        .unwrap();
    assert_eq!(pixels_filled(1), 24 * 16);
}
