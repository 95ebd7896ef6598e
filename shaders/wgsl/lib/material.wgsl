// A material's factors and maps, and the one alpha function that every pass shares.

#include vertex
// Binds the images, and defines a `map_…` function for each map. An absent map gives 1.
#include generated

struct Material {
    color: vec4f,
    emissive: vec3f,
    alpha_cutoff: f32,
    ambient: vec3f,
    normal_scale: f32,
    specular: vec3f,
    shininess: f32,
    // A dielectric's reflectance head on, before `specular_strength`.
    reflectance: vec3f,
    specular_strength: f32,
    sheen: vec3f,
    sheen_roughness: f32,
    // Per metre.
    absorption: vec3f,
    thickness: f32,
    diffuse_transmission_color: vec3f,
    diffuse_transmission: f32,
    metallic: f32,
    roughness: f32,
    occlusion_strength: f32,
    ior: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal_scale: f32,
    transmission: f32,
    anisotropy_direction: vec2f,
    anisotropy: f32,
    dispersion: f32,
    iridescence_thickness: vec2f,
    iridescence: f32,
    iridescence_ior: f32,
    // Two rows for each map.
    image_from_uv: array<vec4f, 44>,
}

@group(1) @binding(0) var<uniform> material: Material;

// Both UV sets. One that the mesh lacks is 0.
fn uvs_of(in: Fragment) -> vec4f {
    var uvs = vec4f(0.0);
#if UV_0 || CORNER_UV || MOVES_VERTICES
    uvs = vec4f(in.uv_0, uvs.zw);
#endif
#if UV_1
    uvs = vec4f(uvs.xy, in.uv_1);
#endif
    return uvs;
}

fn transformed(uv: vec2f, u_row: vec4f, v_row: vec4f) -> vec2f {
    return vec2f(dot(uv, u_row.xy) + u_row.z, dot(uv, v_row.xy) + v_row.z);
}

fn base_color(in: Fragment) -> vec4f {
    var color = material.color * map_color(uvs_of(in));
#if COLORS || TINTED || MOVES_VERTICES
    color *= in.color;
#endif
    return color;
}

// The share of the pixel that a masked surface covers, in whole samples. 0 where it is cut away.
fn coverage(alpha: f32) -> f32 {
#if SMOOTH_MASK
    // The edge is spread over one pixel, however soft the texture is.
    let slope = fwidth(alpha);
    let share = saturate((alpha - material.alpha_cutoff) / max(slope, 1e-6) + 0.5);
    return select(round(4.0 * share) / 4.0, 1.0, slope < 1e-6 && alpha >= material.alpha_cutoff);
#else
    return step(material.alpha_cutoff, alpha);
#endif
}
