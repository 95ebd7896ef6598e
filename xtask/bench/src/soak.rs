//! Random edits for 10,000 frames, over which memory must stay flat.

use durer::{MorphTarget, MorphWeights, Result, glam::vec3, prelude::*};
use fastrand::Rng;

use crate::{Targets, measure::resident_megabytes};

const FRAMES: usize = 10_000;
const EDITS_PER_FRAME: usize = 5;
const MODELS: usize = 60;

pub fn run(targets: &mut Targets) -> Result {
    let (mut world, mut renderer, mut random) = (World::new(), Renderer::headless()?, Rng::with_seed(8));
    renderer.settings.shadows.resolution = 512;
    world.spawn((Transform::from_xyz(0.0, 3.0, 9.0).looking_at(Vec3::ZERO), Camera::default()));
    for (x, light) in [(-4.0, Light::sun(2.0)), (4.0, Light::spot(90.0, 0.4, 0.8))] {
        world.spawn((Transform::from_xyz(x, 6.0, 3.0).looking_at(Vec3::ZERO), light));
    }
    let mut models = Vec::from_iter((0..MODELS).map(|_| spawn(&mut world, &mut random)));
    let (mut size, mut on_gpu, mut resident) = ([64; 2], Vec::new(), Vec::new());
    for _ in 0..FRAMES {
        (0..EDITS_PER_FRAME).try_for_each(|_| edit(&mut world, &mut models, &mut random))?;
        if random.u8(..20) == 0 {
            size = [random.u32(1..96), random.u32(1..96)];
        }
        renderer.capture(&mut world, size)?;
        on_gpu.push(renderer.stats().gpu_bytes as f64 / f64::from(1 << 20));
        resident.extend(resident_megabytes());
    }
    for (what, megabytes) in [("GPU", on_gpu), ("Resident", resident)] {
        // The first fifth fills the caches.
        let peak = |fifth: &[f64]| fifth.iter().copied().fold(0.0, f64::max);
        if let [_, early, .., late] = Vec::from_iter(megabytes.chunks(FRAMES / 5).map(peak))[..] {
            println!(
                "{what} memory peaks at {early:.1} MB in the second fifth, and at {late:.1} MB in the last."
            );
            targets.at_most("The last over the second", late / early, 1.05);
        }
    }
    Ok(())
}

fn edit(world: &mut World, models: &mut [Entity], random: &mut Rng) -> Result {
    let [index, other] = [(); 2].map(|()| random.usize(..models.len()));
    let entity = models[index];
    let Model { mesh, material, .. } = Model::clone(&*world.get::<&Model>(entity)?);
    match random.u8(..9) {
        0 => {
            world.despawn(entity)?;
            models[index] = spawn(world, random);
        }
        1 => world.insert_one(entity, Parent(models[other]))?,
        2 => world.insert_one(entity, place(random))?,
        3 => world.insert_one(entity, Visible(random.u8(..8) > 0))?,
        4 => world.insert_one(entity, MorphWeights(vec![random.f32()]))?,
        5 => world.insert_one(models[other], Model::new(mesh, paint(random)))?,
        6 => mesh.set(shape(random)),
        7 => material.edit(|material| material.color.g = random.f32()),
        _ => material.get().maps[&Map::Color].image.set(noise(random).into()),
    }
    Ok(())
}

fn spawn(world: &mut World, random: &mut Rng) -> Entity {
    world.spawn((place(random), Model::new(shape(random), paint(random))))
}

fn place(random: &mut Rng) -> Transform {
    Transform::from_translation(vec3(random.f32(), random.f32(), random.f32()) * 4.0 - 2.0)
}

/// Loose triangles, of which there are never as many as before.
fn shape(random: &mut Rng) -> MeshData {
    let corners = 3 * random.u32(1..40);
    let mut scatter = || Vec::from_iter((0..corners).map(|_| place(random).translation * 0.2));
    let (mut mesh, mut target) = (MeshData::new(scatter(), (0..corners).collect()), MorphTarget::default());
    target.positions = scatter();
    (mesh.uvs[0], mesh.morph_targets) =
        (mesh.positions.iter().map(|at| at.truncate()).collect(), vec![target]);
    mesh
}

fn paint(random: &mut Rng) -> Material {
    let alpha_mode = [AlphaMode::Opaque, AlphaMode::Mask, AlphaMode::Blend][random.usize(..3)];
    Material::default().with_map(Map::Color, noise(random)).with(|material| material.alpha_mode = alpha_mode)
}

fn noise(random: &mut Rng) -> Picture {
    Picture::from_fn([random.u32(1..32), random.u32(1..32)], |_, _| random.u32(..).to_le_bytes())
}
