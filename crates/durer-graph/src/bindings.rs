//! What a pass's shaders see in bind group 0.

use wgpu::{BindingType, BufferBindingType, SamplerBindingType, ShaderStages, TextureSampleType};

use crate::{BufferHandle, Graph, TextureHandle};

/// A sampler that clamps to the edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sampling {
    /// The nearest texel.
    Nearest,
    /// Trilinear.
    Linear,
    /// Trilinear, and repeating along u, for panoramas.
    LinearAround,
    /// A filtered comparison that passes where the reference is at least the texel.
    GreaterEqual,
}

impl Sampling {
    pub(crate) fn descriptor(self) -> wgpu::SamplerDescriptor<'static> {
        let mut sampler = wgpu::SamplerDescriptor::default();
        if self != Self::Nearest {
            (sampler.mag_filter, sampler.min_filter) = (wgpu::FilterMode::Linear, wgpu::FilterMode::Linear);
        }
        if matches!(self, Self::Linear | Self::LinearAround) {
            sampler.mipmap_filter = wgpu::MipmapFilterMode::Linear;
        }
        if self == Self::LinearAround {
            sampler.address_mode_u = wgpu::AddressMode::Repeat;
        }
        sampler.compare = (self == Self::GreaterEqual).then_some(wgpu::CompareFunction::GreaterEqual);
        sampler
    }
}

/// One entry of a pass's bind group.
///
/// A [`TextureHandle`] converts to a `texture_2d<f32>` or its like (depth too, which GL can load from
/// in no other way), a [`BufferHandle`] to a read-only storage buffer, and a [`Sampling`] or a
/// [`wgpu::Sampler`] to a sampler.
#[derive(Clone, Debug)]
pub struct Binding(pub(crate) Bound);

#[derive(Clone, Debug)]
pub(crate) enum Bound {
    Texture { handle: TextureHandle, compared: bool },
    StorageTexture(TextureHandle),
    Buffer { handle: BufferHandle, writable: bool },
    Uniform(Vec<u8>),
    Sampler(Sampling),
    OwnSampler(wgpu::Sampler),
}

impl Binding {
    /// A `var<uniform>` with this value. It is uploaded when it differs from the last frame's.
    pub fn uniform(value: &impl bytemuck::NoUninit) -> Self {
        Self(Bound::Uniform(bytemuck::bytes_of(value).to_vec()))
    }

    /// Like [`uniform`](Self::uniform), for values whose number is known only at run time.
    pub fn uniforms(values: &[impl bytemuck::NoUninit]) -> Self {
        Self(Bound::Uniform(bytemuck::cast_slice(values).to_vec()))
    }

    /// A `texture_depth_2d` or its like, for comparisons.
    pub fn compared(depth: TextureHandle) -> Self {
        Self(Bound::Texture { handle: depth, compared: true })
    }

    /// A `var<storage, read_write>`.
    pub fn writable(buffer: BufferHandle) -> Self {
        Self(Bound::Buffer { handle: buffer, writable: true })
    }

    /// A write-only `texture_storage_2d` or its like.
    ///
    /// One that the graph created is not cleared first, so texels that no pass writes may hold anything.
    pub fn storage(texture: TextureHandle) -> Self {
        Self(Bound::StorageTexture(texture))
    }

    pub(crate) fn layout(
        &self,
        binding: u32,
        stages: ShaderStages,
        graph: &Graph,
        device: &wgpu::Device,
        lacks_vertex_storage: bool,
    ) -> wgpu::BindGroupLayoutEntry {
        let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let ty = match self.0 {
            Bound::Texture { handle, compared } => {
                let desc = graph.desc(handle);
                let sample_type = match desc
                    .format
                    .sample_type(Some(wgpu::TextureAspect::DepthOnly), Some(device.features()))
                {
                    _ if compared => TextureSampleType::Depth,
                    Some(TextureSampleType::Float { .. }) if desc.samples > 1 => UNFILTERED,
                    Some(TextureSampleType::Depth) | None => UNFILTERED,
                    Some(other) => other,
                };
                let view_dimension = desc.dimension(handle.part);
                BindingType::Texture { sample_type, view_dimension, multisampled: desc.samples > 1 }
            }
            Bound::StorageTexture(handle) => BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::WriteOnly,
                format: graph.desc(handle).format,
                view_dimension: graph.desc(handle).dimension(handle.part),
            },
            Bound::Buffer { writable, .. } => buffer(BufferBindingType::Storage { read_only: !writable }),
            Bound::Uniform(_) => buffer(BufferBindingType::Uniform),
            Bound::Sampler(Sampling::Nearest) => BindingType::Sampler(SamplerBindingType::NonFiltering),
            Bound::Sampler(Sampling::GreaterEqual) => BindingType::Sampler(SamplerBindingType::Comparison),
            Bound::Sampler(_) | Bound::OwnSampler(_) => BindingType::Sampler(SamplerBindingType::Filtering),
        };
        // Vertex shaders may not write, unless the device has an optional feature.
        let writes = matches!(self.0, Bound::StorageTexture(_) | Bound::Buffer { writable: true, .. });
        let is_storage = matches!(self.0, Bound::Buffer { .. });
        let visibility =
            if writes || is_storage && lacks_vertex_storage { stages - ShaderStages::VERTEX } else { stages };
        wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
    }
}

const UNFILTERED: TextureSampleType = TextureSampleType::Float { filterable: false };

impl From<TextureHandle> for Binding {
    fn from(handle: TextureHandle) -> Self {
        Self(Bound::Texture { handle, compared: false })
    }
}

impl From<BufferHandle> for Binding {
    fn from(handle: BufferHandle) -> Self {
        Self(Bound::Buffer { handle, writable: false })
    }
}

impl From<Sampling> for Binding {
    fn from(sampling: Sampling) -> Self {
        Self(Bound::Sampler(sampling))
    }
}

impl From<wgpu::Sampler> for Binding {
    fn from(sampler: wgpu::Sampler) -> Self {
        Self(Bound::OwnSampler(sampler))
    }
}
