//! Turns a diagnostic's hint into an edit, where the hint says just what to do.
//!
//! Hints are matched by their wording, which the tests hold to: each fix there must mend its graph.

use super::checker::Finding;
use super::colors::hex_color;
use super::open_file::Replacement;
use crate::authoring::format::line_end;
use crate::authoring::glossary;
use crate::authoring::mentions::name_from;
use crate::authoring::parsed_file::GraphSection;
use crate::authoring::roles::FileContext;
use crate::authoring::tokens::{LINE_ENDS, TextRange, end_of_formula};
use crate::authoring::tree::{Brackets, SyntaxItem};

/// Of a longer list of names, the user is better served by completion.
const MOST_CHOICES: usize = 8;

pub struct QuickFix {
    pub title: String,
    pub replacements: Vec<Replacement>,
}

fn fix(title: impl Into<String>, range: TextRange, text: impl Into<String>) -> QuickFix {
    QuickFix { title: title.into(), replacements: vec![(range, text.into())] }
}

fn change(range: TextRange, text: &str) -> QuickFix {
    fix(format!("Change to `{text}`"), range, text)
}

fn insert(at: usize, text: &str) -> QuickFix {
    fix(format!("Add `{text}`"), TextRange::empty(at), text)
}

fn backticked(text: &str) -> impl Iterator<Item = &str> {
    text.split('`').skip(1).step_by(2)
}

pub fn of_finding(context: FileContext, finding: &Finding) -> Vec<QuickFix> {
    let diagnostic = &finding.diagnostic;
    // A mistake inside a part is mended in the part's own file.
    let Some(hint) = diagnostic.hint.as_deref().filter(|_| diagnostic.places.len() == 1) else { return Vec::new() };
    let mistake =
        HintedMistake { context, text: context.file.text(), range: finding.range, summary: &diagnostic.summary, hint };
    let other = || mistake.mend_syntax().or_else(|| mistake.mend_value()).or_else(|| mistake.mend_node());
    mistake.other_names().unwrap_or_else(|| other().into_iter().collect())
}

struct HintedMistake<'a> {
    context: FileContext<'a>,
    text: &'a str,
    range: TextRange,
    summary: &'a str,
    hint: &'a str,
}

