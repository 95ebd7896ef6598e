//! Arrays that shaders index at each vertex. They lie in textures, which a GPU reads as fast as a
//! storage buffer, and a software driver several times as fast.

use bytemuck::Pod;
use durer_graph::TextureDesc;
use glam::UVec4;
use wgpu::{TextureFormat, TextureUsages};

use super::{Gpu, GpuArray, Uploads, array::runs};
use crate::RenderError;

/// The texels in a row, as in `table.wgsl`.
const ROW: usize = 1024;

/// An array of values, each a few texels wide. Changes that lie far apart are sent as a list, for
/// the `scatter` pass to put in place.
pub struct Table<T> {
    /// In whole rows.
    values: Vec<T>,
    /// For each row, whether the texture lacks it.
    stale: Vec<bool>,
    changed: Vec<u32>,
    /// For each change: its first texel's index, and then its value.
    patches: GpuArray<UVec4>,
    texture: Option<wgpu::Texture>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            stale: Vec::new(),
            changed: Vec::new(),
            patches: GpuArray::default(),
            texture: None,
        }
    }
}

impl<T: Pod> Table<T> {
    /// The texels in one value.
    pub const WIDTH: usize = size_of::<T>() / size_of::<UVec4>();
    const PER_ROW: usize = ROW / Self::WIDTH;

    /// Sets one value, growing the array if needed.
    #[inline]
    pub fn set(&mut self, index: usize, value: T) {
        self.set_in_row(index, value);
        self.changed.push(index as u32);
    }

    /// Like [`set`](Self::set), in a table that is never scattered, so that the value's whole row is sent.
    #[inline]
    pub fn set_in_row(&mut self, index: usize, value: T) {
        if index >= self.values.len() {
            self.resize(index + 1);
        }
        self.values[index] = value;
        self.stale[index / Self::PER_ROW] = true;
    }

    /// Replaces all the values.
    pub fn replace(&mut self, values: Vec<T>) {
        let length = values.len();
        (self.values, self.stale, self.changed) = (values, Vec::new(), Vec::new());
        self.resize(length);
    }

    fn resize(&mut self, length: usize) {
        self.stale.resize(length.div_ceil(Self::PER_ROW), true);
        self.values.resize(self.stale.len() * Self::PER_ROW, T::zeroed());
    }

    /// Brings the texture up to date, but for the [`patches`](Self::patches). `name` says what it holds.
    pub fn upload(&mut self, gpu: &Gpu, uploads: &Uploads, name: &str) -> Result<(), RenderError> {
        let (changed, mut patches) = (std::mem::take(&mut self.changed), Vec::new());
        let stale_rows = self.stale.iter().filter(|&&stale| stale).count();
        // Below this, the bytes saved are not worth a pass.
        let is_scattered = stale_rows > 8 && (1..stale_rows * Self::PER_ROW / 4).contains(&changed.len());
        if self.texture.as_ref().is_none_or(|texture| (texture.height() as usize) < self.stale.len()) {
            self.allocate(gpu, name)?;
        } else if is_scattered {
            for index in changed {
                patches.push(UVec4::splat(index * Self::WIDTH as u32));
                patches.extend(bytemuck::cast_slice::<T, UVec4>(&self.values[index as usize..][..1]));
            }
            self.stale.fill(false);
        }
        for rows in runs(&self.stale) {
            let bytes =
                bytemuck::cast_slice(&self.values[rows.start * Self::PER_ROW..rows.end * Self::PER_ROW]);
            let mut place = self.texture().as_image_copy();
            place.origin.y = rows.start as u32;
            let bytes_per_row = Some((ROW * size_of::<UVec4>()) as u32);
            let size =
                wgpu::Extent3d { width: ROW as u32, height: rows.len() as u32, depth_or_array_layers: 1 };
            gpu.queue().write_texture(
                place,
                bytes,
                wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() },
                size,
            );
            uploads.count(bytes.len());
        }
        self.stale.fill(false);
        self.patches.replace(&patches);
        self.patches.upload(gpu, uploads, name)
    }

    fn allocate(&mut self, gpu: &Gpu, what: &str) -> Result<(), RenderError> {
        let (rows, limit) = (self.stale.len() as u32, gpu.device().limits().max_texture_dimension_2d);
        if rows > limit {
            let (what, name) = (what.to_owned(), "max_texture_dimension_2d");
            return Err(RenderError::Limit { what, needed: rows.into(), name, limit: limit.into() });
        }
        let desc =
            TextureDesc::new([ROW as u32, (rows + rows / 4).clamp(1, limit)], TextureFormat::Rgba32Uint);
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::STORAGE_BINDING | TextureUsages::COPY_DST;
        self.texture = Some(desc.create(gpu.device(), what, usage));
        self.stale.fill(true);
        Ok(())
    }

    #[inline]
    pub fn get(&self, index: usize) -> &T {
        &self.values[index]
    }

    /// Makes the next upload send everything, for when the patches of the last were never scattered.
    pub fn invalidate(&mut self) {
        self.texture = None;
    }

    /// What the last upload left to scatter, and the number of values in it.
    pub fn patches(&self) -> Option<(&wgpu::Buffer, usize)> {
        let count = self.patches.values().len() / (1 + Self::WIDTH);
        (count > 0).then(|| (self.patches.buffer(), count))
    }

    pub fn bytes(&self) -> u64 {
        self.texture.as_ref().map_or(0, |texture| TextureDesc::of(texture).bytes()) + self.patches.bytes()
    }

    pub fn texture(&self) -> &wgpu::Texture {
        self.texture.as_ref().expect("a table is uploaded before it is bound")
    }
}
