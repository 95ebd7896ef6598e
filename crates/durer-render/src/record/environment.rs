//! Blurs the environment for each roughness, once for each sky.

use durer_graph::{Binding, Graph, Sampling, TextureHandle};
use durer_shaders::{Flag, Variant};
use glam::Vec3;

use super::Frame;
use crate::{device::uniform_struct, prepare::FilteredSky, sync::SkySource};

/// For each level after the first. Smaller levels can afford more, and a wide lobe needs them.
const SAMPLES: [u32; FilteredSky::LEVELS as usize - 1] = [48, 128, 384, 768, 1024];

uniform_struct! {
    Sky in "skies":
    struct SkyUniform {
        sun: Vec3,
        face: u32,
    }
}

uniform_struct! {
    Lobe in "environment_filter":
    struct Lobe {
        face: u32,
        samples: u32,
        alpha: f32,
        unused: f32,
    }
}

/// The flag and bindings of `skies.wgsl`.
pub fn source(graph: &mut Graph, source: &SkySource, face: u32) -> (Flag, Vec<(u32, Binding)>) {
    let uniform = |sun| (12, Binding::uniform(&SkyUniform { sun, face }));
    match source {
        SkySource::Panorama(texture, _) => {
            let panorama = graph.import_texture("panorama", texture);
            (
                Flag::PANORAMA,
                vec![uniform(Vec3::Y), (13, panorama.into()), (14, Sampling::LinearAround.into())],
            )
        }
        SkySource::Studio => (Flag::STUDIO, vec![uniform(Vec3::Y)]),
        SkySource::Daylight(elevation) => {
            (Flag::DAYLIGHT, vec![uniform(Vec3::new(elevation.cos(), elevation.sin(), 0.0))])
        }
    }
}

/// The filtered cube, drawn first if its sky is new.
pub fn filter(graph: &mut Graph, frame: Frame) -> Option<TextureHandle> {
    let (sky, desc) = (&frame.view.environment.as_ref()?.source, FilteredSky::desc(0));
    let (filtered, is_stale) = match &frame.state.sky {
        Some(FilteredSky { texture, is_stale }) => (graph.import_texture("environment", texture), *is_stale),
        None => (graph.create_texture("environment", desc), !matches!(sky, SkySource::Daylight(_))),
    };
    if !is_stale {
        return Some(filtered.cube());
    }
    let sharp = graph.create_texture("sky cube", desc.with_mips(FilteredSky::SIDE.ilog2()));
    for face in 0..6 {
        let (flag, bindings) = source(graph, sky, face);
        let shader = frame.shader(Variant::new("environment_cube").flags(flag));
        graph.render("sky cube").bind_all(bindings).color(sharp.mip(0).layer(face)).fullscreen(&shader);
    }
    let mut filter = |from: TextureHandle, to: TextureHandle, samples: u32, alpha: f32| {
        let shader = frame.shader(Variant::new("environment_filter").flag(Flag::COPY, samples == 0));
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
    (1..FilteredSky::SIDE.ilog2()).for_each(|level| filter(sharp.mip(level - 1), sharp.mip(level), 0, 0.0));
    filter(sharp.mip(0), filtered.mip(0), 0, 0.0);
    for (samples, level) in SAMPLES.into_iter().zip(1..) {
        let roughness = FilteredSky::roughness(level);
        // More samples read finer levels, in which less lies at an edge.
        let more = if roughness > 0.5 && !frame.gpu.filters_across_faces() { 4 } else { 1 };
        filter(sharp, filtered.mip(level), more * samples, roughness * roughness);
    }
    Some(filtered.cube())
}
