//! Adaptors from each node trait to [`Instance`], named after the trait so that `node!` can pick one.

use super::{
    BlockMaker, Context, Declared, FileJob, FileLayout, GeometrySize, Instance, Memory, Needs, OutputFile, Piece,
    PointMaker, Reads, SinkInstance, Solution, Solver, Writer,
};
use crate::declare::{CanonicalValue, Resolution, Slot};
use crate::pyramid::{AnyBlock, Blocks};
use crate::{Geometry, Grid, OutputPath, Point, Rect, Result, ViewMut};
use std::any::Any;

macro_rules! role {
    ($role:ident, needs_by_default: $default:literal, $($method:item)*) => {
        pub struct $role<T>(T);

        impl<T: super::$role> $role<T> {
            pub fn erase(node: T) -> Box<dyn Instance> {
                Box::new(Self(node))
            }
        }

        impl<T: super::$role> Instance for $role<T> {
            fn canonical_values(&self) -> Vec<CanonicalValue> {
                self.0.canonical_values()
            }

            fn reads(&self) -> Reads {
                self.0.reads()
            }

            fn check(&self, cx: &Context) -> Result {
                self.0.check(cx)
            }

            fn needs(&self, cx: &Context, windows: &mut [Option<Grid>]) {
                windows.fill($default.then_some(cx.grid));
                self.0.needs(&mut Needs::new(cx, windows));
            }

            $($method)*
        }
    };
}

role! { Kernel, needs_by_default: true,
    fn ends_at_border(&self) -> bool {
        self.0.ends_at_border()
    }

    fn piece(&self, cx: &Context) -> Piece {
        self.0.piece(cx)
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        self.0.fill_memory(cx).saturating_add(Needs::constant_memory(cx, |needs| self.0.needs(needs)))
    }

    fn always_finite(&self) -> bool {
        self.0.always_finite()
    }

    fn only_remaps(&self) -> bool {
        self.0.only_remaps()
    }

    fn fill(&self, _: Option<&dyn Solution>, cx: &Context, out: &mut ViewMut) -> Result {
        self.0.fill(cx, out)
    }
}

role! { WholeMap, needs_by_default: false,
    fn always_finite(&self) -> bool {
        self.0.always_finite()
    }

    fn ends_at_border(&self) -> bool {
        self.0.ends_at_border()
    }

    fn piece(&self, cx: &Context) -> Piece {
        self.0.piece(cx)
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        self.0.fill_memory(cx).saturating_add(Needs::constant_memory(cx, |needs| self.0.needs(needs)))
    }

    fn fill(&self, solution: Option<&dyn Solution>, cx: &Context, out: &mut ViewMut) -> Result {
        self.0.sample(typed(solution), cx, out)
    }

    fn solver(&self) -> Option<&dyn Solver> {
        Some(self)
    }
}

role! { Pyramid, needs_by_default: false,
    fn fill_memory(&self, cx: &Context) -> u64 {
        self.0.fill_memory(cx)
    }

    fn fill(&self, _: Option<&dyn Solution>, cx: &Context, out: &mut ViewMut) -> Result {
        self.0.sample(cx.blocks.map(Blocks::new), cx, out)
    }

    fn block_maker(&self) -> Option<&dyn BlockMaker> {
        Some(self)
    }
}

role! { PointKernel, needs_by_default: true,
    fn piece(&self, cx: &Context) -> Piece {
        self.0.piece(cx)
    }

    fn fill_memory(&self, cx: &Context) -> u64 {
        self.0.fill_memory(cx)
    }

    fn point_maker(&self) -> Option<&dyn PointMaker> {
        Some(self)
    }
}

role! { Sink, needs_by_default: true,
    fn sink(&self) -> Option<&dyn SinkInstance> {
        Some(self)
    }
}

fn typed<S: Any>(solution: Option<&dyn Solution>) -> &S {
    solution.and_then(|solution| (solution as &dyn Any).downcast_ref()).expect("a node is given its own solution")
}

impl<T: super::WholeMap> Solver for WholeMap<T> {
    fn resolution(&self) -> Option<Resolution> {
        self.0.resolution()
    }

    fn canvas(&self) -> Option<[usize; 2]> {
        self.0.canvas()
    }

    fn memory(&self, cx: &Context) -> Memory {
        self.0.memory(cx)
    }

    fn most_geometry(&self, cx: &Context) -> GeometrySize {
        self.0.most_geometry(cx)
    }

    fn solve_needs(&self, cx: &Context, windows: &mut [Option<Grid>]) {
        windows.fill(Some(cx.grid));
        let mut needs = Needs::new(cx, windows);
        let fields = (<T as Declared>::KIND.fields)().iter().zip(self.0.canonical_values());
        fields
            .filter(|(field, _)| field.after_solve)
            .filter_map(|(_, value)| value.slot)
            .for_each(|slot| needs.skip(slot));
        self.0.solve_needs(&mut needs);
    }

    fn solve(&self, cx: &Context) -> Result<Box<dyn Solution>> {
        Ok(Box::new(self.0.solve(cx)?))
    }

    fn load(&self, bytes: &[u8]) -> Option<Box<dyn Solution>> {
        Some(Box::new(postcard::from_bytes::<T::Solution>(bytes).ok()?))
    }

    fn geometry(&self, solution: &dyn Solution) -> Geometry {
        self.0.geometry(typed(Some(solution)))
    }
}

impl<T: super::Pyramid> BlockMaker for Pyramid<T> {
    fn cell(&self) -> Option<f64> {
        self.0.cell()
    }

    fn halo(&self) -> usize {
        T::HALO
    }

    fn memory(&self, level: u32) -> Memory {
        self.0.memory(level)
    }

    fn block_needs(&self, level: u32, cx: &Context, windows: &mut [Option<Grid>]) {
        windows.fill(None);
        self.0.block_needs(level, &mut Needs::new(cx, windows));
    }

    fn block(&self, cx: &Context) -> Result<AnyBlock> {
        Ok(std::sync::Arc::new(self.0.block(cx.blocks.map(Blocks::new), cx)?))
    }

    fn cells(&self, cx: &Context) -> Option<(u32, Rect)> {
        self.0.cells(cx)
    }
}

impl<T: super::PointKernel> PointMaker for PointKernel<T> {
    fn most_points(&self, cx: &Context) -> u64 {
        self.0.most_points(cx)
    }

    fn points(&self, cx: &Context) -> Result<Vec<Point>> {
        self.0.points(cx)
    }
}

impl<T: super::Sink> SinkInstance for Sink<T> {
    fn path(&self) -> &OutputPath {
        self.0.path()
    }

    fn tiles(&self) -> bool {
        self.0.tiles()
    }

    fn writes_vertices(&self) -> bool {
        self.0.writes_vertices()
    }

    fn measured(&self) -> Option<Slot> {
        self.0.measured()
    }

    fn value_range(&self, job: &FileJob) -> [f32; 2] {
        self.0.value_range(job)
    }

    fn layout(&self, job: &FileJob) -> Result<FileLayout> {
        self.0.layout(job)
    }

    fn open(&self, job: &FileJob, targets: Vec<Box<dyn OutputFile>>) -> Result<Box<dyn Writer>> {
        self.0.open(job, targets)
    }
}
