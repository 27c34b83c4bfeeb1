//! What a request must know to write the graph's file. Each run makes its own, and tells it only to the terminal.

use crate::graph::Error;
use landloom_core::Error as CoreError;
use std::fmt;

#[derive(Clone, Copy)]
pub struct Secret(u128);

impl Secret {
    pub fn new() -> Result<Self, Error> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes)
            .map_err(|error| CoreError::new(format!("cannot make the preview's secret: {error}")))?;
        Ok(Self(u128::from_le_bytes(bytes)))
    }

    /// It is compared as one number, so the time taken does not tell how much of a guess was right.
    pub fn is(self, text: &str) -> bool {
        u128::from_str_radix(text, 16).is_ok_and(|given| given == self.0)
    }
}

impl fmt::Display for Secret {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
