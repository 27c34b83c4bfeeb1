//! Runs one node on made-up inputs, for its unit tests.

use crate::declare::Slot;
use crate::kernel::{FileJob, Input, Instance, Monitor, OutputFile, Remark, RowOrder, Settings, Solution, role};
use crate::pyramid::{self, BlockSet};
use crate::{
    Buffer, Color, Context, Field, Grid, Image, Kernel, Kind, LinesInput, Point, PointKernel, PointsInput, Polyline,
    Pyramid, Rect, Result, Sink, WholeMap, Wrap, simd,
};
use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

type Paint = Box<dyn Fn(f64, f64, usize) -> f32 + Sync>;

enum TestInput {
    Pixels(usize, Paint),
    Lines(Vec<Polyline>),
    Points(Vec<Point>),
}

/// A map and some inputs on it.
pub struct NodeHarness {
    /// The whole map, as outputs see it. Whole-map nodes solve on it too, unless given a `resolution`.
    pub map: Grid,
    pub seed: u64,
    pub height: f64,
    /// The axes along which the map's borders join. Inputs then repeat, as the engine makes them.
    pub wrap: [bool; 2],
    pub simd: simd::Level,
    pub remarks: Mutex<Vec<Remark>>,
    sources: Vec<TestInput>,
}

impl Monitor for NodeHarness {
    fn remark(&self, remark: Remark) {
        self.remarks.lock().unwrap().push(remark);
    }
}

impl NodeHarness {
    /// A map of one-metre cells, a quarter as high as it is wide.
    pub fn new(width: usize, height: usize) -> Self {
        let map = Grid::new([0.0; 2], 1.0, Rect::new(0, 0, width, height));
        Self {
            map,
            seed: 0,
            height: width as f64 / 4.0,
            wrap: [false; 2],
            simd: simd::Level::new(),
            remarks: Mutex::default(),
            sources: Vec::new(),
        }
    }

    fn link(&mut self, source: TestInput) -> Slot {
        self.sources.push(source);
        Slot::Link(self.sources.len() - 1)
    }

    /// A field that is a function of world position.
    pub fn field(&mut self, value: impl Fn(f64, f64) -> f32 + Sync + 'static) -> Field {
        Field(self.link(TestInput::Pixels(1, Box::new(move |x, y, _| value(x, y)))))
    }

    /// A field with these values on the map, row by row. Past the border its edge repeats.
    pub fn samples(&mut self, values: Vec<f32>) -> Field {
        let map = self.map;
        self.field(move |x, y| {
            let [column, row] = map.locate([x, y]).map(|pixel| pixel.round() as usize);
            values[row.min(map.rect.height - 1) * map.rect.width + column.min(map.rect.width - 1)]
        })
    }

    pub fn color(&mut self, value: impl Fn(f64, f64) -> [f32; 3] + Sync + 'static) -> Color {
        Color(self.image(value).0)
    }

    pub fn image<const N: usize>(&mut self, value: impl Fn(f64, f64) -> [f32; N] + Sync + 'static) -> Image {
        Image(self.link(TestInput::Pixels(N, Box::new(move |x, y, channel| value(x, y)[channel]))))
    }

    pub fn lines(&mut self, lines: Vec<Polyline>) -> LinesInput {
        LinesInput(self.link(TestInput::Lines(lines)))
    }

    pub fn points(&mut self, points: Vec<Point>) -> PointsInput {
        PointsInput(self.link(TestInput::Points(points)))
    }

    /// The points that a node places on a window of the map.
    pub fn place<T: PointKernel + Clone>(&self, node: &T, rect: Rect) -> Result<Vec<Point>> {
        let settings = self.settings(&T::KIND, node.reads());
        let whole = self.context(self.map, &settings);
        node.check(&whole)?;
        let cx = Context { grid: self.map.window(rect), port: T::KIND.ports[0].name, ..whole };
        let mut windows = vec![None; self.sources.len()];
        role::PointKernel::erase(node.clone()).needs(&cx, &mut windows);
        self.with_inputs(cx, &windows, |cx| node.points(cx))
    }

