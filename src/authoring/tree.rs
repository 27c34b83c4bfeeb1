//! The tolerant parser: any tokens to a tree of brackets and items.
//!
//! Valid RON gives the tree that it means. Where a bracket is missing, it is taken to close at the first item that
//! cannot be inside it.

use super::tokens::{LINE_ENDS, RonToken, RonTokenType, TextRange};
use crate::graph::limits;

#[derive(Debug)]
pub struct SyntaxValue {
    pub range: TextRange,
    pub form: SyntaxForm,
}

#[derive(Debug)]
pub enum SyntaxForm {
    Word,
    /// With the range between its quotes.
    Quoted(TextRange),
    Bracketed(Brackets),
}

/// `[..]`, `{..}`, `(..)` or `Name(..)`.
#[derive(Debug)]
pub struct Brackets {
    pub name: Option<TextRange>,
    pub closer: u8,
    pub is_closed: bool,
    pub inside: TextRange,
    pub items: Vec<SyntaxItem>,
}

/// `value`, `key: value`, or `key:` with its value still to come.
#[derive(Debug)]
pub struct SyntaxItem {
    /// Without a value, it reaches to the next token.
    pub range: TextRange,
    /// Without its quotes.
    pub key: Option<TextRange>,
    pub value: Option<SyntaxValue>,
}

impl SyntaxValue {
    pub fn brackets(&self) -> Option<&Brackets> {
        if let SyntaxForm::Bracketed(brackets) = &self.form { Some(brackets) } else { None }
    }

    pub fn quoted(&self) -> Option<TextRange> {
        if let SyntaxForm::Quoted(content) = self.form { Some(content) } else { None }
    }

    /// The word that it is, or that comes before its brackets.
    pub fn head(&self) -> Option<TextRange> {
        match &self.form {
            SyntaxForm::Word => Some(self.range),
            SyntaxForm::Quoted(_) => None,
            SyntaxForm::Bracketed(brackets) => brackets.name,
        }
    }
}

impl SyntaxItem {
    pub fn brackets(&self) -> Option<&Brackets> {
        self.value.as_ref()?.brackets()
    }

    pub fn quoted(&self) -> Option<TextRange> {
        self.value.as_ref()?.quoted()
    }
}

impl Brackets {
    pub fn entry(&self, text: &str, key: &str) -> Option<&SyntaxItem> {
        self.items.iter().find(|item| item.key.is_some_and(|known| text[known] == *key))
    }
}

/// The file's value: the first that has brackets, or else the first. `tokens` holds no comments.
pub fn parse(text: &str, tokens: &[RonToken]) -> Option<SyntaxValue> {
    let mut unclosed = 0;
    for token in tokens {
        match token.ty {
            RonTokenType::Open(_) => unclosed += 1,
            RonTokenType::Close(_) => unclosed -= 1,
            _ => {}
        }
    }
    let mut parser = TolerantParser { text, tokens, next: 0, unclosed, open: Vec::new(), indent: 0 };
    let mut first = None;
    while parser.next < tokens.len() {
        match parser.value() {
            Some(value) if value.brackets().is_some() => return Some(value),
            Some(value) => _ = first.get_or_insert(value),
            None => parser.advance(),
        }
    }
    first
}

struct TolerantParser<'a> {
    text: &'a str,
    tokens: &'a [RonToken],
    next: usize,
    /// How many more brackets the text opens than it closes, less those that have been closed for it.
    unclosed: i64,
    /// The closer of each open bracket, and the indentation of its line.
    open: Vec<(u8, usize)>,
    /// That of the line being read. It is only followed while brackets are missing.
    indent: usize,
}

