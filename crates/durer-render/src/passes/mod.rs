//! The steps of the frame. Each takes handles and returns handles.

mod backdrop;
mod bloom;
mod environment;
mod exposure;
mod mesh;
mod mesh_depth;
mod pose;
mod resolve;
mod sky;
mod ssao;
mod tonemap;

pub use self::{
    backdrop::backdrop,
    bloom::bloom,
    environment::{FilteredEnvironment, environment},
    exposure::Metering,
    mesh::{Lighting, blended, opaque, order_independent, transmissive},
    mesh_depth::{prepass, shadows},
    pose::pose,
    resolve::resolve,
    sky::sky,
    ssao::ssao,
    tonemap::tonemap,
};

const HDR_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba16Float;
