// The light that does not come straight from a lamp or a sun. Shading models ask for it here alone.

#include surface
#if MIRRORS
#include mirror
#endif

// The irradiance on a plane with this normal, over π.
fn indirect_diffuse(surface: Surface, normal: vec3f) -> vec3f {
#if MAP_LIGHTMAP
    return map_lightmap(surface.uvs).rgb * material.lightmap_scale;
#else
    return ibl_radiance(normal, 1.0);
#endif
}

// The radiance from around `direction`, blurred as a surface of this roughness reflects it.
fn indirect_specular(surface: Surface, direction: vec3f, roughness: f32) -> vec3f {
    var radiance = ibl_radiance(direction, roughness);
#if MIRRORS
    let mirrored = mirror_radiance(surface, direction, roughness);
    radiance = mix(radiance, mirrored.rgb, mirrored.a);
#endif
    return radiance;
}
