//! Three custom materials: one moves its vertices, one discards, and one replaces the lighting.
//! Their shadows follow with no more code.
//!
//! Pass a WGSL file to use it for the ring. It is read again whenever you save it.

use durer::{Result, glam::vec3, prelude::*};

const WOBBLE: &str = "
fn move_vertex(vertex: CustomVertex) -> CustomVertex {
    let phase = vertex.local_position.y * 14.0 + uniforms.time * 3.0;
    let along = vec3f(0.0, 1.0, 0.0) - vertex.normal * vertex.normal.y;
    var moved = vertex;
    moved.position += vertex.normal * 0.04 * sin(phase);
    moved.normal -= along * 0.04 * 14.0 * cos(phase);
    return moved;
}";

const DISSOLVE: &str = "
fn change_surface(surface: CustomSurface) -> CustomSurface {
    let p = surface.position * 7.0;
    let left = dot(sin(p), cos(p.yzx)) + 0.3 + 0.9 * sin(uniforms.time);
    if left < 0.0 {
        discard;
    }
    var changed = surface;
    changed.emissive = uniforms.ember.rgb * smoothstep(0.25, 0.0, left);
    return changed;
}";

const TOON: &str = "
fn light_surface(surface: CustomSurface, light: CustomLight) -> vec3f {
    let bands = ceil(saturate(dot(surface.normal, light.direction)) * 3.0) / 3.0;
    let glint = step(0.985, dot(surface.normal, normalize(light.direction + surface.view)));
    return light.illuminance * (surface.color.rgb * bands + glint) / 3.14159;
}";

/// Opens the window.
pub fn main() -> Result {
    let ring = std::env::args_os().nth(1).map(Shader::open).transpose()?;
    Window::new("custom materials").run(scene(ring), update)
}

/// The three shapes on a floor. `ring` replaces the last one's shader.
pub fn scene(ring: Option<Shader>) -> World {
    let mut world = World::new();
    let timed = |shader| CustomShader::new(shader).with_uniform("time", 0.0);
    let wobble = timed(Shader::from_wgsl("wobble", WOBBLE)).with_reach(0.04);
    let dissolve =
        timed(Shader::from_wgsl("dissolve", DISSOLVE)).with_uniform("ember", Color::linear(6.0, 1.2, 0.1));
    let toon = timed(ring.unwrap_or_else(|| Shader::from_wgsl("toon", TOON)));

    let gold = Material::metallic_roughness(Color::srgb(250, 200, 110), 1.0, 0.3).with_custom(wobble);
    let iron =
        Material::blinn_phong(Color::grey(0.12)).with_custom(dissolve).with(|iron| iron.cull = Cull::None);
    let paint = Material::blinn_phong(Color::srgb(60, 160, 230)).with_custom(toon);
    let upright = Transform::from_xyz(2.0, 0.85, 0.0).with_rotation(Quat::from_rotation_x(1.2));
    world.spawn((Transform::from_xyz(-2.0, 0.85, 0.0), Model::new(Mesh::sphere(0.75), gold)));
    world.spawn((Transform::from_xyz(0.0, 0.85, 0.0), Model::new(Mesh::sphere(0.8), iron)));
    world.spawn((upright, Model::new(Mesh::torus(0.58, 0.25), paint)));
    world.spawn((Model::new(
        Mesh::plane(Vec2::splat(200.0)),
        Material::metallic_roughness(Color::grey(0.4), 0.0, 1.0),
    ),));

    let (mut sky, target) = (Environment::daylight(), vec3(0.0, 0.6, 0.0));
    sky.intensity = 1.2;
    world.spawn((Transform::from_xyz(-1.0, 1.3, 0.7).looking_at(Vec3::ZERO), Light::sun(3.0), sky));
    world.spawn((
        Transform::from_xyz(0.3, 2.6, 4.6).looking_at(target),
        Camera::default(),
        Orbit::around(target),
    ));
    world
}

/// Tells the shaders the time.
pub fn update(world: &mut World, frame: &mut Frame) -> Result {
    for model in world.query_mut::<&Model>() {
        model.material.set_uniform("time", frame.elapsed_seconds());
    }
    Ok(())
}
