//! Directions under transforms of any scale.

use glam::{Mat3A, Vec3, Vec3A, Vec4};

/// A unit vector, however long or short `vector` is. Zero stays zero.
#[inline]
pub fn unit(vector: Vec3) -> Vec3 {
    let squared = vector.length_squared();
    if (1e-30..1e30).contains(&squared) {
        return vector / squared.sqrt();
    }
    (vector / vector.abs().max_element()).normalize_or_zero()
}

/// The inverse transpose, by way of the cofactors, which a matrix that flattens space has too.
pub struct NormalMatrix(Mat3A);

impl NormalMatrix {
    #[inline]
    pub fn new(matrix: &Mat3A) -> Self {
        let Mat3A { x_axis: x, y_axis: y, z_axis: z } = *matrix;
        Self(Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y)) * handedness(matrix))
    }

    /// Of unit length, or zero.
    #[inline]
    pub fn transform(&self, normal: Vec3) -> Vec3 {
        unit((self.0 * Vec3A::from(normal)).into())
    }
}

#[inline]
pub fn transform_tangent(matrix: &Mat3A, tangent: Vec4) -> Vec4 {
    unit(*matrix * tangent.truncate()).extend(tangent.w * handedness(matrix))
}

/// −1 for a matrix that mirrors, and otherwise 1.
#[inline]
pub fn handedness(matrix: &Mat3A) -> f32 {
    if matrix.determinant() < 0.0 { -1.0 } else { 1.0 }
}
