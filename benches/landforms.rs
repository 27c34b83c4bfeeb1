//! The speed targets of the fractal landforms, as a Markdown table of ratios from interleaved runs.
//!
//! ```text
//! cargo bench --bench landforms
//! cargo bench --bench landforms -- fault     only rows with this word
//! ```
//!
//! Each time is a whole render of one node on one thread, with no cache.

#[path = "speed/race.rs"]
mod race;

use landloom::{Engine, Graph};
use race::{Job, Result, Table, timed};

fn main() -> Result<()> {
    let mut table = Table::start();
    for (work, node) in [
        ("Fault, 10,000 mixed shapes, 512²", "Fault(count: 10000, shapes: [Line, Circle, Triangle, Rectangle])"),
        ("Fault, 10,000 closed shapes, 512²", "Fault(count: 10000, shapes: [Circle, Triangle, Rectangle])"),
        ("Fault, 1,000 lines with 10 m of fuzz, 512²", "Fault(count: 1000, fuzz: 10)"),
    ] {
        table.row(work, "10,000 lines", 0.25, || Ok([render(512, node)?, render(512, "Fault(count: 10000)")?]));
    }

    let work = "SpaceColonization, 100,000 attractors";
    table.row(work, "10,000 at equal density, ten times", 0.7, || {
        let mut small = colony(10_000)?;
        Ok([colony(100_000)?, Box::new(move || (0..10).map(|_| small()).sum())])
    });
    table.row(work, "two seconds", 1.0, || Ok([colony(100_000)?, Box::new(|| Ok(2.0))]));
    table.finish()
}

/// Renders one node on a square map of one-metre cells.
fn render(side: u32, node: &str) -> Result<Job> {
    job(&format!(r#"Graph(size: ({side}, {side}), extent: {side}, nodes: {{ "result": {node} }})"#))
}

/// Grows and draws branches as dense as the default's, on a map that just holds them.
fn colony(attractors: u32) -> Result<Job> {
    let radius = 300.0 * (f64::from(attractors) / 1000.0).sqrt();
    let node = format!("SpaceColonization(attractors: {attractors}, radius: {radius})");
    job(&format!(r#"Graph(size: (512, 512), extent: {}, nodes: {{ "result": {node} }})"#, 2.0 * radius))
}

fn job(text: &str) -> Result<Job> {
    let graph = Graph::parse(text)?;
    let engine = Engine::builder().threads(1).cache(false).build()?;
    Ok(timed(move || Ok(engine.buffer(&graph, "result")?)))
}
