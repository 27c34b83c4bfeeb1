//! Where files would really land: within the output folder, and on nothing that is read or written besides.

use super::jobs::JobList;
use super::manifest;
use super::options::Render;
use crate::graph::{Error, Graph, StepId, pattern};
use landloom_core::Error as CoreError;
use std::collections::{HashMap, HashSet};
use std::path::{Component, Path, PathBuf};

/// Why a file cannot be written where it would be.
pub struct PathClash {
    pub error: Error,
    /// The earlier render of the batch that writes there too.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the program runs batches"))]
    pub other_render: Option<usize>,
}

/// The files of one render, or of a whole batch.
#[derive(Default)]
pub struct PathClaims {
    inputs: HashSet<PathBuf>,
    /// Those of mosaics.
    patterns: HashSet<PathBuf>,
    /// Each with the number of the render and the step that write it.
    outputs: HashMap<PathBuf, (usize, StepId)>,
    /// The folders that outputs are in, at any depth.
    folders: HashSet<PathBuf>,
    real_folders: HashMap<PathBuf, PathBuf>,
}

/// A folder's path with links followed as far as it exists.
pub fn real_folder(folder: &Path) -> PathBuf {
    let folder = std::path::absolute(Path::new(".").join(folder)).unwrap_or_else(|_| folder.into());
    let mut real = PathBuf::new();
    for part in folder.components() {
        match part {
            Component::ParentDir => drop(real.pop()),
            part => real.push(part),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    real
}

/// As the file system compares names.
fn comparable(path: PathBuf) -> PathBuf {
    if cfg!(any(windows, target_os = "macos")) { path.to_string_lossy().to_lowercase().into() } else { path }
}

impl PathClaims {
    /// The entry that writing `path` replaces. A link there is replaced, not followed.
    fn entry(&mut self, path: &Path) -> PathBuf {
        let folder = path.parent().unwrap_or(Path::new(""));
        self.real_folders
            .entry(folder.into())
            .or_insert_with(|| real_folder(folder))
            .join(path.file_name().unwrap_or_default())
    }

    pub fn add_inputs(&mut self, graph: &Graph) {
        for path in graph.text().paths() {
            let entry = self.entry(&path);
            self.patterns.extend(pattern::is_pattern(&path).then(|| comparable(entry.clone())));
            self.inputs.extend([entry].into_iter().chain(path.canonicalize()).map(comparable));
        }
    }

    /// Whether a render reads or writes this file.
    pub fn is_taken(&mut self, path: &Path) -> bool {
        let entry = comparable(self.entry(path));
        self.inputs.contains(&entry) || self.outputs.contains_key(&entry)
    }

    /// `number` is the render's within its batch.
    pub fn add_outputs(
        &mut self,
        graph: &Graph,
        render: &Render,
        job_list: &JobList,
        number: usize,
    ) -> Result<(), PathClash> {
        let scene = graph.first();
        let out = real_folder(&render.folder);
        let manifests = job_list
            .jobs()
            .filter(|job| job.tile.is_some_and(|(at, _)| at == [0, 0]))
            .map(|job| (job.step, manifest::path(job)));
        let files = job_list.jobs().flat_map(|job| job.paths.iter().map(|path| (job.step, path.clone())));
        for (step, path) in files.chain(manifests) {
            let refuse = |problem: &str, hint: &str, other_render| {
                let error = CoreError::new(format!("`{}` {problem}", path.display())).hint(hint).field("path");
                Err(PathClash { error: scene.locate(step, error).into(), other_render })
            };
            let entry = self.entry(&path);
            if !graph.exports() && !entry.starts_with(&out) {
                return refuse(
                    "is outside the output folder",
                    "a link on its way leads out of `--out`; remove the link, or point `--out` there",
                    None,
                );
            }
            let existing = if graph.exports() { path.metadata() } else { path.symlink_metadata() };
            let entry = comparable(entry);
            let folders = || entry.ancestors().skip(1);
            if existing.is_ok_and(|found| !found.is_file() && !found.is_symlink()) || self.folders.contains(&entry) {
                return refuse("is a folder or a device, not a file", "choose another name", None);
            }
            if self.inputs.contains(&entry) {
                return refuse(
                    "would overwrite a file that the run reads",
                    "choose another name, or another `--out`",
                    None,
                );
            }
            if self.patterns.iter().any(|pattern| pattern::matches(pattern, &entry)) {
                return refuse(
                    "would be one of a mosaic that the run reads",
                    "choose another name, or another `--out`",
                    None,
                );
            }
            if folders().any(|folder| self.outputs.contains_key(folder)) {
                return refuse("needs a folder where another output is a file", "choose another name", None);
            }
            match self.outputs.get(&entry) {
                Some(&(other, _)) if other != number => {
                    return refuse(
                        "would be written by more than one render",
                        "put `{seed}` or `{graph}` in the path",
                        Some(other),
                    );
                }
                Some(&(_, other)) if other == step => {
                    return refuse("would be written twice", "put `{frame}` in the path", None);
                }
                Some(&(_, other)) => {
                    let name = scene.outline.name(scene.steps[other].label);
                    return refuse(&format!("is also written by `{name}`"), "give each output its own path", None);
                }
                None => {}
            }
            if entry.parent().is_some_and(|folder| !self.folders.contains(folder)) {
                self.folders.extend(folders().map(PathBuf::from));
            }
            self.outputs.insert(entry, (number, step));
        }
        Ok(())
    }
}
