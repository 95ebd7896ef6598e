//! What a view needs to skip the lamps with no range where walls hide them.
//!
//! Each face of such a lamp's shadow map is cut into blocks, whose farthest depths are kept. A cell of the view that
//! lies behind all the blocks that it covers is wholly in shadow, so skipping the lamp there changes no pixel.

use durer_shaders::Flag;
use glam::{UVec3, UVec4};

use super::{ShadowMaps, View, clusters::Grid, lamp_shadow::Region, shadow_map::Owner};
use crate::{
    Gpu, RenderError,
    device::{GpuArray, Uploads},
};

const CELLS: UVec3 = UVec3::new(16, 9, 32);

/// A float for each of the blocks of `shadow_blocks.wgsl`, in six faces.
const BYTES_PER_LAMP: u64 = 4 * 16 * 16 * 6;

/// Any more are never skipped. This keeps the faces within one dispatch.
const MAX_MEASURED: usize = 4096;

#[derive(Default)]
pub struct HiddenLamps {
    pub grid: Grid,
    /// For each of the view's global lamps, the map whose blocks `farthest` holds.
    measured: Vec<Option<Owner>>,
    /// `None` where no lamp is skipped.
    pub farthest: Option<wgpu::Buffer>,
    /// `stale_faces` in `shadow_farthest.wgsl`.
    pub stale_faces: GpuArray<UVec4>,
}

impl HiddenLamps {
    /// Finds the blocks that must be measured again, given the map of each global lamp.
    pub fn prepare(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        (view, depths): (&View, [f32; 2]),
        owners: impl Iterator<Item = Option<Owner>>,
        maps: &ShadowMaps,
    ) -> Result<(), RenderError> {
        let count = if view.config.lighting.has(Flag::SKIPS_HIDDEN_LAMPS) { MAX_MEASURED } else { 0 };
        let owners = Vec::from_iter(owners.take(count));
        if owners.is_empty() {
            *self = Self::default();
            return Ok(());
        }
        self.grid = Grid::new(view, depths, depths[1] / 1000.0, CELLS);
        let needed = BYTES_PER_LAMP * owners.len().next_power_of_two() as u64;
        if self.farthest.as_ref().is_none_or(|buffer| buffer.size() < needed) {
            self.farthest = Some(gpu.create_buffer("farthest casters", needed, wgpu::BufferUsages::STORAGE));
            self.measured.clear();
        }
        let mut stale_faces = Vec::new();
        for (lamp, &owner) in owners.iter().enumerate() {
            let Some(map) = owner.and_then(|owner| maps.get(owner)) else { continue };
            let is_new = self.measured.get(lamp) != Some(&owner);
            for (face, index) in map.faces.iter().zip(0..).filter(|_| is_new || map.is_stale) {
                let region = if is_new { Some(Region::of_size(face.size)) } else { face.region };
                stale_faces.extend(region.map(|Region { min, max }| {
                    UVec4::new(lamp as u32, index, min.x | min.y << 16, max.x | max.y << 16)
                }));
            }
        }
        self.measured = owners;
        self.stale_faces.replace(&stale_faces);
        self.stale_faces.upload(gpu, uploads, "the lamps' changed faces")
    }

    pub fn measured(&self) -> u32 {
        self.measured.len() as u32
    }

    pub fn bytes(&self) -> u64 {
        self.farthest.as_ref().map_or(0, wgpu::Buffer::size) + self.stale_faces.bytes()
    }
}
