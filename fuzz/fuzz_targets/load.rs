//! Loads a model, decodes its images, spawns it and plays its clips.
//!
//! An input is a GLB file, or JSON followed by a zero byte and the content of every file that the
//! JSON refers to. The second form lets the JSON change its length and keep its buffer.

#![no_main]

use std::sync::Arc;

use durer_gltf::{Gltf, GltfOptions};
use durer_scene::{AnimationPlayer, Model, SceneGraph, animate, hecs::World};

libfuzzer_sys::fuzz_target!(init: use_one_thread(), |input: &[u8]| {
    let end = input.iter().position(|&byte| byte == 0).filter(|_| input.starts_with(b"{"));
    let (file, resource) = end.map_or((input, &[][..]), |end| (&input[..end], &input[end + 1..]));
    match Gltf::from_bytes_with(file, &options(resource.to_vec())) {
        Ok(gltf) => exercise(&gltf),
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
});

/// Coverage is repeatable only without other threads.
fn use_one_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
}

/// Low limits, so that any large allocation is a finding.
fn options(resource: Vec<u8>) -> GltfOptions {
    let mut options = GltfOptions::default();
    options.check_images = true;
    options.sparse_morph_targets = true;
    options.reader = Some(Arc::new(move |_: &str| Ok(resource.clone())));
    options.limits.decoded_bytes = 8 << 20;
    options.limits.image.pixels = 1 << 18;
    options.limits.total_pixels = 1 << 19;
    options.limits.models = 1 << 10;
    options.limits.placed_triangles = 1 << 17;
    options
}

fn exercise(gltf: &Gltf) {
    for scene in 0..gltf.scene_names().len().min(3) {
        let mut world = World::new();
        let root = gltf.spawn_scene(&mut world, scene).unwrap();
        gltf.set_variant(&mut world, root, gltf.variant_names().len().checked_sub(1)).unwrap();
        for clip in 0..gltf.clips().len().min(4) {
            world.get::<&mut AnimationPlayer>(root).unwrap().cross_fade(clip, 0.5);
            animate(&mut world, 0.3);
            animate(&mut world, 0.3);
        }
        for model in world.query_mut::<&Model>() {
            model.mesh.get().validate().unwrap();
        }
        std::hint::black_box(world.bounds());
    }
}
