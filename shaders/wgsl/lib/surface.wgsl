// The geometry at a shaded point.

#include frame
#include material
#if BOUNCE_LIGHT || REFLECTION_PROBES
#include probes
#endif

struct Surface {
    position: vec3f,
    // The point at the pixel's centre, which may lie outside the triangle.
    center: vec3f,
    pixel: vec2f,
    // Along the line of sight.
    depth: f32,
    // Towards the camera.
    view: vec3f,
    // Tangent, bitangent and normal before any normal map, on the side that is seen.
    axes: mat3x3f,
    normal: vec3f,
    uvs: Uvs,
    // The changes in position and in the unnormalised vertex normal, to the next pixel across and down.
    position_steps: mat2x3f,
    normal_steps: mat2x3f,
    // How much shorter than 1 interpolation has made that normal.
    shortening: f32,
    color: vec4f,
    emissive: vec3f,
    metallic: f32,
    roughness: f32,
    // How much the entity's transform enlarges the mesh.
    scale: f32,
#if BOUNCE_LIGHT || REFLECTION_PROBES
    light: LocalLight,
#endif
}

fn surface_at(in: Fragment, is_front: bool) -> Surface {
    var surface: Surface;
    surface.position = in.world;
    surface.pixel = in.position.xy;
    surface.depth = dot(view_uniform.depth_from_world, vec4f(in.world, 1.0));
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
#if MULTISAMPLED
    let center = mat2x3f(in.center_world, in.center_normal);
#else
#if NORMALS
    let center = mat2x3f(in.world, in.normal);
#else
    let center = mat2x3f(in.world, vec3f(0.0));
#endif
#endif
    surface.center = center[0];
    surface.position_steps = mat2x3f(dpdx(center[0]), dpdy(center[0]));
#if NORMALS && !FLAT
    let normal = safe_normalize(in.normal);
    surface.normal_steps = mat2x3f(dpdx(center[1]), dpdy(center[1])) * side;
    surface.shortening = 1.0 - dot(normal, in.normal);
#else
    let normal = face_normal(surface) * side;
#endif
    surface.axes = tangent_axes(in, surface.position_steps, normal) * side;
    surface.normal = surface.axes[2];
#if MAP_NORMAL && !FLAT && !GOURAUD
    surface.normal = mapped_normal(surface.axes, map_normal(surface.uvs).xyz, material.normal_scale);
#endif
#if CHANGES_SURFACE
    let changed = change_surface(for_custom(surface));
    surface.normal = safe_normalize(changed.normal);
    surface.color = changed.color;
    surface.emissive = changed.emissive;
    surface.metallic = saturate(changed.metallic);
    surface.roughness = saturate(changed.roughness);
#endif
#if BOUNCE_LIGHT || REFLECTION_PROBES
    // A little nearer the camera is on this side of any wall. It stays on the surface, whose cells are the finest.
    var face = surface.axes[2];
#if !SPRITES
    face = face_normal(surface);
#endif
    let nearer = surface.view - face * dot(surface.view, face);
    surface.light = local_light(surface.position + nearer * (0.25 * pixel_size(surface) + hidden_span(surface)), face);
#endif
    return surface;
}

// What the normal's change across the pixel adds to the square of a lobe's alpha.
fn normal_variance(surface: Surface) -> f32 {
#if SPECULAR_ANTIALIASING
    // The part of each step that turns the normal.
    let steps = surface.normal_steps;
    let along = surface.axes[2] * steps;
    let turning = max(dot(steps[0], steps[0]) + dot(steps[1], steps[1]) - dot(along, along), 0.0);
    return min(0.3 * turning / max((1.0 - surface.shortening) * (1.0 - surface.shortening), 1e-6), 0.18);
#else
    return 0.0;
#endif
}

// In metres.
fn pixel_size(surface: Surface) -> f32 {
    return length(view_uniform.pixel_up.xyz) * mix(1.0, surface.depth, view_uniform.eye.w);
}

