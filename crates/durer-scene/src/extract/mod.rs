//! What both renderers read from a world, so that they keep the same rules.

mod cameras;
mod daylight;
mod lights;
mod material;
mod models;

pub use self::{
    cameras::{PlacedCamera, active_cameras, drawing_cameras},
    daylight::daylight,
    lights::{Lamp, Lights, Panel, Sun, first_visible},
    material::MaterialConstants,
    models::{ModelRecord, Models},
};
