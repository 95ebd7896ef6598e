// Enlarges a blurred picture, to be blended over a sharper one.

#include fullscreen

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var source_sampler: sampler;
@group(0) @binding(2) var<uniform> share: vec4f;

fn tap(uv: vec2f) -> vec3f {
    return 0.25 * textureSampleLevel(source, source_sampler, uv, 0.0).rgb;
}

@fragment
fn enlarge(in: Pixel) -> @location(0) vec4f {
    let d = 0.5 / vec2f(textureDimensions(source));
    let blurred = tap(in.uv - d) + tap(in.uv + d) + tap(in.uv + vec2f(d.x, -d.y)) + tap(in.uv + vec2f(-d.x, d.y));
    return vec4f(blurred, 1.0) * share.x;
}
