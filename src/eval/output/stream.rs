//! Feeds readers their bands, computing each band while the one before is written.

use super::strategy::{self, Pass, Reader};
use crate::eval::cache::Value;
use crate::eval::evaluation::Evaluation;
use crate::eval::plan::{Goal, Want};
use crate::graph::Error;
use landloom_core::kernel::{Input, RowOrder};
use landloom_core::{Buffer, Rect};
use rayon::prelude::*;
use std::sync::Arc;

/// One band for one reader, with its inputs link by link.
struct Delivery {
    reader: usize,
    band: Rect,
    inputs: Vec<Option<(Value, Rect)>>,
}

/// Calls `take` with each reader's number, each of its bands in order, and its inputs there.
/// Readers are served side by side. `advance` hears what share of it all is done.
pub fn feed(
    evaluation: Evaluation,
    readers: &[Reader],
    take: impl Fn(usize, Rect, &[Input]) -> Result<(), Error> + Sync,
    advance: impl Fn(f64),
) -> Result<(), Error> {
    let pool = &evaluation.run.engine.pool;
    let deliver = |deliveries: Vec<Delivery>| {
        deliveries.into_par_iter().try_for_each(|Delivery { reader, band, inputs }| {
            let inputs: Vec<_> = inputs
                .iter()
                .map(|input| input.as_ref().map_or(Input::Absent, |(value, rect)| value.input(*rect)))
                .collect();
            take(reader, band, &inputs)
        })
    };
    let passes = strategy::choose(evaluation, readers)?;
    for (number, pass) in passes.iter().enumerate() {
        if !pass.solves.is_empty() {
            evaluation.evaluate(&pass.solves.iter().map(|&step| Goal::Solution(step)).collect::<Vec<_>>(), 0)?;
        }
        let first = &readers[pass.readers[0]];
        let mut bands = pass.rows.map_or(vec![None], |rows| first.rect.pieces(usize::MAX, rows).map(Some).collect());
        if first.feed == RowOrder::BottomUp {
            bands.reverse();
        }
        let mut ready = compute(evaluation, readers, pass, bands[0])?;
        for (done, &band) in bands.iter().enumerate().skip(1) {
            let (written, next) = pool.join(|| deliver(ready), || compute(evaluation, readers, pass, band));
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
    readers: &[Reader],
    pass: &Pass,
    band: Option<Rect>,
) -> Result<Vec<Delivery>, Error> {
    evaluation.run.control.checkpoint()?;
    let wants = |block: Option<Rect>| -> Vec<Vec<Option<Want>>> {
        pass.readers
            .iter()
            .map(|&reader| readers[reader].wants(evaluation.scene, block.unwrap_or(readers[reader].rect)))
            .collect()
    };
    let evaluate = |block: Option<Rect>| {
        let goals: Vec<_> = wants(block).into_iter().flatten().flatten().map(Goal::Window).collect();
        evaluation.evaluate(&goals, pass.held)
    };
    let whole = wants(band);
    let values = match band.zip(pass.columns) {
        None => evaluate(band)?,
        Some((band, columns)) => {
            let buffers = whole
                .iter()
                .flatten()
                .flatten()
                .map(|want| Buffer::new(want.rect, evaluation.scene.shape(want.link).channels()));
            let mut buffers = buffers.collect::<Result<Vec<_>, _>>()?;
            let mut values = Vec::new();
            for block in band.pieces(columns, usize::MAX) {
                values.clear();
                values = evaluate(Some(block))?;
                for (buffer, value) in buffers.iter_mut().zip(&values) {
                    if let Value::Pixels(part) = value {
                        buffer.view_mut().copy_from(&part.view());
                    }
                }
            }
            let assembled = values.into_iter().zip(buffers).map(|(value, buffer)| match value {
                Value::Pixels(_) => Value::Pixels(Arc::new(buffer)),
                lines => lines,
            });
            assembled.collect()
        }
    };
    let mut values = values.into_iter();
    let deliveries = pass.readers.iter().zip(whole).map(|(&reader, wants)| Delivery {
        reader,
        band: band.unwrap_or(readers[reader].rect),
        inputs: wants.into_iter().map(|want| want.and_then(|want| Some((values.next()?, want.rect)))).collect(),
    });
    Ok(deliveries.collect())
}
