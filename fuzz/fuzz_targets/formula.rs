#![no_main]

libfuzzer_sys::fuzz_target!(|formula: &str| {
    let formula = formula.replace('\\', "\\\\").replace('"', "\\\"");
    for node in [format!(r#""{formula}""#), format!(r#"Ridge(input: "{formula}", median: "({formula}) > 0")"#)] {
        let text = format!(r#"(size: (3, 2), params: {{ "k": 3 }}, nodes: {{ "n": "u - v", "a": {node} }})"#);
        landloom_fuzz::render(landloom::Graph::parse(&text));
    }
});
