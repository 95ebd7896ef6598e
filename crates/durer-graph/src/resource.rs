use std::borrow::Cow;

/// A texture of a [`Graph`](crate::Graph), or a part of one. It is valid only in that graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureHandle {
    pub(crate) index: usize,
    pub(crate) part: Part,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub mip: Option<u32>,
    pub layer: Option<u32>,
    pub cube: bool,
}

impl Part {
    pub fn overlaps(self, other: Self) -> bool {
        let meet = |a: Option<u32>, b: Option<u32>| a.is_none() || b.is_none() || a == b;
        meet(self.mip, other.mip) && meet(self.layer, other.layer)
    }

    pub fn contains(self, other: Self) -> bool {
        let holds = |a: Option<u32>, b: Option<u32>| a.is_none() || a == b;
        holds(self.mip, other.mip) && holds(self.layer, other.layer)
    }
}

impl TextureHandle {
    /// One mip level.
    #[must_use]
    pub fn mip(self, level: u32) -> Self {
        Self { part: Part { mip: Some(level), ..self.part }, ..self }
    }

    /// One layer of an array, or one face of a cube.
    #[must_use]
    pub fn layer(self, layer: u32) -> Self {
        Self { part: Part { layer: Some(layer), cube: false, ..self.part }, ..self }
    }

    /// Six layers, to be sampled as a cube.
    #[must_use]
    pub fn cube(self) -> Self {
        Self { part: Part { layer: None, cube: true, ..self.part }, ..self }
    }
}

/// A buffer of a [`Graph`](crate::Graph). It is valid only in that graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BufferHandle(pub(crate) usize);

/// The shape of a texture. The graph works out its usages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TextureDesc {
    /// Width and height.
    pub size: [u32; 2],
    /// The texels' format.
    pub format: wgpu::TextureFormat,
    /// Samples for each texel.
    pub samples: u32,
    /// Mip levels.
    pub mips: u32,
    /// Array layers, or the slices of a 3D texture.
    pub layers: u32,
    is_3d: bool,
}

impl TextureDesc {
    /// One sample, one level and one layer.
    pub fn new(size: [u32; 2], format: wgpu::TextureFormat) -> Self {
        Self { size, format, samples: 1, mips: 1, layers: 1, is_3d: false }
    }

    /// This shape, multisampled.
    #[must_use]
    pub fn with_samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// This shape with mip levels, but no more than its size allows.
    #[must_use]
    pub fn with_mips(self, mips: u32) -> Self {
        Self { mips: mips.clamp(1, self.size[0].max(self.size[1]).max(1).ilog2() + 1), ..self }
    }

    /// This shape as an array.
    #[must_use]
    pub fn with_layers(self, layers: u32) -> Self {
        Self { layers, is_3d: false, ..self }
    }

    /// This shape as a 3D texture, for a compute pass to [write](crate::Binding::storage). wgpu's GL back end
    /// lets a shader write only the first slice, so use an array there.
    #[must_use]
    pub fn with_depth(self, slices: u32) -> Self {
        Self { layers: slices, is_3d: true, ..self }
    }

    /// Makes a texture of this shape outside the graph, for one that must outlast a frame.
    pub fn create(&self, device: &wgpu::Device, name: &str, usage: wgpu::TextureUsages) -> wgpu::Texture {
        device.create_texture(&wgpu::TextureDescriptor {
            label: Some(name),
            size: wgpu::Extent3d {
                width: self.size[0],
                height: self.size[1],
                depth_or_array_layers: self.layers,
            },
            mip_level_count: self.mips,
            sample_count: self.samples,
            dimension: self.texture_dimension(),
            format: self.format,
            usage,
            view_formats: &[],
        })
    }

    /// The memory that such a texture needs, before any padding by the driver.
    pub fn bytes(&self) -> u64 {
        let [width, height] = self.size;
        let whole = wgpu::Extent3d { width, height, depth_or_array_layers: self.layers };
        let level = |level| whole.mip_level_size(level, self.texture_dimension()).physical_size(self.format);
        let levels: u64 =
            (0..self.mips).map(|mip| self.format.theoretical_memory_footprint(level(mip))).sum();
        levels * u64::from(self.samples)
    }

    /// The shape of a texture.
    pub fn of(texture: &wgpu::Texture) -> Self {
        Self {
            size: [texture.width(), texture.height()],
            format: texture.format(),
            samples: texture.sample_count(),
            mips: texture.mip_level_count(),
            layers: texture.depth_or_array_layers(),
            is_3d: texture.dimension() == wgpu::TextureDimension::D3,
        }
    }

    fn texture_dimension(&self) -> wgpu::TextureDimension {
        if self.is_3d { wgpu::TextureDimension::D3 } else { wgpu::TextureDimension::D2 }
    }

    pub(crate) fn dimension(&self, part: Part) -> wgpu::TextureViewDimension {
        match part {
            _ if self.is_3d => wgpu::TextureViewDimension::D3,
            Part { cube: true, .. } => wgpu::TextureViewDimension::Cube,
            Part { layer: None, .. } if self.layers > 1 => wgpu::TextureViewDimension::D2Array,
            _ => wgpu::TextureViewDimension::D2,
        }
    }
}

pub(crate) type Name = Cow<'static, str>;

pub(crate) struct Resource {
    pub name: Name,
    pub shape: Shape,
    pub imported: Option<Backing>,
    /// Whether what passes write to it outlasts the frame.
    pub kept: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Texture(TextureDesc),
    Buffer(u64),
}

#[derive(Clone, PartialEq)]
pub(crate) enum Backing {
    Texture(wgpu::Texture),
    Buffer(wgpu::Buffer),
}
