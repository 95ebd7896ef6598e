//! The world's baked light on the GPU: the volume that shows, and the one before it while that fades out.

use std::{
    ops::Range,
    sync::Arc,
    time::{Duration, Instant},
};

use durer_scene::{
    IndirectLight,
    internal::{Hierarchy, LightVolume, ProbeGrid},
};
use durer_shaders::{Flag, Flags};
use glam::UVec4;
use hecs::World;

use super::baked_rows::{ROW, Rows};
use crate::{Gpu, RenderError, device::Uploads, warnings::Warnings};

/// The rows of one write.
const BAND: usize = 16;

const FADE: Duration = Duration::from_millis(300);

#[derive(Default)]
pub struct GpuBakedLight {
    pub rows: Option<Rows>,
    /// Those of `indirect.wgsl`. They follow the component, even while it is hidden.
    pub flags: Flags,
    shown: Option<Placed>,
    fading: Option<Placed>,
    arriving: Option<Placed>,
    fade_start: Option<Instant>,
    /// How far that has come in this frame.
    faded: f32,
    /// Whether a later frame will show more.
    pub is_pending: bool,
}

/// A volume's tree, probes and reflections.
struct Placed {
    volume: Arc<LightVolume>,
    parts: [Part; 3],
}

#[derive(Clone)]
struct Part {
    texels: Arc<Vec<UVec4>>,
    rows: Range<usize>,
    sent_rows: usize,
}

/// What a shader needs to read a volume.
pub struct ShownVolume {
    pub grid: ProbeGrid,
    /// The first texel of each part.
    pub starts: [u32; 3],
    pub share: f32,
}

impl GpuBakedLight {
    pub fn sync(
        &mut self,
        gpu: &Gpu,
        (world, hierarchy): (&World, &Hierarchy),
        uploads: &Uploads,
        warnings: &mut Warnings,
    ) -> Result<(), RenderError> {
        let (light, mut all) = (IndirectLight::of(world, hierarchy), world.query::<&IndirectLight>());
        let counted = light.iter().chain(all.iter().filter(|_| light.is_none()));
        let flags = counted.filter(|light| light.has_source()).fold(Flags::default(), |flags, light| {
            flags.with(Flag::BOUNCE_LIGHT, light.diffuse).with(Flag::REFLECTION_PROBES, light.reflections)
        });
        let flags =
            flags.with(Flag::BAKED_IN_BUFFER, flags != Flags::default() && gpu.has_baked_light_in_buffer());
        let status = light.as_ref().map(|light| light.update(world, None)).unwrap_or_default();
        let Some(volume) = status.volume.filter(|volume| !volume.probes.is_empty()) else {
            *self = Self { flags, is_pending: status.is_pending, ..Self::default() };
            return Ok(());
        };
        self.flags = flags;
        if !status.fades || self.fade_start.is_some_and(|start| start.elapsed() >= FADE) {
            (self.fading, self.fade_start) = (None, None);
        }
        let is = |placed: &Option<Placed>| {
            placed.as_ref().is_some_and(|placed| Arc::ptr_eq(&placed.volume, &volume))
        };
        // Light that fades finishes its way in, however many newer volumes come meanwhile.
        self.arriving.take_if(|arriving| !status.fades && !Arc::ptr_eq(&arriving.volume, &volume));
        if !is(&self.shown) && self.arriving.is_none() && self.fade_start.is_none() {
            let mismatch = light.as_ref().and_then(|light| light.saved()?.mismatch(world));
            mismatch.into_iter().for_each(|mismatch| warnings.push(mismatch));
            self.arriving = Some(self.place(gpu, volume.clone())?);
        }
        if self.send(gpu, uploads) {
            self.fading = std::mem::replace(&mut self.shown, self.arriving.take()).filter(|_| status.fades);
            self.fade_start = status.fades.then(Instant::now);
        }
        self.faded = self.fade_start.map_or(1.0, |start| start.elapsed().div_duration_f32(FADE).min(1.0));
        self.is_pending = status.is_pending || !is(&self.shown) || self.fade_start.is_some();
        Ok(())
    }

    /// Shares the parts that have not changed with the volume that shows, and puts the others in the first free rows.
    fn place(&mut self, gpu: &Gpu, volume: Arc<LightVolume>) -> Result<Placed, RenderError> {
        let mut taken = Vec::from_iter(self.shown.iter().flat_map(|shown| shown.parts.clone()));
        let parts = [&volume.tree.texels, &volume.probes, &volume.reflections].map(|texels| {
            taken.iter().find(|part| Arc::ptr_eq(&part.texels, texels)).cloned().unwrap_or_else(|| {
                let gaps = taken
                    .iter()
                    .map(|part| part.rows.end)
                    .chain([0])
                    .map(|start| start..start + texels.len().div_ceil(ROW));
                let free = gaps.filter(|rows| {
                    taken.iter().all(|part| part.rows.end <= rows.start || rows.end <= part.rows.start)
                });
                let part = Part {
                    texels: texels.clone(),
                    rows: free.min_by_key(|rows| rows.start).unwrap_or_default(),
                    sent_rows: 0,
                };
                taken.push(part.clone());
                part
            })
        });
        let needed = taken.iter().map(|part| part.rows.end as u32).max().unwrap_or(1);
        if self.rows.as_ref().is_none_or(|rows| rows.count() < needed) {
            self.rows = Some(Rows::new(gpu, needed, self.rows.as_ref())?);
        }
        Ok(Placed { volume, parts })
    }

    /// Sends what the budget allows of the arriving volume, and at least one band. Returns whether it is all there.
    fn send(&mut self, gpu: &Gpu, uploads: &Uploads) -> bool {
        let (Some(arriving), Some(rows)) = (&mut self.arriving, &self.rows) else { return false };
        let mut is_first = true;
        for part in &mut arriving.parts {
            while part.sent_rows < part.rows.len() && (std::mem::take(&mut is_first) || uploads.has_room()) {
                let rest = &part.texels[part.sent_rows * ROW..];
                let (width, height) = (rest.len().min(ROW), (rest.len() / ROW).clamp(1, BAND));
                let texels = &rest[..width * height];
                rows.write(gpu, part.rows.start + part.sent_rows, texels);
                uploads.spend(size_of_val(texels));
                uploads.count(size_of_val(texels));
                part.sent_rows += height;
            }
        }
        arriving.parts.iter().all(|part| part.sent_rows == part.rows.len())
    }

    /// At most two, the newest last.
    pub fn volumes(&self) -> impl Iterator<Item = ShownVolume> {
        [(&self.fading, 1.0 - self.faded), (&self.shown, self.faded)].into_iter().filter_map(
            |(placed, share)| {
                let Placed { volume, parts } = placed.as_ref()?;
                Some(ShownVolume {
                    grid: volume.tree.grid,
                    starts: parts.each_ref().map(|part| (part.rows.start * ROW) as u32),
                    share,
                })
            },
        )
    }

    pub fn bytes(&self) -> u64 {
        self.rows.as_ref().map_or(0, Rows::bytes)
    }
}
