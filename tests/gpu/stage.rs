//! A world seen by a parallel camera, in which a pixel's value follows from its place.

use std::sync::LazyLock;

use durer_render::{Gpu, GpuOptions, Renderer};
pub use durer_scene::{
    glam::{Affine3A, Quat, Vec2, Vec3, vec2, vec3},
    hecs::{Entity, World},
    *,
};

pub const SIZE: u32 = 64;

/// The camera sees from −HALF to HALF in x and y, from z = 10.
pub const HALF: f32 = 2.0;

pub static GPU: LazyLock<Gpu> =
    LazyLock::new(|| Gpu::headless(&GpuOptions::default()).expect("the GPU tests need an adapter"));

pub fn is_gl() -> bool {
    GPU.adapter().get_info().backend == wgpu::Backend::Gl
}

pub struct Stage {
    pub world: World,
    pub renderer: Renderer,
    pub camera: Entity,
}

impl Stage {
    /// No multisampling, dithering, tone curve or light, and a black background.
    pub fn new() -> Self {
        let mut world = World::new();
        let mut camera = Camera::new(Projection::Orthographic { half_height: HALF, near: 0.1, far: 20.0 });
        (camera.background, camera.tonemap) = (Some(Color::BLACK), Tonemap::None);
        let camera = world.spawn((Transform::from_xyz(0.0, 0.0, 10.0), camera));
        let mut renderer = Renderer::new(GPU.clone());
        (renderer.settings.msaa, renderer.settings.dither, renderer.settings.shadows.resolution) =
            (1, false, 1024);
        Self { world, renderer, camera }
    }

    /// A stage whose view a wall fills.
    pub fn with_wall(material: Material) -> Self {
        let mut stage = Self::new();
        stage.card(Vec3::ZERO, 2.5, material);
        stage
    }

    pub fn add(&mut self, transform: Transform, mesh: Mesh, material: Material) -> Entity {
        self.world.spawn((transform, Model::new(mesh, material)))
    }

    pub fn card(&mut self, at: Vec3, half: f32, material: Material) -> Entity {
        self.add(Transform::from_translation(at), card(half), material)
    }

    /// A light at `at` that points to the origin.
    pub fn light(&mut self, at: Vec3, light: Light) -> Entity {
        self.world.spawn((Transform::from_translation(at).looking_at(Vec3::ZERO), light))
    }

    /// Another camera like the first.
    pub fn add_camera(&mut self, x: f32, change: impl FnOnce(&mut Camera)) -> Entity {
        let mut camera = Camera::clone(&self.world.get::<&Camera>(self.camera).unwrap());
        change(&mut camera);
        self.world.spawn((Transform::from_xyz(x, 0.0, 10.0), camera))
    }

    pub fn viewpoint(&self) -> Viewpoint {
        Viewpoint::of(&self.world, self.camera, [SIZE; 2]).unwrap()
    }

    pub fn edit<T: hecs::Component>(&mut self, entity: Entity, change: impl FnOnce(&mut T)) {
        change(&mut self.world.get::<&mut T>(entity).unwrap());
    }

    pub fn set_camera(&mut self, change: impl FnOnce(&mut Camera)) {
        self.edit(self.camera, change);
    }

    pub fn look(&mut self, eye: Vec3, target: Vec3, fov_y: f32) {
        self.edit(self.camera, |transform| *transform = Transform::from_translation(eye).looking_at(target));
        let near = eye.distance(target) / 100.0;
        self.set_camera(|camera| {
            camera.projection = Projection::Perspective { fov_y, near, far: f32::INFINITY }
        });
    }

    /// Exposed light.
    pub fn radiance(&mut self) -> Picture {
        self.renderer.capture_linear(&mut self.world, [SIZE; 2]).unwrap()
    }

    /// The finished bytes.
    pub fn picture(&mut self) -> Picture {
        self.renderer.capture(&mut self.world, [SIZE; 2]).unwrap()
    }

    /// What a renderer that has kept nothing draws.
    pub fn picture_by_new_renderer(&mut self) -> Picture {
        self.new_renderer().capture(&mut self.world, [SIZE; 2]).unwrap()
    }