    /// One output of a pyramid, by name, on any window of the map. Without a `cell`, its base is the map's grid.
    pub fn refine<T: Pyramid + Clone>(&self, node: &T, port: &str, rect: Rect) -> Result<Vec<f32>> {
        let instance = role::Pyramid::erase(node.clone());
        let maker = instance.block_maker().unwrap();
        let settings = self.settings(&T::KIND, node.reads());
        let cell = node.cell().unwrap_or(self.map.cell);
        let base = self.map.covered_by(cell);
        let whole = Context { base, ..self.context(self.map, &settings) };
        node.check(&whole)?;
        let cx = Context { grid: self.map.window(rect), port, ..whole };
        let mut levels: Vec<_> =
            maker.cells(&cx).map(|(level, cells)| (level, pyramid::covering(cells))).into_iter().collect();
        while let Some(&(level @ 1.., blocks)) = levels.last() {
            levels.push((level - 1, pyramid::parents(blocks, T::HALO)));
        }
        let mut above: Option<BlockSet> = None;
        let mut windows = vec![None; self.sources.len()];
        for (level, rect) in levels.into_iter().rev() {
            let grid = pyramid::level_grid(base, level);
            let blocks = rect.pieces(1, 1).map(|one| {
                let cx = Context {
                    grid: grid.window(pyramid::cells_of(one)),
                    map: grid.rect,
                    blocks: above.as_ref(),
                    ..whole
                };
                maker.block_needs(level, &cx, &mut windows);
                self.with_inputs(cx, &windows, |cx| maker.block(cx)).map(Some)
            });
            above = Some(BlockSet { level, grid, rect, blocks: blocks.collect::<Result<_>>()? });
        }
        let cx = Context { blocks: above.as_ref(), ..cx };
        let mut out = vec![f32::NAN; rect.area() as usize];
        instance.needs(&cx, &mut windows);
        self.with_inputs(cx, &windows, |cx| instance.fill(None, cx, &mut crate::ViewMut::new(rect, &mut out)))?;
        Ok(out)
    }

    /// A kernel's first output over the whole map.
    pub fn fill<T: Kernel + Clone>(&self, node: &T) -> Vec<f32> {
        self.fill_window(node, self.map.rect)
    }

    pub fn fill_window<T: Kernel + Clone>(&self, node: &T, rect: Rect) -> Vec<f32> {
        self.run(&T::KIND, &*role::Kernel::erase(node.clone()), None, T::KIND.ports[0].name, rect).unwrap()
    }

    pub fn solve<T: WholeMap + Clone>(&self, node: &T) -> Result<T::Solution> {
        let instance = role::WholeMap::erase(node.clone());
        let longer = self.map.rect.width.max(self.map.rect.height) as f64;
        let scale = node.resolution().and_then(|cells| cells.0).map_or(1.0, |cells| f64::from(cells) / longer);
        let side = |pixels: usize| ((pixels as f64 * scale).round() as usize).max(1);
        let own = Grid::new(
            self.map.origin,
            self.map.cell / scale,
            Rect::new(0, 0, side(self.map.rect.width), side(self.map.rect.height)),
        );
        let settings = self.settings(&T::KIND, node.reads());
        let cx = self.context(own, &settings);
        node.check(&cx)?;
        let mut windows = vec![None; self.sources.len()];
        instance.solver().unwrap().solve_needs(&cx, &mut windows);
        self.with_inputs(cx, &windows, |cx| node.solve(cx))
    }

    /// One output of a whole-map node, by name, on any window of the map.
    pub fn sample<T: WholeMap + Clone>(&self, node: &T, solution: &T::Solution, port: &str, rect: Rect) -> Vec<f32> {
        self.run(&T::KIND, &*role::WholeMap::erase(node.clone()), Some(solution), port, rect).unwrap()
    }

    /// Solves a whole-map node and samples its first output over the whole map.
    pub fn staged<T: WholeMap + Clone>(&self, node: &T) -> Vec<f32> {
        self.sample(node, &self.solve(node).unwrap(), T::KIND.ports[0].name, self.map.rect)
    }

