//! Lays a graph out as the gallery is.
//!
//! Only space and trailing commas change. The graph's fields and its nodes get a line each. Within a node the author
//! chooses the line breaks: brackets that hold one are opened out, and no line is wrapped.

use super::parsed_file::ParsedFile;
use super::tokens::{RonToken, RonTokenType, TextRange, tokenize};
use crate::graph::{Error, GraphText};
use landloom_core::Error as CoreError;
use std::borrow::Cow;

const INDENT: usize = 4;
/// What is wider than this does not push its neighbours along with it.
const WIDEST_ALIGNED: usize = 160;

/// How one pair of brackets is laid out.
#[derive(Clone, Copy, Default)]
struct BracketLayout {
    /// Its items start on a new line, and its closer has one of its own.
    is_broken: bool,
    /// It is the graph, or one of the graph's own maps.
    is_outer: bool,
    is_nodes: bool,
    /// `Some(..)` takes no trailing comma.
    is_some: bool,
    /// That of the line on which it opens.
    indent: usize,
}

#[derive(Default)]
struct FormattedLine {
    indent: usize,
    code: String,
    /// For a line that names a node: the number of its paragraph, and the end of its colon.
    colon: Option<(usize, usize)>,
    comment: String,
}

/// The line end that most of a text's lines have.
pub fn line_end(text: &str) -> &'static str {
    let both = text.matches("\r\n").count();
    let counts = [("\r", text.matches('\r').count() - both), ("\r\n", both), ("\n", text.matches('\n').count() - both)];
    counts.into_iter().max_by_key(|(_, count)| *count).map_or("\n", |(end, _)| end)
}

/// Refuses text that does not parse, and other programs' RON. Mistakes in a graph's nodes are no obstacle.
pub fn format_graph(name: &str, text: &str) -> Result<String, Error> {
    GraphText::check_syntax(name, text)?;
    if !ParsedFile::new(name.into(), text.into()).is_graph() {
        let error = CoreError::new(format!("`{name}` is not a Landloom graph"));
        return Err(error.hint("a graph is `Graph(nodes: { .. })`").into());
    }
    let formatted = format(text);
    if formatted != text && (GraphText::check_syntax(name, &formatted).is_err() || !say_the_same(text, &formatted)) {
        GraphText::check_values(name, text)?;
        return Err(CoreError::new(format!("cannot format `{name}` without changing what it says")).into());
    }
    Ok(formatted)
}

/// The smallest changes that turn a text into its formatted self, so that an editor's cursor and marks stay in place.
pub fn differences(old: &str, new: &str) -> Vec<(TextRange, String)> {
    // Both have the same tokens but for commas. Each is taken with the layout before it.
    let pieces = |text: &str| {
        let tokens = tokenize(text).into_iter().filter(|token| token.ty != RonTokenType::Comma);
        let ends: Vec<_> = [0].into_iter().chain(tokens.map(|token| token.range.end)).chain([text.len()]).collect();
        ends.windows(2).map(|pair| TextRange::new(pair[0], pair[1])).collect::<Vec<_>>()
    };
    let changed = pieces(old).into_iter().zip(pieces(new)).filter(|&(from, to)| old[from] != new[to]);
    let narrowed = changed.map(|(from, to)| {
        let same = old[from].chars().rev().zip(new[to].chars().rev()).take_while(|(a, b)| a == b && *a != '\n');
        let same: usize = same.map(|(same, _)| same.len_utf8()).sum();
        (TextRange::new(from.start, from.end - same), new[to.start..to.end - same].into())
    });
    narrowed.collect()
}

/// Whether two texts are the same but for their layout.
fn say_the_same(a: &str, b: &str) -> bool {
    fn words(text: &str) -> impl Iterator<Item = &str> {
        let tokens = tokenize(text).into_iter().filter(|token| token.ty != RonTokenType::Comma);
        tokens.map(|token| text[token.range].trim_end())
    }
    let unix = |word: &str| word.replace("\r\n", "\n").replace('\r', "\n");
    let mut others = words(b);
    words(a).all(|word| others.next().is_some_and(|other| word == other || unix(word) == unix(other)))
        && others.next().is_none()
}

/// `text` is valid RON. Its byte-order mark and its kind of line end are kept.
fn format(text: &str) -> String {
    let body = text.trim_start_matches('\u{feff}');
    let unix: Cow<_> =
        if body.contains('\r') { body.replace("\r\n", "\n").replace('\r', "\n").into() } else { body.into() };
    let mut lines = Formatter::new(&unix).lines();
    align_nodes(&mut lines);
    align_comments(&mut lines);
    let mut formatted = String::from(&text[..text.len() - body.len()]);
    for line in lines {
        let indent = if line.code.is_empty() { 0 } else { line.indent * INDENT };
        formatted += &format!("{:indent$}{}{}\n", "", line.code, line.comment);
    }
    formatted.replace('\n', line_end(text))
}

