//! Splits any text into RON's tokens, comments included.

use crate::graph::syntax_hints::{comment_or_string_length, is_space, without_attributes};
use std::ops::Index;

/// Some bytes of a text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct TextRange {
    pub start: usize,
    pub end: usize,
}

impl TextRange {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start, end }
    }

    pub fn empty(at: usize) -> Self {
        Self::new(at, at)
    }

    /// Whether a cursor is in it or at either end.
    pub fn touches(self, offset: usize) -> bool {
        self.start <= offset && offset <= self.end
    }
}

impl Index<TextRange> for str {
    type Output = str;

    fn index(&self, range: TextRange) -> &str {
        &self[range.start..range.end]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RonTokenType {
    /// A bare name or a number.
    Word,
    /// A string, with the range between its quotes.
    Quoted(TextRange),
    /// With the bracket that would close it.
    Open(u8),
    Close(u8),
    Colon,
    Comma,
    /// Also the `#![enable(..)]` lines at the start, which mean nothing to a graph.
    Comment,
    /// A character that RON has no use for.
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub struct RonToken {
    pub ty: RonTokenType,
    pub range: TextRange,
}

pub const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub fn tokenize(text: &str) -> Vec<RonToken> {
    let bytes = text.as_bytes();
    let mut tokens = Vec::with_capacity(bytes.len() / 6);
    let mut started = false;
    let mut at = 0;
    while at < bytes.len() {
        let (ty, end) = match bytes[at] {
            b' ' | b'\n' => {
                at += 1;
                continue;
            }
            b'(' => (RonTokenType::Open(b')'), at + 1),
            b'[' => (RonTokenType::Open(b']'), at + 1),
            b'{' => (RonTokenType::Open(b'}'), at + 1),
            bracket @ (b')' | b']' | b'}') => (RonTokenType::Close(bracket), at + 1),
            b':' => (RonTokenType::Colon, at + 1),
            b',' => (RonTokenType::Comma, at + 1),
            b'"' => string(text, at),
            _ => {
                let rest = &text[at..];
                let first = rest.chars().next().unwrap_or(' ');
                if is_space(first) || first == '\u{feff}' {
                    at += first.len_utf8();
                    continue;
                }
                let (ty, length) = other(rest, first, at, started);
                (ty, at + length)
            }
        };
        started |= !matches!(ty, RonTokenType::Comment);
        tokens.push(RonToken { ty, range: TextRange { start: at, end } });
        at = end;
    }
    tokens
}

/// The type and length of the comment, raw string, word or stray character that `rest` starts with.
fn other(rest: &str, first: char, at: usize, started: bool) -> (RonTokenType, usize) {
    let is_in_word = |c: char| unicode_ident::is_xid_continue(c) || matches!(c, '.' | '+' | '-');
    let word = |from: usize| rest[from..].find(|c| !is_in_word(c)).map_or(rest.len(), |length| from + length);
    match rest.as_bytes() {
        bytes @ [b'/', b'/', ..] => (RonTokenType::Comment, line_end(bytes, 0)),
        [b'/', b'*', ..] => (RonTokenType::Comment, comment_or_string_length(rest)),
        [b'#', b'!', b'[', ..] if !started => (RonTokenType::Comment, rest.len() - without_attributes(rest).len()),
        [b'r', b'"' | b'#', ..] => match comment_or_string_length(rest) {
            0 => (RonTokenType::Word, word(2)),
            length => {
                let open = rest.find('"').unwrap_or(0) + 1;
                let close = format!("\"{}", &rest[1..open - 1]);
                let body = rest[open..length].strip_suffix(&close).unwrap_or(&rest[open..length]);
                (RonTokenType::Quoted(TextRange::new(at + open, at + open + body.len())), length)
            }
        },
        // Were this quote to start a string, a run of them would each be read to the end of the text.
        [b'\\', b'"' | b'\\', ..] => (RonTokenType::Stray, 2),
        _ if is_in_word(first) => (RonTokenType::Word, word(0)),
        _ => (RonTokenType::Stray, first.len_utf8()),
    }
}

fn line_end(bytes: &[u8], mut at: usize) -> usize {
    while at < bytes.len() && bytes[at] != b'\n' && bytes[at] != b'\r' {
        at += 1;
    }
    at
}

/// The string that starts at `start`, and its end.
///
/// While one is being typed, the next quote is the start of some later string. That shows by what follows it, since
/// a closing quote is followed by punctuation.
fn string(text: &str, start: usize) -> (RonTokenType, usize) {
    let bytes = text.as_bytes();
    let mut quote = start + 1;
    let mut one_line = true;
    while quote < bytes.len() && bytes[quote] != b'"' {
        one_line &= bytes[quote] != b'\n' && bytes[quote] != b'\r';
        quote += if bytes[quote] == b'\\' { 2 } else { 1 };
    }
    let is_closed = quote < bytes.len() && {
        let after = &text[quote + 1..];
        let next = if one_line { after } else { after.trim_start_matches(is_space) }.chars().next();
        next.is_none_or(|next| matches!(next, ',' | ':' | ')' | ']' | '}' | '/') || is_space(next))
    };
    if is_closed {
        return (RonTokenType::Quoted(TextRange::new(start + 1, quote)), quote + 1);
    }
    let end = end_of_formula(&bytes[..quote.min(bytes.len())], start + 1);
    (RonTokenType::Quoted(TextRange::new(start + 1, end)), end)
}

/// Where a formula with no closing quote must end: with its line, or at a comma or a bracket that is not its own.
pub fn end_of_formula(bytes: &[u8], mut at: usize) -> usize {
    let mut depth = 0;
    while at < bytes.len() {
        match bytes[at] {
            b'\n' | b'\r' => break,
            b',' | b')' | b']' | b'}' if depth == 0 => break,
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
    at
}
