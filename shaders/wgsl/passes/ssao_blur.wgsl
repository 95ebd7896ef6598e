// Averages the occlusion over 4 × 4 pixels, but not across steps in depth.

#include fullscreen

@group(0) @binding(0) var noisy: texture_2d<f32>;
@group(0) @binding(1) var depths: texture_2d<f32>;

fn depth_at(pixel: vec2i) -> f32 {
    return textureLoad(depths, clamp(pixel, vec2i(0), vec2i(textureDimensions(depths)) - 1), 0).r;
}

// The smaller of the changes to the two neighbours, which is the surface's own.
fn slope(pixel: vec2i, axis: vec2i) -> f32 {
    let depth = depth_at(pixel);
    return min(abs(depth_at(pixel + axis) - depth), abs(depth_at(pixel - axis) - depth));
}

@fragment
fn blur(in: Pixel) -> @location(0) vec4f {
    let pixel = vec2i(in.position.xy);
    let depth = depth_at(pixel);
    let tolerance = 4.0 * (slope(pixel, vec2i(1, 0)) + slope(pixel, vec2i(0, 1))) + 0.005 * depth;
    var sum = vec2f(0.0);
    for (var i = 0; i < 16; i++) {
        let neighbour = clamp(pixel + vec2i(i % 4, i / 4) - 2, vec2i(0), vec2i(textureDimensions(noisy)) - 1);
        if abs(depth_at(neighbour) - depth) <= tolerance {
            sum += vec2f(textureLoad(noisy, neighbour, 0).r, 1.0);
        }
    }
    return vec4f(select(1.0, sum.x / sum.y, depth > 0.0));
}
