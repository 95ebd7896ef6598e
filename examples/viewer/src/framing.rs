//! Chooses and places the camera.

use durer::{Error, Result, prelude::*};

use crate::{
    flags::{Flags, Lens},
    stage::{Stage, lacks},
    values::CameraChoice,
};

const DEFAULT_FOV_Y: f32 = 45f32.to_radians();

/// Activates or spawns the camera that the flags ask for.
pub fn choose_camera(stage: &mut Stage, flags: &Flags) -> Result<Entity> {
    let (wanted, aspect) = (&flags.camera, flags.size[0] as f32 / flags.size[1] as f32);
    let of_file = match wanted.camera {
        Some(CameraChoice::Index(index)) => Some(file_camera(stage, index)?),
        None if wanted.eye.is_none() => stage.cameras.first().copied().flatten(),
        _ => None,
    };
    // Measuring a large scene takes time, and a file's own camera has no need of it.
    let bounds = if of_file.is_none() || wanted.projection.is_some() { reach(stage)? } else { Bounds::EMPTY };
    let entity = of_file.unwrap_or_else(|| {
        stage.world.spawn(match wanted.eye {
            Some(eye) => own_camera(eye, wanted.target, wanted.fov.unwrap_or(DEFAULT_FOV_Y), bounds),
            None => Camera::fit(bounds, aspect),
        })
    });
    // A file's camera stays on its node, so that it follows a clip.
    let pose = world_pose(&stage.world, entity)?;
    let mut camera = stage.world.get::<&mut Camera>(entity)?;
    camera.active = true;
    let distance = focus_distance(&pose, wanted.target, bounds);
    match (wanted.projection, camera.projection) {
        (Some(Lens::Orthographic), Projection::Perspective { fov_y, .. }) => {
            let fits = of_file.is_none() && wanted.eye.is_none();
            let fitted = fitting_half_height(&pose, bounds, aspect).filter(|_| fits);
            let half_height = fitted.unwrap_or(distance * (fov_y / 2.0).tan());
            camera.projection =
                Projection::Orthographic { half_height, near: 0.0, far: far_plane(&pose, bounds) };
        }
        (Some(Lens::Perspective), Projection::Orthographic { half_height, .. }) => {
            camera.projection = perspective(2.0 * (half_height / distance).atan(), distance, bounds);
        }
        _ => {}
    }
    Ok(entity)
}

/// Replaces a camera with one that sees the same, but belongs to no node and follows the mouse.
pub fn free_camera(world: &mut World, bound: Entity, target: Option<Vec3>) -> Result {
    let (pose, bounds) = (world_pose(world, bound)?, world.bounds());
    let distance = focus_distance(&pose, target, bounds);
    let mut camera = Camera::clone(&*world.get::<&Camera>(bound)?);
    world.get::<&mut Camera>(bound)?.active = false;
    // The planes were chosen for one point of view, and would cut the scene from others.
    match &mut camera.projection {
        Projection::Perspective { far, .. } => *far = f32::INFINITY,
        Projection::Orthographic { far, .. } => *far = far.max(far_plane(&pose, bounds)),
        _ => {}
    }
    world.spawn((pose, camera, Orbit::around(pose.translation + pose.forward() * distance)));
    Ok(())
}

fn file_camera(stage: &Stage, index: usize) -> Result<Entity> {
    match stage.cameras.get(index) {
        Some(&Some(entity)) => Ok(entity),
        Some(None) => Err(Error::new(format!("{}: no node of the scene has camera {index}", stage.name))),
        None => Err(lacks(&stage.name, "camera", index, &vec![""; stage.cameras.len()])),
    }
}

/// The box around the scene, and around where a playing clip will take it.
fn reach(stage: &mut Stage) -> Result<Bounds> {
    const POSES: u8 = 8;
    let mut bounds = stage.world.bounds();
    if stage.player()?.is_playing() {
        let (now, duration) = (stage.player()?.time(), stage.duration()?);
        for pose in 1..=POSES {
            stage.seek(duration * f32::from(pose) / f32::from(POSES))?;
            bounds = bounds.union(stage.world.bounds());
        }
        stage.seek(now)?;
    }
    Ok(bounds)
}

fn own_camera(eye: Vec3, target: Option<Vec3>, fov_y: f32, bounds: Bounds) -> (Transform, Camera) {
    let middle = if bounds.is_empty() { Vec3::ZERO } else { bounds.center() };
    let pose = Transform::from_translation(eye).looking_at(target.unwrap_or(middle));
    (pose, Camera::new(perspective(fov_y, focus_distance(&pose, target, bounds), bounds)))
}

fn perspective(fov_y: f32, distance: f32, bounds: Bounds) -> Projection {
    let near = distance.min(extent(bounds).unwrap_or(distance)) / 100.0;
    Projection::Perspective { fov_y, near, far: f32::INFINITY }
}

/// How far ahead the subject lies: the target, else the middle of the scene. Above 0.
fn focus_distance(pose: &Transform, target: Option<Vec3>, bounds: Bounds) -> f32 {
    let ahead = (target.unwrap_or(bounds.center()) - pose.translation).dot(pose.forward());
    if ahead > 0.0 { ahead } else { extent(bounds).map_or(1.0, |extent| extent / 4.0) }
}

/// Leaves room for the scene to move, and for the camera to go around it.
fn far_plane(pose: &Transform, bounds: Bounds) -> f32 {
    extent(bounds).map_or(1000.0, |extent| 2.0 * (pose.translation.distance(bounds.center()) + extent))
}

fn fitting_half_height(pose: &Transform, bounds: Bounds, aspect: f32) -> Option<f32> {
    const MARGIN: f32 = 1.08;
    extent(bounds)?;
    let seen = bounds.corners().map(|corner| (pose.rotation.inverse() * (corner - bounds.center())).abs());
    Some(seen.iter().map(|corner| corner.y.max(corner.x / aspect)).fold(0.0, f32::max) * MARGIN)
}

/// The length of the diagonal, unless the scene is empty or a point.
fn extent(bounds: Bounds) -> Option<f32> {
    Some(bounds.size().length()).filter(|length| length.is_normal())
}

/// A camera's place and direction in the world, without the scale that cameras ignore.
fn world_pose(world: &World, camera: Entity) -> Result<Transform> {
    let placed = world.world_transform(camera)?;
    let mut pose = Transform::IDENTITY;
    pose.look_at(placed.forward(), placed.affine().transform_vector3(Vec3::Y));
    Ok(Transform { translation: placed.translation(), ..pose })
}
