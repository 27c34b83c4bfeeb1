//! A declared node kind.

use super::{Context, Instance};
use crate::declare::{CanonicalValue, Decoder, FieldInfo, Port};

/// A node kind, ready to register.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    #[doc(hidden)]
    pub name: &'static str,
    #[doc(hidden)]
    pub doc: &'static str,
    #[doc(hidden)]
    pub fields: fn() -> &'static [FieldInfo],
    /// Empty for a node that writes files.
    #[doc(hidden)]
    pub ports: &'static [Port],
    /// Entries for `nodes`, on the default map. The last one is what the reference shows.
    #[doc(hidden)]
    pub example: &'static str,
    /// Gives nothing if it reported an error to the decoder.
    #[doc(hidden)]
    pub decode: fn(&mut Decoder) -> Option<Box<dyn Instance>>,
}

/// What [`node!`](crate::node) implements.
pub trait Declared: Send + Sync + Sized + 'static {
    /// Its outputs: an enum with one variant for each, named as in the declaration.
    type Port: Copy + PartialEq;

    #[doc(hidden)]
    const KIND: Kind;

    /// The output that a context asks for.
    ///
    /// # Panics
    /// If the context asks for none, as that of a check or a solve does.
    fn wanted(cx: &Context) -> Self::Port;

    /// One for each field, in order.
    #[doc(hidden)]
    fn canonical_values(&self) -> Vec<CanonicalValue>;
}
