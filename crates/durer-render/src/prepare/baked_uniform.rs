//! Baked light, as `frame.wgsl` reads and explains it.

use bytemuck::Zeroable;
use glam::{UVec3, UVec4, Vec3, Vec4};

use crate::{device::uniform_struct, sync::GpuBakedLight};

uniform_struct! {
    BakedVolume in "frame":
    pub struct BakedVolume {
        x: Vec4,
        y: Vec4,
        z: Vec4,
        roots: UVec4,
        starts: UVec4,
        spacing: f32,
        share: f32,
        is_last: f32,
        unused: f32,
    }
}

impl BakedVolume {
    /// For positions that count from `origin`.
    pub fn both(light: &GpuBakedLight, origin: Vec3) -> [Self; 2] {
        let mut both = [Self { is_last: 1.0, ..Self::zeroed() }; 2];
        for (index, volume) in light.volumes().enumerate() {
            let (grid, offset) = (volume.grid, volume.grid.to_grid(origin));
            let [x, y, z] = [0, 1, 2].map(|axis| (grid.axes.col(axis) / grid.spacing).extend(offset[axis]));
            let (roots, starts) = (grid.roots.extend(grid.root_level), UVec3::from(volume.starts).extend(0));
            both[0].is_last = 0.0;
            both[index] = Self {
                x,
                y,
                z,
                roots,
                starts,
                spacing: grid.spacing,
                share: volume.share,
                is_last: 1.0,
                unused: 0.0,
            };
        }
        both
    }
}
