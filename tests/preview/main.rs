//! The preview server, through the real binary. `tests/browser` tests the page.

#[cfg(target_os = "linux")]
#[path = "../killing/mod.rs"]
mod killing;
#[cfg(target_os = "linux")]
mod kills;
mod parts;
mod routes;
mod saving;
mod served;
