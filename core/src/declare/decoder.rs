//! From a node's written fields to typed, checked values.

use super::{Accepts, Data, Entry, FieldInfo, InputFile, Slot, Span, TileFile, Type, Value};
use crate::formula::Program;
use crate::{Error, Result, text};

/// The names and files around a node. The graph loader provides it.
pub trait Scope {
    /// Works out a formula over params and time.
    fn number(&mut self, formula: &str, span: Span) -> Result<f64>;
    /// Turns a formula into a link to an input, or a number if it is the same everywhere.
    fn slot(&mut self, formula: &str, span: Span, wants: Accepts) -> Result<Slot>;
    /// Compiles a formula, linking the nodes that it names.
    fn program(&mut self, formula: &str, span: Span) -> Result<Program>;
    /// Fills in placeholders. Text that is just the name of a text param stands for its value.
    fn text(&mut self, text: &str, span: Span) -> Result<String>;
    /// Finds a file that the graph reads.
    fn file(&mut self, path: &str, span: Span) -> Result<InputFile>;
    /// Finds the files that match a path in which `*` stands for any part of a name, without reading them.
    fn tiles(&mut self, pattern: &str, span: Span) -> Result<Vec<TileFile>>;
}

/// A type that a node's field can have.
pub trait Param: Sized {
    fn describe() -> Type;

    fn decode(value: &Value, decoder: &mut Decoder) -> Result<Self>;

    /// The value as a graph would write it. It is also what the cache key is made of, so values
    /// that give different results must be spelled differently.
    fn canonical(&self) -> String;

    /// The input it stands for, if it is one.
    fn slot(&self) -> Option<Slot> {
        None
    }
}

/// Decodes the fields of one node, collecting every mistake.
pub struct Decoder<'a> {
    /// The kind that is being decoded.
    pub owner: &'a str,
    span: Span,
    fields: &'a [FieldInfo],
    entries: &'a [Entry],
    current: usize,
    pub scope: &'a mut dyn Scope,
    pub errors: Vec<Error>,
}

impl<'a> Decoder<'a> {
    /// `owner` is the kind, written at `span`, that has these `fields` and was given these `entries`.
    pub fn new(
        owner: &'a str,
        span: Span,
        fields: &'a [FieldInfo],
        entries: &'a [Entry],
        scope: &'a mut dyn Scope,
    ) -> Self {
        let names: Vec<_> = fields.iter().map(|field| field.name).collect();
        let unknown = entries.iter().filter(|entry| !names.contains(&entry.name.as_str())).map(|entry| {
            Error::new(format!("unknown field `{}` in {owner}", entry.name))
                .hint(text::suggest(&entry.name, &names))
                .at(entry.span)
        });
        Self { owner, span, fields, entries, current: 0, scope, errors: unknown.collect() }
    }

    /// The named field's value, or nothing after recording why not.
    pub fn field<T: Param>(&mut self, name: &str, default: Option<T>) -> Option<T> {
        self.current = self.fields.iter().position(|field| field.name == name)?;
        let written = self.entries.iter().find(|entry| entry.name == name);
        let decoded = match written.filter(|entry| !entry.value.is_none()) {
            Some(entry) => T::decode(&entry.value, self).map_err(|error| error.at(entry.value.span)),
            None => default.ok_or_else(|| {
                let example = match name {
                    "path" => "file name",
                    "value" => "formula",
                    _ => "name of a node",
                };
                Error::new(format!("missing field `{name}` in {}", self.owner))
                    .hint(format!("add `{name}: \"{example}\"`"))
                    .at(self.span)
            }),
        };
        decoded.map_err(|error| self.errors.push(error)).ok()
    }

    /// The value of another field, on which the meaning of this one depends. Its mistakes are reported in its own turn.
    pub fn peek<T: Param>(&mut self, name: &str, default: T) -> Option<T> {
        let (current, errors) = (self.current, self.errors.len());
        let value = self.field(name, Some(default));
        self.current = current;
        self.errors.truncate(errors);
        value
    }

    /// The field being decoded.
    pub fn info(&self) -> &FieldInfo {
        &self.fields[self.current]
    }

    /// A number or a formula over params, finite and within the field's range.
    pub fn number(&mut self, value: &Value) -> Result<f64> {
        let number = match &value.data {
            Data::Whole(whole) => *whole as f64,
            Data::Number(number) => *number,
            Data::Text(formula) => self.scope.number(formula, value.span)?,
            _ => return Err(value.mismatch("a number")),
        };
        self.within(number, (f32::MIN.into(), f32::MAX.into())).map_err(|error| error.at(value.span))
    }

    /// Checks a number against the field's range and against what its type can hold.
    pub fn within(&self, number: f64, limits: (f64, f64)) -> Result<f64> {
        let FieldInfo { name, range, .. } = self.info();
        let (low, high) = range.map_or(limits, |(low, high)| (low.max(limits.0), high.min(limits.1)));
        let show = |n: f64| {
            if n == 0.0 || (1e-6..1e16).contains(&n.abs()) { format!("{n}") } else { format!("{:e}", n as f32) }
        };
        if !number.is_finite() {
            Err(Error::new(format!("`{name}` is {number}")).hint("use a finite number"))
        } else if number < low || number > high {
            let number = if number.abs() < 1e16 { number.to_string() } else { format!("{number:e}") };
            Err(Error::new(format!("`{name}` is out of range: {number}")).hint(format!(
                "use a value from {} to {}",
                show(low),
                show(high)
            )))
        } else {
            Ok(number)
        }
    }

    /// Text, with its placeholders filled in.
    pub fn text(&mut self, value: &Value) -> Result<String> {
        match &value.data {
            Data::Text(text) => self.scope.text(text, value.span),
            _ => Err(value.mismatch("text in double quotes")),
        }
    }

    /// Which of `names` the value is.
    pub fn choice(&mut self, value: &Value, names: &[&str]) -> Result<usize> {
        let name = match &value.data {
            Data::Word(word) => word.clone(),
            Data::Text(_) => self.text(value)?,
            _ => return Err(value.mismatch(&format!("one of `{}`", names.join("`, `")))),
        };
        names.iter().position(|known| text::same_name(known, &name)).ok_or_else(|| {
            Error::new(format!("unknown value `{name}` for `{}`", self.info().name))
                .hint(text::suggest(&name, names))
                .at(value.span)
        })
    }

    /// A number, or a formula that may name nodes.
    pub fn slot(&mut self, value: &Value, wants: Accepts) -> Result<Slot> {
        let slot = match &value.data {
            Data::Text(formula) => self.scope.slot(formula, value.span, wants)?,
            Data::Whole(_) | Data::Number(_) => Slot::Number(self.number(value)?),
            _ => return Err(value.mismatch("a number, or a node's name or a formula in quotes")),
        };
        if let Slot::Number(number) = slot {
            self.within(number, (f32::MIN.into(), f32::MAX.into()))?;
        }
        Ok(slot)
    }
}
