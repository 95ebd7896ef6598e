//! The world as flat arrays and GPU resources, whatever the camera.
//!
//! A transform's way to a pixel:
//!
//! 1. [`GpuScene::propagate`] multiplies it into a world transform, if it or an ancestor's changed.
//! 2. [`GpuScene::sync`] finds the models that moved or were edited, and touches their objects.
//! 3. [`GpuScene::place`] works out each touched object's bounds, and writes its matrix to a table.
//! 4. `draw::CameraLists` culls by those bounds, and lists the slots of what is left as instances.
//! 5. `place` in `vertex.wgsl` reads the matrix at its instance's slot.

mod arena;
mod depth_shortcuts;
mod facing;
mod images;
mod lights;
mod material_plan;
mod material_program;
mod material_uniform;
mod materials;
mod meshes;
mod objects;
mod poses;
mod store;
mod vertex_layout;
mod warnings;

use durer_scene::{DetailLevels, Encoding, internal::Hierarchy};
use hecs::World;

pub use self::{
    images::Images,
    lights::{Lamp, Lights, MAX_SUNS},
    material_plan::MAX_IMAGES,
    material_program::{Phase, Program},
    materials::Materials,
    meshes::{GpuMesh, Meshes},
    objects::{Object, Objects},
    poses::Poses,
    vertex_layout::{Attribute, Shape, VertexLayout},
    warnings::Warnings,
};
use crate::{
    Gpu, RenderError, RenderSettings,
    custom::{CustomShaders, ReadyPass},
    uploads::Uploads,
    view::View,
};

#[derive(Default)]
pub struct GpuScene {
    pub hierarchy: Hierarchy,
    pub objects: Objects,
    pub meshes: Meshes,
    pub materials: Materials,
    pub images: Images,
    pub poses: Poses,
    pub lights: Lights,
    pub customs: CustomShaders,
    pub passes: Vec<ReadyPass>,
    pub uploads: Uploads,
    pub warnings: Warnings,
}

impl GpuScene {
    pub fn propagate(&mut self, world: &mut World) {
        self.hierarchy.update(world);
        self.hierarchy.publish(world);
    }

    /// Catches up with the rest of `world`, touching only what changed.
    pub fn sync(
        &mut self,
        gpu: &Gpu,
        world: &World,
        views: &[View],
        settings: &RenderSettings,
    ) -> Result<(), RenderError> {
        self.uploads = Uploads::default();
        let Self {
            hierarchy, objects, meshes, materials, images, lights, customs, uploads, warnings, ..
        } = self;
        lights.gather(world, hierarchy);
        objects.compare(world, hierarchy, meshes, materials);
        for levels in &mut world.query::<&DetailLevels>() {
            levels.meshes().for_each(|mesh| _ = meshes.slot(mesh));
        }
        let edited_meshes = meshes.sync(gpu, uploads, warnings)?;

        let recompiled = customs.refresh(warnings);
        let edited_materials = materials.find_edits(images, customs, recompiled, warnings)?;
        if let Some(panorama) = lights.panorama() {
            images.slot(panorama, Encoding::Srgb);
        }
        self.passes = ReadyPass::gather(gpu, world, hierarchy, images, customs)?;
        let targets = views.iter().filter_map(|view| view.camera.target.as_ref());
        let edited_images = images.sync(gpu, uploads, targets, warnings)?;
        let reshaped = materials.sync(gpu, uploads, images, settings, edited_materials, &edited_images);
        objects.touch_users_of(&edited_meshes, &reshaped);
        Ok(())
    }

    /// Places the models for one view. After the frame's first, only those that follow the camera can change.
    pub fn place(
        &mut self,
        gpu: &Gpu,
        world: &World,
        view: &View,
        is_first: bool,
    ) -> Result<(), RenderError> {
        let turned = facing::face(&self.objects, world, &self.hierarchy, &mut self.meshes, view);
        self.objects.turn(turned);
        if is_first || !self.objects.touched().is_empty() {
            self.poses.sync(world, &self.hierarchy, &mut self.objects, &mut self.meshes);
            self.objects.place(&self.hierarchy, &self.meshes, &self.materials, &self.poses);
        }
        self.objects.transforms.upload(gpu, &self.uploads, "the models' transforms")
    }

    pub fn bytes(&self) -> u64 {
        self.meshes.bytes()
            + self.images.bytes()
            + self.materials.bytes()
            + self.objects.transforms.bytes()
            + self.poses.records.bytes()
    }
}
