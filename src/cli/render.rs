//! `render`, `watch` and `check`.

use super::args::{MessageArgs, OverrideArgs, RenderArgs};
use super::console::{self, ReportPrinter, count};
use super::failure::Failure;
use super::{inputs, progress, signals};
use crate::eval::batch::{self, Batch, BatchEvent, MOST_RENDERS};
use crate::graph::GraphText;
use crate::preview::Preview;
use crate::watch::{self, WatchEvent};
use crate::{Engine, Render, Report};
use landloom_core::sync::lock;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

fn prepare(texts: Vec<GraphText>, options: &RenderArgs, retain: bool) -> Result<(Engine, Batch), Failure> {
    let render = options.render().map_err(Failure::Usage)?;
    let batch =
        Batch { texts, loader: options.loader(), seeds: options.seeds.clone(), render, sheet: options.sheet.clone() };
    if batch.len() > MOST_RENDERS {
        return Err(Failure::Usage(format!("that is more than {MOST_RENDERS} renders; take fewer seeds")));
    }
    signals::quit_on_termination();
    let engine =
        options.engine().cache(retain).build().map_err(|error| Failure::Usage(error.diagnostics()[0].message()))?;
    Ok((engine, batch))
}

fn count_render(event: &BatchEvent) {
    progress::count_renders(|(done, renders)| match event {
        BatchEvent::Planned(planned) => *renders = *planned,
        BatchEvent::Finished(_) => *done += 1,
    });
}

pub fn render(graphs: &[PathBuf], options: &RenderArgs) -> Result<(), Failure> {
    let (engine, batch) = prepare(inputs::gather(graphs, false), options, false)?;
    let control = Arc::default();
    let quiet = options.messages.quiet;
    if !quiet {
        progress::track(&control);
    }
    let state = Mutex::new((ReportPrinter::new(&options.messages, batch.len() > 1), 0, Vec::new()));
    let result = batch::run(&batch, None, &engine, &control, &|event| {
        count_render(&event);
        if let BatchEvent::Finished(report) = event {
            let (printer, done, failed) = &mut *lock(&state);
            printer.render(report);
            *done += usize::from(report.ok);
            let seed =
                report.seed.filter(|_| options.seeds.is_some()).map_or(String::new(), |seed| format!(" (seed {seed})"));
            failed.extend((!report.ok).then(|| format!("{}{seed}", report.graph)));
        }
    });
    progress::clear();
    let (_, done, failed) = &*lock(&state);
    if let Some(sheet) = batch.sheet.as_ref().filter(|_| result.is_ok() && !quiet) {
        console::eprint(&format!("contact sheet -> {}", sheet.display()));
    }
    if batch.len() > 1 && !failed.is_empty() {
        let more = if failed.len() > 20 { ", .." } else { "" };
        console::eprint(&format!(
            "{done} done, {} failed: {}{more}",
            failed.len(),
            failed[..failed.len().min(20)].join(", ")
        ));
    } else if batch.len() > 1 && !quiet {
        console::eprint(&format!("{} done", count(*done, "render")));
    }
    console::diagnostics(engine.flush().filter(|_| !quiet).as_slice());
    result?;
    if failed.is_empty() { Ok(()) } else { Err(Failure::Reported) }
}

pub fn watch(path: &Path, poll: bool, port: Option<u16>, options: &RenderArgs) -> Result<(), Failure> {
    if path == "-" || path.is_dir() {
        return Err(Failure::Usage("`watch` takes one graph file".into()));
    }
    let (engine, batch) = prepare(vec![GraphText::read(path)], options, true)?;
    let engine = Arc::new(engine);
    let quiet = options.messages.quiet;
    let preview = port.map(|port| Preview::start(engine.clone(), batch.loader.clone(), path, port)).transpose()?;
    if !quiet {
        console::eprint(&format!("watching {}; Ctrl-C stops", path.display()));
    }
    if let Some(preview) = &preview {
        console::eprint(&format!("preview at http://{}/", preview.address));
        console::eprint(&format!("edit at    http://{}/#secret={}", preview.address, preview.secret));
    }
    let printer = Mutex::new(ReportPrinter::new(&options.messages, options.seeds.is_some()));
    let preview_only = |report: &Report| {
        !options.messages.json && preview.as_ref().is_some_and(|preview| preview.only_lacks_outputs(report))
    };
    watch::run(&engine, path, &batch, poll, &|event| {
        preview.iter().for_each(|preview| preview.handle(&event));
        match event {
            WatchEvent::Loaded(..) => {}
            WatchEvent::Started(control) if !quiet => progress::track(control),
            WatchEvent::Started(_) => {}
            WatchEvent::Finished(report) if preview_only(report) && quiet => {}
            WatchEvent::Finished(report) if preview_only(report) => {
                console::eprint(&format!("{}: previewed only, since it has no output node", report.graph));
            }
            WatchEvent::Finished(report) => lock(&printer).render(report),
            WatchEvent::Problem(diagnostics) => console::diagnostics(diagnostics),
        }
    })
}

pub fn check(graphs: &[PathBuf], overrides: &OverrideArgs, messages: &MessageArgs) -> Result<(), Failure> {
    let engine = Engine::new()?;
    let loader = overrides.loader();
    let mut printer = ReportPrinter::new(messages, false);
    let mut all_ok = true;
    for text in inputs::gather(graphs, true) {
        let report = match loader.bind(&text) {
            Ok(graph) => engine.check(&graph, &Render::to_folder("out")),
            Err(error) => Report::failed(&text.name, loader.overrides.seed, error),
        };
        printer.diagnostics(&report);
        all_ok &= report.ok;
        if !messages.quiet {
            let found = [(report.errors.len(), "error"), (report.warnings.len(), "warning")]
                .into_iter()
                .filter(|(number, _)| *number > 0);
            let found: Vec<_> = found.map(|(number, noun)| count(number, noun)).collect();
            console::eprint(&format!(
                "{}: {}",
                text.name,
                if found.is_empty() { "ok".into() } else { found.join(", ") }
            ));
        }
    }
    if all_ok { Ok(()) } else { Err(Failure::Reported) }
}
