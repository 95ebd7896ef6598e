// Shades a mesh. The result is exposed radiance, multiplied by its alpha.

#include color
#include surface
#if BLINN_PHONG
#include blinn_phong
#endif
#if METALLIC_ROUGHNESS
#include metallic_roughness
#endif
#if BLINN_PHONG || METALLIC_ROUGHNESS
#include lighting
#endif
#if GOURAUD
#include gouraud
#endif
#if FOG
#include fog
#endif

struct Shaded {
    @location(0) color: vec4f,
#if ORDER_INDEPENDENT
    // −ln(1 − alpha), which adds up where alphas multiply.
    @location(1) density: vec4f,
#endif
}

fn through_fog(surface: Surface) -> f32 {
#if FOG
    var distance = mix(surface.depth, length(view_uniform.eye.xyz - surface.position), view_uniform.eye.w);
#if FOG_FROM_MIRROR
    let from_mirror = dot(frame.fog_start, vec4f(surface.position, 1.0)) / max(-dot(frame.fog_start.xyz, surface.view), 1e-9);
    distance = select(distance, max(from_mirror, 0.0), any(frame.fog_start.xyz * surface.view != vec3f(0.0)));
#endif
    return fog_transmittance(surface.position.y + surface.view.y * distance, -surface.view.y, distance);
#else
    return 1.0;
#endif
}

// Alpha is the share of what lies behind that the surface hides where it is solid.
fn lit_radiance(in: Fragment, is_front: bool, surface: Surface) -> vec4f {
#if BLINN_PHONG || METALLIC_ROUGHNESS
    let response = response_of(surface);
#if GOURAUD
    let direct = interpolated_lights(in, is_front, surface, response);
#else
    let direct = gather_lights(surface, response).radiance;
#endif
    var radiance = radiance_without_lights(surface, response);
#if !VIEW_INDIRECT
    radiance += vec4f(direct, 0.0);
#endif
#if VIEW_PROBES
    radiance = vec4f(indirect_diffuse(surface, surface.normal) * mix(vec3f(0.7), vec3f(1.0, 0.2, 0.0), probe_lattice(surface.light)), 1.0);
#endif
#else
    var radiance = vec4f(surface.color.rgb, 1.0);
#if EMISSIVE
    radiance += vec4f(surface.emissive, 0.0);
#endif
#endif
#if FOG
    var haze = frame.fog_color;
#if PREMULTIPLIED
    haze *= surface.color.a;
#endif
#if ADDITIVE
    haze = vec3f(0.0);
#endif
    radiance = mix(vec4f(haze, 1.0), radiance, through_fog(surface));
#endif
    return radiance;
}

fn depth_share(surface: Surface) -> f32 {
    return saturate((surface.depth - frame.depth_range.x) * frame.depth_range.y);
}

fn shown(in: Fragment, is_front: bool, surface: Surface) -> vec4f {
#if VIEW_NORMALS
    return vec4f(surface.normal * 0.5 + 0.5, 1.0);
#endif
#if VIEW_DEPTH
    return vec4f(vec3f(1.0 - depth_share(surface)), 1.0);
#endif
#if VIEW_UV
    return vec4f(fract(surface.uvs.at.xy), 0.0, 1.0);
#endif
#if VIEW_WIREFRAME
    return vec4f(1.0);
#endif
#if VIEW_OVERDRAW
    return vec4f(vec3f(1.0 / 16.0), 1.0);
#endif
#if VIEW_SHADOWS
    let light = gather_lights(surface, response_of(surface));
    return vec4f(vec3f(light.arrived / max(light.sent, 1e-20)), 1.0);
#endif
#if VIEW_LIT
    return lit_radiance(in, is_front, surface);
#endif
}

@fragment
#if EACH_SAMPLE
fn shade(interpolated: Fragment, @builtin(front_facing) is_front: bool, @builtin(sample_index) sample: u32) -> Shaded {
#else
fn shade(interpolated: Fragment, @builtin(front_facing) is_front: bool) -> Shaded {
    let sample = 0u;
#endif
    let in = at_centroid(interpolated);
    let surface = surface_at(in, is_front);
    let radiance = shown(in, is_front, surface);
    let alpha = saturate(surface.color.a);
    var out: Shaded;
    out.color = vec4f(clamp_radiance(radiance.rgb * frame.exposure), radiance.a);
#if BLENDED && !PREMULTIPLIED
    out.color *= alpha;
#endif
#if TRANSMITTANCE
    out.color = vec4f(0.0);
#if METALLIC_ROUGHNESS
    out.color = max(transmittance(surface, response_of(surface)) * through_fog(surface), vec4f(0.0));
#endif
#if BLENDED
    out.color = mix(vec4f(1.0), out.color, alpha);
#endif
#endif
#if PREMULTIPLIED
    out.color.a *= alpha;
#endif
#if ADDITIVE
    out.color.a = 0.0;
#endif
#if ORDER_INDEPENDENT
    // Weighted blending (McGuire and Bavoil 2013). Weights stay below 1, so that sums fit half floats.
    out.density = vec4f(-log(max(1.0 - out.color.a, 1e-4)));
    out.color *= exp2(-1.0 - 6.0 * depth_share(surface));
#endif
#if MASKED
    if 4.0 * coverage(in, surface.color.a) <= f32(sample) {
        discard;
    }
#endif
#if CLIPPED
    if is_clipped(in.world) {
        discard;
    }
#endif
    return out;
}
