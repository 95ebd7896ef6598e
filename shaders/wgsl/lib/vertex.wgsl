// The one vertex function, shared by shadows, the prepass and shading.

struct Object {
    // The rows of the matrix from the mesh's space to the world's.
    x: vec4f,
    y: vec4f,
    z: vec4f,
    tint: vec4f,
}

@group(0) @binding(0) var<uniform> clip_from_world: mat4x4f;
@group(0) @binding(1) var<storage> objects: array<Object>;

struct Vertex {
    @location(0) object: u32,
    @location(1) position: vec3f,
#if NORMALS
    @location(2) normal: vec3f,
#endif
#if TANGENTS
    @location(3) tangent: vec4f,
#endif
#if UV_0
    @location(4) uv_0: vec2f,
#endif
#if UV_1
    @location(5) uv_1: vec2f,
#endif
#if COLORS
    @location(6) color: vec4f,
#endif
}

struct Fragment {
    // Invariant, so that shading meets exactly the depth that the prepass wrote.
    @builtin(position) @invariant position: vec4f,
#if SHADED
    @location(0) world: vec3f,
#endif
#if NORMALS
    @location(1) normal: vec3f,
#endif
#if TANGENTS
    @location(2) tangent: vec4f,
#endif
#if UV_0
    @location(3) uv_0: vec2f,
#endif
#if UV_1
    @location(4) uv_1: vec2f,
#endif
#if COLORS || TINTED
    @location(5) color: vec4f,
#endif
#if VOLUME && SHADED
    @location(6) @interpolate(flat, either) scale: f32,
#endif
}

@vertex
fn place(in: Vertex) -> Fragment {
    let x = objects[in.object].x;
    let y = objects[in.object].y;
    let z = objects[in.object].z;
    let world = vec4f(in.position, 1.0) * mat3x4f(x, y, z);

    var out: Fragment;
    out.position = clip_from_world * vec4f(world, 1.0);
#if SHADED
    out.world = world;
    // The inverse transpose, times the determinant.
    let cofactors = mat3x3f(cross(y.xyz, z.xyz), cross(z.xyz, x.xyz), cross(x.xyz, y.xyz));
    let volume = dot(x.xyz, cofactors[0]);
    let handedness = select(1.0, -1.0, volume < 0.0);
#endif
#if NORMALS
    out.normal = rescaled(in.normal * cofactors) * handedness;
#endif
#if TANGENTS
    out.tangent = vec4f(rescaled(in.tangent.xyz * mat3x3f(x.xyz, y.xyz, z.xyz)), in.tangent.w * handedness);
#endif
#if UV_0
    out.uv_0 = in.uv_0;
#endif
#if UV_1
    out.uv_1 = in.uv_1;
#endif
#if COLORS || TINTED
    out.color = vec4f(1.0);
#endif
#if COLORS
    out.color *= in.color;
#endif
#if TINTED
    out.color *= objects[in.object].tint;
#endif
#if VOLUME && SHADED
    out.scale = pow(abs(volume), 1.0 / 3.0);
#endif
    return out;
}

// Like `normalize`, but the zero vectors that some files hold stay zero.
fn rescaled(v: vec3f) -> vec3f {
    return v * inverseSqrt(max(dot(v, v), 1e-37));
}
