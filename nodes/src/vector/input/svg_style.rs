//! The style of each element of an SVG, from its attributes, the style sheets and its `style`.
//!
//! usvg would match selectors with no bound on the work, and copy every value to every shape. It is given the result.

use landloom_core::{Error, Result};
use simplecss::{AttributeOperator, Declaration, DeclarationTokenizer, PseudoClass, Rule, StyleSheet};
use std::cell::{Cell, RefCell};
use std::collections::{BTreeSet, HashMap};
use usvg::roxmltree::Node;

/// All that bears on where a shape is, how wide its line is, and whether it shows.
pub const PROPERTIES: [&str; 10] = [
    "display",
    "visibility",
    "fill",
    "fill-rule",
    "stroke",
    "stroke-width",
    "font-size",
    "transform",
    "transform-origin",
    "transform-box",
];
/// A value that is inherited is read again for each shape. None that is valid is this long.
const LONGEST_INHERITED: usize = 512;
/// The most steps up and back that one selector may take, since matching recurses.
const MOST_HOPS: usize = 256;

/// A value or none for each of `PROPERTIES`.
pub type ElementStyle<'a> = [Option<&'a str>; PROPERTIES.len()];

pub struct StyleRules<'a> {
    /// From the least specific to the most.
    rules: Vec<Rule<'a>>,
    /// The places of the rules that need some class or id, and of the rest. Editors write a class for each style.
    by_name: HashMap<String, Vec<usize>>,
    general: Vec<usize>,
    steps_left: Cell<u64>,
}

/// The text of a `style` element without its comments, or nothing if it is not CSS.
pub fn sheet_text(style: &Node) -> Option<String> {
    let whole: String = style.children().filter(Node::is_text).filter_map(|part| part.text()).collect();
    let mut text = String::new();
    let mut rest = whole.as_str();
    while let Some((before, comment)) = rest.split_once("/*") {
        text += before;
        rest = comment.split_once("*/").map_or("", |(_, after)| after);
    }
    style.attribute("type").is_none_or(|ty| ty.is_empty() || ty.eq_ignore_ascii_case("text/css")).then(|| text + rest)
}

/// Each rule of a sheet, or each block of rules after an `@`.
fn statements(sheet: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0usize;
    sheet.split_inclusive(move |letter| {
        depth = (depth + usize::from(letter == '{')).saturating_sub(usize::from(letter == '}'));
        letter == '}' && depth == 0
    })
}

fn too_costly() -> Error {
    Error::new("its style sheet is too long for so many shapes").hint("save it with styles as attributes")
}

impl<'a> StyleRules<'a> {
    /// A step is about a byte that is held or compared.
    pub fn new(sheets: &'a [String], steps: u64) -> Result<Self> {
        let mut rules =
            Self { rules: Vec::new(), by_name: HashMap::new(), general: Vec::new(), steps_left: Cell::new(steps) };
        for statement in sheets.iter().flat_map(|sheet| statements(sheet)) {
            // Each selector gets a copy of the declarations, and each mistake a search for its line.
            let count = |marks: &[char]| statement.matches(marks).count() + 1;
            let copies = count(&[',']).saturating_mul(count(&[':']) * size_of::<Declaration>());
            if !rules.spend(copies.saturating_add(count(&[',', '{', '@']).saturating_mul(statement.len() / 64))) {
                return Err(too_costly());
            }
            for mut rule in StyleSheet::parse(statement).rules {
                rule.declarations.retain(|declaration| PROPERTIES.contains(&declaration.name));
                rules.rules.extend((!rule.declarations.is_empty()).then_some(rule));
            }
        }
        rules.rules.sort_by_cached_key(|rule| rule.selector.specificity());
        for (place, rule) in rules.rules.iter().enumerate() {
            match RequiredName::of(rule) {
                Some(name) => rules.by_name.entry(name).or_default().push(place),
                None => rules.general.push(place),
            }
        }
        Ok(rules)
    }

