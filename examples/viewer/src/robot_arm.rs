//! A jointed arm that carries a block to and fro: a hierarchy, a clip, Blinn-Phong and shadows.
//!
//! The `robot_arm` demo, its test and the export of assets include this file too, so it uses nothing else of the program.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use durer::{Result, glam::vec3, prelude::*};

// In metres.
const SHOULDER_HEIGHT: f32 = 0.62;
const UPPER_ARM: f32 = 0.95;
const FOREARM: f32 = 0.9;
const HAND: f32 = 0.47;
const BLOCK: f32 = 0.17;

/// Where the block rests: the arm's turn in radians, its reach, and the height of the block's middle.
const STANDS: [Vec3; 2] = [vec3(-2.75, 1.2, 0.14 + BLOCK / 2.0), vec3(0.3, 1.5, 0.26 + BLOCK / 2.0)];

/// The arm with its clip playing, its floor, lights and a camera.
pub fn scene() -> Result<World> {
    let mut world = World::new();
    let root = world.spawn((Name::new("robot arm"), Transform::IDENTITY));
    let mut workshop = Workshop::new(&mut world);
    workshop.floor(root);
    let joints = workshop.arm(root);
    let mut player = AnimationPlayer::new(joints, [clip()?]);
    player.play(0);
    world.insert_one(root, player)?;

    let target = vec3(0.12, 0.7, 0.0);
    let eye = Transform::from_xyz(0.9, 1.75, 4.5).looking_at(target);
    let camera = Camera::new(Projection::perspective(0.52)).with_background(Color::linear(0.03, 0.04, 0.065));
    world.spawn((Name::new("camera"), eye, camera, Orbit::around(target)));

    let from = |x, y, z| Transform::from_xyz(x, y, z).looking_at(vec3(0.2, 0.4, 0.0));
    let key = Light::spot(90.0, 0.22, 0.55).with_color(Color::linear(1.0, 0.94, 0.85));
    world.spawn((from(-1.5, 4.3, 2.9), key));
    let rim = Light::sun(1.3).with_color(Color::linear(0.55, 0.72, 1.0)).without_shadows();
    world.spawn((from(3.0, 1.3, -0.8), rim));
    let mut studio = Environment::studio();
    studio.intensity = 0.35;
    world.spawn((studio,));
    Ok(world)
}

/// Builds the parts from a few paints.
struct Workshop<'a> {
    world: &'a mut World,
    orange: Material,
    graphite: Material,
    steel: Material,
}

impl<'a> Workshop<'a> {
    fn new(world: &'a mut World) -> Self {
        let orange = paint("orange", Color::linear(0.9, 0.22, 0.03), 70.0);
        let graphite = paint("graphite", Color::linear(0.075, 0.08, 0.095), 50.0);
        Self { world, orange, graphite, steel: paint("steel", Color::linear(0.48, 0.51, 0.56), 200.0) }
    }

    fn floor(&mut self, root: Entity) {
        let concrete = paint("concrete", Color::linear(0.27, 0.3, 0.35), 6.0);
        self.part(root, upright(vec3(0.0, -0.05, 0.0)), &puck(2.0, 0.1), &concrete);
        let (dash, yellow) =
            (Mesh::cuboid(vec3(0.04, 0.004, 0.16)), paint("yellow", Color::srgb(250, 200, 40), 6.0));
        for step in 0..36 {
            self.part(root, around(vec3(step as f32 / 36.0 * TAU, 1.84, 0.002)), &dash, &yellow);
        }
        let (graphite, steel, plate) = (self.graphite.clone(), self.steel.clone(), puck(0.22, 0.03));
        for stand in STANDS {
            let top = stand.z - BLOCK / 2.0;
            let foot = around(stand.with_z(0.0)).translation;
            self.part(root, upright(foot + Vec3::Y * (top / 2.0 - 0.02)), &puck(0.19, top), &graphite);
            self.part(root, upright(foot + Vec3::Y * (top - 0.015)), &plate, &steel);
        }
    }

