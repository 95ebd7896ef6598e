// The point of view of a pass that draws meshes: a camera's, or a light's.
//
// Positions in the world count from `origin`, which lies near the view, so that they are precise anywhere.

struct View {
    clip_from_world: mat4x4f,
    origin: vec3f,
    // −1 where a light's projection swaps front and back.
    handedness: f32,
    // A point (w = 1), or the direction towards it (w = 0) for a parallel projection.
    eye: vec4f,
    // The plane whose distance is depth along the line of sight.
    depth_from_world: vec4f,
    // One pixel to the right and one up, in the world, where clip space's w is 1.
    // In w, half the viewport's width and height.
    pixel_right: vec4f,
    pixel_up: vec4f,
    // The depth of the nearest glass in this pass, and 1 over the distance from there to the farthest.
    glass_depths: vec4f,
    clip_planes: array<vec4f, 6>,
}

@group(0) @binding(0) var<uniform> view_uniform: View;

fn is_clipped(position: vec3f) -> bool {
    var least = 0.0;
    for (var i = 0; i < 6; i++) {
        least = min(least, dot(view_uniform.clip_planes[i], vec4f(position, 1.0)));
    }
    return least < 0.0;
}

// Like `normalize`, but the zero vectors that some files hold stay zero.
fn safe_normalize(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), 1e-37));
}

fn towards_eye(position: vec3f) -> vec3f {
    return normalize(view_uniform.eye.xyz - position * view_uniform.eye.w);
}
