//! Roads and rivers: ground reshaped along lines.

mod areas;
mod banks;
mod flatten;
mod plan;
mod profile;
mod rivers;
mod road;
mod route;
mod surface;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[route::Route::KIND, road::Road::KIND, flatten::Flatten::KIND, rivers::Rivers::KIND];
