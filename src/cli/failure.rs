//! Why a command did not succeed.

use crate::Error;

pub enum Failure {
    /// It has been printed already.
    Reported,
    Error(Error),
    Usage(String),
}

impl<T: Into<Error>> From<T> for Failure {
    fn from(error: T) -> Self {
        Self::Error(error.into())
    }
}
