use glam::{Mat4, Vec3, Vec4};

use crate::{Bounds, Color, Shading, Transform};

/// A point of view, along the entity's −Z axis, and how its light becomes a picture.
///
/// The picture's shape sets the horizontal extent. Scale in the entity's transform is ignored.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Whether it draws. Cameras from files start inactive.
    pub active: bool,
    /// The lens.
    pub projection: Projection,
    /// The radiance behind the scene, which an alpha of 0 leaves transparent. `None` shows the
    /// [`Environment`](crate::Environment), or else a grey.
    pub background: Option<Color>,
    /// How much of the light is let in.
    pub exposure: Exposure,
    /// Colour corrections before tone mapping.
    pub grading: Grading,
    /// How light beyond the display's range is brought into it.
    pub tonemap: Tonemap,
    /// The share of the light that the lens scatters into a glow. 0 is off, and 0.04 looks natural.
    pub bloom: f32,
    /// Redraws every lit material with this model.
    pub shading: Option<Shading>,
    /// What the picture shows.
    pub view: ViewMode,
}

impl Camera {
    /// The radiance behind a scene that has neither a background nor an environment.
    pub const DEFAULT_BACKGROUND: Color = Color::grey(0.18);

    /// An active camera with the given lens.
    pub fn new(projection: Projection) -> Self {
        Self {
            active: true,
            projection,
            background: None,
            exposure: Exposure::Fixed(0.0),
            grading: Grading::default(),
            tonemap: Tonemap::Neutral,
            bloom: 0.0,
            shading: None,
            view: ViewMode::Lit,
        }
    }

    /// This camera with another background.
    #[must_use]
    pub fn with_background(self, background: Color) -> Self {
        Self { background: Some(background), ..self }
    }

    /// A three-quarter view in which `bounds` fills a picture whose width is `aspect` times its height.
    pub fn fit(bounds: Bounds, aspect: f32) -> (Transform, Self) {
        const FOV_Y: f32 = 0.6;
        const FILL: f32 = 0.92;
        let has_extent = bounds.size().max_element() > 0.0;
        let center = if bounds.is_empty() { Vec3::ZERO } else { bounds.center() };
        let bounds = if has_extent { bounds } else { Bounds { min: center - 1.0, max: center + 1.0 } };
        let mut transform = Transform::from_xyz(0.5, 0.38, 1.0).looking_at(Vec3::ZERO);
        let slope = (FOV_Y / 2.0).tan() * FILL;
        let needed = bounds.corners().map(|corner| {
            let seen = transform.rotation.inverse() * (corner - center);
            seen.z + (seen.x.abs() / aspect).max(seen.y.abs()) / slope
        });
        let distance = needed.into_iter().fold(bounds.size().length() * 0.6, f32::max);
        transform.translation = center - transform.forward() * distance;
        let projection = Projection::Perspective { fov_y: FOV_Y, near: distance / 100.0, far: f32::INFINITY };
        (transform, Self::new(projection))
    }
}

impl Default for Camera {
    fn default() -> Self {
        Self::new(Projection::perspective(45f32.to_radians()))
    }
}

/// How a [`Camera`] flattens space. Distances are in metres along its line of sight.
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
    /// Parallel lines stay parallel.
    Orthographic {
        /// The distance from the middle of the picture to its top.
        half_height: f32,
        /// Where drawing starts.
        near: f32,
        /// Where drawing ends.
        far: f32,
    },
}

impl Projection {
    /// A perspective that sees from 5 cm to infinity.
    pub fn perspective(fov_y: f32) -> Self {
        Self::Perspective { fov_y, near: 0.05, far: f32::INFINITY }
    }

    /// A parallel view `height` metres tall that sees 1 km ahead.
    pub fn orthographic(height: f32) -> Self {
        Self::Orthographic { half_height: height / 2.0, near: 0.0, far: 1000.0 }
    }

