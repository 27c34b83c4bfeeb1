//! Offsets in bytes, to and from the protocol's lines and UTF-16 columns.

use crate::authoring::tokens::TextRange;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct EditorPosition {
    pub line: usize,
    pub character: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct EditorRange {
    pub start: EditorPosition,
    pub end: EditorPosition,
}

pub struct LineIndex {
    /// Without their line ends.
    lines: Vec<TextRange>,
    /// The end of each character outside ASCII, in bytes and in UTF-16 units from the start of the text.
    wide: Vec<(usize, usize)>,
}

impl LineIndex {
    pub fn new(text: &str) -> Self {
        let bytes = text.as_bytes();
        let mut lines = Vec::new();
        let mut start = 0;
        let mut at = 0;
        while at < bytes.len() {
            if bytes[at] == b'\n' || bytes[at] == b'\r' {
                lines.push(TextRange::new(start, at));
                at += usize::from(bytes[at..].starts_with(b"\r\n"));
                start = at + 1;
            }
            at += 1;
        }
        lines.push(TextRange::new(start, bytes.len()));
        let mut surplus = 0;
        let wide = if text.is_ascii() { "" } else { text }.char_indices().filter(|(_, c)| !c.is_ascii());
        let wide = wide.map(|(at, c)| {
            surplus += c.len_utf8() - c.len_utf16();
            (at + c.len_utf8(), at + c.len_utf8() - surplus)
        });
        Self { lines, wide: wide.collect() }
    }

    /// Past the last line, it is empty and at the end.
    pub fn line(&self, number: usize) -> TextRange {
        self.lines.get(number).copied().unwrap_or(TextRange::empty(self.lines[self.lines.len() - 1].end))
    }

    fn units(&self, offset: usize) -> usize {
        let before = self.wide[..self.wide.partition_point(|(end, _)| *end <= offset)].last();
        before.map_or(offset, |(end, units)| units + offset - end)
    }

    pub fn position(&self, offset: usize) -> EditorPosition {
        let line = self.lines.partition_point(|line| line.start <= offset) - 1;
        let TextRange { start, end } = self.lines[line];
        EditorPosition { line, character: self.units(offset.min(end)) - self.units(start) }
    }

    pub fn range(&self, range: TextRange) -> EditorRange {
        EditorRange { start: self.position(range.start), end: self.position(range.end) }
    }

    /// A column past the end of its line stands for that end, and one within a character for its start.
    pub fn offset(&self, text: &str, position: EditorPosition) -> usize {
        let line = self.line(position.line);
        let units = self.units(line.start).saturating_add(position.character).min(self.units(line.end));
        let before = self.wide[..self.wide.partition_point(|(_, known)| *known <= units)].last();
        text.floor_char_boundary(before.map_or(units, |(end, known)| end + units - known))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_counting_along_each_line() {
        let lines = ["aé😀b", "", "山x", "😀😀", "end"];
        let text = format!("{}\r\n{}\r{}\n{}\r\n{}", lines[0], lines[1], lines[2], lines[3], lines[4]);
        let index = LineIndex::new(&text);
        for (line, content) in lines.into_iter().enumerate() {
            let start = index.line(line).start;
            assert_eq!(&text.as_str()[index.line(line)], content);
            for at in (0..=content.len()).filter(|&at| content.is_char_boundary(at)) {
                let position = EditorPosition { line, character: content[..at].encode_utf16().count() };
                assert_eq!(index.position(start + at), position);
                assert_eq!(index.offset(&text, position), start + at);
            }
            assert_eq!(index.offset(&text, EditorPosition { line, character: usize::MAX }), start + content.len());
        }
        assert_eq!(index.offset(&text, EditorPosition { line: 0, character: 3 }), 3);
        assert_eq!(index.offset(&text, EditorPosition { line: 99, character: 1 }), text.len());
    }
}
