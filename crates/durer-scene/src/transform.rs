use glam::{Affine3A, Mat3, Mat3A, Quat, Vec3};

/// Where an entity is, relative to its [`Parent`](crate::Parent) or else to the world.
///
/// A point is scaled, sheared, rotated and then translated.
///
/// This type will not gain fields.
///
/// ```
/// # use durer_scene::{glam::*, hecs::World, *};
/// let eye = Transform::from_xyz(3.0, 0.0, 0.0).looking_at(Vec3::ZERO);
/// assert!(eye.forward().abs_diff_eq(Vec3::NEG_X, 1e-5));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// In metres.
    pub translation: Vec3,
    /// A unit quaternion.
    pub rotation: Quat,
    /// A negative factor mirrors.
    pub scale: Vec3,
    /// How far x moves for each unit of y, x for each unit of z, and y for each unit of z.
    pub shear: Vec3,
}

impl Transform {
    /// Changes nothing.
    pub const IDENTITY: Self =
        Self { translation: Vec3::ZERO, rotation: Quat::IDENTITY, scale: Vec3::ONE, shear: Vec3::ZERO };

    /// A translation.
    pub const fn from_xyz(x: f32, y: f32, z: f32) -> Self {
        Self::from_translation(Vec3::new(x, y, z))
    }

    /// A translation.
    pub const fn from_translation(translation: Vec3) -> Self {
        Self { translation, ..Self::IDENTITY }
    }

    /// Places a shape that is one unit long on its Y axis and centred, such as
    /// `Mesh::cylinder(radius, 1.0)`, with its bottom at `from` and its top at `to`. Its girth stays.
    pub fn between(from: Vec3, to: Vec3) -> Self {
        let (along, length) = (to - from).normalize_and_length();
        let rotation = Quat::from_rotation_arc(Vec3::Y, along);
        Self {
            translation: from.midpoint(to),
            rotation,
            scale: Vec3::new(1.0, length, 1.0),
            shear: Vec3::ZERO,
        }
    }

    /// Splits any affine transform into its parts.
    pub fn from_affine(affine: Affine3A) -> Self {
        let matrix = Mat3::from(affine.matrix3);
        // Gram-Schmidt. A collapsed axis takes any direction that is left.
        let normal = matrix.y_axis.cross(matrix.z_axis);
        let spare = || (matrix.y_axis + matrix.z_axis).normalize_or(Vec3::Z).any_orthonormal_vector();
        let x = matrix.x_axis.try_normalize().or(normal.try_normalize()).unwrap_or_else(spare);
        let x = if matrix.determinant() < 0.0 { -x } else { x };
        let y = matrix.y_axis.reject_from_normalized(x).try_normalize();
        let y = y.or(matrix.z_axis.cross(x).try_normalize()).unwrap_or_else(|| x.any_orthonormal_vector());
        let axes = Mat3::from_cols(x, y, x.cross(y));
        let upper = axes.transpose() * matrix;
        let scale = Vec3::new(upper.x_axis.x, upper.y_axis.y, upper.z_axis.z);
        let shear = Vec3::new(upper.y_axis.x / scale.y, upper.z_axis.x / scale.z, upper.z_axis.y / scale.z);
        Self {
            translation: affine.translation.into(),
            rotation: Quat::from_mat3(&axes).normalize(),
            scale,
            shear: shear.map(|slope| if slope.is_finite() && slope.abs() > 1e-6 { slope } else { 0.0 }),
        }
    }

    /// The matrix from the entity's space to its parent's.
    #[inline]
    pub fn to_affine(&self) -> Affine3A {
        let Mat3A { x_axis: x, y_axis: y, z_axis: z } = Mat3A::from_quat(self.rotation);
        let (scale, shear) = (self.scale, self.shear);
        let (y, z) = (y + x * shear.x, z + x * shear.y + y * shear.z);
        Affine3A::from_cols(x * scale.x, y * scale.y, z * scale.z, self.translation.into())
    }

    /// This transform with another rotation.
    #[must_use]
    pub const fn with_rotation(self, rotation: Quat) -> Self {
        Self { rotation, ..self }
    }

    /// This transform with another scale.
    #[must_use]
    pub const fn with_scale(self, scale: Vec3) -> Self {
        Self { scale, ..self }
    }

