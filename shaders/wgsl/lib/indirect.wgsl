// The light that does not come straight from a lamp or a sun. Shading models ask for it here alone.

#include color
#include surface
#if MIRRORS
#include mirror
#endif
#if REFLECTION_PROBES
#include reflection_probes
#endif

// The irradiance on a plane with this normal, over π.
fn indirect_diffuse(surface: Surface, normal: vec3f) -> vec3f {
#if MAP_LIGHTMAP
    return map_lightmap(surface.uvs).rgb * material.lightmap_scale;
#else
#if BOUNCE_LIGHT
    return baked_irradiance(surface.light, normal) + ibl_radiance(normal, 1.0) * (1.0 - surface.light.baked);
#else
    return ibl_radiance(normal, 1.0);
#endif
#endif
}

// The radiance from around `direction`, blurred as a surface of this roughness reflects it.
fn indirect_specular(surface: Surface, direction: vec3f, roughness: f32) -> vec3f {
    var radiance = distant_specular(surface, safe_normalize(direction), roughness);
#if REFLECTION_PROBES
    let local = probe_reflections(surface.light, surface.position, safe_normalize(direction), roughness, sharpened(surface, roughness));
    radiance = radiance * saturate(1.0 - local.a) + local.rgb;
#endif
#if MIRRORS
    let mirrored = mirror_radiance(surface, direction, roughness);
    radiance = mix(radiance, mirrored.rgb, mirrored.a);
#endif
    return radiance;
}

// The alpha without most of what widens a highlight, since a map's texels are filtered already.
fn sharpened(surface: Surface, roughness: f32) -> f32 {
    let squared = roughness * roughness * (roughness * roughness);
    return sqrt(max(squared - 0.9 * normal_variance(surface), 0.0));
}

// Where no reflection probe is, the sky shows as far as it is open and as much of its light arrives. The diffuse
// probes give the rest.
fn distant_specular(surface: Surface, direction: vec3f, roughness: f32) -> vec3f {
    let sky = ibl_radiance(direction, roughness);
#if BOUNCE_LIGHT
    let light = surface.light;
    let around = baked_irradiance(light, direction);
#if ENVIRONMENT
    let arriving = saturate(luminance(around) / max(luminance(ibl_radiance(direction, 1.0)) * light.baked, 1e-20));
    let shown = light.sky * (1.0 - roughness * roughness) * arriving;
    return around * saturate(1.0 - shown / max(light.baked, 1e-6)) + sky * (shown * arriving + 1.0 - light.baked);
#else
    return around + sky * (1.0 - light.baked);
#endif
#else
    return sky;
#endif
}
