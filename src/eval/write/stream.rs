//! Feeds readers their bands, computing each band while the one before is written.

use super::band_reader::{BandReader, cut};
use super::bands::{self, BandPass};
use crate::eval::cache::{PointWindow, TaskResult};
use crate::eval::evaluation::Evaluation;
use crate::eval::plan::{Goal, WindowRequest};
use crate::eval::strips::Strips;
use crate::graph::Error;
use landloom_core::kernel::Input;
use landloom_core::{Buffer, Rect};
use rayon::prelude::*;
use std::sync::Arc;

/// One band for one reader, with its inputs link by link.
struct Delivery {
    reader: usize,
    band: Rect,
    inputs: Vec<Option<(TaskResult, WindowRequest)>>,
}

/// Calls `take` with each reader's number, each of its bands in order, and its inputs there.
/// Readers are served side by side, and are listed again if their memory may have changed.
/// `advance` is told what share of it all is done.
pub fn feed(
    evaluation: Evaluation,
    readers: impl Fn() -> Vec<BandReader> + Sync,
    take: impl Fn(usize, Rect, &[Input]) -> Result<(), Error> + Sync,
    advance: impl Fn(f64),
) -> Result<(), Error> {
    let pool = &evaluation.state.resources.pool;
    let deliver = |deliveries: Vec<Delivery>| {
        deliveries.into_par_iter().try_for_each(|Delivery { reader, band, inputs }| {
            let inputs: Vec<_> = inputs
                .iter()
                .map(|input| {
                    input.as_ref().map_or(Input::Absent, |(value, request)| {
                        value.input(evaluation.scene.shape(request.link), request.rect)
                    })
                })
                .collect();
            take(reader, band, &inputs)
        })
    };
    let steps: Vec<_> = pool.install(&readers).iter().map(|reader| reader.step).collect();
    let (passes, readers) = evaluation.fit(&steps, || {
        let readers = readers();
        Ok((bands::choose(evaluation, &readers)?, readers))
    })?;
    let readers = &readers[..];
    for (number, pass) in passes.iter().enumerate() {
        if !pass.solves.is_empty() {
            evaluation.evaluate(&pass.solves.iter().map(|&step| Goal::Solution(step)).collect::<Vec<_>>(), 0)?;
        }
        let first = &readers[pass.readers[0]];
        let bands: Vec<_> = match pass.rows {
            Some(rows) => cut(first.rect, rows, first.feed).into_iter().map(Some).collect(),
            None => vec![None],
        };
        let mut strips = pass.sliding.as_ref().map(|sliding| Strips::new(sliding.held_rows.clone(), &sliding.uses));
        let mut ready = compute(evaluation, readers, pass, bands[0], strips.as_mut())?;
        for (done, &band) in bands.iter().enumerate().skip(1) {
            let (written, next) =
                pool.join(|| deliver(ready), || compute(evaluation, readers, pass, band, strips.as_mut()));
            ready = written.and(next)?;
            advance((number as f64 + done as f64 / bands.len() as f64) / passes.len() as f64);
        }
        pool.install(|| deliver(ready))?;
    }
    Ok(())
}

/// No `band` means each reader's whole window.
fn compute(
    evaluation: Evaluation,
    readers: &[BandReader],
    pass: &BandPass,
    band: Option<Rect>,
    mut strips: Option<&mut Strips>,
) -> Result<Vec<Delivery>, Error> {
    evaluation.state.control.checkpoint()?;
    let requests = |block: Option<Rect>| -> Vec<Vec<Option<WindowRequest>>> {
        pass.readers
            .iter()
            .map(|&reader| readers[reader].requests(evaluation.scene, block.unwrap_or(readers[reader].rect)))
            .collect()
    };
    let mut evaluate = |block: Option<Rect>| {
        let goals: Vec<_> = requests(block).into_iter().flatten().flatten().map(Goal::Window).collect();
        evaluation.evaluate_band(&goals, pass.held, strips.as_deref_mut())
    };
    let whole = requests(band);
    let values = match band.zip(pass.columns) {
        None => evaluate(band)?,
        Some((band, columns)) => {
            let buffers = whole
                .iter()
                .flatten()
                .flatten()
                .map(|request| Buffer::new(request.rect, evaluation.scene.shape(request.link).channels()));
            let mut buffers = buffers.collect::<Result<Vec<_>, _>>()?;
            let mut points = vec![Vec::new(); buffers.len()];
            let mut values = Vec::new();
            for block in band.pieces(columns, usize::MAX) {
                values.clear();
                values = evaluate(Some(block))?;
                for ((buffer, points), value) in buffers.iter_mut().zip(&mut points).zip(&values) {
                    match value {
                        TaskResult::Pixels(part) => buffer.view_mut().copy_from(&part.view()),
                        TaskResult::Points(part) => points.extend_from_slice(&part.points),
                        _ => {}
                    }
                }
            }
            let assembled = values.into_iter().zip(buffers).zip(points).map(|((value, buffer), points)| match value {
                TaskResult::Pixels(_) => TaskResult::Pixels(Arc::new(buffer)),
                TaskResult::Points(_) => {
                    // Blocks whose windows overlap give the same points twice.
                    let mut window = PointWindow::new(buffer.rect(), points);
                    window.points.dedup();
                    TaskResult::Points(Arc::new(window))
                }
                solved => solved,
            });
            assembled.collect()
        }
    };
    let mut values = values.into_iter();
    let deliveries = pass.readers.iter().zip(whole).map(|(&reader, requests)| Delivery {
        reader,
        band: band.unwrap_or(readers[reader].rect),
        inputs: requests
            .into_iter()
            .map(|request| request.and_then(|request| Some((values.next()?, request))))
            .collect(),
    });
    Ok(deliveries.collect())
}