    /// This transform with another [`shear`](Self::shear).
    #[must_use]
    pub const fn with_shear(self, shear: Vec3) -> Self {
        Self { shear, ..self }
    }

    /// Turned so that −Z points at `target`, with +Y up. See [`look_at`](Self::look_at).
    #[must_use]
    pub fn looking_at(mut self, target: Vec3) -> Self {
        self.look_at(target, Vec3::Y);
        self
    }

    /// Turns −Z towards `target`, and +Y as near to `up` as it can be.
    ///
    /// With the target at the entity's own place nothing changes. With `up` along the line of
    /// sight, the top is −Z when looking down, +Z when looking up, and +Y otherwise.
    pub fn look_at(&mut self, target: Vec3, up: Vec3) {
        let Some(back) = (self.translation - target).try_normalize() else { return };
        let right = [up.normalize_or_zero(), Vec3::Y, Vec3::NEG_Z * back.y.signum()]
            .into_iter()
            .map(|up| up.cross(back))
            .find(|right| right.length_squared() > 1e-12)
            .map_or(Vec3::X, Vec3::normalize);
        self.rotation = Quat::from_mat3(&Mat3::from_cols(right, back.cross(right), back)).normalize();
    }

    /// Turns in place, about an axis of the parent's space.
    pub fn rotate(&mut self, rotation: Quat) {
        self.rotation = (rotation * self.rotation).normalize();
    }

    /// Turns in place about the parent's X axis.
    pub fn rotate_x(&mut self, radians: f32) {
        self.rotate(Quat::from_rotation_x(radians));
    }

    /// Turns in place about the parent's Y axis.
    pub fn rotate_y(&mut self, radians: f32) {
        self.rotate(Quat::from_rotation_y(radians));
    }

    /// Turns in place about the parent's Z axis.
    pub fn rotate_z(&mut self, radians: f32) {
        self.rotate(Quat::from_rotation_z(radians));
    }

    /// The direction of the entity's −Z axis, along which cameras and lights look.
    pub fn forward(&self) -> Vec3 {
        self.rotation * Vec3::NEG_Z
    }

    /// The direction of the entity's +X axis.
    pub fn right(&self) -> Vec3 {
        self.rotation * Vec3::X
    }

    /// The direction of the entity's +Y axis.
    pub fn up(&self) -> Vec3 {
        self.rotation * Vec3::Y
    }
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

/// Where an entity was in the world at the last frame.
///
/// The renderer adds it to every entity that has a [`Transform`], and keeps it up to date. For the
/// place after an edit and before the next frame, call
/// [`SceneGraph::world_transform`](crate::SceneGraph::world_transform).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[doc(alias = "GlobalTransform", alias = "model matrix")]
pub struct WorldTransform(pub(crate) Affine3A);

impl WorldTransform {
    /// The matrix from the entity's space to the world's.
    pub fn affine(&self) -> Affine3A {
        self.0
    }

    /// The entity's origin.
    pub fn translation(&self) -> Vec3 {
        self.0.translation.into()
    }

    /// The direction of the entity's −Z axis.
    pub fn forward(&self) -> Vec3 {
        self.0.transform_vector3(Vec3::NEG_Z).normalize_or(Vec3::NEG_Z)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_matrix_survives_being_split() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..500 {
            let mut affine = Affine3A::from_cols_array(&std::array::from_fn(|_| random.f32() * 4.0 - 2.0));
            if case < 8 {
                let kept = Vec3::new((case & 1) as f32, (case & 2) as f32, (case & 4) as f32);
                affine = Affine3A::from_rotation_y(0.7) * Affine3A::from_scale(kept);
            }
            let again = Transform::from_affine(affine).to_affine();
            assert!(again.abs_diff_eq(affine, 1e-3), "{affine} became {again}");
        }
    }

    #[test]
    fn looking_along_the_up_vector_or_at_oneself_is_defined() {
        let above = Transform::from_xyz(0.0, 5.0, 0.0).looking_at(Vec3::ZERO);
        assert!(above.forward().abs_diff_eq(Vec3::NEG_Y, 1e-6));
        assert!(above.up().abs_diff_eq(Vec3::NEG_Z, 1e-6));
        assert_eq!(Transform::IDENTITY.looking_at(Vec3::ZERO), Transform::IDENTITY);
    }
}
