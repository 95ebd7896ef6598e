// Calls a custom effect's `change_pixel` for each pixel. `CustomPixel` and the functions that end in
// `_at` are public.

#include fullscreen

struct CustomPixel {
    color: vec4f,
    // From the viewport's top left corner, as shares of its size and in pixels.
    uv: vec2f,
    pixel: vec2f,
    // The viewport's size in pixels.
    size: vec2f,
}

struct Unprojection {
    view_from_clip: mat4x4f,
    world_from_view: mat4x4f,
}

@group(0) @binding(0) var<uniform> unprojection: Unprojection;
@group(0) @binding(1) var colors: texture_2d<f32>;
@group(0) @binding(2) var colors_sampler: sampler;
@group(0) @binding(3) var depths: texture_2d<f32>;

fn color_at(uv: vec2f) -> vec4f {
    return textureSampleLevel(colors, colors_sampler, uv, 0.0);
}

fn seen_in_view(uv: vec2f) -> vec4f {
    let size = vec2f(textureDimensions(depths));
    // The far plane may be at infinity.
    let depth = max(textureLoad(depths, vec2i(clamp(uv * size, vec2f(0.0), size - 1.0)), 0).r, 1e-12);
    let point = unprojection.view_from_clip * vec4f(ndc_from_uv(uv), depth, 1.0);
    return point / point.w;
}

// In metres along the line of sight, to the nearest opaque surface.
fn depth_at(uv: vec2f) -> f32 {
    return -seen_in_view(uv).z;
}

// That surface's point in the world.
fn position_at(uv: vec2f) -> vec3f {
    return (unprojection.world_from_view * seen_in_view(uv)).xyz;
}

@fragment
fn apply_effect(in: Pixel) -> @location(0) vec4f {
    let color = textureLoad(colors, vec2i(in.position.xy), 0);
#if CHANGES_PIXEL
    return change_pixel(CustomPixel(color, in.uv, in.position.xy, vec2f(textureDimensions(colors))));
#else
    return color;
#endif
}
