//! The pipelines that draw meshes, and those of the graph's own passes.
//!
//! A [`PipelineKey`] follows from a [`DrawKind`] (the material, the mesh and the object), a [`MeshConfig`] (the camera,
//! the settings and what the world contains) and a [`MeshPass`]. What happens to be in view has no part in it.

mod bindings;
mod cache;
mod config;
mod descriptor;
mod key;
mod material_key;
mod pass_pipelines;
mod variant;
mod vertex_layout;

pub use self::{
    bindings::{Layouts, OBJECTS_GROUP, frame_binding},
    cache::{PipelineId, Pipelines},
    config::{HDR_FORMAT, MeshConfig, MeshPass, OIT_DENSITY_FORMAT, SHADOW_FORMAT, SHADOW_TINT_FORMAT},
    key::{DrawKind, ObjectKey, PipelineKey},
    material_key::{MaterialKey, MaterialKind, Phase, is_read},
    pass_pipelines::PassPipelines,
    vertex_layout::{Primitive, VertexLayout},
};
