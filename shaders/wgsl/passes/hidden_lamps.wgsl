// For each cell of the view, finds the lamps with no range whose shadows do not cover all of it.

#include shadow_blocks

// How far `lamp_shadow` can move a point and its filter can reach, in texels.
const REACH = 4.5;

// The point at (x, y) in normalised device coordinates is (starts + depth · steps) · (x, y, 1, 1).
struct Rays {
    starts: mat4x4f,
    steps: mat4x4f,
}

@group(0) @binding(20) var<storage> farthest: array<f32>;
@group(0) @binding(21) var<storage, read_write> reaching: array<u32>;
@group(0) @binding(22) var<uniform> rays: Rays;

struct Box {
    middle: vec3f,
    half: vec3f,
}

fn box_around(cell: vec3u) -> Box {
    var low = vec3f(3e38);
    var high = vec3f(-3e38);
    for (var corner = 0u; corner < 8u; corner++) {
        let at = vec3f(cell + ((vec3u(corner) >> vec3u(0u, 1u, 2u)) & vec3u(1u)));
        let ndc = vec4f((at.xy / vec2f(frame.cell_counts.xy) - 0.5) * vec2f(2.0, -2.0), 1.0, 1.0);
        let depth = (exp2(at.z / frame.cell_slicing.z) - frame.cell_slicing.y) / frame.cell_slicing.x;
        let point = (rays.starts * ndc + rays.steps * ndc * depth).xyz;
        low = min(low, point);
        high = max(high, point);
    }
    return Box(0.5 * (low + high), 0.5 * (high - low));
}

// Whether a box, in clip space's x, y and w with y downwards, may show in front of a face's casters.
fn shows_in_face(lamp: u32, face: u32, low: vec3f, high: vec3f) -> bool {
    // In the face, w is at least as great as x and y.
    let least = max(low, -high);
    let nearest = max(max(least.x, least.y), max(least.z, 1e-20));
    if nearest > high.z {
        return false;
    }
    let sides = vec2f(sides_in_texels(lamp));
    let ndc = vec4f(min(low.xy / nearest, low.xy / high.z), max(high.xy / nearest, high.xy / high.z));
    let blocks = vec4u(clamp((0.5 + 0.5 * ndc) * sides.x, vec4f(0.0), vec4f(sides.x - 0.5)) / sides.y);
    // With room for the steps of GL's depth.
    let depth = lamps[lamp].shadow.near / nearest + 2.4e-7;
    for (var y = blocks.y; y <= blocks.w; y++) {
        for (var x = blocks.x; x <= blocks.z; x++) {
            if depth >= farthest[block_index(lamp, face, vec2u(x, y))] {
                return true;
            }
        }
    }
    return false;
}

fn reaches(lamp: u32, cell: Box) -> bool {
    let shadow = lamps[lamp].shadow;
    if lamp >= frame.measured_lamps || shadow.layers < 0 {
        return true;
    }
    let offset = cell.middle - lamps[lamp].position;
    let spread = 2.0 * (REACH * frame.shadow_texel + shadow.penumbra) / (shadow.side * shadow.focal_length);
    let axes = mat3x3f(shadow.right, shadow.up, cross(shadow.up, shadow.right));
    var middle = offset * axes;
    let margin = spread * length(abs(offset) + cell.half) + WIDEST_GAP * lamps[lamp].radius;
    var half = cell.half * mat3x3f(abs(axes[0]), abs(axes[1]), abs(axes[2])) + margin;
    // A narrow spot's one face looks along z. A cube's look along x, y and z, with the other axes in cyclic order.
    let is_cube = shadow.is_cube > 0.0;
    for (var face = 0u; face < select(1u, 6u, is_cube); face++) {
        middle = select(middle, middle.yzx, is_cube);
        half = select(half, half.yzx, is_cube);
        let scale = vec3f(shadow.focal_length, -shadow.focal_length, select(1.0, -1.0, face >= 3u));
        if shows_in_face(lamp, face, middle * scale - half * abs(scale), middle * scale + half * abs(scale)) {
            return true;
        }
    }
    return false;
}

@compute @workgroup_size(64)
fn find(@builtin(global_invocation_id) id: vec3u) {
    let counts = frame.cell_counts;
    let cell = vec3u(id.x % counts.x, id.x / counts.x % counts.y, id.x / (counts.x * counts.y));
    if cell.z >= counts.z {
        return;
    }
    let around = box_around(cell);
    var bits = 0u;
    for (var lamp = 32u * id.y; lamp < min(32u * id.y + 32u, frame.global_lamps); lamp++) {
        bits |= u32(reaches(lamp, around)) << (lamp % 32u);
    }
    reaching[id.x * counts.w + id.y] = bits;
}
