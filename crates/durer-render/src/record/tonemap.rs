//! The last passes, which write the output.

use durer_graph::{Binding, BufferHandle, Graph, Sampling, TextureDesc, TextureHandle};
use durer_scene::{Color, Grading, Tonemap, ViewMode};
use durer_shaders::{Flag, Flags, Variant};
use glam::{Vec2, Vec3, Vec4};
use wgpu::TextureFormat;

use super::{
    Frame,
    downsample::mipmaps,
    sky::{default_background, is_transparent},
};
use crate::{ColorSpace, Place, device::uniform_struct, pipelines::HDR_FORMAT};

uniform_struct! {
    Tonemap in "tonemap":
    struct TonemapUniform {
        balance: Vec3,
        bloom: f32,
        background: Color,
        contrast: f32,
        saturation: f32,
        unused: Vec2,
    }
}

/// Writes the output, or returns the tone-mapped picture if other passes are to follow.
pub fn tonemap(
    graph: &mut Graph,
    frame: Frame,
    scene: TextureHandle,
    metered: Option<BufferHandle>,
    glow: Option<TextureHandle>,
) -> Option<TextureHandle> {
    let (camera, shows_light) = (&frame.view.camera, frame.view.shows_light());
    let Grading { white, contrast, saturation, .. } = camera.grading;
    let uniform = TonemapUniform {
        balance: white.luminance() / white.rgb().max(Vec3::splat(1e-6)),
        bloom: camera.bloom.min(1.0),
        background: default_background(frame).unwrap_or(Color::TRANSPARENT),
        contrast,
        saturation,
        unused: Vec2::ZERO,
    };
    let variant = Variant::new("tonemap")
        .flags(curve_flag(camera.tonemap) | space_flag(frame.color_space()))
        .flag(Flag::BLOOM, glow.is_some())
        .flag(Flag::AUTO_EXPOSURE, metered.is_some())
        .flag(Flag::DEFAULT_BACKGROUND, default_background(frame).is_some())
        .flag(Flag::TRANSPARENT, is_transparent(frame))
        .flag(Flag::GRADED, shows_light && camera.grading != Grading::default())
        .flag(Flag::HEAT_MAP, camera.view == ViewMode::Overdraw);
    let mut bindings = vec![(0, scene.into()), (1, Binding::uniform(&uniform))];
    bindings.extend(metered.map(|metered| (2, metered.into())));
    bindings.extend(glow.into_iter().flat_map(|glow| [(3, glow.into()), (4, Sampling::Linear.into())]));

    if !frame.view.settings.fxaa && frame.view.passes_at(Place::AfterTonemap).next().is_none() {
        write_output(graph, frame, "tonemap", variant, bindings);
        return None;
    }
    let mapped = graph.create_texture("tone mapped", TextureDesc::new(frame.view.size(), HDR_FORMAT));
    graph.render("tonemap").bind_all(bindings).color(mapped).fullscreen(&frame.shader(variant));
    Some(mapped)
}

/// Writes a tone-mapped picture to the output.
pub fn fxaa_or_copy(graph: &mut Graph, frame: Frame, mapped: TextureHandle) {
    if frame.view.settings.fxaa {
        write_output(
            graph,
            frame,
            "fxaa",
            Variant::new("fxaa"),
            vec![(0, mapped.into()), (1, Sampling::Linear.into())],
        );
    } else {
        write_output(
            graph,
            frame,
            "output",
            Variant::new("tonemap").flags(Flag::ALREADY_MAPPED),
            vec![(0, mapped.into())],
        );
    }
}

/// The pass that writes the view's part of the picture or of its render target.
fn write_output(
    graph: &mut Graph,
    frame: Frame,
    name: &'static str,
    variant: Variant,
    bindings: Vec<(u32, Binding)>,
) {
    let view = frame.view;
    let texture = match view
        .camera
        .target
        .as_ref()
        .map_or(Some(frame.picture.texture), |image| frame.scene.images.target(image))
    {
        Some(texture) => graph.import_texture("output", texture),
        // An inactive camera's, in a rehearsal.
        None => graph.create_texture("output", TextureDesc::new([2, 2], HDR_FORMAT).with_mips(2)),
    };
    let last = finishing_flags(graph.desc(texture).format, view.settings.dither && view.shows_light());
    let target = texture.mip(0).layer(0);
    let pass = graph.render(name).bind_all(bindings).viewport(view.corner(), view.size());
    let empty = if is_transparent(frame) { wgpu::Color::TRANSPARENT } else { wgpu::Color::BLACK };
    let pass = if frame.clears_output { pass.color_cleared(target, empty) } else { pass.color(target) };
    let blend = (is_transparent(frame) && !frame.clears_output).then_some(wgpu::BlendState::ALPHA_BLENDING);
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

fn curve_flag(curve: Tonemap) -> Flag {
    match curve {
        Tonemap::Aces => Flag::TONEMAP_ACES,
        Tonemap::Agx => Flag::TONEMAP_AGX,
        Tonemap::Reinhard => Flag::TONEMAP_REINHARD,
        Tonemap::None => Flag::TONEMAP_NONE,
        _ => Flag::TONEMAP_NEUTRAL,
    }
}

fn space_flag(space: Option<ColorSpace>) -> Flag {
    match space {
        Some(ColorSpace::Srgb) => Flag::OUTPUT_SRGB,
        Some(ColorSpace::DisplayP3) => Flag::OUTPUT_DISPLAY_P3,
        Some(ColorSpace::ScRgb) => Flag::OUTPUT_SCRGB,
        Some(ColorSpace::Rec2020Pq) => Flag::OUTPUT_REC2020_PQ,
        None => Flag::OUTPUT_LINEAR,
    }
}

/// The flags of `finish` in `display.wgsl`.
fn finishing_flags(format: TextureFormat, dither: bool) -> Flags {
    let steps = match format.remove_srgb_suffix() {
        TextureFormat::Rgba8Unorm | TextureFormat::Bgra8Unorm => Some(Flag::DITHER_8_BITS),
        TextureFormat::Rgb10a2Unorm => Some(Flag::DITHER_10_BITS),
        _ => None,
    };
    Flags::from_iter(steps.filter(|_| dither)).with(Flag::TARGET_ENCODES, format.is_srgb())
}
