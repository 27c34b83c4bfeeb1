//! A graph as text that a test can edit.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Clone)]
pub struct Node {
    pub name: String,
    pub kind: String,
    /// Values in RON.
    pub fields: BTreeMap<String, String>,
}

#[derive(Clone, Default)]
pub struct Sketch {
    pub settings: BTreeMap<&'static str, String>,
    pub nodes: Vec<Node>,
}

/// Splits `name: value, name: value` at the commas outside brackets and quotes.
fn pairs(text: &str) -> impl Iterator<Item = (String, String)> {
    let (mut depth, mut quoted) = (0, false);
    let items = text.split(move |c| {
        quoted ^= c == '"';
        depth += if quoted { 0 } else { i32::from("([{".contains(c)) - i32::from(")]}".contains(c)) };
        c == ',' && depth == 0 && !quoted
    });
    items
        .filter_map(|item| item.split_once(':'))
        .map(|(name, value)| (name.trim().trim_matches('"').into(), value.trim().into()))
}

impl Sketch {
    /// Adds entries of `nodes`.
    pub fn with(mut self, entries: &str) -> Self {
        let lines: Vec<_> = entries.lines().map(|line| line.split("//").next().unwrap_or(line)).collect();
        for (name, value) in pairs(&lines.join(" ")) {
            let (kind, fields) = match value.strip_suffix(')').and_then(|call| call.split_once('(')) {
                Some((kind, fields)) => (kind.into(), pairs(fields).collect()),
                None => ("Formula".into(), [("value".into(), value.clone())].into()),
            };
            self.nodes.push(Node { name, kind, fields });
        }
        self
    }

    pub fn setting(mut self, name: &'static str, value: impl ToString) -> Self {
        self.settings.insert(name, value.to_string());
        self
    }

    pub fn set(mut self, node: &str, field: &str, value: &str) -> Self {
        let node = self.nodes.iter_mut().find(|known| known.name == node).expect("a node of the sketch");
        node.fields.insert(field.into(), value.into());
        self
    }

    /// The same graph with other names, in the opposite order.
    pub fn disguised(&self) -> Self {
        let alias = |name: &str| {
            let place = self.nodes.iter().position(|node| node.name == name);
            place.map_or(name.into(), |place| format!("é{}", self.nodes.len() - place))
        };
        let in_formula = |formula: &str| {
            let words = formula.split_inclusive(|c: char| !(c.is_alphanumeric() || c == '_' || c == '.'));
            let renamed = words.map(|word| {
                let (name, rest) =
                    word.split_at(word.find(|c: char| !(c.is_alphanumeric() || c == '_')).unwrap_or(word.len()));
                alias(name) + rest
            });
            renamed.collect::<String>()
        };
        let mut nodes = self.nodes.clone();
        for node in &mut nodes {
            node.name = alias(&node.name);
            for (_, value) in node.fields.iter_mut().filter(|(field, _)| *field != "path") {
                let pieces: Vec<_> = value.split('"').collect();
                let is_formula = |index: usize| index % 2 == 1 && !pieces[index + 1].starts_with(':');
                let renamed = pieces
                    .iter()
                    .enumerate()
                    .map(|(index, piece)| if is_formula(index) { in_formula(piece) } else { piece.to_string() });
                *value = renamed.collect::<Vec<_>>().join("\"");
            }
        }
        nodes.reverse();
        Self { nodes, settings: self.settings.clone() }
    }

    pub fn load(&self) -> Result<landloom::Graph, landloom::Error> {
        landloom::Graph::parse(&self.to_string())
    }
}

impl fmt::Display for Sketch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let settings: String = self.settings.iter().map(|(name, value)| format!("{name}: {value}, ")).collect();
        writeln!(f, "Graph({settings}nodes: {{")?;
        for Node { name, kind, fields } in &self.nodes {
            let fields: Vec<_> = fields.iter().map(|(name, value)| format!("{name}: {value}")).collect();
            writeln!(f, "    \"{name}\": {kind}({}),", fields.join(", "))?;
        }
        f.write_str("})")
    }
}
