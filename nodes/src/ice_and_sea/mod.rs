//! Snow, ice and sea: processes that work at true scale. `docs/processes.md` describes their methods.

mod climate;
mod coast;
mod glacier;
mod metric_grid;
mod snow;
#[cfg(test)]
mod testing;

use landloom_core::Kind;

pub const KINDS: &[Kind] = &[snow::Snow::KIND, glacier::Glacier::KIND, coast::Coast::KIND];
