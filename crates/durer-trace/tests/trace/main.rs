//! Ray casts and traced pictures, against geometry and optics.

mod cameras;
mod casts;
mod glass;
mod lights;
mod noise;
mod optics;
mod patterns;
mod progress;
mod reuse;
mod stage;
mod surfaces;
