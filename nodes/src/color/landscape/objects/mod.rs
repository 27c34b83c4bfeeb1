//! Trees and rocks.
//!
//! A few `models` are drawn once as `sprite`s, as the camera and the sun see them. `placement` stands one on each
//! point, `shadows` tells what they hide from the sun and the sky, and `view` lays them over a slice's rays.

mod models;
mod placement;
mod shadows;
mod sprite;
mod view;

pub(super) use models::ObjectModels;
pub(super) use placement::{MOST_OBJECTS, ObjectStyle, PlacedObject};
pub(super) use shadows::ObjectShadows;
pub(super) use sprite::ObjectSprites;
pub(super) use view::{ObjectCover, ObjectView, SliceObjects, SliceRay};
