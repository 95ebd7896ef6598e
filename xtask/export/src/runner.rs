//! The game's hero: a small astronaut of one skinned mesh, with the clips "idle", "run" and "jump".
//! It is 1.55 m tall and faces +Z.

use std::f32::consts::{PI, TAU};

use durer::{
    Influence, Result, Skin,
    glam::{Affine3A, vec3},
    prelude::*,
};

const HIPS: usize = 0;
const CHEST: usize = 1;
const HEAD: usize = 2;
const AERIAL: usize = 3;
/// For the left side and then the right: the shoulder, the elbow, the hip and the knee.
const LIMBS: [[usize; 4]; 2] = [[4, 5, 6, 7], [8, 9, 10, 11]];

/// Each joint's name, parent and place at rest.
const JOINTS: [(&str, Option<usize>, Vec3); 12] = [
    ("hips", None, vec3(0.0, 0.5, 0.0)),
    ("chest", Some(HIPS), vec3(0.0, 0.64, 0.0)),
    ("head", Some(CHEST), vec3(0.0, 0.88, 0.0)),
    ("aerial", Some(HEAD), vec3(0.0, 1.32, -0.04)),
    ("left shoulder", Some(CHEST), vec3(0.21, 0.8, 0.0)),
    ("left elbow", Some(4), vec3(0.27, 0.63, 0.0)),
    ("left hip", Some(HIPS), vec3(0.11, 0.48, 0.0)),
    ("left knee", Some(6), vec3(0.115, 0.28, 0.0)),
    ("right shoulder", Some(CHEST), vec3(-0.21, 0.8, 0.0)),
    ("right elbow", Some(8), vec3(-0.27, 0.63, 0.0)),
    ("right hip", Some(HIPS), vec3(-0.11, 0.48, 0.0)),
    ("right knee", Some(10), vec3(-0.115, 0.28, 0.0)),
];

pub fn scene() -> Result<World> {
    let mut world = World::new();
    let mut joints = Vec::new();
    for (name, parent, place) in JOINTS {
        let offset = place - parent.map_or(Vec3::ZERO, |parent| JOINTS[parent].2);
        let joint = world.spawn((Name::new(name), Transform::from_translation(offset)));
        if let Some(parent) = parent {
            world.insert_one(joint, Parent(joints[parent]))?;
        }
        joints.push(joint);
    }
    let skin = Skin::new(joints.clone(), JOINTS.map(|(.., place)| Affine3A::from_translation(-place)));
    let suit =
        Material::blinn_phong(Color::WHITE).with(|suit| (suit.name, suit.shininess) = ("suit".into(), 60.0));
    world.spawn((Name::new("runner"), Transform::IDENTITY, Model::new(body(), suit), skin));
    let clips = [clip("idle", 2.4, idle)?, clip("run", 0.5, run)?, clip("jump", 0.6, jump)?];
    world.spawn((AnimationPlayer::new(joints, clips),));
    Ok(world)
}

fn body() -> MeshData {
    let (white, orange) = (Color::grey(0.85), Color::linear(0.95, 0.25, 0.03));
    let (dark, cyan) = (Color::linear(0.01, 0.015, 0.04), Color::linear(0.2, 0.95, 1.0));
    let mut mesh = MeshData::default();
    let mut add =
        |middle, radii, length, color, joints| add_capsule(&mut mesh, middle, radii, length, color, joints);
    add(vec3(0.0, 0.65, 0.0), vec3(0.2, 0.16, 0.16), Vec3::Y * 0.16, white, [CHEST, HIPS]);
    add(vec3(0.0, 0.71, -0.18), vec3(0.16, 0.09, 0.11), Vec3::Y * 0.16, orange, [CHEST; 2]);
    add(vec3(0.0, 0.72, 0.14), vec3(0.08, 0.06, 0.04), Vec3::ZERO, orange, [CHEST; 2]);
    add(vec3(0.0, 1.1, 0.0), vec3(0.28, 0.25, 0.26), Vec3::ZERO, white, [HEAD; 2]);
    add(vec3(0.0, 1.1, 0.11), vec3(0.22, 0.16, 0.19), Vec3::ZERO, dark, [HEAD; 2]);
    add(vec3(0.0, 1.4, -0.04), Vec3::splat(0.015), Vec3::Y * 0.16, dark, [AERIAL; 2]);
    add(vec3(0.0, 1.5, -0.04), Vec3::splat(0.05), Vec3::ZERO, orange, [AERIAL; 2]);
    for (side, [shoulder, elbow, hip, knee]) in [1.0, -1.0].into_iter().zip(LIMBS) {
        let mirrored = |x: f32, y, z| vec3(side * x, y, z);
        add(mirrored(0.075, 1.12, 0.275), vec3(0.03, 0.045, 0.02), Vec3::ZERO, cyan, [HEAD; 2]);
        add(JOINTS[elbow].2, Vec3::splat(0.065), mirrored(-0.12, 0.32, 0.0), white, [shoulder, elbow]);
        add(mirrored(0.335, 0.45, 0.0), Vec3::splat(0.085), Vec3::ZERO, orange, [elbow; 2]);
        add(JOINTS[knee].2, Vec3::splat(0.085), Vec3::Y * 0.36, white, [hip, knee]);
        add(mirrored(0.115, 0.08, 0.04), vec3(0.1, 0.08, 0.15), Vec3::ZERO, orange, [knee; 2]);
    }
    mesh
}

