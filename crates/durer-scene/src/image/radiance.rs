//! Radiance RGBE files. The `image` crate reads only one order of axes, and only into 32-bit floats.

use glam::{Vec3, Vec4};

use super::{ImageError, floats::FloatSource};

pub struct Radiance<'a> {
    size: [u32; 2],
    /// The axis from one scanline to the next, and the one along each.
    axes: [Axis; 2],
    /// The product of the header's `EXPOSURE` and `COLORCORR` lines, by which the radiance was multiplied.
    exposure: Vec3,
    scanlines: &'a [u8],
}

#[derive(Clone, Copy)]
struct Axis {
    is_x: bool,
    /// Whether it runs leftwards or upwards.
    is_reversed: bool,
    length: u32,
}

impl<'a> Radiance<'a> {
    /// Reads the header.
    pub fn new(mut bytes: &'a [u8]) -> Result<Self, ImageError> {
        let mut exposure = Vec3::ONE;
        loop {
            let line = next_line(&mut bytes)?;
            if line.is_empty() {
                break;
            }
            let Some((key, value)) = line.split_once('=') else { continue };
            // Some programs write an exposure of 0 for one that they do not know.
            let factor = |word: &str| word.parse().ok().filter(|it: &f32| it.is_normal() && *it > 0.0);
            let factors: Option<Vec<_>> = value.split_whitespace().take(4).map(factor).collect();
            match (key.trim(), factors.as_deref()) {
                ("FORMAT", _) if !value.trim().eq_ignore_ascii_case("32-bit_rle_rgbe") => {
                    let format = value.trim();
                    return Err(ImageError::new(format!("its format is {format:.40}, not 32-bit_rle_rgbe")));
                }
                ("EXPOSURE", Some(&[all])) => exposure *= all,
                ("COLORCORR", Some(&[r, g, b])) => exposure *= Vec3::new(r, g, b),
                _ => {}
            }
        }
        let mut line = next_line(&mut bytes)?;
        while line.is_empty() {
            line = next_line(&mut bytes)?;
        }
        let axes = axes(&line).ok_or_else(|| {
            ImageError::new(format!(
                "its header ends in \"{line:.40}\", not in a size such as -Y 512 +X 1024"
            ))
        })?;
        let size = if axes[0].is_x { axes } else { [axes[1], axes[0]] }.map(|axis| axis.length);
        Ok(Self { size, axes, exposure, scanlines: bytes })
    }
}

impl FloatSource for Radiance<'_> {
    fn size(&self) -> [u32; 2] {
        self.size
    }

    fn read(&self, mut put: impl FnMut(usize, Vec4)) -> Result<(), ImageError> {
        let offset = |axis: Axis, step: u32| {
            let place = if axis.is_reversed { axis.length - 1 - step } else { step } as usize;
            if axis.is_x { place } else { place * self.size[0] as usize }
        };
        let mut factors: [_; 256] =
            std::array::from_fn(|it| 2f64.powi(it as i32 - 136) as f32 / self.exposure);
        factors[0] = Vec3::ZERO;
        let ([across, along], mut bytes) = (self.axes, self.scanlines);
        let mut scanline = vec![[0; 4]; along.length as usize];
        for line in 0..across.length {
            read_scanline(&mut bytes, &mut scanline).ok_or_else(ImageError::damaged)?;
            let start = offset(across, line);
            for (step, &[r, g, b, exponent]) in (0..).zip(&scanline) {
                let rgb = Vec3::from([r, g, b].map(f32::from)) * factors[usize::from(exponent)];
                put(start + offset(along, step), rgb.extend(1.0));
            }
        }
        Ok(())
    }
}

/// Takes a line of the header, without its LF or CRLF and outer spaces.
fn next_line(bytes: &mut &[u8]) -> Result<String, ImageError> {
    let end = bytes.iter().position(|&byte| byte == b'\n').ok_or_else(ImageError::damaged)?;
    // Only comments and commands are longer, and they are not read.
    let line = String::from_utf8_lossy(bytes[..end.min(1024)].trim_ascii()).into_owned();
    *bytes = &bytes[end + 1..];
    Ok(line)
}

/// Reads a resolution line, such as `-Y 512 +X 1024`. Its Y points up.
fn axes(line: &str) -> Option<[Axis; 2]> {
    let mut words = line.split_whitespace();
    let mut axis = || {
        let (is_x, is_reversed) = match words.next()?.to_ascii_uppercase().as_str() {
            "+X" => (true, false),
            "-X" => (true, true),
            "-Y" => (false, false),
            "+Y" => (false, true),
            _ => return None,
        };
        Some(Axis { is_x, is_reversed, length: words.next()?.parse().ok()? })
    };
    Some([axis()?, axis()?]).filter(|[first, second]| first.is_x != second.is_x)
}

fn read_scanline(bytes: &mut &[u8], pixels: &mut [[u8; 4]]) -> Option<()> {
    match **bytes {
        [2, 2, high @ ..128, low, ..] if usize::from(u16::from_be_bytes([high, low])) == pixels.len() => {
            *bytes = &bytes[4..];
            (0..4).try_for_each(|channel| read_channel(bytes, pixels, channel))
        }
        // No pixel looks like this, as its largest mantissa is at least 128.
        [2, 2, ..128, ..] if (8..1 << 15).contains(&pixels.len()) => None,
        _ => read_flat(bytes, pixels),
    }
}

/// One channel of a run-length encoded scanline.
fn read_channel(bytes: &mut &[u8], mut pixels: &mut [[u8; 4]], channel: usize) -> Option<()> {
    while !pixels.is_empty() {
        let count = usize::from(*bytes.split_off_first()?);
        if count > 128 {
            let value = *bytes.split_off_first()?;
            pixels.split_off_mut(..count - 128)?.iter_mut().for_each(|pixel| pixel[channel] = value);
        } else {
            let pairs = pixels.split_off_mut(..count)?.iter_mut().zip(bytes.split_off(..count)?);
            pairs.for_each(|(pixel, value)| pixel[channel] = *value);
        }
    }
    Some(())
}

/// Whole pixels, among which the old encoding's 1, 1, 1, N repeats the last. Markers in a row are digits.
fn read_flat(bytes: &mut &[u8], mut pixels: &mut [[u8; 4]]) -> Option<()> {
    let (mut last, mut unit) = (None, 1usize);
    while !pixels.is_empty() {
        let (&pixel, rest) = bytes.split_first_chunk()?;
        *bytes = rest;
        if let [1, 1, 1, count] = pixel {
            pixels.split_off_mut(..unit.checked_mul(count.into())?)?.fill(last?);
            unit = unit.checked_mul(256)?;
        } else {
            *pixels.split_off_first_mut()? = pixel;
            (last, unit) = (Some(pixel), 1);
        }
    }
    Some(())
}
