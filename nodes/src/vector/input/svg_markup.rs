//! Cuts an SVG down to its shapes before usvg sees it.
//!
//! Pictures, text, markers, patterns, clips, filters and style sheets go, so nothing is left that could load a file or
//! multiply but `use` and arcs, whose cost is counted first. usvg drops Inkscape's labels, so they are handed over
//! by id.

use super::shapes::LayerFilter;
use super::svg_arcs;
use super::svg_style::{self, ElementStyle, PROPERTIES, StyleRules};
use landloom_core::{Error, Result};
use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use usvg::roxmltree::{Document, Node, NodeId, ParsingOptions};

const SVG: &str = "http://www.w3.org/2000/svg";
const XLINK: &str = "http://www.w3.org/1999/xlink";
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";
const CONTAINERS: [&str; 8] = ["svg", "g", "a", "switch", "defs", "symbol", "linearGradient", "radialGradient"];
const LEAVES: [&str; 9] = ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon", "use", "stop"];
/// Those that are kept, beside the style.
const ATTRIBUTES: &str = "d points x y width height cx cy r rx ry x1 y1 x2 y2 viewBox preserveAspectRatio refX refY \
    offset gradientUnits requiredFeatures requiredExtensions systemLanguage";
/// Groups and clones within one another.
const DEEPEST: usize = 64;
/// The XML parser compares each of an element's attributes with all the others.
const MOST_ATTRIBUTES: usize = 1000;
/// What usvg holds for an element, for each byte of its attributes, and for a curve of an arc.
const ELEMENT_BYTES: u64 = 1000;
const ATTRIBUTE_BYTES: u64 = 16;
const CURVE_BYTES: u64 = 100;
/// Every rule of a style sheet is tried on every element.
const MOST_STYLE_STEPS: u64 = 100_000_000;

/// The memory that a file of this length may take once its clones are expanded.
pub fn most_memory(length: u64) -> u64 {
    ((8 << 20) + 1000 * length).min(1 << 30)
}

#[derive(Default)]
pub struct PlainSvg {
    pub text: String,
    /// By id.
    pub labels: HashMap<String, String>,
    /// The ids of what `layer` names.
    pub chosen: HashSet<String>,
}

/// Some programs declare a few short entities, for namespaces and styles. Anything more is refused.
fn check_entities(text: &str) -> Result {
    let mut longest = 0;
    for (declaration, number) in text.split("<!ENTITY").skip(1).zip(1..) {
        let value = declaration
            .find(['"', '\''])
            .and_then(|start| declaration[start + 1..].split_once(&declaration[start..=start]));
        let is_external = |head: &str| head.split_whitespace().any(|word| word == "SYSTEM" || word == "PUBLIC");
        match value {
            Some((value, _))
                if number <= 256
                    && !value.contains(['&', '<'])
                    && !declaration.split(['"', '\'']).take(1).any(is_external) =>
            {
                longest = longest.max(value.len());
            }
            _ => longest = usize::MAX,
        }
    }
    if longest > 0 && longest.saturating_mul(text.matches('&').count().max(1)) > 8 * text.len() {
        return Err(Error::new("its XML entities name other files or entities, or expand too far")
            .hint("save it as a plain SVG"));
    }
    Ok(())
}

fn check_attributes(text: &str) -> Result {
    // No tag holds a `<`, and each attribute has one `=` outside quotes.
    let count = |tag: &str| {
        let mut quote = None;
        let bare = tag.bytes().filter(|&byte| {
            let was_quoted = quote.is_some();
            quote =
                if was_quoted { quote.filter(|&open| open != byte) } else { b"\"'".contains(&byte).then_some(byte) };
            !was_quoted
        });
        bare.take_while(|&byte| byte != b'>').filter(|&byte| byte == b'=').count()
    };
    if text
        .split('<')
        .any(|tag| tag.len() > 4 * MOST_ATTRIBUTES && !tag.starts_with('!') && count(tag) > MOST_ATTRIBUTES)
    {
        return Err(
            Error::new(format!("an element has more than {MOST_ATTRIBUTES} attributes")).hint("save it as a plain SVG")
        );
    }
    Ok(())
}

