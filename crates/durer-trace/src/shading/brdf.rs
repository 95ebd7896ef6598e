//! The terms of the physical model: the twins of `brdf.wgsl` and `iridescence.wgsl`, which name their papers.
//! Alpha is roughness squared.

use std::f32::consts::{PI, TAU};

use glam::{FloatExt, Mat3, Vec2, Vec3, Vec4, Vec4Swizzles, vec3, vec4};

pub fn saturate(value: f32) -> f32 {
    value.clamp(0.0, 1.0)
}

pub fn smoothstep(low: f32, high: f32, value: f32) -> f32 {
    let share = saturate((value - low) / (high - low));
    share * share * (3.0 - 2.0 * share)
}

pub fn clamped_cosine(normal: Vec3, direction: Vec3) -> f32 {
    normal.dot(direction).clamp(1e-4, 1.0)
}

/// The middle of a rough reflection leans towards the normal.
pub fn reflected(view: Vec3, normal: Vec3, roughness: f32) -> Vec3 {
    (-view).reflect(normal).lerp(normal, roughness.powi(4)).normalize_or(normal)
}

pub fn fresnel(f0: Vec3, f90: Vec3, cosine: f32) -> Vec3 {
    f0 + (f90 - f0) * (1.0 - cosine).powi(5)
}

/// Fresnel's own equations, for light that meets an index of refraction `eta` times that of its medium.
pub fn exact_fresnel(eta: f32, cosine: f32) -> f32 {
    let beyond = 1.0 - (1.0 - cosine * cosine) / (eta * eta);
    if beyond <= 0.0 {
        return 1.0;
    }
    let amplitude = |a: f32, b: f32| ((a - b) / (a + b)).powi(2);
    0.5 * (amplitude(eta * cosine, beyond.sqrt()) + amplitude(cosine, eta * beyond.sqrt()))
}

/// The GGX distribution of normals. As for the next two, vectors are in the space of the tangents and the normal.
pub fn d_ggx(alpha: Vec2, half: Vec3) -> f32 {
    (PI * alpha.x * alpha.y * (half / alpha.extend(1.0)).length_squared().powi(2)).recip()
}

/// (1 + 2Λ) times the cosine, where Λ is Smith's masking function.
pub fn smith_projected_area(alpha: Vec2, direction: Vec3) -> f32 {
    (direction * alpha.extend(1.0)).length()
}

/// The distribution times the height-correlated visibility.
pub fn ggx(alpha: Vec2, half: Vec3, view: Vec3, light: Vec3) -> f32 {
    d_ggx(alpha, half)
        / (2.0 * (light.z * smith_projected_area(alpha, view) + view.z * smith_projected_area(alpha, light)))
}

/// [`ggx`] with one alpha, from cosines.
pub fn isotropic_ggx(alpha: f32, n_dot_h: f32, n_dot_v: f32, n_dot_l: f32) -> f32 {
    let tilted = |cosine: f32| vec3(saturate(1.0 - cosine * cosine).sqrt(), 0.0, cosine);
    ggx(Vec2::splat(alpha), tilted(n_dot_h), tilted(n_dot_v), tilted(n_dot_l))
}

/// The share of light from all directions that GGX reflects: in all, and weighted by (1 − v·h)⁵.
pub fn ggx_albedo(alpha: f32, n_dot_v: f32) -> Vec2 {
    let (a, m) = (alpha, n_dot_v);
    let (t, f) = (a / (a + m), 1.0 - m);
    let (s, g) = (1.0 - t, f.powi(4));
    let narrow = t * t * (1.9792 + t * (3.2927 * m - 4.6820 + 2.8417 * t) + 2.3153 * m * m) - 0.2840 * t * m;
    let whole = 1.0 - saturate(narrow + a * (a * a * (1.0622 * t - 0.4876 * a) - 0.5712 * t * a.sqrt()));
    let grazing = f * f * (g * (0.8253 * s + 0.1537) + 0.1805 * s * f) - s * g * a * (2.4646 * g + 0.4069);
    Vec2::new(whole, grazing.max(0.0).min(whole))
}

pub fn multiple_scattering(f0: Vec3, albedo: Vec2) -> Vec3 {
    1.0 + f0 * (albedo.x.recip() - 1.0)
}

