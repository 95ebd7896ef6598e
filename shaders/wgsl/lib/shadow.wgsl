// How much of a light reaches a point. Depth is reversed: nearer the light is greater.

#include frame

// The filter reaches this many texels, so a point lifted by as many, times the sine of the light's
// angle, is never shadowed by its own plane.
const NORMAL_OFFSET = 1.8;
// Texels towards the light, for rounding where the light falls head on.
const LIGHT_OFFSET = 0.5;
// Two steps of a float near 1, for where those are coarser than a texel.
const DEPTH_OFFSET = 1.2e-7;
// A sun's widest penumbra, in texels. Its layers are drawn with this margin.
const MAX_PENUMBRA = 48.0;

// A receiver as its shadow layer sees it.
struct Receiver {
    uv: vec2f,
    // The layer of the opaque casters, plus 256 times one more than the layer of the glass, if there is any.
    layers: i32,
    depth: f32,
    // The change in the depth of its plane, for each unit of uv.
    slope: vec2f,
    // The penumbra's radius in uv, for each unit of depth between it and the caster.
    spread: f32,
    // The most that it may be.
    penumbra: f32,
    // The lowest and highest uv that belong to this view.
    tile: vec4f,
}

fn normal_offset(position: vec3f, normal: vec3f, light: vec3f, texel: f32) -> vec3f {
    let cosine = dot(normal, light);
    var lift = NORMAL_OFFSET * sqrt(saturate(1.0 - cosine * cosine));
#if DIFFUSE_TRANSMISSION || TRANSMISSION
    lift *= sign(cosine);
#endif
    return position + (normal * lift + light * LIGHT_OFFSET) * texel;
}

// `footprint` has the sides of the area that it is the mean over.
fn sun_shadow(sun: u32, position: vec3f, footprint: mat2x3f, normal: vec3f, depth: f32) -> vec3f {
    let passed = step(frame.suns[sun].shadow.ends[0], vec4f(depth)) + step(frame.suns[sun].shadow.ends[1], vec4f(depth));
    let cascade = frame.suns[sun].shadow.cascades[u32(dot(passed, vec4f(1.0)))];
    let towards = frame.suns[sun].towards.xyz;
    let axes = mat3x4f(frame.suns[sun].shadow.right, frame.suns[sun].shadow.down, frame.suns[sun].shadow.depth);
    let seen = vec4f(normal_offset(position, normal, towards, frame.shadow_texel / cascade.z), 1.0) * axes;

    let metres_per_depth = 1.0 / length(axes[2].xyz);
    let tilt = (vec4f(normal, 0.0) * axes).xy / away_from_zero(dot(normal, towards));
    let slope = -tilt / (cascade.z * metres_per_depth);
    let reach = frame.suns[sun].shadow.reach;
    let spread = reach.z * metres_per_depth * cascade.z;
    let uv = cascade.xy + seen.xy * cascade.z;
    let penumbra = MAX_PENUMBRA * frame.shadow_texel;
    let at = Receiver(uv, i32(cascade.w), seen.z + DEPTH_OFFSET, slope, spread, penumbra, vec4f(0.0, 0.0, 1.0, 1.0));
#if SOFT_SHADOWS || SUN_DISCS
    let lit = pcss(opaque_layer(at));
#else
#if BOUNCE_LIGHT && MULTISAMPLED
    let scale = vec3f(cascade.zz, 1.0);
    let lit = pcf_over(opaque_layer(at), mat2x3f((vec4f(footprint[0], 0.0) * axes) * scale, (vec4f(footprint[1], 0.0) * axes) * scale));
#else
    let lit = pcf(opaque_layer(at));
#endif
#endif
    return mix(vec3f(1.0), lit * tint(at), saturate((reach.x - depth) * reach.y));
}

fn texel_metres(shadow: LampShadow, offset: vec3f) -> f32 {
    return 2.0 * length(offset) * frame.shadow_texel / (shadow.side * shadow.focal_length);
}