impl HintedMistake<'_> {
    fn says(&self, start: &str) -> bool {
        self.hint.starts_with(start)
    }

    /// From the mistake to the end of its line.
    fn rest_of_line(&self) -> &str {
        self.text[self.range.start..].split(LINE_ENDS).next().unwrap_or_default()
    }

    /// One fix for each name that is offered in place of an unknown one.
    fn other_names(&self) -> Option<Vec<QuickFix>> {
        let offered: Vec<_> = backticked(self.hint.split(" (").next()?).collect();
        let range = if self.says("write one of `") {
            self.range
        } else if self.says("did you mean `") || (self.says("choose from `") && offered.len() <= MOST_CHOICES) {
            let mut named = backticked(self.summary);
            let wrong = if self.summary.contains(" has no ") { named.last() } else { named.next() }?;
            let wrong = wrong.trim_matches(['{', '}']);
            let marked = &self.text[self.range];
            let at = match marked.find(&format!("{{{wrong}")) {
                Some(brace) => brace + 1,
                None if self.summary.contains(" has no ") || marked.contains(':') => marked.rfind(wrong)?,
                None => marked.find(wrong)?,
            };
            TextRange::new(self.range.start + at, self.range.start + at + wrong.len())
        } else {
            return None;
        };
        Some(offered.into_iter().map(|name| change(range, name)).collect())
    }

    fn replace_on_line(&self, title: &str, wrong: &[char], most: usize, right: &str) -> QuickFix {
        let found = self.rest_of_line().match_indices(wrong).take(most);
        let found = found.map(|(at, mark)| TextRange::new(self.range.start + at, self.range.start + at + mark.len()));
        QuickFix { title: title.into(), replacements: found.map(|range| (range, right.into())).collect() }
    }

    fn mend_syntax(&self) -> Option<QuickFix> {
        let TextRange { start, .. } = self.range;
        let quoted = |range: TextRange| fix("Put it in double quotes", range, format!("\"{}\"", &self.text[range]));
        Some(match self.hint {
            "add `,` here" | "add `:` after the name" => insert(start, backticked(self.hint).next()?),
            "use `:`" | "use `,`" | "use the minus sign `-`" | "multiply with `*`" => {
                change(self.range, backticked(self.hint).next()?)
            }
            "use an ordinary space" => fix("Use an ordinary space", self.range, " "),
            "remove one" | "remove it" => fix("Remove it", self.range, ""),
            "write the number with a point, as in 0.5" => change(self.range, "."),
            "equality is written `a == b`" => change(self.range, "=="),
            "powers are written `a ^ b`" if self.text[..start].ends_with('*') => {
                change(TextRange::new(start - 1, start + 1), "^")
            }
            "use double quotes" => self.replace_on_line("Use double quotes", &['\''], 2, "\""),
            "use straight double quotes: \"" => {
                self.replace_on_line("Use straight quotes", &['“', '”', '„', '‘', '’', '«', '»'], usize::MAX, "\"")
            }
            "write `/` or `\\\\`" => {
                let content = self.context.place_at(start)?.item?.quoted()?;
                fix("Use `/`", content, self.text[content].replace("\\\\", "/").replace('\\', "/"))
            }
            "end it with `\"`" => insert(end_of_formula(self.text.as_bytes(), self.range.end), "\""),
            "end it with `*/`" => fix("Add `*/`", TextRange::empty(start + self.rest_of_line().len()), " */"),
            "put the whole formula in double quotes" => {
                let from = self
                    .context
                    .place_at(start)?
                    .brackets
                    .items
                    .iter()
                    .rfind(|item| item.key.is_some_and(|key| key.end < start));
                let from = from?.value.as_ref()?.range.start;
                let formula = &self.text[from..end_of_formula(self.text.as_bytes(), from)];
                let formula = formula.split("//").next().filter(|formula| !formula.contains('"'))?;
                quoted(TextRange::new(from, from + formula.trim_end().len()))
            }
            _ if self.says("start comments with `//`") => {
                let color = TextRange::new(start, name_from(self.text, self.range.end).end);
                if hex_color(&self.text[color]).is_some() { quoted(color) } else { change(self.range, "//") }
            }
            _ if self.says("write the number alone") => {
                let unit = ["m", "°", "deg"].into_iter().find(|unit| {
                    self.rest_of_line().strip_prefix(unit).is_some_and(|after| !after.starts_with(char::is_alphabetic))
                })?;
                fix("Remove the unit", TextRange::new(start, start + unit.len()), "")
            }
            _ if self.says("add its closing bracket")
                || self.says("close the node before it")
                || self.says("match the brackets") =>
            {
                self.close_brackets()?
            }
            _ if self.says("write \"") || self.says("names and formulas go in double quotes: ") => {
                quoted(name_from(self.text, start))
            }
            _ => return None,
        })
    }

    /// Closes every open bracket after its last item.
    fn close_brackets(&self) -> Option<QuickFix> {
        let mut open: Vec<(&Brackets, bool)> =
            self.context.file.fields().map(|fields| (fields, false)).into_iter().collect();
        self.context
            .walk(&mut |place| open.extend(place.item.and_then(SyntaxItem::brackets).map(|inner| (inner, true))));
        let mut replacements: Vec<Replacement> = Vec::new();
        // Inner brackets come first, and those that end at one place are closed by one insertion.
        for (brackets, is_item) in open.into_iter().rev().filter(|(brackets, _)| !brackets.is_closed) {
            let at = last_written(self.text, brackets);
            let takes_comma = is_item && self.text[at..].trim_start().starts_with(|next| !",)]}".contains(next));
            let closer = format!("{}{}", brackets.closer as char, if takes_comma { "," } else { "" });
            match replacements.iter_mut().rfind(|(range, _)| range.start == at) {
                Some((_, closers)) => *closers = format!("{}{closer}", closers.trim_end_matches(',')),
                None => replacements.push((TextRange::empty(at), closer)),
            }
        }
        (!replacements.is_empty()).then(|| QuickFix { title: "Close the brackets".into(), replacements })
    }

    fn mend_value(&self) -> Option<QuickFix> {
        let marked = &self.text[self.range];
        if let Some((low, high)) = self.hint.strip_prefix("use a value from ").and_then(|ends| ends.split_once(" to "))
        {
            let is_low = marked.parse::<f64>().ok()? < low.parse().ok()?;
            return Some(change(self.range, if is_low { low } else { high }));
        }
        if self.says("write `true` or `false`") {
            return marked.to_lowercase().parse::<bool>().ok().map(|on| change(self.range, &on.to_string()));
        }
        if self.says("put it in square brackets") {
            let range = self.context.place_at(self.range.start)?.item?.value.as_ref()?.range;
            return Some(fix("Put it in square brackets", range, format!("[{}]", &self.text[range])));
        }
        let plain_name = self.summary.contains(" is not a node, so it has no output");
        plain_name.then(|| Some(change(self.range, backticked(self.hint).next()?)))?
    }

    fn mend_node(&self) -> Option<QuickFix> {
        if self.says("add `nodes: ") {
            return add_field(self.text, self.context.file.root.as_ref()?.brackets()?, "nodes: {}");
        }
        let place = self.context.place_at(self.range.start)?;
        let item = place.item?;
        let with_field = |field: &str| match item.brackets() {
            Some(fields) => add_field(self.text, fields, field),
            None => Some(fix(format!("Add `{field}`"), TextRange::empty(item.range.end), format!("({field})"))),
        };
        if self.summary.starts_with("missing field") {
            let (name, _) = backticked(self.hint).next()?.split_once(':')?;
            return with_field(&format!("{name}: \"\""));
        }
        if self.summary.starts_with("unknown kind") {
            return self.equivalent_kind(item);
        }
        match self.hint {
            "no output depends on it; use it or remove it" => Some(self.remove(item, "Remove the node")),
            "keep one of them" => Some(self.remove(item, "Remove this one")),
            "give one of them another `seed`" => {
                let seed = |node: &SyntaxItem| {
                    node.brackets()?.entry(self.text, "seed")?.value.as_ref().map(|seed| seed.range)
                };
                let seeds = self.context.file.items(GraphSection::Nodes).iter().filter_map(seed);
                let free = seeds
                    .filter_map(|seed| self.text[seed].parse::<u32>().ok())
                    .max()
                    .map_or(1, |most| u64::from(most) + 1);
                let changed = seed(item).map(|seed| fix(format!("Change `seed` to {free}"), seed, free.to_string()));
                changed.or_else(|| with_field(&format!("seed: {free}")))
            }
            "add a node or a param of that name" => {
                let name = backticked(self.summary).next()?;
                let start = self.context.file.items(GraphSection::Nodes)[place.node?].range.start;
                let indent = &self.text[self.text[..start].trim_end_matches([' ', '\t']).len()..start];
                let node = format!("\"{name}\": 0.5,{}{indent}", line_end(self.text));
                Some(fix(format!("Add a node `{name}`"), TextRange::empty(start), node))
            }
            _ => None,
        }
    }

    /// For a hint such as "use `Worley`" or "use `PerlinNd(style: Ridged)`".
    fn equivalent_kind(&self, node: &SyntaxItem) -> Option<QuickFix> {
        let meant = self.hint.strip_prefix("use `")?.split('`').next()?;
        let (kind, fields) = meant.strip_suffix(')').and_then(|call| call.split_once('(')).unwrap_or((meant, ""));
        glossary::kind(kind)?;
        let Some(brackets) = node.brackets().filter(|_| !fields.is_empty()) else {
            return Some(change(self.range, meant));
        };
        let text = format!("{kind}({fields}{}", if brackets.items.is_empty() { "" } else { ", " });
        Some(fix(format!("Change to `{meant}`"), TextRange::new(self.range.start, brackets.inside.start), text))
    }

    /// With its comma, and with its line if nothing else is on it.
    fn remove(&self, item: &SyntaxItem, title: &str) -> QuickFix {
        let blank = [' ', '\t'];
        let before = self.text[..item.range.start].trim_end_matches(blank);
        let after = self.text[item.range.end..].trim_start_matches(blank);
        let after = after.strip_prefix(',').unwrap_or(after).trim_start_matches(blank);
        let next_line =
            after.strip_prefix("\r\n").or(after.strip_prefix(LINE_ENDS)).filter(|_| before.ends_with(LINE_ENDS));
        let (start, after) = next_line.map_or((item.range.start, after), |next_line| (before.len(), next_line));
        fix(title, TextRange::new(start, self.text.len() - after.len()), "")
    }
}

/// The end of the last thing that is written in some brackets.
fn last_written(text: &str, brackets: &Brackets) -> usize {
    match brackets.items.last() {
        Some(item) => match item.brackets().filter(|inner| !inner.is_closed) {
            Some(inner) => last_written(text, inner),
            None => item.range.start + text[item.range].trim_end().len(),
        },
        None => brackets.inside.start,
    }
}

fn add_field(text: &str, fields: &Brackets, field: &str) -> Option<QuickFix> {
    let comma = if fields.items.is_empty() { "" } else { ", " };
    let at = TextRange::empty(last_written(text, fields));
    fields.is_closed.then(|| fix(format!("Add `{field}`"), at, format!("{comma}{field}")))
}
