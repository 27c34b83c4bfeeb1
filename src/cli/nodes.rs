//! `nodes`: the reference, for the terminal, for programs and for the manual.

use crate::authoring::part_files::{BUILT_IN_PARTS, PartFiles};
use crate::authoring::part_reference::PartEntry;
use crate::graph::reference::{KindEntry, entries};
use crate::graph::registry::Registry;
use crate::graph::{builtin, regular_file};
use landloom_core::Error as CoreError;
use std::fmt::Write;

fn summary(doc: &str) -> &str {
    doc.split_inclusive(". ").next().and_then(|sentence| sentence.lines().next()).unwrap_or_default().trim_end()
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
    if let Some(name) = kind.filter(|name| name.starts_with(builtin::PREFIX) || name.to_lowercase().ends_with(".ron")) {
        return describe_part(name, json);
    }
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
        let lines = family
            .iter()
            .map(|entry| format!("  {:<19}{}\n", entry.kind, wrapped(summary(&entry.doc), 21).trim_start()));
        let _ = writeln!(text, "{}\n{}", family[0].family, lines.collect::<String>());
    }
    text + &part_list()
        + "\n`landloom nodes KIND` gives a kind's fields and an example, and `landloom nodes builtin:NAME` a part's params."
}

fn built_in_parts() -> Vec<PartEntry> {
    BUILT_IN_PARTS.iter().map(|part| PartEntry::new(part, &PartFiles::default())).collect()
}

fn part_list() -> String {
    let line = |entry: &PartEntry| format!("  {:<19}{}\n", entry.part, wrapped(summary(&entry.doc), 21).trim_start());
    format!("Built-in parts, for a Subgraph's `path`\n{}", built_in_parts().iter().map(line).collect::<String>())
}

/// `name` is a file, `builtin:NAME`, or `builtin:` for them all.
fn describe_part(name: &str, json: bool) -> landloom_core::Result<String> {
    match name.strip_prefix(builtin::PREFIX) {
        Some("") if json => return Ok(serde_json::to_string(&built_in_parts()).unwrap_or_default()),
        Some("") => return Ok(part_list()),
        Some(name) => _ = builtin::find(builtin::PARTS, "built-in part", name)?,
        None => _ = regular_file(name.as_ref())?,
    }
    let parts = PartFiles::default();
    let part = parts.named(name).filter(|part| part.is_graph());
    let part = part
        .ok_or_else(|| CoreError::new(format!("`{name}` is not a graph")).hint("`landloom nodes` lists the parts"))?;
    let entry = PartEntry::new(&part, &parts);
    if json {
        return Ok(serde_json::to_string(&entry).unwrap_or_default());
    }
    // A graph's text must not steer the terminal.
    Ok(part_details(&entry).replace(|c: char| c.is_control() && c != '\n', "\u{fffd}"))
}

fn part_details(entry: &PartEntry) -> String {
    let described = |head: String, doc: &str| format!("  {head}\n{}", wrapped(doc, 6)).trim_end().to_string() + "\n";
    let params = entry.params.iter().map(|param| described(format!("{} = {}", param.name, param.default), &param.doc));
    let outputs =
        entry.outputs.iter().map(|output| described(format!("{}  ({})", output.name, output.gives), &output.doc));
    let nodes: Vec<_> = entry.nodes.iter().map(|node| node.name.as_str()).collect();
    let sections = [
        ("Params", params.collect()),
        ("Outputs", outputs.collect()),
        (
            "Nodes inside, for `--set PART/NODE.field=VALUE` and `--node PART/NODE`",
            wrapped(&nodes.join(", "), 2) + "\n",
        ),
        ("Example", entry.example.lines().map(|line| format!("  {line}\n")).collect()),
    ];
    let sections = sections.into_iter().filter(|(_, body)| !body.trim().is_empty());
    sections.fold(format!("{}\n{}\n", entry.part, wrapped(&entry.doc, 2)), |text, (title, body)| {
        format!("{text}\n{title}\n{body}")
    })
}

fn details(entry: &KindEntry) -> String {
    let mut text = format!("{}\n{}\n\nFields\n", entry.kind, wrapped(&entry.doc, 2));
    for field in &entry.fields {
        let default = field.default.as_ref().map_or(String::new(), |default| format!(" = {default}"));
        let required = if field.required { ", required" } else { "" };
        let _ = writeln!(
            text,
            "  {}{default}  ({}{required})\n{}",
            field.name,
            field.takes_within(),
            wrapped(&field.doc, 6)
        );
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
                let _ = writeln!(
                    text,
                    "| `{}` | {} | {default} | {} |",
                    field.name,
                    field.takes_within(),
                    cell(&field.doc)
                );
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
