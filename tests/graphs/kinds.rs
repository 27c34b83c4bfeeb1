//! What every registered kind promises of its declaration and its pixels.

use crate::assert_no_faults;
use crate::cases::{Case, examples, kinds, variations};
use crate::program::{csv_is_finite, differences, files, landloom, npy_values, run};
use crate::sketch::Sketch;
use landloom::{Buffer, Engine, Loader, Rect, Render};
use landloom_core::declare::doc_text;
use std::fs;
use std::sync::LazyLock;

static VARIATIONS: LazyLock<Vec<Case>> = LazyLock::new(variations);

fn engine() -> Engine {
    Engine::builder().threads(1).cache(false).build().unwrap()
}

#[test]
fn everything_is_documented() {
    let mut faults = Vec::new();
    for kind in kinds() {
        let fields = (kind.fields)().iter().map(|field| (field.name, field.doc));
        let docs =
            [("itself", kind.doc)].into_iter().chain(fields).chain(kind.ports.iter().map(|port| (port.name, port.doc)));
        let unfinished = docs.filter(|(_, doc)| !doc_text(doc).ends_with('.'));
        faults.extend(unfinished.map(|(name, _)| format!("{}: the doc of {name} is no sentence", kind.name)));
        if kinds().filter(|other| landloom_core::text::same_name(other.name, kind.name)).count() > 1 {
            faults.push(format!("{}: another kind has this name", kind.name));
        }
    }
    assert_no_faults(faults);
}

#[test]
fn defaults_can_be_written_out() {
    let mut faults = Vec::new();
    for case in examples() {
        for (field, default) in case.fields.iter().filter_map(|field| Some((field.name, field.default.as_ref()?))) {
            if case.with(field, default).is_none() {
                faults.push(case.fault(format!("the default `{field}: {default}` is refused")));
            }
        }
    }
    assert_no_faults(faults);
}

