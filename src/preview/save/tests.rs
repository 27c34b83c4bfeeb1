use super::dry_run::{TriedValues, controls};
use crate::graph::{Graph, Key, syntax_hints::tokens};
use crate::preview::waypoints;
use landloom_core::random::Stream;
use landloom_core::text;

fn load(bytes: &[u8]) -> Graph {
    let text = text::decode(bytes);
    Graph::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn keys(graph: &Graph) -> Vec<Key> {
    let mut keys: Vec<_> = graph.first().keys().collect();
    keys.sort();
    keys
}

/// The file after a save, which must give the terrain that the edits did.
fn saved(bytes: &[u8], values: &[(&str, String)]) -> Vec<u8> {
    let graph = load(bytes);
    let controls = controls(&graph);
    let control = |id: &str| controls.iter().find(|control| control.id == id).expect(id);
    let edits: Vec<_> = values.iter().map(|(id, value)| (control(id), value.clone())).collect();
    let tried = TriedValues::new(&graph, &edits).unwrap();
    let context = || format!("{values:?}\n{}", text::decode(bytes));
    let new = tried.saved(bytes).unwrap_or_else(|error| panic!("{error}\n{}", context()));
    assert!(keys(&load(&new)) == keys(&tried.graph), "{}\n{}", context(), text::decode(&new));
    new
}

#[track_caller]
fn check(node: &str, values: &[(&str, &str)], expected: &str) {
    let graph = |node| format!("Graph(params: {{\"p\": 0.5}}, nodes: {{\"n\": {node}}})");
    let values: Vec<_> = values.iter().map(|&(id, value)| (id, value.into())).collect();
    assert_eq!(String::from_utf8(saved(graph(node).as_bytes(), &values)).unwrap(), graph(expected));
}

#[test]
fn values_are_replaced_and_fields_added_in_the_layout_at_hand() {
    let style = [("n.style", "Ridged")];
    check("PerlinNd", &style, "PerlinNd(style: Ridged)");
    check("PerlinNd ()", &style, "PerlinNd (style: Ridged)");
    check("PerlinNd(gain: Some(0.5))", &style, "PerlinNd(gain: Some(0.5), style: Ridged)");
    check("PerlinNd(\n\tgain: 0.5, // )\n)", &style, "PerlinNd(\n\tgain: 0.5, // )\n\tstyle: Ridged,\n)");
    check("PerlinNd(\n  gain: 0.5 // ,\n)", &style, "PerlinNd(\n  gain: 0.5, // ,\n  style: Ridged\n)");
    check(
        "PerlinNd(gain: \"p\", period: 9.5)",
        &[("n.gain", "0.3"), ("n.period", "12")],
        "PerlinNd(gain: 0.3, period: 12.0)",
    );
    let top = [("n.to.1", "2")];
    check("Normalize(input: \"u\")", &top, "Normalize(input: \"u\", to: (0, 2))");
    check("Normalize(input: \"u\", to: None)", &top, "Normalize(input: \"u\", to: (0, 2))");
    check("Normalize(input: \"u\", to: [\"p\",0x1])", &top, "Normalize(input: \"u\", to: [\"p\",2])");
}

#[test]
fn a_parts_params_go_into_with() {
    let part = |with| format!("Subgraph(path: \"builtin:mountain\"{with})");
    let values = [("n.with.east", "0.25"), ("n.with.radius", "0.3")];
    check(&part(""), &values, &part(", with: {\"east\": 0.25, \"radius\": 0.3}"));
    check(&part(", with: {}"), &values, &part(", with: {\"east\": 0.25, \"radius\": 0.3}"));
    check(&part(", with: { \"radius\":0.5 }"), &values, &part(", with: { \"radius\":0.3, \"east\": 0.25 }"));
}

#[test]
fn the_seed_follows_the_other_settings() {
    let seeded = |graph: &str| String::from_utf8(saved(graph.as_bytes(), &[("--seed", "7".into())])).unwrap();
    assert_eq!(seeded("(nodes: {\"n\": PerlinNd})"), "(seed: 7, nodes: {\"n\": PerlinNd})");
    assert_eq!(
        seeded("Graph(\r\n  size: 8, // px\r\n  // The land.\r\n  nodes: {\"n\": PerlinNd},\r\n)"),
        "Graph(\r\n  size: 8, // px\r\n  seed: 7,\r\n  // The land.\r\n  nodes: {\"n\": PerlinNd},\r\n)"
    );
}

#[test]
fn points_that_stay_keep_their_spelling_and_comments() {
    let points = |old: &str, new: &str, expected: &str| {
        check(&format!("Path(points: {old})"), &[("n.points", new)], &format!("Path(points: {expected})"));
    };
    let row = "[(\"p\", 1e1), (3,4), (5, 6, 7)]";
    points(row, "[(0.5, 10), (3, 9), (5, 6, 7)]", "[(\"p\", 1e1), (3,9), (5, 6, 7)]");
    points(row, "[(1, 1), (0.5, 10), (3, 4), (5, 6, 7), (8, 8)]", "[(1, 1), (\"p\", 1e1), (3,4), (5, 6, 7), (8, 8)]");
    points(row, "[(0.5, 10)]", "[(\"p\", 1e1)]");
    points(row, "[(3, 4)]", "[(3,4)]");
    points(row, "[(0.5, 10), (5, 6, 7)]", "[(\"p\", 1e1), (5, 6, 7)]");
    let column = "[\n  (1, 2), // ford\n  (30, 40),\n  (500, 600), // pass\n]";
    points(column, "[(1, 2), (501, 600)]", "[\n  (1, 2), // ford\n  (501, 600), // pass\n]");
    points(column, "[(30, 40), (500, 600), (7, 8)]", "[\n  // ford\n  (30, 40),\n  (500, 600), // pass\n  (7, 8),\n]");
}

/// A graph in which `_` is where space may go, and `$` is a value of `SLOTS`.
const TEMPLATE: &str = r#"_Graph_(_seed:_$_,_params:_{_"p"_:_$_}_,_nodes:_{
    "n"_:_PerlinNd_(_octaves_:_$_,_style:_$_,_lacunarity:_"2+p"_)_,
    "m":_Normalize(_input:_"n"_,_to:_(_-1_,_$_,_)_,_),_"w":_Worley_,
    "s":_Subgraph(_path:_"builtin:mountain",_with:_{_"east"_:_$_}_),
    "l":_Path(_closed:_$,_points:_[_(1,_2)_,_(_"p*0+3",_4_),_Some(_(5,_6)_)_,_[7,_8,_9]~]_)_}_)_"#;
