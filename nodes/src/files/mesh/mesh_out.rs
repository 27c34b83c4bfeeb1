use super::refine::{MOST_TRIANGLES, MeshRefiner};
use super::terrain_mesh::{PaddedHeights, TerrainMesh};
use super::{glb, obj, stl};
use crate::files::export;
use landloom_core::declare::Slot;
use landloom_core::kernel::{FileJob, FileLayout, FileName, OutputFile, RowOrder, Writer};
use landloom_core::{Color, Context, Error, Field, Needs, OutputPath, Reads, Rect, Result, Sink, node};
use std::io::{BufWriter, Write};

node! {
    /// Writes a heightmap as a triangle mesh in metres: `.glb`, `.obj`, or a closed `.stl` for printing.
    ///
    /// Triangles are large where the ground is even and small where it is rough, with no cracks
    /// between them. Vertices sit on samples, so a mesh spans the map less one cell. Tiles and
    /// levels of detail keep every sample along their border, so any two neighbours join.
    pub struct MeshOut: Sink {
        /// The heightmap. A value of 1 is the graph's `height`.
        input: Field;
        /// The file, relative to `--out`.
        path: OutputPath;
        /// A colour map: embedded in a `.glb`, or written beside an `.obj` as a `.png` and an `.mtl`.
        color: Option<Color> = None;
        /// The furthest that any sample may lie above or below the mesh. Left out, 0.5% of `height`.
        error: Option<f64> = None, range(0, 1e9), unit("m");
        /// Writes this many files, `name_lod0` and on, each with twice the error of the last.
        lods: Option<u32> = None, range(1, 16);
        /// The thickness of an `.stl` below height 0, or below its lowest point if that is lower.
        /// Left out, 2% of the map's width.
        base: Option<f64> = None, range(1e-6, 1e9), unit("m");
        /// Scales an `.stl` so that the whole map prints this wide. Left out, a metre is one unit.
        print_width: Option<f64> = None, range(1e-3, 1e6), unit("mm");
    }
    example r#"
        "hills": PerlinNd(period: 400, octaves: 6),
        "mesh": MeshOut(input: "hills", path: "hills.glb", error: 1),
    "#
}

/// Keeps vertex and triangle indices within 32 bits.
const MOST_SAMPLES: u64 = 1 << 30;
/// Keeps a sample's column and row within 16 bits each, with room for a neighbouring tile's edge.
const LONGEST_SIDE: usize = 65_535;
/// Further than this from the map's corner, neighbouring vertices would merge in f32.
const MOST_CELLS: usize = 1 << 22;
/// A height, a vertex's number, and the texture.
const BYTES_PER_SAMPLE: u64 = 12;
/// Corners, twin edges, worst sample, queue entries, and the finished copy.
const BYTES_PER_TRIANGLE: u64 = 56;

#[derive(Clone, Copy, PartialEq)]
enum MeshFormat {
    Glb,
    Obj,
    Stl,
}

impl MeshOut {
    fn format(&self) -> Result<MeshFormat> {
        match self.path.extension().as_str() {
            "glb" => Ok(MeshFormat::Glb),
            "obj" => Ok(MeshFormat::Obj),
            "stl" => Ok(MeshFormat::Stl),
            _ => Err(Error::new(format!("`{}` is not in a mesh format that can be written", self.path.0))
                .hint("end it in .glb, .obj or .stl")
                .field("path")),
        }
    }

    fn texture(&self) -> Option<Color> {
        self.color.filter(|_| self.format() != Ok(MeshFormat::Stl))
    }
}

impl Sink for MeshOut {
    fn path(&self) -> &OutputPath {
        &self.path
    }

    fn reads(&self) -> Reads {
        Reads::HEIGHT | Reads::BOUNDS
    }

    fn check(&self, cx: &Context) -> Result {
        if self.format()? == MeshFormat::Stl && self.color.is_some() {
            cx.warn(
                Error::new("an `.stl` file has no colour").hint("leave out `color`, or write a .glb").field("color"),
            );
        }
        Ok(())
    }

    fn writes_vertices(&self) -> bool {
        true
    }

    /// All tiles of a print share one base level, which comes from the whole map's lowest point.
    fn measured(&self) -> Option<Slot> {
        (self.format() == Ok(MeshFormat::Stl)).then(|| self.input.into())
    }