// `offset` runs from the lamp to the point.
fn lamp_shadow(shadow: LampShadow, offset: vec3f, normal: vec3f) -> vec3f {
    let at = lamp_receiver(shadow, normal_offset(offset, normal, -normalize(offset), texel_metres(shadow, offset)), normal);
#if SOFT_SHADOWS
    return pcss(opaque_layer(at)) * tint(at);
#else
    return pcf(opaque_layer(at)) * tint(at);
#endif
}

fn lamp_receiver(shadow: LampShadow, offset: vec3f, normal: vec3f) -> Receiver {
    let side = shadow.side;
#if SPOTS
    let is_cube = shadow.is_cube > 0.0;
    let axes = mat3x3f(shadow.right, shadow.up, cross(shadow.up, shadow.right));
#else
    let is_cube = true;
    let axes = mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, -1.0);
#endif
    var seen = offset * axes;
    var plane = normal * axes;

    // A cube's face looks along x, y or z, with the other two axes in cyclic order.
    var cell = vec2f(0.0);
    if is_cube {
        let size = abs(seen);
        if size.x >= size.y && size.x >= size.z {
            seen = seen.yzx;
            plane = plane.yzx;
        } else if size.y >= size.z {
            seen = seen.zxy;
            plane = plane.zxy;
            cell.x = 1.0;
        } else {
            cell.x = 2.0;
        }
        cell.y = select(0.0, 1.0, seen.z < 0.0);
    }

    let distance = max(abs(seen.z), shadow.near);
    let uv_per_tangent = vec2f(0.5, -0.5) * shadow.focal_length * side;
    let uv = shadow.corner + (cell + 0.5) * side + seen.xy / distance * uv_per_tangent;
    let depth = shadow.near / distance;
    let slope = depth * plane.xy / (uv_per_tangent * away_from_zero(dot(plane, seen) / distance));
    let spread = frame.shadow_softness * uv_per_tangent.x / depth;
    let tile = shadow.corner.xyxy + vec4f(cell * side + frame.shadow_texel, (cell + 1.0) * side - frame.shadow_texel);
#if COMPARES_DEPTH_ONLY
    // GL, whose depth has even steps.
    return Receiver(uv, shadow.layers, depth + DEPTH_OFFSET, slope, spread, shadow.penumbra, tile);
#else
    return Receiver(uv, shadow.layers, depth, slope, spread, shadow.penumbra, tile);
#endif
}

fn opaque_layer(at: Receiver) -> Receiver {
    var opaque = at;
#if TINTED_SHADOWS
    opaque.layers %= 256;
#endif
    return opaque;
}

// What glass passes of the light.
fn tint(at: Receiver) -> vec3f {
#if TINTED_SHADOWS
    if at.layers >= 256 {
        var glass = at;
        glass.layers = at.layers / 256 - 1;
        // Texels without glass are white, so the tint's own filter smooths its edge.
        return select(vec3f(1.0), filter_tint(glass), pcf(glass) < 0.999);
    }
#endif
    return vec3f(1.0);
}

// The same tent as `pcf`.
fn filter_tint(at: Receiver) -> vec3f {
    var sum = vec3f(0.0);
    for (var tap = 0; tap < 4; tap++) {
        let offset = (vec2f(f32(tap & 1), f32(tap >> 1u)) - 0.5) * frame.shadow_texel;
        sum += textureSampleLevel(shadow_tints, linear_sampler, at.uv + offset, at.layers, 0.0).rgb;
    }
    return 0.25 * sum;
}

// Bounds the slope of a plane that the light grazes.
fn away_from_zero(cosine: f32) -> f32 {
    return select(max(cosine, 0.05), min(cosine, -0.05), cosine < 0.0);
}

fn compare(at: Receiver, offset: vec2f) -> f32 {
    return textureSampleCompareLevel(shadow_maps, shadow_sampler, at.uv + offset, at.layers, at.depth);
}

