//! The third way in: a wgpu program that has its own device, with default limits, and its own passes.
//! durer fills one of its textures, which it then shows on a curved monitor. It writes `own_device.png`.

use durer::{Gpu, Output, Result, prelude::*, wgpu};

const MONITOR: &str = "
@group(0) @binding(0) var feed: texture_2d<f32>;
@group(0) @binding(1) var smoothly: sampler;
struct Corner { @builtin(position) clip: vec4f, @location(0) place: vec2f }

@vertex fn cover(@builtin(vertex_index) index: u32) -> Corner {
    let place = vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
    return Corner(vec4f(place, 0.0, 1.0), place);
}

@fragment fn paint(in: Corner) -> @location(0) vec4f {
    let bent = in.place * (1.1 + 0.08 * dot(in.place, in.place));
    let shown = textureSample(feed, smoothly, bent * vec2f(0.5, -0.5) + 0.5).rgb;
    let glass = 1.0 - smoothstep(0.97, 1.0, max(abs(bent.x), abs(bent.y)));
    return vec4f(mix(vec3f(0.015), shown * (1.0 - 0.3 * dot(bent, bent)), glass), 1.0);
}";

const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

/// Saves the picture.
pub fn main() -> Result {
    Ok(picture([1280, 720])?.save("own_device.png")?)
}

/// One frame of the whole program.
pub fn picture(size: [u32; 2]) -> Result<Picture> {
    // What the program had before it met durer.
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    let instance = wgpu::Instance::new(descriptor.with_env());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
    let feed = texture(&device, size, wgpu::TextureUsages::TEXTURE_BINDING);
    let frame = texture(&device, size, wgpu::TextureUsages::COPY_SRC);

    // All that it takes to add durer. `render` submits to the same queue, so later work sees the result.
    let mut renderer = Renderer::new(Gpu::new(adapter, device.clone(), queue.clone()));
    renderer.render(&mut scene(), Output::new(&feed))?;

    queue.submit([show_on_monitor(&device, &feed, &frame)]);
    Ok(renderer.read(&frame)?)
}

/// What the monitor shows.
pub fn scene() -> World {
    let mut world = World::new();
    world.spawn((Transform::from_xyz(0.8, 1.5, 3.6).looking_at(Vec3::Y * 0.5), Camera::default()));
    world.spawn((Transform::from_xyz(-2.0, 2.5, 1.5).looking_at(Vec3::ZERO), Light::sun(3.0)));
    world.spawn((Environment::daylight(),));
    world.spawn((Model::new(Mesh::plane(Vec2::splat(200.0)), Material::blinn_phong(Color::grey(0.4))),));
    let shapes = [
        (-1.3, Mesh::cone(0.5, 1.0), Color::srgb(230, 70, 50)),
        (0.0, Mesh::sphere(0.5), Color::srgb(240, 200, 50)),
        (1.3, Mesh::cylinder(0.45, 1.0), Color::srgb(50, 120, 220)),
    ];
    for (x, mesh, color) in shapes {
        world.spawn((Transform::from_xyz(x, 0.5, 0.0), Model::new(mesh, Material::blinn_phong(color))));
    }
    world
}

fn texture(device: &wgpu::Device, [width, height]: [u32; 2], usage: wgpu::TextureUsages) -> wgpu::Texture {
    device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: usage | wgpu::TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    })
}

/// The program's own pass, in plain wgpu.
fn show_on_monitor(
    device: &wgpu::Device,
    feed: &wgpu::Texture,
    frame: &wgpu::Texture,
) -> wgpu::CommandBuffer {
    let source = wgpu::ShaderSource::Wgsl(MONITOR.into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let compilation_options = wgpu::PipelineCompilationOptions::default;
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("monitor"),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: compilation_options(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: compilation_options(),
            targets: &[Some(FORMAT.into())],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
    let linear = wgpu::FilterMode::Linear;
    let sampler = device.create_sampler(&wgpu::SamplerDescriptor {
        mag_filter: linear,
        min_filter: linear,
        ..Default::default()
    });
    let [feed, view] = [feed, frame].map(|texture| texture.create_view(&Default::default()));
    let entries = &[
        wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(&feed) },
        wgpu::BindGroupEntry { binding: 1, resource: wgpu::BindingResource::Sampler(&sampler) },
    ];
    let layout = &pipeline.get_bind_group_layout(0);
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries });

    let mut encoder = device.create_command_encoder(&Default::default());
    let target = wgpu::RenderPassColorAttachment {
        view: &view,
        depth_slice: None,
        resolve_target: None,
        ops: Default::default(),
    };
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(target)],
        ..Default::default()
    });
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &bindings, &[]);
    pass.draw(0..3, 0..1);
    drop(pass);
    encoder.finish()
}
