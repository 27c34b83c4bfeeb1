use super::mesh_out::MeshOut;
use landloom_core::harness::NodeHarness;
use landloom_core::{OutputPath, Rect, random};
use std::collections::{BTreeMap, BTreeSet};

type Triangle = [[f32; 3]; 3];

/// Hills with a level half and scattered spikes, which only a look at every sample finds.
fn land(x: f64, y: f64) -> f32 {
    let spike = random::hash(x as u64, y as u64).is_multiple_of(701);
    (libm::sin(x / 19.0) * libm::cos(y / 13.0)).max(0.0) as f32 - 0.2 + f32::from(spike) * 0.3
}

fn node(harness: &mut NodeHarness, path: &str) -> MeshOut {
    harness.height = 20.0;
    MeshOut { input: harness.field(land), path: OutputPath(path.into()), error: Some(0.25), ..MeshOut::default() }
}

fn words(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect()
}

struct Glb {
    /// Position, normal and texture coordinates.
    vertices: Vec<[f32; 8]>,
    triangles: Vec<Triangle>,
    picture: Option<image::RgbImage>,
}

fn read_glb(bytes: &[u8]) -> Glb {
    let header = words(&bytes[..16]);
    assert_eq!(header[2] as usize, bytes.len());
    let (text, data) = bytes[20..].split_at(header[3] as usize);
    let scene: serde_json::Value = serde_json::from_slice(text).unwrap();
    let view = |index: usize| {
        let number = |name: &str| scene["bufferViews"][index][name].as_u64().map(|number| number as usize);
        Some(&data[8 + number("byteOffset").unwrap_or(0)..][..number("byteLength")?])
    };
    let vertices: Vec<_> =
        words(view(0).unwrap()).as_chunks::<8>().0.iter().map(|vertex| vertex.map(f32::from_bits)).collect();
    let position = |index: u32| *vertices[index as usize].first_chunk().unwrap();
    let triangles = words(view(1).unwrap()).as_chunks::<3>().0.iter().map(|corners| corners.map(position)).collect();
    Glb { vertices, triangles, picture: view(2).map(|png| image::load_from_memory(png).unwrap().to_rgb8()) }
}

/// The edges that no other triangle runs along the other way. No edge may be run twice the same way.
fn open_edges(triangles: &[Triangle]) -> Vec<[[f32; 3]; 2]> {
    let mut edges = BTreeSet::new();
    for [a, b, c] in triangles.iter().map(|triangle| triangle.map(|corner| corner.map(f32::to_bits))) {
        assert!([[a, b], [b, c], [c, a]].into_iter().all(|edge| edges.insert(edge)));
    }
    let open = edges.iter().filter(|[from, to]| !edges.contains(&[*to, *from]));
    open.map(|edge| edge.map(|end| end.map(f32::from_bits))).collect()
}

/// A T-junction, crack or overlap would add to the length of the open edges, or to the area.
fn assert_one_sheet(triangles: &[Triangle], [width, height]: [usize; 2]) {
    let rim: f32 = open_edges(triangles).iter().map(|[a, b]| (a[0] - b[0]).abs() + (a[2] - b[2]).abs()).sum();
    assert_eq!(rim, 2.0 * (width + height - 2) as f32);
    let areas = triangles.iter().map(|&[a, b, c]| twice_area(a, b, c));
    assert!(areas.clone().all(|area| area > 0.0));
    assert_eq!(areas.sum::<f64>(), 2.0 * ((width - 1) * (height - 1)) as f64);
}

/// Seen from above; positive if the triangle faces up.
fn twice_area(a: [f32; 3], b: [f32; 3], c: [f32; 3]) -> f64 {
    f64::from((b[2] - a[2]) * (c[0] - a[0]) - (b[0] - a[0]) * (c[2] - a[2]))
}

fn worst_error(triangles: &[Triangle]) -> f64 {
    let mut worst = 0.0f64;
    for &[a, b, c] in triangles {
        let span = |axis: usize| a[axis].min(b[axis]).min(c[axis]) as u32..=a[axis].max(b[axis]).max(c[axis]) as u32;
        for (x, z) in span(0).flat_map(|x| span(2).map(move |z| (x, z))) {
            let point = [x as f32, 0.0, z as f32];
            let weights = [twice_area(point, b, c), twice_area(a, point, c), twice_area(a, b, point)];
            if weights.iter().all(|&weight| weight >= 0.0) {
                let mesh =
                    [a, b, c].iter().zip(weights).map(|(corner, weight)| f64::from(corner[1]) * weight).sum::<f64>();
                let truth = land(f64::from(x) + 0.5, f64::from(z) + 0.5) * 20.0;
                worst = worst.max((mesh / twice_area(a, b, c) - f64::from(truth)).abs());
            }
        }
    }
    worst
}

#[test]
fn any_size_gives_one_sheet_within_the_error_at_every_sample() {
    let small = (2..12).flat_map(|width| (2..12).map(move |height| [width, height]));
    for size in small.chain([[129, 129], [128, 128], [130, 67], [97, 193], [1000, 2], [3, 700]]) {
        let mut harness = NodeHarness::new(size[0], size[1]);
        let node = node(&mut harness, "a.glb");
        let mesh = read_glb(&harness.write(&node, harness.map.rect, 1, 1).unwrap()[0]);
        assert_one_sheet(&mesh.triangles, size);
        assert!(worst_error(&mesh.triangles) <= 0.25 + 1e-9, "{size:?}");
    }
}

