//! RON text to values that know their places.
//!
//! `ron::Value` forgets names and places. So each item is read as a borrowed `RawValue`, whose
//! pointer is its place, and is then read again as whatever its first character says it is.

use super::{document::too_many, limits, source::SourceText, syntax_hints};
use landloom_core::declare::{Data, Entry, Span, Value};
use landloom_core::{Error as CoreError, Result};
use ron::value::RawValue;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use std::collections::HashSet;

/// Reads a whole source. Mistakes that do not stop the reading go to `errors`.
pub fn parse(source: &SourceText, file: usize, errors: &mut Vec<CoreError>) -> Result<Value> {
    RonReader { source, file, errors, values: 0 }.value(validate(source, file)?)
}

/// The source's one value, if it is valid RON.
pub fn validate(source: &SourceText, file: usize) -> Result<&str> {
    let text = source.text.as_str();
    if let Some(at) = syntax_hints::too_deep(text) {
        return Err(CoreError::new(format!("brackets are nested more than {} deep", limits::NESTING))
            .hint("a graph needs only a few levels")
            .at(Span { file, start: at, end: at + 1 }));
    }
    let raw: &RawValue = ron::from_str(text).map_err(|error| syntax_hints::explain(source, file, &error))?;
    Ok(syntax_hints::without_attributes(raw.get_ron()))
}

/// `ron` reads other bases and `_` between digits, but only up to 64 bits.
fn whole(text: &str) -> Option<i128> {
    let spelled_otherwise =
        || ron::from_str::<u64>(text).map(i128::from).or_else(|_| ron::from_str::<i64>(text).map(i128::from));
    if text.contains('.') { None } else { text.parse().ok().or_else(|| spelled_otherwise().ok()) }
}

struct RonReader<'a> {
    source: &'a SourceText,
    file: usize,
    errors: &'a mut Vec<CoreError>,
    /// How many have been read.
    values: usize,
}

impl<'a> RonReader<'a> {
    fn span(&self, part: &str) -> Span {
        let start = (part.as_ptr() as usize).saturating_sub(self.source.text.as_ptr() as usize);
        Span { file: self.file, start, end: start + part.len() }
    }

    /// `raw` is one valid RON value, perhaps with space and comments around it.
    fn value(&mut self, raw: &'a str) -> Result<Value> {
        let text = syntax_hints::trim(raw);
        let span = self.span(text);
        self.values += 1;
        if self.values > limits::VALUES {
            return Err(too_many("values in one file", limits::VALUES).at(span));
        }
        let invalid = |error: ron::error::SpannedError| CoreError::new(error.code.to_string().to_lowercase()).at(span);
        let name = &text[..text.find(|c: char| !unicode_ident::is_xid_continue(c)).unwrap_or(text.len())];
        let rest = syntax_hints::skip_space(&text[name.len()..]);
        let data = match text.chars().next() {
            Some('"') if !text.contains('\\') => Data::Text(text[1..text.len() - 1].into()),
            Some('"') => Data::Text(ron::from_str(text).map_err(invalid)?),
            Some('r') if name == "r" && rest.starts_with(['"', '#']) => {
                Data::Text(ron::from_str(text).map_err(invalid)?)
            }
            Some('\'') => return Err(CoreError::new("text in single quotes").hint("use double quotes").at(span)),
            Some('0'..='9' | '+' | '-' | '.') => match whole(text) {
                Some(whole) => Data::Whole(whole),
                None => Data::Number(ron::from_str(text).map_err(invalid)?),
            },
            Some('[' | '{') => self.items(text, None, span)?,
            _ if rest.starts_with('(') => match self.items(rest, (!name.is_empty()).then_some(name), span)? {
                Data::Tuple(Some(name), mut items) if name == "Some" && items.len() == 1 => return Ok(items.remove(0)),
                data => data,
            },
            _ if !rest.is_empty() => return Err(CoreError::new("a graph cannot hold this kind of value").at(span)),
            _ => match name {
                "true" | "false" => Data::Bool(name == "true"),
                "inf" | "NaN" => Data::Number(ron::from_str(text).map_err(invalid)?),
                _ => Data::Word(name.into()),
            },
        };
        Ok(Value { span, data })
    }