struct Formatter<'a> {
    text: &'a str,
    tokens: Vec<RonToken>,
    lines: Vec<FormattedLine>,
    line: FormattedLine,
    /// Counts the blank lines between nodes.
    paragraph: usize,
}

impl<'a> Formatter<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, tokens: tokenize(text), lines: Vec::new(), line: FormattedLine::default(), paragraph: 0 }
    }

    fn source(&self, index: usize) -> &'a str {
        &self.text[self.tokens[index].range]
    }

    fn ends_line(&self, index: usize) -> bool {
        self.tokens[index].ty == RonTokenType::Comment && !self.source(index).starts_with("/*")
    }

    /// The line ends between a token and the one before. Those before a comma count as after it.
    fn breaks_before(&self, index: usize) -> usize {
        let Some(before) = index.checked_sub(1).map(|before| self.tokens[before]) else { return 0 };
        let breaks = self.text[before.range.end..self.tokens[index].range.start].matches('\n').count();
        if before.ty == RonTokenType::Comma { breaks.max(self.breaks_before(index - 1)) } else { breaks }
    }

    /// The tokens after one, leaving out comments.
    fn code_after(&self, index: usize) -> impl Iterator<Item = RonToken> {
        self.tokens[index + 1..].iter().copied().filter(|token| token.ty != RonTokenType::Comment)
    }

    /// The layout of every pair of brackets, in the order in which they open.
    fn layouts(&self) -> Vec<BracketLayout> {
        let mut layouts: Vec<BracketLayout> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        // The last two tokens that are not comments.
        let mut last = ["", ""];
        let mut after_comment = false;
        for (index, token) in self.tokens.iter().enumerate() {
            let is_comment = token.ty == RonTokenType::Comment;
            let is_close = matches!(token.ty, RonTokenType::Close(_));
            let is_first = matches!(last[1], "(" | "[" | "{");
            if let Some(&inner) = open.last() {
                let holds_something = !(is_close && is_first);
                let between_items = (is_first || is_close || last[1] == ",") && holds_something;
                let is_break = (between_items || is_comment || after_comment) && self.breaks_before(index) > 0;
                let is_forced = (open.len() == 1 || layouts[inner].is_nodes) && holds_something;
                layouts[inner].is_broken |= is_break || is_forced || self.ends_line(index);
            }
            match token.ty {
                RonTokenType::Open(closer) => {
                    let is_section = open.len() == 1 && closer == b'}';
                    layouts.push(BracketLayout {
                        is_outer: open.is_empty() || is_section,
                        is_nodes: is_section && last == ["nodes", ":"],
                        is_some: last[1] == "Some",
                        ..BracketLayout::default()
                    });
                    open.push(layouts.len() - 1);
                }
                RonTokenType::Close(_) => _ = open.pop(),
                _ => {}
            }
            after_comment = is_comment;
            if !is_comment {
                last = [last[1], self.source(index)];
            }
        }
        layouts
    }

    fn start_line(&mut self, indent: usize, after_blank: bool) {
        self.lines.push(std::mem::replace(&mut self.line, FormattedLine { indent, ..FormattedLine::default() }));
        self.lines.extend(after_blank.then(FormattedLine::default));
    }

    fn lines(mut self) -> Vec<FormattedLine> {
        use RonTokenType::{Close, Colon, Comma, Comment, Open};
        let mut layouts = self.layouts().into_iter();
        let mut open: Vec<BracketLayout> = Vec::new();
        // The last token that was written, and the last that is no comment.
        let mut previous: Option<usize> = None;
        let mut last_code = None;
        let mut owes_comma = false;
        let mut line_has_code = false;
        for index in 0..self.tokens.len() {
            let ty = self.tokens[index].ty;
            if ty == Comma {
                self.line.code.extend(std::mem::take(&mut owes_comma).then_some(','));
                last_code = Some(Comma);
                continue;
            }
            let inner = open.last().copied().unwrap_or_default();
            let is_close = matches!(ty, Close(_));
            let is_first = matches!(last_code, Some(Open(_)));
            let starts_item = is_first || last_code == Some(Comma);
            if let Some(previous) = previous {
                let previous_type = self.tokens[previous].ty;
                let breaks = self.breaks_before(index);
                let starts_line = match ty {
                    _ if self.ends_line(previous) => true,
                    Close(_) => inner.is_broken,
                    Comment => breaks > 0,
                    _ if starts_item && inner.is_broken => {
                        breaks > 0 || (line_has_code && (is_first || inner.is_outer))
                    }
                    _ => previous_type == Comment && breaks > 0,
                };
                let is_spaced = match (previous_type, ty) {
                    (_, Comment) if self.ends_line(index) => false,
                    (Open(_), Close(_)) | (_, Colon) => false,
                    (Open(_), _) | (_, Close(_)) => inner.is_outer || (inner.is_broken && ty == Comment),
                    (_, Open(_)) => starts_item || last_code == Some(Colon) || previous_type == Comment,
                    _ => true,
                };
                if starts_line {
                    let after_blank = breaks > 1 && !is_close && !matches!(previous_type, Open(_));
                    let continues_item = last_code == Some(Colon);
                    let depth = usize::from(!open.is_empty() && !is_close) + usize::from(continues_item);
                    self.paragraph += usize::from(after_blank && inner.is_nodes);
                    self.start_line(inner.indent + depth, after_blank);
                    line_has_code = false;
                } else if is_spaced {
                    self.line.code.push(' ');
                }
            }
            previous = Some(index);
            let source = self.source(index);
            match ty {
                Comment if self.ends_line(index) && !self.line.code.is_empty() => {
                    self.line.comment = source.trim_end().into()
                }
                Comment => self.line.code += source.trim_end(),
                _ => self.line.code += source,
            }
            match ty {
                Comment => continue,
                Open(_) => open.push(BracketLayout { indent: self.line.indent, ..layouts.next().unwrap_or_default() }),
                Close(_) => _ = open.pop(),
                Colon if inner.is_nodes => self.line.colon = Some((self.paragraph, self.line.code.len())),
                _ => {}
            }
            last_code = Some(ty);
            line_has_code = true;
            if let Some(&around) = open.last().filter(|_| !matches!(ty, Open(_))) {
                owes_comma = self.end_item(index, around);
            }
        }
        self.start_line(0, false);
        self.lines
    }

    /// Writes the comma that belongs after a token, if any. One that follows `/* .. */` on the same line stays there,
    /// and is owed until then.
    fn end_item(&mut self, index: usize, around: BracketLayout) -> bool {
        let is_close = |token: Option<RonToken>| token.is_some_and(|token| matches!(token.ty, RonTokenType::Close(_)));
        let next = self.code_after(index).next();
        let comma = next.filter(|token| token.ty == RonTokenType::Comma);
        let is_last = is_close(next) || (comma.is_some() && is_close(self.code_after(index).nth(1)));
        let takes_comma = if is_last { around.is_broken && !around.is_some } else { comma.is_some() };
        let is_owed =
            comma.is_some_and(|comma| !self.text[self.tokens[index].range.end..comma.range.start].contains('\n'));
        self.line.code.extend((takes_comma && !is_owed).then_some(','));
        takes_comma && is_owed
    }
}

