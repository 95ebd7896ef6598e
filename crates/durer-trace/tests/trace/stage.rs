//! A world seen by a parallel camera, in which a pixel's value follows from its place.

pub use std::f32::consts::PI;

pub use durer_scene::{
    glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3, vec4},
    hecs::{Entity, World},
    *,
};
pub use durer_trace::*;

pub struct Stage {
    pub world: World,
    pub camera: Entity,
    pub settings: TraceSettings,
    /// The picture's width and height.
    pub side: u32,
}

impl Stage {
    /// The camera sees from −2 to 2 in x and y, from z = 10. It has no tone curve, and a black background.
    pub fn new(samples: u32, bounces: u32) -> Self {
        let mut camera = Camera::new(Projection::Orthographic { half_height: 2.0, near: 0.1, far: 100.0 });
        (camera.background, camera.tonemap) = (Some(Color::BLACK), Tonemap::None);
        let (mut world, mut settings) = (World::new(), TraceSettings::new(samples, bounces));
        let camera = world.spawn((Transform::from_xyz(0.0, 0.0, 10.0), camera));
        (settings.pattern, settings.dither) = (SamplePattern::Grid, false);
        Self { world, camera, settings, side: 32 }
    }

    pub fn add(&mut self, transform: Transform, mesh: Mesh, material: Material) -> Entity {
        self.world.spawn((transform, Model::new(mesh, material)))
    }

    pub fn card(&mut self, at: Vec3, half: f32, material: Material) -> Entity {
        self.add(Transform::from_translation(at).with_scale(Vec3::splat(half)), card(), material)
    }

    /// A light at `at` that points to the origin.
    pub fn light(&mut self, at: Vec3, light: Light) -> Entity {
        self.world.spawn((Transform::from_translation(at).looking_at(Vec3::ZERO), light))
    }

    pub fn set_camera(&mut self, change: impl FnOnce(&mut Camera)) {
        change(&mut self.world.get::<&mut Camera>(self.camera).unwrap());
    }

    pub fn start(&self) -> Result<Tracer, TraceError> {
        Tracer::start(&self.world, [self.side; 2], &self.settings)
    }

    pub fn radiance(&self) -> Picture {
        self.start().unwrap().wait().linear_picture()
    }
}

/// Two metres square and facing +Z, with u along +X and v along −Y.
pub fn card() -> Mesh {
    let corners = [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(-1.0, 1.0)];
    let mut mesh = MeshData::new(corners.map(|corner| corner.extend(0.0)).into(), vec![0, 1, 2, 0, 2, 3]);
    mesh.uvs[0] = corners.map(|corner| corner * vec2(0.5, -0.5) + 0.5).into();
    mesh.into()
}

/// Reflects exactly `level` / π of the illuminance.
pub fn matte(level: f32) -> Material {
    Material::blinn_phong(Color::grey(level)).with(|material| material.specular = Color::BLACK)
}

pub fn glass(ior: f32, thickness: f32) -> Material {
    Material::metallic_roughness(Color::WHITE, 0.0, 0.0)
        .with(|glass| (glass.transmission, glass.ior, glass.thickness) = (1.0, ior, thickness))
}

pub fn sized(mut light: Light, radius: f32) -> Light {
    light.radius = radius;
    light
}

/// A panorama whose radiance is a function of the place in it.
pub fn sky(radiance: impl Fn(Vec2) -> f32) -> Environment {
    let cells =
        (0..128 * 64).map(|cell| (vec2((cell % 128) as f32, (cell / 128) as f32) + 0.5) / vec2(128.0, 64.0));
    Environment::panorama(
        Picture::from_colors([128, 64], cells.map(|uv| Color::grey(radiance(uv))).collect()).unwrap(),
    )
}

/// Each pixel's place on the plane z = 0, and its light.
pub fn pixels(picture: &Picture) -> impl Iterator<Item = (Vec3, Vec3)> {
    let [side, _] = picture.size();
    let place = move |index: u32| {
        (vec2((index % side) as f32, (index / side) as f32) + 0.5) / side as f32 * 4.0 - 2.0
    };
    picture
        .colors()
        .zip(0..)
        .map(move |(color, index)| (place(index).extend(0.0) * vec3(1.0, -1.0, 0.0), color.rgb()))
}

pub fn at(picture: &Picture, x: f32, y: f32) -> Color {
    let [x, y] = [x, -y].map(|place| ((place / 4.0 + 0.5) * picture.size()[0] as f32) as u32);
    picture.color(x, y)
}

pub fn mean_where(picture: &Picture, counts: impl Fn(Vec3) -> bool) -> Vec3 {
    let lights: Vec<_> =
        pixels(picture).filter(|(place, _)| counts(*place)).map(|(_, light)| light).collect();
    lights.iter().sum::<Vec3>() / lights.len() as f32
}

/// The middle of a channel's light.
pub fn centroid(picture: &Picture, channel: usize) -> Vec3 {
    let sum = pixels(picture).map(|(place, light)| place.extend(1.0) * light[channel]).sum::<glam::Vec4>();
    sum.truncate() / sum.w
}

#[track_caller]
pub fn assert_near(found: Vec3, expected: Vec3, share: f32) {
    let is_near = (found - expected).abs().cmple(expected.abs() * share + 1e-4).all();
    assert!(is_near, "found {found}, expected {expected}");
}

/// Checks that each pixel is the grey that `formula` gives for its place.
#[track_caller]
pub fn assert_follows(picture: &Picture, share: f32, formula: impl Fn(Vec3) -> f32) {
    for (place, found) in pixels(picture) {
        assert_near(found, Vec3::splat(formula(place)), share);
    }
}
