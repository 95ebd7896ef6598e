//! The light that one ray of a camera brings back. Start reading at `camera_ray.rs`.

mod camera_ray;
mod direct;
mod lens;
mod path;
mod preview;
mod rays;

use std::ops::Range;

use glam::{UVec2, Vec2, Vec4};

use crate::{
    TraceSettings,
    light::Lights,
    sampling::{Placer, Sequence, hash},
    snapshot::{Scene, View},
};

/// Far beyond any light, and small enough that a pixel's sum stays finite.
const BRIGHTEST: f32 = 1e30;

/// The state of one sample of one pixel.
pub struct Sample<'a> {
    view: &'a View,
    scene: &'a Scene,
    settings: &'a TraceSettings,
    /// The share of the shutter's opening.
    time: f32,
    /// The snapshot that is nearest to that time.
    moment: usize,
    sequence: Sequence,
    rays: u64,
}

impl<'a> Sample<'a> {
    /// The sum of some samples of a pixel of the viewport. Adds the rays that they took to `rays`.
    pub fn sum(
        view: &'a View,
        settings: &'a TraceSettings,
        placer: &Placer,
        pixel: [u32; 2],
        samples: Range<u32>,
        rays: &mut u64,
    ) -> Vec4 {
        let seed = hash(hash(settings.seed, pixel[0]), pixel[1]);
        let corner = (UVec2::from(pixel) + UVec2::from(view.eyes[0].corner())).as_vec2();
        let footprint = lens::footprint(&view.eyes[0], corner + Vec2::splat(0.5), settings);
        let radiances = samples.map(|index| {
            let mut sequence = Sequence::new(seed, index);
            let time = if view.open_share > 0.0 { sequence.number() * view.open_share } else { 0.0 };
            let moment = (time * (view.eyes.len() - 1) as f32 + 0.5) as usize;
            let mut sample = Self { view, scene: &view.scene, settings, time, moment, sequence, rays: 0 };
            let radiance = sample.seen(corner + placer.place(seed, index), footprint);
            *rays += sample.rays;
            // NaN fails the comparison, and so becomes 0. One path's alpha can be negative, as only the mean counts.
            let least = Vec4::W * -BRIGHTEST;
            Vec4::select(radiance.cmpgt(least), radiance.min(Vec4::splat(BRIGHTEST)), Vec4::ZERO)
        });
        radiances.sum()
    }

    fn lights(&self) -> &'a Lights {
        &self.scene.lights[self.moment]
    }
}