    fn layout(&self, job: &FileJob) -> Result<FileLayout> {
        if job.frames > 1 {
            return Err(Error::new(format!("a mesh cannot hold {} frames", job.frames))
                .hint("put `{frame}` in the path")
                .field("path"));
        }
        let (rect, map) = (job.cx.grid().rect, job.cx.map());
        if rect.area() > MOST_SAMPLES
            || rect.width.max(rect.height) > LONGEST_SIDE
            || map.width.max(map.height) > MOST_CELLS
        {
            return Err(Error::new(format!("{} x {} samples are too many for one mesh", rect.width, rect.height))
                .hint("lower `--size`, or cut it with `--tile-size`"));
        }
        let mut files: Vec<_> = match self.lods {
            Some(lods) => (0..lods).map(|level| FileName { suffix: format!("_lod{level}"), extension: None }).collect(),
            None => vec![FileName::default()],
        };
        if self.format()? == MeshFormat::Obj && self.color.is_some() {
            files.push(FileName { suffix: String::new(), extension: Some("mtl") });
            files.push(FileName { suffix: "_color".into(), extension: Some("png") });
        }
        let samples = rect.grown(2).area();
        let memory = samples * BYTES_PER_SAMPLE + (2 * samples).min(MOST_TRIANGLES as u64) * BYTES_PER_TRIANGLE;
        Ok(FileLayout { files, feed: RowOrder::Whole, memory })
    }

    /// One sample to reach the neighbouring tile, and one more for the normals there.
    fn needs(&self, needs: &mut Needs) {
        let (rect, map) = (needs.cx().grid().rect, needs.cx().map());
        needs.window(self.input, rect.grown(2).intersection(needs.cx().limits()));
        match (self.color, self.texture()) {
            (Some(color), Some(_)) => needs.window(color, rect.grown(1).intersection(map)),
            (Some(color), None) => needs.skip(color),
            (None, _) => {}
        }
    }

    fn open(&self, job: &FileJob, targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>> {
        let lowest = job.measured[0];
        Ok(Box::new(MeshWriter { node: self.clone(), stem: job.stem.into(), overlap: job.overlap, lowest, targets }))
    }
}

struct MeshWriter {
    node: MeshOut,
    stem: String,
    overlap: Option<usize>,
    lowest: f32,
    targets: Vec<Box<dyn OutputFile>>,
}

impl MeshWriter {
    /// A tile that shares no samples with its neighbours takes their last column and row.
    fn window(&self, cx: &Context) -> Rect {
        let rect = cx.grid().rect;
        let reach = i64::from(self.overlap == Some(0));
        Rect::spanning(rect.x - reach..rect.columns().end, rect.y - reach..rect.rows().end).intersection(cx.map())
    }

    /// The height of a print's bottom in metres, and the file's units in a metre.
    fn floor_and_scale(&self, cx: &Context) -> (f64, f64) {
        let width = (cx.map().width - 1).max(1) as f64 * cx.grid().cell;
        let lowest = (f64::from(self.lowest) * cx.height()).min(0.0);
        // A base too thin for f32 to tell from the lowest point would leave the walls without area.
        let base = self.node.base.unwrap_or(0.02 * width).max(-lowest * 1e-6);
        (lowest - base, self.node.print_width.map_or(1.0, |millimetres| millimetres / width))
    }
}

impl Writer for MeshWriter {
    fn write(&mut self, cx: &Context) -> Result {
        let (node, window) = (&self.node, self.window(cx));
        let (floor, scale) = self.floor_and_scale(cx);
        let ground = PaddedHeights::new(&cx.window(node.input, window.grown(1).intersection(cx.limits())), window, cx);
        let highest = ground.values.iter().fold(0.0, |most, value| value.abs().max(most));
        if (f64::from(highest) - floor) * scale.max(1.0) > 1e30 {
            return Err(Error::new("the heights are too large for a mesh")
                .hint("pass the input through Normalize")
                .field("input"));
        }
        let texture = node.texture().map(|color| export::texture(&cx.window(color, window), cx)).transpose()?;

        let (meshes, sidecars) = self.targets.split_at_mut(node.lods.unwrap_or(1) as usize);
        let material_file = format!("{}.mtl", self.stem);
        if let ([material, picture], Some(texture)) = (sidecars, &texture) {
            material.write_all(obj::material(&format!("{}_color.png", self.stem)).as_bytes())?;
            picture.write_all(texture)?;
        }
        let has_neighbours = meshes.len() > 1 || self.overlap.is_some() || cx.wrap().any();
        let mut refiner = MeshRefiner::new(ground.heights(), has_neighbours);
        let error = node.error.unwrap_or(0.005 * cx.height());
        // Each level is a refinement of the coarser one.
        for (level, target) in meshes.iter_mut().enumerate().rev() {
            let mesh = TerrainMesh::new(&ground, refiner.refine(error * f64::from(1 << level), cx)?);
            let mut out = BufWriter::with_capacity(1 << 18, target);
            match node.format()? {
                MeshFormat::Glb => glb::write(&mesh, &self.stem, texture.as_deref(), &mut out)?,
                MeshFormat::Obj => obj::write(&mesh, texture.as_ref().map(|_| &*material_file), &mut out)?,
                MeshFormat::Stl => stl::write(&mesh, floor, scale, &mut out)?,
            }
            out.flush()?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, _: &Context) -> Result {
        Ok(self.targets.iter_mut().try_for_each(|target| target.flush())?)
    }
}
