use crate::{Color, Image};

/// Light from all around the scene, which also shows behind it. The visible one of lowest id counts.
///
/// ```no_run
/// # use durer_scene::{hecs::World, *};
/// let mut world = World::new();
/// world.spawn((Environment::panorama(Picture::open("beach.hdr")?),));
/// # Ok::<(), ImageError>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "IBL", alias = "skybox", alias = "HDRI", alias = "environment map")]
pub struct Environment {
    /// Where the light comes from.
    pub sky: Sky,
    /// Multiplies the radiance.
    pub intensity: f32,
    /// A turn about +Y, in radians.
    pub rotation: f32,
    /// How the background looks, from 0 for sharp to 1 for fully diffuse. Lighting is unaffected.
    pub blur: f32,
}

/// The source of an [`Environment`]'s light.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Sky {
    /// An equirectangular image, where u = 0.5 + atan2(z, x) / 2π and the top row is +Y.
    Panorama(Image),
    /// A photographer's soft boxes in a grey room.
    Studio,
    /// A clear sky, lit by the scene's brightest directional light. It follows that light's
    /// direction and strength.
    Daylight,
}

impl Environment {
    fn new(sky: Sky) -> Self {
        Self { sky, intensity: 1.0, rotation: 0.0, blur: 0.0 }
    }

    /// Light from an equirectangular image. See [`Sky::Panorama`].
    pub fn panorama(image: impl Into<Image>) -> Self {
        Self::new(Sky::Panorama(image.into()))
    }

    /// Soft, neutral light for showing a model, with a blurred background.
    pub fn studio() -> Self {
        Self { blur: 1.0, ..Self::new(Sky::Studio) }
    }

    /// A clear sky that follows the sun. See [`Sky::Daylight`].
    pub fn daylight() -> Self {
        Self::new(Sky::Daylight)
    }
}

/// Haze that hides distant things. The visible one of lowest id counts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fog {
    /// The radiance of thick fog.
    pub color: Color,
    /// Per metre, at `height`. Over a distance d, e^(−density · d) of the light gets through.
    pub density: f32,
    /// Per metre: the density is multiplied by e^(−falloff · (y − height)). 0 fills all space evenly.
    pub falloff: f32,
    /// The y at which the fog has its stated density.
    pub height: f32,
}

impl Fog {
    /// Fog that is equally thick everywhere.
    pub fn new(color: Color, density: f32) -> Self {
        Self { color, density, falloff: 0.0, height: 0.0 }
    }

    /// This fog, thinning above `height` and thickening below it.
    #[must_use]
    pub fn with_falloff(self, falloff: f32, height: f32) -> Self {
        Self { falloff, height, ..self }
    }
}
