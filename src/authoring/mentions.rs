//! The names inside a string, which need not be a whole formula yet.

use super::parsed_file::ParsedFile;
use super::roles::StringMeaning;
use super::tokens::TextRange;
use unicode_ident::{is_xid_continue, is_xid_start};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MentionForm {
    /// A name in a formula, perhaps with an output after a dot.
    Operand(Option<TextRange>),
    /// A name before a parenthesis.
    Call,
    /// `{name}`.
    Placeholder,
    /// All of a text, which stands for a text param of that name if there is one.
    WholeText,
}

#[derive(Clone, Copy, Debug)]
pub struct NameMention {
    pub name: TextRange,
    pub form: MentionForm,
}

impl NameMention {
    pub fn is_operand(&self) -> bool {
        matches!(self.form, MentionForm::Operand(_))
    }
}

/// `content` is the string between its quotes.
pub fn mentions(file: &ParsedFile, content: TextRange, meaning: StringMeaning) -> Vec<NameMention> {
    let text = &file.text()[content];
    let found = match meaning {
        StringMeaning::Literal => Vec::new(),
        _ if text.contains('{') && !text.contains("\\u{") => placeholders(text),
        StringMeaning::Template if text.contains('{') => placeholders(text),
        StringMeaning::Template => {
            vec![NameMention { name: TextRange::new(0, text.len()), form: MentionForm::WholeText }]
        }
        _ if text.trim_start().starts_with('#') => Vec::new(),
        _ => operands(text),
    };
    let shifted = |range: TextRange| TextRange::new(content.start + range.start, content.start + range.end);
    let shift = |NameMention { name, form }| NameMention {
        name: shifted(name),
        form: if let MentionForm::Operand(port) = form { MentionForm::Operand(port.map(shifted)) } else { form },
    };
    found.into_iter().map(shift).collect()
}

/// The letters, digits and `_` from `start` on.
pub fn name_from(text: &str, start: usize) -> TextRange {
    TextRange::new(start, text[start..].find(|c| !is_xid_continue(c)).map_or(text.len(), |length| start + length))
}

fn placeholders(text: &str) -> Vec<NameMention> {
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(brace) = text[at..].find('{') {
        at += brace + 1;
        if text[at..].starts_with('{') {
            at += 1;
        } else if !text[..at].ends_with("\\u{") {
            found.push(NameMention { name: name_from(text, at), form: MentionForm::Placeholder });
        }
    }
    found
}

fn operands(text: &str) -> Vec<NameMention> {
    let mut found = Vec::new();
    let mut at = 0;
    while let Some(next) = text[at..].chars().next() {
        let rest = &text[at..];
        if is_xid_start(next) || next == '_' {
            let name = name_from(text, at);
            let port = text[name.end..].starts_with('.').then(|| name_from(text, name.end + 1));
            at = port.unwrap_or(name).end;
            let is_call = port.is_none() && text[at..].trim_start().starts_with('(');
            found
                .push(NameMention { name, form: if is_call { MentionForm::Call } else { MentionForm::Operand(port) } });
        } else if next.is_ascii_digit() {
            // The `e` of `1.e3` is no name.
            at += rest.find(|c| !is_xid_continue(c) && c != '.').unwrap_or(rest.len());
        } else if rest.starts_with("\\u{") {
            at += rest.find('}').unwrap_or(rest.len());
        } else {
            // Nor is the `n` of `\n`.
            at = text.ceil_char_boundary(at + if next == '\\' { 2 } else { 1 });
        }
    }
    found
}
