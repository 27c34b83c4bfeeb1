//! Lists the files under `graphs/`, to build them into the program.

use std::{env, fmt::Write, fs, io, path::Path};

fn table(folder: &Path) -> io::Result<String> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ron" || extension == "png"));
    paths.sort();
    let mut rows = String::new();
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let _ = writeln!(rows, "({:?}, include_bytes!({path:?})),", name.trim_end_matches(".ron"));
    }
    Ok(format!("&[{rows}]"))
}

fn main() -> io::Result<()> {
    let folder = |name| env::var_os(name).ok_or(io::ErrorKind::NotFound);
    let (graphs, out) = (Path::new(&folder("CARGO_MANIFEST_DIR")?).join("graphs"), folder("OUT_DIR")?);
    println!("cargo::rerun-if-changed=graphs");
    fs::write(Path::new(&out).join("gallery.rs"), table(&graphs)?)?;
    fs::write(Path::new(&out).join("parts.rs"), table(&graphs.join("parts"))?)
}