fn is_kept(node: &Node) -> bool {
    let tag = node.tag_name();
    node.is_element()
        && matches!(tag.namespace(), None | Some(SVG))
        && (CONTAINERS.contains(&tag.name()) || LEAVES.contains(&tag.name()))
}

/// The id in this file that an element refers to.
fn reference<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let link =
        node.attributes().find(|link| link.name() == "href" && matches!(link.namespace(), None | Some(XLINK)))?;
    // usvg would end it at a space, and so clone another element than the one that was counted.
    link.value().trim().strip_prefix('#').filter(|id| !id.contains(char::is_whitespace))
}

fn too_many_shapes() -> Error {
    Error::new("it has too many shapes, counting clones").hint("simplify it, or mark places with small circles")
}

/// What is known of a file's elements.
struct SvgElements<'a, 'input> {
    by_id: HashMap<&'a str, Node<'a, 'input>>,
    styles: HashMap<NodeId, ElementStyle<'a>>,
}

impl SvgElements<'_, '_> {
    fn style(&self, node: Node) -> impl Iterator<Item = (&str, &str)> {
        PROPERTIES.into_iter().zip(self.styles[&node.id()]).filter_map(|(name, value)| Some((name, value?)))
    }

    /// Counts what an element takes with its clones expanded, stopping as soon as that is too much.
    fn spend(&self, bytes_left: &mut u64, node: Node, depth: usize, magnification: f64) -> Result {
        if depth > DEEPEST {
            return Err(Error::new(format!(
                "its groups or clones are more than {DEEPEST} deep, or contain themselves"
            ))
            .hint("ungroup them, or unlink the clones"));
        }
        let font_size = self.style(node).find(|(name, _)| *name == "font-size").map(|(_, size)| size);
        let magnification = magnification * svg_arcs::magnification(node, font_size);
        let values =
            node.attributes().map(|attribute| attribute.value()).chain(self.style(node).map(|(_, value)| value));
        let attributes: usize = values.map(|value| 1 + value.len()).sum();
        let cost = ELEMENT_BYTES
            + ATTRIBUTE_BYTES * (attributes + node.children().count()) as u64
            + CURVE_BYTES * svg_arcs::curves(node, magnification)?;
        *bytes_left = bytes_left.checked_sub(cost).ok_or_else(too_many_shapes)?;
        let original = reference(node).and_then(|id| self.by_id.get(id).copied());
        let mut inner = node.children().filter(is_kept).chain(original);
        inner.try_for_each(|child| self.spend(bytes_left, child, depth + 1, magnification))
    }
}

fn push_escaped(out: &mut String, text: &str) {
    for letter in text.chars() {
        match letter {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            _ => out.push(letter),
        }
    }
}

/// The elements that `layer` names: by label, or failing that by id.
fn choose(elements: &[Node], layer: Option<&str>) -> Result<HashSet<NodeId>> {
    let mut filter = LayerFilter::new(layer);
    let mut chosen = HashSet::new();
    if layer.is_some() {
        // Groups come first, so that layers are what an error suggests.
        let (groups, others): (Vec<&Node>, Vec<&Node>) =
            elements.iter().partition(|node| node.tag_name().name() == "g");
        let nodes = || groups.iter().chain(&others);
        chosen.extend(nodes().filter(|node| filter.accepts(node.attribute((INKSCAPE, "label")))).map(|node| node.id()));
        if chosen.is_empty() {
            let is_labelled = groups.iter().any(|node| node.has_attribute((INKSCAPE, "label")));
            let ids = nodes().filter(|node| !is_labelled || node.attribute("id") == layer);
            chosen.extend(ids.filter(|node| filter.accepts(node.attribute("id"))).map(|node| node.id()));
        }
    }
    filter.finish().map(|()| chosen)
}

