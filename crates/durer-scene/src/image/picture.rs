use std::{fmt, io::Cursor, path::Path};

use glam::{Vec2, Vec4};
use image::{ExtendedColorType, ImageFormat};

use super::{ImageData, ImageError, ImageLimits, png};
use crate::{Color, color::Srgb, file::write_whole_file};

/// Pixels in memory, row by row from the top left, with straight alpha. There is at least one.
///
/// They are integers of 8 or 16 bits, which are sRGB when they stand for colours, or linear floats.
///
/// ```
/// # use durer_scene::{glam::*, hecs::World, *};
/// let picture = Picture::from_rgba([2, 1], vec![0, 0, 0, 255, 188, 188, 188, 255])?;
/// assert_eq!(picture.rgba(1, 0), [188, 188, 188, 255]);
/// assert!((picture.color(1, 0).r - 0.5).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq)]
#[doc(alias = "bitmap", alias = "pixel buffer", alias = "screenshot")]
pub struct Picture {
    pub(super) size: [u32; 2],
    pub(super) pixels: Pixels,
}

#[derive(Clone, PartialEq)]
pub(super) enum Pixels {
    Bytes(Vec<u8>),
    Words(Vec<[u16; 4]>),
    Floats(Vec<Color>),
}

/// Values from 0 to 1 as 16-bit integers.
pub(super) fn words(values: Vec4) -> [u16; 4] {
    (values * 65535.0).round().to_array().map(|value| value as u16)
}

/// The inverse of [`words`].
pub(super) fn fractions(words: [u16; 4]) -> Vec4 {
    Vec4::from(words.map(f32::from)) / 65535.0
}

/// A colour as 16-bit sRGB and alpha.
pub(super) fn color_words(color: Color) -> [u16; 4] {
    let Srgb { r, g, b } = color.into();
    words(Vec4::new(r, g, b, color.a))
}

/// The x and y of each pixel, row by row.
pub(super) fn places([width, height]: [u32; 2]) -> impl Iterator<Item = (u32, u32)> {
    (0..height).flat_map(move |y| (0..width).map(move |x| (x, y)))
}

impl Picture {
    /// A picture from four bytes for each pixel: red, green, blue and alpha.
    ///
    /// # Errors
    /// If a side is 0, or the length does not match the size.
    pub fn from_rgba(size: [u32; 2], rgba: Vec<u8>) -> Result<Self, ImageError> {
        check_length(size, rgba.len(), 4)?;
        Ok(Self { size, pixels: Pixels::Bytes(rgba) })
    }

    /// A float picture from a colour for each pixel.
    ///
    /// # Errors
    /// If a side is 0, or the length does not match the size.
    pub fn from_colors(size: [u32; 2], colors: Vec<Color>) -> Result<Self, ImageError> {
        check_length(size, colors.len(), 1)?;
        Ok(Self { size, pixels: Pixels::Floats(colors) })
    }

    /// A picture of bytes from a function of x and y. A side of 0 becomes 1.
    pub fn from_fn(size: [u32; 2], mut rgba: impl FnMut(u32, u32) -> [u8; 4]) -> Self {
        let size = size.map(|side| side.max(1));
        Self { size, pixels: Pixels::Bytes(places(size).flat_map(|(x, y)| rgba(x, y)).collect()) }
    }

