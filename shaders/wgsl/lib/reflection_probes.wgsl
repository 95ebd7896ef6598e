// Reads the baked reflection probes, which are octahedral maps with a level for each roughness.

#include probes

// Surfaces between these roughnesses go over to the diffuse probes, which know more of what stands close by.
const BLURRED = vec2f(0.6, 0.8);

// The least alpha of what a model shows in its own image, which makes it very small.
const SECOND_BOUNCE = 0.05;

// The side of the map of planes.
const PLANES = 24u;

// The radiance times the share that the probes have of it, and that share.
fn probe_reflections(light: LocalLight, position: vec3f, direction: vec3f, roughness: f32, alpha: f32) -> vec4f {
    var shares = light.reflection_shares * (1.0 - smoothstep(BLURRED.x, BLURRED.y, roughness));
    var sum = vec4f(0.0);
    for (var left = most(shares); left > 1e-3; left = most(shares)) {
        let is_next = shares == vec4f(left);
        let picked = light.reflections * vec4u(is_next);
        let start = max(max(picked.x, picked.y), max(picked.z, picked.w));
        let is_same = light.reflections == vec4u(start);
        sum += probe_reflection(start, position, direction, alpha) * dot(shares, vec4f(is_same));
        shares *= vec4f(!is_same);
        if most(shares) <= 1e-3 {
            break;
        }
    }
    return sum;
}

fn most(shares: vec4f) -> f32 {
    return max(max(shares.x, shares.y), max(shares.z, shares.w));
}

// Alpha is 0 for a probe that has not been rendered yet.
fn probe_reflection(start: u32, position: vec3f, reflected: vec3f, alpha: f32) -> vec4f {
    let header = baked_texel(start);
    let first = start + (header.w >> 4u) + 1u;
    let side = 1u << max(header.w & 15u, 5u);
    var origin = position - (bitcast<vec3f>(header.xyz) - view_uniform.origin);
    var direction = reflected;
    let kept = meet_own_image(baked_texel(first - 1u), &origin, &direction, alpha);

    // Parallax: the ray is cut with the plane that the probe sees where the last cut was.
    var seen = vec4f(direction, 1.0);
    seen = meet_plane(first, origin, direction, seen);
    seen = meet_plane(first, origin, direction, seen);

    // The first level is sharp, and level n has an alpha of 2ⁿ · 4 / side.
    let blur = select(alpha, max(alpha, SECOND_BOUNCE), kept < 1.0) * seen.w * f32(side) * 0.25;
    let level = min(select(log2(max(blur, 2.0)), 0.5 * blur, blur < 2.0), f32(firstLeadingBit(side)) - 3.001);
    let at = octahedral(seen.xyz);
    let finer = u32(level);
    let radiance = mix(map_level(first, side, finer, at), map_level(first, side, finer + 1u, at), fract(level));
    return vec4f(radiance * kept, 1.0) * f32(header.w != 0u);
}

// A model's probe leaves the model out, so its image in a mirror is a ball. A ray goes to and fro between that and the
// model, which is a ball too. Returns the share of the light that is kept.
fn meet_own_image(ball: vec4u, origin: ptr<function, vec3f>, direction: ptr<function, vec3f>, alpha: f32) -> f32 {
    let radius = bitcast<f32>(ball.w & 0xffffff00u);
    var middle = bitcast<vec3f>(ball.xyz);
    var kept = 1.0;
    for (var bounce = 0; bounce < 6; bounce++) {
        let offset = *origin - middle;
        let along = -dot(offset, *direction);
        let inside = radius * radius - dot(offset, offset) + along * along;
        if inside <= 0.0 || along <= 0.0 || radius == 0.0 || alpha > 0.1 {
            break;
        }
        let step = *direction * max(along - sqrt(inside), 0.0);
        *origin += step;
        *direction = reflect(*direction, safe_normalize(offset + step));
        middle = bitcast<vec3f>(ball.xyz) - middle;
        kept *= f32(ball.w & 255u) / 255.0;
    }
    return kept;
}

// Where the ray meets the plane, and in w how much nearer that is to the surface than to the probe.
fn meet_plane(first: u32, origin: vec3f, direction: vec3f, seen: vec4f) -> vec4f {
    // Interpolated, so that the reflection bends where walls meet, and does not tear.
    let place = octahedral(seen.xyz) * (f32(PLANES) - 1.001);
    let index = first + dot(vec2u(vec2i(place)), vec2u(1u, PLANES));
    let upper = mix(plane_at(index), plane_at(index + 1u), fract(place.x));
    let plane = mix(upper, mix(plane_at(index + PLANES), plane_at(index + PLANES + 1u), fract(place.x)), fract(place.y));
    // In homogeneous coordinates, so that the sky and a plane that the ray misses are the same limit.
    let ahead = max(1.0 - dot(plane, origin), 1e-3);
    let point = origin * max(dot(plane, direction), 0.0) + direction * ahead;
    return vec4f(point, min(ahead / length(point), 2.0));
}

// The vector whose product with the plane's points is 1.
fn plane_at(index: u32) -> vec3f {
    return bitcast<vec3f>(baked_texel(index).xyz);
}

// From 0 to 1, with +Y in the middle.
fn octahedral(direction: vec3f) -> vec2f {
    let flat = direction.xz / dot(abs(direction), vec3f(1.0));
    let folded = (1.0 - abs(flat.yx)) * select(vec2f(1.0), vec2f(-1.0), flat < vec2f(0.0));
    return saturate(select(flat, folded, direction.y < 0.0) * 0.5 + 0.5);
}

fn map_level(first: u32, finest: u32, level: u32, at: vec2f) -> vec3f {
    let side = max(finest >> level, 32u);
    let place = at * (f32(side) - 1.001);
    let texel = vec2u(vec2i(place));
    // The planes come first. Each level has a quarter of the last one's words, down to the least side.
    let least_before = u32(max(i32(level + 5u) - i32(firstLeadingBit(finest)), 0));
    let words = finest * finest;
    let index = 4u * PLANES * PLANES + ((0x55555555u & (words - side * side)) << 2u) + (least_before * 32u + texel.y) * side + texel.x;
    let upper = mix(map_texel(first, index), map_texel(first, index + 1u), fract(place.x));
    let lower = mix(map_texel(first, index + side), map_texel(first, index + side + 1u), fract(place.x));
    return mix(upper, lower, fract(place.y));
}

fn map_texel(first: u32, index: u32) -> vec3f {
    let word = baked_word(first, index);
    return vec3f(vec3i((vec3u(word) >> vec3u(0u, 8u, 16u)) & vec3u(255u))) * bitcast<f32>((word >> 24u) << 23u);
}
