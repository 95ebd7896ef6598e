//! The last passes, which write the output.

use bytemuck::{Pod, Zeroable};
use durer_graph::{Binding, Graph, Sampling, TextureDesc, TextureHandle};
use durer_scene::{Color, Grading, Tonemap, ViewMode};
use durer_shaders::Variant;
use glam::{Vec2, Vec3};
use wgpu::TextureFormat;

use super::{
    HDR_FORMAT,
    resolve::Resolved,
    sky::{backing, is_transparent},
};
use crate::{ColorSpace, Output, frame::Frame};

/// The twin of `Finish` in `tonemap.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Finish {
    balance: Vec3,
    bloom: f32,
    backing: Color,
    contrast: f32,
    saturation: f32,
    unused: Vec2,
}

pub fn tonemap(
    graph: &mut Graph,
    frame: &Frame,
    resolved: &Resolved,
    glow: Option<TextureHandle>,
    output: Output,
) {
    let (camera, shows_light) = (&frame.view.camera, frame.view.shows_light());
    let Grading { white, contrast, saturation, .. } = camera.grading;
    let finish = Finish {
        balance: white.luminance() / white.rgb().max(Vec3::splat(1e-6)),
        bloom: camera.bloom.min(1.0),
        backing: backing(frame).unwrap_or(Color::TRANSPARENT),
        contrast,
        saturation,
        unused: Vec2::ZERO,
    };
    let variant = Variant::new("tonemap")
        .flags([curve_flag(camera.tonemap), space_flag(output.color_space.filter(|_| shows_light))])
        .flag("BLOOM", glow.is_some())
        .flag("AUTO_EXPOSURE", resolved.metered.is_some())
        .flag("BACKED", backing(frame).is_some())
        .flag("TRANSPARENT", is_transparent(frame))
        .flag("GRADED", shows_light && camera.grading != Grading::default())
        .flag("HEAT_MAP", camera.view == ViewMode::Overdraw);
    let mut bindings = vec![(0, resolved.scene.into()), (1, Binding::uniform(&finish))];
    bindings.extend(resolved.metered.map(|metered| (2, metered.into())));
    bindings.extend(glow.into_iter().flat_map(|glow| [(3, glow.into()), (4, Sampling::Linear.into())]));

    let target = graph.import_texture("output", output.texture).mip(0).layer(0);
    let last = finishing_flags(output.texture.format(), frame.settings.dither && shows_light);
    if frame.settings.fxaa {
        let jagged = graph.create_texture("tone mapped", TextureDesc::new(frame.view.size, HDR_FORMAT));
        graph.render("tonemap").bind_all(bindings).color(jagged).fullscreen(&frame.shader(variant));
        let pass = graph
            .render("fxaa")
            .bind(0, jagged)
            .bind(1, Sampling::Linear)
            .color_cleared(target, wgpu::Color::BLACK);
        pass.fullscreen(&frame.shader(Variant::new("fxaa").flags(last)));
    } else {
        let pass = graph.render("tonemap").bind_all(bindings).color_cleared(target, wgpu::Color::BLACK);
        pass.fullscreen(&frame.shader(variant.flags(last)));
    }
}

fn curve_flag(curve: Tonemap) -> &'static str {
    match curve {
        Tonemap::Aces => "TONEMAP_ACES",
        Tonemap::Agx => "TONEMAP_AGX",
        Tonemap::Reinhard => "TONEMAP_REINHARD",
        Tonemap::None => "TONEMAP_NONE",
        _ => "TONEMAP_NEUTRAL",
    }
}

fn space_flag(space: Option<ColorSpace>) -> &'static str {
    match space {
        Some(ColorSpace::Srgb) => "OUTPUT_SRGB",
        Some(ColorSpace::DisplayP3) => "OUTPUT_DISPLAY_P3",
        Some(ColorSpace::ScRgb) => "OUTPUT_SCRGB",
        Some(ColorSpace::Rec2020Pq) => "OUTPUT_REC2020_PQ",
        None => "OUTPUT_LINEAR",
    }
}

/// The flags of `finish` in `display.wgsl`.
fn finishing_flags(format: TextureFormat, dither: bool) -> impl Iterator<Item = &'static str> {
    let steps = match format.remove_srgb_suffix() {
        TextureFormat::Rgba8Unorm | TextureFormat::Bgra8Unorm => Some("DITHER_8_BITS"),
        TextureFormat::Rgb10a2Unorm => Some("DITHER_10_BITS"),
        _ => None,
    };
    steps.filter(|_| dither).into_iter().chain(format.is_srgb().then_some("TARGET_ENCODES"))
}
