use super::axes::Axes;
use super::instances::InstanceEncoder;
use super::model::GltfModel;
use super::region::FileRegion;
use super::text::{TextEncoder, TextFormat};
use super::writer::{self, GeometryEncoder, GeometryWriter, MissingHeight};
use crate::files::Preset;
use crate::files::crs::{CoordinateSystem, MapProjection, Reprojection, WGS84};
use crate::vector::limits::MOST_FILE_BYTES;
use landloom_core::kernel::{FileJob, FileLayout, FileName, OutputFile, RowOrder, Writer};
use landloom_core::{
    Context, Error, Field, GeometryInput, InputFile, Needs, OutputPath, Reads, Result, Sink, node, text,
};
use std::sync::Arc;

node! {
    /// Writes lines or points as `.csv` or `.geojson`, or points as instances of a mesh in a `.glb`.
    ///
    /// CSV has the columns `line,x,y,z,width` or `x,y,z,yaw,scale,nx,ny,nz`, in world metres with z up. GeoJSON
    /// is in degrees if the graph has a `location`, and otherwise has y to the north, to fit a GeoTIFF of the map.
    /// glTF fits MeshOut's mesh. The points on the map are
    /// written from north to south. With `--tile-size` each is in one tile, and lines are cut where tiles meet.
    pub struct VectorOut: Sink {
        /// The lines or points.
        input: GeometryInput;
        /// The file, relative to `--out`.
        path: OutputPath;
        /// Uses this engine's axes, units and origin, to fit the heightmap that ImageOut writes for it.
        preset: Option<Preset> = None;
        /// The heightmap on which to put vertices and points that have no height. Left out, their z is
        /// blank, or 0 in glTF and for an engine.
        ground: Option<Field> = None;
        /// For glTF, the binary glTF model to stand on each point, relative to the graph. Left out, a spike 4 m tall.
        mesh: Option<InputFile> = None;
        /// For GeoJSON, the EPSG code to reproject to; in a graph with no `location`, that of its metres, as in ImageOut.
        epsg: Option<u32> = None, range(1024, 32_766);
    }
    example r#"
        "camps": Path(points: [(200, 300, 40), (520, 480, 55), (810, 260, 70)]),
        "list": VectorOut(input: "camps.points", path: "camps.csv"),
    "#
}

impl VectorOut {
    /// Nothing, for glTF.
    fn text_format(&self) -> Result<Option<TextFormat>> {
        match self.path.extension().as_str() {
            "csv" => Ok(Some(TextFormat::Csv)),
            "geojson" => Ok(Some(TextFormat::GeoJson { epsg: self.epsg })),
            "glb" => Ok(None),
            _ => Err(Error::new(format!("`{}` is not in a format for lines or points", self.path.0))
                .hint("end it in .csv, .geojson or .glb; SvgOut writes .svg")
                .field("path")),
        }
    }

    fn encoder(&self, job: &FileJob) -> Result<GeometryEncoder> {
        let grid = job.cx.grid();
        // Tiles are put together into one terrain, but a window is imported alone.
        let engine_axes =
            |preset| Axes::engine(preset, grid, if job.overlap.is_some() { job.cx.map() } else { grid.rect });
        let Some(format) = self.text_format()? else {
            let model = self.mesh.as_ref().map_or_else(|| Ok(GltfModel::marker()), GltfModel::read)?;
            let axes = self.preset.map_or(Axes::gltf(grid), engine_axes);
            return Ok(GeometryEncoder::Instances(InstanceEncoder::new(model, axes, job.stem)));
        };
        let axes = match self.preset {
            Some(preset) => engine_axes(preset),
            None if format == TextFormat::Csv => Axes::WORLD,
            None => Axes::GIS,
        };
        let placement = self.placement(job.cx)?;
        let format = placement.as_ref().map_or(format, |placement| TextFormat::GeoJson { epsg: placement.system.epsg });
        Ok(GeometryEncoder::Text(TextEncoder { format, axes, placement }))
    }

