//! Pictures from other programs' buffers.

use glam::Vec4;
use half::f16;

use super::{
    ImageError,
    picture::{Picture, Pixels, words},
};
use crate::Color;

/// How one pixel is stored. Channels are named in the order of their bytes, unless they share a word.
///
/// Integers are sRGB where they stand for colours, and floats are linear. Alpha is straight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PixelFormat {
    /// One byte.
    Grey8,
    /// Two bytes.
    GreyAlpha8,
    /// The low 10 bits of a 16-bit word, as cameras give them.
    Grey10,
    /// A 16-bit word.
    Grey16,
    /// A 32-bit float.
    GreyF32,
    /// A 16-bit word with 5 bits of red at the top, then 6 of green and 5 of blue.
    Rgb565,
    /// Three bytes.
    Rgb8,
    /// Three bytes.
    Bgr8,
    /// Four bytes.
    Rgba8,
    /// Four bytes.
    Bgra8,
    /// A 32-bit word with 10 bits of red at the bottom, then 10 of green, 10 of blue and 2 of alpha.
    Rgb10A2,
    /// Three 16-bit words.
    Rgb16,
    /// Four 16-bit words.
    Rgba16,
    /// Four 16-bit floats.
    RgbaF16,
    /// Three 32-bit floats.
    RgbF32,
    /// Four 32-bit floats.
    RgbaF32,
}

impl PixelFormat {
    /// The bytes in one pixel.
    pub const fn bytes(self) -> usize {
        let (words, bytes) = self.words();
        words * bytes
    }

    /// The number of words in a pixel, and of bytes in each.
    const fn words(self) -> (usize, usize) {
        match self {
            Self::Grey8 => (1, 1),
            Self::GreyAlpha8 => (2, 1),
            Self::Rgb8 | Self::Bgr8 => (3, 1),
            Self::Rgba8 | Self::Bgra8 => (4, 1),
            Self::Grey10 | Self::Grey16 | Self::Rgb565 => (1, 2),
            Self::Rgb16 => (3, 2),
            Self::Rgba16 | Self::RgbaF16 => (4, 2),
            Self::GreyF32 | Self::Rgb10A2 => (1, 4),
            Self::RgbF32 => (3, 4),
            Self::RgbaF32 => (4, 4),
        }
    }

    /// Red, green, blue and alpha, with integers scaled to 0..1.
    fn unpack(self, [a, b, c, d]: [u32; 4]) -> Vec4 {
        let bits = |word: u32, count: u32| (word % (1 << count)) as f32 / ((1 << count) - 1) as f32;
        let whole = |word| bits(word, 8 * self.words().1 as u32);
        let grey = |level, alpha| [level, level, level, alpha];
        Vec4::from(match self {
            Self::Grey8 | Self::Grey16 => grey(whole(a), 1.0),
            Self::GreyAlpha8 => grey(whole(a), whole(b)),
            Self::Grey10 => grey(bits(a, 10), 1.0),
            Self::GreyF32 => grey(f32::from_bits(a), 1.0),
            Self::Rgb565 => [bits(a >> 11, 5), bits(a >> 5, 6), bits(a, 5), 1.0],
            Self::Rgb8 | Self::Rgb16 => [a, b, c, u32::MAX].map(whole),
            Self::Bgr8 => [c, b, a, u32::MAX].map(whole),
            Self::Rgba8 | Self::Rgba16 => [a, b, c, d].map(whole),
            Self::Bgra8 => [c, b, a, d].map(whole),
            Self::Rgb10A2 => [bits(a, 10), bits(a >> 10, 10), bits(a >> 20, 10), bits(a >> 30, 2)],
            Self::RgbaF16 => [a, b, c, d].map(|word| f16::from_bits(word as u16).to_f32()),
            Self::RgbF32 => [a, b, c, 1f32.to_bits()].map(f32::from_bits),
            Self::RgbaF32 => [a, b, c, d].map(f32::from_bits),
        })
    }
}

/// Where the pixels lie in a buffer, for [`Picture::from_pixels`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(alias = "stride", alias = "pitch")]
pub struct PixelLayout {
    format: PixelFormat,
    size: [u32; 2],
    pixel_stride: usize,
    rows: Rows,
    region: [[u32; 2]; 2],
    is_bottom_up: bool,
    is_big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rows {
    Stride(usize),
    Alignment(usize),
}

impl PixelLayout {
    /// Width × height pixels with no gaps, row by row from the top left, in little-endian words.
    pub const fn new(format: PixelFormat, size: [u32; 2]) -> Self {
        let (pixel_stride, rows, region) = (format.bytes(), Rows::Alignment(1), [[0, 0], size]);
        Self { format, size, pixel_stride, rows, region, is_bottom_up: false, is_big_endian: false }
    }

    /// Sets the bytes from one pixel to the next in its row: 4 for RGBX, say.
    #[must_use]
    pub const fn with_pixel_stride(self, bytes: usize) -> Self {
        Self { pixel_stride: bytes, ..self }
    }

    /// Sets the bytes from one row to the next, in place of an alignment.
    #[must_use]
    pub const fn with_row_stride(self, bytes: usize) -> Self {
        Self { rows: Rows::Stride(bytes), ..self }
    }

