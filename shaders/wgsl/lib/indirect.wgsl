// The light that does not come straight from a lamp or a sun. Shading models ask for it here alone.

#include surface
#if MIRRORS
#include mirror
#endif

// The irradiance on a plane with this normal, over π.
fn indirect_diffuse(surface: Surface, normal: vec3f) -> vec3f {
    return ibl_radiance(normal, 1.0);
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
