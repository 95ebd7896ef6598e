//! Bounce light and reflections that follow a scene: the sun sets, a door opens, and a lamp is carried from room to
//! room. Drag to look around, and fly with W, A, S and D. B switches the indirect light off and on.

use std::f32::consts::TAU;

use durer::{
    BakeSettings, Error, IndirectLight, Result,
    glam::{vec2, vec3},
    prelude::*,
};

const WALK_SECONDS: f32 = 24.0;
const EVENING_SECONDS: f32 = 180.0;
const HEIGHT: f32 = 2.8;
/// The foot of the doorway's middle.
const DOORWAY: Vec3 = vec3(1.05, 0.0, -2.55);

/// Opens the window.
pub fn main() -> Result {
    let mut world = scene()?;
    let light = durer::bake(&mut world, &BakeSettings::default());
    Window::new("house").run(world, move |world, frame| {
        if frame.input().was_pressed(KeyCode::KeyB) {
            let light = world.query_one_mut::<&mut IndirectLight>(light)?;
            (light.diffuse, light.reflections) = (!light.diffuse, !light.reflections);
        }
        pose(world, frame.elapsed_seconds())
    })
}

/// The house at the start of the evening. Nothing in it is there for the baker's sake.
pub fn scene() -> Result<World> {
    let mut world = World::new();
    let mut camera = Camera::new(Projection::perspective(0.9));
    camera.exposure = Exposure::Fixed(2.4);
    let eye = Transform::from_xyz(2.3, 1.35, 2.2).looking_at(vec3(-0.9, 1.1, -2.5));
    world.spawn((eye, camera, Fly::new(1.5)));
    world.spawn((Name::new("sun"), Transform::IDENTITY, Light::sun(6.0), Environment::daylight()));
    shell(&mut world);
    living_room(&mut world);
    bedroom(&mut world);
    figure(&mut world);
    pose(&mut world, 0.0)?;
    Ok(world)
}

/// Puts the sun, the figure and the door where they are at a time.
pub fn pose(world: &mut World, seconds: f32) -> Result {
    let find = |name| world.find(name).ok_or_else(|| Error::new(format!("the house has no {name}")));
    let (sun, figure, door) = (find("sun")?, find("figure")?, find("door")?);

    // Down to the horizon and back, redder and weaker as it sinks.
    let day = 0.5 + 0.5 * (TAU * seconds / EVENING_SECONDS).cos();
    let (place, light) = world.query_one_mut::<(&mut Transform, &mut Light)>(sun)?;
    *place = Transform::from_xyz(-1.0, 0.4 * day, 0.3 + 0.3 * day).looking_at(Vec3::ZERO);
    light.color = vec3(1.0, 0.3, 0.08).lerp(vec3(1.0, 0.92, 0.8), day.sqrt()).into();
    light.intensity = 0.3 + 5.7 * day.sqrt();

    // A figure of eight, which goes straight through the doorway.
    let path = |seconds: f32| {
        let (sine, cosine) = (TAU * seconds / WALK_SECONDS - 1.4).sin_cos();
        DOORWAY + vec3(sine * cosine * cosine, 0.0, 2.2 * cosine)
    };
    let at = path(seconds);
    *world.get::<&mut Transform>(figure)? = Transform::from_translation(at).looking_at(path(seconds + 0.1));
    let open = ((1.95 - at.distance(DOORWAY)) / 0.35).clamp(0.0, 1.0);
    world.get::<&mut Transform>(door)?.rotation =
        Quat::from_rotation_y(1.7 * open * open * (3.0 - 2.0 * open));
    Ok(())
}