/// An ellipsoid whose halves are `length` apart. The upper follows the first joint and the lower the
/// second, with a blend between them.
fn add_capsule(
    mesh: &mut MeshData,
    middle: Vec3,
    radii: Vec3,
    length: Vec3,
    color: Color,
    joints: [usize; 2],
) {
    let (sides, arc) = if radii.x > 0.21 { (28, 8) } else { (10, 3) };
    let cap = |from: u32, along: f32| {
        (from..=from + arc).map(move |step| (step as f32 * PI / 2.0 / arc as f32, along))
    };
    let waist =
        [0.2, 0.0, -0.2].map(|along| (PI / 2.0, along)).into_iter().filter(|_| joints[0] != joints[1]);
    let rings = cap(0, 0.5).chain(waist).chain(cap(arc, -0.5).skip(usize::from(length == Vec3::ZERO)));
    let rings: Vec<_> = rings.collect();
    for (ring, &(latitude, along)) in rings.iter().enumerate() {
        let first = mesh.positions.len() as u32;
        let upper = if joints[0] == joints[1] { 1.0 } else { (0.5 + 2.0 * along).clamp(0.0, 1.0) };
        for side in 0..sides {
            let around = Vec2::from_angle(TAU * side as f32 / sides as f32) * latitude.sin();
            let outwards = vec3(around.y, latitude.cos(), around.x);
            mesh.positions.push(middle + length * along + outwards * radii);
            mesh.normals.push((outwards / radii).normalize());
            mesh.colors.push(color);
            let pulls = [(joints[0], upper), (joints[1], 1.0 - upper)];
            mesh.influences.extend(pulls.map(|(joint, weight)| Influence { joint: joint as u16, weight }));
            let [low, next] = [side, (side + 1) % sides].map(|side| first + side);
            if ring > 1 {
                mesh.indices.extend([low - sides, next, next - sides]);
            }
            if ring > 0 && ring < rings.len() - 1 {
                mesh.indices.extend([low - sides, low, next]);
            }
        }
    }
}

/// How far the hips are lifted, and each joint's turn about X, Y and Z.
type Pose = (f32, [Vec3; JOINTS.len()]);

/// A loop through poses, which are a function of an angle that goes once around.
fn clip(name: &str, seconds: f32, pose: fn(f32) -> Pose) -> Result<Clip> {
    let keys = || (0..=12).map(|key| key as f32 / 12.0).map(|share| (share * seconds, pose(share * TAU)));
    let lift = Curve::vectors(keys().map(|(time, (lift, _))| (time, JOINTS[HIPS].2 + Vec3::Y * lift)))?;
    let mut channels = vec![Channel::new(HIPS, Property::Translation, lift)];
    for joint in 0..JOINTS.len() {
        let turns = keys().map(|(time, (_, turns))| (time, Quat::from_scaled_axis(turns[joint])));
        channels.push(Channel::new(joint, Property::Rotation, Curve::rotations(turns)?));
    }
    Ok(Clip::new(name, channels))
}

fn idle(phase: f32) -> Pose {
    let (breath, mut turns) = ((2.0 * phase).sin(), [Vec3::ZERO; JOINTS.len()]);
    turns[CHEST].x = 0.04 * breath;
    turns[HEAD] = vec3(-0.15, 0.45 * phase.sin(), 0.0);
    turns[AERIAL].z = 0.2 * breath;
    for (side, [shoulder, elbow, ..]) in [1.0, -1.0].into_iter().zip(LIMBS) {
        turns[shoulder].z = side * 0.06 * breath;
        turns[elbow].x = -0.2;
    }
    (0.0, turns)
}

fn run(phase: f32) -> Pose {
    let mut turns = [Vec3::ZERO; JOINTS.len()];
    turns[HIPS] = vec3(0.2, -0.15 * phase.sin(), 0.0);
    turns[CHEST].y = 0.35 * phase.sin();
    turns[HEAD] = vec3(-0.2, -0.2 * phase.sin(), 0.0);
    turns[AERIAL].x = -0.5 + 0.25 * (2.0 * phase).sin();
    for (side, [shoulder, elbow, hip, knee]) in [1.0, -1.0].into_iter().zip(LIMBS) {
        let (ahead, swing) = (side * phase.sin(), side * phase.cos());
        turns[shoulder].x = 0.9 * ahead;
        turns[elbow].x = -1.3;
        turns[hip].x = -0.35 - 0.85 * ahead;
        // The knee folds while its leg swings forward.
        turns[knee].x = 0.85 + 0.7 * swing;
    }
    (0.02 - 0.04 * (2.0 * phase).cos(), turns)
}

fn jump(phase: f32) -> Pose {
    let mut turns = [Vec3::ZERO; JOINTS.len()];
    turns[HEAD].x = -0.25;
    turns[AERIAL].z = 0.3 * phase.sin();
    for (side, [shoulder, elbow, hip, knee]) in [1.0, -1.0].into_iter().zip(LIMBS) {
        turns[shoulder].z = side * (1.7 + 0.25 * phase.sin());
        turns[elbow].z = side * 0.4;
        turns[hip].x = -0.4 - 0.5 * side;
        turns[knee].x = 0.9;
    }
    (0.0, turns)
}
