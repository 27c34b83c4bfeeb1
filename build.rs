//! Lists the files under `graphs/`, to build them into the program.

use std::{env, fmt::Write, fs, io, path::Path};

/// Paths stay relative to the package, so the table survives the package being moved.
fn table(folder: &str) -> io::Result<String> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| {
        path.extension().is_some_and(|extension| ["ron", "png", "svg"].iter().any(|kept| extension == *kept))
    });
    paths.sort();
    let mut rows = String::new();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let file = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), {:?})", format!("/{folder}/{name}"));
        let _ = writeln!(rows, "({:?}, include_bytes!({file})),", name.trim_end_matches(".ron"));
    }
    Ok(format!("&[{rows}]"))
}

fn main() -> io::Result<()> {
    let out = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    println!("cargo::rerun-if-changed=graphs");
    fs::write(Path::new(&out).join("gallery.rs"), table("graphs")?)?;
    fs::write(Path::new(&out).join("parts.rs"), table("graphs/parts")?)
}