const SLOTS: [(&str, [&str; 2]); 7] = [
    ("--seed", ["3", "18446744073709551615"]),
    ("p", ["0.5", "1e-7"]),
    ("n.octaves", ["4", "12"]),
    ("n.style", ["Ridged", "Billow"]),
    ("m.to.1", ["1", "-0.25"]),
    ("s.with.east", ["0.5", "0.125"]),
    ("l.closed", ["false", "true"]),
];
const SPACES: [&str; 9] = ["", "", " ", "\t", "\n", "\n    ", " // é, )\n  ", "/* ], /* \" */ */", "  \n\n"];

/// As an editor would save it: one of three line ends, in one of eight encodings.
fn encoded(text: &str, style: usize) -> Vec<u8> {
    let text = text.replace('\n', ["\n", "\r\n", "\r"][style % 3]);
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    match style / 3 {
        0 => text.into_bytes(),
        1 => marked.into_bytes(),
        2 => utf16(&marked, u16::to_le_bytes),
        3 => utf16(&marked, u16::to_be_bytes),
        4 => utf16(&text, u16::to_le_bytes),
        5 => utf16(&text, u16::to_be_bytes),
        6 => latin(&text),
        // Marked as UTF-8 but not so, which decoding and encoding again would spoil.
        _ => [b"\xef\xbb\xbf".to_vec(), latin(&text)].concat(),
    }
}

