// A material's factors and maps.

#include vertex
// Binds the images, and defines a `map_…` function for each map. An absent map gives 1.
#include generated

struct Material {
    color: vec4f,
    emissive: vec3f,
    // The most taps of the colour map's anisotropic filter.
    max_taps: f32,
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
    // From a texel of the lightmap to the irradiance over π.
    lightmap_scale: vec3f,
    unused: f32,
    // 1 where the driver's anisotropic filter cannot take centroid UVs.
    needs_center_uvs: vec4f,
    // For each mip level of the colour map and the next: the cutoff, and the range that it is dithered over.
    alpha_cutoffs: array<vec4f, 15>,
    // Two rows for each map.
    image_from_uv: array<vec4f, 46>,
}

@group(1) @binding(0) var<uniform> material: Material;

// Both UV sets, at the shaded point and at the pixel's centre.
struct Uvs {
    at: vec4f,
    center: vec4f,
}

fn uvs_of(in: Fragment) -> Uvs {
#if MULTISAMPLED
    return Uvs(select(uv_sets(in), in.center_uvs, material.needs_center_uvs > vec4f(0.0)), in.center_uvs);
#else
    return Uvs(uv_sets(in), uv_sets(in));
#endif
}

// One set: at the shaded point in xy, and at the pixel's centre in zw.
fn first_uv(uvs: Uvs) -> vec4f {
    return vec4f(uvs.at.xy, uvs.center.xy);
}

fn second_uv(uvs: Uvs) -> vec4f {
    return vec4f(uvs.at.zw, uvs.center.zw);
}

fn transformed(uv: vec4f, u_row: vec4f, v_row: vec4f) -> vec4f {
    let across = vec2f(u_row.x, v_row.x).xyxy * uv.xxzz;
    return across + vec2f(u_row.y, v_row.y).xyxy * uv.yyww + vec2f(u_row.z, v_row.z).xyxy;
}

fn sample_map(image: texture_2d<f32>, image_sampler: sampler, uv: vec4f) -> vec4f {
#if MULTISAMPLED
    return textureSampleGrad(image, image_sampler, uv.xy, dpdx(uv.zw), dpdy(uv.zw));
#else
    return textureSample(image, image_sampler, uv.xy);
#endif
}

fn color_factor(in: Fragment) -> vec4f {
#if COLORS || TINTED || MOVES_VERTICES
    return material.color * in.color;
#else
    return material.color;
#endif
}

fn base_color(in: Fragment) -> vec4f {
    return color_factor(in) * map_color(uvs_of(in));
}

#if MASKED
#include mask
#endif
