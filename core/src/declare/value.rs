//! Values as written in a graph file, each with its place.

use crate::span::Span;

#[derive(Clone, Debug)]
pub struct Value {
    pub span: Span,
    pub data: Data,
}

/// A named value in a record or map.
#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    /// Where the name is.
    pub span: Span,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub enum Data {
    /// Kept apart from other numbers so that a seed keeps all 64 bits.
    Whole(i128),
    Number(f64),
    Bool(bool),
    Text(String),
    /// A bare name, such as `Quintic`.
    Word(String),
    List(Vec<Value>),
    /// `(1, 2)` or `Name(1, 2)`.
    Tuple(Option<String>, Vec<Value>),
    /// `(a: 1)` or `Name(a: 1)`.
    Record(Option<String>, Vec<Entry>),
    Map(Vec<Entry>),
}

impl Value {
    /// Whether it is `None`, which is the same as leaving a field out.
    pub fn is_none(&self) -> bool {
        matches!(&self.data, Data::Word(word) if word == "None")
    }

    /// An error saying that this is not what was expected.
    pub fn mismatch(&self, expected: &str) -> crate::Error {
        let found = match &self.data {
            Data::Whole(_) | Data::Number(_) => "a number".into(),
            Data::Bool(value) => format!("`{value}`"),
            Data::Text(_) => "text".into(),
            Data::Word(word) => format!("the bare word `{word}`"),
            Data::List(_) => "a list".into(),
            Data::Tuple(Some(name), _) | Data::Record(Some(name), _) => format!("`{name}(..)`"),
            Data::Tuple(None, items) => format!("{} values in parentheses", items.len()),
            Data::Record(None, _) => "named fields".into(),
            Data::Map(_) => "a map".into(),
        };
        let hint = match &self.data {
            Data::Word(word) => format!("names and formulas go in double quotes: \"{word}\""),
            Data::Tuple(Some(_), _) | Data::Record(Some(_), _) => {
                "give a node its own name in `nodes`, and use that name here".into()
            }
            _ => format!("write {expected} here"),
        };
        crate::Error::new(format!("expected {expected}, found {found}")).hint(hint).at(self.span)
    }
}
