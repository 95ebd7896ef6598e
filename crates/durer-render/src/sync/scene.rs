//! The GPU's scene, and the order in which it catches up with a world.

use durer_scene::{
    Environment, Image,
    internal::{Hierarchy, Lights},
};
use hecs::World;

use super::{
    GpuBakedLight, GpuEnvironment, Images, Materials, Meshes, Objects, Poses, ReadyPass,
    environment::want_panorama,
    lights::{self, LightKinds},
    mirrors::WantedMirrors,
    objects::Resources,
    view_dependent::{self, ViewDependent},
};
use crate::{
    CustomPass, Gpu, RenderError,
    custom::CustomShaders,
    device::Uploads,
    pipelines::{DrawKind, Pipelines},
    warnings::Warnings,
};

#[derive(Default)]
pub struct GpuScene {
    pub hierarchy: Hierarchy,
    pub objects: Objects,
    pub view_dependent: Vec<ViewDependent>,
    pub meshes: Meshes,
    pub materials: Materials,
    pub images: Images,
    pub poses: Poses,
    pub lights: Lights,
    pub light_kinds: LightKinds,
    pub mirrors: WantedMirrors,
    pub environment: Option<GpuEnvironment>,
    /// All of the world's, if what is hidden was [`Wanted`].
    pub hidden_environments: Vec<GpuEnvironment>,
    pub baked_light: GpuBakedLight,
    pub customs: CustomShaders,
    pub passes: Vec<ReadyPass>,
    /// Hidden ones included.
    pub has_custom_passes: bool,
    pub uploads: Uploads,
    pub warnings: Warnings,
}

/// What a frame needs beside the world.
pub struct Wanted<'a> {
    pub may_wait: bool,
    pub upload_budget: usize,
    /// Whether hidden panoramas and custom passes are got ready too.
    pub hidden: bool,
    pub anisotropy: u16,
    pub wireframes: bool,
    pub render_targets: Vec<&'a Image>,
}

impl GpuScene {
    pub fn propagate(&mut self, world: &mut World) {
        self.hierarchy.update(world);
        self.hierarchy.publish(world);
    }

    /// Notes which models have changed. It must follow each [`propagate`](Self::propagate), and cannot fail.
    pub fn compare(&mut self, world: &World) {
        self.objects.compare(world, &self.hierarchy, &mut self.meshes, &mut self.materials);
    }

    /// Catches up with the world's lights, meshes, materials, images and custom passes. After an error that is not
    /// the device's, the next call goes on where this one stopped.
    pub fn upload(
        &mut self,
        gpu: &Gpu,
        world: &World,
        pipelines: &mut Pipelines,
        wanted: Wanted,
    ) -> Result<(), RenderError> {
        self.uploads
            .begin_frame((!wanted.may_wait).then_some(wanted.upload_budget), self.pending_uploads() > 0);
        let Self { hierarchy, objects, meshes, materials, images, customs, uploads, warnings, .. } = self;
        (self.lights, self.light_kinds) = (lights::visible(world, hierarchy), LightKinds::of(world));
        objects.caster_changes.is_wanted = self.light_kinds.has_casting_lamps;
        self.mirrors = WantedMirrors::of(world, hierarchy);
        view_dependent::want_levels(world, meshes);
        meshes.sync(gpu, uploads, warnings)?;
        if wanted.wireframes {
            meshes.upload_edges(gpu, uploads)?;
        }

        uploads.keep_share();
        if customs.refresh(warnings) {
            materials.outdate_custom();
        }
        let is_used = |id| objects.uses_material(id);
        materials.find_edits(images, customs, warnings, is_used, wanted.may_wait)?;
        let passes = ReadyPass::gather(world, hierarchy, images, customs, wanted.hidden)?;
        customs.warn(warnings);
        let mut environments = world.query::<&Environment>();
        let hidden: Vec<_> = environments.iter().filter(|_| wanted.hidden).collect();
        hidden.iter().for_each(|environment| _ = want_panorama(environment, images));
        let panorama =
            self.lights.environment.as_ref().and_then(|environment| want_panorama(environment, images));

        images.keep_targets(gpu, wanted.render_targets.into_iter())?;
        images.sync(gpu, uploads, warnings)?;
        if materials.outdate_bindings(&images.take_changed(), wanted.anisotropy) {
            materials.find_edits(images, customs, warnings, is_used, wanted.may_wait)?;
        }
        uploads.keep_share();
        materials.bind(gpu, uploads, images, pipelines);
        if !wanted.may_wait {
            // An edit that waited for the one before it has yet to start.
            materials.find_edits(images, customs, warnings, is_used, false)?;
        }
        objects.find_edited(meshes, materials);
        self.baked_light.sync(gpu, (world, hierarchy), uploads, warnings)?;
        // An effect stays as it was until its new textures have arrived.
        let last = |entity| self.passes.iter().find(|old| old.entity == entity).cloned();
        let passes = passes
            .into_iter()
            .filter_map(|mut pass| if pass.bind(gpu, images) { Some(pass) } else { last(pass.entity) })
            .collect();
        (self.passes, self.has_custom_passes) =
            (passes, world.query::<&CustomPass>().iter().next().is_some());
        // The last sky stays until a new panorama has arrived.
        let keeps_sky = panorama.is_some_and(|slot| !images.has_arrived(slot));
        let mut convert = |environment| GpuEnvironment::new(environment, &self.lights, images);
        self.hidden_environments = hidden.into_iter().filter_map(&mut convert).collect();
        if !keeps_sky {
            self.environment = self.lights.environment.as_ref().and_then(convert);
        }
        Ok(())
    }

    /// Places the models that have changed. One is left as it was until `admit` says that its pipelines are ready.
    pub fn place(&mut self, world: &World, admit: &mut dyn FnMut(&DrawKind) -> bool) {
        let Self { hierarchy, objects, meshes, materials, poses, view_dependent, .. } = self;
        let drawn_as = |slot| {
            Some((
                objects.models.get(slot)?.entity,
                objects.get(slot).map(|object| meshes.get(object.mesh).serial),
            ))
        };
        poses.refresh(world, hierarchy, drawn_as).into_iter().for_each(|slot| objects.touch(slot));
        view_dependent::gather(view_dependent, world, objects, meshes);
        let mut resources = Resources { world, hierarchy, meshes, materials, poses, admit };
        objects.place(&mut resources);
        view_dependent::admit(view_dependent, objects, &mut resources);
        meshes.free_unused();
        materials.versions.sweep();
    }

    /// Has the GPU do again what it was to do in a frame that was never submitted.
    pub fn invalidate(&mut self) {
        self.poses.invalidate();
        self.objects.transforms.table.invalidate();
    }

    pub fn pending_uploads(&self) -> usize {
        self.meshes.pending + self.images.pending + self.materials.pending()
    }

    pub fn bytes(&self) -> u64 {
        self.meshes.bytes()
            + self.images.bytes()
            + self.baked_light.bytes()
            + self.materials.bytes()
            + self.objects.transforms.table.bytes()
            + self.poses.vertices.bytes()
            + self.poses.records.bytes()
    }
}
