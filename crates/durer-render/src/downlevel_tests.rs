//! A device that is said to lack storage buffers in vertex shaders, as some GLES ones do. No software driver does, so
//! these tests have wgpu judge the layouts by a pipeline that needs them.

use std::{cell::Cell, f32::consts::PI};

use durer_graph::{Graph, TextureDesc};
use durer_scene::{Camera, Color, Light, Material, Mesh, Model, Projection, Shading, Transform};
use glam::{Vec2, Vec3};
use wgpu::{DownlevelFlags, TextureFormat};

use crate::{
    Gpu, GpuOptions, Renderer,
    pipelines::{Layouts, PassPipelines, frame_binding::CLUSTERS},
};

/// One device with and without them.
fn devices() -> [Gpu; 2] {
    let gpu = Gpu::headless(&GpuOptions::default()).expect("this test needs an adapter");
    let mut lacking = gpu.clone();
    lacking.downlevel -= DownlevelFlags::VERTEX_STORAGE;
    [gpu, lacking]
}

/// Whether a layout lets a vertex shader read the storage buffer at `CLUSTERS`.
fn offers_vertex_storage(gpu: &Gpu, group: &wgpu::BindGroupLayout) -> bool {
    let wgsl = format!(
        "@group(0) @binding({CLUSTERS}) var<storage> place: vec4f;
         @vertex fn main() -> @builtin(position) vec4f {{ return place; }}"
    );
    let (device, source) = (gpu.device(), wgpu::ShaderSource::Wgsl(wgsl.into()));
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let groups = wgpu::PipelineLayoutDescriptor { bind_group_layouts: &[Some(group)], ..Default::default() };
    let (compilation_options, primitive, multisample) = Default::default();
    let descriptor = wgpu::RenderPipelineDescriptor {
        label: None,
        layout: Some(&device.create_pipeline_layout(&groups)),
        vertex: wgpu::VertexState { module, entry_point: None, compilation_options, buffers: &[] },
        fragment: None,
        depth_stencil: Some(wgpu::DepthStencilState {
            format: TextureFormat::Depth32Float,
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Always),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        primitive,
        multisample,
        multiview_mask: None,
        cache: None,
    };
    gpu.guarded(|| Ok(device.create_render_pipeline(&descriptor))).is_ok()
}

#[test]
fn the_layout_for_shading_asks_for_vertex_storage_only_where_there_is_some() {
    assert_eq!(devices().map(|gpu| offers_vertex_storage(&gpu, &Layouts::new(&gpu).shading)), [true, false]);
}

#[test]
fn so_do_the_layouts_that_the_graph_derives() {
    let offers = |gpu: Gpu| {
        let (device, found, mut graph) = (gpu.device(), Cell::new(None), Graph::new());
        let desc = TextureDesc::new([1, 1], TextureFormat::Rgba8Unorm);
        let target =
            graph.import_texture("target", &desc.create(device, "", wgpu::TextureUsages::RENDER_ATTACHMENT));
        let buffer = graph.import_buffer("buffer", &gpu.create_buffer("", 16, wgpu::BufferUsages::STORAGE));
        let pass = graph.render("probe").bind(CLUSTERS, buffer).color(target);
        pass.draw(|_, layout| found.set(Some(layout.bindings.clone())));
        let mut encoder = device.create_command_encoder(&Default::default());
        graph.execute(device, gpu.queue(), &mut encoder, &mut PassPipelines::new(&gpu, None).cache).unwrap();
        offers_vertex_storage(&gpu, &found.take().unwrap())
    };
    assert_eq!(devices().map(offers), [true, false]);
}

#[test]
fn without_it_gouraud_shading_takes_its_lamps_at_each_pixel() {
    let mut world = hecs::World::new();
    let matte = Material::blinn_phong(Color::WHITE)
        .with(|m| (m.specular, m.shading) = (Color::BLACK, Shading::Gouraud));
    world.spawn((Transform::IDENTITY, Model::new(Mesh::plane(Vec2::splat(2.0)), matte)));
    world.spawn((Transform::from_xyz(0.0, 1.0, 0.0), Light::point(PI).without_shadows()));
    let camera = Camera::new(Projection::Orthographic { half_height: 1.0, near: 0.1, far: 9.0 });
    world.spawn((Transform::from_xyz(0.0, 3.0, 3.0).looking_at(Vec3::ZERO), camera));
    let middles =
        devices().map(|gpu| Renderer::new(gpu).capture_linear(&mut world, [65; 2]).unwrap().color(32, 32).g);
    // The lamp is √3 times as far from each corner as from the middle.
    assert!(Vec2::from(middles).abs_diff_eq(Vec2::new(3f32.powf(-1.5), 1.0), 0.01), "{middles:?}");
}
