//! Chooses and places the camera.

use durer::{Axonometry, Error, Result, prelude::*};

use crate::{
    flags::{Flags, Lens},
    stage::{Stage, lacks},
    values::CameraChoice,
};

pub const DEFAULT_FOV_Y: f32 = 45f32.to_radians();

/// The camera that draws.
pub struct Mount {
    pub entity: Entity,
    /// The background that it came with.
    pub backdrop: Option<Color>,
    /// How far ahead its subject lies, once it has been [freed](Self::free).
    pub focus: Option<f32>,
    /// The camera as the file has it, if the entity is one of the file's nodes.
    authored: Option<Camera>,
}

impl Mount {
    /// Leaves the world as it was without this camera, and returns its backdrop.
    pub fn remove(self, world: &mut World) -> Result<Option<Color>> {
        match self.authored {
            Some(camera) => world.insert_one(self.entity, camera)?,
            None => world.despawn(self.entity)?,
        }
        Ok(self.backdrop)
    }

    /// Replaces the camera with one that sees the same, but belongs to no node and can go anywhere.
    pub fn free(&mut self, world: &mut World, target: Option<Vec3>) -> Result {
        let (pose, bounds) = (world_pose(world, self.entity)?, world.bounds());
        let mut camera = Camera::clone(&*world.get::<&Camera>(self.entity)?);
        // The planes were chosen for one point of view, and would cut the scene from others.
        match &mut camera.projection {
            Projection::Perspective { far, .. } => *far = f32::INFINITY,
            Projection::Orthographic { far, .. } | Projection::Oblique { far, .. } => {
                *far = far.max(far_plane(&pose, bounds));
            }
            _ => {}
        }
        let (entity, focus) = (world.spawn((pose, camera)), Some(focus_distance(&pose, target, bounds)));
        std::mem::replace(self, Self { entity, backdrop: self.backdrop, focus, authored: None })
            .remove(world)?;
        Ok(())
    }
}

/// Activates or spawns the camera that the flags ask for.
pub fn choose_camera(stage: &mut Stage, flags: &Flags) -> Result<Mount> {
    let (wanted, aspect) = (&flags.camera, flags.size[0] as f32 / flags.size[1] as f32);
    let of_file = match wanted.camera {
        Some(CameraChoice::Index(index)) => Some(file_camera(stage, index)?),
        None if wanted.eye.is_none() => stage.cameras.first().copied().flatten(),
        _ => None,
    };
    // Measuring a large scene takes time, and a file's own camera has no need of it.
    let bounds = if of_file.is_none() || wanted.projection.is_some() { reach(stage)? } else { Bounds::EMPTY };
    let (mut pose, mut camera) = match (of_file, wanted.eye) {
        (Some(entity), _) => {
            (world_pose(&stage.world, entity)?, Camera::clone(&*stage.world.get::<&Camera>(entity)?))
        }
        (None, Some(eye)) => own_camera(eye, wanted.target, wanted.fov.unwrap_or(DEFAULT_FOV_Y), bounds),
        (None, None) => Camera::fit(bounds, aspect),
    };
    let (before, authored) = (pose, camera.clone());
    camera.active = true;
    if let Some(lens) = wanted.projection {
        let fits = (of_file.is_none() && wanted.eye.is_none()).then_some(aspect);
        let distance = focus_distance(&pose, wanted.target, bounds);
        camera.projection = reproject(lens, &mut pose, camera.projection, distance, bounds, fits);
    }
    // A file's camera stays on its node where it can, so that it follows a clip.
    let (node, backdrop) = (of_file.filter(|_| pose == before), camera.background);
    let entity = match node {
        Some(node) => stage.world.insert_one(node, camera).map(|()| node)?,
        None => stage.world.spawn((pose, camera)),
    };
    Ok(Mount { entity, backdrop, focus: None, authored: node.map(|_| authored) })
}

/// Another projection of a subject `distance` ahead, which keeps its size, or which `fits` the scene into
/// a picture of that aspect. It moves `pose` where the projection has a heading of its own.
fn reproject(
    lens: Lens,
    pose: &mut Transform,
    old: Projection,
    mut distance: f32,
    bounds: Bounds,
    fits: Option<f32>,
) -> Projection {
    let kept = half_height_at(old, distance);
    let heading = match (lens, old) {
        (Lens::Perspective, Projection::Perspective { .. })
        | (Lens::Orthographic, Projection::Orthographic { .. }) => return old,
        (Lens::Perspective, _) => return perspective(2.0 * (kept / distance).atan(), distance, bounds),
        (Lens::Isometric, _) => Some(Axonometry::Isometric.rotation()),
        (Lens::Dimetric, _) => Some(Axonometry::Dimetric.rotation()),
        (Lens::Trimetric, _) => Some(Axonometry::Trimetric.rotation()),
        // An oblique view is meant to show the front in its true shape.
        (Lens::Cavalier | Lens::Cabinet, _) => fits.map(|_| Quat::IDENTITY),
        (Lens::Orthographic, _) => None,
    };
    if let Some(rotation) = heading {
        let subject = pose.translation + pose.forward() * distance;
        // From the new side, the old distance might be within the scene.
        distance = extent(bounds).map_or(distance, |extent| subject.distance(bounds.center()) + extent);
        *pose = Transform::from_translation(subject + rotation * Vec3::Z * distance).with_rotation(rotation);
    }
    let far = far_plane(pose, bounds);
    let parallel = |half_height: f32| {
        let mut projection = match lens {
            Lens::Cavalier => Projection::cavalier(2.0 * half_height, distance),
            Lens::Cabinet => Projection::cabinet(2.0 * half_height, distance),
            _ => Projection::orthographic(2.0 * half_height),
        };
        if let Projection::Orthographic { far: end, .. } | Projection::Oblique { far: end, .. } =
            &mut projection
        {
            *end = far;
        }
        projection
    };
    parallel(fits.and_then(|aspect| fitting_half_height(pose, parallel(1.0), bounds, aspect)).unwrap_or(kept))
}

/// Half the height of what a projection shows at a distance.
pub fn half_height_at(projection: Projection, distance: f32) -> f32 {
    let clip_from_view = projection.clip_from_view(1.0);
    (clip_from_view * Vec4::new(0.0, 0.0, -distance, 1.0)).w / clip_from_view.y_axis.y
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

/// By how much a parallel projection whose half height is 1 has to grow to show the whole scene.
fn fitting_half_height(pose: &Transform, unit: Projection, bounds: Bounds, aspect: f32) -> Option<f32> {
    const MARGIN: f32 = 1.08;
    extent(bounds)?;
    let clip_from_view = unit.clip_from_view(aspect);
    let seen =
        |corner: Vec3| clip_from_view.project_point3(pose.rotation.inverse() * (corner - pose.translation));
    let reach = bounds.corners().map(|corner| seen(corner).truncate().abs().max_element());
    Some(reach.into_iter().fold(0.0, f32::max) * MARGIN).filter(|height| height.is_normal())
}

/// The length of the diagonal, unless the scene is empty or a point.
fn extent(bounds: Bounds) -> Option<f32> {
    Some(bounds.size().length()).filter(|length| length.is_normal())
}

/// A camera's place and direction in the world, without the scale that cameras ignore.
pub fn world_pose(world: &World, camera: Entity) -> Result<Transform> {
    let placed = world.world_transform(camera)?;
    let mut pose = Transform::IDENTITY;
    pose.look_at(placed.forward(), placed.affine().transform_vector3(Vec3::Y));
    Ok(Transform { translation: placed.translation(), ..pose })
}
