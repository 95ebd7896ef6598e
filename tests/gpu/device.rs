//! Reading from the device, its limits, and losing it.

use std::{
    pin::pin,
    task::{Context, Poll, Waker},
    thread,
    time::Duration,
};

use durer_render::{Gpu, GpuOptions, Output, RenderError, Renderer};

use crate::stage::*;

#[test]
fn a_read_that_does_not_block_gives_the_frame_at_which_it_began() {
    let paint = unlit(Color::RED);
    let mut stage = Stage::with_wall(paint.clone());
    let texture = stage.renderer.create_output([8, 8]).unwrap();
    stage.renderer.render(&mut stage.world, Output::new(&texture)).unwrap();
    let reading = stage.renderer.read_async(&texture);

    paint.edit(|paint| paint.color = Color::BLUE);
    stage.renderer.render(&mut stage.world, Output::new(&texture)).unwrap();
    assert_eq!(stage.renderer.read(&texture).unwrap().color(4, 4), Color::BLUE);
    assert_eq!(finish(reading).unwrap().color(4, 4), Color::RED);
}

/// Waits a while, since another test's thread may be the one that delivers the result.
fn finish<T>(future: impl Future<Output = T>) -> T {
    let mut future = pin!(future);
    for _ in 0..1000 {
        if let Poll::Ready(result) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return result;
        }
        thread::sleep(Duration::from_millis(10));
    }
    panic!("it never finished")
}

#[test]
fn a_lost_device_is_an_error_of_its_own() {
    // Not the device that the other tests share.
    let mut renderer = Renderer::headless().unwrap();
    let texture = renderer.create_output([8, 8]).unwrap();
    renderer.gpu().device().destroy();
    let results = [
        renderer.wait(),
        renderer.render(&mut World::new(), Output::new(&texture)),
        renderer.read(&texture).map(drop),
    ];
    assert!(
        results.iter().all(|result| matches!(result, Err(RenderError::DeviceLost { .. }))),
        "{results:?}"
    );
}

#[test]
fn after_a_loss_the_renderer_rebuilds_from_the_world_and_draws_the_same() {
    let mut stage = Stage::with_wall(matte(1.0).with_map(Map::Color, strip(&[[255, 0, 0, 255], [255; 4]])));
    let model = Model::new(crate::poses::morphing(&[Vec3::X]), physical(Color::BLUE, 1.0, 0.4));
    stage.world.spawn((Transform::from_xyz(0.0, 0.0, 1.0), model, MorphWeights(vec![1.0])));
    stage.world.spawn((Environment::studio(),));
    stage.light(vec3(1.0, 1.0, 2.0), Light::sun(2.0));
    let on_shared_device = stage.picture();
    stage.renderer.set_gpu(Gpu::headless(&Default::default()).unwrap());
    assert!(stage.picture() == on_shared_device);

    let lost = stage.renderer.gpu().clone();
    lost.device().destroy();
    assert!(stage.picture() == on_shared_device);
    assert!(lost.is_lost() && !stage.renderer.gpu().is_lost());
}

/// A device that offers nothing optional.
fn device_with(limits: wgpu::Limits) -> Gpu {
    let adapter = Gpu::headless(&Default::default()).unwrap().adapter().clone();
    let required_limits = limits.or_worse_values_from(&adapter.limits());
    let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
    let (device, queue) = finish(adapter.request_device(&descriptor)).unwrap();
    Gpu::new(adapter, device, queue)
}

#[test]
fn meshes_are_spread_over_small_buffers_and_those_too_large_for_one_are_split() {
    let mut stage = Stage::new();
    let padded = |vertices: usize| {
        let mut positions = vec![vec3(-0.3, -0.3, 0.0), vec3(0.3, -0.3, 0.0), vec3(0.0, 0.3, 0.0)];
        positions.resize(vertices, Vec3::ZERO);
        Mesh::from(MeshData::new(positions, vec![0, 1, 2]))
    };
    for x in [-1.5, -0.5, 0.5, 1.5] {
        stage.add(Transform::from_xyz(x, 0.0, 0.0), padded(40_000), unlit(Color::RED));
    }
    let roomy = stage.picture();
    stage.renderer.set_gpu(device_with(wgpu::Limits { max_buffer_size: 1 << 20, ..Default::default() }));
    assert!(stage.picture() == roomy && color_at(&roomy, 1.5, 0.0) == Color::RED);

    let speckles = (0..100_000)
        .map(|index| vec3((index % 400) as f32 / 200.0 - 1.0, (index / 400) as f32 / 250.0 + 0.5, 0.0));
    stage.add(Transform::IDENTITY, Mesh::points(speckles, Width::Pixels(2.0)), unlit(Color::GREEN));
    let hills = Mesh::height_field([300, 300], Vec2::ONE, |_| 0.0).unwrap();
    let hills = hills.with(|mesh| {
        mesh.morph_targets.resize(3, MorphTarget::default());
        for (target, step) in mesh.morph_targets.iter_mut().zip([7, 31, 1000]) {
            target.vertices = (0..mesh.positions.len() as u32).step_by(step).collect();
            target.positions = vec![Vec3::X * 0.3; target.vertices.len()];
        }
    });
    let upright = Transform::from_xyz(0.0, -1.2, 0.0).with_rotation(Quat::from_rotation_x(1.5));
    stage.world.spawn((upright, Model::new(hills, unlit(Color::BLUE)), MorphWeights(vec![0.0, 1.0, 2.0])));
    let split = stage.picture();
    assert!(split == stage.picture_by_new_renderer());
    assert_eq!([color_at(&split, 0.9, 1.4), color_at(&split, 0.0, -1.2)], [Color::GREEN, Color::BLUE]);
    assert!(
        pixels(&split).any(|(place, light)| place.x > 0.6 && light == Vec3::Z),
        "the morphs move nothing"
    );
}

#[test]
fn the_lack_of_an_adapter_says_what_to_install() {
    let mut options = GpuOptions::default();
    options.backends = Some(wgpu::Backends::empty());
    let message = Gpu::headless(&options).unwrap_err().to_string();
    assert!(message.contains(if cfg!(target_vendor = "apple") { "Metal" } else { "install" }), "{message}");
}

#[test]
fn validation_layers_load_only_when_they_are_asked_for() {
    let is_asked_for = std::env::var("WGPU_VALIDATION").is_ok_and(|value| value != "0");
    let flags = GpuOptions::default().instance_descriptor().flags;
    assert_eq!(flags.contains(wgpu::InstanceFlags::VALIDATION), is_asked_for);
}

#[test]
fn the_loss_of_a_program_s_own_device_is_noticed_with_a_frame_under_way() {
    let mut stage = Stage::with_wall(matte(1.0));
    stage.renderer.set_gpu(device_with(wgpu::Limits::default()));
    let texture = stage.renderer.create_output([512, 512]).unwrap();
    stage.renderer.render(&mut stage.world, Output::new(&texture)).unwrap();
    stage.renderer.gpu().device().destroy();
    let drawn = stage.renderer.render(&mut stage.world, Output::new(&texture));
    assert!(matches!(drawn, Err(RenderError::DeviceLost { .. })), "{drawn:?}");
}
