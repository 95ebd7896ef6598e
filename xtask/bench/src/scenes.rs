//! Scenes that each load one part of the renderer. `scale` multiplies their objects.

use std::f32::consts::{FRAC_PI_2, TAU};

use durer::{Result, glam::vec3, prelude::*};

type Build = fn(u32) -> Result<World>;

pub const SCENES: [(&str, Build); 4] =
    [("forest", forest), ("clockwork", clockwork), ("lanterns", lanterns), ("runners", runners)];

const RUNNER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../assets/runner.gltf");

/// 20,000 still trees, most of them out of view.
fn forest(scale: u32) -> Result<World> {
    let (mut world, mut random) = (field(true)?, fastrand::Rng::with_seed(1));
    let (trunk, crown) = (Mesh::cuboid(vec3(0.4, 4.0, 0.4)), Mesh::cuboid(Vec3::splat(2.0)));
    let (bark, leaves) = (paint(0.3, 0.2, 0.1), [0.3, 0.4, 0.5].map(|green| paint(0.1, green, 0.1)));
    for place in grid(20_000 * scale, 5.0) {
        let tree = world.spawn((place, Model::new(trunk.clone(), bark.clone())));
        let top = Transform::from_xyz(0.0, 3.0, 0.0).with_rotation(Quat::from_rotation_y(random.f32() * TAU));
        world.spawn((top, Parent(tree), Model::new(crown.clone(), leaves[random.usize(..3)].clone())));
    }
    Ok(world)
}

/// 4,000 spindles, each with three turning hands that ride on one another.
fn clockwork(scale: u32) -> Result<World> {
    let mut world = field(true)?;
    let (hand, mut hands) = (Model::new(Mesh::cuboid(vec3(1.2, 0.2, 0.2)), paint(0.8, 0.6, 0.2)), Vec::new());
    for place in grid(4_000 * scale, 4.0) {
        let mut below = world.spawn((place,));
        for _ in 0..3 {
            below = world.spawn((Transform::from_xyz(0.5, 0.3, 0.0), Parent(below), hand.clone()));
            hands.push(below);
        }
    }
    turn(&mut world, hands, 4.0)?;
    Ok(world)
}

/// 1,000 lamps without shadows, each over a post, and no sun.
fn lanterns(scale: u32) -> Result<World> {
    let (mut world, mut random) = (field(false)?, fastrand::Rng::with_seed(2));
    let post = Model::new(Mesh::cuboid(vec3(0.3, 2.0, 0.3)), paint(0.7, 0.7, 0.7));
    for place in grid(1_000 * scale, 3.0) {
        let mut lamp = Light::point(6.0).with_range(4.0);
        (lamp.color, lamp.casts_shadows) = (Color::linear(1.0, random.f32(), random.f32()), false);
        let post = world.spawn((place, post.clone()));
        world.spawn((Transform::from_xyz(0.0, 1.6, 0.0), Parent(post), lamp));
    }
    Ok(world)
}

/// 200 skinned characters, each at its own moment of a clip.
fn runners(scale: u32) -> Result<World> {
    let (mut world, mut random, runner) = (field(true)?, fastrand::Rng::with_seed(3), Gltf::open(RUNNER)?);
    for place in grid(200 * scale, 2.5) {
        let root = runner.spawn(&mut world);
        world.insert_one(root, place)?;
        let mut player = world.get::<&mut AnimationPlayer>(root)?;
        player.play(0);
        player.seek(random.f32());
    }
    Ok(world)
}

/// The ground, and a camera that goes round it.
fn field(has_sun: bool) -> Result<World> {
    let mut world = World::new();
    world.spawn((Model::new(Mesh::plane(Vec2::splat(3000.0)), paint(0.4, 0.4, 0.35)),));
    world.spawn((Light::ambient(0.1),));
    if has_sun {
        world.spawn((Transform::from_xyz(2.0, 3.0, 1.0).looking_at(Vec3::ZERO), Light::sun(3.0)));
    }
    let boom = world.spawn((Transform::IDENTITY,));
    let eye = Transform::from_xyz(0.0, 24.0, 30.0).looking_at(Vec3::ZERO);
    world.spawn((eye, Parent(boom), Camera::default()));
    turn(&mut world, vec![boom], 30.0)?;
    Ok(world)
}

fn turn(world: &mut World, entities: Vec<Entity>, period_seconds: f32) -> Result {
    let key = |quarter: f32| (quarter * period_seconds / 4.0, Quat::from_rotation_y(quarter * FRAC_PI_2));
    let curve = Curve::rotations([0.0, 1.0, 2.0, 3.0, 4.0].map(key))?;
    let channels = (0..entities.len()).map(|target| Channel::new(target, Property::Rotation, curve.clone()));
    let clip = Clip::new("turn", channels);
    let mut player = AnimationPlayer::new(entities, [clip]);
    player.play(0);
    world.spawn((player,));
    Ok(())
}

/// Places in a square about the origin.
pub fn grid(count: u32, spacing: f32) -> impl Iterator<Item = Transform> {
    let side = count.isqrt() + 1;
    let metres = move |cell: u32| (cell as f32 - side as f32 / 2.0) * spacing;
    (0..count).map(move |index| Transform::from_xyz(metres(index % side), 0.0, metres(index / side)))
}

pub fn paint(red: f32, green: f32, blue: f32) -> Material {
    Material::metallic_roughness(Color::linear(red, green, blue), 0.0, 0.6)
}