fn width(text: &str) -> usize {
    unicode_width::UnicodeWidthStr::width(text)
}

/// Starts the nodes of each paragraph in one column.
fn align_nodes(lines: &mut [FormattedLine]) {
    let named = lines.iter_mut().filter_map(|line| Some((line.colon?, &mut line.code)));
    let mut named: Vec<_> = named.filter(|((_, colon), code)| !code[..*colon].contains('\n')).collect();
    for paragraph in named.chunk_by_mut(|((a, _), _), ((b, _), _)| a == b) {
        let widths = paragraph.iter().map(|((_, colon), code)| width(&code[..*colon]));
        let column = widths.filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
        for ((_, colon), code) in paragraph.iter_mut().filter(|((_, colon), code)| *colon < code.len()) {
            code.insert_str(*colon, &" ".repeat(column.saturating_sub(width(&code[..*colon]))));
        }
    }
}

/// Starts the comments that end neighbouring lines in one column.
fn align_comments(lines: &mut [FormattedLine]) {
    let aligns = |line: &FormattedLine| !line.comment.is_empty() && !line.code.contains('\n');
    for run in lines.chunk_by_mut(|a, b| aligns(a) && aligns(b) && a.indent == b.indent) {
        let column =
            run.iter().map(|line| width(&line.code)).filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
        for line in run.iter_mut().filter(|line| !line.comment.is_empty()) {
            line.comment.insert_str(0, &" ".repeat(1 + column.saturating_sub(width(&line.code))));
        }
    }
}
