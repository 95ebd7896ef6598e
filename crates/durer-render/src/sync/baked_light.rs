//! The world's baked light on the GPU: the volume that shows, and the one before it while that fades out.

use std::{
    ops::Range,
    sync::Arc,
    time::{Duration, Instant},
};

use durer_graph::TextureDesc;
use durer_scene::{
    IndirectLight,
    internal::{Hierarchy, LightVolume, ProbeGrid},
};
use durer_shaders::{Flag, Flags};
use glam::UVec4;
use hecs::World;
use wgpu::{TextureFormat, TextureUsages};

use crate::{Gpu, RenderError, device::Uploads, warnings::Warnings};

/// The texels in a row, as in `probes.wgsl`.
const ROW: usize = 2048;

/// The rows of one write.
const BAND: usize = 16;

const FADE: Duration = Duration::from_millis(300);

#[derive(Default)]
pub struct GpuBakedLight {
    pub texture: Option<wgpu::Texture>,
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
        self.grow(gpu, taken.iter().map(|part| part.rows.end as u32).max().unwrap_or(1))?;
        Ok(Placed { volume, parts })
    }

    fn grow(&mut self, gpu: &Gpu, rows: u32) -> Result<(), RenderError> {
        let (name, limit) = ("max_texture_dimension_2d", gpu.device().limits().max_texture_dimension_2d);
        if rows > limit {
            return Err(RenderError::Limit {
                what: "baked light".into(),
                needed: rows.into(),
                name,
                limit: limit.into(),
            });
        }
        if self.texture.as_ref().is_none_or(|texture| texture.height() < rows) {
            let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
            let new = TextureDesc::new([ROW as u32, rows], TextureFormat::Rgba32Uint).create(
                gpu.device(),
                "baked light",
                usage,
            );
            if let Some(old) = self.texture.replace(new.clone()) {
                let mut encoder = gpu.device().create_command_encoder(&Default::default());
                encoder.copy_texture_to_texture(old.as_image_copy(), new.as_image_copy(), old.size());
                gpu.queue().submit([encoder.finish()]);
            }
        }
        Ok(())
    }

    /// Sends what the budget allows of the arriving volume, and at least one band. Returns whether it is all there.
    fn send(&mut self, gpu: &Gpu, uploads: &Uploads) -> bool {
        let (Some(arriving), Some(texture)) = (&mut self.arriving, &self.texture) else { return false };
        let mut is_first = true;
        for part in &mut arriving.parts {
            while part.sent_rows < part.rows.len() && (std::mem::take(&mut is_first) || uploads.has_room()) {
                let rest = &part.texels[part.sent_rows * ROW..];
                let (width, height) = (rest.len().min(ROW), (rest.len() / ROW).clamp(1, BAND));
                let bytes = bytemuck::cast_slice(&rest[..width * height]);
                let origin =
                    wgpu::Origin3d { y: (part.rows.start + part.sent_rows) as u32, ..wgpu::Origin3d::ZERO };
                gpu.queue().write_texture(
                    wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                    bytes,
                    wgpu::TexelCopyBufferLayout {
                        bytes_per_row: Some((bytes.len() / height) as u32),
                        ..Default::default()
                    },
                    wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 },
                );
                uploads.spend(bytes.len());
                uploads.count(bytes.len());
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
        self.texture.as_ref().map_or(0, |texture| TextureDesc::of(texture).bytes())
    }
}
