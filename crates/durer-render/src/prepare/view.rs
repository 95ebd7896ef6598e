//! A camera, with everything else that decides which pipelines draw its picture.

use durer_scene::{Exposure, Fog, Shading, ViewMode, internal::Sun};
use durer_shaders::{Flag, Flags};
use wgpu::TextureFormat;

use super::Eye;
use crate::{
    Gpu, IndirectView, Place, RenderSettings,
    pipelines::{MaterialKind, MeshConfig, Pipelines},
    sync::{Body, GpuEnvironment, GpuScene, ReadyPass},
};

/// It is a snapshot, so that a frame which must not wait can draw with the last one whose pipelines are built.
#[derive(Clone)]
pub struct View {
    pub eye: Eye,
    pub settings: RenderSettings,
    pub config: MeshConfig,
    pub contents: Contents,
    pub environment: Option<GpuEnvironment>,
    pub fog: Option<Fog>,
    /// Those that serve this camera.
    pub passes: Vec<ReadyPass>,
}

/// The kinds of material in the world, wherever they are.
#[derive(Clone, Copy, Default)]
pub struct Contents {
    pub has_glass: bool,
    pub has_stencils: bool,
    pub has_gouraud: bool,
}

impl Contents {
    /// What a world's models have. What it had `before` stays for as long as such a material lives, so that pipelines
    /// do not change with each glass that is spawned and despawned.
    pub fn of(scene: &GpuScene, pipelines: &Pipelines, before: Self) -> Self {
        let has = |had: bool, test: fn(&MaterialKind) -> bool| {
            pipelines.material_kinds().any(test)
                && (had || scene.objects.materials(&scene.materials).any(|material| test(&material.kind)))
        };
        Self {
            has_glass: has(before.has_glass, |kind| kind.is_glass),
            has_stencils: has(before.has_stencils, |kind| kind.key.stencil.is_some()),
            has_gouraud: has(before.has_gouraud, |kind| kind.key.shading == Shading::Gouraud),
        }
    }
}

impl std::ops::Deref for View {
    type Target = Eye;

    #[inline]
    fn deref(&self) -> &Eye {
        &self.eye
    }
}

impl View {
    pub fn new(gpu: &Gpu, scene: &GpuScene, contents: Contents, settings: &RenderSettings, eye: Eye) -> Self {
        let is_lit = eye.camera.view == ViewMode::Lit;
        let serves = |pass: &&ReadyPass| pass.camera.is_none() || pass.camera == eye.id.camera;
        Self {
            settings: settings.clone(),
            config: mesh_config(gpu, scene, contents, settings, &eye),
            contents,
            environment: scene.environment.clone().filter(|_| is_lit),
            fog: scene.lights.fog.clone().filter(|_| is_lit),
            passes: scene.passes.iter().filter(serves).cloned().collect(),
            eye,
        }
    }

    /// An earlier frame's view, from where `wanted` looks now.
    pub fn moved_to(mut self, wanted: &Self) -> Self {
        self.eye.viewpoint = wanted.viewpoint.clone();
        self.eye.camera.target.clone_from(&wanted.camera.target);
        // A program's function may count on its entity being there.
        self.passes.retain_mut(|pass| match wanted.passes.iter().find(|other| other.entity == pass.entity) {
            _ if matches!(pass.body, Body::Effect(_)) => true,
            Some(ReadyPass { body: body @ Body::Declared(_), .. }) => {
                pass.body = body.clone();
                true
            }
            _ => false,
        });
        // All views' maps are layers of one texture.
        self.settings.shadows.resolution = wanted.settings.shadows.resolution;
        self
    }

    /// Whether none of the `earlier` views draws into the same texture.
    pub fn is_first_among(&self, earlier: &[Self]) -> bool {
        earlier.iter().all(|other| other.camera.target != self.camera.target)
    }

    pub fn passes_at(&self, place: Place) -> impl Iterator<Item = &ReadyPass> {
        self.passes.iter().filter(move |pass| pass.place == place)
    }

    /// Whether the picture holds light, and not values to be shown as they are.
    pub fn shows_light(&self) -> bool {
        matches!(self.camera.view, ViewMode::Lit | ViewMode::BaseColor)
    }

