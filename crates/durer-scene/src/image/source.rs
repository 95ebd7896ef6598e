//! Tells the types of picture file apart, and hands each to its decoder.

use std::{borrow::Cow, io::Cursor, sync::Arc};

use image::{DynamicImage, ImageFormat, ImageReader};

#[cfg(feature = "basisu")]
use super::ktx2;
#[cfg(feature = "exr")]
use super::openexr::OpenExr;
use super::{
    ImageError, ImageLimits, MipChain, MipRequest, Picture, TexelFormat,
    floats::{FloatPicture, FloatSource},
    mipmaps,
    picture::Pixels,
    png,
    radiance::Radiance,
};

/// An image's pixels, or the encoded file that has them.
#[derive(Clone)]
pub enum Source {
    Blank,
    Pixels(Picture),
    /// A file of integers, which the `image` crate decodes.
    File(Arc<[u8]>, ImageFormat),
    Radiance(Arc<[u8]>),
    #[cfg(feature = "exr")]
    OpenExr(Arc<[u8]>),
    #[cfg(feature = "basisu")]
    Ktx2(Arc<[u8]>),
}

impl Source {
    /// A file and its size, once its header has been checked.
    pub fn of_file(bytes: Arc<[u8]>, limits: ImageLimits) -> Result<([u32; 2], Self), ImageError> {
        let float_limit = limits.pixels / 2;
        Ok(match *bytes {
            [] => return Err(ImageError::new("the file is empty")),
            #[cfg(feature = "basisu")]
            [0xab, b'K', b'T', b'X', ..] => (within(ktx2::size(&bytes)?, limits.pixels)?, Self::Ktx2(bytes)),
            #[cfg(not(feature = "basisu"))]
            [0xab, b'K', b'T', b'X', ..] => return Err(ImageError::needs_feature("basisu")),
            #[cfg(feature = "exr")]
            [0x76, 0x2f, 0x31, 0x01, ..] => {
                let file = OpenExr::new(&bytes)?;
                within(file.stored_size(), float_limit)?;
                (within(file.size(), float_limit)?, Self::OpenExr(bytes))
            }
            #[cfg(not(feature = "exr"))]
            [0x76, 0x2f, 0x31, 0x01, ..] => return Err(ImageError::needs_feature("exr")),
            // The name of the program follows: RADIANCE, RGBE or any other.
            [b'#', b'?', ..] | [0xef, 0xbb, 0xbf, b'#', b'?', ..] => {
                (within(Radiance::new(&bytes)?.size(), float_limit)?, Self::Radiance(bytes))
            }
            _ => {
                let format = recognise(&bytes)?;
                let mended = (format == ImageFormat::Png).then(|| png::with_missing_end(&bytes)).flatten();
                let bytes = mended.map_or(bytes, Arc::from);
                let size = reader(&bytes, format, [0, 0]).into_dimensions().map_err(ImageError::decoding)?;
                (within(size.into(), limits.pixels)?, Self::File(bytes, format))
            }
        })
    }

