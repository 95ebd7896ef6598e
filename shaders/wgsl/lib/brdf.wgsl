// The terms of the physical model. Alpha is roughness squared.

#include color

fn pow5(x: f32) -> f32 {
    return x * x * (x * x) * x;
}

// Schlick 1994.
fn f_schlick(f0: vec3f, f90: f32, cosine: f32) -> vec3f {
    return f0 + (f90 - f0) * pow5(1.0 - cosine);
}

// The GGX distribution (Walter et al. 2007), as a numerator and a denominator so that `ggx` divides once.
fn d_ggx(alpha: f32, n_dot_h: f32) -> vec2f {
    let a2 = alpha * alpha;
    let spread = saturate(1.0 - n_dot_h * n_dot_h) + n_dot_h * n_dot_h * a2;
    return vec2f(a2, PI * spread * spread);
}

// 1 over the height-correlated Smith visibility (Heitz 2014).
fn inverse_v_smith_ggx_correlated(alpha: f32, n_dot_v: f32, n_dot_l: f32) -> f32 {
    let a2 = alpha * alpha;
    let masking = n_dot_l * sqrt(n_dot_v * n_dot_v * (1.0 - a2) + a2);
    let shadowing = n_dot_v * sqrt(n_dot_l * n_dot_l * (1.0 - a2) + a2);
    return 2.0 * (masking + shadowing);
}

// The specular lobe without Fresnel's term.
fn ggx(alpha: f32, n_dot_h: f32, n_dot_v: f32, n_dot_l: f32) -> f32 {
    let d = d_ggx(alpha, n_dot_h);
    return d.x / (d.y * inverse_v_smith_ggx_correlated(alpha, n_dot_v, n_dot_l));
}

// The same with an alpha for each tangent (Burley 2012). The vectors are in the tangents' space.
fn anisotropic_ggx(alpha: vec2f, half: vec3f, view: vec3f, light: vec3f) -> f32 {
    let stretch = vec3f(alpha, 1.0);
    let spread = dot(half / stretch, half / stretch);
    let masking_shadowing = light.z * length(view * stretch) + view.z * length(light * stretch);
    return 1.0 / (2.0 * PI * alpha.x * alpha.y * spread * spread * masking_shadowing);
}

// The share of light from all directions that `ggx` reflects: in all, and weighted by (1 − v·h)⁵.
// These are least-squares fits to the integrals, which a texture would cost a fetch to hold.
fn ggx_albedo(alpha: f32, n_dot_v: f32) -> vec2f {
    let a = alpha;
    let m = n_dot_v;
    let t = a / (a + m);
    let s = 1.0 - t;
    let f = 1.0 - m;
    let g = f * f * (f * f);
    let narrow = t * t * (1.9792 + t * (3.2927 * m - 4.6820 + 2.8417 * t) + 2.3153 * m * m) - 0.2840 * t * m;
    let lost = narrow + a * (a * a * (1.0622 * t - 0.4876 * a) - 0.5712 * t * sqrt(a));
    let grazing = f * f * (g * (0.8253 * s + 0.1537) + 0.1805 * s * f) - s * g * a * (2.4646 * g + 0.4069);
    let whole = 1.0 - saturate(lost);
    return vec2f(whole, clamp(grazing, 0.0, whole));
}

// Puts back the light that bounces more than once between microfacets (Turquin 2019).
fn multiple_scattering(f0: vec3f, albedo: vec2f) -> vec3f {
    return 1.0 + f0 * (1.0 / albedo.x - 1.0);
}

// The share of light from all directions that a specular lobe reflects.
fn specular_albedo(f0: vec3f, f90: f32, albedo: vec2f) -> vec3f {
    return (f0 * (albedo.x - albedo.y) + f90 * albedo.y) * multiple_scattering(f0, albedo);
}

// The "Charlie" sheen of Estevez and Kulla 2017, with their fit for its visibility.
fn sheen_lobe(alpha: f32, n_dot_h: f32, n_dot_v: f32, n_dot_l: f32) -> f32 {
    let d_charlie = (2.0 + 1.0 / alpha) * pow(max(1.0 - n_dot_h * n_dot_h, 1e-6), 0.5 / alpha) / (2.0 * PI);
    let masking_shadowing = 1.0 + sheen_lambda(alpha, n_dot_v) + sheen_lambda(alpha, n_dot_l);
    return d_charlie / (masking_shadowing * 4.0 * n_dot_v * n_dot_l);
}

fn sheen_lambda(alpha: f32, cosine: f32) -> f32 {
    let k = (1.0 - alpha) * (1.0 - alpha);
    let x = vec2f(max(min(cosine, 1.0 - cosine), 1e-6), 0.5);
    let falloff = 1.0 + mix(3.82987, 3.32435, k) * pow(x, vec2f(mix(0.19823, 0.16801, k)));
    let fit = mix(21.5473, 25.3245, k) / falloff - mix(1.97760, 1.27393, k) * x - mix(4.32054, 4.85967, k);
    return exp(select(2.0 * fit.y - fit.x, fit.x, cosine < 0.5));
}

// A least-squares fit to the integral of `sheen_lobe`.
fn sheen_albedo(roughness: f32, n_dot_v: f32) -> f32 {
    let r = roughness;
    let f = 1.0 - n_dot_v;
    let g = f * f * (f * f);
    let rim = g * g * (1.4729 * f - 2.5739 * f * f * r + 1.3449 * r * r);
    return saturate(rim + f * r * (0.7311 - 0.3762 * r * r * r) + 0.2003 * r * r - 0.0322);
}
