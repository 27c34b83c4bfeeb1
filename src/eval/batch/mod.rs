//! Many renders in one run: graphs times seeds, with what they have in common done once.
//!
//! `list` numbers the renders, `preflight` loads them and checks them against each other, and `runner` runs them.

mod contact_sheet;
mod list;
mod preflight;
mod runner;
mod shared_keys;

pub use list::{Batch, MOST_RENDERS};
pub use runner::{BatchEvent, run};
