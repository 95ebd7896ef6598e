#include constants

// The largest half float. Anything above would be stored as infinity.
const MAX_RADIANCE = 65504.0;

fn luminance(color: vec3f) -> f32 {
    return dot(color, vec3f(0.2126, 0.7152, 0.0722));
}

fn peak(color: vec3f) -> f32 {
    return max(color.r, max(color.g, color.b));
}

// Makes radiance safe to store and to blur. NaN and negative values become 0. They are told by their
// bits, which lie above infinity's, since a compiler may assume that no float is NaN.
fn clamp_radiance(radiance: vec3f) -> vec3f {
    let bits = bitcast<vec3u>(radiance);
    return min(bitcast<vec3f>(select(vec3u(0u), bits, bits <= vec3u(0x7f800000u))), vec3f(MAX_RADIANCE));
}

// IEC 61966-2-1.
fn encode_srgb(light: vec3f) -> vec3f {
    return select(1.055 * pow(light, vec3f(1.0 / 2.4)) - 0.055, 12.92 * light, light <= vec3f(0.0031308));
}

fn decode_srgb(encoded: vec3f) -> vec3f {
    return select(pow((encoded + 0.055) / 1.055, vec3f(2.4)), encoded / 12.92, encoded <= vec3f(0.04045));
}
