// Copies a mirror's view, with the height above the plane of what it shows. With BLURRED it is for `mirror_blur`.

#include color
#include mirror_tile

@group(0) @binding(2) var colors: texture_2d<f32>;
#if MULTISAMPLED
@group(0) @binding(3) var depths: texture_multisampled_2d<f32>;
#else
@group(0) @binding(3) var depths: texture_2d<f32>;
#endif

struct Copied {
    // In alpha the height, or with BLURRED a weight that the colour is multiplied by.
    @location(0) color: vec4f,
#if BLURRED
    @location(1) height: vec4f,
#endif
}

// The height of what shows at `uv`, as a fraction whose denominator is 1 over clip space's w.
fn height_at(uv: vec2f) -> vec2f {
    let depth = textureLoad(depths, vec2i(texel_at(uv, textureDimensions(depths))), 0).r;
    let point = tile.view_from_clip * vec4f(ndc_from_uv(uv), depth, 1.0);
    return max(vec2f(dot(tile.plane, point), select(0.0, point.w, depth > 0.0)), vec2f(1e-20, 0.0));
}

@fragment
fn copy(in: Pixel) -> Copied {
    let moved = clamp(in.uv + away_from_contact(in.uv), 0.5 * tile.texel, 1.0 - 0.5 * tile.texel);
    let there = height_at(moved);
    // Beside a post the step would lead past it, and make its reflection thinner.
    let is_moved = there.x < tile.contact;
    let uv = select(in.uv, moved, is_moved);
    let fraction = select(height_at(in.uv), there, is_moved);
    let height = fraction.x / (fraction.x + tile.unit_height * fraction.y);
    let color = clamp_radiance(textureLoad(colors, vec2i(texel_at(uv, textureDimensions(colors))), 0).rgb);
#if BLURRED
    // What shows through a part of the plane that the camera cannot see may be in another room, so it counts only
    // where nothing else does.
    let weight = select(1.0, 1.0 / 1024.0, camera_height(uv) > 0.0);
    return Copied(vec4f(color, 1.0) * weight, vec4f(height));
#else
    return Copied(vec4f(color, height));
#endif
}
