// Counts a grid of pixels into a histogram of four bins to the stop, from 2⁻¹⁶ to 2¹⁶.

#include color

@group(0) @binding(0) var scene: texture_2d<f32>;
@group(0) @binding(1) var<storage, read_write> histogram: array<atomic<u32>, 128>;
@group(0) @binding(2) var<uniform> background: vec4f;

@compute @workgroup_size(8, 8)
fn meter(@builtin(global_invocation_id) cell: vec3u, @builtin(num_workgroups) groups: vec3u) {
    let uv = (vec2f(cell.xy) + 0.5) / vec2f(groups.xy * 8u);
    let color = textureLoad(scene, vec2i(uv * vec2f(textureDimensions(scene))), 0).rgb;
    // A plain background says nothing about the light, and neither does black.
    let is_background = all(abs(color - background.rgb) <= 0.002 * background.rgb + 1e-7);
    let stops = log2(max(luminance(color), 1e-9));
    if !is_background && stops > -16.0 {
        atomicAdd(&histogram[min(u32((stops + 16.0) * 4.0), 127u)], 1u);
    }
}
