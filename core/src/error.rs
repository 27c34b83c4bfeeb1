//! What goes wrong inside a node, in words for the graph's author.

use crate::span::Span;
use std::{fmt, io};

/// The result of anything a node does.
pub type Result<T = (), E = Error> = std::result::Result<T, E>;

/// A mistake or failure: a short lowercase message, and a hint on how to mend it.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Error {
    /// What is wrong.
    pub message: String,
    /// How to mend it.
    pub hint: Option<String>,
    /// The field of the node to point at.
    pub field: Option<String>,
    #[doc(hidden)]
    #[serde(skip)]
    pub span: Option<Span>,
}

impl Error {
    /// An error that points at the whole node.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    /// Adds how to mend it.
    #[must_use]
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Points at one of the node's fields.
    #[must_use]
    pub fn field(mut self, name: &str) -> Self {
        self.field = Some(name.into());
        self
    }

    /// Points at a place in the source, unless a more exact one is known already.
    #[doc(hidden)]
    #[must_use]
    pub fn at(mut self, span: Span) -> Self {
        self.span.get_or_insert(span);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.hint.iter().try_for_each(|hint| write!(f, "; {hint}"))
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::new(error.to_string())
    }
}
