//! The page, built into the binary. Nothing else is ever served.

macro_rules! files {
    ($($name:literal)+) => {
        &[$(($name, include_str!(concat!("page/", $name)))),+]
    };
}

const FILES: &[(&str, &str)] = files! {
    "index.html" "icon.svg" "network.css" "parts.css" "style.css" "values.css" "view.css"
    "api.js" "dials.js" "dom.js" "edits.js" "feed.js" "flat.js" "gestures.js" "layout.js" "main.js" "network.js"
    "marks.js" "paint.js" "problems.js" "shaders.js" "stage.js" "terrain.js"
    "clipmap.js" "detail.js" "parts.js" "rings.js" "sunlight.js" "walk.js" "waypoints.js" "webgl.js" "windows.js"
};

/// The media type and text at a path.
pub fn find(path: &str) -> Option<(&'static str, &'static str)> {
    let wanted = if path == "/" { "index.html" } else { path.strip_prefix('/')? };
    let (name, text) = FILES.iter().find(|(name, _)| *name == wanted)?;
    let media = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((media, text))
}