    /// The angular radius that a sun is drawn with.
    pub fn radius_of(&self, sun: &Sun) -> f32 {
        if self.config.lighting.has(Flag::SUN_DISCS) { sun.radius } else { 0.0 }
    }

    pub fn is_metered(&self) -> bool {
        self.shows_light() && !matches!(self.camera.exposure, Exposure::Fixed(_))
    }

    /// Whether the scene's own depth has one sample and is what it would be in a plain view.
    pub fn has_plain_depth(&self) -> bool {
        self.config.samples == 1 && self.config.hides_surfaces()
    }

    /// Whether ambient occlusion or a custom pass needs the opaque depth drawn again, with one sample.
    pub fn needs_single_sample_depth(&self) -> bool {
        let reads_depth = |pass: &ReadyPass| match &pass.body {
            Body::Effect(effect) => effect.shader.reads_depth,
            Body::Declared(_) => true,
        };
        self.config.lighting.has(Flag::SSAO) && !(self.config.prepass && self.has_plain_depth())
            || !self.has_plain_depth() && self.passes.iter().any(reads_depth)
    }
}

fn mesh_config(
    gpu: &Gpu,
    scene: &GpuScene,
    contents: Contents,
    settings: &RenderSettings,
    eye: &Eye,
) -> MeshConfig {
    let (camera, is_multisampled) = (&eye.camera, settings.msaa > 1);
    let is_lit = camera.view == ViewMode::Lit;
    let shows_shadows =
        settings.shadows.enabled && camera.shadows && (is_lit || camera.view == ViewMode::Shadows);
    let lights = scene
        .light_kinds
        .flags(if shows_shadows { settings.shadows.budget } else { 0 }, settings.light_radius);
    let has_shadows = lights.has(Flag::SUN_0_CASTS) || lights.has(Flag::LAMPS_CAST);
    let (baked, shown) = (scene.baked_light.flags, settings.indirect_view);
    let lighting = if is_lit {
        (lights | baked)
            .with(Flag::VIEW_INDIRECT, shown == IndirectView::Alone)
            .with(Flag::VIEW_PROBES, shown == IndirectView::Probes && baked != Flags::default())
    } else {
        lights.without(Flag::ENVIRONMENT).without(Flag::FOG).without(Flag::SKIPS_HIDDEN_LAMPS)
    }
    .with(Flag::SOFT_SHADOWS, has_shadows && settings.shadows.softness > 0.0)
    .with(Flag::TINTED_SHADOWS, has_shadows && contents.has_glass)
    .with(Flag::COMPARES_DEPTH_ONLY, has_shadows && gpu.compares_depth_only())
    .with(Flag::SSAO, is_lit && settings.ssao)
    .with(Flag::SPECULAR_ANTIALIASING, settings.specular_antialiasing);
    let mut config = MeshConfig {
        view: camera.view,
        shading: camera.shading,
        lighting,
        samples: settings.msaa,
        depth_format: match contents.has_stencils {
            false => TextureFormat::Depth32Float,
            true if gpu.device().features().contains(wgpu::Features::DEPTH32FLOAT_STENCIL8) => {
                TextureFormat::Depth32FloatStencil8
            }
            true => TextureFormat::Depth24PlusStencil8,
        },
        prepass: settings.prepass,
        redraws_depth: lighting.has(Flag::SSAO)
            || scene.has_custom_passes
            || contents.has_glass && is_multisampled && !gpu.reads_samples(),
        order_independent: settings.order_independent,
        alpha_to_coverage: is_multisampled && gpu.shades_samples(),
        mirrored: eye.is_mirrored(),
        clipped: !camera.clip_planes.is_empty(),
        has_vertex_storage: gpu.has_vertex_storage(),
    };
    config.prepass &= config.hides_surfaces();
    let has_mirrors = scene.mirrors.are_possible && config.transmits();
    config.lighting = lighting
        .with(Flag::MIRRORS, has_mirrors)
        .with(Flag::FOG_FROM_MIRROR, has_mirrors && lighting.has(Flag::FOG));
    config.redraws_depth |= config.redraws_depth_for_mirrors(gpu);
    config
}
