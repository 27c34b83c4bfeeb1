//! The command line's grammar.

use crate::eval::cache::DiskCache;
use crate::eval::{Shard, Tiling};
use crate::graph::{Loader, SizeOverride};
use crate::{Engine, EngineBuilder, Render};
use clap::{Args, Parser, Subcommand};
use landloom_core::Rect;
use std::ops::RangeInclusive;
use std::path::PathBuf;

const FIRST_PICTURE: &str = "\
A first picture:
  landloom new hills.ron       write a graph to start from
  landloom render hills.ron    its pictures appear in out/
  landloom watch hills.ron     render again on every save; --serve shows it in the browser";

/// Procedural terrain from node graphs written in RON.
#[derive(Parser)]
#[command(name = "landloom", version, after_help = FIRST_PICTURE)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write the outputs of one or more graphs
    Render {
        /// Graph files, folders of them, or `-` for standard input
        #[arg(required = true, value_name = "GRAPH")]
        graphs: Vec<PathBuf>,
        #[command(flatten)]
        options: RenderArgs,
    },
    /// Render a graph again whenever it, or a file that it reads, is saved
    Watch {
        /// The graph file
        graph: PathBuf,
        /// Look for changes ten times a second, for mounts that send no file events
        #[arg(long)]
        poll: bool,
        /// Also show a live preview in the browser, at the address that is printed
        #[arg(long)]
        serve: bool,
        /// The preview's port; 0 takes any free one
        #[arg(long, value_name = "N", requires = "serve", default_value_t = crate::preview::USUAL_PORT)]
        port: u16,
        #[command(flatten)]
        options: RenderArgs,
    },
    /// List every error and warning, without rendering
    Check {
        /// Graph files, folders of them, or `-` for standard input
        #[arg(required = true, value_name = "GRAPH")]
        graphs: Vec<PathBuf>,
        #[command(flatten)]
        overrides: OverrideArgs,
        #[command(flatten)]
        messages: MessageArgs,
    },
    /// Lay graph files out as the gallery is, keeping every comment
    Fmt {
        /// Graph files, folders of them, or `-` for standard input and output
        #[arg(required = true, value_name = "GRAPH")]
        graphs: Vec<PathBuf>,
        /// Change nothing, and fail if any file would change
        #[arg(long)]
        check: bool,
    },
    /// Run the language server for an editor, on standard input and output
    Lsp {
        /// Changes nothing; some editors always pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// List the node kinds and the built-in parts, or describe one
    Nodes {
        /// A kind such as `perlin-nd`, a part such as `builtin:mountain`, or a part's file
        kind: Option<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
        /// Print the reference page of the manual
        #[arg(long, hide = true, conflicts_with_all = ["json", "kind"])]
        markdown: bool,
    },
    /// Write a graph to start from; never overwrites
    #[command(after_help = super::new::examples())]
    New {
        /// The graph file to make
        file: PathBuf,
        /// The gallery graph or the part (`builtin:NAME`) to copy, or georeferenced elevation files to make a graph of
        #[arg(long, value_name = "EXAMPLE", default_value = "hills")]
        from: String,
    },
    /// Print a graph's nodes and edges for Graphviz
    Dot {
        /// The graph file, or `-` for standard input
        graph: PathBuf,
        #[command(flatten)]
        overrides: OverrideArgs,
    },
    /// Show or empty the disk cache
    Cache {
        #[command(subcommand)]
        action: CacheAction,
        #[command(flatten)]
        cache: CacheArgs,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, Subcommand)]
pub enum CacheAction {
    /// Show its folder and size
    Info,
    /// Remove the files that it wrote, and no others
    Clear,
}

#[derive(Args)]
pub struct OverrideArgs {
    /// Show the same map N pixels wide; WxH in another shape is a new map
    #[arg(long, value_name = "N|WxH", value_parser = size)]
    size: Option<SizeOverride>,
    /// Replace the graph's seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Replace a param (`steps=12`), a node's field or a part's param (`hills.period=300`), or a field inside a
    /// part (`peak/eroded.resolution=2048`); may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
}

#[derive(Args)]
pub struct MessageArgs {
    /// Print one line of JSON for each graph and seed on standard output
    #[arg(long)]
    pub json: bool,
    /// Print only errors
    #[arg(long, short)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct CacheArgs {
    /// The disk cache's folder [default: the platform's cache folder]
    #[arg(long, value_name = "DIR", env = "LANDLOOM_CACHE_DIR", global = true)]
    cache_dir: Option<PathBuf>,
    /// The most that the disk cache may hold [default: 4G]
    #[arg(long, value_name = "BYTES", env = "LANDLOOM_CACHE_SIZE", value_parser = bytes, global = true)]
    cache_size: Option<u64>,
}

