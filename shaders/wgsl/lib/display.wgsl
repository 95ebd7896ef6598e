// From display light, where 1 is white, to the values that the output stores.

#include color
#include noise

// ITU-R BT.2408's white, and the peak that HDR output is mastered for, in cd/m².
const WHITE_NITS = 203.0;
const HEADROOM = 1000.0 / WHITE_NITS;

// SMPTE ST 2084.
fn encode_pq(nits: vec3f) -> vec3f {
    let y = pow(max(nits / 10000.0, vec3f(1e-12)), vec3f(0.1593017578125));
    return pow((0.8359375 + 18.8515625 * y) / (1.0 + 18.6875 * y), vec3f(78.84375));
}

// Matrices are written by rows, from the primaries of Rec. 709.
fn encode(light: vec3f) -> vec3f {
    var encoded = light;
#if OUTPUT_SRGB
    encoded = encode_srgb(light);
#endif
#if OUTPUT_DISPLAY_P3
    encoded = encode_srgb(light * mat3x3f(0.822462, 0.177538, 0.0, 0.033194, 0.966806, 0.0, 0.017083, 0.072397, 0.910520));
#endif
#if OUTPUT_REC2020_PQ
    let wide = light * mat3x3f(0.627404, 0.329283, 0.043313, 0.069097, 0.919540, 0.011362, 0.016391, 0.088013, 0.895595);
    encoded = encode_pq(wide * WHITE_NITS);
#endif
    return encoded;
}

// The last step before the output, whichever pass comes last.
fn finish(encoded: vec4f, pixel: vec2f) -> vec4f {
    var color = encoded.rgb;
#if DITHER_8_BITS || DITHER_10_BITS
    // Just under one step wide, so that exact levels stay.
    let noise = 0.98 * (gradient_noise(pixel) - 0.5);
#endif
#if DITHER_8_BITS
    color = saturate(color + noise / 255.0);
#endif
#if DITHER_10_BITS
    color = saturate(color + noise / 1023.0);
#endif
#if TARGET_ENCODES
    color = decode_srgb(color);
#endif
    return vec4f(color, encoded.a);
}
