//! Hands the camera to the mouse, and keeps the camera's flags in step with where it goes.

use durer::{Input, Result, prelude::*};

use super::document::Document;
use crate::{
    flags::{CameraFlags, Lens},
    framing::{DEFAULT_FOV_Y, half_height_at, world_pose},
    values::CameraChoice,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Navigation {
    Orbit,
    Fly,
}

impl Navigation {
    /// Gives the camera this controller. It stays as the file or the flags have it until `input` moves it.
    pub fn attach(self, document: &mut Document, input: &Input) -> Result {
        let Document { stage, flags, .. } = document;
        let (Some(mount), world) = (&mut stage.mount, &mut stage.world) else { return Ok(()) };
        let moves = if self == Self::Fly { Fly::responds_to(input) } else { Orbit::responds_to(input) };
        if moves && mount.focus.is_none() {
            mount.free(world, flags.camera.target)?;
        }
        let (camera, Some(focus)) = (mount.entity, mount.focus) else { return Ok(()) };
        let pose = *world.get::<&Transform>(camera)?;
        match self {
            Self::Orbit if !world.satisfies::<&Orbit>(camera) => {
                world.remove_one::<Fly>(camera).ok();
                world.insert_one(camera, Orbit::around(pose.translation + pose.forward() * focus))?;
            }
            Self::Fly if !world.satisfies::<&Fly>(camera) => {
                world.remove_one::<Orbit>(camera).ok();
                world.insert_one(camera, Fly::new(focus / 2.0))?;
            }
            _ => {}
        }
        Ok(())
    }
}

/// Writes a free camera's view into the flags, where the controls show it and a reload finds it.
pub fn sync_camera_flags(document: &mut Document) -> Result {
    let (stage, flags) = (&mut document.stage, &mut document.flags.camera);
    let Some(mount) = stage.mount.as_mut() else { return Ok(()) };
    let Some(focus) = &mut mount.focus else { return Ok(()) };
    let (pose, camera, orbit) =
        stage.world.query_one_mut::<(&Transform, &Camera, Option<&Orbit>)>(mount.entity)?;
    *focus = orbit.map_or(*focus, |orbit| orbit.target.distance(pose.translation));
    *flags = view_flags(pose, camera.projection, *focus, flags.projection);
    Ok(())
}

/// The flags of a camera of one's own that sees what the present one does.
pub fn present_view(document: &mut Document) -> Result<CameraFlags> {
    let Document { stage, flags, .. } = document;
    if let Some(mount) = stage.mount.as_mut().filter(|mount| mount.focus.is_none()) {
        mount.free(&mut stage.world, flags.camera.target)?;
    }
    sync_camera_flags(document)?;
    Ok(document.flags.camera.clone())
}

fn view_flags(pose: &Transform, projection: Projection, focus: f32, asked: Option<Lens>) -> CameraFlags {
    CameraFlags {
        camera: None,
        eye: Some(pose.translation),
        target: Some(pose.translation + pose.forward() * focus),
        fov: Some((2.0 * (half_height_at(projection, focus) / focus).atan()).clamp(1e-4, 3.1)),
        projection: match projection {
            // An axonometric view is its heading, which the mouse does not keep.
            Projection::Orthographic { .. } => Some(Lens::Orthographic),
            _ => asked,
        },
    }
}

/// Flags that fill the view with `bounds` from the present side, or else with the whole scene.
pub fn framed(document: &Document, bounds: Bounds) -> Result<CameraFlags> {
    let Document { stage, flags, .. } = document;
    let (projection, radius) = (flags.camera.projection, bounds.size().length() / 2.0);
    if bounds.is_empty() || !radius.is_normal() {
        return Ok(CameraFlags { camera: Some(CameraChoice::Fit), projection, ..Default::default() });
    }
    let narrowness = (flags.size[0] as f32 / flags.size[1] as f32).min(1.0);
    let distance = radius / ((DEFAULT_FOV_Y / 2.0).tan() * narrowness).atan().sin();
    let eye = bounds.center() - world_pose(&stage.world, stage.camera()?)?.forward() * distance;
    Ok(CameraFlags { eye: Some(eye), target: Some(bounds.center()), projection, ..Default::default() })
}
