// From exposed light to the range 0..1, both linear. Matrices are written by rows.

#include color

// Where the neutral curve leaves the straight line.
const SHOULDER = 0.76;

// The neutral curve's shoulder, which nears 1 and never reaches it.
fn compressed(level: f32) -> f32 {
    let room = 1.0 - SHOULDER;
    return select(1.0 - room * room / max(level + room - SHOULDER, room), level, level < SHOULDER);
}

fn expanded(level: f32) -> f32 {
    let room = 1.0 - SHOULDER;
    return select(room * room / max(1.0 - level, 1e-6) + SHOULDER - room, level, level < SHOULDER);
}

// Khronos PBR Neutral.
fn neutral(light: vec3f) -> vec3f {
    let least = min(light.r, min(light.g, light.b));
    let color = light - select(0.04, least - 6.25 * least * least, least < 0.08);
    let highest = max(peak(color), 1e-9);
    let shown = compressed(highest);
    return mix(vec3f(shown), color * (shown / highest), 1.0 / (0.15 * (highest - shown) + 1.0));
}

// Stephen Hill's fit to the ACES reference and sRGB output transforms. The gain of 1 / 0.6 keeps
// middle grey near where the other curves have it.
fn aces(light: vec3f) -> vec3f {
    let c = light / 0.6 * mat3x3f(0.59719, 0.35458, 0.04823, 0.07600, 0.90834, 0.01566, 0.02840, 0.13383, 0.83777);
    let shown = (c * (c + 0.0245786) - 0.000090537) / (c * (0.983729 * c + 0.4329510) + 0.238081);
    return shown * mat3x3f(1.60475, -0.53108, -0.07367, -0.10208, 1.10813, -0.00605, -0.00327, -0.07276, 1.07602);
}

// Troy Sobotka's AgX, with Benjamin Wrensch's polynomial for its sigmoid.
fn agx(light: vec3f) -> vec3f {
    let inset = light * mat3x3f(0.842479, 0.078434, 0.079224, 0.042328, 0.878469, 0.079166, 0.042376, 0.078434, 0.879143);
    // 10 stops below middle grey to 6.5 above.
    let x = saturate((log2(max(inset, vec3f(1e-9)) / 0.18) + 10.0) / 16.5);
    let curve = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    let outset = curve * mat3x3f(1.196879, -0.098021, -0.099030, -0.052897, 1.151903, -0.098961, -0.052972, -0.098043, 1.151074);
    return pow(max(outset, vec3f(0.0)), vec3f(2.2));
}

fn tone_curve(light: vec3f) -> vec3f {
    var shown = light;
#if TONEMAP_NEUTRAL
    shown = neutral(light);
#endif
#if TONEMAP_ACES
    shown = aces(light);
#endif
#if TONEMAP_AGX
    shown = agx(light);
#endif
#if TONEMAP_REINHARD
    shown = light / (1.0 + light);
#endif
    return saturate(shown);
}

// For displays that go `headroom` times above white: gives back what the shoulder took, up to that.
fn tone_curve_with_headroom(light: vec3f, headroom: f32) -> vec3f {
#if TONEMAP_NONE
    return min(light, vec3f(headroom));
#else
    let highest = max(peak(light), 1e-9);
    let taken = highest - compressed(highest);
    return tone_curve(light) + light / highest * taken / (1.0 + taken / (headroom - 1.0));
#endif
}
