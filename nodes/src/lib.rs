//! Landloom's node kinds, one folder for each heading of the reference.
//!
//! This crate is internal: depend on `landloom` instead.
//!
//! A node is one file or folder in a family: a [`node!`](landloom_core::node) declaration, its
//! kernel and its tests. The family's `KINDS` lists it.

mod color;
mod earthworks;
mod erosion;
mod files;
mod ice_and_sea;
mod landforms;
mod masks;
mod noise;
mod placement;
mod shaping;
mod vector;

pub use files::{DataSite, height_for, place_map, refreshed_sidecar};
use landloom_core::Kind;
pub use shaping::formula::Formula;

/// Changes whenever the source of any kernel does.
pub const BUILD: [&str; 2] = [landloom_core::BUILD, include_str!(concat!(env!("OUT_DIR"), "/source_hash"))];

/// Every built-in node kind, under the headings of the reference.
pub const FAMILIES: &[(&str, &[Kind])] = &[
    ("Noise", noise::KINDS),
    ("Fractal landforms", landforms::KINDS),
    ("Shaping", shaping::KINDS),
    ("Erosion and water", erosion::KINDS),
    ("Snow, ice and sea", ice_and_sea::KINDS),
    ("Lines and points", vector::KINDS),
    ("Roads and rivers", earthworks::KINDS),
    ("Placing", placement::KINDS),
    ("Masks", masks::KINDS),
    ("Colour and pictures", color::KINDS),
    ("Files", files::KINDS),
];