// Where a floor runs on under a wall, a pixel's centre can be hidden beyond the wall while some samples show.
// Coming nearer by this, the depth that the pixel spans, puts it on the side that is seen.
fn hidden_span(surface: Surface) -> f32 {
#if MULTISAMPLED
    let turns = surface.normal_steps;
    let span = dot(abs(surface.view * surface.position_steps), vec2f(0.5));
    return select(0.0, min(span, 16.0 * pixel_size(surface)), dot(turns[0], turns[0]) + dot(turns[1], turns[1]) < 1e-8);
#else
    return 0.0;
#endif
}

// The triangle's own, on the side that is seen.
fn face_normal(surface: Surface) -> vec3f {
    let face = safe_normalize(cross(surface.position_steps[0], surface.position_steps[1]));
    return face * select(1.0, -1.0, dot(face, surface.view) < 0.0);
}

#if CUSTOM
// With the values at the pixel's centre, since a program may take their derivatives.
fn for_custom(s: Surface) -> CustomSurface {
    return CustomSurface(s.center + view_uniform.origin, s.pixel, s.view, s.uvs.center.xy, s.normal, s.color, s.emissive, s.metallic, s.roughness);
}
#endif

fn tangent_axes(in: Fragment, position_steps: mat2x3f, normal: vec3f) -> mat3x3f {
#if TANGENTS
    let tangent = safe_normalize(in.tangent.xyz - normal * dot(normal, in.tangent.xyz));
    return mat3x3f(tangent, cross(normal, tangent) * select(1.0, -1.0, in.tangent.w < 0.0), normal);
#else
#if USES_TANGENTS
    // Solves for the directions in which u and v grow. The bitangent points up the image, against v.
    let uv = tangent_uv(uvs_of(in));
    let across = dpdx(uv);
    let down = dpdy(uv);
    let orientation = select(1.0, -1.0, across.x * down.y < across.y * down.x);
    let along_u = safe_normalize(position_steps[0] * down.y - position_steps[1] * across.y) * orientation;
    let along_v = safe_normalize(position_steps[1] * across.x - position_steps[0] * down.x) * orientation;
    let spare = cross(normal, select(vec3f(0.0, 1.0, 0.0), vec3f(0.0, 0.0, -1.0), abs(normal.y) > 0.999));
    let tangent = safe_normalize(along_u - normal * dot(normal, along_u) - spare * 1e-6);
    let bitangent = cross(normal, tangent);
    return mat3x3f(tangent, bitangent * select(1.0, -1.0, dot(bitangent, along_v) > 0.0), normal);
#else
    return mat3x3f(vec3f(0.0), vec3f(0.0), normal);
#endif
#endif
}

fn mapped_normal(axes: mat3x3f, texel: vec3f, scale: f32) -> vec3f {
    return safe_normalize(axes * ((texel * 2.0 - 1.0) * vec3f(scale, scale, 1.0)));
}

// Ambient occlusion: the share of indirect light that reaches the point.
fn ambient_occlusion(surface: Surface) -> f32 {
    var share = 1.0;
#if MAP_OCCLUSION
    share = mix(1.0, map_occlusion(surface.uvs).r, material.occlusion_strength);
#endif
#if SSAO
    share = min(share, textureLoad(screen, vec2i(surface.pixel), 0).r);
#endif
    return share;
}

// Image-based light: the radiance from around `direction`, blurred as a surface of this roughness reflects it.
// At roughness 1 that is the irradiance over π.
fn ibl_radiance(direction: vec3f, roughness: f32) -> vec3f {
#if ENVIRONMENT
    return frame.ambient + environment_at(environment_from_world(direction), 5.0 * roughness * (2.0 - roughness));
#else
    return frame.ambient;
#endif
}

// The middle of a rough reflection leans towards the normal (Lagarde and de Rousiers 2014).
fn dominant_direction(view: vec3f, normal: vec3f, roughness: f32) -> vec3f {
    let alpha = roughness * roughness;
    return mix(reflect(-view, normal), normal, alpha * alpha);
}
