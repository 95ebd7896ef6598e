//! The environment as it is drawn.

use durer_scene::{Environment, Sky, internal::Lights};
use glam::{Vec2, Vec3Swizzles};

use super::{Images, gpu_image::ImageUse};

#[derive(Clone)]
pub struct GpuEnvironment {
    pub source: SkySource,
    /// Multiplies the source's radiance.
    pub intensity: f32,
    /// The cosine and sine of its turn about the y axis.
    pub turn: Vec2,
    pub blur: f32,
}

#[derive(Clone, PartialEq)]
pub enum SkySource {
    /// With whether a camera draws it, so that it changes with no edit.
    Panorama(wgpu::Texture, bool),
    Studio,
    /// For a sun of 1 lux towards +X, at this elevation in radians. Its azimuth is the environment's turn.
    Daylight(f32),
}

/// Makes sure that an environment's panorama is uploaded, and returns its slot.
pub fn want_panorama(environment: &Environment, images: &mut Images) -> Option<u32> {
    let Sky::Panorama(image) = &environment.sky else { return None };
    Some(images.slot(image, ImageUse::Panorama))
}

impl GpuEnvironment {
    /// `None` if its panorama has not arrived, or does not decode.
    pub fn new(environment: &Environment, lights: &Lights, images: &mut Images) -> Option<Self> {
        let (mut intensity, mut turn) =
            (environment.intensity.max(0.0), Vec2::from_angle(environment.rotation));
        let source = match (want_panorama(environment, images), &environment.sky) {
            (Some(slot), _) => {
                let image = images.get(slot)?;
                intensity *= image.scale;
                SkySource::Panorama(image.view.texture().clone(), images.is_target(slot))
            }
            (None, Sky::Daylight) => {
                let (towards, lux) = lights.daylight_sun();
                (intensity, turn) =
                    (intensity * lux, (towards.xz() * Vec2::new(1.0, -1.0)).normalize_or(Vec2::X));
                SkySource::Daylight(towards.y.atan2(towards.xz().length()))
            }
            (None, _) => SkySource::Studio,
        };
        Some(Self { source, intensity, turn, blur: environment.blur.clamp(0.0, 1.0) })
    }
}
