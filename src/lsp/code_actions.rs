//! What the editor offers to do at the cursor: quick fixes, and copying a built-in part out.

use super::checker::CheckedFile;
use super::positions::EditorRange;
use super::query::FileQuery;
use super::{quick_fixes, uri};
use crate::authoring::part_files::beside;
use crate::authoring::targets::NameTarget;
use crate::authoring::tokens::TextRange;
use serde_json::{Value, json};

/// `only` lists the kinds of action that the editor wants, if it does not want all.
pub fn answer(query: &FileQuery, range: TextRange, checked: Option<&CheckedFile>, only: Option<&[String]>) -> Value {
    let mut actions = Vec::new();
    let findings = checked.map_or(&[][..], |checked| &checked.findings);
    // Some editors send only the cursor, and a mistake is often a single character, so its whole line counts.
    let line = |offset| query.file.lines.position(offset).line;
    let lines = line(range.start)..=line(range.end);
    let mut findings: Vec<_> = findings.iter().filter(|finding| lines.contains(&line(finding.range.start))).collect();
    findings.sort_by_key(|finding| !finding.range.touches(range.start));
    for finding in findings {
        let fixes = quick_fixes::of_finding(query.context(), finding);
        actions.extend(fixes.iter().map(|fix| {
            json!({
                "title": fix.title,
                "kind": "quickfix",
                "diagnostics": [finding.published],
                "isPreferred": fixes.len() == 1 && !finding.diagnostic.warning,
                "edit": { "changes": { &query.file.uri: query.file.edits(&fix.replacements) } },
            })
        }));
    }
    actions.extend(copy_out(query, range.start));
    let is_wanted = |action: &Value| {
        only.is_none_or(|only| {
            only.iter().any(|wanted| action["kind"].as_str().is_some_and(|kind| kind.starts_with(wanted)))
        })
    };
    actions.into_iter().filter(is_wanted).collect()
}

/// Writes a built-in part beside the graph, under a name that is free, and points the Subgraph at the copy.
fn copy_out(query: &FileQuery, offset: usize) -> Option<Value> {
    let file = query.file;
    let (range, NameTarget::Part(part)) = query.context().target_at(offset)? else { return None };
    let name = part.builtin_name().filter(|_| query.client.creates_files && uri::to_path(&file.uri).is_some())?;
    let names = (1..100).map(|number| if number == 1 { format!("{name}.ron") } else { format!("{name}_{number}.ron") });
    let is_free = |path: std::path::PathBuf| {
        path.symlink_metadata().is_err() && query.workspace.open.values().all(|open| open.parsed.path != path)
    };
    let copy = names.into_iter().find(|copy| is_free(beside(&file.parsed, copy)))?;
    let copy_uri = uri::from_path(&beside(&file.parsed, &copy));
    Some(json!({
        "title": format!("Copy builtin:{name} to {copy}, and use the copy"),
        "kind": "refactor.extract",
        "edit": { "documentChanges": [
            { "kind": "create", "uri": copy_uri },
            {
                "textDocument": { "uri": copy_uri, "version": null },
                "edits": [{ "range": EditorRange::default(), "newText": part.text() }],
            },
            { "textDocument": { "uri": file.uri, "version": file.version }, "edits": file.edits(&[(range, copy)]) },
        ] },
    }))
}
