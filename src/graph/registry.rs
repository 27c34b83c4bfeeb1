//! The node kinds that a graph can use.

use super::{foreign_kinds, part};
use landloom_core::{Error as CoreError, Kind, Result, text};

/// The built-in kinds under their headings.
pub fn families() -> impl Iterator<Item = (&'static str, Vec<Kind>)> {
    let families = landloom_nodes::FAMILIES.iter().map(|(heading, kinds)| (*heading, kinds.to_vec()));
    families.chain([("Parts", vec![part::SUBGRAPH])])
}

#[derive(Clone, Debug)]
pub struct Registry {
    /// The user's own kinds come first, so that a new built-in never breaks a program.
    kinds: Vec<Kind>,
    custom: usize,
}

impl Default for Registry {
    fn default() -> Self {
        Self { kinds: families().flat_map(|(_, kinds)| kinds).collect(), custom: 0 }
    }
}

impl Registry {
    pub fn add(&mut self, kind: Kind) {
        self.kinds.insert(0, kind);
        self.custom += 1;
    }

    /// Whether a kind, as it is written, is the built-in Subgraph.
    pub fn is_subgraph(&self, name: &str) -> bool {
        text::same_name(name, part::SUBGRAPH.name) && self.find(name).is_ok_and(|(_, custom)| !custom)
    }

    /// The kind of this name, and whether it is the user's own.
    pub fn find(&self, name: &str) -> Result<(Kind, bool)> {
        let exact = self.kinds.iter().position(|kind| kind.name == name);
        let index =
            exact.or_else(|| self.kinds.iter().position(|kind| text::same_name(kind.name, name))).ok_or_else(|| {
                let near = || text::nearest(name, self.kinds.iter().map(|kind| kind.name));
                let hint = foreign_kinds::exact(name)
                    .or_else(|| near().map(|near| format!("did you mean `{near}`?")))
                    .or_else(|| foreign_kinds::nearest(name));
                CoreError::new(format!("unknown kind `{name}`"))
                    .hint(hint.unwrap_or("`landloom nodes` lists them all".into()))
            })?;
        Ok((self.kinds[index], index < self.custom))
    }
}
