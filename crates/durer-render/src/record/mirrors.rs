//! Draws the scene in each of a view's mirrors, and lays the pictures into one atlas, sharp and blurred.

use durer_graph::{Binding, Graph, RenderPassBuilder, Sampling, TextureDesc, TextureHandle};
use durer_shaders::{Flag, Variant};
use glam::{Mat4, UVec2, Vec2, Vec4};

use super::{Frame, downsample, targets::Targets};
use crate::{
    RenderError,
    custom::averaged,
    device::uniform_struct,
    pipelines::HDR_FORMAT,
    prepare::{MirrorView, Tile},
};

uniform_struct! {
    Tile in "mirror_tile":
    struct TileUniform {
        clip_from_view: Mat4,
        view_from_clip: Mat4,
        plane: Vec4,
        eye: Vec4,
        ndc_from_uv: Vec4,
        pixel_from_uv: Vec4,
        camera_height: Vec4,
        texel: Vec2,
        contact: f32,
        unit_height: f32,
        alpha: f32,
        source_texel: f32,
        samples: u32,
        unused: f32,
    }
}

/// `depth` is the camera's opaque depth, and `draw` draws a view's scene. Both depths are as
/// [`depth_for_mirrors`] gives them.
pub fn mirrors<'a>(
    graph: &mut Graph<'a>,
    frame: Frame<'a>,
    depth: TextureHandle,
    draw: impl Fn(&mut Graph<'a>, Frame<'a>) -> Result<Targets, RenderError>,
) -> Result<Option<TextureHandle>, RenderError> {
    if frame.state.mirrors.is_empty() {
        return Ok(None);
    }
    let atlas =
        graph.create_texture("mirrors", TextureDesc::new(frame.state.mirror_atlas.into(), HDR_FORMAT));
    let is_multisampled = graph.desc(depth).samples > 1;
    let shader = |name, is_blurred| {
        frame.shader(
            Variant::new(name).flag(Flag::MULTISAMPLED, is_multisampled).flag(Flag::BLURRED, is_blurred),
        )
    };
    for (mirror, state) in &frame.state.mirrors {
        let seen = draw(graph, Frame { view: &mirror.view, state, ..frame })?;
        let (color, (sharp, blurred)) = (averaged(graph, seen.color), mirror.tiles.split_at(1));
        let bindings = |tile, sources: [TextureHandle; 2]| {
            let uniform = Binding::uniform(&TileUniform::new(frame, mirror, tile));
            [(0, uniform), (1, depth.into()), (2, sources[0].into()), (3, sources[1].into())]
        };
        let copied = bindings(&sharp[0], [color, seen.depth]);
        into_tile(graph.render("mirror").bind_all(copied.clone()), atlas, &sharp[0])
            .fullscreen(&shader("mirror_copy", false));
        if blurred.is_empty() {
            continue;
        }
        let desc = |format| TextureDesc::new(sharp[0].size.into(), format);
        let colors = graph.create_texture("mirror colours", desc(HDR_FORMAT).with_mips(7));
        let heights = graph.create_texture("mirror heights", desc(wgpu::TextureFormat::R16Float));
        let pass = graph.render("mirror source").bind_all(copied).color(colors.mip(0)).color(heights);
        pass.fullscreen(&shader("mirror_copy", true));
        downsample::mipmaps(graph, frame, colors);
        for tile in blurred {
            let pass = graph.render("mirror blur").bind_all(bindings(tile, [colors, heights]));
            into_tile(pass.bind(4, Sampling::Linear), atlas, tile).fullscreen(&shader("mirror_blur", false));
        }
    }
    Ok(Some(atlas))
}

/// The scene's own depth if a shader can read that before the opaque pass, and otherwise the one with one sample.
pub fn depth_for_mirrors(
    frame: Frame,
    scene: Targets,
    single_sample: Option<TextureHandle>,
) -> TextureHandle {
    single_sample.filter(|_| !frame.view.config.has_readable_prepass(frame.gpu)).unwrap_or(scene.depth)
}

fn into_tile<'g, 'a>(
    pass: RenderPassBuilder<'g, 'a>,
    atlas: TextureHandle,
    tile: &Tile,
) -> RenderPassBuilder<'g, 'a> {
    pass.color(atlas).viewport(tile.corner.into(), tile.size.into())
}

impl TileUniform {
    fn new(frame: Frame, mirror: &MirrorView, tile: &Tile) -> Self {
        let (camera, view, drawn) = (frame.view, &mirror.view, &mirror.tiles[0]);
        let [(middle, size), (drawn_middle, drawn_size)] = [tile, drawn]
            .map(|Tile { covers: [low, high], .. }| ((low + high) / 2.0, (high - low) * mirror.flip));
        let from_uv = |size: Vec2, middle: Vec2| Vec4::from((size, middle - size / 2.0));
        let ndc_per_pixel = Vec2::new(2.0, -2.0) / drawn_size;
        let view_from_clip = camera.clip_from_view().inverse();
        let mut camera_height =
            view_from_clip.transpose() * (mirror.camera_plane - Vec4::W * mirror.thickness);
        // For the rounding of depth.
        camera_height.w -= 3e-7 * camera_height.z.abs() + if camera.is_parallel() { 0.0 } else { 1e-4 };
        let backwards = view.point_at(Vec2::ZERO, 0.0) - view.point_at(Vec2::ZERO, 1.0);
        let alpha = tile.roughness * tile.roughness;
        let rows = UVec2::from(camera.size()).y as f32 / tile.step();
        Self {
            clip_from_view: view.clip_from_view(),
            view_from_clip: view.clip_from_view().inverse(),
            plane: mirror.plane,
            eye: if view.is_parallel() { backwards.extend(0.0) } else { Vec4::W },
            ndc_from_uv: from_uv(size * ndc_per_pixel, (middle - drawn_middle) * ndc_per_pixel),
            pixel_from_uv: from_uv(size, middle),
            camera_height,
            texel: tile.size.as_vec2().recip(),
            contact: 8.0 * tile.step() * camera.pixel_size(),
            unit_height: mirror.unit_height,
            alpha,
            source_texel: view.pixel_size(),
            // More for a lobe that spans more texels.
            samples: (8.0 * alpha * rows).clamp(12.0, 32.0) as u32,
            unused: 0.0,
        }
    }
}