    /// Reads and decodes a file of any type that [`Image::open`](crate::Image::open) takes.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ImageError> {
        let image = ImageData::open_with(&path, ImageLimits::default())?;
        Ok(image.picture().map_err(|error| error.in_file(path.as_ref()))?.into_owned())
    }

    /// [`to_rgba`](Self::to_rgba), with no copy of pixels that are bytes already.
    pub(super) fn into_rgba(self) -> Vec<u8> {
        match self.pixels {
            Pixels::Bytes(bytes) => bytes,
            _ => self.to_rgba(),
        }
    }

    /// Width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// A pixel's bytes. Floats are clamped and encoded as sRGB.
    ///
    /// # Panics
    /// If the pixel lies outside the picture.
    pub fn rgba(&self, x: u32, y: u32) -> [u8; 4] {
        match &self.pixels {
            Pixels::Bytes(bytes) => bytes.as_chunks().0[self.index(x, y)],
            Pixels::Words(words) => words[self.index(x, y)].map(byte),
            Pixels::Floats(colors) => colors[self.index(x, y)].to_srgb(),
        }
    }

    /// A pixel in linear light. Integers are decoded as sRGB.
    ///
    /// # Panics
    /// If the pixel lies outside the picture.
    pub fn color(&self, x: u32, y: u32) -> Color {
        if let Pixels::Floats(colors) = &self.pixels {
            return colors[self.index(x, y)];
        }
        let [r, g, b, a] = self.values(x, y).to_array();
        Color::from(Srgb::new(r, g, b)).with_alpha(a)
    }

    /// The numbers at `uv` with no curve undone, for heights and other data. Integers give 0 to 1.
    ///
    /// It reads as a clamped, linearly filtered texture does, with (0, 0) at the top left corner.
    pub fn sample_data(&self, uv: Vec2) -> Vec4 {
        let size = Vec2::from(self.size.map(|side| side as f32));
        let at = (uv * size - 0.5).map(|at| at.max(0.0)).min(size - 1.0);
        let read =
            |x: f32, y: f32| self.values((x as u32).min(self.size[0] - 1), (y as u32).min(self.size[1] - 1));
        let row = |y| read(at.x, y).lerp(read(at.x.ceil(), y), at.x.fract());
        row(at.y).lerp(row(at.y.ceil()), at.y.fract())
    }

    fn values(&self, x: u32, y: u32) -> Vec4 {
        match &self.pixels {
            Pixels::Bytes(_) => Vec4::from(self.rgba(x, y).map(f32::from)) / 255.0,
            Pixels::Words(words) => fractions(words[self.index(x, y)]),
            Pixels::Floats(colors) => colors[self.index(x, y)].into(),
        }
    }

    /// Every pixel's [`color`](Self::color).
    pub fn colors(&self) -> impl Iterator<Item = Color> {
        places(self.size).map(move |(x, y)| self.color(x, y))
    }

    /// Every pixel's [`rgba`](Self::rgba).
    pub fn to_rgba(&self) -> Vec<u8> {
        match &self.pixels {
            Pixels::Bytes(bytes) => bytes.clone(),
            Pixels::Words(words) => words.as_flattened().iter().copied().map(byte).collect(),
            Pixels::Floats(colors) => colors.iter().flat_map(|color| color.to_srgb()).collect(),
        }
    }

    /// Writes a `.png`, `.exr` or `.hdr` file, whole or not at all. A PNG has 16 bits if the picture has.
    ///
    /// # Errors
    /// If the name has another ending, or the file cannot be written. Its folder must exist.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), ImageError> {
        let path = path.as_ref();
        let bytes = self.encode(ImageFormat::from_path(path).ok());
        let written = bytes.and_then(|bytes| write_whole_file(path, &bytes).map_err(ImageError::new));
        written.map_err(|error| error.in_file(path))
    }

    fn encode(&self, format: Option<ImageFormat>) -> Result<Vec<u8>, ImageError> {
        // Both float formats hold light that has been multiplied by its alpha.
        let light = || self.colors().map(|color| color * color.a);
        let (format, layout, bytes) = match format {
            Some(ImageFormat::Png) => return png::encode(self),
            Some(ImageFormat::OpenExr) if !cfg!(feature = "exr") => {
                return Err(ImageError::needs_feature("exr"));
            }
            Some(ImageFormat::OpenExr) => {
                let bytes: Vec<u8> = light().flat_map(bytemuck::cast::<_, [u8; 16]>).collect();
                (ImageFormat::OpenExr, ExtendedColorType::Rgba32F, bytes)
            }
            Some(ImageFormat::Hdr) => {
                let bytes = light().flat_map(|color| bytemuck::cast::<_, [u8; 12]>(color.rgb())).collect();
                (ImageFormat::Hdr, ExtendedColorType::Rgb32F, bytes)
            }
            _ => return Err(ImageError::new("the name must end in .png, .exr or .hdr")),
        };
        let mut file = Cursor::new(Vec::new());
        let [width, height] = self.size;
        image::write_buffer_with_format(&mut file, &bytes, width, height, layout, format)
            .map_err(ImageError::new)?;
        Ok(file.into_inner())
    }

    fn index(&self, x: u32, y: u32) -> usize {
        let [width, height] = self.size;
        assert!(x < width && y < height, "pixel ({x}, {y}) is outside a picture of {width} × {height}");
        y as usize * width as usize + x as usize
    }
}

fn byte(word: u16) -> u8 {
    ((u32::from(word) + 128) / 257) as u8
}

fn check_length([width, height]: [u32; 2], length: usize, per_pixel: u128) -> Result<(), ImageError> {
    match u128::from(width) * u128::from(height) * per_pixel {
        0 => Err(ImageError::new("a picture needs at least one pixel")),
        needed if needed == length as u128 => Ok(()),
        needed => {
            Err(ImageError::new(format!("{width} × {height} pixels need {needed} values, not {length}")))
        }
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picture").field("size", &self.size).finish_non_exhaustive()
    }
}
