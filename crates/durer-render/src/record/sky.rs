//! What lies behind the scene.

use durer_graph::{Binding, Graph, Sampling, TextureHandle};
use durer_scene::{Camera, Color, ViewMode};
use durer_shaders::{Flag, Flags, Variant};
use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};

use super::{Frame, environment, targets::Targets};
use crate::{device::uniform_struct, pipelines::frame_binding as at};

uniform_struct! {
    Background in "sky":
    struct Background {
        direction_from_ndc: Mat4,
        color: Vec4,
        level: f32,
        radians_per_pixel: f32,
        eye_height: f32,
        eye_behind: f32,
    }
}

fn shows_environment(frame: Frame) -> bool {
    frame.view.camera.background.is_none() && frame.view.environment.is_some()
}

/// The default grey, where it is added after automatic exposure so that it stays grey in any light.
pub fn default_background(frame: Frame) -> Option<Color> {
    (frame.view.is_metered() && frame.view.camera.background.is_none() && !shows_environment(frame))
        .then_some(Camera::DEFAULT_BACKGROUND)
}

/// The plain background, multiplied by its alpha. A mirror shows the ambient light, as any shiny surface does.
fn plain_background(frame: Frame) -> Vec4 {
    let color = match frame.view.camera.background {
        _ if frame.view.camera.view == ViewMode::Overdraw => Color::BLACK,
        _ if frame.view.mirror.is_some() => frame.scene.lights.ambient.into(),
        Some(color) => color,
        None if default_background(frame).is_some() => Color::TRANSPARENT,
        None if frame.view.shows_light() => Camera::DEFAULT_BACKGROUND,
        None => Color::BLACK,
    };
    (color.rgb() * color.a).extend(color.a).max(Vec4::ZERO)
}

/// The plain background as the scene's target holds it.
pub fn clear_color(frame: Frame) -> Vec4 {
    let exposure = Vec3::splat(frame.state.exposure.applied.exp2()).extend(1.0);
    (plain_background(frame) * exposure).min(Vec4::splat(half::f16::MAX.to_f32()))
}

/// Draws the environment or fog wherever nothing opaque was drawn, and in stencil masks.
pub fn sky(graph: &mut Graph, frame: Frame, scene: Targets, filtered: Option<TextureHandle>) {
    let (view, is_foggy) = (frame.view, frame.view.fog.is_some() && !is_transparent(frame));
    let environment = view.environment.as_ref().zip(filtered).filter(|_| shows_environment(frame));
    let has_masks = !frame.state.lists.masks.is_empty() || frame.is_rehearsal() && view.contents.has_stencils;
    if environment.is_none() && !is_foggy && !has_masks {
        return;
    }
    // A parallel view would see one point of the sky, so it borrows an ordinary lens.
    let borrowed = Vec2::new(view.size()[0] as f32 / view.size()[1] as f32, 1.0) * 0.4;
    let ray = |ndc: Vec2| match view.is_parallel() && view.mirror.is_none() {
        true => (ndc * borrowed).extend(-1.0),
        false => view.point_at(ndc, 1.0) - view.point_at(ndc, 0.0),
    };
    let rays =
        Mat3::from_cols(ray(Vec2::X) - ray(Vec2::ZERO), ray(Vec2::Y) - ray(Vec2::ZERO), ray(Vec2::ZERO));
    let blur = environment.map_or(0.0, |(environment, _)| environment.blur);
    let background = Background {
        direction_from_ndc: Mat4::from_mat3(Mat3::from(view.world_from_view().matrix3) * rays),
        color: if environment.is_some() && view.mirror.is_none() {
            Vec4::ZERO
        } else {
            plain_background(frame)
        },
        // As `ibl_radiance` in `surface.wgsl` finds the level of a roughness.
        level: 5.0 * blur * (2.0 - blur),
        radians_per_pixel: (2.0 * rays.y_axis.length() / view.size()[1] as f32).max(1e-9),
        eye_height: view.position().y - frame.state.origin.y,
        eye_behind: view.mirror.map_or(0.0, |plane| -plane.dot(view.position().extend(1.0))),
    };
    let blurred = |filtered: TextureHandle| {
        vec![(at::LINEAR_SAMPLER, Sampling::Linear.into()), (at::ENVIRONMENT, filtered.into())]
    };
    let source = environment.map(|(environment, filtered)| match blur > 0.0 {
        true => (Flag::BLURRED, blurred(filtered)),
        false => environment::source(graph, &environment.source, 0),
    });
    let (source, bindings) = source.unzip();
    let pass = graph
        .render("sky")
        .bind(0, Binding::uniform(&background))
        .bind(at::FRAME, frame.uniform())
        .bind_all(bindings.unwrap_or_default());
    pass.color(scene.color).depth_tested(scene.depth).fullscreen(
        &frame.shader(
            Variant::new("sky")
                .flags(source.into_iter().collect::<Flags>())
                .flag(Flag::FOG, is_foggy)
                .flag(Flag::FOG_FROM_MIRROR, is_foggy && view.mirror.is_some()),
        ),
    );
}

pub fn is_transparent(frame: Frame) -> bool {
    frame.view.camera.background.is_some_and(|color| color.a < 1.0)
}
