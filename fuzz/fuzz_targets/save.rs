#![no_main]

//! The first line picks some controls and their new values. The rest is the graph's file.

use landloom::Graph;
use landloom::fuzzing::dry_run::{ControlType, TriedValues, controls};
use landloom::fuzzing::{keys, parse};
use landloom_core::declare::{Data, Value};
use landloom_core::text::decode;
use landloom_fuzz::graph_text::{comments, may_leave_folder, meaning};
use landloom_fuzz::{Choices, bounded, expect_clear, is_plain, saved_as};
use std::ops::Range;

const MOST_EDITS: usize = 4;
const NUMBERS: [&str; 20] = [
    "1",
    "2",
    "0",
    "0.5",
    "0.25",
    "3",
    "16",
    "100",
    "-1",
    "-0.5",
    "-0",
    "1e-7",
    "1e+21",
    "2.0",
    "1E2",
    "+4",
    ".5",
    "5.",
    "007",
    "0.30000000000000004",
];
const SEEDS: [&str; 5] = ["0", "7", "+3", "010", "18446744073709551615"];

/// The old points, with some of them moved, added and removed.
fn other_points(old: &str, choices: &mut Choices) -> String {
    let mut points: Vec<Vec<f64>> = serde_json::from_str(&old.replace('(', "[").replace(')', "]")).unwrap();
    for _ in 0..=choices.below(4) {
        let at = choices.below(points.len() + 1);
        let number = choices.pick(&NUMBERS).parse().unwrap();
        match choices.below(5) {
            0 if at < points.len() => drop(points.remove(at)),
            axis @ (1 | 2) if at < points.len() => points[at][axis - 1] = number,
            3 if at < points.len() && points[at].len() == 2 => points[at].push(number),
            _ => points.insert(at, vec![number, at as f64]),
        }
    }
    serde_json::to_string(&points).unwrap()
}

/// Where a control's value is in the graph, as `meaning` names it.
fn path_of(id: &str) -> String {
    match id {
        "--seed" => ".seed".into(),
        _ if id.contains('.') => format!(".nodes.{id}"),
        _ => format!(".params.{id}"),
    }
}

fn is_within(path: &str, outer: &str) -> bool {
    path.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// The text of what is at a path, or else of the innermost value on the way there, and whether it is the first.
fn place_of(mut value: &Value, path: &str) -> (Range<usize>, bool) {
    for step in path.split('.').skip(1) {
        let inner = match &value.data {
            Data::Record(_, entries) | Data::Map(entries) => {
                entries.iter().find(|entry| entry.name == step).map(|entry| &entry.value)
            }
            Data::List(items) | Data::Tuple(_, items) => step.parse().ok().and_then(|index: usize| items.get(index)),
            _ => None,
        };
        let Some(inner) = inner else { return (value.span.start..value.span.end, false) };
        value = inner;
    }
    (value.span.start..value.span.end, true)
}

/// No other value has changed, nor any comment or any text outside the values.
fn check_rest_is_kept(old: &[u8], new: &[u8], paths: &[String]) {
    let [(old_value, old_text), (new_value, new_text)] = [old, new].map(|bytes| parse(&decode(bytes)).unwrap());
    let [before, after] = [&old_value, &new_value].map(meaning);
    // A tuple or map that was left out is written whole.
    let is_new = |path: &str| before.get(path).is_none_or(|value| value == "None");
    let is_edited = |path: &str| {
        paths.iter().any(|edited| {
            let (field, _) = edited.rsplit_once('.').unwrap();
            let is_item = edited.matches('.').count() > 3;
            is_within(path, edited) || (is_item && is_within(path, field) && (is_new(field) || path == field))
        })
    };
    for path in before.keys().chain(after.keys()).filter(|path| !is_edited(path)) {
        assert_eq!(before.get(path), after.get(path), "{path}\n{new_text}");
    }

    let places: Vec<_> = paths.iter().map(|path| place_of(&old_value, path)).collect();
    let start = places.iter().map(|(range, _)| range.start).min().unwrap();
    let end = places.iter().map(|(range, _)| range.end).max().unwrap();
    assert!(new_text.starts_with(&old_text[..start]) && new_text.ends_with(&old_text[end..]), "{new_text}");

    let is_replaced = |at: &usize| places.iter().any(|(range, is_value)| *is_value && range.contains(at));
    let mut kept = comments(&new_text).into_iter();
    for (_, comment) in comments(&old_text).into_iter().filter(|(at, _)| !is_replaced(at)) {
        assert!(kept.any(|(_, other)| other == comment), "{comment} is lost\n{new_text}");
    }
}

fn save(input: &[u8]) {
    let Some(line_end) = input.iter().position(|&byte| byte == b'\n') else { return };
    let mut choices = Choices(&input[..line_end]);
    let old = &input[line_end + 1..];
    let text = decode(old);
    if may_leave_folder(&text) {
        return;
    }
    let Ok(graph) = Graph::parse(&text) else { return };
    let known = controls(&graph);
    let mut values = Vec::new();
    while values.is_empty() || (values.len() < MOST_EDITS && !choices.is_empty()) {
        let control = &known[choices.below(known.len())];
        let value = match control.takes {
            ControlType::Number | ControlType::Whole => choices.pick(&NUMBERS).into(),
            ControlType::Seed => choices.pick(&SEEDS).into(),
            ControlType::Switch => choices.pick(&["true", "false"]).into(),
            ControlType::Choice => choices.pick(control.choices).into(),
            ControlType::Points => other_points(&control.value, &mut choices),
        };
        values.push((control, value));
    }
    let Ok(tried) = TriedValues::new(&graph, &values).inspect_err(expect_clear) else { return };
    let edits: Vec<_> = values.iter().map(|(control, value)| (&control.id, value)).collect();
    let new = tried.saved(old).unwrap_or_else(|error| panic!("{edits:?} cannot be saved: {error}"));
    let saved = Graph::parse(&decode(&new)).expect("the saved file does not load");
    assert!(keys(&saved) == keys(&tried.graph), "{edits:?} are not what was saved\n{}", decode(&new));
    check_rest_is_kept(old, &new, &edits.iter().map(|(id, _)| path_of(id)).collect::<Vec<_>>());
    if is_plain(old) && is_plain(&new) {
        assert!(tried.saved(&saved_as(old, input.len())).unwrap() == saved_as(&new, input.len()), "{edits:?}");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bounded(bytes, save));