    /// `text` starts with a bracket.
    fn items(&mut self, text: &'a str, name: Option<&str>, span: Span) -> Result<Data> {
        let invalid = |error: &dyn std::fmt::Display| CoreError::new(error.to_string().to_lowercase()).at(span);
        let mut deserializer = ron::Deserializer::from_str(text).map_err(|error| invalid(&error.code))?;
        let items = deserializer
            .deserialize_any(ItemsVisitor { map: text.starts_with('{') })
            .map_err(|error| invalid(&error))?;
        let name = name.map(String::from);
        Ok(match items {
            Items::Plain(items) => {
                let values = items.iter().map(|item| self.value(item.get_ron())).collect::<Result<Vec<_>>>()?;
                if text.starts_with('[') { Data::List(values) } else { Data::Tuple(name, values) }
            }
            Items::Named(pairs) if text.starts_with('{') => Data::Map(self.entries(pairs, true)?),
            Items::Named(pairs) if pairs.len() > limits::ENTRIES => {
                return Err(too_many("fields", limits::ENTRIES).at(span));
            }
            Items::Named(pairs) => Data::Record(name, self.entries(pairs, false)?),
        })
    }

    fn entries(&mut self, pairs: Vec<(&'a str, &'a RawValue)>, map: bool) -> Result<Vec<Entry>> {
        let mut seen = HashSet::new();
        let mut entries = Vec::with_capacity(pairs.len());
        for (key, value) in pairs {
            let key = if map { self.value(key)? } else { Value { span: self.span(key), data: Data::Text(key.into()) } };
            let name = match key.data {
                Data::Text(name) => name,
                Data::Word(name) => {
                    let error =
                        CoreError::new(format!("the name `{name}` is not in quotes")).hint(format!("write \"{name}\""));
                    self.errors.push(error.at(key.span));
                    name
                }
                _ => return Err(key.mismatch("a name in double quotes")),
            };
            if seen.insert(name.clone()) {
                entries.push(Entry { name, span: key.span, value: self.value(value.get_ron())? });
            } else {
                let (what, hint) =
                    if map { ("name", "rename or remove one of them") } else { ("field", "keep one of them") };
                self.errors.push(CoreError::new(format!("duplicate {what} `{name}`")).hint(hint).at(key.span));
            }
        }
        Ok(entries)
    }
}

enum Items<'a> {
    Plain(Vec<&'a RawValue>),
    Named(Vec<(&'a str, &'a RawValue)>),
}

struct ItemsVisitor {
    map: bool,
}

impl<'a> Visitor<'a> for ItemsVisitor {
    type Value = Items<'a>;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("values in brackets")
    }

    fn visit_unit<E>(self) -> Result<Items<'a>, E> {
        Ok(Items::Plain(Vec::new()))
    }

    fn visit_seq<A: SeqAccess<'a>>(self, items: A) -> Result<Items<'a>, A::Error> {
        Vec::deserialize(serde::de::value::SeqAccessDeserializer::new(items)).map(Items::Plain)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut items: A) -> Result<Items<'a>, A::Error> {
        let mut pairs = Vec::new();
        loop {
            let key = if self.map {
                items.next_key()?.map(RawValue::get_ron)
            } else {
                items.next_key()?.map(|FieldName(name)| name)
            };
            let Some(key) = key else { return Ok(Items::Named(pairs)) };
            pairs.push((key, items.next_value()?));
        }
    }
}

#[derive(serde::Deserialize)]
#[serde(field_identifier)]
enum Identifier<'a> {
    Name(&'a str),
}

struct FieldName<'a>(&'a str);

impl<'a> Deserialize<'a> for FieldName<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        Identifier::deserialize(deserializer).map(|Identifier::Name(name)| Self(name))
    }
}
