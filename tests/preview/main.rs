//! The preview server, through the real binary. `tests/browser` tests the page.

mod parts;
mod routes;
mod saving;
mod served;
