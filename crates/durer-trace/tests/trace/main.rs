//! Ray casts and traced pictures, against geometry and optics.

mod cameras;
mod casts;
mod lights;
mod optics;
mod patterns;
mod progress;
mod stage;
mod surfaces;