#[test]
fn the_examples_in_the_reference_render_without_warnings() {
    let (folder, engine) = (tempfile::tempdir().unwrap(), engine());
    let reference = run(landloom(folder.path()).args(["nodes", "--json"])).stdout;
    let reference: Vec<serde_json::Value> = serde_json::from_str(&reference).unwrap();
    assert_eq!(reference.len(), examples().len());
    assert_no_faults(reference.iter().filter_map(|entry| {
        let example = entry["example"].as_str().unwrap();
        let entries = example.split_once('{').unwrap().1.rsplit_once('}').unwrap().0;
        let sketch = Sketch::default().with(entries).setting("size", "(48, 48)");
        let last = sketch.nodes.last().unwrap();
        let outcome = sketch.load().and_then(|graph| {
            if last.kind.ends_with("Out") {
                return Ok(engine.render(&graph, &Render::to_folder(folder.path())).into_result()?.warnings);
            }
            let listed = sketch.clone().with(&format!(r#""list": VectorOut(input: "{}", path: "a.csv")"#, last.name));
            if let Ok(graph) = listed.load() {
                let report = engine.render(&graph, &Render::to_folder(folder.path())).into_result()?;
                assert!(fs::read_to_string(&report.outputs[0]).unwrap().lines().count() > 1, "{example} gives nothing");
                return Ok(report.warnings);
            }
            let pixels = engine.buffer(&graph, &last.name)?;
            assert!(pixels.values().iter().any(|value| *value != pixels.values()[0]), "{example} shows nothing");
            Ok(graph.warnings().to_vec())
        });
        (!outcome.as_ref().is_ok_and(Vec::is_empty)).then(|| format!("{example}{outcome:?}"))
    }));
}

#[test]
fn threads_instruction_sets_caches_names_and_order_change_no_byte() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    // Wider than a piece, so that threads divide the work.
    let large = examples().into_iter().map(|case| case.edited(|sketch| sketch.setting("size", "(263, 131)")));
    let cases: Vec<_> = large.chain(VARIATIONS.iter().cloned()).collect();
    for graphs in ["plain", "disguised"] {
        fs::create_dir(folder.join(graphs)).unwrap();
        for (number, case) in cases.iter().enumerate() {
            let sketch = case.tapped(&number.to_string());
            let text = if graphs == "plain" { sketch } else { sketch.disguised() }.to_string();
            fs::write(folder.join(graphs).join(format!("{number}.ron")), text).unwrap();
        }
    }
    let render = |level: &str, arguments: &str| {
        let out = tempfile::tempdir().unwrap();
        let mut command = landloom(folder);
        run(command.env("LANDLOOM_SIMD", level).arg("render").args(arguments.split(' ')).arg("--out").arg(out.path()));
        files(out.path())
    };
    let expected = render("", "plain --threads 1 --cache-dir cache");
    assert!(expected.len() > cases.len(), "only {} files were written", expected.len());

    let levels = landloom_core::simd::available();
    let slower = levels[..levels.len() - 1].iter().map(|(level, _)| (*level, "plain --threads 1 --no-cache"));
    let mut faults = Vec::new();
    for (level, arguments) in slower.chain([("", "disguised --threads 3 --no-cache"), ("", "plain --cache-dir cache")])
    {
        for path in differences(&expected, &render(level, arguments)) {
            let number: usize = path.iter().next().unwrap().to_str().unwrap().parse().unwrap();
            faults.push(cases[number].fault(format!("{path:?} differs with LANDLOOM_SIMD={level} {arguments}")));
        }
    }
    assert_no_faults(faults);
}

/// The first pixel of `window` that has other bits in `whole`.
fn first_difference(whole: &Buffer, window: &Buffer) -> Option<(i64, i64)> {
    let bits = |buffer: &Buffer, channel: usize, x: i64, y: i64| {
        let Rect { x: left, y: top, width, height } = buffer.rect();
        buffer.values()[(channel * height + (y - top) as usize) * width + (x - left) as usize].to_bits()
    };
    let shared = whole.rect().intersection(window.rect());
    let mut pixels = shared.rows().flat_map(|y| shared.columns().map(move |x| (x, y)));
    pixels
        .find(|&(x, y)| (0..whole.channels()).any(|channel| bits(whole, channel, x, y) != bits(window, channel, x, y)))
}

#[test]
fn a_window_equals_the_crop_of_the_whole() {
    let engine = engine();
    let windows = [
        Rect::new(-9, -6, 75, 51),
        Rect::new(-5, 17, 30, 25),
        Rect::new(13, 7, 19, 11),
        Rect::new(52, 0, 1, 1),
        Rect::new(56, -4, 3, 3),
    ];
    // At another width, whole-map nodes resample.
    let resized = examples().into_iter().map(|case| (case, 71, &windows[..]));
    let cases = VARIATIONS.iter().cloned().map(|case| (case, 53, &windows[..2])).chain(resized);
    assert_no_faults(cases.filter_map(|(case, width, windows)| {
        let graph = Loader::new().width(width).parse(&case.sketch.to_string()).unwrap();
        let compare = |output: &str| {
            let whole = engine.buffer(&graph, output)?;
            let parts =
                windows.iter().map(|&window| engine.window(&graph, output, window)).collect::<Result<Vec<_>, _>>()?;
            let differs = |part: &Buffer| {
                Some((part.rect(), first_difference(&whole, part).or(first_difference(&parts[0], part))?))
            };
            Ok::<_, landloom::Error>(parts.iter().find_map(|part| differs(part)))
        };
        case.pixels().find_map(|output| match compare(output) {
            Ok(difference) => difference
                .map(|(window, at)| case.fault(format!("at width {width}, {output} differs at {at:?} in {window:?}"))),
            Err(error) if case.title.contains(" with ") && !error.to_string().contains("internal") => None,
            Err(error) => Some(case.fault(error)),
        })
    }));
}

#[test]
fn maps_of_any_shape_work() {
    let (folder, engine) = (tempfile::tempdir().unwrap(), engine());
    let mut faults = Vec::new();
    for (number, case) in examples().into_iter().enumerate() {
        for (width, height) in [(1, 1), (1, 19), (19, 1), (2, 2), (7, 33), (35, 3)] {
            let case = case.edited(|sketch| sketch.setting("size", format!("({width}, {height})")));
            let render = Render::to_folder(folder.path());
            match case.tapped(&number.to_string()).load().and_then(|graph| engine.render(&graph, &render).into_result())
            {
                Ok(report) => {
                    let arrays = report.outputs.iter().filter(|path| path.extension().is_some_and(|end| end == "npy"));
                    let broken = arrays.filter(|path| !npy_values(&fs::read(path).unwrap()).all(f32::is_finite));
                    let lists = report.outputs.iter().filter(|path| path.extension().is_some_and(|end| end == "csv"));
                    let broken = broken.chain(lists.filter(|path| !csv_is_finite(&fs::read(path).unwrap())));
                    faults.extend(broken.map(|path| case.fault(format!("{path:?} is not finite"))));
                }
                Err(error) => faults.push(case.fault(error)),
            }
        }
    }
    assert_no_faults(faults);
}

/// The means of 12 x 12 blocks, channel by channel.
fn thumbnail(buffer: &Buffer) -> Vec<f64> {
    let Rect { width, height, .. } = buffer.rect();
    let mut sums = vec![0.0; 144 * buffer.channels()];
    for (index, value) in buffer.values().iter().enumerate() {
        sums[index / width * 12 / height * 12 + index % width * 12 / width] +=
            f64::from(*value) * 144.0 / (width * height) as f64;
    }
    sums
}

/// Two level pictures count as alike.
fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let covariance = |a: &[f64], b: &[f64]| {
        let (mean_a, mean_b) = (mean(a), mean(b));
        a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)).sum::<f64>() + 1e-12
    };
    covariance(a, b) / (covariance(a, a) * covariance(b, b)).sqrt()
}

#[test]
fn another_size_shows_the_same_land() {
    let engine = Engine::builder().threads(1).build().unwrap();
    let mut faults = Vec::new();
    for case in examples() {
        let text = case.sketch.clone().setting("size", "(144, 144)").to_string();
        let graphs = [144, 96, 252].map(|width| Loader::new().width(width).parse(&text).unwrap());
        for output in case.pixels() {
            let [own, others @ ..] = graphs.each_ref().map(|graph| thumbnail(&engine.buffer(graph, output).unwrap()));
            let likeness = others.map(|other| correlation(&own, &other));
            if likeness.iter().any(|&likeness| likeness < 0.9) {
                faults.push(case.fault(format!("{output} correlates only {likeness:.2?}")));
            }
        }
    }
    assert_no_faults(faults);
}
