//! Changes to RON text that leave every other character where it is, and follow the layout that they find.

use crate::graph::syntax_hints::tokens;
use landloom_core::declare::{Data, Span, Value};
use std::ops::Range;

/// New text for a range of the old. It is ASCII, which every encoding can hold.
pub struct Splice {
    pub range: Range<usize>,
    pub text: String,
}

/// An item or a named entry between brackets.
struct BracketedItem {
    range: Range<usize>,
    /// Where the comma after it is.
    comma: Option<usize>,
}

/// What a pair of brackets holds.
pub struct BracketedList {
    inside: Range<usize>,
    items: Vec<BracketedItem>,
}

impl BracketedList {
    /// How many items start at or before a place.
    pub fn items_until(&self, at: usize) -> usize {
        self.items.partition_point(|item| item.range.start <= at)
    }
}

pub struct Patch<'a> {
    /// Its lines end in `\n`.
    text: &'a str,
    splices: Vec<Splice>,
}

const BLANK: [char; 2] = [' ', '\t'];

impl<'a> Patch<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, splices: Vec::new() }
    }

    /// The changes from first to last, none overlapping another, and the text that they give.
    pub fn finish(mut self) -> (Vec<Splice>, String) {
        self.splices.sort_by_key(|splice| (splice.range.start, splice.range.end));
        let mut patched = String::new();
        let mut done = 0;
        for Splice { range, text } in &mut self.splices {
            // Two removals may both take the space between them.
            *range = range.start.max(done)..range.end.max(done);
            patched.extend([&self.text[done..range.start], text]);
            done = range.end;
        }
        (self.splices, patched + &self.text[done..])
    }

    fn splice(&mut self, range: Range<usize>, text: impl Into<String>) {
        self.splices.push(Splice { range, text: text.into() });
    }

    /// A number keeps its decimal point, which is what makes a param's slider smooth.
    pub fn replace(&mut self, old: &Value, new: &str) {
        let point = if matches!(old.data, Data::Number(_)) && new.parse::<i128>().is_ok() { ".0" } else { "" };
        self.splice(old.span.start..old.span.end, format!("{new}{point}"));
    }

    /// The first brackets from `start` on.
    pub fn brackets(&self, start: usize) -> BracketedList {
        let mut found = BracketedList { inside: start..start, items: Vec::new() };
        let mut depth = 0;
        for (at, token) in tokens(&self.text[start..]) {
            let range = start + at..start + at + token.len();
            depth -= usize::from(matches!(token, ")" | "]" | "}"));
            match (depth, token, found.items.last_mut().filter(|item| item.comma.is_none())) {
                (0, ")" | "]" | "}", _) => {
                    found.inside.end = range.start;
                    break;
                }
                (0, ..) => found.inside.start = range.end,
                (1, ",", Some(item)) => item.comma = Some(range.start),
                (_, _, Some(item)) => item.range.end = range.end,
                (_, _, None) => found.items.push(BracketedItem { range, comma: None }),
            }
            depth += usize::from(matches!(token, "(" | "[" | "{"));
        }
        found
    }

    /// Where the spaces that end at a place begin.
    fn blanks_before(&self, at: usize) -> usize {
        self.text[..at].trim_end_matches(BLANK).len()
    }

    fn blanks_after(&self, at: usize) -> usize {
        self.text.len() - self.text[at..].trim_start_matches(BLANK).len()
    }

    /// The line end and indentation before a place, if nothing else is before it on its line.
    fn line_break(&self, at: usize) -> Option<&'a str> {
        let start = self.blanks_before(at);
        self.text[..start].ends_with('\n').then(|| &self.text[start - 1..at])
    }

    /// What goes between items: a line break if each has a line of its own, and otherwise a space.
    fn separator(&self, brackets: &BracketedList) -> &'a str {
        let breaks: Option<Vec<_>> = brackets.items.iter().map(|item| self.line_break(item.range.start)).collect();
        breaks.and_then(|mut breaks| breaks.pop()).unwrap_or(" ")
    }

    /// Puts new items before the one at `index`, or at the end if there is none.
    pub fn insert(&mut self, brackets: &BracketedList, index: usize, new: &[String]) {
        if new.is_empty() {
            return;
        }
        let separator = self.separator(brackets);
        let joined = new.join(&format!(",{separator}"));
        let Some(last) = brackets.items.last() else {
            return self.splice(brackets.inside.start..brackets.inside.start, joined);
        };
        let before = index.min(brackets.items.len()).checked_sub(1).map(|index| &brackets.items[index]);
        let end = before.map_or(brackets.inside.start, |item| item.comma.map_or(item.range.end, |comma| comma + 1));
        let rest = self.text[end..].split('\n').next().unwrap_or_default();
        let comma = if before.is_none_or(|item| item.comma.is_some()) { "," } else { "" };
        if separator != " " && (rest.trim().is_empty() || rest.trim_start().starts_with("//")) {
            // A comment stays with the item that it follows, or that it is above.
            if comma.is_empty() {
                self.splice(end..end, ",");
            }
            self.splice(end + rest.len()..end + rest.len(), format!("{separator}{joined}{comma}"));
        } else if let Some(next) = brackets.items.get(index) {
            self.splice(next.range.start..next.range.start, format!("{joined},{separator}"));
        } else {
            self.splice(last.range.end..last.range.end, format!(",{separator}{joined}"));
        }
    }

    /// Adds fields to the node whose kind is written at `kind`, and which may have no brackets yet.
    pub fn add_fields(&mut self, kind: Span, fields: &[String]) {
        if tokens(&self.text[kind.end..]).next().is_some_and(|(_, token)| token == "(") {
            self.insert(&self.brackets(kind.end), usize::MAX, fields);
        } else if !fields.is_empty() {
            self.splice(kind.end..kind.end, format!("({})", fields.join(", ")));
        }
    }

    /// Removes neighbouring items with their commas, and any line that this empties. Comments between them stay.
    pub fn remove(&mut self, brackets: &BracketedList, indices: Range<usize>) {
        let items = &brackets.items[indices.clone()];
        let mut parts: Vec<Range<usize>> = Vec::new();
        // A list with no comma at its end is left with none.
        let before = indices.start.checked_sub(1).filter(|_| items.last().is_some_and(|item| item.comma.is_none()));
        let commas = |item: &BracketedItem| item.comma.map(|comma| comma..comma + 1);
        let first = before.and_then(|index| commas(&brackets.items[index]));
        for part in
            first.into_iter().chain(items.iter().flat_map(|item| [Some(item.range.clone()), commas(item)]).flatten())
        {
            match parts.last_mut().filter(|last| self.blanks_after(last.end) == part.start) {
                Some(last) => last.end = part.end,
                None => parts.push(part),
            }
        }
        for Range { start, end } in parts {
            let padded = self.blanks_before(start)..self.blanks_after(end);
            let starts_line = self.line_break(start).is_some();
            let range = if starts_line && self.text[padded.end..].starts_with('\n') {
                padded.start..padded.end + 1
            } else if starts_line || start == brackets.inside.start {
                start..padded.end
            } else {
                padded.start..end
            };
            self.splice(range, "");
        }
    }
}
