//! Reads images as a GPU's sampler does, over the area that a ray stands for.

use std::sync::{Arc, OnceLock};

use durer_scene::{
    Encoding, Filter, ImageData, Picture, Sampler, Wrap,
    internal::{MipChain, MipRequest, printable},
};
use glam::{UVec2, Vec2, Vec4};

/// An image that is decoded when it is first read.
pub struct Texels {
    image: Arc<ImageData>,
    usage: Usage,
    chain: OnceLock<Option<MipChain>>,
    /// What cameras have drawn into the image.
    drawn: OnceLock<Option<MipChain>>,
}

/// What an image's bytes are read as.
#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    Srgb,
    Linear,
    /// As sRGB, and with no limit to its radiance.
    Panorama,
}

impl Usage {
    pub const ALL: [Self; 3] = [Self::Srgb, Self::Linear, Self::Panorama];
}

/// A parallelogram in a texture.
#[derive(Clone, Copy, Default)]
pub struct UvFootprint {
    pub center: Vec2,
    pub sides: [Vec2; 2],
}

impl Texels {
    pub fn new(image: Arc<ImageData>, usage: Usage) -> Self {
        Self { image, usage, chain: OnceLock::new(), drawn: OnceLock::new() }
    }

    /// Does now what the first read would. Returns whether the image could be decoded.
    pub fn prepare(&self) -> bool {
        self.chain().is_some()
    }

    /// What reads must be multiplied by. It is 1 but for a panorama.
    pub fn scale(&self) -> f32 {
        self.chain().map_or(1.0, |chain| chain.scale)
    }

    /// About the memory that decoding will still take.
    pub fn bytes_to_decode(&self) -> u64 {
        let pixels: u64 = self.image.size().map(u64::from).iter().product();
        if self.chain.get().is_some() { 0 } else { pixels * 6 }
    }

    pub fn height(&self) -> usize {
        self.image.size()[1] as usize
    }

    /// From now on, reads give this picture.
    pub fn replace_with(&self, picture: Picture) {
        self.drawn.get_or_init(|| self.decode(&picture.into()));
    }

    /// The mean over `footprint`, from up to `max_taps` reads along its length. `None` for a broken image.
    pub fn sample(&self, sampler: &Sampler, footprint: UvFootprint, max_taps: f32) -> Option<Vec4> {
        let chain = self.chain()?;
        if footprint.sides == [Vec2::ZERO; 2] {
            return Some(self.filtered(chain, sampler.wrap, sampler.magnify, 0, footprint.center));
        }
        let lengths = footprint.sides.map(|side| (side * UVec2::from(chain.size).as_vec2()).length());
        let longer = usize::from(lengths[1] > lengths[0]);
        let (long, short) = (lengths[longer], lengths[1 - longer]);
        if long <= 1.0 || long.is_nan() {
            return Some(self.filtered(chain, sampler.wrap, sampler.magnify, 0, footprint.center));
        }
        let is_smooth =
            [Some(sampler.magnify), Some(sampler.minify), sampler.mipmap] == [Some(Filter::Linear); 3];
        let taps = if is_smooth { (long / short.max(1.0)).min(max_taps).round().max(1.0) } else { 1.0 };
        let level = (long / taps).log2().max(0.0).min(chain.levels.len() as f32 - 1.0);
        let level = match sampler.mipmap {
            None => 0.0,
            Some(Filter::Nearest) => level.round(),
            Some(_) => level,
        };
        let (finer, blend) = (level as usize, level - (level as usize) as f32);
        let tap = |index: u32| {
            let along = (index as f32 + 0.5) / taps - 0.5;
            let uv = if along == 0.0 {
                footprint.center
            } else {
                footprint.center + footprint.sides[longer] * along
            };
            let at = |level| self.filtered(chain, sampler.wrap, sampler.minify, level, uv);
            if blend > 0.0 { at(finer).lerp(at(finer + 1), blend) } else { at(finer) }
        };
        Some((0..taps as u32).map(tap).sum::<Vec4>() / taps)
    }

    fn chain(&self) -> Option<&MipChain> {
        self.drawn.get().unwrap_or_else(|| self.chain.get_or_init(|| self.decode(&self.image))).as_ref()
    }

    fn decode(&self, image: &ImageData) -> Option<MipChain> {
        let encoding = if self.usage == Usage::Linear { Encoding::Linear } else { Encoding::Srgb };
        let request = MipRequest { is_panorama: self.usage == Usage::Panorama, ..MipRequest::new(encoding) };
        let warn = |error: &_| log::warn!("image \"{}\" is left out: {error}", printable(&image.name));
        image.mip_chain(&request).inspect_err(warn).ok()
    }

    fn filtered(&self, chain: &MipChain, wrap: [Wrap; 2], filter: Filter, level: usize, uv: Vec2) -> Vec4 {
        let [width, height] = chain.size.map(|side| (side >> level).max(1) as i32);
        let texel = |x: usize, y: usize| chain.texel(level, y * width as usize + x);
        let place = uv * Vec2::new(width as f32, height as f32);
        let (column, row) = (|x| wrapped(x, width, wrap[0]), |y| wrapped(y, height, wrap[1]));
        if filter == Filter::Nearest {
            return texel(column(whole_and_rest(place.x).0), row(whole_and_rest(place.y).0));
        }
        let ((x, across), (y, down)) = (whole_and_rest(place.x - 0.5), whole_and_rest(place.y - 0.5));
        let (left, right) = (column(x), column(x + 1));
        let along = |y| texel(left, y).lerp(texel(right, y), across);
        along(row(y)).lerp(along(row(y + 1)), down)
    }
}

/// NaN and values beyond an integer's range count as 0.
#[inline]
fn whole_and_rest(value: f32) -> (i32, f32) {
    let value = if value.abs() < 1e9 { value } else { 0.0 };
    let whole = value as i32 - i32::from(value < (value as i32) as f32);
    (whole, value - whole as f32)
}

#[inline]
fn wrapped(index: i32, length: i32, wrap: Wrap) -> usize {
    let inside = match wrap {
        _ if (0..length).contains(&index) => index,
        Wrap::Clamp => index.clamp(0, length - 1),
        Wrap::Mirror => index.rem_euclid(2 * length).min((-1 - index).rem_euclid(2 * length)),
        _ => index.rem_euclid(length),
    };
    inside as usize
}