    /// Returns what moves, in the order of [`pose`].
    fn arm(&mut self, root: Entity) -> [Entity; 7] {
        let (orange, graphite, steel) = (self.orange.clone(), self.graphite.clone(), self.steel.clone());
        let at = Transform::from_xyz;
        let mut rest = pose(key_at(0.0)).into_iter();
        let mut joint = |name: &str, parent| {
            self.world.spawn((Name::new(name), rest.next().unwrap_or_default(), Parent(parent)))
        };
        let turret = joint("turret", root);
        let upper_arm = joint("upper arm", turret);
        let forearm = joint("forearm", upper_arm);
        let hand = joint("hand", forearm);
        let fingers = [joint("left finger", hand), joint("right finger", hand)];
        let block = joint("block", root);

        self.part(root, upright(Vec3::Y * 0.035), &puck(0.46, 0.07), &graphite);
        self.part(root, upright(Vec3::Y * 0.12), &puck(0.33, 0.16), &graphite);
        let bolt = Mesh::cylinder(0.022, 0.03);
        for step in 0..10 {
            self.part(root, around(vec3(step as f32 / 10.0 * TAU, 0.395, 0.08)), &bolt, &steel);
        }
        self.part(turret, upright(Vec3::Y * 0.21), &puck(0.3, 0.04), &steel);
        self.part(turret, upright(Vec3::Y * 0.29), &puck(0.32, 0.13), &orange);

        let (cheek, fork) = (link([0.22, 0.17], 0.3, 0.07), link([0.125, 0.08], FOREARM, 0.05));
        let (hub, cap) = (puck(0.5, 0.3), puck(0.3, 0.34));
        let finger = slab(vec3(0.09, 0.2, 0.03));
        for (side, finger_joint) in [-1.0, 1.0].into_iter().zip(fingers) {
            self.part(turret, at(0.0, SHOULDER_HEIGHT - 0.3, side * 0.145), &cheek, &orange);
            self.part(forearm, at(0.0, 0.0, side * 0.125), &fork, &orange);
            for (axle, depth, size) in [(upper_arm, 0.185, 0.25), (forearm, 0.155, 0.18), (hand, 0.15, 0.11)]
            {
                let place = at(0.0, 0.0, side * depth).with_scale(Vec3::splat(size));
                self.part(axle, place, &hub, &graphite);
                self.part(axle, place, &cap, &steel);
            }
            self.part(finger_joint, Transform::IDENTITY, &finger, &steel);
        }
        self.part(upper_arm, Transform::IDENTITY, &link([0.15, 0.115], UPPER_ARM, 0.19), &orange);
        self.part(forearm, at(0.0, 0.26, 0.0), &link([0.075, 0.06], 0.42, 0.22), &graphite);
        self.part(hand, Transform::IDENTITY, &link([0.07, 0.06], 0.13, 0.19), &graphite);
        self.part(hand, upright(Vec3::Y * 0.21), &puck(0.075, 0.08), &steel);
        self.part(hand, at(0.0, 0.285, 0.0), &slab(vec3(0.13, 0.08, 0.34)), &graphite);
        let blue = paint("blue", Color::linear(0.02, 0.3, 0.8), 90.0);
        self.part(block, Transform::IDENTITY, &slab(Vec3::splat(BLOCK)), &blue);
        [turret, upper_arm, forearm, hand, fingers[0], fingers[1], block]
    }

    fn part(&mut self, parent: Entity, place: Transform, mesh: &Mesh, material: &Material) {
        self.world.spawn((place, Parent(parent), Model::new(mesh.clone(), material.clone())));
    }
}

/// Where the grip and the block are, in the terms of [`STANDS`], and how far the fingers are open.
#[derive(Clone, Copy)]
struct Key {
    grip: Vec3,
    block: Vec3,
    open: f32,
}

/// The steps of the work, each of which takes a second.
fn plan() -> [Key; 17] {
    let [low, high] = STANDS;
    let above = |stand: Vec3| stand + Vec3::Z * 0.35;
    let carry = |grip| Key { grip, block: grip, open: 0.0 };
    let leave = |grip, block| Key { grip, block, open: 1.0 };
    let visit = |stand| {
        let let_go = leave(stand, stand);
        [carry(above(stand)), carry(stand), let_go, leave(above(stand), stand), let_go, carry(stand)]
    };
    let (middle, mut steps) = (carry(vec3(-0.42, 1.2, 0.8)), Vec::new());
    for stand in [high, low] {
        steps.push(middle);
        steps.extend(visit(stand));
        steps.push(carry(above(stand)));
    }
    std::array::from_fn(|step| steps[step % steps.len()])
}

/// The plan at any time, easing in and out of each step.
fn key_at(seconds: f32) -> Key {
    let plan = plan();
    let step = (seconds as usize).min(plan.len() - 2);
    let (from, to, t) = (plan[step], plan[step + 1], seconds - step as f32);
    let t = t * t * (3.0 - 2.0 * t);
    let open = from.open + (to.open - from.open) * t;
    Key { grip: from.grip.lerp(to.grip, t), block: from.block.lerp(to.block, t), open }
}