    /// Whether any are left.
    fn spend(&self, steps: usize) -> bool {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps as u64));
        self.steps_left.get() > 0
    }

    /// The last declaration of a property holds, unless an earlier one is important.
    pub fn style_of(&self, node: Node<'a, '_>) -> Result<ElementStyle<'a>> {
        let element = MatchedElement { node, hops: 0, rules: self };
        let names = node.attribute("class").unwrap_or_default().split(' ').chain(node.attribute("id"));
        let names: BTreeSet<_> = names.filter(|&name| self.by_name.contains_key(name)).collect();
        let lists = names.into_iter().map(|name| &self.by_name[name]).chain([&self.general]);
        let mut places: Vec<_> = lists.flatten().take_while(|_| self.spend(1)).collect();
        places.sort();
        let candidates = places.into_iter().map(|&place| &self.rules[place]);
        let matching = candidates.filter(|rule| rule.selector.matches(&element));
        let own =
            DeclarationTokenizer::from(node.attribute("style").unwrap_or_default().trim_start_matches([';', ' ']));
        let attributes = node.attributes().filter(|attribute| attribute.namespace().is_none());
        let attributes = attributes.map(|attribute| Declaration {
            name: attribute.name(),
            value: attribute.value(),
            important: false,
        });
        let mut winners = [None::<Declaration>; PROPERTIES.len()];
        let from_sheets = matching.flat_map(|rule| &rule.declarations).take_while(|rule| self.spend(rule.value.len()));
        for declaration in attributes.chain(from_sheets.copied()).chain(own) {
            let is_usable = declaration.name == "transform" || declaration.value.len() <= LONGEST_INHERITED;
            if let Some(index) = PROPERTIES.iter().position(|name| *name == declaration.name && is_usable)
                && !winners[index].is_some_and(|winner| winner.important)
            {
                winners[index] = Some(declaration);
            }
        }
        if self.spend(0) { Ok(winners.map(|winner| Some(winner?.value))) } else { Err(too_costly()) }
    }
}

/// An element that has whatever it is asked for, and notes a class or id if that is one.
struct RequiredName(RefCell<Option<String>>);

impl RequiredName {
    /// It has no neighbours, so all that a selector asks of it is required of every element that matches.
    fn of(rule: &Rule) -> Option<String> {
        let probe = Self(RefCell::default());
        rule.selector.matches(&probe);
        probe.0.into_inner()
    }
}

impl simplecss::Element for RequiredName {
    fn parent_element(&self) -> Option<Self> {
        None
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        None
    }

    fn has_local_name(&self, _: &str) -> bool {
        true
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        if let ("class", AttributeOperator::Contains(value)) | ("id", AttributeOperator::Matches(value)) =
            (name, operator)
        {
            self.0.replace(Some(value.into()));
        }
        true
    }

    fn pseudo_class_matches(&self, _: PseudoClass) -> bool {
        true
    }
}

/// Once the steps are spent, nothing matches it and it has no neighbours.
#[derive(Clone, Copy)]
struct MatchedElement<'a, 'input> {
    node: Node<'a, 'input>,
    hops: usize,
    rules: &'a StyleRules<'a>,
}

impl<'a, 'input> MatchedElement<'a, 'input> {
    fn hop(&self, mut others: impl Iterator<Item = Node<'a, 'input>>) -> Option<Self> {
        let steps = if self.hops < MOST_HOPS { 1 } else { usize::MAX };
        let node = others.by_ref().take_while(|_| self.rules.spend(steps)).find(Node::is_element)?;
        Some(Self { node, hops: self.hops + 1, ..*self })
    }
}

impl simplecss::Element for MatchedElement<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.hop(self.node.ancestors().skip(1))
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.hop(self.node.prev_siblings().skip(1))
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.node.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator) -> bool {
        let value = self.node.attribute(name);
        self.rules.spend(1 + (self.node.attributes().len() + value.map_or(0, str::len)) / 2)
            && value.is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass) -> bool {
        class == PseudoClass::FirstChild && self.rules.spend(1) && self.prev_sibling_element().is_none()
    }
}