    /// The files that a sink writes for a window, fed in bands of `band` rows. Every frame is the same.
    pub fn write<T: Sink + Clone>(&self, node: &T, rect: Rect, frames: u32, band: usize) -> Result<Vec<Vec<u8>>> {
        let instance = role::Sink::erase(node.clone());
        let settings = self.settings(&T::KIND, node.reads());
        let whole = self.context(self.map, &settings);
        node.check(&whole)?;
        let everything = vec![Some(self.map); self.sources.len()];
        let measured =
            node.measured().map_or([0.0, 1.0], |slot| self.with_inputs(whole, &everything, |cx| cx.view(slot).range()));
        let link_channels: Vec<_> = self.sources.iter().map(TestInput::channels).collect();
        let cx = Context { grid: self.map.window(rect), ..whole };
        let job = FileJob {
            cx: &cx,
            frames,
            overlap: (rect != self.map.rect).then_some(1),
            stem: "out",
            measured,
            covered: self.map.rect,
            link_channels: &link_channels,
        };
        let layout = node.layout(&job)?;
        let files: Vec<_> = layout.files.iter().map(|_| SharedFile::default()).collect();
        let mut writer =
            node.open(&job, files.iter().map(|file| Box::new(file.clone()) as Box<dyn OutputFile>).collect())?;
        let mut bands: Vec<_> =
            rect.pieces(usize::MAX, if layout.feed == RowOrder::Whole { usize::MAX } else { band }).collect();
        if layout.feed == RowOrder::BottomUp {
            bands.reverse();
        }
        for band in (0..frames).flat_map(|_| &bands) {
            let cx = Context { grid: self.map.window(*band), ..whole };
            let mut windows = vec![None; self.sources.len()];
            instance.needs(&cx, &mut windows);
            self.with_inputs(cx, &windows, |cx| writer.write(cx))?;
        }
        writer.finish(&cx)?;
        Ok(files.iter().map(|file| file.0.lock().unwrap().get_ref().clone()).collect())
    }

    fn settings(&self, kind: &Kind, reads: crate::Reads) -> Settings {
        let size = [self.map.rect.width, self.map.rect.height].map(|pixels| pixels as f64 * self.map.cell);
        let wrap = Wrap::new(self.wrap, self.map.origin, size);
        Settings::new(self.seed, self.height, self.map.origin, size).with_wrap(wrap).visible_to(kind.name, reads)
    }

    fn context<'a>(&'a self, map: Grid, settings: &'a Settings) -> Context<'a> {
        Context { simd: self.simd, monitor: self, ..Context::new(map, settings) }
    }

    fn run(
        &self,
        kind: &Kind,
        node: &dyn Instance,
        solution: Option<&dyn Solution>,
        port: &str,
        rect: Rect,
    ) -> Result<Vec<f32>> {
        let settings = self.settings(kind, node.reads());
        let cx = Context { grid: self.map.window(rect), port, ..self.context(self.map, &settings) };
        let channels = match kind.ports.iter().find(|known| known.name == port).unwrap().shape {
            crate::PortType::AsInput => match node.canonical_values()[0].slot {
                Some(Slot::Link(index)) => self.sources[index].channels(),
                _ => 1,
            },
            shape => shape.channels(),
        };
        let mut out = Buffer::new(rect, channels)?;
        out.values_mut().fill(f32::NAN);
        let mut windows = vec![None; self.sources.len()];
        node.needs(&cx, &mut windows);
        self.with_inputs(cx, &windows, |cx| node.fill(solution, cx, &mut out.view_mut()))?;
        Ok(out.values().to_vec())
    }

    fn with_inputs<R>(&self, cx: Context, windows: &[Option<Grid>], work: impl FnOnce(&Context) -> R) -> R {
        let paint = |source: &TestInput, grid: Option<Grid>| {
            let (TestInput::Pixels(channels, paint), Some(grid)) = (source, grid) else { return None };
            let rect = grid.rect;
            let mut buffer = Buffer::new(rect, *channels).unwrap();
            for (index, values) in buffer.view_mut().rows().enumerate() {
                let y = grid.y(rect.y + (index % rect.height) as i64);
                values.iter_mut().zip(rect.columns()).for_each(|(value, x)| {
                    let [x, y] = cx.settings.wrap.fold([grid.x(x), y]);
                    *value = paint(x, y, index / rect.height);
                });
            }
            Some(buffer)
        };
        let buffers: Vec<_> = self.sources.iter().zip(windows).map(|(source, rect)| paint(source, *rect)).collect();
        let inputs = self.sources.iter().zip(&buffers).map(|input| match input {
            (TestInput::Lines(lines), _) => Input::Lines(lines),
            (TestInput::Points(points), _) => Input::Points(points),
            (_, Some(buffer)) => Input::Pixels(buffer.view()),
            _ => Input::Absent,
        });
        work(&Context { inputs: &inputs.collect::<Vec<_>>(), ..cx })
    }
}

impl TestInput {
    fn channels(&self) -> usize {
        match self {
            Self::Pixels(channels, _) => *channels,
            Self::Lines(_) | Self::Points(_) => 0,
        }
    }
}

#[derive(Clone, Default)]
struct SharedFile(Arc<Mutex<Cursor<Vec<u8>>>>);

impl Write for SharedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for SharedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.lock().unwrap().seek(to)
    }
}
