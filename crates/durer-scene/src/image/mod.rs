mod chain;
mod error;
mod floats;
#[cfg(feature = "basisu")]
mod ktx2;
mod layout;
mod mipmaps;
#[cfg(feature = "exr")]
mod openexr;
mod over;
mod panorama;
mod picture;
mod png;
mod predecoded;
mod radiance;
mod source;
mod texel;

use std::{borrow::Cow, fmt, path::Path, sync::Arc};

use self::source::Source;
pub use self::{
    chain::{MipChain, MipRequest},
    error::ImageError,
    layout::{PixelFormat, PixelLayout},
    picture::Picture,
    texel::TexelFormat,
};
use crate::{Shared, file::read_regular_file};

/// A shared, editable [`ImageData`], for textures and panoramas.
///
/// ```
/// # use durer_scene::{glam::*, hecs::World, *};
/// let screen = Image::from(Picture::from_fn([4, 4], |_, _| [0, 0, 0, 255]));
/// let monitor = Material::unlit(Color::WHITE).with_map(Map::Color, screen.clone());
/// // The monitor shows this at the next frame.
/// screen.set(Picture::from_fn([4, 4], |_, _| [0, 0, 255, 255]).into());
/// ```
#[doc(alias = "texture", alias = "bitmap")]
pub type Image = Shared<ImageData>;

/// A [`Picture`], or the bytes of a picture file, which are decoded whenever pixels are needed.
#[derive(Clone)]
pub struct ImageData {
    /// A label, which messages about the image use.
    pub name: String,
    size: [u32; 2],
    source: Source,
    predecoded: predecoded::Predecoded,
}

/// Bounds on a picture file, checked before its pixels are allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImageLimits {
    /// The size of the file. 1 GiB by default.
    pub file_bytes: u64,
    /// Width × height. 16,384 × 16,384 by default. A float pixel counts twice.
    pub pixels: u64,
}

impl Default for ImageLimits {
    fn default() -> Self {
        Self { file_bytes: 1 << 30, pixels: 1 << 28 }
    }
}

impl Image {
    /// Reads a PNG, JPEG, WebP, KTX2, TGA, BMP, Radiance or OpenEXR file. The content decides the type.
    ///
    /// Only the header is checked now. [`Picture::open`] decodes at once.
    ///
    /// # Errors
    /// If the file cannot be read, is of another type, or passes the default [`ImageLimits`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ImageError> {
        ImageData::open_with(path, ImageLimits::default()).map(Self::new)
    }

    /// [`open`](Self::open) for a file that is in memory, as from `include_bytes!`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ImageError> {
        ImageData::from_bytes_with(bytes, ImageLimits::default()).map(Self::new)
    }

    /// A black image that holds no pixels, for a [camera's target](crate::Camera::target). Each side is
    /// brought into the range from 1 to 16,384.
    #[doc(alias = "render target", alias = "render to texture")]
    pub fn blank(size: [u32; 2]) -> Self {
        Self::new(ImageData::unnamed(size.map(|side| side.clamp(1, 1 << 14)), Source::Blank))
    }
}

impl ImageData {
    fn unnamed(size: [u32; 2], source: Source) -> Self {
        Self { name: String::new(), size, source, predecoded: Default::default() }
    }

    /// [`Image::open`] with other limits.
    pub fn open_with(path: impl AsRef<Path>, limits: ImageLimits) -> Result<Self, ImageError> {
        let path = path.as_ref();
        let bytes = read_regular_file(path, limits.file_bytes).map_err(ImageError::new);
        let image =
            bytes.and_then(|bytes| Self::from_bytes_with(bytes, limits)).map_err(|e| e.in_file(path))?;
        Ok(Self { name: path.display().to_string(), ..image })
    }

    /// [`Image::from_bytes`] with other limits. It keeps the bytes, after checking the header.
    pub fn from_bytes_with(bytes: impl Into<Arc<[u8]>>, limits: ImageLimits) -> Result<Self, ImageError> {
        let bytes = bytes.into();
        let (length, limit) = (bytes.len() as u64, limits.file_bytes);
        if length > limit {
            return Err(ImageError::new(format!(
                "its {length} bytes exceed the limit of {limit} on file size"
            )));
        }
        Source::of_file(bytes, limits).map(|(size, source)| Self::unnamed(size, source))
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The pixels, decoded now if they came from a file.
    ///
    /// # Errors
    /// If the file is damaged past its header.
    pub fn picture(&self) -> Result<Cow<'_, Picture>, ImageError> {
        self.source.picture(self.size)
    }

    /// The mipmaps that a renderer samples, in the best format that it asked for.
    #[doc(hidden)]
    pub fn mip_chain(&self, request: &MipRequest) -> Result<MipChain, ImageError> {
        self.predecoded.take(request).map_or_else(|| self.source.mip_chain(self.size, request), Ok)
    }
}

impl From<Picture> for ImageData {
    fn from(picture: Picture) -> Self {
        Self::unnamed(picture.size(), Source::Pixels(picture))
    }
}

impl From<Picture> for Image {
    fn from(picture: Picture) -> Self {
        Self::new(picture.into())
    }
}

impl fmt::Debug for ImageData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ImageData")
            .field("name", &self.name)
            .field("size", &self.size)
            .finish_non_exhaustive()
    }
}
