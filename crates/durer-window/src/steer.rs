use durer_scene::{Camera, Transform, Viewport};
use glam::Vec2;
use hecs::World;

use crate::{Fly, Input, Orbit};

/// Applies a frame's input to each active camera that has an [`Orbit`] or a [`Fly`], in a window of
/// `size` pixels. An orbit answers only to what begins in its viewport. Returns whether the input
/// asked any camera to move.
///
/// [`Window::run`](crate::Window::run) calls it. A loop of your own can too.
#[doc(alias = "camera_controller")]
pub fn steer_cameras(world: &mut World, input: &Input, size: [u32; 2], seconds: f32) -> bool {
    let size = Vec2::from(size.map(|side| side.max(1) as f32));
    let height = |camera: &Camera| ((camera.viewport.max - camera.viewport.min) * size).y.max(1.0);
    let is_pointed_at = |Viewport { min, max }| {
        input.anchor.is_none_or(|pixel| (pixel / size).cmpge(min).all() && (pixel / size).cmple(max).all())
    };
    let mut moved = false;
    for (orbit, transform, camera) in world.query_mut::<(&mut Orbit, &mut Transform, &mut Camera)>() {
        if camera.active && is_pointed_at(camera.viewport) {
            let height = height(camera);
            orbit.steer(transform, &mut camera.projection, input, height);
            moved |= Orbit::responds_to(input);
        }
    }
    for (fly, transform, camera) in world.query_mut::<(&mut Fly, &mut Transform, &Camera)>() {
        if camera.active {
            fly.steer(transform, input, height(camera), seconds);
            moved |= Fly::responds_to(input);
        }
    }
    moved
}
