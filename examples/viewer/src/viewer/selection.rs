//! Picks entities, and marks the selected one in the picture.

use durer::{DebugShapes, DepthTest, RayCaster, Result, Viewpoint, prelude::*};

use super::document::Document;
use crate::framing::world_pose;

const MARK: Color = Color::linear(1.0, 0.45, 0.02);
/// Of the viewport's height.
const AXES_SHARE: f32 = 0.1;

#[derive(Default)]
pub struct Selection {
    caster: RayCaster,
    /// The last entity that was measured, and its box. Measuring passes over the whole world.
    measured: Option<(Entity, Bounds)>,
}

impl Selection {
    pub fn pick(&mut self, document: &mut Document, size: [u32; 2], pixel: Vec2) {
        let hit = self.caster.pick(&document.stage.world, size, pixel);
        document.outline.reveal(hit.map(|hit| hit.entity));
    }

    /// Call it when anything may have moved.
    pub fn forget_bounds(&mut self) {
        self.measured = None;
    }

    /// The box around the selected entity and all below it.
    pub fn bounds(&mut self, document: &Document) -> Bounds {
        let Some(entity) = document.outline.selection().map(|node| node.entity) else { return Bounds::EMPTY };
        self.measured.take_if(|(measured, _)| *measured != entity);
        self.measured.get_or_insert_with(|| (entity, document.stage.world.subtree_bounds(entity))).1
    }

    /// Draws the box, the entity's axes and a camera's frustum, for one frame.
    pub fn mark(&mut self, document: &mut Document, size: [u32; 2]) -> Result {
        let Some(entity) = document.outline.selection().map(|node| node.entity) else { return Ok(()) };
        let (bounds, camera) = (self.bounds(document), document.stage.camera()?);
        let world = &mut document.stage.world;
        let shapes = shapes_on_top(world);
        if !bounds.is_empty() {
            shapes.bounds(bounds, MARK);
        }
        let pose = world_pose(world, entity)?;
        let length = AXES_SHARE / Viewpoint::of(world, camera, size)?.size_on_screen(pose.translation, 0.5);
        if entity != camera && length.is_normal() {
            shapes.axes(pose.to_affine(), length);
            if let Ok(viewpoint) = Viewpoint::of(world, entity, size) {
                shapes.frustum(&viewpoint, 3.0 * length, MARK);
            }
        }
        Ok(())
    }
}

/// Removes the last frame's marks, so that nothing measures or saves them.
pub fn unmark(world: &mut World) {
    world.query_mut::<&DebugShapes>().into_iter().for_each(DebugShapes::clear);
}

/// Removes the entity that draws the marks too, of whose material the tracer would warn.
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
