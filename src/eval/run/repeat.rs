//! Puts together a window that crosses a wrapped border.

use super::results::{Completion, TaskResults};
use crate::eval::cache::{PointWindow, TaskResult};
use crate::eval::plan::{TaskId, TaskPlan};
use crate::graph::Error;
use landloom_core::{Buffer, Point, Rect};
use rayon::prelude::*;
use std::sync::Arc;

/// The rows that one thread copies at once.
const ROWS: usize = 64;

/// Pixels are copied to wherever they show. Points stay in their places on the map, and each is given once.
pub fn run(plan: &TaskPlan, id: TaskId, sources: &TaskResults) -> Result<Completion, Error> {
    let task = &plan.tasks[id];
    let mut views = Vec::new();
    let mut points = Vec::new();
    for &(source, part) in task.inputs.iter().flatten() {
        match &sources[&source] {
            TaskResult::Pixels(buffer) => views.push(buffer.view().crop(part)),
            TaskResult::Points(window) => {
                let is_on_part = |point: &&Point| {
                    let [column, row] = task.map.pixel(point.at);
                    part.contains(Rect::new(column, row, 1, 1))
                };
                points.extend(window.points.iter().filter(is_on_part));
            }
            _ => unreachable!("the parts of a repeat are fills"),
        }
    }
    let value = if task.is_pixels() {
        let mut buffer = Buffer::new(task.rect, task.channels())?;
        let bands: Vec<_> = task.rect.pieces(usize::MAX, ROWS).collect();
        let wrap = task.step.wrap();
        buffer.view_mut().split(&bands).into_par_iter().for_each(|mut band| {
            views.iter().for_each(|view| wrap.copy(view, task.map.rect, &mut band));
        });
        TaskResult::Pixels(Arc::new(buffer))
    } else {
        TaskResult::Points(Arc::new(PointWindow::new(task.rect, points)))
    };
    Ok(Completion { task: id, value: Some(value), seconds: 0.0 })
}