// Percentage-closer filtering: four bilinear comparisons make a tent three texels wide.
fn pcf(at: Receiver) -> f32 {
    let half = frame.shadow_texel * 0.5;
    let upper = compare(at, vec2f(-half, -half)) + compare(at, vec2f(half, -half));
    return 0.25 * (upper + compare(at, vec2f(-half, half)) + compare(at, vec2f(half, half)));
}

// The same four, each at one of a pixel's samples. `sides` are the pixel's, in uv and depth.
fn pcf_over(at: Receiver, sides: mat2x3f) -> f32 {
    let half = frame.shadow_texel * 0.5;
    let first = sides * vec2f(0.125, 0.375) + vec3f(half, half, 0.0);
    let second = sides * vec2f(0.375, -0.125) + vec3f(half, -half, 0.0);
    return 0.25 * (compare_at(at, first) + compare_at(at, -first) + compare_at(at, second) + compare_at(at, -second));
}

fn compare_at(at: Receiver, offset: vec3f) -> f32 {
    return textureSampleCompareLevel(shadow_maps, shadow_sampler, at.uv + offset.xy, at.layers, at.depth + offset.z);
}

#if SOFT_SHADOWS || SUN_DISCS
// The offset of one of `count` points that fill a disc evenly (Vogel 1979), kept within the tile.
fn on_disc(at: Receiver, index: i32, count: i32, radius: f32) -> vec2f {
    let angle = 2.39996323 * f32(index);
    let offset = vec2f(cos(angle), sin(angle)) * sqrt((f32(index) + 0.5) / f32(count)) * radius;
    return clamp(at.uv + offset, at.tile.xy, at.tile.zw) - at.uv;
}

// How much nearer the light a texel is than `depth`.
fn blocker_gap(at: Receiver, offset: vec2f, depth: f32) -> f32 {
    let texel = floor((at.uv + offset) / frame.shadow_texel);
#if COMPARES_DEPTH_ONLY
    // Bisects, up to the gap that makes the widest penumbra.
    let uv = (texel + 0.5) * frame.shadow_texel;
    let is_blocked = textureSampleCompareLevel(shadow_maps, shadow_sampler, uv, at.layers, depth) < 0.5;
    var gap = 0.5 * min(at.penumbra / max(at.spread, 1e-20), 1.0 - depth);
    var stride = gap;
    for (var i = 0; i < 7; i++) {
        stride *= 0.5;
        gap += select(-stride, stride, textureSampleCompareLevel(shadow_maps, shadow_sampler, uv, at.layers, depth + gap) < 0.5);
    }
    return select(0.0, gap, is_blocked);
#else
    return textureLoad(shadow_maps, vec2i(texel), at.layers, 0) - depth;
#endif
}

// Percentage-closer soft shadows (Fernando 2005): find how far away the casters are, then blur by as much.
fn pcss(at: Receiver) -> f32 {
    let widest = min(at.penumbra, at.spread * (1.0 - at.depth));
    var gaps = 0.0;
    var casters = 0.0;
    for (var i = 0; i < 24; i++) {
        // Closer together near the middle, where thin casters would otherwise be missed.
        let offset = on_disc(at, i, 24, widest * sqrt(f32(i) / 23.0));
        let gap = blocker_gap(at, offset, at.depth + max(dot(at.slope, offset), 0.0));
        gaps += max(gap, 0.0);
        casters += select(0.0, 1.0, gap > 0.0);
    }
    let radius = min(at.spread * gaps / max(casters, 1.0), widest);
    if radius <= frame.shadow_texel {
        return pcf(at);
    }
    var lit = 0.0;
    for (var i = 0; i < 48; i++) {
        let offset = on_disc(at, i, 48, radius);
        var on_plane = at;
        on_plane.depth += max(dot(at.slope, offset), 0.0);
        lit += compare(on_plane, offset);
    }
    return lit / 48.0;
}
#endif