    /// Only a file that is to lie on the earth is shown the map's place.
    fn placement(&self, cx: &Context) -> Result<Option<Reprojection>> {
        let Some(place) = cx.place() else { return Ok(None) };
        let system = CoordinateSystem::from_epsg(self.epsg.unwrap_or(WGS84));
        let system = system.map_err(|error| error.hint("leave it out for degrees").field("epsg"))?;
        let placement = Reprojection::new(Arc::new(MapProjection::new(place)?), Arc::new(system), cx.bounds().centre());
        let own = format!("write the map's own coordinates, with `epsg: {}`", place.epsg);
        placement.check_datum().map_err(|error| error.hint(&own).field("epsg"))?;
        if placement.to_file_checked(cx.bounds().centre()).is_none() {
            let message = format!("the map is far outside the area of {}", placement.system.name);
            return Err(Error::new(message).hint(own).field("epsg"));
        }
        Ok(Some(placement))
    }
}

impl Sink for VectorOut {
    fn path(&self) -> &OutputPath {
        &self.path
    }

    fn reads(&self) -> Reads {
        let reads = if self.ground.is_some() { Reads::BOUNDS | Reads::HEIGHT } else { Reads::BOUNDS };
        if self.path.extension() == "geojson" && self.preset.is_none() { reads | Reads::PLACE } else { reads }
    }

    fn check(&self, cx: &Context) -> Result {
        let format = self.text_format()?;
        let refuse = |field: &str, message: &str, hint: &str| Err(Error::new(message).hint(hint).field(field));
        if format.is_none() && self.preset.is_some_and(|preset| preset != Preset::Godot) {
            refuse(
                "preset",
                "a .glb has glTF's axes, and fits MeshOut's mesh",
                "write .csv to fit this engine's heightmap, or leave out `preset`",
            )
        } else if format.is_none() && cx.is_lines(self.input) {
            let hint = "name an output such as \"path.points\", or write .csv or .geojson";
            refuse("input", "a .glb holds points, and this is lines", hint)
        } else if format.is_some() && self.mesh.is_some() {
            refuse("mesh", "only a .glb holds a mesh", "write a .glb, or leave out `mesh`")
        } else if self.mesh.as_ref().is_some_and(|mesh| mesh.len > MOST_FILE_BYTES) {
            refuse("mesh", &format!("the mesh is larger than {}", text::bytes(MOST_FILE_BYTES)), "use a simpler model")
        } else if self.epsg.is_some() && (self.preset.is_some() || !matches!(format, Some(TextFormat::GeoJson { .. })))
        {
            refuse("epsg", "only GeoJSON without a `preset` names a projection", "leave out `epsg`")
        } else {
            self.placement(cx)?.iter().filter_map(Reprojection::shift_warning).for_each(|warning| cx.warn(warning));
            Ok(())
        }
    }

    /// It must lie on the same grid as the heightmap or the mesh that it fits.
    fn writes_vertices(&self) -> bool {
        self.preset.is_some() || self.text_format().is_ok_and(|format| format.is_none())
    }

    fn layout(&self, job: &FileJob) -> Result<FileLayout> {
        if job.frames > 1 {
            return Err(Error::new(format!("a `.{}` file holds one frame", self.path.extension()))
                .hint("put `{frame}` in the path")
                .field("path"));
        }
        let memory = match self.text_format()? {
            Some(_) => GeometryWriter::memory(&FileRegion::new(job), job.cx.input_geometry.line_bytes),
            None => {
                InstanceEncoder::memory(job.cx.input_geometry.points)
                    + self.mesh.as_ref().map_or(0, |mesh| GltfModel::memory(mesh.len))
            }
        };
        Ok(FileLayout { files: vec![FileName::default()], feed: RowOrder::TopDown, memory })
    }

    fn needs(&self, needs: &mut Needs) {
        if let Some(ground) = self.ground {
            needs.window(ground, writer::ground_window(needs.cx()));
        }
    }

    fn open(&self, job: &FileJob, mut targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>> {
        let missing = match self.ground {
            Some(ground) => MissingHeight::Ground(ground),
            None if self.preset.is_some() || self.text_format()?.is_none() => MissingHeight::Zero,
            None => MissingHeight::Blank,
        };
        Ok(Box::new(GeometryWriter::new(
            self.input,
            missing,
            FileRegion::new(job),
            self.encoder(job)?,
            targets.swap_remove(0),
        )))
    }
}
