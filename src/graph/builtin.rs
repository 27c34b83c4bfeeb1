//! The graphs and sample data that ship inside the program.

type Table = &'static [(&'static str, &'static [u8])];

/// What `landloom new --from` copies, by name.
pub const GALLERY: Table = include!(concat!(env!("OUT_DIR"), "/gallery.rs"));

/// What `builtin:` paths name.
pub const PARTS: Table = include!(concat!(env!("OUT_DIR"), "/parts.rs"));

/// The entry of a table with this name, or an error that suggests one.
pub fn find(table: Table, what: &str, name: &str) -> landloom_core::Result<&'static [u8]> {
    let found = table.iter().find(|(known, _)| landloom_core::text::same_name(known, name.trim_end_matches(".ron")));
    found.map(|(_, bytes)| *bytes).ok_or_else(|| {
        let names: Vec<_> = table.iter().map(|(name, _)| *name).collect();
        landloom_core::Error::new(format!("unknown {what} `{name}`")).hint(landloom_core::text::suggest(name, &names))
    })
}
