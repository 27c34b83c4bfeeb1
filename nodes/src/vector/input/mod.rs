//! Reading lines and points. Each format's reader adds what it finds to `Shapes`, which keeps the limits.

mod csv_header;
mod csv_numbers;
mod csv_reader;
mod geojson_placement;
mod geojson_reader;
mod geojson_size;
mod node;
mod rings;
mod shapes;
mod svg_arcs;
mod svg_markup;
mod svg_reader;
mod svg_style;

pub(super) use node::VectorIn;