    pub fn picture(&self, size: [u32; 2]) -> Result<Cow<'_, Picture>, ImageError> {
        Ok(Cow::Owned(match self {
            Self::Blank => Picture::from_fn(size, |_, _| [0, 0, 0, 255]),
            Self::Pixels(picture) => return Ok(Cow::Borrowed(picture)),
            Self::File(bytes, format) => {
                from_decoded(reader(bytes, *format, size).decode().map_err(ImageError::decoding)?)?
            }
            Self::Radiance(bytes) => Radiance::new(bytes)?.picture()?,
            #[cfg(feature = "exr")]
            Self::OpenExr(bytes) => OpenExr::new(bytes)?.picture()?,
            #[cfg(feature = "basisu")]
            Self::Ktx2(bytes) => ktx2::picture(bytes)?,
        }))
    }

    pub fn mip_chain(&self, size: [u32; 2], request: &MipRequest) -> Result<MipChain, ImageError> {
        match self {
            // RGB9E5 has one more digit than the file's own shared exponent.
            Self::Radiance(bytes) => return Radiance::new(bytes)?.mip_chain(TexelFormat::Rgb9e5, request),
            #[cfg(feature = "exr")]
            Self::OpenExr(bytes) => {
                let mut file = OpenExr::new(bytes)?;
                file.unpremultiply = !request.is_panorama;
                return file.mip_chain(TexelFormat::Rgba16Float, request);
            }
            #[cfg(feature = "basisu")]
            Self::Ktx2(bytes) if let Some(chain) = ktx2::compressed_chain(bytes, request)? => {
                return Ok(chain);
            }
            _ => {}
        }
        let picture = self.picture(size)?;
        let (size, floats) = (picture.size, FloatPicture(&picture, request.encoding));
        let bytes = match (&picture.pixels, self) {
            (Pixels::Bytes(_), _) => picture.into_owned().into_rgba(),
            (_, Self::Pixels(_)) => return floats.mip_chain(floats.exact_format()?, request),
            // A sky in 8 bits would show bands.
            _ if request.is_panorama => return floats.mip_chain(TexelFormat::Rgba16Float, request),
            // Models often carry 16-bit files that would take four times the memory, to no visible gain.
            _ => picture.into_owned().into_rgba(),
        };
        Ok(mipmaps::of_bytes(size, bytes, request))
    }

    /// The most bytes that a texel takes, unless the image is a panorama.
    pub fn texel_bytes(&self) -> u64 {
        match self {
            Self::Pixels(Picture { pixels: Pixels::Words(_) | Pixels::Floats(_), .. }) => 16,
            #[cfg(feature = "exr")]
            Self::OpenExr(_) => 8,
            _ => 4,
        }
    }
}

fn within(size: [u32; 2], limit: u64) -> Result<[u32; 2], ImageError> {
    let [width, height] = size.map(u64::from);
    match width * height {
        0 => Err(ImageError::new("the image has no pixels")),
        pixels if pixels <= limit => Ok(size),
        _ => Err(ImageError::new(format!("its {width} × {height} pixels exceed the limit of {limit}"))),
    }
}

fn recognise(bytes: &[u8]) -> Result<ImageFormat, ImageError> {
    match image::guess_format(bytes).ok() {
        Some(ImageFormat::WebP) if !cfg!(feature = "webp") => Err(ImageError::needs_feature("webp")),
        Some(format) if format.reading_enabled() => Ok(format),
        _ if is_tga(bytes) => Ok(ImageFormat::Tga),
        _ if bytes.starts_with(b"version https://git-lfs") => {
            Err(ImageError::new("it is a Git LFS pointer, not the image: run `git lfs pull`"))
        }
        _ => Err(ImageError::new("it is not a PNG, JPEG, WebP, KTX2, TGA, BMP, Radiance or OpenEXR image")),
    }
}

/// TGA has no signature, but its header allows few types of colour map and image, and few depths.
fn is_tga(bytes: &[u8]) -> bool {
    matches!(bytes.first_chunk::<18>(), Some([_, 0 | 1, 1..=3 | 9..=11, .., 8 | 15 | 16 | 24 | 32, _]))
}

/// A decoder that may allocate the pixels of an image of `size`, and little more.
fn reader(bytes: &[u8], format: ImageFormat, size: [u32; 2]) -> ImageReader<Cursor<&[u8]>> {
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    // A small file can hold a colour profile or a comment that inflates to gigabytes.
    let mut limits = image::Limits::default();
    limits.max_alloc =
        Some((u64::from(size[0]) * u64::from(size[1])).saturating_mul(16).saturating_add(64 << 20));
    reader.limits(limits);
    reader
}

fn from_decoded(image: DynamicImage) -> Result<Picture, ImageError> {
    let size = [image.width(), image.height()];
    if image.color().bytes_per_pixel() == image.color().channel_count() || size.contains(&0) {
        return Picture::from_rgba(size, image.into_rgba8().into_raw());
    }
    let words = bytemuck::try_cast_vec(image.into_rgba16().into_raw());
    Ok(Picture { size, pixels: Pixels::Words(words.unwrap_or_else(|(_, words)| words.as_chunks().0.into())) })
}
