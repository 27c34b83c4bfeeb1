//! Colour, light and texture maps.

mod blend;
mod channels;
mod color_mask;
mod colorize;
mod hillshade;
mod landscape;
mod normal_map;
mod palette;
mod split;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[
    colorize::Colorize::KIND,
    hillshade::Hillshade::KIND,
    blend::Blend::KIND,
    normal_map::NormalMap::KIND,
    channels::Channels::KIND,
    split::Split::KIND,
    color_mask::ColorMask::KIND,
    landscape::Landscape::KIND,
];
