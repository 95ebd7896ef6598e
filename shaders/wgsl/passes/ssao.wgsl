// Ambient occlusion from depth: how far the neighbours of each point rise above its plane.

#include fullscreen

struct Ssao {
    view_from_clip: mat4x4f,
    // The neighbourhood's radius, as a share of the picture's height, which suits any scale of scene.
    // In metres it is y + z · depth.
    radius: vec4f,
}

@group(0) @binding(0) var<uniform> ssao: Ssao;
@group(0) @binding(1) var depths: texture_2d<f32>;

const SAMPLES = 12;

fn point_at(pixel: vec2f) -> vec3f {
    let size = vec2f(textureDimensions(depths));
    let texel = floor(clamp(pixel, vec2f(0.0), size - 1.0));
    // The far plane may be at infinity.
    let depth = max(textureLoad(depths, vec2i(texel), 0).r, 1e-12);
    let point = ssao.view_from_clip * vec4f(ndc_from_uv((floor(pixel) + 0.5) / size), depth, 1.0);
    return point.xyz / point.w;
}

// Towards whichever neighbour is on the same surface.
fn step_along(pixel: vec2f, point: vec3f, axis: vec2f) -> vec3f {
    let after = point_at(pixel + axis) - point;
    let before = point - point_at(pixel - axis);
    return select(before, after, abs(after.z) < abs(before.z));
}

@fragment
fn occlude(in: Pixel) -> @location(0) vec4f {
    let pixel = in.position.xy;
    let size = vec2f(textureDimensions(depths));
    let point = point_at(pixel);
    let normal = normalize(cross(step_along(pixel, point, vec2f(0.0, 1.0)), step_along(pixel, point, vec2f(1.0, 0.0))));
    let radius = ssao.radius.y - ssao.radius.z * point.z;

    // Each pixel of a 4 × 4 block has its own spiral, and the blur averages exactly one block.
    let cell = vec2u(pixel) % 4u;
    let turn = (f32((cell.x * 4u + cell.y) * 7u % 16u) + 0.5) / 16.0;
    var occlusion = 0.0;
    for (var i = 0; i < SAMPLES; i++) {
        let angle = 2.39996323 * f32(i) + 6.2831853 * turn;
        let reach = 1.0 + (f32(i) + fract(turn * 5.0)) / f32(SAMPLES) * ssao.radius.x * size.y;
        let neighbour = pixel + vec2f(cos(angle), sin(angle)) * reach;
        let offset = point_at(neighbour) - point;
        let apart = max(length(offset), 1e-20);
        // Slopes under 0.1 are noise, and things far in front only seem to be neighbours.
        let rise = saturate(dot(normal, offset) / apart - 0.1) * saturate(2.0 - apart / radius);
        occlusion += select(0.0, rise, all(neighbour >= vec2f(0.0)) && all(neighbour < size));
    }
    // Beside a wall, half the sky is occlusion and the mean rise is about 0.27.
    return vec4f(saturate(1.0 - 1.85 * occlusion / f32(SAMPLES)));
}
