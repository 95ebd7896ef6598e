//! Picks entities, and draws a gizmo on the selected one.

use durer::{DebugShapes, DepthTest, RayCaster, Result, Viewpoint, prelude::*};

use super::document::Document;
use crate::framing::world_pose;

const GIZMO_COLOR: Color = Color::linear(1.0, 0.45, 0.02);
/// The length of the gizmo's axes, as a fraction of the viewport's height.
const AXES_LENGTH: f32 = 0.1;

#[derive(Default)]
pub struct Selection {
    caster: RayCaster,
    /// The last entity that was measured, and its box. Measuring passes over the whole world.
    cached_bounds: Option<(Entity, Bounds)>,
}

impl Selection {
    pub fn pick(&mut self, document: &mut Document, size: [u32; 2], pixel: Vec2) {
        let hit = self.caster.pick(&document.stage.world, size, pixel);
        document.outline.reveal(hit.map(|hit| hit.entity));
    }

    /// Drops the cached bounding box, for when anything may have moved.
    pub fn invalidate_bounds(&mut self) {
        self.cached_bounds = None;
    }

    /// The box around the selected entity and all below it.
    pub fn bounds(&mut self, document: &Document) -> Bounds {
        let Some(entity) = document.outline.selection().map(|node| node.entity) else { return Bounds::EMPTY };
        self.cached_bounds.take_if(|(cached, _)| *cached != entity);
        self.cached_bounds.get_or_insert_with(|| (entity, document.stage.world.subtree_bounds(entity))).1
    }

    /// Draws the box, the entity's axes and a camera's frustum, for one frame.
    pub fn draw_gizmo(&mut self, document: &mut Document, size: [u32; 2]) -> Result {
        let Some(entity) = document.outline.selection().map(|node| node.entity) else { return Ok(()) };
        let (bounds, camera) = (self.bounds(document), document.stage.camera()?);
        let world = &mut document.stage.world;
        let shapes = shapes_on_top(world);
        if !bounds.is_empty() {
            shapes.bounds(bounds, GIZMO_COLOR);
        }
        let pose = world_pose(world, entity)?;
        let length = AXES_LENGTH / Viewpoint::of(world, camera, size)?.size_on_screen(pose.translation, 0.5);
        if entity != camera && length.is_normal() {
            shapes.axes(pose.to_affine(), length);
            if let Ok(viewpoint) = Viewpoint::of(world, entity, size) {
                shapes.frustum(&viewpoint, 3.0 * length, GIZMO_COLOR);
            }
        }
        Ok(())
    }
}

/// Removes the last frame's gizmo, so that nothing measures or saves it.
pub fn clear_gizmo(world: &mut World) {
    world.query_mut::<&DebugShapes>().into_iter().for_each(DebugShapes::clear);
}

/// Removes the entity that draws the gizmo too, of whose material the tracer would warn.
pub fn remove_marker(world: &mut World) -> Result {
    let marker = world.query_mut::<Entity>().with::<&DebugShapes>().into_iter().next();
    Ok(marker.map_or(Ok(()), |marker| world.despawn(marker))?)
}

fn shapes_on_top(world: &mut World) -> DebugShapes {
    let shapes = world.debug_shapes();
    for model in world.query_mut::<&Model>().with::<&DebugShapes>() {
        if model.material.get().depth_test != DepthTest::Always {
            model.material.edit(|material| material.depth_test = DepthTest::Always);
        }
    }
    shapes
}
