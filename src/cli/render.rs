//! `render`, `watch` and `check`.

use super::args::{MessageArgs, OverrideArgs, RenderArgs};
use super::console::{self, Teller, count};
use super::{Failure, inputs, progress};
use crate::eval::batch::{Batch, Event, MOST_RENDERS};
use crate::graph::Text;
use crate::preview::Preview;
use crate::{Engine, Render, Report, watch};
use landloom_core::sync::lock;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// The status of a process ended by Ctrl-C.
const INTERRUPTED: i32 = 130;

fn prepare(texts: Vec<Text>, options: &RenderArgs, retain: bool) -> Result<(Engine, Batch), Failure> {
    let render = options.render().map_err(Failure::Usage)?;
    let batch =
        Batch { texts, loader: options.loader(), seeds: options.seeds.clone(), render, sheet: options.sheet.clone() };
    if batch.len() > MOST_RENDERS {
        return Err(Failure::Usage(format!("that is more than {MOST_RENDERS} renders; take fewer seeds")));
    }
    let engine =
        options.engine().cache(retain).build().map_err(|error| Failure::Usage(error.diagnostics()[0].message()))?;
    // Without the handler an interrupt still leaves earlier outputs whole, and at worst a hidden temporary file.
    let _ = ctrlc::set_handler(|| console::quit(INTERRUPTED));
    Ok((engine, batch))
}

fn follow_renders(event: &Event) {
    progress::count_renders(|(done, renders)| match event {
        Event::Planned(planned) => *renders = *planned,
        Event::Finished(_) => *done += 1,
    });
}

pub fn render(graphs: &[PathBuf], options: &RenderArgs) -> Result<(), Failure> {
    let (engine, batch) = prepare(inputs::gather(graphs, false), options, false)?;
    let (control, quiet) = (Arc::default(), options.messages.quiet);
    if !quiet {
        progress::follow(&control);
    }
    let state = Mutex::new((Teller::new(&options.messages, batch.len() > 1), 0, Vec::new()));
    let result = batch.run(&engine, &control, &|event| {
        follow_renders(&event);
        if let Event::Finished(report) = event {
            let (teller, done, failed) = &mut *lock(&state);
            teller.render(report);
            *done += usize::from(report.ok);
            let seed =
                report.seed.filter(|_| options.seeds.is_some()).map_or(String::new(), |seed| format!(" (seed {seed})"));
            failed.extend((!report.ok).then(|| format!("{}{seed}", report.graph)));
        }
    });
    progress::clear();
    let (_, done, failed) = &*lock(&state);
    if let Some(sheet) = batch.sheet.as_ref().filter(|_| result.is_ok() && !quiet) {
        console::say(&format!("contact sheet -> {}", sheet.display()));
    }
    if batch.len() > 1 && !failed.is_empty() {
        let more = if failed.len() > 20 { ", .." } else { "" };
        console::say(&format!(
            "{done} done, {} failed: {}{more}",
            failed.len(),
            failed[..failed.len().min(20)].join(", ")
        ));
    } else if batch.len() > 1 && !quiet {
        console::say(&format!("{} done", count(*done, "render")));
    }
    console::diagnostics(engine.flush().filter(|_| !quiet).as_slice());
    result?;
    if failed.is_empty() { Ok(()) } else { Err(Failure::Reported) }
}

pub fn watch(path: &Path, poll: bool, port: Option<u16>, options: &RenderArgs) -> Result<(), Failure> {
    if path == "-" || path.is_dir() {
        return Err(Failure::Usage("`watch` takes one graph file".into()));
    }
    let (engine, batch) = prepare(vec![Text::read(path)], options, true)?;
    let (engine, quiet) = (Arc::new(engine), options.messages.quiet);
    let preview = port.map(|port| Preview::start(engine.clone(), batch.loader.clone(), port)).transpose()?;
    if !quiet {
        console::say(&format!("watching {}; Ctrl-C stops", path.display()));
    }
    if let Some(preview) = &preview {
        console::say(&format!("preview at http://{}/", preview.address));
    }
    let teller = Mutex::new(Teller::new(&options.messages, options.seeds.is_some()));
    let excused =
        |report: &Report| !options.messages.json && preview.as_ref().is_some_and(|preview| preview.excuses(report));
    watch::run(&engine, path, &batch, poll, &|event| {
        preview.iter().for_each(|preview| preview.hear(&event));
        match event {
            watch::Event::Loaded(..) => {}
            watch::Event::Started(control) if !quiet => progress::follow(control),
            watch::Event::Started(_) => {}
            watch::Event::Finished(report) if excused(report) && quiet => {}
            watch::Event::Finished(report) if excused(report) => {
                console::say(&format!("{}: previewed only, since it has no output node", report.graph));
            }
            watch::Event::Finished(report) => lock(&teller).render(report),
            watch::Event::Problem(diagnostics) => console::diagnostics(diagnostics),
        }
    })
}

pub fn check(graphs: &[PathBuf], overrides: &OverrideArgs, messages: &MessageArgs) -> Result<(), Failure> {
    let (engine, loader, mut teller) = (Engine::new()?, overrides.loader(), Teller::new(messages, false));
    let mut sound = true;
    for text in inputs::gather(graphs, true) {
        let report = match loader.bind(&text) {
            Ok(graph) => engine.check(&graph, &Render::to_folder("out")),
            Err(error) => Report::failed(&text.name, loader.overrides.seed, error),
        };
        teller.findings(&report);
        sound &= report.ok;
        if !messages.quiet {
            let found = [(report.errors.len(), "error"), (report.warnings.len(), "warning")]
                .into_iter()
                .filter(|(number, _)| *number > 0);
            let found: Vec<_> = found.map(|(number, noun)| count(number, noun)).collect();
            console::say(&format!("{}: {}", text.name, if found.is_empty() { "ok".into() } else { found.join(", ") }));
        }
    }
    if sound { Ok(()) } else { Err(Failure::Reported) }
}
