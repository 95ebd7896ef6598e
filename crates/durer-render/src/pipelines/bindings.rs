//! The layouts of the three bind groups that meshes are drawn with: the frame's, a material's, and the objects'.

use wgpu::{
    BindGroupLayout, BindingType, BufferBindingType, SamplerBindingType, ShaderStages, TextureSampleType,
    TextureViewDimension::{self, Cube, D2, D2Array},
};

use super::MaterialKey;
use crate::{Gpu, custom::UNIFORMS_BINDING};

/// The group of `objects` in `vertex.wgsl`.
pub const OBJECTS_GROUP: u32 = 2;

macro_rules! frame_bindings {
    ($($name:ident = $index:literal: $kind:expr,)*) => {
        /// The bindings of group 0, as `view.wgsl` and `frame.wgsl` name them.
        pub mod frame_binding {
            $(pub const $name: u32 = $index;)*
        }

        const FRAME_BINDINGS: &[(u32, BindingType)] = &[$(($index, $kind),)*];

        #[test]
        fn the_shaders_number_the_frame_s_bindings_alike() {
            let wgsl = ["view", "frame"].map(|name| durer_shaders::Variant::new(name).compose().unwrap()).concat();
            let declared = wgsl.lines().filter_map(|line| line.strip_prefix("@group(0) @binding(")?.split_once(')'));
            let declared = declared.map(|(index, rest)| {
                (index.parse::<u32>().unwrap(), rest.split([' ', ':']).nth(2).unwrap().to_uppercase())
            });
            assert_eq!(Vec::from_iter(declared), [$(($index, stringify!($name).to_owned()),)*]);
        }
    };
}

frame_bindings! {
    VIEW_UNIFORM = 0: UNIFORM,
    FRAME = 1: UNIFORM,
    LAMPS = 2: STORAGE,
    CLUSTERS = 3: STORAGE,
    SHADOW_MAPS = 4: texture(TextureSampleType::Depth, D2Array),
    SHADOW_TINTS = 5: texture(FILTERED, D2Array),
    SHADOW_SAMPLER = 6: BindingType::Sampler(SamplerBindingType::Comparison),
    LINEAR_SAMPLER = 7: SAMPLER,
    ENVIRONMENT = 8: texture(FILTERED, Cube),
    SCREEN = 9: texture(FILTERED, D2),
    SCREEN_EXTRA = 10: texture(FILTERED, D2),
    BAKED_LIGHT = 11: texture(TextureSampleType::Uint, D2),
    REACHING_LAMPS = 15: STORAGE,
}

const UNIFORM: BindingType = buffer(BufferBindingType::Uniform);
const STORAGE: BindingType = buffer(BufferBindingType::Storage { read_only: true });
const SAMPLER: BindingType = BindingType::Sampler(SamplerBindingType::Filtering);
const FILTERED: TextureSampleType = TextureSampleType::Float { filterable: true };

const fn buffer(ty: BufferBindingType) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}

const fn texture(sample_type: TextureSampleType, view_dimension: TextureViewDimension) -> BindingType {
    BindingType::Texture { sample_type, view_dimension, multisampled: false }
}

/// The layouts that all mesh pipelines share. Shading binds stand-ins for what a frame lacks.
#[derive(Clone)]
pub struct Layouts {
    /// Group 0 of the passes that shade.
    pub shading: BindGroupLayout,
    /// Group 0 of those that draw shadows, which move through one buffer of views.
    pub shadow_view: BindGroupLayout,
    /// Group 0 of the others.
    pub view_only: BindGroupLayout,
    pub objects: BindGroupLayout,
    /// Group 1 where no material is needed. After a gap there, wgpu would not bind group 2 again as Vulkan requires.
    pub empty: BindGroupLayout,
    pub empty_group: wgpu::BindGroup,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        let frame = FRAME_BINDINGS.iter().map(|&(index, kind)| {
            let kind = if index == frame_binding::BAKED_LIGHT && gpu.has_baked_light_in_buffer() {
                STORAGE
            } else {
                kind
            };
            // Gouraud shading reads the lamps at vertices.
            let is_in_vertex_stage = kind == UNIFORM || kind == STORAGE && gpu.has_vertex_storage();
            (
                index,
                kind,
                if is_in_vertex_stage { ShaderStages::VERTEX_FRAGMENT } else { ShaderStages::FRAGMENT },
            )
        });
        let moving = BindingType::Buffer {
            ty: BufferBindingType::Uniform,
            has_dynamic_offset: true,
            min_binding_size: None,
        };
        let empty = create(gpu, "empty", []);
        Self {
            empty_group: gpu.device().create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &empty,
                entries: &[],
            }),
            empty,
            shading: create(gpu, "shading", frame.clone()),
            shadow_view: create(gpu, "shadow view", [(0, moving, ShaderStages::VERTEX_FRAGMENT)]),
            view_only: create(gpu, "view", frame.take(1)),
            objects: create(
                gpu,
                "objects",
                [(0, texture(TextureSampleType::Uint, D2), ShaderStages::VERTEX)],
            ),
        }
    }

    pub fn material(gpu: &Gpu, key: &MaterialKey) -> BindGroupLayout {
        let uniforms =
            [0].into_iter().chain(key.has_uniforms.then_some(UNIFORMS_BINDING)).map(|at| (at, UNIFORM));
        let textures = key.texture_bindings().flat_map(|at| [(at, texture(FILTERED, D2)), (at + 1, SAMPLER)]);
        create(
            gpu,
            "material",
            uniforms.chain(textures).map(|(at, kind)| (at, kind, ShaderStages::VERTEX_FRAGMENT)),
        )
    }
}

fn create(
    gpu: &Gpu,
    name: &str,
    entries: impl IntoIterator<Item = (u32, BindingType, ShaderStages)>,
) -> BindGroupLayout {
    let entry =
        |(binding, ty, visibility)| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = entries.into_iter().map(entry).collect();
    gpu.device()
        .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some(name), entries: &entries })
}
