// The geometry at a shaded point.

#include frame
#include material

struct Surface {
    position: vec3f,
    pixel: vec2f,
    // Along the line of sight.
    depth: f32,
    // Towards the camera.
    view: vec3f,
    // Tangent, bitangent and normal before any normal map, on the side that is seen.
    axes: mat3x3f,
    normal: vec3f,
    uvs: vec4f,
    color: vec4f,
    emissive: vec3f,
    metallic: f32,
    roughness: f32,
    // How much the entity's transform enlarges the mesh.
    scale: f32,
}

fn surface_at(in: Fragment, is_front: bool) -> Surface {
    var surface: Surface;
    surface.position = in.world;
    surface.pixel = in.position.xy;
    surface.depth = dot(lens.depth_from_world, vec4f(in.world, 1.0));
    surface.view = towards_eye(in.world);
    surface.uvs = uvs_of(in);
    surface.color = base_color(in);
    surface.emissive = material.emissive * map_emissive(surface.uvs).rgb;
    let texel = map_metallic_roughness(surface.uvs);
    surface.metallic = material.metallic * texel.b;
    surface.roughness = 1.0 - (1.0 - material.roughness * texel.g) * map_glossiness(surface.uvs).a;
#if VOLUME
    surface.scale = in.scale;
#endif

    var side = 1.0;
#if TWO_SIDED
    side = select(-1.0, 1.0, is_front);
#endif
#if NORMALS && !FLAT
    let normal = rescaled(in.normal);
#else
    let face = rescaled(cross(dpdx(in.world), dpdy(in.world)));
    let normal = face * side * select(1.0, -1.0, dot(face, surface.view) < 0.0);
#endif
    surface.axes = tangent_axes(in, normal) * side;
    surface.normal = surface.axes[2];
#if MAP_NORMAL && !FLAT && !GOURAUD
    surface.normal = bent(surface.axes, map_normal(surface.uvs).xyz, material.normal_scale);
#endif
#if CHANGES_SURFACE
    let changed = change_surface(for_custom(surface));
    surface.normal = rescaled(changed.normal);
    surface.color = changed.color;
    surface.emissive = changed.emissive;
    surface.metallic = saturate(changed.metallic);
    surface.roughness = saturate(changed.roughness);
#endif
    return surface;
}

#if CUSTOM
fn for_custom(s: Surface) -> CustomSurface {
    return CustomSurface(s.position, s.pixel, s.view, s.uvs.xy, s.normal, s.color, s.emissive, s.metallic, s.roughness);
}
#endif

fn tangent_axes(in: Fragment, normal: vec3f) -> mat3x3f {
#if TANGENTS
    let tangent = rescaled(in.tangent.xyz - normal * dot(normal, in.tangent.xyz));
    return mat3x3f(tangent, cross(normal, tangent) * select(1.0, -1.0, in.tangent.w < 0.0), normal);
#else
#if USES_TANGENTS
    // Solves for the directions in which u and v grow. The bitangent points up the image, against v.
    let uv = tangent_uv(uvs_of(in));
    let across = dpdx(uv);
    let down = dpdy(uv);
    let orientation = select(1.0, -1.0, across.x * down.y < across.y * down.x);
    let along_u = rescaled(dpdx(in.world) * down.y - dpdy(in.world) * across.y) * orientation;
    let along_v = rescaled(dpdy(in.world) * across.x - dpdx(in.world) * down.x) * orientation;
    let spare = cross(normal, select(vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, -1.0), abs(normal.y) > 0.999));
    let tangent = rescaled(along_u - normal * dot(normal, along_u) - spare * 1e-6);
    let bitangent = cross(normal, tangent);
    return mat3x3f(tangent, bitangent * select(1.0, -1.0, dot(bitangent, along_v) > 0.0), normal);
#else
    return mat3x3f(vec3f(0.0), vec3f(0.0), normal);
#endif
#endif
}

fn bent(axes: mat3x3f, texel: vec3f, scale: f32) -> vec3f {
    return rescaled(axes * ((texel * 2.0 - 1.0) * vec3f(scale, scale, 1.0)));
}

// The share of indirect light that reaches the point.
fn openness(surface: Surface) -> f32 {
    var share = 1.0;
#if MAP_OCCLUSION
    share = mix(1.0, map_occlusion(surface.uvs).r, material.occlusion_strength);
#endif
#if SSAO
    share = min(share, textureLoad(ambient_occlusion, vec2i(surface.pixel), 0).r);
#endif
    return share;
}

// The radiance from around `direction`, blurred as a surface of this roughness reflects it.
// At roughness 1 that is the irradiance over π.
fn surroundings(direction: vec3f, roughness: f32) -> vec3f {
#if ENVIRONMENT
    let turned = environment_from_world(direction);
    let level = 5.0 * roughness * (2.0 - roughness);
    return frame.ambient + textureSampleLevel(environment, smooth_sampler, turned, level).rgb * frame.environment_intensity;
#else
    return frame.ambient;
#endif
}

// The middle of a rough reflection leans towards the normal (Lagarde and de Rousiers 2014).
fn reflected(view: vec3f, normal: vec3f, roughness: f32) -> vec3f {
    let alpha = roughness * roughness;
    return mix(reflect(-view, normal), normal, alpha * alpha);
}
