// Blurs a cube map by the GGX lobe, with the view along the normal (Karis 2013).
//
// The samples lie on a spiral whose cells grow with their angle from the middle, and each reads the
// mip level that covers its cell. The cells tile the hemisphere, so a small, bright sun is never
// missed by one texel and hit by the next, as it is with random samples.

#include color
#include cube
#include fullscreen

struct Lobe {
    face: u32,
    samples: u32,
    alpha: f32,
    unused: f32,
}

@group(0) @binding(0) var<uniform> lobe: Lobe;
@group(0) @binding(1) var source: texture_cube<f32>;
@group(0) @binding(2) var source_sampler: sampler;

@fragment
fn blur(in: Pixel) -> @location(0) vec4f {
    let normal = cube_direction(lobe.face, in.uv);
#if COPY
    return textureSampleLevel(source, source_sampler, normal, 0.0);
#else
    let right = normalize(cross(select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), abs(normal.y) > 0.999), normal));
    let axes = mat3x3f(right, cross(normal, right), normal);
    let a2 = lobe.alpha * lobe.alpha;
    // angle² = core · (e^(growth · t) − 1) runs from 0 to a right angle.
    let core = 4.0 * a2;
    let growth = log(1.0 + 0.25 * PI * PI / core);
    let side = f32(textureDimensions(source).x);
    let texel_solid_angle = 4.0 * PI / (6.0 * side * side);
    var sum = vec4f(0.0);
    for (var i = 0u; i < lobe.samples; i++) {
        let grown = core * exp(growth * (f32(i) + 0.5) / f32(lobe.samples));
        let angle = sqrt(grown - core);
        let solid_angle = PI * sin(angle) / angle * growth * grown / f32(lobe.samples);
        let around = 2.39996323 * f32(i);
        let light = axes * vec3f(sin(angle) * vec2f(cos(around), sin(around)), cos(angle));
        let spread = 1.0 + (a2 - 1.0) * (0.5 + 0.5 * cos(angle));
        let level = 0.5 * log2(solid_angle / texel_solid_angle) + 0.7;
        let radiance = textureSampleLevel(source, source_sampler, light, max(level, 0.0)).rgb;
        sum += vec4f(radiance, 1.0) * (solid_angle * cos(angle) / (spread * spread));
    }
    return vec4f(clamp_radiance(sum.rgb / sum.a), 1.0);
#endif
}
