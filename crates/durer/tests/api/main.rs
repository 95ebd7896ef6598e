//! Promises of the public API that the compiler checks: breaking one stops this from building.

mod auto_traits;
mod dependencies;
mod exports;