    pub fn new_renderer(&self) -> Renderer {
        let mut renderer = Renderer::new(GPU.clone());
        renderer.settings = self.renderer.settings.clone();
        renderer
    }

    pub fn ran(&self, pass: &str) -> bool {
        self.renderer.stats().passes.iter().any(|name| name.starts_with(pass))
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            crate::translate::translate_all(self.renderer.shader_sources());
        }
    }
}

/// A square that faces +Z, with the texture upright.
pub fn card(half: f32) -> Mesh {
    Mesh::cuboid(vec3(2.0 * half, 2.0 * half, 0.0)).with(|mesh| {
        let (indices, normals) = (&mut mesh.indices, &mesh.normals);
        indices.retain(|&index| normals[index as usize] == Vec3::Z);
    })
}

/// Reflects exactly `level` / π of the illuminance.
pub fn matte(level: f32) -> Material {
    Material::blinn_phong(Color::grey(level)).with(|material| material.specular = Color::BLACK)
}

pub fn unlit(color: Color) -> Material {
    Material::unlit(color)
}

pub fn physical(color: Color, metallic: f32, roughness: f32) -> Material {
    Material::metallic_roughness(color, metallic, roughness)
}

/// A texture of these texels in a row, with sharp borders.
pub fn strip(texels: &[[u8; 4]]) -> Texture {
    let picture = Picture::from_fn([texels.len() as u32, 1], |x, _| texels[x as usize]);
    Texture::new(picture).with_sampler(Sampler::new(Wrap::Clamp, Filter::Nearest))
}

/// Each pixel's place on the plane z = 0, and its light.
pub fn pixels(picture: &Picture) -> impl Iterator<Item = (Vec3, Vec3)> {
    let place =
        |index: u32| (vec2((index % SIZE) as f32, (index / SIZE) as f32) + 0.5) / SIZE as f32 * 2.0 - 1.0;
    picture
        .colors()
        .zip(0..)
        .map(move |(color, index)| ((place(index) * vec2(HALF, -HALF)).extend(0.0), color.rgb()))
}

pub fn color_at(picture: &Picture, x: f32, y: f32) -> Color {
    let [x, y] = [x, -y].map(|place| ((place / HALF + 1.0) / 2.0 * SIZE as f32) as u32);
    picture.color(x, y)
}

pub fn at(picture: &Picture, x: f32, y: f32) -> Vec3 {
    color_at(picture, x, y).rgb()
}

/// The middles of the pixels whose light passes a test.
pub fn covered(picture: &Picture, test: impl Fn(Vec3) -> bool) -> Vec<Vec2> {
    let middle = |index: u32| vec2((index % SIZE) as f32, (index / SIZE) as f32) + 0.5;
    picture.colors().zip(0..).filter(|(color, _)| test(color.rgb())).map(|(_, index)| middle(index)).collect()
}

/// Whether a place lies in a square. `None` near its edge.
pub fn in_square(place: Vec3, middle: Vec2, half: f32) -> Option<bool> {
    let beyond = (place.truncate() - middle).abs().max_element() - half;
    (beyond.abs() > 0.04).then_some(beyond < 0.0)
}

pub fn mean(picture: &Picture) -> Vec3 {
    picture.colors().map(Color::rgb).sum::<Vec3>() / picture.size().iter().product::<u32>() as f32
}

/// Within a share of the expected light, and a little more for the darkest.
#[track_caller]
pub fn assert_near(found: Vec3, expected: Vec3, share: f32) {
    assert!(
        (found - expected).abs().cmple(expected.abs() * share + 0.002).all(),
        "found {found}, expected {expected}"
    );
}

/// Checks each pixel for whose place `formula` gives a value.
#[track_caller]
pub fn assert_follows(picture: &Picture, share: f32, formula: impl Fn(Vec3) -> Option<Vec3>) {
    let mut checked = 0;
    for (found, expected) in pixels(picture).filter_map(|(place, found)| Some((found, formula(place)?))) {
        assert_near(found, expected, share);
        checked += 1;
    }
    assert!(checked > 0, "the formula covers no pixel");
}
