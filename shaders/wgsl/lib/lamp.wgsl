#include frame
#include view

// The direction towards a lamp, and in w the share of its intensity that arrives as illuminance.
// The physical falloffs are those that KHR_lights_punctual recommends.
fn lamp_at(lamp: u32, position: vec3f) -> vec4f {
    let offset = lamps[lamp].position - position;
    let distance_squared = max(dot(offset, offset), 1e-12);
    let light = offset * inverseSqrt(distance_squared);
    let reach = distance_squared * lamps[lamp].inverse_range_squared;
    var falloff = saturate(1.0 - reach * reach);
#if CLASSIC_LAMPS
    let classic = lamps[lamp].classic;
    falloff /= max(dot(classic.xyz, vec3f(1.0, sqrt(distance_squared), distance_squared)), 1e-12);
    falloff *= pow(max(dot(light, safe_normalize(lamps[lamp].cone.xyz)), 1e-6), classic.w);
#else
    falloff /= distance_squared;
#endif
#if SPOTS
    let cone = saturate(dot(vec4f(light, 1.0), lamps[lamp].cone));
    falloff *= cone * cone;
#endif
    return vec4f(light, falloff);
}