    /// Pads each row to a multiple of `bytes`, in place of a stride. 0 counts as 1.
    #[must_use]
    pub const fn with_row_alignment(self, bytes: usize) -> Self {
        Self { rows: Rows::Alignment(bytes), ..self }
    }

    /// Takes only a region of interest, whose top left pixel is `corner` from the picture's top left.
    #[must_use]
    pub const fn with_region(self, corner: [u32; 2], size: [u32; 2]) -> Self {
        Self { region: [corner, size], ..self }
    }

    /// The buffer starts with the bottom row, as in BMP and OpenGL.
    #[must_use]
    pub const fn bottom_up(self) -> Self {
        Self { is_bottom_up: true, ..self }
    }

    /// Each word starts with its highest byte, as in PNG and PGM.
    #[must_use]
    pub const fn big_endian(self) -> Self {
        Self { is_big_endian: true, ..self }
    }

    /// Checks that a buffer of `length` bytes holds every pixel, and gives the row stride.
    fn check(&self, length: usize) -> Result<usize, ImageError> {
        let ([width, height], [[left, top], [across, down]]) = (self.size, self.region);
        let fail = |cause: String| Err(ImageError::new(cause));
        if [width, height, across, down].contains(&0) {
            return fail("a picture needs at least one pixel".into());
        }
        if across > width.saturating_sub(left) || down > height.saturating_sub(top) {
            return fail(format!(
                "a region of {across} × {down} at ({left}, {top}) leaves the {width} × {height} pixels"
            ));
        }
        let (bytes, step) = (self.format.bytes() as u128, self.pixel_stride as u128);
        let stride = match self.rows {
            Rows::Stride(stride) => stride as u128,
            Rows::Alignment(unit) => (step * u128::from(width)).next_multiple_of(unit.max(1) as u128),
        };
        let row = u128::from(width - 1) * step + bytes;
        let column = u128::from(height - 1).saturating_mul(stride).saturating_add(bytes);
        // Pixels that shared bytes would let a small buffer stand for a picture of any size.
        let clears = |count, stride, span| count == 1 || stride >= span;
        let by_rows = clears(width, step, bytes) && clears(height, stride, row);
        let by_columns = clears(height, stride, bytes) && clears(width, step, column);
        let strides = format!("a pixel stride of {step} and a row stride of {stride}");
        if !by_rows && !by_columns {
            return fail(format!("{width} × {height} pixels of {bytes} bytes overlap, with {strides}"));
        }
        match column.saturating_add(row - bytes) {
            end if end <= length as u128 => Ok(stride as usize),
            end => fail(format!("{width} × {height} pixels with {strides} need {end} bytes, not {length}")),
        }
    }
}

impl Picture {
    /// Copies pixels out of a buffer. Forms of 10 or 16 bits, and floats, keep their precision.
    ///
    /// The buffer needs no alignment, and no padding after its last pixel. A float that is NaN becomes
    /// 0, and an infinite one the largest finite float.
    ///
    /// ```
    /// # use durer_scene::*;
    /// let bitmap = [0, 0, 255, 0, 255, 0, 0, 0]; // Two rows of one pixel, padded to four bytes.
    /// let layout = PixelLayout::new(PixelFormat::Bgr8, [1, 2]).with_row_alignment(4).bottom_up();
    /// assert_eq!(Picture::from_pixels(&bitmap, layout)?.color(0, 0), Color::BLUE);
    /// # Ok::<(), ImageError>(())
    /// ```
    ///
    /// # Errors
    /// If the strides reach past the buffer or make pixels overlap, or the region is empty or leaves
    /// the picture.
    pub fn from_pixels(buffer: &[u8], layout: PixelLayout) -> Result<Self, ImageError> {
        use PixelFormat::*;
        let row_stride = layout.check(buffer.len())?;
        let (format, [[left, top], size]) = (layout.format, layout.region);
        let rows = (top..top + size[1]).map(|y| if layout.is_bottom_up { layout.size[1] - 1 - y } else { y });
        let starts = rows.flat_map(|y| {
            (left..left + size[0]).map(move |x| y as usize * row_stride + x as usize * layout.pixel_stride)
        });
        let values = starts.map(|start| {
            let mut words = [0; 4];
            for (word, bytes) in
                words.iter_mut().zip(buffer[start..][..format.bytes()].chunks(format.words().1))
            {
                let append = |word: u32, byte: &u8| word << 8 | u32::from(*byte);
                *word = if layout.is_big_endian {
                    bytes.iter().fold(0, append)
                } else {
                    bytes.iter().rfold(0, append)
                };
            }
            format.unpack(words)
        });
        let finite = |value: f32| if value.is_nan() { 0.0 } else { value.clamp(f32::MIN, f32::MAX) };
        let pixels = match format {
            Grey8 | GreyAlpha8 | Rgb565 | Rgb8 | Bgr8 | Rgba8 | Bgra8 => Pixels::Bytes(
                values.flat_map(|value| (value * 255.0 + 0.5).to_array().map(|v| v as u8)).collect(),
            ),
            Grey10 | Grey16 | Rgb10A2 | Rgb16 | Rgba16 => Pixels::Words(values.map(words).collect()),
            GreyF32 | RgbaF16 | RgbF32 | RgbaF32 => {
                Pixels::Floats(values.map(|value| Color::from(value.map(finite))).collect())
            }
        };
        Ok(Self { size, pixels })
    }
}
