use landloom_core::kernel::{FileJob, FileLayout, FileName, OutputFile, RowOrder, Writer};
use landloom_core::{Context, Error, LinesInput, OutputPath, Reads, Result, Rgb, Sink, Vertex, node};
use std::io::{BufWriter, Write};

node! {
    /// Writes lines and branches as an SVG drawing of the map, with their widths.
    ///
    /// One unit of the drawing is one pixel of the map. It is written whole, never in tiles.
    pub struct SvgOut: Sink {
        /// The lines, such as `"ridge.line"` or `"tree.branches"`.
        input: LinesInput;
        /// The file to write, ending in `.svg`.
        path: OutputPath;
        /// The colour of the strokes.
        color: Rgb = Rgb::hex(0x000000);
        /// The colour behind them. Left out, it is transparent.
        background: Option<Rgb> = None;
    }
    example r#"
        "tree": SpaceColonization(),
        "drawing": SvgOut(input: "tree.branches", path: "tree.svg"),
    "#
}

impl Sink for SvgOut {
    fn path(&self) -> &OutputPath {
        &self.path
    }

    fn reads(&self) -> Reads {
        Reads::BOUNDS
    }

    fn check(&self, _: &Context) -> Result {
        if self.path.extension() == "svg" {
            return Ok(());
        }
        Err(Error::new(format!("`{}` is not an SVG file", self.path.0))
            .hint("end the path in `.svg`, or write pixels with ImageOut")
            .field("path"))
    }

    fn tiles(&self) -> bool {
        false
    }

    fn layout(&self, job: &FileJob) -> Result<FileLayout> {
        if job.frames > 1 {
            return Err(Error::new("an SVG file holds one frame").hint("put `{frame}` in the path").field("path"));
        }
        Ok(FileLayout { files: vec![FileName::default()], feed: RowOrder::Whole, memory: 0 })
    }

    fn open(&self, _: &FileJob, mut targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>> {
        Ok(Box::new(SvgWriter { node: self.clone(), file: BufWriter::new(targets.swap_remove(0)) }))
    }
}

struct SvgWriter {
    node: SvgOut,
    file: BufWriter<Box<dyn OutputFile>>,
}

fn hex(Rgb(channels): Rgb) -> String {
    let [red, green, blue] = channels.map(|channel| (channel * 255.0).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

impl Writer for SvgWriter {
    fn write(&mut self, cx: &Context) -> Result {
        let (file, grid, map) = (&mut self.file, cx.grid(), cx.map());
        let (width, height) = (map.width, map.height);
        writeln!(
            file,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
        )?;
        if let Some(background) = self.node.background {
            writeln!(file, r#"<rect width="{width}" height="{height}" fill="{}"/>"#, hex(background))?;
        }
        let color = hex(self.node.color);
        writeln!(file, r#"<g fill="none" stroke="{color}" stroke-linecap="round" stroke-linejoin="round">"#)?;
        let pixels = |metres: f64| (metres / grid.cell * 1000.0).round() / 1000.0;
        let point = |[x, y]: [f64; 2]| (pixels(x - grid.origin[0]), pixels(y - grid.origin[1]));
        for line in cx.lines(self.node.input) {
            cx.checkpoint()?;
            // A path has one width, so a line whose width varies is several.
            let segments: Vec<_> = line.segments().collect();
            let stroke = |[from, to]: &[Vertex; 2]| pixels(((from.width + to.width) / 2.0).into());
            for run in segments.chunk_by(|a, b| stroke(a) == stroke(b)) {
                let (x, y) = point(run[0][0].at);
                write!(file, r#"<path stroke-width="{}" d="M{x} {y}"#, stroke(&run[0]))?;
                for (x, y) in run.iter().map(|[_, to]| point(to.at)) {
                    write!(file, "L{x} {y}")?;
                }
                writeln!(file, r#""/>"#)?;
            }
        }
        Ok(writeln!(file, "</g>\n</svg>")?)
    }

    fn finish(mut self: Box<Self>, _: &Context) -> Result {
        Ok(self.file.flush()?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use landloom_core::harness::NodeHarness;
    use landloom_core::{Geometry, Segment};

    #[test]
    fn joins_runs_of_one_width_and_places_them_on_the_map() {
        let mut harness = NodeHarness::new(8, 4);
        (harness.map.origin, harness.map.cell) = ([100.0, 0.0], 2.0);
        let segment = |from, to, width| Segment { from, to, width };
        let input = harness.lines(
            Geometry::from_segments(&[
                segment([100.0, 0.0], [102.0, 1.0], 3.0),
                segment([102.0, 1.0], [104.0, 4.0], 3.0),
                segment([104.0, 4.0], [108.0, 8.0], 1.0),
            ])
            .lines,
        );
        let node = SvgOut {
            input,
            path: OutputPath("a.svg".into()),
            background: Some(Rgb::hex(0x0a0b0c)),
            ..SvgOut::default()
        };
        let file = harness.write(&node, harness.map.rect, 1, 1).unwrap().remove(0);
        let expected = r##"<svg xmlns="http://www.w3.org/2000/svg" width="8" height="4" viewBox="0 0 8 4">
<rect width="8" height="4" fill="#0a0b0c"/>
<g fill="none" stroke="#000000" stroke-linecap="round" stroke-linejoin="round">
<path stroke-width="1.5" d="M0 0L1 0.5L2 2"/>
<path stroke-width="0.5" d="M2 2L4 4"/>
</g>
</svg>
"##;
        assert_eq!(String::from_utf8(file).unwrap(), expected);
        assert!(harness.write(&node, harness.map.rect, 2, 1).unwrap_err().message.contains("one frame"));
    }
}