impl PlainSvg {
    pub fn new(text: &str, layer: Option<&str>) -> Result<Self> {
        check_entities(text)?;
        check_attributes(text)?;
        let options = ParsingOptions { allow_dtd: true, nodes_limit: 4_000_000, ..ParsingOptions::default() };
        let document = Document::parse_with_options(text.trim_start(), options)
            .map_err(|error| Error::new(format!("it is not valid XML: {error}")).hint("save it again as an SVG"))?;
        let root = document.root_element();
        let has_length = |name| root.attribute(name).is_some_and(|length| !length.contains('%'));
        if root.tag_name().name() != "svg" || !is_kept(&root) {
            return Err(Error::new("it is not an SVG drawing").hint("save it as an SVG"));
        } else if !(root.has_attribute("viewBox") || has_length("width") && has_length("height")) {
            return Err(Error::new("it has no page to stretch over the map").hint("give it a `viewBox`"));
        }
        let elements: Vec<Node> = root.descendants().filter(is_kept).collect();
        let by_id = elements.iter().rev().filter_map(|node| Some((node.attribute("id")?, *node))).collect();
        let mut bytes_left = most_memory(text.len() as u64);
        if elements.len() as u64 > bytes_left / ELEMENT_BYTES {
            return Err(too_many_shapes());
        }
        let sheets = root.descendants().filter(|node| node.tag_name().name() == "style");
        let sheets: Vec<_> = sheets.filter_map(|node| svg_style::sheet_text(&node)).collect();
        let rules = StyleRules::new(&sheets, MOST_STYLE_STEPS.min(bytes_left / 2))?;
        let styles = elements.iter().map(|&node| Ok((node.id(), rules.style_of(node)?))).collect::<Result<_>>()?;
        let known = SvgElements { by_id, styles };
        known.spend(&mut bytes_left, root, 0, 1.0)?;
        let chosen = choose(&elements, layer)?;
        let shown =
            chosen.iter().filter_map(|&id| document.get_node(id)).flat_map(|node| node.ancestors().take(DEEPEST + 1));
        let shown = shown.map(|node| node.id()).collect();
        let mut plain = Self::default();
        plain.copy(root, &known, &chosen, &shown);
        Ok(plain)
    }

    fn attribute(&mut self, name: &str, value: &str) {
        let _ = write!(self.text, " {name}=\"");
        push_escaped(&mut self.text, value);
        self.text.push('"');
    }

    fn copy(&mut self, node: Node, known: &SvgElements, chosen: &HashSet<NodeId>, shown: &HashSet<NodeId>) {
        let tag = node.tag_name().name();
        let _ = write!(self.text, "<{tag}");
        let own_id = node.attribute("id").filter(|id| !id.is_empty() && known.by_id.get(id) == Some(&node));
        let id = own_id.map_or_else(|| format!("element {}", node.id().get()), String::from);
        self.attribute("id", &id);
        if let Some(label) = node.attribute((INKSCAPE, "label")).or(own_id) {
            self.labels.insert(id.clone(), label.into());
        }
        if chosen.contains(&node.id()) {
            self.chosen.insert(id);
        }
        for attribute in node.attributes().filter(|attribute| attribute.namespace().is_none()) {
            if ATTRIBUTES.split(' ').any(|name| name == attribute.name()) {
                self.attribute(attribute.name(), attribute.value());
            }
        }
        if let Some(original) = reference(node).filter(|id| known.by_id.contains_key(id)) {
            self.attribute("href", &format!("#{original}"));
        }
        let is_shown = shown.contains(&node.id());
        for (name, value) in
            known.style(node).filter(|(name, _)| !(is_shown && ["display", "visibility"].contains(name)))
        {
            self.attribute(name, value);
        }
        self.text.push('>');
        node.children().filter(is_kept).for_each(|child| self.copy(child, known, chosen, shown));
        let _ = write!(self.text, "</{tag}>");
    }
}