impl TolerantParser<'_> {
    fn peek(&self, ahead: usize) -> Option<RonTokenType> {
        if self.next + ahead < self.tokens.len() { Some(self.tokens[self.next + ahead].ty) } else { None }
    }

    fn position(&self) -> usize {
        if self.next < self.tokens.len() { self.tokens[self.next].range.start } else { self.text.len() }
    }

    fn last_end(&self) -> usize {
        self.tokens[self.next - 1].range.end
    }

    /// The indentation of the next token, if it starts a line.
    fn next_indent(&self) -> Option<usize> {
        let gap = &self.text[self.last_end()..self.position()];
        gap.rfind(LINE_ENDS).map(|line_end| gap.len() - line_end - 1)
    }

    fn advance(&mut self) {
        self.next += 1;
        if self.unclosed > 0 {
            self.indent = self.next_indent().unwrap_or(self.indent);
        }
    }

    fn is_at_key(&self) -> bool {
        matches!(self.peek(1), Some(RonTokenType::Colon))
            && matches!(self.peek(0), Some(RonTokenType::Word | RonTokenType::Quoted(_)))
    }

    fn value(&mut self) -> Option<SyntaxValue> {
        let RonToken { ty, range } = *self.tokens.get(self.next)?;
        let may_nest = self.open.len() <= limits::NESTING;
        let form = match ty {
            RonTokenType::Open(closer) if may_nest => return Some(self.brackets(None, closer)),
            RonTokenType::Word if may_nest && self.peek(1) == Some(RonTokenType::Open(b')')) => {
                self.advance();
                return Some(self.brackets(Some(range), b')'));
            }
            RonTokenType::Word => SyntaxForm::Word,
            RonTokenType::Quoted(content) => SyntaxForm::Quoted(content),
            _ => return None,
        };
        self.advance();
        Some(SyntaxValue { range, form })
    }

    fn brackets(&mut self, name: Option<TextRange>, closer: u8) -> SyntaxValue {
        let opener = self.position();
        self.open.push((closer, self.indent));
        self.advance();
        let mut items = Vec::new();
        while let Some(ty) = self.peek(0) {
            match ty {
                RonTokenType::Close(found) if found == closer || self.closes_outer(found) => break,
                RonTokenType::Word | RonTokenType::Quoted(_) if self.belongs_outside() => break,
                _ => match self.item() {
                    Some(item) => items.push(item),
                    None => self.advance(),
                },
            }
        }
        self.open.pop();
        let inside = TextRange::new(opener + 1, self.position());
        let is_closed = self.peek(0) == Some(RonTokenType::Close(closer));
        if is_closed {
            self.advance();
        } else {
            self.unclosed -= 1;
        }
        let is_some = name.is_some_and(|name| self.text[name] == *"Some");
        if is_some && let [SyntaxItem { key: None, value, .. }] = &mut items[..] {
            return value.take().expect("an item has a key or a value");
        }
        let range = TextRange::new(name.map_or(opener, |name| name.start), inside.end + usize::from(is_closed));
        SyntaxValue { range, form: SyntaxForm::Bracketed(Brackets { name, closer, is_closed, inside, items }) }
    }

    /// Whether a closer that is not the innermost bracket's is an outer one's, and not just one too many.
    fn closes_outer(&self, found: u8) -> bool {
        match self.open.iter().rposition(|(closer, _)| *closer == found) {
            Some(0) => self.peek(1).is_none(),
            outer => outer.is_some(),
        }
    }

    /// Whether the next item shows that the innermost bracket should have been closed.
    fn belongs_outside(&self) -> bool {
        let [_, around @ .., (closer, indent)] = &self.open[..] else { return false };
        let in_map = around.iter().any(|(closer, _)| *closer == b'}');
        let is_quoted = matches!(self.peek(0), Some(RonTokenType::Quoted(_)));
        let is_key = self.is_at_key();
        if is_key && (*closer == b']' || (*closer == b')' && is_quoted && in_map)) {
            return true;
        }
        // Nodes need not be indented within `nodes`.
        let may_leave = if *closer == b'}' { is_key && (in_map || !is_quoted) } else { is_key || is_quoted };
        self.unclosed > 0 && may_leave && self.next_indent().is_some_and(|next| next <= *indent)
    }

    fn item(&mut self) -> Option<SyntaxItem> {
        let start = self.position();
        if !self.is_at_key() {
            let value = self.value()?;
            let range = TextRange::new(start, value.range.end.max(self.last_end()));
            return Some(SyntaxItem { range, key: None, value: Some(value) });
        }
        let token = self.tokens[self.next];
        let key = Some(if let RonTokenType::Quoted(content) = token.ty { content } else { token.range });
        self.advance();
        self.advance();
        let value = if self.is_at_key() { None } else { self.value() };
        let end = value.as_ref().map_or(self.position(), |value| value.range.end.max(self.last_end()));
        Some(SyntaxItem { range: TextRange::new(start, end), key, value })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::authoring::tokens::tokenize;

    /// The tree with every bracket and quote in place.
    fn mended(text: &str) -> String {
        fn show(text: &str, value: &SyntaxValue) -> String {
            let Some(brackets) = value.brackets() else {
                return value.quoted().map_or(text[value.range].into(), |content| format!("'{}'", &text[content]));
            };
            let items = brackets.items.iter().map(|item| {
                let key = item.key.map_or(String::new(), |key| format!("{}:", &text[key]));
                key + &item.value.as_ref().map_or(String::new(), |value| show(text, value))
            });
            let items = items.collect::<Vec<_>>().join(" ");
            format!("{}{items}{}", &text[value.range.start..brackets.inside.start], brackets.closer as char)
        }
        let tokens: Vec<_> = tokenize(text).into_iter().filter(|token| token.ty != RonTokenType::Comment).collect();
        show(text, &parse(text, &tokens).unwrap())
    }

    #[test]
    fn a_slip_in_one_node_leaves_the_next_one_whole() {
        for (node, expected) in [
            ("A(x: 1),", "A(x:1)"),
            ("A(x: 1,", "A(x:1)"),
            ("A(x: ", "A(x:)"),
            ("A(x: 1)),", "A(x:1)"),
            ("A(x: [(1, 2), (3", "A(x:[(1 2) (3)])"),
            ("A(x: \"max(a, ", "A(x:'max(a, ')"),
            ("A(x: \"hi, y: \"#fff\"),", "A(x:'hi' y:'#fff')"),
            ("A(x: \"hi),", "A(x:'hi')"),
            ("A(with: {\"p\": 1),", "A(with:{p:1})"),
            ("A(with: {\"p\": ", "A(with:{p:})"),
            ("A(x: Some(r#\"a\"b\"#))", "A(x:'a\"b')"),
            ("\"a +\n b\",", "'a +\n b'"),
            ("", ""),
        ] {
            let text = format!("Graph(\n  nodes: {{\n    \"a\": {node}\n    \"b\": B(y: \"a\"),\n  }},\n  seed: 1,\n)");
            assert_eq!(mended(&text), format!("Graph(nodes:{{a:{expected} b:B(y:'a')}} seed:1)"), "{node}");
        }
    }

    #[test]
    fn an_open_map_ends_at_the_graphs_next_field() {
        assert_eq!(mended("(\n  params: { \"a\": 1,\n  nodes: {\n\"b\": 2"), "(params:{a:1} nodes:{b:2})");
    }
}
