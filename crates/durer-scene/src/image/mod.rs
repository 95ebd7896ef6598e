mod ahead;
mod error;
#[cfg(feature = "basisu")]
mod ktx2;
mod layout;
mod mipmaps;
mod over;
mod picture;

use std::{borrow::Cow, fmt, io::Cursor, path::Path, sync::Arc};

use image::{ImageFormat, ImageReader};

pub use self::{
    error::ImageError,
    layout::{PixelFormat, PixelLayout},
    mipmaps::{MipChain, MipRequest, TexelFormat},
    picture::Picture,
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
pub type Image = Shared<ImageData>;

/// A [`Picture`], or the bytes of a picture file, which are decoded whenever pixels are needed.
#[derive(Clone)]
pub struct ImageData {
    /// A label, which messages about the image use.
    pub name: String,
    size: [u32; 2],
    source: Source,
    ahead: ahead::Ahead,
}

#[derive(Clone)]
enum Source {
    Blank,
    Pixels(Picture),
    File(Arc<[u8]>, ImageFormat),
    #[cfg(feature = "basisu")]
    Ktx2(Arc<[u8]>),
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
    /// Reads a PNG, JPEG, WebP, KTX2, Radiance or OpenEXR file. The content decides the type.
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
    pub fn blank(size: [u32; 2]) -> Self {
        Self::new(ImageData::unnamed(size.map(|side| side.clamp(1, 1 << 14)), Source::Blank))
    }
}

impl ImageData {
    fn unnamed(size: [u32; 2], source: Source) -> Self {
        Self { name: String::new(), size, source, ahead: Default::default() }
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
        let (size, source) = match bytes.as_ref() {
            [] => return Err(ImageError::new("the file is empty")),
            #[cfg(feature = "basisu")]
            [0xab, b'K', b'T', b'X', ..] => (ktx2::size(&bytes)?, Source::Ktx2(bytes)),
            #[cfg(not(feature = "basisu"))]
            [0xab, b'K', b'T', b'X', ..] => return Err(ImageError::needs_feature("basisu")),
            _ => {
                let format = recognise(&bytes)?;
                let size = reader(&bytes, format, [0, 0]).into_dimensions().map_err(ImageError::decoding)?;
                (size.into(), Source::File(bytes, format))
            }
        };
        let image = Self::unnamed(size, source);
        let [width, height] = size.map(u64::from);
        let limit = if image.is_float() { limits.pixels / 2 } else { limits.pixels };
        match width * height {
            0 => Err(ImageError::new("the image has no pixels")),
            pixels if pixels <= limit => Ok(image),
            _ => Err(ImageError::new(format!("its {width} × {height} pixels exceed the limit of {limit}"))),
        }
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
        match &self.source {
            Source::Blank => Ok(Cow::Owned(Picture::from_fn(self.size, |_, _| [0, 0, 0, 255]))),
            Source::Pixels(picture) => Ok(Cow::Borrowed(picture)),
            Source::File(bytes, format) => {
                let decoded = reader(bytes, *format, self.size).decode().map_err(ImageError::decoding)?;
                Picture::from_decoded(decoded).map(Cow::Owned)
            }
            #[cfg(feature = "basisu")]
            Source::Ktx2(bytes) => ktx2::picture(bytes).map(Cow::Owned),
        }
    }

    /// The mipmaps that a renderer samples, in the best format that it asked for.
    #[doc(hidden)]
    pub fn mip_chain(&self, request: &MipRequest) -> Result<MipChain, ImageError> {
        if let Some(chain) = self.ahead.take(request) {
            return Ok(chain);
        }
        #[cfg(feature = "basisu")]
        if let Source::Ktx2(bytes) = &self.source
            && let Some(chain) = ktx2::compressed_chain(bytes, request)?
        {
            return Ok(chain);
        }
        Ok(match self.picture()? {
            Cow::Borrowed(picture) => MipChain::new(picture.clone(), request),
            // Models often carry 16-bit files that would take four times the memory, to no visible gain.
            Cow::Owned(decoded) => {
                MipChain { is_precise: false, ..MipChain::new(decoded.narrowed(), request) }
            }
        })
    }

    fn is_float(&self) -> bool {
        matches!(self.source, Source::File(_, ImageFormat::Hdr | ImageFormat::OpenExr))
    }
}

fn recognise(bytes: &[u8]) -> Result<ImageFormat, ImageError> {
    let radiance = bytes.starts_with(b"#?RGBE").then_some(ImageFormat::Hdr);
    match radiance.or(image::guess_format(bytes).ok()) {
        Some(ImageFormat::WebP) if !cfg!(feature = "webp") => Err(ImageError::needs_feature("webp")),
        Some(ImageFormat::OpenExr) if !cfg!(feature = "exr") => Err(ImageError::needs_feature("exr")),
        Some(format) if format.reading_enabled() => Ok(format),
        _ if bytes.starts_with(b"version https://git-lfs") => {
            Err(ImageError::new("it is a Git LFS pointer, not the image: run `git lfs pull`"))
        }
        _ => Err(ImageError::new("it is not a PNG, JPEG, WebP, KTX2, Radiance or OpenEXR image")),
    }
}

/// A decoder that may allocate the pixels of an image of `size`, and little more.
fn reader(bytes: &[u8], format: ImageFormat, size: [u32; 2]) -> ImageReader<Cursor<Cow<'_, [u8]>>> {
    // Some tools sign Radiance files in a way that the decoder does not know.
    let renamed = bytes.strip_prefix(b"#?RGBE").map(|rest| [b"#?RADIANCE", rest].concat());
    let mut reader = ImageReader::with_format(Cursor::new(renamed.map_or(bytes.into(), Cow::Owned)), format);
    // A small file can hold a colour profile or a comment that inflates to gigabytes.
    let mut limits = image::Limits::default();
    limits.max_alloc =
        Some((u64::from(size[0]) * u64::from(size[1])).saturating_mul(16).saturating_add(64 << 20));
    reader.limits(limits);
    reader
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
