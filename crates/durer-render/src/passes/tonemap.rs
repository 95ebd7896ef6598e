//! The last passes, which write the output.

use durer_graph::{Binding, Graph, Sampling, TextureDesc, TextureHandle};
use durer_scene::{Color, Grading, Tonemap, ViewMode};
use durer_shaders::Variant;
use glam::{Vec2, Vec3, Vec4};
use wgpu::TextureFormat;

use super::{
    Custom, HDR_FORMAT,
    downsample::mipmaps,
    resolve::Resolved,
    sky::{backing, is_transparent},
};
use crate::{ColorSpace, Output, Place, RenderError, frame::Frame, twin::twin};

twin! {
    Finish in "tonemap":
    struct Finish {
        balance: Vec3,
        bloom: f32,
        backing: Color,
        contrast: f32,
        saturation: f32,
        unused: Vec2,
    }
}

pub fn tonemap<'a>(
    graph: &mut Graph<'a>,
    frame: &Frame<'a>,
    resolved: &Resolved,
    glow: Option<TextureHandle>,
    custom: &Custom<'_, 'a>,
    output: Output,
) -> Result<(), RenderError> {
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

    if !frame.settings.fxaa && !custom.has(Place::AfterTonemap) {
        finish_with(graph, frame, "tonemap", variant, bindings, output);
        return Ok(());
    }
    let developed = graph.create_texture("tone mapped", TextureDesc::new(frame.view.size(), HDR_FORMAT));
    graph.render("tonemap").bind_all(bindings).color(developed).fullscreen(&frame.shader(variant));
    let developed = custom.run(graph, Place::AfterTonemap, developed)?.unwrap_or(developed);
    if frame.settings.fxaa {
        let bindings = vec![(0, developed.into()), (1, Sampling::Linear.into())];
        finish_with(graph, frame, "fxaa", Variant::new("fxaa"), bindings, output);
    } else {
        let variant = Variant::new("tonemap").flag("DEVELOPED", true);
        finish_with(graph, frame, "output", variant, vec![(0, developed.into())], output);
    }
    Ok(())
}

/// The pass that writes the camera's part of the output.
fn finish_with(
    graph: &mut Graph,
    frame: &Frame,
    name: &'static str,
    variant: Variant,
    bindings: Vec<(u32, Binding)>,
    output: Output,
) {
    let (view, texture) = (frame.view, graph.import_texture("output", output.texture));
    let last = finishing_flags(output.texture.format(), frame.settings.dither && view.shows_light());
    let target = texture.mip(0).layer(0);
    let pass = graph.render(name).bind_all(bindings).viewport(view.corner(), view.size());
    let empty = if is_transparent(frame) { wgpu::Color::TRANSPARENT } else { wgpu::Color::BLACK };
    let pass = if output.is_first { pass.color_cleared(target, empty) } else { pass.color(target) };
    let blend = (is_transparent(frame) && !output.is_first).then_some(wgpu::BlendState::ALPHA_BLENDING);
    let drawn = view.channels().extend(1.0).cmpgt(Vec4::ZERO).bitmask();
    pass.fullscreen_masked(
        &frame.shader(variant.flags(last)),
        blend,
        wgpu::ColorWrites::from_bits_truncate(drawn),
    );
    if view.camera.target.is_some() {
        mipmaps(graph, frame, texture);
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
