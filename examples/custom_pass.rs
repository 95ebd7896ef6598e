//! An outline and a vignette, as a pass of the program's own.

use durer::{Result, prelude::*};

const OUTLINE: &str = "
fn change_pixel(pixel: CustomPixel) -> vec4f {
    // 1 / depth is linear across a flat surface, so it bends only at creases and silhouettes.
    let d = vec3f(uniforms.width / pixel.size, 0.0);
    let around = 1.0 / vec4f(depth_at(pixel.uv + d.xz), depth_at(pixel.uv - d.xz), depth_at(pixel.uv + d.zy), depth_at(pixel.uv - d.zy));
    let bend = abs(dot(around, vec4f(1.0)) * depth_at(pixel.uv) - 4.0) * pixel.size.y / uniforms.width;
    let vignette = 1.0 - smoothstep(0.3, 0.85, distance(pixel.uv, vec2f(0.5)));
    return vec4f(pixel.color.rgb * vignette * (1.0 - smoothstep(0.5, 1.0, bend)), pixel.color.a);
}";

/// Opens the window.
pub fn main() -> Result {
    Window::new("custom pass").run(scene(), |_, _| Ok(()))
}

/// Three shapes on a plate, and the pass.
pub fn scene() -> World {
    let mut world = World::new();
    let outline = CustomShader::new(Shader::from_wgsl("outline", OUTLINE)).with_uniform("width", 1.0);
    world.spawn((CustomPass::effect(Place::BeforeTonemap, outline),));

    let eye = Transform::from_xyz(1.5, 2.2, 4.0).looking_at(Vec3::ZERO);
    world.spawn((eye, Camera::default().with_background(Color::srgb(170, 205, 235))));
    world.spawn((Transform::from_xyz(-1.0, 2.0, 1.5).looking_at(Vec3::ZERO), Light::sun(2.2)));
    world.spawn((Light::ambient(0.35),));
    let mut add = |x, y, mesh, color| {
        world.spawn((Transform::from_xyz(x, y, 0.0), Model::new(mesh, Material::blinn_phong(color))))
    };
    add(0.0, -0.6, Mesh::cylinder(2.3, 0.2), Color::srgb(235, 225, 200));
    add(-1.3, 0.0, Mesh::cuboid(Vec3::ONE), Color::srgb(230, 90, 70));
    add(0.0, 0.1, Mesh::sphere(0.6), Color::srgb(250, 200, 70));
    add(1.4, 0.2, Mesh::cone(0.6, 1.4), Color::srgb(70, 170, 150));
    world
}
