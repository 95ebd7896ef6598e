// The sources of an environment. Each defines `sky_radiance(direction, blur)`, where `blur` is the
// angle in radians between neighbouring samples.

#include color

struct Sky {
    // Towards the sun.
    sun: vec3f,
    // The cube face being drawn.
    face: u32,
}

@group(0) @binding(12) var<uniform> sky: Sky;

#if PANORAMA
@group(0) @binding(13) var panorama: texture_2d<f32>;
@group(0) @binding(14) var panorama_sampler: sampler;

fn sky_radiance(direction: vec3f, blur: f32) -> vec3f {
    let uv = vec2f(0.5 + atan2(direction.z, direction.x + 1e-20) / (2.0 * PI), acos(clamp(direction.y, -1.0, 1.0)) / PI);
    let level = log2(blur * f32(textureDimensions(panorama).y) / PI);
    return textureSampleLevel(panorama, panorama_sampler, uv, max(level, 0.0)).rgb;
}
#endif

#if STUDIO
// 1 inside a rectangle that faces the origin, whose half sides are the tangents in `size`.
fn soft_box(direction: vec3f, towards: vec3f, size: vec2f) -> f32 {
    let forward = normalize(towards);
    let right = normalize(cross(forward, vec3f(0.0, 1.0, 0.0)));
    let seen = direction * mat3x3f(right, cross(right, forward), forward);
    let beyond = abs(seen.xy) / max(seen.z, 1e-3) - size;
    return 1.0 - smoothstep(-0.06, 0.06, max(beyond.x, beyond.y));
}

// A key light, a fill, a rim light and a ceiling panel, in a grey room with a darker floor.
fn sky_radiance(direction: vec3f, blur: f32) -> vec3f {
    let room = mix(0.16, 0.32, smoothstep(-0.5, 0.3, direction.y));
    let key = 4.2 * soft_box(direction, vec3f(-0.55, 0.6, 0.75), vec2f(0.42, 0.32));
    let fill = 2.2 * soft_box(direction, vec3f(1.0, 0.2, 0.25), vec2f(0.25, 0.5));
    let rim = 3.0 * soft_box(direction, vec3f(0.35, 0.45, -1.0), vec2f(0.5, 0.16));
    let ceiling = 1.2 * soft_box(direction, vec3f(-0.1, 1.0, -0.2), vec2f(0.35, 0.35));
    return room + key * vec3f(1.0, 0.98, 0.95) + fill * vec3f(0.95, 0.98, 1.0) + rim + ceiling;
}
#endif

#if DAYLIGHT
// The optical depths of a clear atmosphere straight up: air, by Rayleigh's λ⁻⁴, and haze.
const AIR = vec3f(0.046, 0.108, 0.265);
const HAZE = 0.03;

// How many atmospheres a ray crosses (Rozenberg 1966).
fn air_mass(rise: f32) -> f32 {
    let up = max(rise, 0.0);
    return 1.0 / (up + 0.025 * exp(-11.0 * up));
}

// Sunlight scattered once, for a sun of 1 lux, plus an even share for the light that scatters again.
// The sun's disc is left out, as the directional light stands for it.
fn sky_radiance(direction: vec3f, blur: f32) -> vec3f {
    let cosine = dot(direction, sky.sun);
    let rayleigh = 3.0 / (16.0 * PI) * (1.0 + cosine * cosine);
    // Henyey and Greenstein 1941, with g = 0.76.
    let mie = 0.4224 / (4.0 * PI * pow(1.5776 - 1.52 * cosine, 1.5));
    let depth = AIR + HAZE;
    let scattered = (AIR * (rayleigh + 0.1) + HAZE * (mie + 0.1)) / depth * (1.0 - exp(-depth * air_mass(direction.y)));
    // High air is lit through less of the atmosphere than air near the horizon.
    let sunlight = exp(-depth * (air_mass(sky.sun.y) - 1.0) * mix(0.3, 0.08, sqrt(saturate(direction.y))));
    let day = smoothstep(-0.15, 0.05, sky.sun.y);
    let ground = vec3f(0.2, 0.19, 0.17) * (saturate(sky.sun.y) + 0.15) / PI;
    return day * mix(ground, 1.3 * scattered * sunlight, smoothstep(-0.08, 0.0, direction.y));
}
#endif
