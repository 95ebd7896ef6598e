use std::f32::consts::FRAC_PI_4;

use glam::{Mat4, Quat, Vec2, Vec4};

/// How a [`Camera`](crate::Camera) flattens space. Distances are in metres along its line of sight.
///
/// Its variants will not gain fields.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Far things look smaller.
    Perspective {
        /// The vertical field of view, in radians.
        fov_y: f32,
        /// Where drawing starts. Above 0.
        near: f32,
        /// Where drawing ends. It may be infinite.
        far: f32,
    },
    /// Parallel lines stay parallel. An [`Axonometry`] gives its classic headings.
    Orthographic {
        /// The distance from the middle of the picture to its top.
        half_height: f32,
        /// Where drawing starts.
        near: f32,
        /// Where drawing ends.
        far: f32,
    },
    /// A perspective through any rectangle in the near plane, which is stretched to fill the viewport.
    OffAxis {
        /// The rectangle's left and bottom.
        min: Vec2,
        /// Its right and top.
        max: Vec2,
        /// Where drawing starts. Above 0.
        near: f32,
        /// Where drawing ends. It may be infinite.
        far: f32,
    },
    /// A parallel view whose rays are slanted, so that faces keep their true shape and sides show too.
    Oblique {
        /// The distance from the middle of the picture to its top.
        half_height: f32,
        /// How far right and up a point is drawn for each metre that it lies beyond `pivot`.
        recede: Vec2,
        /// The distance at which the line of sight is in the middle of the picture.
        pivot: f32,
        /// Where drawing starts.
        near: f32,
        /// Where drawing ends.
        far: f32,
    },
    /// Any invertible matrix from the camera's space to wgpu's clip space, where depth runs from 0 at
    /// the near plane to 1 at the far one. It is used as it is, whatever the viewport's shape.
    ///
    /// [`clip_from_view`](Self::clip_from_view) returns depth the other way round, so its result does not belong here.
    Matrix(Mat4),
}

impl Projection {
    /// A perspective that sees from 5 cm to infinity.
    pub fn perspective(fov_y: f32) -> Self {
        Self::Perspective { fov_y, near: 0.05, far: f32::INFINITY }
    }

    /// A parallel view `height` metres tall that sees 1 km ahead. Its `half_height` is half of that height.
    pub fn orthographic(height: f32) -> Self {
        Self::Orthographic { half_height: height / 2.0, near: 0.0, far: 1000.0 }
    }

    /// An oblique view of a subject `pivot` metres ahead, with depth drawn at 45° and at full length.
    pub fn cavalier(height: f32, pivot: f32) -> Self {
        Self::oblique(height, pivot, 1.0)
    }

    /// Like [`cavalier`](Self::cavalier), with depth at half its length.
    pub fn cabinet(height: f32, pivot: f32) -> Self {
        Self::oblique(height, pivot, 0.5)
    }

    fn oblique(height: f32, pivot: f32, length: f32) -> Self {
        let recede = Vec2::from_angle(FRAC_PI_4) * length;
        Self::Oblique { half_height: height / 2.0, recede, pivot, near: 0.0, far: pivot + 1000.0 }
    }

    /// The projection matrix for a viewport whose width is `aspect` times its height.
    ///
    /// Depth is reversed, 1 at the near plane and 0 at the far one, which spreads a float's
    /// precision evenly over distance.
    pub fn clip_from_view(&self, aspect: f32) -> Mat4 {
        let shape = Vec2::new(aspect, 1.0);
        match *self {
            Self::Perspective { fov_y, near, far } => {
                converging(Vec2::ZERO, shape * (fov_y / 2.0).tan(), near, far)
            }
            Self::OffAxis { min, max, near, far } => {
                converging((max + min) / (2.0 * near), (max - min) / (2.0 * near), near, far)
            }
            Self::Orthographic { half_height, near, far } => {
                parallel(shape * half_height, Vec2::ZERO, 0.0, near, far)
            }
            Self::Oblique { half_height, recede, pivot, near, far } => {
                parallel(shape * half_height, recede, pivot, near, far)
            }
            Self::Matrix(matrix) => {
                let [x, y, z, w] = [0, 1, 2, 3].map(|row| matrix.row(row));
                Mat4::from_cols(x, y, w - z, w).transpose()
            }
        }
    }
}

/// `middle` and `half` describe the window one metre ahead.
fn converging(middle: Vec2, half: Vec2, near: f32, far: f32) -> Mat4 {
    let offset = if far.is_finite() { near / (far - near) } else { 0.0 };
    let z_axis = (middle / half).extend(offset).extend(-1.0);
    Mat4::from_cols(Vec4::X / half.x, Vec4::Y / half.y, z_axis, Vec4::Z * (near * (1.0 + offset)))
}

fn parallel(half: Vec2, recede: Vec2, pivot: f32, near: f32, far: f32) -> Mat4 {
    let z_axis = (-recede / half).extend((far - near).recip()).extend(0.0);
    let w_axis = (-recede * pivot / half).extend(far / (far - near)).extend(1.0);
    Mat4::from_cols(Vec4::X / half.x, Vec4::Y / half.y, z_axis, w_axis)
}

/// A heading from which an orthographic camera sees the front, the right side and the top.
///
/// ```
/// # use durer_scene::{glam::Vec3, *};
/// let rotation = Axonometry::Isometric.rotation();
/// let eye = Transform::from_translation(rotation * Vec3::Z * 20.0).with_rotation(rotation);
/// let camera = (eye, Camera::new(Projection::orthographic(5.0)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Axonometry {
    /// All three axes are shortened alike.
    Isometric,
    /// x and y are shortened alike, and z to half of that, as in technical drawing.
    Dimetric,
    /// x, y and z are shortened in the ratio 9 : 10 : 6.
    Trimetric,
}

impl Axonometry {
    /// The camera's rotation.
    pub fn rotation(self) -> Quat {
        let ratio = match self {
            Self::Isometric => glam::Vec3::ONE,
            Self::Dimetric => glam::vec3(2.0, 2.0, 1.0),
            Self::Trimetric => glam::vec3(9.0, 10.0, 6.0),
        };
        // The squares of the three shortenings add up to 2, and each is 1 − (axis · line of sight)².
        let back = (1.0 - 2.0 * ratio * ratio / ratio.length_squared()).map(f32::sqrt);
        crate::Transform::from_translation(back).looking_at(glam::Vec3::ZERO).rotation
    }
}
