//! The source keeps its shape: imports run one way, and a type name has one meaning.

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;
use proc_macro2::{TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use syn::visit::{self, Visit};
use syn::{Attribute, ImplItem, Item, UseTree, Visibility};

const CRATES: [&str; 3] = ["core/src", "nodes/src", "src"];

/// The segments of a path, as written or from the crate's root.
type Segments = Vec<String>;

/// One module, without its `#[cfg(test)]` items.
#[derive(Default)]
struct Module {
    file: PathBuf,
    /// The names of its items, modules apart.
    items: BTreeSet<String>,
    types: BTreeSet<String>,
    /// Each imported name with its path. A glob is named `*`.
    imports: Vec<(String, Segments)>,
    /// The paths in its code and its private imports. A re-export alone is not a dependency.
    mentions: BTreeSet<Segments>,
    /// Each with its items, if they are written inline.
    children: Vec<(String, Option<Vec<Item>>)>,
}

fn is_test(attributes: &[Attribute]) -> bool {
    let conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    let mut conditions =
        conditions.filter_map(|attribute| Some(attribute.meta.require_list().ok()?.tokens.to_string()));
    conditions.any(|condition| condition == "test" || condition.starts_with("all (test"))
}

impl Module {
    fn import(&mut self, tree: &UseTree, mut path: Segments, is_private: bool) {
        let (last, name) = match tree {
            UseTree::Path(inner) => {
                path.push(inner.ident.to_string());
                return self.import(&inner.tree, path, is_private);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.import(tree, path.clone(), is_private));
            }
            UseTree::Glob(_) => return self.imports.push(("*".into(), path)),
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(rename.rename.to_string())),
        };
        path.extend((last != "self").then(|| last.to_string()));
        self.mentions.extend(is_private.then(|| path.clone()));
        self.imports.push((name.unwrap_or_else(|| path[path.len() - 1].clone()), path));
    }

    /// A macro's arguments have no syntax tree, so paths and type definitions are picked from the tokens.
    fn scan(&mut self, tokens: TokenStream) {
        let mut path = Segments::new();
        let mut colons = 0;
        for token in tokens {
            match token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => colons += 1,
                TokenTree::Ident(name) => {
                    let name = name.to_string();
                    if matches!(&path[..], [keyword] if ["struct", "enum", "trait"].contains(&keyword.as_str())) {
                        self.items.insert(name.clone());
                        self.types.insert(name.clone());
                    }
                    if std::mem::take(&mut colons) != 2 {
                        self.mentions.insert(std::mem::take(&mut path));
                    }
                    path.push(name);
                }
                other => {
                    self.mentions.insert(std::mem::take(&mut path));
                    if let TokenTree::Group(group) = other {
                        self.scan(group.stream());
                    }
                }
            }
        }
        self.mentions.insert(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        let (attributes, name, is_type) = match item {
            Item::Struct(item) => (&item.attrs, Some(&item.ident), true),
            Item::Enum(item) => (&item.attrs, Some(&item.ident), true),
            Item::Trait(item) => (&item.attrs, Some(&item.ident), true),
            Item::Type(item) => (&item.attrs, Some(&item.ident), true),
            Item::Fn(item) => (&item.attrs, Some(&item.sig.ident), false),
            Item::Const(item) => (&item.attrs, Some(&item.ident), false),
            Item::Static(item) => (&item.attrs, Some(&item.ident), false),
            Item::Macro(item) => (&item.attrs, item.ident.as_ref(), false),
            Item::Impl(item) => (&item.attrs, None, false),
            Item::Mod(item) => (&item.attrs, None, false),
            Item::Use(item) => (&item.attrs, None, false),
            _ => return,
        };
        if is_test(attributes) {
            return;
        }
        self.items.extend(name.map(ToString::to_string));
        self.types.extend(name.filter(|_| is_type).map(ToString::to_string));
        match item {
            Item::Mod(item) => {
                self.children.push((item.ident.to_string(), item.content.clone().map(|(_, items)| items)))
            }
            Item::Use(item) => self.import(&item.tree, Vec::new(), matches!(item.vis, Visibility::Inherited)),
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if !matches!(item, ImplItem::Fn(function) if is_test(&function.attrs)) {
            visit::visit_impl_item(self, item);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentions.insert(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.scan(call.tokens.clone());
    }
}

/// What a path names.
enum Named {
    Module(Segments),
    /// With the file that defines it.
    Item(PathBuf),
}

struct Crate(BTreeMap<Segments, Module>);

impl Crate {
    fn read(folder: impl AsRef<Path>) -> Self {
        let mut modules = Self(BTreeMap::new());
        modules.add(Vec::new(), folder.as_ref(), folder.as_ref().join("lib.rs"), None);
        modules
    }

    fn add(&mut self, path: Segments, folder: &Path, file: PathBuf, inline: Option<Vec<Item>>) {
        let items = inline.unwrap_or_else(|| syn::parse_file(&std::fs::read_to_string(&file).unwrap()).unwrap().items);
        let mut module = Module { file, ..Module::default() };
        items.iter().for_each(|item| module.visit_item(item));
        for (name, inline) in std::mem::take(&mut module.children) {
            let folder = folder.join(&name);
            let own_file = Some(folder.with_extension("rs")).filter(|file| file.exists());
            let file = if inline.is_some() { module.file.clone() } else { own_file.unwrap_or(folder.join("mod.rs")) };
            self.add([&path[..], &[name]].concat(), &folder, file, inline);
        }
        self.0.insert(path, module);
    }

    /// Follows imports and re-exports. What is local or from another crate gives nothing.
    fn resolve(&self, from: &[String], path: &[String], depth: usize) -> Option<Named> {
        let Some((first, rest)) = path.split_first() else { return Some(Named::Module(from.into())) };
        // Globs, and imports such as `use png::png`, can lead in a circle.
        let depth = depth.checked_sub(1)?;
        let module = &self.0[from];
        let child = [from, &path[..1]].concat();
        match first.as_str() {
            "crate" => self.resolve(&[], rest, depth),
            "super" => self.resolve(from.split_last()?.1, rest, depth),
            "self" => self.resolve(from, rest, depth),
            _ if self.0.contains_key(&child) && !rest.is_empty() => self.resolve(&child, rest, depth),
            _ if module.items.contains(first) => Some(Named::Item(module.file.clone())),
            _ => {
                let named = module.imports.iter().filter(|(name, _)| name == first);
                let mut named = named.filter_map(|(_, import)| self.resolve(from, &[import, rest].concat(), depth));
                let globs = module.imports.iter().filter(|(name, _)| name == "*");
                let mut globs = globs.filter_map(|(_, glob)| match self.resolve(from, glob, depth / 2)? {
                    Named::Module(source) => self.resolve(&source, path, depth / 2),
                    Named::Item(_) => None,
                });
                let child = self.0.contains_key(&child).then_some(Named::Module(child));
                named.next().or(child).or_else(|| globs.next())
            }
        }
    }

    /// Each cycle between the files and folders of one folder, with an item behind each of its edges.
    /// A cycle between any files is one of these, in the deepest folder that holds them all.
    fn cycles(&self) -> Vec<String> {
        let mut edges = BTreeMap::new();
        for (path, module) in &self.0 {
            for mention in &module.mentions {
                let Some(Named::Item(file)) = self.resolve(path, mention, 32) else { continue };
                let Some(shared) = module.file.iter().zip(&file).position(|(a, b)| a != b) else { continue };
                let ends = [&module.file, &file].map(|file| file.iter().take(shared + 1).collect::<PathBuf>());
                let reason = format!("{} uses {} from {}", module.file.display(), mention.join("::"), file.display());
                edges.entry(ends).or_insert(reason);
            }
        }
        let nodes = Vec::from_iter(BTreeSet::from_iter(edges.keys().flatten()));
        let index = |end| nodes.binary_search(&end).unwrap() as u32;
        let graph = DiGraph::<(), ()>::from_edges(edges.keys().map(|[from, to]| (index(from), index(to))));
        let describe = |members: Vec<&PathBuf>| {
            let inside = edges.iter().filter(|(ends, _)| ends.iter().all(|end| members.contains(&end)));
            inside.fold(format!("a cycle between {members:?}:"), |text, (_, reason)| format!("{text}\n    {reason}"))
        };
        let components = tarjan_scc(&graph).into_iter().filter(|members| members.len() > 1);
        components.map(|members| describe(members.iter().map(|member| nodes[member.index()]).collect())).collect()
    }
}

/// Each type name that more than one file defines, with those files.
fn repeated_names(crates: &[Crate]) -> BTreeMap<&str, BTreeSet<&Path>> {
    let mut files = BTreeMap::<_, BTreeSet<_>>::new();
    for module in crates.iter().flat_map(|modules| modules.0.values()) {
        for name in &module.types {
            files.entry(name.as_str()).or_default().insert(module.file.as_path());
        }
    }
    files.retain(|_, files| files.len() > 1);
    files
}

#[test]
fn imports_run_one_way() {
    let cycles: Vec<_> = CRATES.iter().flat_map(|folder| Crate::read(folder).cycles()).collect();
    assert!(cycles.is_empty(), "\n{}", cycles.join("\n"));
}

#[test]
fn a_type_name_has_one_meaning() {
    let crates = CRATES.map(Crate::read);
    let mut repeated = repeated_names(&crates);
    // `landloom::Error` and `landloom::kernel::Error` are both public.
    repeated.retain(|name, files| !(*name == "Error" && files.len() == 2));
    let lines: Vec<_> = repeated.iter().map(|(name, files)| format!("`{name}` is defined in {files:?}")).collect();
    assert!(lines.is_empty(), "\n{}", lines.join("\n"));
}

/// A crate whose `a.rs` and `b/c.rs` use each other only if `c` says so.
fn sample(c: &str) -> Crate {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("b")).unwrap();
    for (file, text) in [
        ("lib.rs", "mod a; mod b; pub use a::A;"),
        ("a.rs", "use crate::b::C; pub struct A(C);"),
        ("b/mod.rs", "mod c; mod d; pub use c::C;"),
        ("b/c.rs", &format!("pub struct C; {c}")),
        ("b/d.rs", if c.is_empty() { "" } else { "use super::C;" }),
    ] {
        std::fs::write(folder.path().join(file), text).unwrap();
    }
    Crate::read(folder.path())
}

#[test]
fn cycles_are_found_however_they_are_written() {
    for (c, cycles) in [
        ("", 0),
        ("#[cfg(test)] mod tests { use crate::A; }", 0),
        ("use crate::A;", 1),
        ("use crate::*; fn f(_: A) {}", 1),
        ("use crate::a; fn f(_: a::A) {}", 1),
        ("fn f(_: super::super::a::A) {}", 1),
        ("fn f() { dbg!(crate::A::new()); }", 1),
    ] {
        assert_eq!(sample(c).cycles().len(), cycles, "{c}");
    }
}

#[test]
fn repeated_names_are_found_however_they_are_defined() {
    for (c, repeated) in [
        ("#[cfg(test)] struct A;", 0),
        ("impl Iterator for C { type A = (); }", 0),
        ("type A = ();", 1),
        ("fn f() { enum A {} }", 1),
        ("node! { pub struct A: Kernel {} }", 1),
    ] {
        assert_eq!(repeated_names(&[sample(c)]).len(), repeated, "{c}");
    }
}
