//! One graph file, parsed as far as it goes, with the names that it declares and the comments that describe them.

use super::glossary;
use super::tokens::{LINE_ENDS, RonTokenType, TextRange, tokenize};
use super::tree::{self, Brackets, SyntaxItem, SyntaxValue};
use crate::graph::builtin;
use landloom_core::{Kind, text};
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

/// The graph's maps from names to values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GraphSection {
    Params,
    Outputs,
    Nodes,
}

impl GraphSection {
    pub const ALL: [Self; 3] = [Self::Params, Self::Outputs, Self::Nodes];

    pub fn key(self) -> &'static str {
        match self {
            Self::Params => "params",
            Self::Outputs => "outputs",
            Self::Nodes => "nodes",
        }
    }
}

pub struct ParsedFile {
    /// As it was named, or `builtin:NAME`.
    pub path: PathBuf,
    /// The same for every name of one file.
    pub real_path: PathBuf,
    text: Arc<str>,
    pub root: Option<SyntaxValue>,
    pub comments: Vec<TextRange>,
    /// For each section, its place among the graph's fields, and each name's place in it.
    sections: [Option<(usize, HashMap<String, usize>)>; 3],
}

impl ParsedFile {
    pub fn new(path: PathBuf, text: String) -> Self {
        let mut tokens = tokenize(&text);
        let comments = tokens.extract_if(.., |token| matches!(token.ty, RonTokenType::Comment));
        let comments = comments.map(|token| token.range).collect();
        let root = tree::parse(&text, &tokens);
        let source = text.as_str();
        let sections = GraphSection::ALL.map(|section| {
            let fields = &root.as_ref()?.brackets()?.items;
            let place = fields.iter().position(|item| item.key.is_some_and(|key| source[key] == *section.key()))?;
            let items = fields[place].brackets()?.items.iter().enumerate().rev();
            Some((place, items.filter_map(|(index, item)| Some((source[item.key?].into(), index))).collect()))
        });
        let real_path = path.canonicalize().unwrap_or_else(|_| path.clone());
        Self { path, real_path, text: text.into(), root, comments, sections }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn shared_text(&self) -> Arc<str> {
        self.text.clone()
    }

    /// Its name after `builtin:`, if it ships inside the program.
    pub fn builtin_name(&self) -> Option<&str> {
        self.path.to_str()?.strip_prefix(builtin::PREFIX)
    }

    /// What is within `Graph(..)`.
    pub fn fields(&self) -> Option<&Brackets> {
        self.root.as_ref()?.brackets()
    }

    pub fn items(&self, section: GraphSection) -> &[SyntaxItem] {
        let find = || self.fields()?.items[self.sections[section as usize].as_ref()?.0].brackets();
        find().map_or(&[], |brackets| &brackets.items)
    }

    /// The first entry with each name, and its place in [`items`](Self::items).
    pub fn named(&self, section: GraphSection) -> impl Iterator<Item = (usize, &str)> {
        let items = self.items(section).iter().enumerate();
        let named = items.filter_map(|(index, item)| Some((index, &self.text()[item.key?])));
        named.filter(move |(index, name)| !name.is_empty() && self.find(section, name) == Some(*index))
    }

    pub fn find(&self, section: GraphSection, name: &str) -> Option<usize> {
        self.sections[section as usize].as_ref()?.1.get(name).copied()
    }

    /// The kind of an entry of `nodes`, if it names one.
    pub fn kind(&self, node: &SyntaxItem) -> Option<&'static Kind> {
        glossary::kind(&self.text()[node.value.as_ref()?.head()?])
    }

    /// The value of a param that is text.
    pub fn text_param(&self, name: &str) -> Option<&str> {
        let index = self.find(GraphSection::Params, name)?;
        Some(&self.text()[self.items(GraphSection::Params)[index].quoted()?])
    }

    /// An item's value as it is written.
    pub fn written(&self, item: &SyntaxItem) -> &str {
        item.value.as_ref().map_or("", |value| &self.text()[value.range])
    }

    /// Whether it is meant as a graph, however faulty, and is not another program's RON.
    pub fn is_graph(&self) -> bool {
        let text = self.text();
        let Some(fields) = self.fields().filter(|fields| fields.closer == b')') else { return false };
        let name = fields.name.map(|name| &text[name]);
        if name.is_some_and(|name| text::nearest(name, ["Graph"]).is_none() || name.len() > "Graph".len() + 1) {
            return false;
        }
        let nodes = self.items(GraphSection::Nodes);
        if nodes.iter().any(|node| self.kind(node).is_some()) {
            return true;
        }
        let keys = fields.items.iter().filter_map(|item| item.key);
        let (known, unknown): (Vec<_>, Vec<_>) = keys.partition(|&key| glossary::graph_field(&text[key]).is_some());
        let closer = fields.entry(text, "nodes").and_then(SyntaxItem::brackets).map(|nodes| nodes.closer);
        match name {
            Some(name) if text::same_name(name, "Graph") => closer != Some(b']') && unknown.len() <= known.len(),
            _ => closer == Some(b'}') && unknown.is_empty() && nodes.iter().all(|node| node.brackets().is_none()),
        }
    }

    /// The lines of the comments before the graph.
    pub fn opening_comment(&self) -> Vec<&str> {
        let start = self.root.as_ref().map_or(self.text.len(), |root| root.range.start);
        let comments = self.comments.iter().take_while(|comment| comment.end <= start);
        let comments = comments.map(|&comment| &self.text()[comment]).filter(|comment| comment.starts_with('/'));
        comments.flat_map(|comment| without_marks(comment).split('\n')).map(str::trim_end).collect()
    }

    /// The comment at the end of an item's line, or else those on the lines just above it.
    pub fn comment_on(&self, item: &SyntaxItem) -> String {
        let text = self.text();
        let after = self.comments.partition_point(|comment| comment.start < item.range.end);
        if let Some(&comment) = self.comments.get(after)
            && text[item.range.end..comment.start].bytes().all(|byte| b" \t,".contains(&byte))
        {
            return without_marks(&text[comment]).trim().into();
        }
        let mut lines = Vec::new();
        let mut start = item.range.start;
        for &comment in self.comments[..self.comments.partition_point(|comment| comment.end <= start)].iter().rev() {
            let gap = &text[comment.end..start];
            let has_own_line = text[..comment.start].trim_end_matches([' ', '\t']).ends_with(LINE_ENDS);
            if !has_own_line || !gap.trim_start().is_empty() || gap.matches('\n').count() > 1 {
                break;
            }
            lines.push(without_marks(&text[comment]).trim());
            start = comment.start;
        }
        lines.reverse();
        lines.join(" ")
    }

    pub fn is_in_comment(&self, offset: usize) -> bool {
        let before = self.comments[..self.comments.partition_point(|comment| comment.start < offset)].last();
        before.is_some_and(|&comment| offset < comment.end + usize::from(!self.text()[comment].ends_with("*/")))
    }
}

fn without_marks(comment: &str) -> &str {
    let body = match comment.strip_prefix("/*") {
        Some(block) => block.strip_suffix("*/").unwrap_or(block),
        None => comment.trim_start_matches('/'),
    };
    body.strip_prefix(' ').unwrap_or(body)
}
