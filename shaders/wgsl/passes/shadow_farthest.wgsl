// Finds the farthest depth in each block of a lamp's shadow map that has changed.

#include shadow_blocks

// One invocation reads a whole block. A wider one would take too long, and counts as open.
const WIDEST_BLOCK = 192u;

@group(0) @binding(20) var<storage, read_write> farthest: array<f32>;
// The shadow maps, as GL can load from them.
@group(0) @binding(21) var depths: texture_2d_array<f32>;
// A lamp, a face, and the corners of the texels that have changed, with y in the upper half.
@group(0) @binding(22) var<storage> stale_faces: array<vec4u>;

fn halves(word: u32) -> vec2u {
    return vec2u(word & 0xffffu, word >> 16u);
}

@compute @workgroup_size(8, 8)
fn measure(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) local: vec3u) {
    let stale = stale_faces[group.x];
    let lamp = stale.x;
    let block = group.yz * 8u + local.xy;
    let sides = sides_in_texels(lamp);
    let low = block * sides.y;
    let high = min(low + sides.y, vec2u(sides.x));
    if any(low >= halves(stale.w)) || any(high <= halves(stale.z)) {
        return;
    }
    let corner = in_texels(lamps[lamp].shadow.corner) + vec2u(stale.y % 3u, stale.y / 3u) * sides.x;
    let layer = lamps[lamp].shadow.layers % 256;
    var depth = select(1.0, 0.0, sides.y > WIDEST_BLOCK);
    for (var y = low.y; y < high.y && depth > 0.0; y++) {
        for (var x = low.x; x < high.x; x++) {
            depth = min(depth, textureLoad(depths, corner + vec2u(x, y), layer, 0).r);
        }
    }
    farthest[block_index(lamp, stale.y, block)] = depth;
}
