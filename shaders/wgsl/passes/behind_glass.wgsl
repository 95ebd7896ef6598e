// Copies the scene for glass to look through. What is nearer than the glass gets almost no weight, so that neither
// refraction nor blur brings it into view.

#include color
#include fullscreen

struct Layer {
    view_from_clip: mat4x4f,
    // As in `view.wgsl`.
    glass_depths: vec4f,
}

#if MULTISAMPLED
const SAMPLES = 4;
@group(0) @binding(0) var colors: texture_multisampled_2d<f32>;
@group(0) @binding(1) var depths: texture_multisampled_2d<f32>;
#else
const SAMPLES = 1;
@group(0) @binding(0) var colors: texture_2d<f32>;
@group(0) @binding(1) var depths: texture_2d<f32>;
#endif
@group(0) @binding(2) var<uniform> layer: Layer;

// Both are multiplied by the weight.
struct Weighted {
    @location(0) color: vec4f,
    // 1, and the depth as a share of the glass's range.
    @location(1) depth: vec2f,
}

@fragment
fn weigh(in: Pixel) -> Weighted {
    var sum: Weighted;
    for (var i = 0; i < SAMPLES; i++) {
        // The far plane may be at infinity.
        let depth = max(textureLoad(depths, vec2i(in.position.xy), i).r, 1e-20);
        let point = layer.view_from_clip * vec4f(ndc_from_uv(in.uv), depth, 1.0);
        let share = select((-point.z / point.w - layer.glass_depths.x) * layer.glass_depths.y, 1.0, point.w <= 0.0);
        // Above 0, so that a pixel with nothing else keeps its colour.
        let weight = select(1.0, 1.0 / 1024.0, share < 0.0) / f32(SAMPLES);
        sum.color += weight * min(textureLoad(colors, vec2i(in.position.xy), i), vec4f(MAX_RADIANCE));
        sum.depth += weight * vec2f(1.0, saturate(share));
    }
    return sum;
}