pub fn specular_albedo(f0: Vec3, f90: f32, albedo: Vec2) -> Vec3 {
    (f0 * (albedo.x - albedo.y) + f90 * albedo.y) * multiple_scattering(f0, albedo)
}

pub fn charlie_sheen(alpha: f32, n_dot_h: f32, n_dot_v: f32, n_dot_l: f32) -> f32 {
    let between = |rough: f32, smooth: f32| FloatExt::lerp(rough, smooth, (1.0 - alpha).powi(2));
    let fit = |x: f32| {
        let falloff = 1.0 + between(3.82987, 3.32435) * x.max(1e-6).powf(between(0.19823, 0.16801));
        between(21.5473, 25.3245) / falloff - between(1.9776, 1.27393) * x - between(4.32054, 4.85967)
    };
    let lambda =
        |cosine: f32| if cosine < 0.5 { fit(cosine) } else { 2.0 * fit(0.5) - fit(1.0 - cosine) }.exp();
    let fibres = (2.0 + alpha.recip()) * (1.0 - n_dot_h * n_dot_h).max(1e-6).powf(0.5 / alpha) / TAU;
    fibres / ((1.0 + lambda(n_dot_v) + lambda(n_dot_l)) * 4.0 * n_dot_v * n_dot_l)
}

pub fn sheen_albedo(roughness: f32, n_dot_v: f32) -> f32 {
    let (r, f) = (roughness, 1.0 - n_dot_v);
    let rim = f.powi(8) * (1.4729 * f - 2.5739 * f * f * r + 1.3449 * r * r);
    saturate(rim + f * r * (0.7311 - 0.3762 * r.powi(3)) + 0.2003 * r * r - 0.0322)
}

/// The reflectance of a film, `nanometres` thick, between air and a base that reflects `base_f0`.
pub fn thin_film(film_ior: f32, nanometres: f32, base_f0: Vec3, cosine: f32) -> Vec3 {
    let ior = FloatExt::lerp(1.0, film_ior, smoothstep(0.0, 0.03, nanometres));
    let inside = saturate(1.0 - (1.0 - cosine * cosine) / (ior * ior)).sqrt();
    let root = base_f0.min(Vec3::splat(0.9999)).map(f32::sqrt);
    let base_ior = (1.0 + root) / (1.0 - root);

    let head_on = |from: f32, to: Vec3| ((to - from) / (to + from)).map(|amplitude| amplitude * amplitude);
    let top = fresnel(head_on(1.0, Vec3::splat(ior)), Vec3::ONE, cosine);
    let bottom = fresnel(head_on(ior, base_ior), Vec3::ONE, inside);
    let round_trip = (top * bottom).max(Vec3::splat(1e-5)).min(Vec3::splat(0.9999));
    let returned = (1.0 - top) * (1.0 - top) * bottom / (1.0 - round_trip);

    let (path, phase) =
        (2.0 * ior * nanometres * inside, base_ior.map(|base| if base < ior { TAU } else { PI }));
    let first = round_trip.map(f32::sqrt) * eye_response(path, phase);
    let second = round_trip * eye_response(2.0 * path, 2.0 * phase);
    (top + returned + 2.0 * (returned - 1.0 + top) * (first + second)).map(saturate)
}

fn eye_response(path: f32, phase: Vec3) -> Vec3 {
    const HEIGHT: Vec4 = vec4(5.4856e-13, 4.4201e-13, 5.2481e-13, 9.7470e-14);
    const MIDDLE: Vec4 = vec4(1.6810e6, 1.7953e6, 2.2084e6, 2.2399e6);
    const VARIANCE: Vec4 = vec4(4.3278e9, 9.3046e9, 6.6121e9, 4.5282e9);
    const RGB_FROM_XYZ: Mat3 = Mat3::from_cols(
        vec3(3.240454, -0.969266, 0.055643),
        vec3(-1.537139, 1.876011, -0.204026),
        vec3(-0.498531, 0.041556, 1.057225),
    );
    let k = TAU * path * 1e-9;
    let waves = (MIDDLE * k + phase.extend(phase.x)).map(f32::cos) * (-k * k * VARIANCE).exp();
    let lobes = HEIGHT / 1.0685e-7 * (TAU * VARIANCE).map(f32::sqrt) * waves;
    RGB_FROM_XYZ * (lobes.xyz() + Vec3::X * lobes.w)
}
