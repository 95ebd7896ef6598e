//! From visible objects to draw calls.

mod list;
mod pipelines;
mod specialize;

pub use self::{
    list::{CameraLists, DrawList, Purpose, casts_shadows},
    pipelines::{MeshPass, Pipelines},
    specialize::{Blend, PassStyle},
};