fn laid_out(random: &mut Stream) -> String {
    let template = TEMPLATE.replace('~', ["_", "_,_"][random.below(2)]);
    let usual = SPACES[random.below(SPACES.len())];
    let mut space = || if random.below(2) == 0 { usual } else { SPACES[random.below(SPACES.len())] };
    template.split('_').flat_map(|part| [part, space()]).collect()
}

fn filled(layout: &str, is_new: &[bool]) -> String {
    let values = SLOTS.iter().zip(is_new).map(|((_, values), &is_new)| values[usize::from(is_new)]);
    layout.split('$').zip(values.chain([""])).flat_map(|(part, value)| [part, value]).collect()
}

#[test]
fn only_the_values_bytes_change_in_any_layout_and_encoding() {
    let mut random = Stream::new(1);
    for round in 0..120 {
        let layout = laid_out(&mut random);
        let is_new = SLOTS.map(|_| random.below(2) == 0);
        let values = SLOTS.iter().zip(is_new).filter(|(_, is_new)| *is_new);
        let values: Vec<_> = values.map(|((id, values), _)| (*id, values[1].into())).collect();
        let [old, new] = [[false; 7], is_new].map(|is_new| encoded(&filled(&layout, &is_new), round % 24));
        assert!(saved(&old, &values) == new, "{values:?} in style {}\n{layout}", round % 24);
    }
}

#[test]
fn additions_and_removals_give_what_was_tried_and_keep_the_files_style() {
    let mut random = Stream::new(2);
    for round in 0..120 {
        let old = filled(&laid_out(&mut random), &[false; 7]);
        let mut points = vec![vec![1.0, 2.0], vec![3.0, 4.0], vec![5.0, 6.0], vec![7.0, 8.0, 9.0]];
        for _ in 0..=random.below(5) {
            let at = random.below(points.len());
            match random.below(3) {
                0 if points.len() > 1 => drop(points.remove(at)),
                1 => points[at][random.below(2)] = random.between(-50.0, 50.0),
                _ => points.insert(at + random.below(2), vec![random.unit(), random.between(10.0, 20.0)]),
            }
        }
        let added = [("n.gain", "0.4"), ("n.seed", "2"), ("w.period", "50"), ("s.with.south", "0.1"), ("s.seed", "1")];
        let added = added.into_iter().filter(|_| random.below(2) == 0).map(|(id, value)| (id, value.into()));
        let values: Vec<_> = added.chain([("l.points", waypoints::spell(&points))]).collect();
        let new = String::from_utf8(saved(old.as_bytes(), &values)).unwrap();
        assert!(saved(&encoded(&old, round % 24), &values) == encoded(&new, round % 24), "{values:?}\n{old}");

        // Only a point that goes takes the comments inside it along.
        let outside = |text: &str| {
            let list = text.find("points:").unwrap();
            let (closing, _) = tokens(text).filter(|(_, token)| *token == "]").last().unwrap();
            [&text[..list], &text[closing..]].map(|text| (text.matches('é').count(), text.matches("/* ]").count()))
        };
        assert_eq!(outside(&new), outside(&old), "{old}\n{new}");
    }
}

#[test]
fn each_line_keeps_its_own_end() {
    let old = b"Graph(nodes: {\n\"n\": PerlinNd(\r\n gain: 0.5,\r\n),\r})";
    let new = b"Graph(nodes: {\n\"n\": PerlinNd(\r\n gain: 0.25,\r\n seed: 1,\r\n),\r})";
    assert_eq!(saved(old, &[("n.gain", "0.25".into()), ("n.seed", "1".into())]), new);
}
