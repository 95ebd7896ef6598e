//! The steps of the frame. Each takes handles and returns handles.

mod backdrop;
mod bloom;
mod custom;
mod downsample;
mod environment;
mod exposure;
mod frame_binding;
mod mesh;
mod mesh_depth;
mod mesh_setup;
mod pose;
mod resolve;
mod scatter;
mod sky;
mod ssao;
mod stencil;
mod tonemap;

pub use self::{
    bloom::bloom,
    custom::Custom,
    environment::{FilteredEnvironment, environment},
    exposure::Metering,
    mesh::{Lighting, opaque, scene_color, see_through},
    mesh_depth::{prepass, shadows},
    pose::pose,
    resolve::{averaged, resolve},
    scatter::scatter,
    sky::sky,
    ssao::ssao,
    stencil::{inside_masks, open_masks},
    tonemap::tonemap,
};

const HDR_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;