/// Two rooms under a roof, on a lawn.
fn shell(world: &mut World) {
    let (plaster, trim, oak) = (matte(234, 234, 232), matte(244, 242, 236), matte(150, 108, 70));
    put(world, [0.0, -0.1, 0.0], Mesh::plane(Vec2::splat(80.0)), &matte(84, 104, 60));
    for (x, z) in [(-12.0, -9.0), (-15.0, -14.0), (-9.0, -13.0), (-19.0, -8.0)] {
        put(world, [x, 2.4, z], Mesh::cone(1.5, 5.0), &matte(40, 72, 46));
    }
    block(world, [-3.2, -0.1, -6.2], [3.2, 0.0, 2.7], &floorboards());
    block(world, [-3.2, HEIGHT, -6.2], [3.2, HEIGHT + 0.1, 2.7], &trim);
    let pitched = Transform::from_xyz(0.0, HEIGHT + 0.9, -1.75).with_scale(vec3(1.0, 1.0, 1.3));
    world.spawn((pitched, Model::new(Mesh::cone(4.8, 1.6), matte(140, 70, 52))));
    for z in [-1.7, -0.5, 0.7, 1.9] {
        block(world, [-3.0, HEIGHT - 0.14, z - 0.06], [3.0, HEIGHT, z + 0.06], &oak);
    }
    block(world, [3.0, 0.0, -6.2], [3.2, HEIGHT, 2.7], &plaster);
    block(world, [-3.0, 0.0, 2.5], [3.0, HEIGHT, 2.7], &plaster);
    block(world, [-3.0, 0.0, -6.2], [3.0, HEIGHT, -6.0], &matte(226, 178, 140));

    // The west wall is piers, with a window between each two.
    let piers = [(-6.2, -5.6), (-4.4, -1.9), (-0.7, -0.1), (1.1, 2.7)];
    for (from, to) in piers {
        block(world, [-3.2, 0.0, from], [-3.0, HEIGHT, to], &plaster);
    }
    for (from, to) in piers.windows(2).map(|pair| (pair[0].1, pair[1].0)) {
        block(world, [-3.2, 0.0, from], [-3.0, 0.55, to], &plaster);
        block(world, [-3.2, 2.45, from], [-3.0, HEIGHT, to], &plaster);
        block(world, [-3.22, 0.55, from], [-2.94, 0.59, to], &trim);
        for z in [from + 0.02, from.midpoint(to), to - 0.02] {
            block(world, [-3.16, 0.59, z - 0.02], [-3.11, 2.45, z + 0.02], &trim);
        }
        for y in [1.2, 1.82, 2.43] {
            block(world, [-3.15, y - 0.015, from], [-3.12, y + 0.02, to], &trim);
        }
    }

    let (sage, left, right) = (matte(180, 202, 204), DOORWAY.x - 0.45, DOORWAY.x + 0.45);
    block(world, [left, 2.1, -2.6], [right, HEIGHT, -2.5], &sage);
    block(world, [left - 0.08, 2.09, -2.62], [right + 0.08, 2.18, -2.48], &trim);
    for (from, to, jamb) in [(-3.0, left, left - 0.08), (right, 3.0, right - 0.01)] {
        block(world, [from, 0.0, -2.6], [to, HEIGHT, -2.5], &sage);
        block(world, [from, 0.0, -2.5], [to, 0.12, -2.485], &trim);
        block(world, [jamb, 0.0, -2.62], [jamb + 0.09, 2.09, -2.48], &trim);
    }
    let hinge = world.spawn((Name::new("door"), Transform::from_xyz(left, 0.0, -2.6)));
    let leaf = block(world, [0.0, 0.0, 0.0], [0.9, 2.1, 0.04], &matte(176, 66, 48));
    let knob = put(world, [0.82, 1.0, 0.07], Mesh::sphere(0.03), &brass());
    attach(world, hinge, [leaf, knob]);
}

