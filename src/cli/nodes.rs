//! `nodes`: the reference, for the terminal, for programs and for the manual.

use crate::graph::reference::{FieldEntry, KindEntry, entries};
use crate::graph::registry::Registry;
use std::fmt::Write;

fn summary(entry: &KindEntry) -> &str {
    entry.doc.split_inclusive(". ").next().and_then(|sentence| sentence.lines().next()).unwrap_or_default().trim_end()
}

/// What a field takes, with its range and unit.
fn takes(field: &FieldEntry) -> String {
    let show = |n: f64| {
        if n == 0.0 || (1e-3..1e6).contains(&n.abs()) {
            n.to_string()
        } else {
            format!("{n:e}").replace("e6", " million")
        }
    };
    let range = field.range.map(|(low, high)| format!("{} to {}", show(low), show(high)));
    let limits: Vec<_> = range.into_iter().chain(field.unit.map(String::from)).collect();
    if limits.is_empty() { field.takes.clone() } else { format!("{}, {}", field.takes, limits.join(" ")) }
}

/// Breaks paragraphs into indented lines for a terminal.
fn wrapped(text: &str, indent: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        let first = lines.len();
        for word in paragraph.split(' ') {
            match lines[first..].last_mut().filter(|line| line.len() + word.len() < 96) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(format!("{:indent$}{word}", "")),
            }
        }
    }
    lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
}

pub fn describe(kind: Option<&str>, json: bool) -> landloom_core::Result<String> {
    let entries = entries();
    let name = kind.map(|name| Registry::default().find(name)).transpose()?.map(|(kind, _)| kind.name);
    Ok(match (entries.iter().find(|entry| Some(entry.kind) == name), json) {
        (Some(entry), true) => serde_json::to_string(entry).unwrap_or_default(),
        (None, true) => serde_json::to_string(&entries).unwrap_or_default(),
        (Some(entry), false) => details(entry),
        (None, false) => list(&entries),
    })
}

fn list(entries: &[KindEntry]) -> String {
    let mut text = String::new();
    for family in entries.chunk_by(|a, b| a.family == b.family) {
        let lines =
            family.iter().map(|entry| format!("  {:<19}{}\n", entry.kind, wrapped(summary(entry), 21).trim_start()));
        let _ = writeln!(text, "{}\n{}", family[0].family, lines.collect::<String>());
    }
    text + "`landloom nodes KIND` gives a kind's fields and an example."
}

fn details(entry: &KindEntry) -> String {
    let mut text = format!("{}\n{}\n\nFields\n", entry.kind, wrapped(&entry.doc, 2));
    for field in &entry.fields {
        let default = field.default.as_ref().map_or(String::new(), |default| format!(" = {default}"));
        let required = if field.required { ", required" } else { "" };
        let _ = writeln!(text, "  {}{default}  ({}{required})\n{}", field.name, takes(field), wrapped(&field.doc, 6));
    }
    text += if entry.outputs.is_empty() { "" } else { "\nOutputs\n" };
    for output in &entry.outputs {
        let _ = writeln!(text, "  {}  ({})\n{}", output.name, output.gives, wrapped(&output.doc, 6));
    }
    text + "\nExample\n" + &entry.example.lines().map(|line| format!("  {line}\n")).collect::<String>()
}

pub fn markdown() -> String {
    let entries = entries();
    let cell = |text: &str| text.replace('|', "\\|").replace("\n\n", " ");
    let mut text = String::from(
        "# Node reference\n\n\
        <!-- Generated from the nodes' declarations by `landloom nodes --markdown`. -->\n\n\
        A *field* takes a number, a node or a formula, and may vary from pixel to pixel. A *number* takes a number or a\n\
        formula over params and time. *Lines* and *points* take the name of an output that gives them.\n\
        A node's first output is the one its bare name stands for; `\"name.output\"` picks another.\n\
        To run an example, save it and give its last node: `landloom render example.ron --node NAME --to example.png`.\n\
        Lines and points are drawn there as a mask; `--to example.csv` lists them.\n\n\
        | Family | Kinds |\n|---|---|\n",
    );
    let families = || entries.chunk_by(|a, b| a.family == b.family);
    for family in families() {
        let links: Vec<_> =
            family.iter().map(|entry| format!("[{}](#{})", entry.kind, entry.kind.to_lowercase())).collect();
        let _ = writeln!(text, "| {} | {} |", family[0].family, links.join(", "));
    }
    for family in families() {
        let _ = writeln!(text, "\n## {}", family[0].family);
        for KindEntry { kind, doc, fields, outputs, example, .. } in family {
            let _ = writeln!(text, "\n### {kind}\n\n![The example's result](nodes/{kind}.jpg)\n\n{doc}\n");
            text += "| Field | Takes | Default | Meaning |\n|---|---|---|---|\n";
            for field in fields {
                let absent = if field.required { "required" } else { "" };
                let default = field.default.as_ref().map_or(absent.into(), |default| format!("`{default}`"));
                let _ = writeln!(text, "| `{}` | {} | {default} | {} |", field.name, takes(field), cell(&field.doc));
            }
            text += if outputs.is_empty() { "" } else { "\n| Output | Gives | Meaning |\n|---|---|---|\n" };
            for output in outputs {
                let _ = writeln!(text, "| `{}` | {} | {} |", output.name, output.gives, cell(&output.doc));
            }
            let _ = writeln!(text, "\n```ron\n{example}```");
        }
    }
    text
}
