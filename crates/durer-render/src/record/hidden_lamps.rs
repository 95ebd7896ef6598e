//! Finds where in the view walls hide the lamps that have no range.

use durer_graph::{Binding, BufferHandle, Graph, TextureHandle};
use durer_shaders::{Flag, Variant};
use glam::{Mat4, Vec2, Vec3};

use super::Frame;
use crate::{device::uniform_struct, pipelines::frame_binding as at};

uniform_struct! {
    Rays in "hidden_lamps":
    struct Rays {
        starts: Mat4,
        steps: Mat4,
    }
}

/// Returns `reaching_lamps` of `frame.wgsl`.
pub fn find(
    graph: &mut Graph,
    frame: Frame,
    lamps: BufferHandle,
    depths: TextureHandle,
) -> Option<BufferHandle> {
    let state = &frame.state.hidden_lamps;
    let farthest = match &state.farthest {
        Some(buffer) => graph.import_buffer("farthest casters", buffer),
        None if frame.is_rehearsal() && frame.view.config.lighting.has(Flag::SKIPS_HIDDEN_LAMPS) => lamps,
        None => return None,
    };
    let stale = state.stale_faces.values().len() as u32;
    if stale > 0 || frame.is_rehearsal() {
        let faces = frame.import_array(graph, "stale faces", &state.stale_faces);
        let pass = graph.compute("farthest casters").bind(at::FRAME, frame.uniform()).bind(at::LAMPS, lamps);
        let pass = pass.bind(20, Binding::writable(farthest)).bind(21, depths).bind(22, faces);
        pass.dispatch(&frame.shader(Variant::new("shadow_farthest")), [stale, 2, 2]);
    }

    let (cells, words) =
        (state.grid.counts.element_product(), frame.state.clusters.global_lamps.div_ceil(32));
    let reaching = graph.create_buffer("reaching lamps", 4 * u64::from(cells * words));
    let pass = graph.compute("hidden lamps").bind(at::FRAME, frame.uniform()).bind(at::LAMPS, lamps);
    let pass = pass
        .bind(20, farthest)
        .bind(21, Binding::writable(reaching))
        .bind(22, Binding::uniform(&rays(frame)));
    pass.dispatch(&frame.shader(Variant::new("hidden_lamps")), [cells.div_ceil(64), words, 1]);
    Some(reaching)
}

fn rays(frame: Frame) -> Rays {
    let mut world_from_view = frame.view.world_from_view();
    world_from_view.translation -= glam::Vec3A::from(frame.state.origin);
    let at_depth = |depth: f32| {
        let [middle, right, up] = [Vec2::ZERO, Vec2::X, Vec2::Y].map(|ndc| frame.view.point_at(ndc, depth));
        let [right, up, middle] = [right - middle, up - middle, middle].map(|axis: Vec3| axis.extend(0.0));
        Mat4::from_cols(right, up, middle, glam::Vec4::W)
    };
    let (turn, start) = (Mat4::from(world_from_view), at_depth(0.0));
    Rays { starts: turn * start, steps: turn * (at_depth(1.0) - start) }
}
