//! The filtered skies. Views share them, and a few are kept for other worlds and later frames.

use durer_graph::TextureDesc;
use wgpu::TextureUsages;

use super::{FilteredSky, daylight};
use crate::{Gpu, device::Uploads, sync::SkySource};

const KEPT: usize = 4;
const KEPT_FRAMES: u64 = 128;

/// Daylight is filtered again when the sun has risen or sunk by this many radians, which is a tenth of a degree.
const ELEVATION_STEP: f32 = 0.00175;

#[derive(Default)]
pub struct Skies {
    /// With the frame that last used each, the latest last.
    kept: Vec<(SkySource, wgpu::Texture, u64)>,
    frame: u64,
    /// Those that this frame is to fill.
    unfilled: Vec<wgpu::Texture>,
}

impl Skies {
    pub fn request(&mut self, gpu: &Gpu, uploads: &Uploads, source: &SkySource) -> FilteredSky {
        let source = match *source {
            SkySource::Daylight(elevation) => {
                SkySource::Daylight((elevation / ELEVATION_STEP).round() * ELEVATION_STEP)
            }
            _ => source.clone(),
        };
        let found =
            self.kept.iter().position(|(kept, ..)| *kept == source).map(|index| self.kept.remove(index).1);
        let sky = match (found, &source) {
            // What a camera draws changes with no edit.
            (Some(texture), _) => {
                FilteredSky { texture, is_stale: matches!(source, SkySource::Panorama(_, true)) }
            }
            (None, &SkySource::Daylight(elevation)) => {
                let texture = self.recycle(gpu, daylight::SKIPPED_LEVELS);
                daylight::upload(gpu, uploads, &texture, elevation);
                FilteredSky { texture, is_stale: false }
            }
            (None, _) => FilteredSky { texture: self.recycle(gpu, 0), is_stale: true },
        };
        self.unfilled.extend(sky.is_stale.then(|| sky.texture.clone()));
        self.kept.push((source, sky.texture.clone(), self.frame));
        sky
    }

    /// The oldest texture if it has to go and has the right shape, or else a new one.
    fn recycle(&mut self, gpu: &Gpu, skipped_levels: u32) -> wgpu::Texture {
        let desc = FilteredSky::desc(skipped_levels);
        let oldest = (self.kept.len() >= KEPT && self.kept[0].2 != self.frame).then(|| self.kept.remove(0).1);
        let usage =
            TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        oldest
            .filter(|oldest| TextureDesc::of(oldest) == desc)
            .unwrap_or_else(|| desc.create(gpu.device(), "environment", usage))
    }

    pub fn end_frame(&mut self) {
        self.frame += 1;
        self.unfilled.clear();
        self.kept.retain(|(.., used)| self.frame - used <= KEPT_FRAMES);
    }

    /// Forgets the skies that this frame was to fill, for when its passes were never submitted.
    pub fn invalidate(&mut self) {
        self.kept.retain(|(_, texture, _)| !self.unfilled.contains(texture));
        self.unfilled.clear();
    }

    pub fn bytes(&self) -> u64 {
        self.kept.iter().map(|(_, texture, _)| TextureDesc::of(texture).bytes()).sum()
    }
}
