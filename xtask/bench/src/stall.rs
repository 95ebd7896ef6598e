//! What new content and a moving sun cost a running scene.

use std::process::{Command, Stdio};

use durer::{Error, Result, prelude::*};

use crate::{
    Targets,
    measure::{Rig, median},
    scenes::{grid, paint},
};

/// Makes Mesa's drivers compile every shader anew. They read it as they start.
const NO_SHADER_CACHE: &str = "MESA_SHADER_CACHE_DISABLE";

/// A file of 50 new materials and 200 MB of images is spawned into a scene that never waits.
pub fn stall(targets: &mut Targets) -> Result {
    if std::env::var_os(NO_SHADER_CACHE).is_none() {
        let again = Command::new(std::env::current_exe()?)
            .arg("stall")
            .env(NO_SHADER_CACHE, "true")
            .stderr(Stdio::inherit())
            .output()?;
        print!(
            "{}",
            String::from_utf8_lossy(&again.stdout).trim_start().trim_start_matches("# stall").trim_start()
        );
        targets.missed += usize::from(!again.status.success());
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let file = Gltf::open(write_file(folder.path())?)?;
    let (mut world, mut rig) = (running_scene(), Rig::new([320, 180])?);
    rig.renderer.settings.never_wait = true;
    rig.warm_up(&mut world)?;
    let mut frames = (0..100).map(|_| rig.draw(&mut world)).collect::<Result<Vec<_>>>()?;
    let (pipelines, mut bytes) = (rig.renderer.stats().pipelines, 0);

    file.spawn(&mut world);
    while frames.len() == 100 || !rig.renderer.stats().is_complete() {
        frames.push(rig.draw(&mut world)?);
        bytes += rig.renderer.stats().uploaded_bytes;
    }
    let (count, longest) = (frames.len() - 100, frames[100..].iter().copied().fold(0.0, f64::max));
    let (built, usual) = (rig.renderer.stats().pipelines - pipelines, median(frames));
    println!(
        "{built} pipelines and {} MB arrive over {count} frames. On its own thread the median frame takes {usual:.2} ms, and the longest {longest:.2} ms.",
        bytes / 1_000_000
    );
    targets.at_most("The longest frame's milliseconds over the median", longest - usual, 8.0);
    Ok(())
}

/// The sun rises by half a degree at each frame, under a daylight sky.
pub fn day(targets: &mut Targets) -> Result {
    let (mut world, mut rig) = (running_scene(), Rig::new([640, 360])?);
    let sun =
        world.query_mut::<(Entity, &Light)>().into_iter().next().ok_or(Error::new("there is no sun"))?.0;
    // Its shadows would be drawn again under any sky.
    rig.renderer.settings.shadows.enabled = false;
    world.spawn((Environment::daylight(),));
    let (mut still, mut moving) = (Vec::new(), Vec::new());
    for step in 0..121 {
        let towards = Quat::from_rotation_z((step as f32 / 2.0).to_radians()) * Vec3::X;
        *world.get::<&mut Transform>(sun)? = Transform::from_translation(towards).looking_at(Vec3::ZERO);
        moving.push(rig.whole_frame(&mut world)?);
        still.push(rig.whole_frame(&mut world)?);
    }
    let (still, moving) = (median(still), median(moving));
    println!("A frame takes {still:.1} ms, and {moving:.1} ms when the sun has moved.");
    targets.at_most("The share that a day cycle adds", moving / still - 1.0, 0.2);
    Ok(())
}

fn running_scene() -> World {
    let (mut world, cube) = (World::new(), Model::new(Mesh::cuboid(Vec3::ONE), paint(0.5, 0.5, 0.5)));
    world.spawn((Transform::from_xyz(0.0, 12.0, 25.0).looking_at(Vec3::ZERO), Camera::default()));
    world.spawn((Transform::from_xyz(1.0, 3.0, 2.0).looking_at(Vec3::ZERO), Light::sun(3.0)));
    world.spawn_batch(grid(100, 2.0).map(|place| (place, cube.clone()))).for_each(drop);
    world
}

/// A row of triangles, each with an image of 1024 × 1024 and a set of layers of its own.
fn write_file(folder: &std::path::Path) -> Result<std::path::PathBuf> {
    let layers = [
        r#""KHR_materials_clearcoat": {"clearcoatFactor": 1}"#,
        r#""KHR_materials_sheen": {"sheenColorFactor": [1, 1, 1]}"#,
        r#""KHR_materials_iridescence": {"iridescenceFactor": 1}"#,
        r#""KHR_materials_anisotropy": {"anisotropyStrength": 1}"#,
        r#""KHR_materials_diffuse_transmission": {"diffuseTransmissionFactor": 0.5}"#,
    ];
    for index in 0..50 {
        Picture::from_fn([1024; 2], |x, y| [x as u8, y as u8, index, 255])
            .save(folder.join(format!("{index}.png")))?;
    }
    let floats = [0f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0];
    std::fs::write(folder.join("triangle.bin"), floats.map(f32::to_le_bytes).as_flattened())?;
    let each = |item: &dyn Fn(usize) -> String| Vec::from_iter((0..50).map(item)).join(",");
    let material = |index: usize| {
        let used =
            Vec::from_iter((0..5).filter(|bit| index >> bit & 1 == 1).map(|bit| layers[bit])).join(",");
        let texture = format!(r#"{{"baseColorTexture": {{"index": {index}}}}}"#);
        format!(
            r#"{{"pbrMetallicRoughness": {texture}, "doubleSided": {}, "extensions": {{{used}}}}}"#,
            index >= 32
        )
    };
    let json = format!(
        r#"{{"asset": {{"version": "2.0"}}, "buffers": [{{"uri": "triangle.bin", "byteLength": 60}}],
        "bufferViews": [{{"buffer": 0, "byteLength": 60}}],
        "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]}},
            {{"bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 3, "type": "VEC2"}}],
        "images": [{}], "textures": [{}], "materials": [{}], "meshes": [{}], "nodes": [{}], "scenes": [{{"nodes": [{}]}}]}}"#,
        each(&|index| format!(r#"{{"uri": "{index}.png"}}"#)),
        each(&|index| format!(r#"{{"source": {index}}}"#)),
        each(&material),
        each(&|index| format!(
            r#"{{"primitives": [{{"attributes": {{"POSITION": 0, "TEXCOORD_0": 1}}, "material": {index}}}]}}"#
        )),
        each(&|index| format!(
            r#"{{"mesh": {index}, "translation": [{}, 3, 0]}}"#,
            index as f32 / 2.0 - 12.0
        )),
        each(&|index| index.to_string()),
    );
    let path = folder.join("materials.gltf");
    std::fs::write(&path, json)?;
    Ok(path)
}
