//! The world as flat arrays and GPU resources, whatever the camera.

mod arena;
mod images;
mod lights;
mod material_program;
mod material_uniform;
mod materials;
mod meshes;
mod objects;
mod poses;
mod store;
mod vertex_layout;

use durer_scene::internal::{Hierarchy, printable};
use hecs::World;

pub use self::{
    images::Images,
    lights::{Lamp, Lights, MAX_SUNS},
    material_program::Program,
    materials::{Materials, Phase},
    meshes::Meshes,
    objects::{Object, Objects},
    poses::Poses,
    vertex_layout::{Attribute, VertexLayout},
};
use crate::{Gpu, RenderError, Settings, mirror::Uploads};

#[derive(Default)]
pub struct GpuScene {
    pub hierarchy: Hierarchy,
    pub objects: Objects,
    pub meshes: Meshes,
    pub materials: Materials,
    pub images: Images,
    pub poses: Poses,
    pub lights: Lights,
    /// Whether a mesh, or what a material cuts away, changed in this frame.
    pub outlines_changed: bool,
    pub uploads: Uploads,
    pub warnings: Warnings,
}

impl GpuScene {
    /// Catches up with `world`, touching only what changed.
    pub fn sync(&mut self, gpu: &Gpu, world: &mut World, settings: &Settings) -> Result<(), RenderError> {
        self.uploads = Uploads::default();
        self.hierarchy.update(world);
        self.hierarchy.publish(world);
        self.lights.gather(world, &self.hierarchy);
        self.objects.compare(world, &self.hierarchy, &mut self.meshes, &mut self.materials);

        let edited_meshes = self.meshes.sync(gpu, &self.uploads, &mut self.warnings)?;
        let edited_materials = self.materials.find_edits(&mut self.images, &mut self.warnings);
        if let Some(panorama) = self.lights.panorama() {
            self.images.slot(panorama, durer_scene::Encoding::Srgb);
        }
        let edited_images = self.images.sync(gpu, &self.uploads, &mut self.warnings)?;
        let cuts_changed = self.materials.sync(
            gpu,
            &self.uploads,
            &mut self.images,
            settings,
            edited_materials,
            &edited_images,
        );
        self.outlines_changed = cuts_changed || !edited_meshes.is_empty();

        self.objects.touch_users_of(&edited_meshes);
        self.poses.sync(world, &self.hierarchy, &mut self.objects, &mut self.meshes);
        self.objects.place(&self.hierarchy, &self.meshes, &self.poses);
        self.objects.transforms.upload(gpu, &self.uploads, "the models' transforms")
    }
}

/// Messages for the user, about things that were left out.
#[derive(Default)]
pub struct Warnings(Vec<String>);

impl Warnings {
    /// So that they do not pile up in a program that never takes them.
    const KEPT: usize = 1000;

    pub fn add(&mut self, kind: &str, name: &str, message: impl std::fmt::Display) {
        let name = if name.is_empty() { String::new() } else { format!(" \"{name}\"") };
        let warning = printable(format_args!("{kind}{name}: {message}"));
        if self.0.len() < Self::KEPT && !self.0.contains(&warning) {
            log::warn!("{warning}");
            self.0.push(warning);
        }
    }

    pub fn take(&mut self) -> Vec<String> {
        std::mem::take(&mut self.0)
    }
}