    /// The projection matrix for a picture whose width is `aspect` times its height.
    ///
    /// Depth is reversed, 1 at the near plane and 0 at the far one, which spreads a float's
    /// precision evenly over distance.
    pub fn clip_from_view(&self, aspect: f32) -> Mat4 {
        let (focal, z_axis, w_axis) = match *self {
            Self::Perspective { fov_y, near, far } => {
                let offset = if far.is_finite() { near / (far - near) } else { 0.0 };
                ((fov_y / 2.0).tan().recip(), [offset, -1.0], [near * (1.0 + offset), 0.0])
            }
            Self::Orthographic { half_height, near, far } => {
                (half_height.recip(), [(far - near).recip(), 0.0], [far / (far - near), 1.0])
            }
        };
        let depth = |[z, w]: [f32; 2]| Vec4::new(0.0, 0.0, z, w);
        Mat4::from_cols(Vec4::X * (focal / aspect), Vec4::Y * focal, depth(z_axis), depth(w_axis))
    }
}

/// How much light a [`Camera`] lets in. Each stop doubles it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Exposure {
    /// Multiplies radiance by 2 to the power of these stops.
    Fixed(f32),
    /// Measures the picture, brings it to a middle grey, and then adds these stops.
    Auto(f32),
}

/// Colour corrections, applied to exposed linear light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grading {
    /// The colour of the light that is to look white.
    pub white: Color,
    /// The power to which luminance is raised, about middle grey.
    pub contrast: f32,
    /// 0 is grey, and above 1 is more vivid.
    pub saturation: f32,
}

impl Default for Grading {
    fn default() -> Self {
        Self { white: Color::WHITE, contrast: 1.0, saturation: 1.0 }
    }
}

/// A curve from unbounded light to a display's range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tonemap {
    /// Khronos PBR Neutral, which keeps materials' own colours.
    #[default]
    Neutral,
    /// The ACES film look: contrast, and bright colours that shift towards yellow.
    Aces,
    /// AgX: gentle, with bright colours that fade evenly to white.
    Agx,
    /// c / (1 + c) for each channel.
    Reinhard,
    /// Clamps.
    None,
}

/// What a [`Camera`] shows of each surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViewMode {
    /// The finished picture.
    #[default]
    Lit,
    /// Colour factor × texture × vertex colour, in place of the lit colour.
    BaseColor,
    /// The world-space shading normal as n × 0.5 + 0.5, not encoded.
    Normals,
    /// Distance along the line of sight, from white at the nearest model to black at the farthest.
    Depth,
    /// The fractional part of the first UV set in red and green, not encoded.
    Uv,
    /// The edges of the triangles.
    Wireframe,
    /// The share of the direct light that shadows let through.
    Shadows,
    /// How many surfaces cover each pixel: black through red and yellow to white at 16.
    Overdraw,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn depth_runs_from_one_at_the_near_plane_to_zero_at_the_far_one() {
        let lenses = [
            Projection::Perspective { fov_y: 1.0, near: 2.0, far: 50.0 },
            Projection::Orthographic { half_height: 3.0, near: 2.0, far: 50.0 },
        ];
        for lens in lenses {
            let depth = |distance| lens.clip_from_view(1.5).project_point3(Vec3::NEG_Z * distance).z;
            assert!((depth(2.0) - 1.0).abs() < 1e-6 && depth(50.0).abs() < 1e-6, "{lens:?}");
        }
    }

    #[test]
    fn a_fitted_box_is_whole_and_large_at_any_size_and_shape() {
        for (size, aspect) in [(Vec3::splat(0.001), 2.0), (Vec3::new(900.0, 1.0, 5.0), 0.5), (Vec3::Y, 1.0)] {
            let bounds = Bounds { min: size, max: size * 2.0 };
            let (transform, camera) = Camera::fit(bounds, aspect);
            let clip_from_world = camera.projection.clip_from_view(aspect) * transform.to_affine().inverse();
            let seen = bounds.corners().map(|corner| clip_from_world.project_point3(corner));
            let extent = seen.iter().map(|p| p.truncate().abs().max_element()).fold(0.0, f32::max);
            assert!((0.85..1.0).contains(&extent) && seen.iter().all(|p| (0.0..1.0).contains(&p.z)));
        }
    }
}
