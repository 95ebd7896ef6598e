// Lays the weighted average of the blended surfaces over the scene.

#include color
#include fullscreen

@group(0) @binding(0) var weighted: texture_2d<f32>;
@group(0) @binding(1) var density: texture_2d<f32>;

@fragment
fn composite(in: Pixel) -> @location(0) vec4f {
    let sum = textureLoad(weighted, vec2i(in.position.xy), 0);
    let alpha = 1.0 - exp(-textureLoad(density, vec2i(in.position.xy), 0).r);
    return vec4f(clamp_radiance(sum.rgb / max(sum.a, 1e-6)) * alpha, alpha);
}
