//! Formulas, from text to the programs that kernels run.

mod compile;
pub mod parse;

pub use compile::{Operand, compile};
pub use parse::{Name, Term, parse};
