// The soft shadow of a lamp that has a size, from the one map that is drawn from its middle.
//
// As in PCSS, a search finds how far away the casters are, and a filter then looks through them at points of the lamp.
// A caster's `gap` is its distance from the receiver over its distance from the lamp. The way from the receiver to a
// point of the lamp passes it in the direction of the receiver plus `gap` times that point. Each tap finds its own face
// of the cube, so a penumbra may be of any width.

#include area_lamp
#include noise
#include shadow

const SEARCH_TAPS = 32;
const FILTER_TAPS = 48;

// One of `count` points that fill a lamp evenly. Its distance from the middle, where the rim has 1, is in z.
fn on_lamp(is_round: bool, index: i32, count: i32, shift: f32) -> vec3f {
    let lattice = vec2f((f32(index) + shift) / f32(count), fract(f32(index) * 0.61803399 + shift));
    let square = 2.0 * lattice - 1.0;
    let disc = vec3f(cos(2.0 * PI * lattice.y), sin(2.0 * PI * lattice.y), 1.0) * sqrt(lattice.x);
    return select(vec3f(square, max(abs(square.x), abs(square.y))), disc, is_round);
}

// How far, as a share of `offset`, a ray from the lamp may run before it meets the plane of the receiver at `point`.
fn share_before_plane(offset: vec3f, point: vec3f, normal: vec3f) -> f32 {
    let heights = -vec2f(dot(point, normal), dot(offset, normal));
    return select(1.0, heights.x / heights.y, heights.x > 0.0 && heights.y > heights.x);
}

// 1 if nothing lies on this share of the way from the lamp to a receiver, and else 0.
fn clear_until(at: Receiver, share: f32) -> f32 {
    return textureSampleCompareLevel(shadow_maps, shadow_sampler, at.uv, at.layers, at.depth / share);
}

// The share of the way to a receiver at which its caster lies. It is 1 or more where there is none before `limit`.
fn caster_share(at: Receiver, limit: f32) -> f32 {
    let texel = floor(at.uv / frame.shadow_texel);
#if COMPARES_DEPTH_ONLY
    var centred = at;
    centred.uv = (texel + 0.5) * frame.shadow_texel;
    let is_blocked = clear_until(centred, limit) < 0.5;
    var share = 0.5 * limit;
    var stride = share;
    for (var i = 0; i < select(0, 8, is_blocked); i++) {
        stride *= 0.5;
        share += select(stride, -stride, clear_until(centred, share) < 0.5);
    }
    return select(1.0, share, is_blocked);
#else
    let share = at.depth / max(textureLoad(shadow_maps, vec2i(texel), at.layers, 0), 1e-30);
    return select(1.0, share, share < limit);
#endif
}

// For an offset from the lamp, kept within a narrow spot's one face.
fn tap_at(shadow: LampShadow, offset: vec3f) -> Receiver {
    var at = opaque_layer(lamp_receiver(shadow, offset, vec3f(0.0)));
    at.uv = clamp(at.uv, at.tile.xy, at.tile.zw);
    return at;
}

// `offset` runs from the lamp to the point.
fn area_shadow(lamp: u32, offset: vec3f, surface_normal: vec3f, pixel: vec2f) -> vec3f {
    // Noise turns the steps between taps into a fine grain.
    let shift = gradient_noise(pixel);
    let shadow = lamps[lamp].shadow;
    let texel = texel_metres(shadow, offset);
    let point = normal_offset(offset, surface_normal, -normalize(offset), texel);
    var normal = surface_normal;
#if DIFFUSE_TRANSMISSION || TRANSMISSION
    normal *= select(1.0, -1.0, dot(normal, offset) > 0.0);
#endif
    let is_round = lamps[lamp].shape != RECTANGLE;
    var sides = mat2x3f(lamps[lamp].right, lamps[lamp].up);
    if lamps[lamp].shape == BALL {
        let facing = axes_around(normalize(offset));
        sides = mat2x3f(facing[0], facing[1]) * lamps[lamp].radius;
    }

    // A surface counts only if it is near the cone from the point to the lamp, which a wall beside the point is not.
    var shares = 0.0;
    var casters = 0.0;
    for (var i = 0; i < SEARCH_TAPS; i++) {
        let gap = WIDEST_GAP * pow(f32(i) / f32(SEARCH_TAPS - 1), 2.5);
        let angle = 2.39996323 * f32(i) + 2.0 * PI * shift;
        let around = vec2f(cos(angle), sin(angle));
        let tap = point + sides * (around * gap / select(max(abs(around.x), abs(around.y)), 1.0, is_round));
        let share = caster_share(tap_at(shadow, tap), min(share_before_plane(tap, point, normal), 1.0 / (1.0 + 0.6 * gap)));
        shares += select(0.0, share, share < 1.0);
        casters += select(0.0, 1.0, share < 1.0);
    }
    let gap = min(casters / max(shares, 1e-6) - 1.0, WIDEST_GAP);

    let middle = lamp_receiver(shadow, point, normal);
    let sharp = pcf(opaque_layer(middle));
    let softness = saturate(gap * lamps[lamp].radius / texel - 1.0);
    var lit = 0.0;
    var whole = 0.0;
    for (var i = 0; i < select(0, FILTER_TAPS, softness > 0.0); i++) {
        let place = on_lamp(is_round, i, FILTER_TAPS, shift);
        let source = sides * place.xy;
        let tap = point + source * gap;
        let at = tap_at(shadow, tap);
        let before_plane = share_before_plane(tap, point, normal);
        let is_clear = clear_until(at, before_plane);
        // What lies outside the cone may be a wall beside the point, or one that hides it. Such a tap says nothing.
        let is_blocked = 1.0 - clear_until(at, min(before_plane, 1.0 / (1.0 + 0.6 * gap * place.z)));
        // Each point of the lamp counts by the irradiance that it gives.
        let towards = (source - point) / length(point);
        let weight = max(dot(normal, towards), 1e-6) / (dot(towards, towards) * dot(towards, towards) + 1e-6);
        lit += weight * is_clear;
        whole += weight * (is_clear + is_blocked);
    }
    return mix(sharp, lit / max(whole, 1e-30), softness) * tint(middle);
}
