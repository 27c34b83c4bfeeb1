//! Paths in which `*` stands for any part of a name, and the files that they match.

use super::limits;
use landloom_core::InputFile;
use landloom_core::declare::TileFile;
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

/// A file that a pattern matches.
#[derive(Debug)]
pub struct PatternMatch {
    pub path: PathBuf,
    /// The files beside it that may say where it lies.
    pub companions: Vec<PathBuf>,
    /// The `.json` beside a raw file.
    pub sidecar: Option<PathBuf>,
}

#[derive(Default)]
pub struct PatternMatches {
    /// In the order of their paths. It stops one past [`limits::MOSAIC_FILES`].
    pub files: Vec<PatternMatch>,
    /// Those that were looked in.
    pub folders: Vec<PathBuf>,
}

/// A file that really has `*` in its name is taken as it is.
pub fn is_pattern(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().contains(&b'*') && !path.exists()
}

/// Case does not matter, so that a graph finds the same files on every system. Hidden names match only a dot.
fn name_matches(pattern: &str, name: &str) -> bool {
    let (pattern, name) = (pattern.to_lowercase(), name.to_lowercase());
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == name };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let between = name.strip_prefix(start).and_then(|name| name.strip_suffix(end));
    let left = between.and_then(|name| middle.split('*').try_fold(name, |name, part| Some(name.split_once(part)?.1)));
    left.is_some() && (!name.starts_with('.') || start.starts_with('.'))
}

/// Whether a file at `path` would match, existing or not.
pub fn matches(pattern: &Path, path: &Path) -> bool {
    let fits = |(pattern, part): (Component, Component)| {
        let [pattern, part] = [pattern, part].map(|part| part.as_os_str().to_string_lossy());
        pattern == part || (pattern.contains('*') && name_matches(&pattern, &part))
    };
    pattern.components().count() == path.components().count() && pattern.components().zip(path.components()).all(fits)
}

/// A folder's entries, in order.
fn names_in(folder: &Path) -> Vec<String> {
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    names
}

/// A path with no `*` matches itself.
pub fn find(pattern: &Path) -> PatternMatches {
    let mut found = PatternMatches::default();
    let mut paths = vec![PathBuf::new()];
    for part in pattern.components() {
        let name = part.as_os_str().to_string_lossy();
        let step = |folder: PathBuf| {
            let literal = folder.join(part);
            if !name.contains('*') || literal.exists() {
                return vec![literal];
            }
            let names = names_in(&folder).into_iter().filter(|other| name_matches(&name, other));
            let paths = names.map(|name| folder.join(name)).collect();
            found.folders.extend(Path::new(".").join(&folder).is_dir().then_some(folder));
            paths
        };
        paths = paths.into_iter().flat_map(step).take(8 * limits::MOSAIC_FILES).collect();
    }

    // For each folder, its entries by their names in lowercase.
    let mut listings: HashMap<PathBuf, HashMap<String, String>> = HashMap::new();
    for path in paths {
        let folder = path.parent().unwrap_or(Path::new(""));
        let listing = listings.entry(folder.into()).or_insert_with(|| {
            found.folders.extend(Path::new(".").join(folder).is_dir().then(|| folder.to_path_buf()));
            names_in(folder).into_iter().map(|name| (name.to_lowercase(), name)).collect()
        });
        if !path.is_file() || found.files.len() > limits::MOSAIC_FILES {
            continue;
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let beside = |name: &String| listing.get(name).map(|name| folder.join(name)).filter(|path| path.is_file());
        let companions =
            TileFile::companion_names(&name).iter().filter(|other| **other != name).filter_map(beside).collect();
        let raw_stem = name.rsplit_once('.').filter(|(_, extension)| InputFile::RAW.contains(extension));
        let sidecar = raw_stem.and_then(|(stem, _)| beside(&format!("{stem}.json")));
        found.files.push(PatternMatch { path, companions, sidecar });
    }
    found
}

#[cfg(test)]
mod tests {
    use super::name_matches;

    #[test]
    fn a_star_stands_for_any_part_of_a_name() {
        for (pattern, name) in [("*.tif", "a.TIF"), ("N*E*.hgt", "N46E007.hgt"), ("*", "a"), ("a*a", "aa"), ("**", "b")]
        {
            assert!(name_matches(pattern, name), "{pattern} {name}");
        }
        for (pattern, name) in [("*.tif", "a.tif.aux.xml"), ("*.tif", "._a.tif"), ("a*a", "a"), ("*E*N*", "N46E007")] {
            assert!(!name_matches(pattern, name), "{pattern} {name}");
        }
    }
}