#[test]
fn no_error_at_all_is_possible_even_on_a_chessboard() {
    let mut harness = NodeHarness::new(70, 67);
    let node = MeshOut { error: Some(0.0), ..node(&mut harness, "a.glb") };
    let mesh = read_glb(&harness.write(&node, harness.map.rect, 1, 1).unwrap()[0]);
    assert!(worst_error(&mesh.triangles) < 1e-12);

    let node = MeshOut { input: harness.field(|x, y| ((x + y) % 2.0) as f32), ..node };
    assert_one_sheet(&read_glb(&harness.write(&node, harness.map.rect, 1, 1).unwrap()[0]).triangles, [70, 67]);
}

#[test]
fn a_plane_takes_two_triangles_and_has_its_own_normal() {
    let mut harness = NodeHarness::new(65, 65);
    let node = MeshOut { input: harness.field(|x, _| (x * 0.75 / 20.0) as f32), ..node(&mut harness, "a.glb") };
    let mesh = read_glb(&harness.write(&node, harness.map.rect, 1, 1).unwrap()[0]);
    assert_eq!(mesh.triangles.len(), 2);
    for vertex in mesh.vertices {
        assert!(vertex[3..6].iter().zip([-0.6, 0.8, 0.0]).all(|(part, truth)| (part - truth).abs() < 1e-5));
    }
}

#[test]
fn each_level_doubles_the_error_with_fewer_triangles() {
    let mut harness = NodeHarness::new(150, 120);
    let node = MeshOut { lods: Some(3), ..node(&mut harness, "a.glb") };
    let levels: Vec<_> =
        harness.write(&node, harness.map.rect, 1, 1).unwrap().iter().map(|file| read_glb(file).triangles).collect();
    for (triangles, bound) in levels.iter().zip([0.25, 0.5, 1.0]) {
        assert!((0.9 * bound..=bound).contains(&worst_error(triangles)));
    }
    assert!(levels[0].len() > levels[1].len() && levels[1].len() > levels[2].len());
}

#[test]
fn tiles_at_different_levels_join_and_agree_on_normals() {
    let mut harness = NodeHarness::new(100, 70);
    let node = MeshOut { lods: Some(4), ..node(&mut harness, "a.glb") };
    let tiles =
        [Rect::new(0, 0, 43, 33), Rect::new(42, 0, 58, 33), Rect::new(0, 32, 43, 38), Rect::new(42, 32, 58, 38)];
    let (mut triangles, mut normals) = (Vec::new(), BTreeMap::new());
    for (level, tile) in tiles.into_iter().enumerate() {
        let mesh = read_glb(&harness.write(&node, tile, 1, 1).unwrap()[level]);
        triangles.extend(mesh.triangles);
        for [x, _, z, normal @ .., _, _] in mesh.vertices {
            assert_eq!(*normals.entry([x as u32, z as u32]).or_insert(normal), normal);
        }
    }
    assert_one_sheet(&triangles, [100, 70]);
}

#[test]
fn each_vertex_shows_the_colour_of_its_sample() {
    let mut harness = NodeHarness::new(60, 41);
    let color = Some(harness.color(|x, y| [x.floor() as f32 / 255.0, y.floor() as f32 / 255.0, 0.0]));
    let node = MeshOut { color, ..node(&mut harness, "a.glb") };
    let mesh = read_glb(&harness.write(&node, harness.map.rect, 1, 1).unwrap()[0]);
    let picture = mesh.picture.unwrap();
    for [x, _, z, .., u, v] in mesh.vertices {
        assert_eq!(picture[((u * 60.0) as u32, (v * 41.0) as u32)].0, [x as u8, z as u8, 0]);
    }

    let files = harness.write(&MeshOut { path: OutputPath("a.obj".into()), ..node }, harness.map.rect, 1, 1).unwrap();
    let text = String::from_utf8_lossy(&files[0]);
    assert!(text.starts_with("mtllib out.mtl\n") && files[1].ends_with(b"map_Kd out_color.png\n"));
    assert_eq!(text.lines().filter(|line| line.starts_with("f ")).count(), mesh.triangles.len());
    assert!(image::load_from_memory(&files[2]).unwrap().to_rgb8() == picture);
}

#[test]
fn stl_is_closed_and_faces_outwards_at_any_size() {
    for (width, height) in [(1, 1), (1, 9), (2, 2), (90, 53)] {
        let mut harness = NodeHarness::new(width, height);
        let node = MeshOut { print_width: Some(100.0), ..node(&mut harness, "a.stl") };
        let bytes = harness.write(&node, harness.map.rect, 1, 1).unwrap().remove(0);
        assert_eq!(84 + 50 * words(&bytes[80..84])[0] as usize, bytes.len());
        let corner = |bytes: &[u8]| [0, 1, 2].map(|axis| f32::from_bits(words(bytes)[axis]));
        let triangles: Vec<_> =
            bytes[84..].chunks(50).map(|facet| [12, 24, 36].map(|at| corner(&facet[at..]))).collect();
        assert!(open_edges(&triangles).is_empty());
        assert_eq!(triangles.as_flattened().iter().fold(0.0, |most, corner| corner[0].max(most)), 100.0);
        let prism = |[a, b, c]: &Triangle| {
            ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) * (a[2] + b[2] + c[2])
        };
        assert!(triangles.iter().map(prism).sum::<f32>() > 0.0);
    }
}
