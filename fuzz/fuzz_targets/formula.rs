#![no_main]

fn render_in_each_slot(bytes: &[u8]) {
    let Ok(formula) = str::from_utf8(bytes) else { return };
    let formula = formula.replace('\\', "\\\\").replace('"', "\\\"");
    for node in [format!(r#""{formula}""#), format!(r#"Ridge(input: "{formula}", median: "({formula}) > 0")"#)] {
        let nodes = format!(r#""n": "u - v", "l": Path(points: [(1, 2), (3, 4)]), "a": {node}"#);
        let text = format!(r#"(size: (3, 2), params: {{ "k": 3 }}, nodes: {{ {nodes} }})"#);
        landloom_fuzz::render(landloom::Graph::parse(&text));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| landloom_fuzz::bounded(bytes, render_in_each_slot));
