//! From visible objects to draw calls.

mod camera_lists;
mod key;
mod list;
mod pipelines;
mod specialize;
mod variant;

pub use self::{
    camera_lists::CameraLists,
    key::{Blend, Job, PassStyle},
    list::{DrawList, Purpose, casts_shadows},
    pipelines::{DrawContext, Pipelines},
};
