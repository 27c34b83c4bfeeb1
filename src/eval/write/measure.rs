//! The range of an output's input over the whole map and all frames, for `range: Auto`.

use super::band_reader::BandReader;
use super::stream;
use crate::eval::cache::TaskResult;
use crate::eval::evaluation::Evaluation;
use crate::eval::state::RenderState;
use crate::graph::{Error, Key, Link, StepId};
use landloom_core::declare::Slot;
use landloom_core::kernel::{Input, RowOrder};
use landloom_core::sync::lock;
use landloom_core::{Buffer, Grid, Rect};
use std::sync::{Arc, Mutex};

const EMPTY: [f32; 2] = [f32::INFINITY, f32::NEG_INFINITY];

fn widen([low, high]: [f32; 2], [other_low, other_high]: [f32; 2]) -> [f32; 2] {
    [low.min(other_low), high.max(other_high)]
}

pub fn reader(map: Grid, step: StepId, link: Link) -> BandReader {
    BandReader { step, only: Some(link), map, source: map, rect: map.rect, feed: RowOrder::TopDown, memory: 0 }
}

/// The range that a step's writer asks for, or 0 to 1 if it asks for none. `on_disk` keeps it on disk.
pub fn range(state: &RenderState, step: StepId, map: Grid, on_disk: bool) -> Result<[f32; 2], Error> {
    let mut range = EMPTY;
    for frame in 0..state.graph.frames() {
        let scene = state.graph.scene(frame)?;
        let evaluation = Evaluation { state, scene: &scene };
        let found = match scene.steps[step].node.sink().and_then(|writer| writer.measured()) {
            None => return Ok([0.0, 1.0]),
            Some(Slot::Number(value)) => [value as f32; 2],
            Some(Slot::Rgb(color)) => color.0.into_iter().fold(EMPTY, |range, value| widen(range, [value; 2])),
            Some(Slot::Link(link)) if on_disk => shared(evaluation, step, map, scene.steps[step].links[link])?,
            Some(Slot::Link(link)) => scan(evaluation, step, map, scene.steps[step].links[link])?,
        };
        range = widen(range, found);
        state.next_frame();
    }
    Ok(range)
}

/// Scanning a tiled world is as costly as a solve, so shards and resumed builds do it once between them.
fn shared(evaluation: Evaluation, step: StepId, map: Grid, link: Link) -> Result<[f32; 2], Error> {
    let scene = evaluation.scene;
    let Some(disk) = &evaluation.state.resources.disk else {
        return scan(evaluation, step, map, link);
    };
    let key = Key::of(&("range", scene.steps[link.step].key, link.port, map));
    let claim = evaluation.state.sharded.then(|| disk.claim(key)).flatten();
    if let Some(range) = disk.read_pixels(key, 1024).and_then(|pair| pair.values().try_into().ok()) {
        return Ok(range);
    }
    let range = scan(evaluation, step, map, link)?;
    let mut pair = Buffer::new(Rect::new(0, 0, 2, 1), 1)?;
    pair.values_mut().copy_from_slice(&range);
    disk.write(key, TaskResult::Pixels(Arc::new(pair)), claim);
    Ok(range)
}

fn scan(evaluation: Evaluation, step: StepId, map: Grid, link: Link) -> Result<[f32; 2], Error> {
    let range = Mutex::new(EMPTY);
    let take = |_, _, inputs: &[Input]| {
        if let [Input::Pixels(view)] = inputs {
            let mut range = lock(&range);
            *range = widen(*range, view.range());
        }
        Ok(())
    };
    stream::feed(evaluation, || vec![reader(map, step, link)], take, |_| ())?;
    Ok(*lock(&range))
}
