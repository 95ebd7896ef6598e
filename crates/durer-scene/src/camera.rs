use glam::{Vec2, Vec3, Vec4};

use crate::{Bounds, Color, Image, Layers, Projection, Shading, Transform};

/// A point of view, along the entity's −Z axis, and how its light becomes a picture.
///
/// The viewport's shape sets the horizontal extent. Scale in the entity's transform is ignored.
///
/// ```
/// # use durer_scene::{glam::*, hecs::World, *};
/// # let mut world = World::new();
/// let mut camera = Camera::new(Projection::perspective(60f32.to_radians()));
/// camera.exposure = Exposure::auto(0.0);
/// world.spawn((Transform::from_xyz(0.0, 2.0, 5.0).looking_at(Vec3::ZERO), camera));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Whether it draws. Cameras from files start inactive.
    pub active: bool,
    /// The lens.
    pub projection: Projection,
    /// Cameras draw from the lowest order up, and then by entity id. Later ones cover earlier ones,
    /// except where their background is transparent.
    pub order: i32,
    /// Where in the picture, or in the target, it draws.
    pub viewport: Viewport,
    /// It sees the models that share one of these.
    pub layers: Layers,
    /// Whether its picture has shadows. A minimap or a mirror is much cheaper without. On by default.
    pub shadows: bool,
    /// An image to draw into instead of the picture, before the cameras that have none. Materials that
    /// show the image get exposed light that is not tone mapped. Its own pixels stay as they are.
    #[doc(alias = "render target", alias = "render to texture")]
    pub target: Option<Image>,
    /// Up to six planes in world space. A point is drawn where its dot product with each, as
    /// (x, y, z, 1), is not negative. What they cut away still casts shadows.
    pub clip_planes: Vec<Vec4>,
    /// Draws a picture for each eye.
    pub stereo: Option<Stereo>,
    /// The lens's radius in metres, for the ray tracer's depth of field. 0 is a pinhole.
    pub aperture: f32,
    /// The distance along the line of sight that an aperture leaves sharp.
    pub focus_distance: f32,
    /// The seconds of animation that the ray tracer blurs together. 0 is an instant.
    pub shutter: f32,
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
            order: 0,
            viewport: Viewport::WHOLE,
            layers: Layers::DEFAULT,
            shadows: true,
            target: None,
            clip_planes: Vec::new(),
            stereo: None,
            aperture: 0.0,
            focus_distance: 10.0,
            shutter: 0.0,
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

    /// This camera with another viewport.
    #[must_use]
    pub fn with_viewport(self, viewport: Viewport) -> Self {
        Self { viewport, ..self }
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

/// The part of the picture that a [`Camera`] draws, in shares of its width and height from the top left.
///
/// This type will not gain fields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// The top left corner.
    pub min: Vec2,
    /// The bottom right corner.
    pub max: Vec2,
}

impl Viewport {
    /// All of the picture.
    pub const WHOLE: Self = Self::new(0.0, 0.0, 1.0, 1.0);

    /// A viewport from its top left corner and its size.
    pub const fn new(x: f32, y: f32, width: f32, height: f32) -> Self {
        Self { min: Vec2::new(x, y), max: Vec2::new(x + width, y + height) }
    }
}

impl Default for Viewport {
    fn default() -> Self {
        Self::WHOLE
    }
}

/// Two eyes in place of a [`Camera`]'s one, with parallel axes and frusta that meet.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stereo {
    /// How the two pictures are shown.
    pub layout: StereoLayout,
    /// The distance between the eyes, in metres.
    pub separation: f32,
    /// The distance at which things seem to lie in the screen.
    pub convergence: f32,
}

impl Stereo {
    /// Eyes 64 mm apart, which agree at `convergence` metres.
    pub fn new(layout: StereoLayout, convergence: f32) -> Self {
        Self { layout, separation: 0.064, convergence }
    }
}

/// How a [`Stereo`] pair shares its viewport.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StereoLayout {
    /// The left eye in the left half, and the right eye in the right.
    SideBySide,
    /// The left eye in red, and the right eye in green and blue.
    Anaglyph,
}

/// How much light a [`Camera`] lets in. Each stop doubles it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Exposure {
    /// Multiplies radiance by 2 to the power of these stops.
    Fixed(f32),
    /// Measures the picture, and brings it to a middle grey. [`Exposure::auto`] makes one.
    #[non_exhaustive]
    Auto {
        /// The stops that are then added.
        compensation: f32,
    },
}

impl Exposure {
    /// Automatic exposure, with `compensation` stops added to what it measures.
    pub const fn auto(compensation: f32) -> Self {
        Self::Auto { compensation }
    }
}

impl Default for Exposure {
    fn default() -> Self {
        Self::Fixed(0.0)
    }
}

/// Colour corrections, applied to exposed linear light.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "color grading", alias = "white balance")]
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
#[doc(alias = "debug view")]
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