fn living_room(world: &mut World) {
    let (walnut, blue) =
        (Material::metallic_roughness(Color::srgb(104, 66, 42), 0.0, 0.45), matte(58, 92, 128));
    block(world, [-2.3, 0.0, -1.5], [0.2, 0.012, 0.5], &matte(176, 74, 54));
    block(world, [-2.15, 0.0, -1.35], [0.05, 0.014, 0.35], &matte(222, 204, 172));

    // The sofa, under a mirror.
    cushion(world, [-1.1, 0.22, -2.02], [2.1, 0.24, 0.85], &blue);
    for side in [-1.0, 1.0] {
        cushion(world, [-1.1 + side * 1.05, 0.38, -2.02], [0.2, 0.56, 0.88], &blue);
        cushion(world, [-1.1 + side * 0.48, 0.41, -1.96], [0.95, 0.17, 0.76], &blue);
        cushion(world, [-1.1 + side * 0.48, 0.64, -2.34], [0.98, 0.56, 0.22], &blue);
        cushion(world, [-1.1 + side * 0.68, 0.67, -2.17], [0.42, 0.38, 0.13], &matte(226, 168, 62));
        for z in [-2.35, -1.7] {
            put(world, [-1.1 + side, 0.06, z], Mesh::cylinder(0.025, 0.12), &walnut);
        }
    }
    block(world, [-1.95, 1.2, -2.5], [-0.25, 2.2, -2.47], &walnut);
    block(
        world,
        [-1.9, 1.25, -2.47],
        [-0.3, 2.15, -2.465],
        &Material::metallic_roughness(Color::grey(0.9), 1.0, 0.0),
    );

    // The table, with a ball of chrome and a bowl of brass.
    put(world, [-0.9, 0.4, -0.45], Mesh::cylinder(0.52, 0.035), &walnut);
    for leg in 0..3 {
        let out = Quat::from_rotation_y(leg as f32 * TAU / 3.0) * Vec3::X;
        let place =
            Transform::between(vec3(-0.9, 0.0, -0.45) + out * 0.44, vec3(-0.9, 0.39, -0.45) + out * 0.32);
        world.spawn((place, Model::new(Mesh::cylinder(0.02, 1.0), walnut.clone())));
    }
    put(
        world,
        [-1.05, 0.578, -0.35],
        Mesh::sphere(0.16),
        &Material::metallic_roughness(Color::grey(0.9), 1.0, 0.05),
    );
    put(world, [-0.66, 0.45, -0.6], Mesh::torus(0.1, 0.035), &brass());
    cushion(world, [-2.2, 0.19, -0.45], [0.55, 0.38, 0.55], &matte(226, 168, 62));

    // A plant in the corner.
    put(world, [-2.62, 0.2, -2.1], Mesh::cylinder(0.18, 0.4), &matte(186, 104, 70));
    let leaf = Model::new(Mesh::sphere(0.5), matte(70, 124, 62));
    for index in 0..16 {
        let (turn, foot) = (Vec2::from_angle(2.4 * index as f32), vec3(-2.62, 0.3, -2.1));
        let tip = foot
            + vec3(turn.x, 0.0, turn.y) * (0.34 - 0.017 * index as f32)
            + Vec3::Y * (0.7 + 0.05 * index as f32);
        let mut place = Transform::between(foot, tip);
        place.scale *= vec3(0.11, 1.0, 0.025);
        world.spawn((place, leaf.clone()));
    }

    // Shelves of books beside the door.
    let covers = [
        matte(168, 60, 48),
        matte(226, 214, 190),
        matte(52, 84, 110),
        matte(208, 160, 70),
        matte(74, 104, 84),
    ];
    for x in [1.85, 2.87] {
        block(world, [x, 0.0, -2.48], [x + 0.03, 2.1, -2.18], &walnut);
    }
    block(world, [1.88, 2.07, -2.48], [2.87, 2.1, -2.18], &walnut);
    for shelf in 0..5 {
        let y = 0.1 + 0.4 * shelf as f32;
        block(world, [1.88, y - 0.03, -2.48], [2.87, y, -2.18], &walnut);
        for book in 0..8 + shelf * 3 % 7 {
            let (x, kind) = (1.89 + 0.06 * book as f32, (book * book + 3 * shelf + book / 2) % 5);
            block(world, [x, y, -2.44], [x + 0.052, y + 0.2 + 0.02 * kind as f32, -2.24], &covers[kind]);
        }
    }
}

fn bedroom(world: &mut World) {
    block(world, [0.15, 0.0, -6.0], [1.15, 0.86, -5.58], &matte(150, 108, 70));
    for y in [0.06, 0.33, 0.6] {
        block(world, [0.19, y, -5.58], [1.11, y + 0.23, -5.56], &matte(236, 232, 222));
    }
    block(world, [-0.6, 1.3, -6.0], [0.3, 1.95, -5.98], &matte(52, 84, 110));
    block(world, [-1.7, 0.0, -6.0], [0.0, 1.0, -5.94], &matte(150, 108, 70));
    cushion(world, [-0.85, 0.26, -4.95], [1.6, 0.52, 2.0], &matte(236, 232, 222));
    cushion(world, [-0.85, 0.32, -4.55], [1.66, 0.46, 1.3], &matte(96, 128, 112));
    for x in [-1.25, -0.45] {
        cushion(world, [x, 0.57, -5.68], [0.62, 0.14, 0.4], &matte(244, 242, 236));
    }
}

