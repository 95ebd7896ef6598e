//! The daylight sky, for the CPU. `skies.wgsl` has the same formula, and explains its terms.

use std::f32::consts::PI;

use glam::{FloatExt, Vec3, vec3};

/// The radiance from `direction`, for a sun of 1 lux that lies towards `sun`.
#[inline]
pub fn daylight(direction: Vec3, sun: Vec3) -> Vec3 {
    const AIR: Vec3 = vec3(0.046, 0.108, 0.265);
    const HAZE: f32 = 0.03;
    let smoothstep = |low: f32, high: f32, value: f32| {
        let t = f32::inverse_lerp(low, high, value).clamp(0.0, 1.0);
        t * t * (3.0 - 2.0 * t)
    };
    let (day, sky_share) = (smoothstep(-0.15, 0.05, sun.y), smoothstep(-0.08, 0.0, direction.y));
    let ground = vec3(0.2, 0.19, 0.17) * (sun.y.clamp(0.0, 1.0) + 0.15) / PI;
    if sky_share == 0.0 {
        return day * ground;
    }
    let air_mass = |rise: f32| (rise.max(0.0) + 0.025 * (-11.0 * rise.max(0.0)).exp()).recip();
    let (cosine, depth) = (direction.dot(sun), AIR + HAZE);
    let rayleigh = 3.0 / (16.0 * PI) * (1.0 + cosine * cosine);
    let mie = 0.4224 / (4.0 * PI * (1.5776 - 1.52 * cosine).sqrt().powi(3));
    let taken = 1.0 - (-depth * air_mass(direction.y)).exp();
    let scattered = (AIR * (rayleigh + 0.1) + HAZE * (mie + 0.1)) / depth * taken;
    let crossed = FloatExt::lerp(0.3, 0.08, direction.y.clamp(0.0, 1.0).sqrt());
    let sunlight = (-depth * (air_mass(sun.y) - 1.0) * crossed).exp();
    day * ground.lerp(1.3 * scattered * sunlight, sky_share)
}
