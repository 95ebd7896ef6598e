// The one vertex function, shared by shadows, the prepass and shading.

#include view
#include table
#if CUSTOM
#include custom
#endif
#if SPRITES
#include sprite
#endif

// For each: the three rows of the matrix from the mesh's space to the world's, and the tint.
@group(2) @binding(0) var objects: texture_2d<u32>;

fn object_part(object: u32, part: u32) -> vec4f {
    return bitcast<vec4f>(textureLoad(objects, table_place(4u * object + part), 0));
}

struct Vertex {
#if SPRITES
    // Six times the object, plus the corner.
    @builtin(vertex_index) index: u32,
    @location(7) size: f32,
#else
    @location(0) object: u32,
#endif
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
#if WIDE_LINES
    // The line's other end.
    @location(9) far_position: vec3f,
    @location(15) far_size: f32,
#if NORMALS
    @location(10) far_normal: vec3f,
#endif
#if UV_0
    @location(12) far_uv_0: vec2f,
#endif
#if UV_1
    @location(13) far_uv_1: vec2f,
#endif
#if COLORS
    @location(14) far_color: vec4f,
#endif
#endif
}

// Centroid interpolation keeps values inside the triangle, where multisampling shades a pixel whose centre is not.
struct Fragment {
    // Invariant, so that shading meets exactly the depth that the prepass wrote.
    @builtin(position) @invariant position: vec4f,
#if SHADED || CLIPPED
    @location(0) @interpolate(perspective, centroid) world: vec3f,
#endif
#if NORMALS
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
#endif
#if TANGENTS
    @location(2) @interpolate(perspective, centroid) tangent: vec4f,
#endif
#if UV_0 || CORNER_UV || MOVES_VERTICES
    @location(3) @interpolate(perspective, centroid) uv_0: vec2f,
#endif
#if UV_1
    @location(4) @interpolate(perspective, centroid) uv_1: vec2f,
#endif
#if COLORS || TINTED || MOVES_VERTICES
    @location(5) @interpolate(perspective, centroid) color: vec4f,
#endif
#if VOLUME && SHADED
    @location(6) @interpolate(flat, either) scale: f32,
#endif
#if GOURAUD
    // What kd and ks multiply, in front and behind.
    @location(7) @interpolate(perspective, centroid) diffuse: vec3f,
    @location(8) @interpolate(perspective, centroid) specular: vec3f,
    @location(9) @interpolate(perspective, centroid) back_diffuse: vec3f,
    @location(10) @interpolate(perspective, centroid) back_specular: vec3f,
#endif
#if MULTISAMPLED
    // See `at_centroid`.
    @location(14) @interpolate(perspective, centroid) one: f32,
    // Derivatives need values at the pixel's centre.
    @location(11) center_uvs: vec4f,
#if SHADED
    @location(12) center_world: vec3f,
    @location(13) center_normal: vec3f,
#endif
#endif
}

// Mesa's software driver corrects centroid values for the perspective at the pixel's centre, which leaves seams. A
// value that is 1 at each vertex, and that no compiler can know to be, is wrong by the same factor.
fn at_centroid(interpolated: Fragment) -> Fragment {
    var in = interpolated;
#if MULTISAMPLED
    let factor = 1.0 / in.one;
#if SHADED || CLIPPED
    in.world *= factor;
#endif
#if NORMALS
    in.normal *= factor;
#endif
#if UV_0 || CORNER_UV || MOVES_VERTICES
    in.uv_0 *= factor;
#endif
#if UV_1
    in.uv_1 *= factor;
#endif
#if COLORS || TINTED || MOVES_VERTICES
    in.color *= factor;
#endif
#endif
    return in;
}

// Both UV sets. One that the mesh lacks is 0.
fn uv_sets(in: Fragment) -> vec4f {
    var uvs = vec4f(0.0);
#if UV_0 || CORNER_UV || MOVES_VERTICES
    uvs = vec4f(in.uv_0, uvs.zw);
#endif
#if UV_1
    uvs = vec4f(uvs.xy, in.uv_1);
#endif
    return uvs;
}

@vertex
fn place(vertex: Vertex) -> Fragment {
#if SPRITES
    let object = vertex.index / 6u;
#else
    let object = vertex.object;
#endif
#if IN_WORLD
    let x = vec4f(1.0, 0.0, 0.0, 0.0);
    let y = vec4f(0.0, 1.0, 0.0, 0.0);
    let z = vec4f(0.0, 0.0, 1.0, 0.0);
#else
    let x = object_part(object, 0u);
    let y = object_part(object, 1u);
    let z = object_part(object, 2u);
#endif
    // Its columns are the rows, so points multiply it from the left.
    let origin = view_uniform.origin;
    let world_from_mesh = mat3x4f(vec4f(x.xyz, x.w - origin.x), vec4f(y.xyz, y.w - origin.y), vec4f(z.xyz, z.w - origin.z));
#if SPRITES
    let in = own_end(vertex, world_from_mesh);
#else
    let in = vertex;
#endif
    var world = vec4f(in.position, 1.0) * world_from_mesh;
    var normal = vec3f(0.0);
    var uv = vec2f(0.0);
    var color = vec4f(1.0);
#if SHADED || NORMALS
    // The inverse transpose, times the determinant.
    let cofactors = mat3x3f(cross(y.xyz, z.xyz), cross(z.xyz, x.xyz), cross(x.xyz, y.xyz));
    let volume = dot(x.xyz, cofactors[0]);
    let handedness = select(1.0, -1.0, volume < 0.0);
#endif
#if NORMALS
    normal = safe_normalize(in.normal * cofactors) * handedness;
#endif
#if UV_0
    uv = in.uv_0;
#endif
#if CORNER_UV
    uv = corner_of(vertex.index) * vec2f(0.5, -0.5) + 0.5;
#endif
#if COLORS
    color = in.color;
#endif
#if TINTED
    color *= object_part(object, 3u);
#endif
#if MOVES_VERTICES
    let moved = move_vertex(CustomVertex(world + origin, normal, uv, color, in.position, vec3f(x.w, y.w, z.w)));
    world = moved.position - origin;
    normal = moved.normal;
    uv = moved.uv;
    color = moved.color;
#endif
#if SPRITES
    world += spread(vertex, world_from_mesh, world, in.size);
#endif

    var out: Fragment;
    out.position = view_uniform.clip_from_world * vec4f(world, 1.0);
#if SHADED || CLIPPED
    out.world = world;
#endif
#if NORMALS
    out.normal = normal;
#endif
#if TANGENTS
    out.tangent = vec4f(safe_normalize(in.tangent.xyz * mat3x3f(x.xyz, y.xyz, z.xyz)), in.tangent.w * handedness);
#endif
#if UV_0 || CORNER_UV || MOVES_VERTICES
    out.uv_0 = uv;
#endif
#if UV_1
    out.uv_1 = in.uv_1;
#endif
#if COLORS || TINTED || MOVES_VERTICES
    out.color = color;
#endif
#if VOLUME && SHADED && IN_WORLD
    // The matrix holds only the skin's scale.
    out.scale = object_part(object, 0u).x;
#endif
#if VOLUME && SHADED && !IN_WORLD
    out.scale = pow(abs(volume), 1.0 / 3.0);
#endif
#if MULTISAMPLED
    out.one = f32(object != 0xffffffffu);
    out.center_uvs = uv_sets(out);
#if SHADED
    out.center_world = world;
    out.center_normal = normal;
#endif
#endif
#if GOURAUD
    light_vertex(&out);
#endif
    return out;
}
