//! The first step of a frame, and the only one that writes the GPU's scene: the world as flat arrays and GPU
//! resources, whatever the camera.
//!
//! A transform's way to a pixel:
//!
//! 1. [`GpuScene::propagate`] multiplies it into a world transform, if it or an ancestor's changed.
//! 2. [`GpuScene::compare`] finds the models that moved or were edited, and touches their objects.
//! 3. [`GpuScene::place`] works out each touched object's bounds, and writes its matrix to a table.
//! 4. `prepare::CameraLists` culls by those bounds, and lists the slots of what is left as instances.
//! 5. `place` in `vertex.wgsl` reads the matrix at its instance's slot.

mod alpha_cutoffs;
mod arena;
mod baked_light;
mod baked_rows;
mod caster_changes;
mod custom_passes;
mod depth_shortcuts;
mod environment;
mod gloss;
mod gpu_image;
mod gpu_mesh;
mod images;
mod lights;
mod material_images;
mod material_uniform;
mod materials;
mod mesh_parts;
mod meshes;
mod mirrors;
mod object;
mod object_table;
mod objects;
mod poses;
mod rest_pose;
mod samplers;
mod scene;
mod store;
mod triangle_order;
mod view_dependent;

pub use self::{
    arena::Block,
    baked_light::GpuBakedLight,
    baked_rows::Rows,
    caster_changes::CasterChanges,
    custom_passes::{Body, Effect, ReadyPass},
    environment::{GpuEnvironment, SkySource},
    gloss::Gloss,
    gpu_mesh::GpuMesh,
    images::Images,
    lights::MAX_SUNS,
    materials::{GpuMaterial, Materials},
    meshes::Meshes,
    object::Object,
    object_table::{ObjectTable, ObjectUniform},
    objects::Objects,
    poses::Poses,
    rest_pose::BatchUniform,
    scene::{GpuScene, Wanted},
    triangle_order::back_to_front,
    view_dependent::ViewDependent,
};
