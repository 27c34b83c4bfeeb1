//! What a declaration says about a node kind.

use super::Slot;

/// What an output holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PortType {
    /// One number for each pixel.
    Field,
    /// sRGB, from 0 to 1.
    Color,
    /// sRGB and a fourth channel.
    Rgba,
    /// Polylines.
    Lines,
    /// Places for objects.
    Points,
    /// The same as the node's first input: a field if that is a number.
    AsInput,
}

impl PortType {
    #[doc(hidden)]
    pub fn channels(self) -> usize {
        match self {
            Self::Field | Self::AsInput => 1,
            Self::Color => 3,
            Self::Rgba => 4,
            Self::Lines | Self::Points => 0,
        }
    }

    #[doc(hidden)]
    pub fn is_geometry(self) -> bool {
        matches!(self, Self::Lines | Self::Points)
    }

    #[doc(hidden)]
    pub fn noun(self) -> &'static str {
        match self {
            Self::Field => "a field",
            Self::Color | Self::Rgba => "a colour image",
            Self::Lines => "lines",
            Self::Points => "points",
            Self::AsInput => "the same type as the input",
        }
    }
}

/// One of a node's outputs. The first is the one its bare name stands for.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub name: &'static str,
    pub doc: &'static str,
    pub shape: PortType,
}

/// What a field accepts.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Number,
    Whole,
    Switch,
    Text,
    Choice(&'static [&'static str]),
    /// One plain colour.
    Rgb,
    Field,
    Color,
    Image,
    Lines,
    Points,
    /// Lines or points.
    Geometry,
    InputPath,
    OutputPath,
    /// A map from a part's params to their values.
    Params,
    Optional(Box<Type>),
    List(Box<Type>),
    Tuple(Vec<Type>),
    Either(Vec<Type>),
}

/// One field of a node.
#[derive(Clone, Debug)]
pub struct FieldInfo {
    pub name: &'static str,
    pub doc: &'static str,
    pub ty: Type,
    /// As written in a graph. A field without one is required.
    pub default: Option<String>,
    /// Holds for every plain number in the field, both ends included.
    pub range: Option<(f64, f64)>,
    pub unit: Option<&'static str>,
    /// The fewest and most items in a list.
    pub length: (usize, usize),
    pub after_solve: bool,
}

impl FieldInfo {
    pub fn new(name: &'static str, doc: &'static str, ty: Type, default: Option<String>) -> Self {
        Self { name, doc, ty, default, range: None, unit: None, length: (0, 10_000), after_solve: false }
    }

    #[must_use]
    pub fn range(self, low: impl Into<f64>, high: impl Into<f64>) -> Self {
        Self { range: Some((low.into(), high.into())), ..self }
    }

    #[must_use]
    pub fn unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    #[must_use]
    pub fn length(self, fewest: usize, most: usize) -> Self {
        Self { length: (fewest, most), ..self }
    }

    /// Marks a field that only `WholeMap::sample` reads, so that editing it does not solve again.
    #[must_use]
    pub fn after_solve(self) -> Self {
        Self { after_solve: true, ..self }
    }
}

/// A decoded field, spelled so that different values never read the same.
#[derive(Debug)]
pub struct CanonicalValue {
    pub text: String,
    pub slot: Option<Slot>,
}

/// A doc comment as paragraphs of running text.
pub fn doc_text(doc: &str) -> String {
    let paragraphs = doc.split("\n\n").map(|paragraph| paragraph.split_whitespace().collect::<Vec<_>>().join(" "));
    paragraphs.filter(|paragraph| !paragraph.is_empty()).collect::<Vec<_>>().join("\n\n")
}
