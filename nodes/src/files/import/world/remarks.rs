//! What ImageIn tells the user about a place: the `height` that it needs, and what is missing or looks wrong.

use super::coverage;
use super::mosaic::Mosaic;
use super::survey::MosaicSurvey;
use super::tile::{Tile, TileOptions};
use crate::files::import::remarks::USUAL_NO_DATA;
use landloom_core::{Context, Error};

/// Less of the map than this with no data is a note, and more is a warning.
const NOTABLE_SHARE: f64 = 1e-3;
/// How far the map's metres may be from the ground's without a warning.
const MOST_SCALE_ERROR: f64 = 0.02;

/// A round `height` that holds ground so high, with a little room for what is added to it.
pub fn height_for(highest: f64) -> f64 {
    let needed = (highest * 1.02).max(10.0);
    let step = libm::exp10(libm::log10(needed).floor() - 1.0).round();
    (needed / step).ceil() * step
}

pub(super) fn tell(mosaic: &Mosaic, survey: &MosaicSurvey, options: &TileOptions, cx: &Context) {
    let name = &options.import.file.name;
    if mosaic.tiles[0].picture_white.is_none() && survey.extremes[0] <= survey.extremes[1] {
        tell_heights(mosaic, survey, options, cx);
    }
    tell_missing(mosaic, survey, options, cx);
    // Neighbouring tiles have the same things to say, so each is said of the first alone.
    let mut told: Vec<&str> = Vec::new();
    for Tile { files, notes, warnings, .. } in &mosaic.tiles {
        for note in notes {
            if !told.contains(&note.as_str()) {
                told.push(note);
                cx.note(format!("`{}` {note}", files.file.name));
            }
        }
        for warning in warnings {
            if !told.contains(&warning.message.as_str()) {
                told.push(&warning.message);
                let mut warning = warning.clone();
                warning.message = format!("`{}` {}", files.file.name, warning.message);
                cx.warn(warning);
            }
        }
    }
    let scale = mosaic.projection.scale_at(mosaic.map.at([0.5; 2]));
    if let Some(scale) = scale.filter(|scale| (scale - 1.0).abs() > MOST_SCALE_ERROR) {
        let system = &mosaic.projection.system.name;
        cx.warn(
            Error::new(format!("{system} shows `{name}` at {scale:.2} times its size here, so slopes are not true"))
                .hint("leave out the graph's `epsg` for this place's UTM zone"),
        );
    }
}

fn tell_heights(mosaic: &Mosaic, survey: &MosaicSurvey, options: &TileOptions, cx: &Context) {
    let name = &options.import.file.name;
    let [lowest, highest] = survey.extremes.map(f64::from);
    let short = |metres: f64| if metres.abs() < 100.0 { (metres * 10.0).round() / 10.0 + 0.0 } else { metres.round() };
    let about = if survey.is_exact { "" } else { "about " };
    let cell = (mosaic.layers[0].cell() * 100.0).round() / 100.0;
    let cell = if cell < 10.0 { cell } else { cell.round() };
    let found =
        format!("`{name}` runs from {about}{} to {} m here, in cells of {cell} m", short(lowest), short(highest));
    let height = cx.height();
    if let Some(range) = options.import.range {
        let (low, high) = range.ends(survey.extremes);
        cx.note(format!(
            "{found}; under this `range`, `height: {}` gives it its true relief",
            (high - low).abs() as f32
        ));
    } else if highest > height {
        let needed = height_for(highest);
        cx.note(format!(
            "{found}; it needs `height: {needed}` to stay within 1, and is up to {:.2} now",
            highest / height
        ));
    } else {
        cx.note(format!("{found}; any `height` from {} holds it", short(highest.max(1.0)).ceil()));
    }
    if lowest < 0.0 && options.import.range.is_none() {
        let bottom = (lowest / height * 1e3).floor() / 1e3;
        cx.note(format!(
            "`{name}` goes below sea level, where its values are negative; floats keep those, \
             and a 16-bit output does with `range: ({bottom}, 1)`"
        ));
    }

    if let Some(mark) = survey.extremes.into_iter().find(|end| USUAL_NO_DATA.contains(end)) {
        cx.warn(
            Error::new(format!("`{name}` holds {mark}, which looks like a mark for no data but is read as a height"))
                .hint(format!("if it is one, declare it: `gdal_translate -a_nodata {mark}`"))
                .field("path"),
        );
    } else if options.import.range.is_none() && (lowest < -11_500.0 || highest > 9000.0) {
        cx.warn(
            Error::new(format!("`{name}` is read as metres, and has heights that no place on earth has"))
                .hint("for feet, set `unit: Feet`; for other numbers, `range` gives those that become 0 and 1")
                .field("path"),
        );
    }
}

fn tell_missing(mosaic: &Mosaic, survey: &MosaicSurvey, options: &TileOptions, cx: &Context) {
    let name = &options.import.file.name;
    if survey.missing == 0.0 {
        return;
    }
    let outcome = match options.import.void_height {
        Some(height) => format!("which `void_height` puts at {height}"),
        None if mosaic.tiles[0].picture_white.is_some() => "where `.color` is black".into(),
        None => "which is filled from its surroundings".into(),
    };
    if survey.missing < NOTABLE_SHARE {
        return cx.note(format!("`{name}` has no data for under 0.1% of the map, {outcome}; `.valid` is 0 there"));
    }
    let message = format!("`{name}` has no data for {:.1}% of the map, {outcome}", 100.0 * survey.missing);
    if options.import.void_height.is_some() {
        return cx.note(format!("{message}; `.valid` is 0 there"));
    }
    let area = coverage::area_in_degrees(mosaic.tiles.iter().map(|tile| &tile.outline));
    let area = area.map_or(String::new(), |area| format!("; the data here spans {}", coverage::area_text(area)));
    let hint =
        format!("`.valid` is 0 there. If it is sea, set `void_height: 0`, or else add files or lower `extent`{area}");
    cx.warn(Error::new(message).hint(hint).field("path"));
}
