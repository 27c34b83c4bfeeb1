//! Hashes the kernels' source, so that the disk cache never serves one build's results to another.

use std::{fs, io, path::Path};
use xxhash_rust::xxh3::Xxh3;

fn hash_folder(folder: &Path, hasher: &mut Xxh3) -> io::Result<()> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    for path in paths {
        if path.is_dir() {
            hash_folder(&path, hasher)?;
        } else {
            hasher.update(&fs::read(&path)?);
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    let mut hasher = Xxh3::new();
    hash_folder(Path::new("src"), &mut hasher)?;
    println!("cargo::rerun-if-changed=src");
    let out = std::env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&out).join("source_hash"), format!("{:032x}", hasher.digest128()))
}
