use glam::{Affine2, Vec2};

use crate::{Image, Picture};

/// An image, and how it lies on a surface.
///
/// ```
/// # use durer_scene::{glam::*, hecs::World, *};
/// let checks = Picture::from_fn([2, 2], |x, y| if x == y { [255; 4] } else { [0, 0, 0, 255] });
/// let tiles = Texture::new(checks).with_sampler(Sampler::new(Wrap::Repeat, Filter::Nearest));
/// let floor = Material::blinn_phong(Color::WHITE).with_map(Map::Color, tiles.with_scale(Vec2::splat(8.0)));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// The pixels. UV (0, 0) is the top left corner.
    pub image: Image,
    /// Wrapping and filtering.
    pub sampler: Sampler,
    /// What an 8-bit image's values mean. `None` is sRGB for colour maps and linear for the rest.
    pub encoding: Option<Encoding>,
    /// Which of the mesh's two UV sets to use.
    pub uv_set: usize,
    /// Added to the UVs, last.
    pub offset: Vec2,
    /// Turns the UVs counter-clockwise about the origin, in radians.
    pub rotation: f32,
    /// Multiplies the UVs, first.
    pub scale: Vec2,
}

impl Texture {
    /// A repeating, smoothly filtered texture on the first UV set.
    pub fn new(image: impl Into<Image>) -> Self {
        Self {
            image: image.into(),
            sampler: Sampler::default(),
            encoding: None,
            uv_set: 0,
            offset: Vec2::ZERO,
            rotation: 0.0,
            scale: Vec2::ONE,
        }
    }

    /// This texture with another sampler.
    #[must_use]
    pub fn with_sampler(self, sampler: Sampler) -> Self {
        Self { sampler, ..self }
    }

    /// This texture, repeated `scale` times for each unit of UV.
    #[must_use]
    pub fn with_scale(self, scale: Vec2) -> Self {
        Self { scale, ..self }
    }

    /// The offset, rotation and scale as one matrix.
    pub fn image_from_uv(&self) -> Affine2 {
        // V points down, so a counter-clockwise turn is a negative angle.
        Affine2::from_scale_angle_translation(self.scale, -self.rotation, self.offset)
    }
}

impl From<Image> for Texture {
    fn from(image: Image) -> Self {
        Self::new(image)
    }
}

impl From<Picture> for Texture {
    fn from(picture: Picture) -> Self {
        Self::new(picture)
    }
}

/// How the bytes of an image relate to the values that shading uses. Alpha is always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// Through the sRGB curve, as in photographs and paintings.
    Srgb,
    /// In proportion, as in normal maps and masks.
    Linear,
}

/// How a texture is read between and beyond its texels.
///
/// The renderer's anisotropic filtering applies where all three filters are linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sampler {
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// Where a texel is larger than a pixel.
    pub magnify: Filter,
    /// Where a texel is smaller than a pixel.
    pub minify: Filter,
    /// Between mipmaps. `None` reads the full-size image only.
    pub mipmap: Option<Filter>,
}

impl Sampler {
    /// A sampler with one wrap mode and one filter throughout, and mipmaps.
    pub const fn new(wrap: Wrap, filter: Filter) -> Self {
        Self { wrap: [wrap; 2], magnify: filter, minify: filter, mipmap: Some(filter) }
    }
}

impl Default for Sampler {
    fn default() -> Self {
        Self::new(Wrap::Repeat, Filter::Linear)
    }
}

/// What lies outside 0..1 in a texture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The image again.
    #[default]
    Repeat,
    /// The image again, flipped each time.
    Mirror,
    /// The edge's texels.
    Clamp,
}

/// How neighbouring texels are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// The closest one alone.
    Nearest,
    /// Weighted by closeness.
    #[default]
    Linear,
}

/// What a texture does in a [`Material`](crate::Material), and which of its channels count.
///
/// Where a material has more images than the device can bind, the least visible are dropped.
// A new variant must go last, to keep `Ord` and casts as they are. The renderer's `MAPS` ranks them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[doc(alias = "texture slot")]
pub enum Map {
    /// RGB and alpha: the diffuse or base colour.
    Color,
    /// RGB: a direction in tangent space, with green towards the top of the image.
    Normal,
    /// Green: roughness. Blue: metallic.
    MetallicRoughness,
    /// Alpha: multiplies 1 − roughness.
    Glossiness,
    /// RGB.
    Emissive,
    /// RGB: Blinn-Phong's specular colour.
    Specular,
    /// RGB: Blinn-Phong's ambient colour.
    Ambient,
    /// Red.
    Transmission,
    /// Red: the share of indirect light that reaches the surface.
    Occlusion,
    /// RGB.
    SpecularTint,
    /// RGB.
    Sheen,
    /// Red.
    Clearcoat,
    /// RGB.
    DiffuseTransmissionColor,
    /// Alpha.
    DiffuseTransmission,
    /// Red and green: a direction in tangent space. Blue: strength.
    Anisotropy,
    /// Red.
    Iridescence,
    /// Green.
    IridescenceThickness,
    /// Green.
    Thickness,
    /// Alpha.
    SpecularStrength,
    /// RGB: like [`Map::Normal`], for the varnish.
    ClearcoatNormal,
    /// Green.
    ClearcoatRoughness,
    /// Alpha.
    SheenRoughness,
    /// RGB, times [`lightmap_intensity`](crate::MaterialData::lightmap_intensity): baked illuminance in lux. It takes
    /// the place of all diffuse indirect light. Only [`Map::Color`] counts as more visible.
    #[doc(alias = "light map", alias = "baked lighting")]
    Lightmap,
}

impl Map {
    /// The encoding that images in this role usually have. `None` where only alpha is read.
    pub fn encoding(self) -> Option<Encoding> {
        use Map::*;
        match self {
            Color
            | Emissive
            | Specular
            | Ambient
            | SpecularTint
            | Sheen
            | DiffuseTransmissionColor
            | Lightmap => Some(Encoding::Srgb),
            Glossiness | DiffuseTransmission | SpecularStrength | SheenRoughness => None,
            _ => Some(Encoding::Linear),
        }
    }
}