/// A figure like a pawn, which holds a lantern out before it.
fn figure(world: &mut World) {
    let (coat, skin) = (matte(226, 220, 204), matte(214, 168, 128));
    let (shoulder, hand) = (vec3(0.12, 1.08, 0.0), vec3(0.16, 0.92, -0.42));
    let warm = Color::linear(1.0, 0.62, 0.28);
    let mut globe = Model::new(Mesh::sphere(0.06), Material::unlit(warm * 3.0));
    globe.casts_shadows = false;
    let parts = [
        put(world, [0.0, 0.63, 0.0], Mesh::cone(0.28, 1.26), &coat),
        put(world, [0.0, 1.02, 0.0], Mesh::capsule(0.125, 0.12), &coat),
        put(world, [0.0, 1.31, 0.0], Mesh::sphere(0.115), &skin),
        world.spawn((Transform::between(shoulder, hand), Model::new(Mesh::cylinder(0.035, 1.0), coat))),
        put(world, hand.into(), Mesh::sphere(0.042), &skin),
        put(world, (hand + Vec3::Y * 0.07).into(), Mesh::cylinder(0.014, 0.14), &brass()),
        world.spawn((
            Transform::from_translation(hand + Vec3::Y * 0.19),
            globe,
            Light::point(0.4).with_color(warm),
        )),
    ];
    let figure = world.spawn((Name::new("figure"), Transform::IDENTITY));
    attach(world, figure, parts);
}

fn floorboards() -> Material {
    let picture = Picture::from_fn([512, 512], |x, y| {
        let row = x / 12;
        let (board, along) = ((y + row * 37) / 96, (y + row * 37) % 96);
        let grain = (x as f32 * 2.1 + (y as f32 * 0.06 + row as f32).sin()).sin();
        let shade = 0.88 + 0.025 * ((row * 5 + board * 3) % 7) as f32 + 0.015 * grain;
        let shade = if x % 12 == 0 || along == 0 { 0.8 * shade } else { shade };
        (vec3(192.0, 160.0, 124.0) * shade).extend(255.0).to_array().map(|level| level as u8)
    });
    let boards = Texture::new(picture).with_scale(vec2(1.0, 1.4));
    Material::metallic_roughness(Color::WHITE, 0.0, 0.2).with_map(Map::Color, boards)
}

fn matte(red: u8, green: u8, blue: u8) -> Material {
    Material::metallic_roughness(Color::srgb(red, green, blue), 0.0, 0.9)
}

fn brass() -> Material {
    Material::metallic_roughness(Color::srgb(240, 196, 112), 1.0, 0.25)
}

fn put(world: &mut World, at: [f32; 3], mesh: Mesh, material: &Material) -> Entity {
    world.spawn((Transform::from_translation(at.into()), Model::new(mesh, material.clone())))
}

/// A box between two corners.
fn block(world: &mut World, min: [f32; 3], max: [f32; 3], material: &Material) -> Entity {
    let (min, max) = (Vec3::from(min), Vec3::from(max));
    put(world, min.midpoint(max).into(), Mesh::cuboid(max - min), material)
}

/// A superellipsoid: a ball that is blown up until it nearly fills a box.
fn cushion(world: &mut World, at: [f32; 3], size: [f32; 3], material: &Material) {
    let power = |point: Vec3, exponent| {
        point.map(|part| if part.abs() < 1e-4 { 0.0 } else { part.abs().powf(exponent).copysign(part) })
    };
    let mesh = Mesh::sphere(1.0).with(|ball| {
        ball.normals =
            ball.positions.iter().map(|&point| (power(point, 1.7) / Vec3::from(size)).normalize()).collect();
        ball.positions.iter_mut().for_each(|point| *point = power(*point, 0.3) * Vec3::from(size) / 2.0);
    });
    put(world, at, mesh, material);
}

fn attach(world: &mut World, parent: Entity, parts: impl IntoIterator<Item = Entity>) {
    parts
        .into_iter()
        .for_each(|part| world.insert_one(part, Parent(parent)).expect("it has just been spawned"));
}
