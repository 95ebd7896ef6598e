//! Promises of the public API: what crosses threads, what the crates depend on, and that nothing released is lost.

mod auto_traits;
mod dependencies;
mod imports;
mod released;
