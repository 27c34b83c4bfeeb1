//! The graphs and sample data that ship inside the program.

use landloom_core::Error as CoreError;

/// What the path of a built-in part or file starts with.
pub const PREFIX: &str = "builtin:";

type BuiltinTable = &'static [(&'static str, &'static [u8])];

/// What `landloom new --from` copies, by name.
#[cfg(feature = "cli")]
pub const GALLERY: BuiltinTable = include!(concat!(env!("OUT_DIR"), "/gallery.rs"));

/// What `builtin:` paths name.
pub const PARTS: BuiltinTable = include!(concat!(env!("OUT_DIR"), "/parts.rs"));

/// The entry of a table with this name, or an error that suggests one.
pub fn find(table: BuiltinTable, what: &str, name: &str) -> landloom_core::Result<&'static [u8]> {
    let found = table.iter().find(|(known, _)| landloom_core::text::same_name(known, name.trim_end_matches(".ron")));
    found.map(|(_, bytes)| *bytes).ok_or_else(|| {
        let names: Vec<_> = table.iter().map(|(name, _)| *name).collect();
        CoreError::new(format!("unknown {what} `{name}`")).hint(landloom_core::text::suggest(name, &names))
    })
}