/// The transforms of the turret, the three hinges, the fingers and the block. The hand points down.
fn pose(Key { grip, block, open }: Key) -> [Transform; 7] {
    // Inverse kinematics for two links, by the law of cosines.
    let wrist = Vec2::new(grip.y, grip.z + HAND - SHOULDER_HEIGHT);
    let bend =
        ((wrist.length_squared() - UPPER_ARM.powi(2) - FOREARM.powi(2)) / (2.0 * UPPER_ARM * FOREARM)).acos();
    let lean = wrist.x.atan2(wrist.y) - (FOREARM * bend.sin()).atan2(UPPER_ARM + FOREARM * bend.cos());
    let hinge = |length, angle: f32| {
        Transform::from_xyz(0.0, length, 0.0).with_rotation(Quat::from_rotation_z(-angle))
    };
    let finger = |side: f32| Transform::from_xyz(0.0, 0.41, side * (BLOCK / 2.0 + 0.015 + 0.04 * open));
    [
        around(vec3(grip.x, 0.0, 0.0)),
        hinge(SHOULDER_HEIGHT, lean),
        hinge(UPPER_ARM, bend),
        hinge(FOREARM, PI - lean - bend),
        finger(-1.0),
        finger(1.0),
        around(block),
    ]
}

fn clip() -> Result<Clip> {
    const KEYS_PER_SECOND: usize = 12;
    let times = (0..=(plan().len() - 1) * KEYS_PER_SECOND).map(|key| key as f32 / KEYS_PER_SECOND as f32);
    let poses: Vec<_> = times.map(|time| (time, pose(key_at(time)))).collect();
    let mut channels = Vec::new();
    for joint in [0, 1, 2, 3, 6] {
        let curve = Curve::rotations(poses.iter().map(|(time, pose)| (*time, pose[joint].rotation)))?;
        channels.push(Channel::new(joint, Property::Rotation, curve));
    }
    for joint in [4, 5, 6] {
        let curve = Curve::vectors(poses.iter().map(|(time, pose)| (*time, pose[joint].translation)))?;
        channels.push(Channel::new(joint, Property::Translation, curve));
    }
    Ok(Clip::new("pick and place", channels))
}

/// The place at a turn about the arm's axis, a distance from it and a height, facing outwards.
fn around(place: Vec3) -> Transform {
    let turn = Quat::from_rotation_y(place.x);
    Transform::from_translation(turn * vec3(place.y, place.z, 0.0)).with_rotation(turn)
}

/// Stands a puck's axis up.
fn upright(place: Vec3) -> Transform {
    Transform::from_translation(place).with_rotation(Quat::from_rotation_x(-FRAC_PI_2))
}

/// A paint that reflects 4% of the light in its highlight, as most do.
fn paint(name: &str, color: Color, shininess: f32) -> Material {
    Material::blinn_phong(color).with(|paint| {
        paint.name = name.into();
        paint.shininess = shininess;
        paint.specular = Color::grey(0.04 * (shininess + 8.0) / 8.0);
    })
}

/// A disc about the Z axis.
fn puck(radius: f32, thickness: f32) -> Mesh {
    link([radius; 2], 0.0, thickness)
}

/// A plate around two discs: one at the origin, and one `length` along +Y.
fn link([near, far]: [f32; 2], length: f32, thickness: f32) -> Mesh {
    let bevel = (thickness / 3.0).min(0.025);
    rounded(bevel, |normal| {
        let outwards = normal.truncate().normalize_or_zero();
        let (y, radius) = if outwards.y * length + far > near { (length, far) } else { (0.0, near) };
        (Vec2::Y * y + outwards * (radius - bevel)).extend(sign(normal.z) * (thickness / 2.0 - bevel))
    })
}

fn slab(size: Vec3) -> Mesh {
    let bevel = size.min_element() / 8.0;
    rounded(bevel, |normal| normal.map(sign) * (size / 2.0 - bevel))
}

/// A convex shape with round edges: a small ball, each of whose vertices is moved to the point of the
/// shape that lies farthest along its normal.
fn rounded(bevel: f32, farthest: impl Fn(Vec3) -> Vec3) -> Mesh {
    let ball = Mesh::sphere(1.0).get();
    let normals: Vec<_> = ball.normals.iter().map(|n| vec3(n.x, -n.z, n.y)).collect();
    let positions = normals.iter().map(|&normal| farthest(normal) + normal * bevel).collect();
    let mut mesh = MeshData::new(positions, ball.indices.clone());
    mesh.normals = normals;
    mesh.into()
}

fn sign(value: f32) -> f32 {
    if value == 0.0 { 0.0 } else { value.signum() }
}
