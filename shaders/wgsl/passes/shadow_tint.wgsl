// The shadow of glass: the share of light that goes straight through. With DISCARDS, the depth of where none does.

#include color
#include surface

fn transmittance(in: Fragment, is_front: bool) -> vec3f {
    let surface = surface_at(in, is_front);
    var passed = surface.color.rgb * material.transmission * map_transmission(surface.uvs).r * (1.0 - surface.metallic);
#if VOLUME
    // A volume tints light once, where it enters.
    passed *= exp(-material.absorption * material.thickness * map_thickness(surface.uvs).g * surface.scale);
    passed = select(vec3f(1.0), passed, is_front == (view_uniform.handedness > 0.0));
#endif
#if MASKED
    passed = mix(vec3f(1.0), passed, coverage(in, surface.color.a));
#endif
#if BLENDED
    passed = mix(vec3f(1.0), passed, saturate(surface.color.a));
#endif
    return saturate(passed);
}

@fragment
#if DISCARDS
fn cut(in: Fragment, @builtin(front_facing) is_front: bool) {
    if peak(transmittance(in, is_front)) > 1e-3 {
        discard;
    }
}
#else
fn tint(in: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return vec4f(transmittance(in, is_front), 1.0);
}
#endif