#[derive(Args)]
pub struct RenderArgs {
    /// The folder that outputs are written under
    #[arg(long, short, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    #[command(flatten)]
    overrides: OverrideArgs,
    /// Render once for each seed from A to B, both included
    #[arg(long, value_name = "A..B", value_parser = seeds, conflicts_with = "seed")]
    pub seeds: Option<RangeInclusive<u64>>,
    /// Write this one output instead of the graph's outputs; `peak/eroded` is a node inside the part `peak`
    #[arg(long, value_name = "NAME[.port]", requires = "to")]
    node: Option<String>,
    /// Where `--node` is written, in any output format; lines and points go to .csv, .geojson, .svg or .glb
    #[arg(long, value_name = "FILE", requires = "node")]
    to: Option<String>,
    /// Also lay out a picture from each render on a contact sheet
    #[arg(long, value_name = "FILE.png", value_parser = png_path, conflicts_with = "shard")]
    pub sheet: Option<PathBuf>,
    /// Write only these pixels of the map: W x H of them, from column X and row Y
    #[arg(long, value_name = "X,Y,WxH", value_parser = window, allow_hyphen_values = true)]
    window: Option<Rect>,
    /// Cut each output into files of N x N pixels
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    tile_size: Option<u32>,
    /// Pixels that neighbouring tiles share; 1 gives them a common edge
    #[arg(long, value_name = "K", requires = "tile_size")]
    overlap: Option<u32>,
    /// Take share I of N of the tiles, seeds or graphs, counting from 0
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Memory for buffers and cached results, such as 512M [default: half the machine's]
    #[arg(long, value_name = "BYTES", value_parser = bytes)]
    memory: Option<u64>,
    #[command(flatten)]
    cache: CacheArgs,
    /// Neither read nor write the disk cache
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    pub messages: MessageArgs,
}

impl OverrideArgs {
    pub fn loader(&self) -> Loader {
        let mut loader = Loader::new();
        loader.overrides.size = self.size;
        loader.overrides.seed = self.seed;
        loader.overrides.values = self.set.clone();
        loader
    }
}

pub fn usual_cache_folder() -> Option<PathBuf> {
    Some(dirs::cache_dir()?.join("landloom"))
}

impl CacheArgs {
    pub fn folder(&self) -> Option<PathBuf> {
        self.cache_dir.clone().or_else(usual_cache_folder)
    }

    pub fn size(&self) -> u64 {
        self.cache_size.unwrap_or(DiskCache::USUAL_SIZE)
    }
}

impl RenderArgs {
    pub fn loader(&self) -> Loader {
        let mut loader = self.overrides.loader();
        loader.overrides.export = self.node.clone().zip(self.to.clone());
        loader
    }

    pub fn render(&self) -> Result<Render, String> {
        let tiling =
            self.tile_size.map(|size| Tiling { size: size as usize, overlap: self.overlap.unwrap_or(0) as usize });
        if tiling.is_some_and(|tiling| tiling.overlap >= tiling.size) {
            return Err("`--overlap` must be less than `--tile-size`".into());
        }
        Ok(Render { folder: self.out.clone(), tiling, window: self.window, shard: self.shard })
    }

    pub fn engine(&self) -> EngineBuilder {
        let mut builder = self
            .memory
            .into_iter()
            .fold(Engine::builder(), EngineBuilder::memory)
            .threads(self.threads.unwrap_or(0).into());
        builder.cache_dir = self.cache.folder().filter(|_| !self.no_cache);
        builder.cache_size = self.cache.size();
        builder
    }
}

fn size(text: &str) -> Result<SizeOverride, &'static str> {
    let pixels = |text: &str| {
        text.trim().parse().ok().filter(|&pixels| pixels > 0).ok_or("write a width such as 2048, or 2048x1024")
    };
    match text.split_once(['x', 'X', '×']) {
        Some((width, height)) => Ok(SizeOverride::Both(pixels(width)?, pixels(height)?)),
        None => pixels(text).map(SizeOverride::Width),
    }
}

fn window(text: &str) -> Result<Rect, &'static str> {
    let numbers: Vec<_> = text.split([',', 'x', 'X', '×']).map(|number| number.trim().parse::<u32>().ok()).collect();
    match numbers[..] {
        [Some(x), Some(y), Some(width @ 1..), Some(height @ 1..)] => {
            Ok(Rect::new(x.into(), y.into(), width as usize, height as usize))
        }
        _ => Err("write X,Y,WxH in whole pixels, as in 1024,512,256x256: X and Y from 0, and W and H from 1"),
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write `param=VALUE` or `node.field=VALUE`")?;
    Ok((name.trim().into(), value.into()))
}

fn seeds(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let ends = text
        .split_once("..")
        .and_then(|(first, last)| Some(first.parse().ok()?..=last.trim_start_matches('=').parse().ok()?));
    ends.filter(|seeds| !seeds.is_empty()).ok_or("write the first and the last seed, as in 1..16")
}

fn shard(text: &str) -> Result<Shard, &'static str> {
    let parsed =
        text.split_once('/').and_then(|(index, count)| Some((index.parse::<u32>().ok()?, count.parse::<u32>().ok()?)));
    let (index, count) =
        parsed.filter(|(index, count)| index < count).ok_or("write I/N with I from 0 to N - 1, as in 0/4")?;
    Ok(Shard { index: index as usize, count: count as usize })
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let power = ["", "K", "M", "G", "T"]
        .iter()
        .position(|known| unit.to_uppercase().trim_end_matches('B').trim_end_matches('I') == *known);
    let bytes =
        number.trim().parse::<f64>().ok().zip(power).map(|(number, power)| number * (1u64 << (10 * power)) as f64);
    bytes.filter(|bytes| (1.0..1e18).contains(bytes)).map(|bytes| bytes as u64).ok_or("write a size such as 512M or 2G")
}

fn png_path(text: &str) -> Result<PathBuf, &'static str> {
    if text.to_lowercase().ends_with(".png") { Ok(text.into()) } else { Err("a contact sheet is a .png file") }
}
