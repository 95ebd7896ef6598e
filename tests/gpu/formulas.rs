//! Reflectance as the specifications write it, for a normal along +Z.

use std::f32::consts::{PI, TAU};

use crate::stage::{Vec3, vec3};

/// D · V of glTF's appendix B, with an alpha along x and one along y.
pub fn ggx([ax, ay]: [f32; 2], view: Vec3, light: Vec3) -> f32 {
    let h = (view + light).normalize();
    let d = 1.0 / (PI * ax * ay * ((h.x / ax).powi(2) + (h.y / ay).powi(2) + h.z * h.z).powi(2));
    let lambda =
        |w: Vec3| ((1.0 + ((ax * w.x).powi(2) + (ay * w.y).powi(2)) / (w.z * w.z)).sqrt() - 1.0) / 2.0;
    d / (1.0 + lambda(view) + lambda(light)) / (4.0 * view.z * light.z)
}

pub fn schlick(f0: Vec3, view: Vec3, light: Vec3) -> Vec3 {
    f0.lerp(Vec3::ONE, (1.0 - (view + light).normalize().dot(view)).powi(5))
}

/// A dielectric of KHR_materials_specular, seen from +Z, times the cosine.
pub fn dielectric(color: Vec3, roughness: f32, f0: Vec3, strength: f32, light: Vec3) -> Vec3 {
    let fresnel = schlick(f0, Vec3::Z, light) * strength;
    (color / PI * (1.0 - fresnel.max_element()) + fresnel * ggx([roughness * roughness; 2], Vec3::Z, light))
        * light.z
}

/// Estevez and Kulla's sheen, as KHR_materials_sheen gives it.
pub fn sheen(roughness: f32, view: Vec3, light: Vec3) -> f32 {
    let alpha = roughness * roughness;
    let mix = |a: f32, b: f32| a + (b - a) * (1.0 - alpha).powi(2);
    let l = |x: f32| {
        mix(21.5473, 25.3245) / (1.0 + mix(3.82987, 3.32435) * x.powf(mix(0.19823, 0.16801)))
            + mix(-1.9776, -1.27393) * x
            + mix(-4.32054, -4.85967)
    };
    let lambda = |cosine: f32| if cosine < 0.5 { l(cosine) } else { 2.0 * l(0.5) - l(1.0 - cosine) }.exp();
    let sine = (view + light).normalize().truncate().length();
    (2.0 + 1.0 / alpha) * sine.powf(1.0 / alpha)
        / TAU
        / (1.0 + lambda(view.z) + lambda(light.z))
        / (4.0 * view.z * light.z)
}

/// The integral of `f` times the cosine over the hemisphere.
pub fn integrate(f: impl Fn(Vec3) -> f32) -> f32 {
    const COUNT: usize = 40_000;
    let direction = |index: usize| {
        let (squared, angle) =
            ((index as f32 + 0.5) / COUNT as f32, (index as f64 * 0.618_033_988_75).fract() as f32 * TAU);
        vec3(squared.sqrt() * angle.cos(), squared.sqrt() * angle.sin(), (1.0 - squared).sqrt())
    };
    (0..COUNT).map(|index| f(direction(index))).sum::<f32>() * PI / COUNT as f32
}
