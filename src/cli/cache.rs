//! `cache info` and `cache clear`.

use super::args::{CacheAction, CacheArgs};
use crate::eval::cache::DiskCache;
use crate::graph::{reason, unreadable};
use landloom_core::{Error as CoreError, Result, text::bytes};
use std::io::ErrorKind;

pub fn run(action: CacheAction, cache: &CacheArgs) -> Result<String> {
    let folder =
        cache.folder().ok_or_else(|| CoreError::new("this system has no cache folder").hint("give `--cache-dir`"))?;
    let files = DiskCache::list(&folder).map_err(|error| unreadable(&folder.to_string_lossy(), &error))?;
    let entries = files.iter().filter(|file| file.is_entry).count();
    let size = bytes(files.iter().map(|file| file.bytes).sum());
    if let CacheAction::Info = action {
        return Ok(format!(
            "folder:  {}\nentries: {entries}\nsize:    {size}\nlimit:   {}",
            folder.display(),
            bytes(cache.size())
        ));
    }
    for file in &files {
        if let Some(error) = std::fs::remove_file(&file.path).err().filter(|error| error.kind() != ErrorKind::NotFound)
        {
            return Err(CoreError::new(format!("cannot remove `{}`: {}", file.path.display(), reason(&error))));
        }
    }
    Ok(format!(
        "removed {entries} {} ({size}) from {}",
        if entries == 1 { "entry" } else { "entries" },
        folder.display()
    ))
}
