//! Blurs the environment for each roughness, once for each sky.

use durer_graph::{Binding, Graph, Sampling, TextureDesc, TextureHandle};
use durer_scene::{Encoding, Sky, ViewMode};
use durer_shaders::Variant;
use glam::{Quat, Vec3};
use wgpu::TextureUsages;

use super::HDR_FORMAT;
use crate::{Gpu, frame::Frame, scene::GpuScene, twin::twin, view::View};

const SIDE: u32 = 256;

/// For each level after the first. Smaller levels can afford more, and a wide lobe needs them.
const SAMPLES: [u32; 5] = [48, 128, 384, 768, 1024];

#[derive(Default)]
pub struct FilteredEnvironment {
    /// A cube whose levels run from a mirror to the irradiance.
    texture: Option<wgpu::Texture>,
    /// Multiplies the texture.
    pub intensity: f32,
    source: Option<Source>,
    is_stale: bool,
    is_used: bool,
}

#[derive(PartialEq)]
enum Source {
    Panorama(wgpu::Texture),
    Studio,
    Daylight { towards_sun: Vec3 },
}

twin! {
    Sky in "skies":
    struct SkyUniform {
        sun: Vec3,
        face: u32,
    }
}

twin! {
    Lobe in "environment_filter":
    struct Lobe {
        face: u32,
        samples: u32,
        alpha: f32,
        unused: f32,
    }
}

impl FilteredEnvironment {
    pub fn prepare(&mut self, gpu: &Gpu, scene: &GpuScene, view: &View) {
        let environment = scene.lights.environment.as_ref();
        // A view that does not use it leaves it for the others.
        self.is_used = view.camera.view == ViewMode::Lit;
        if !self.is_used && environment.is_some() {
            self.intensity = 0.0;
            return;
        }
        self.intensity = environment.map_or(0.0, |environment| environment.intensity.max(0.0));
        let source = environment.and_then(|environment| match &environment.sky {
            Sky::Panorama(image) => {
                Some(Source::Panorama(scene.images.find(image, Encoding::Srgb)?.texture().clone()))
            }
            Sky::Daylight => {
                let (towards, lux) = scene
                    .lights
                    .brightest_sun()
                    .map_or((Vec3::new(0.0, 0.8, 0.6), 3.0), |sun| (sun.towards, sun.lux()));
                self.intensity *= lux;
                Some(Source::Daylight { towards_sun: Quat::from_rotation_y(-environment.rotation) * towards })
            }
            _ => Some(Source::Studio),
        });
        // What a camera draws changes with no edit.
        let is_drawn = scene.lights.panorama().is_some_and(|image| scene.images.target(image).is_some());
        self.is_stale = source != self.source || is_drawn;
        let desc = TextureDesc::new([SIDE; 2], HDR_FORMAT).with_layers(6).with_mips(SAMPLES.len() as u32 + 1);
        let create = || {
            desc.create(
                gpu.device(),
                "environment",
                TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
            )
        };
        self.texture = source.as_ref().map(|_| self.texture.take().unwrap_or_else(create));
        self.source = source;
    }

    pub fn texture(&self) -> Option<&wgpu::Texture> {
        self.texture.as_ref().filter(|_| self.is_used)
    }

    pub fn bytes(&self) -> u64 {
        self.texture.as_ref().map_or(0, |texture| TextureDesc::of(texture).bytes())
    }

    /// The flag and bindings of `skies.wgsl`.
    pub(super) fn source(&self, graph: &mut Graph, face: u32) -> (Option<&'static str>, Vec<(u32, Binding)>) {
        let uniform = |sun| (12, Binding::uniform(&SkyUniform { sun, face }));
        match &self.source {
            Some(Source::Panorama(texture)) => {
                let panorama = graph.import_texture("panorama", texture);
                (
                    Some("PANORAMA"),
                    vec![uniform(Vec3::Y), (13, panorama.into()), (14, Sampling::LinearAround.into())],
                )
            }
            Some(Source::Studio) => (Some("STUDIO"), vec![uniform(Vec3::Y)]),
            Some(Source::Daylight { towards_sun }) => (Some("DAYLIGHT"), vec![uniform(*towards_sun)]),
            None => (None, Vec::new()),
        }
    }
}

/// The filtered cube, drawn first if its sky has changed.
pub fn environment(graph: &mut Graph, frame: &Frame) -> Option<TextureHandle> {
    let state = frame.environment;
    let filtered = graph.import_texture("environment", state.texture()?);
    if !state.is_stale {
        return Some(filtered.cube());
    }
    let sharp = graph.create_texture(
        "sky cube",
        TextureDesc::new([SIDE; 2], HDR_FORMAT).with_layers(6).with_mips(SIDE.ilog2()),
    );
    for face in 0..6 {
        let (source, bindings) = state.source(graph, face);
        let shader = frame.shader(Variant::new("environment_cube").flags(source));
        graph.render("sky cube").bind_all(bindings).color(sharp.mip(0).layer(face)).fullscreen(&shader);
    }
    let mut filter = |from: TextureHandle, to: TextureHandle, samples: u32, alpha: f32| {
        let shader = frame.shader(Variant::new("environment_filter").flag("COPY", samples == 0));
        for face in 0..6 {
            let lobe = Binding::uniform(&Lobe { face, samples, alpha, unused: 0.0 });
            let pass = graph
                .render("environment filter")
                .bind(0, lobe)
                .bind(1, from.cube())
                .bind(2, Sampling::Linear);
            pass.color(to.layer(face)).fullscreen(&shader);
        }
    };
    (1..SIDE.ilog2()).for_each(|level| filter(sharp.mip(level - 1), sharp.mip(level), 0, 0.0));
    filter(sharp.mip(0), filtered.mip(0), 0, 0.0);
    for (samples, level) in SAMPLES.into_iter().zip(1..) {
        // The inverse of level = 5 · roughness · (2 − roughness), by which shaders look it up.
        let roughness = 1.0 - (1.0 - level as f32 / SAMPLES.len() as f32).sqrt();
        // More samples read finer levels, in which less lies at an edge.
        let more = if roughness > 0.5 && !frame.gpu().filters_across_faces() { 4 } else { 1 };
        filter(sharp, filtered.mip(level), more * samples, roughness * roughness);
    }
    Some(filtered.cube())
}
