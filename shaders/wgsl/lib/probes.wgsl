// Finds the eight baked probes around a point, and interpolates them. `docs/baked-light.md` gives each bit.

#include frame
#include view

// In place of a reflection probe's number, this plus 0 to 15 is how open to the sky a place is.
const OPEN_AIR = 240u;

struct LocalLight {
    // A normal and 1, times this, is the root of the irradiance over π.
    root: mat3x4f,
    // The share of the light that is baked. The rest is the sky's, while the first bake fades in.
    baked: f32,
    // The share of the sky that shiny surfaces reflect.
    sky: f32,
    // The first texels of up to four reflection probes, and their shares.
    reflections: vec4u,
    reflection_shares: vec4f,
    // From 0 to 1 over the cell, and the normal in the grid.
    in_cell: vec3f,
    grid_normal: vec3f,
}

fn baked_texel(index: u32) -> vec4u {
#if BAKED_IN_BUFFER
    return baked_light[min(index, arrayLength(&baked_light) - 1u)];
#else
    return textureLoad(baked_light, vec2u(index & 2047u, index >> 11u), 0);
#endif
}

fn baked_word(first_texel: u32, index: u32) -> u32 {
    let texel = baked_texel(first_texel + (index >> 2u));
    let pair = select(texel.xy, texel.zw, (index & 2u) != 0u);
    return select(pair.x, pair.y, (index & 1u) != 0u);
}

// While new light fades in, the old is the second volume.
fn local_light(position: vec3f, normal: vec3f) -> LocalLight {
    var light: LocalLight;
    var volume = frame.volumes[0];
    loop {
        add_volume(&light, volume, position, normal);
        if volume.is_last > 0.0 {
            break;
        }
        volume = frame.volumes[1];
    }
    return light;
}

fn add_volume(light: ptr<function, LocalLight>, volume: BakedVolume, position: vec3f, normal: vec3f) {
    const TEXEL = 0x1ffffffu;
    let grid_from_world = mat3x4f(volume.x, volume.y, volume.z);
    var level = volume.roots.w;
    let grid_normal = vec4f(normal * volume.spacing, 0.0) * grid_from_world;
    // A surface that lies between two cells belongs to the one before it.
    let point = clamp(vec4f(position, 1.0) * grid_from_world + grid_normal * 0.002, vec3f(0.0), vec3f(volume.roots.xyz << vec3u(level)) * 0.999999);
    let whole = vec3u(vec3i(point));
    let root = whole >> vec3u(level);
    var index = (root.z * volume.roots.y + root.y) * volume.roots.x + root.x;
    // Mesa's software driver runs all of a loop's body once more after its last test, so a texture is read before
    // the test. It zeroes what was read there from a buffer, so that is read after.
    var entry: u32;
#if BAKED_IN_BUFFER
    entry = baked_word(volume.starts.x, index);
#endif
    loop {
#if !BAKED_IN_BUFFER
        entry = baked_word(volume.starts.x, index);
#endif
        if entry >> 30u != 2u || level < 2u {
            break;
        }
        level -= 2u;
        index = 4u * (entry & TEXEL) + dot((whole >> vec3u(level)) & vec3u(3u), vec3u(1u, 4u, 16u));
#if BAKED_IN_BUFFER
        entry = baked_word(volume.starts.x, index);
#endif
    }

    level = (entry >> 25u) & 31u;
    let in_cell = (point - vec3f(vec3i((whole >> vec3u(level)) << vec3u(level)))) * bitcast<f32>((127u - level) << 23u);
    var texel: vec4u;
    var depth = 0;
#if BAKED_IN_BUFFER
    texel = baked_texel(volume.starts.x + (entry & TEXEL));
#endif
    loop {
#if !BAKED_IN_BUFFER
        texel = baked_texel(volume.starts.x + (entry & TEXEL));
#endif
        // The count guards against a file that was made to hang.
        if entry >> 30u != 1u || depth == 16 {
            break;
        }
        let plane = vec4f(bitcast<vec4i>(texel.xxyy << vec4u(16u, 0u, 16u, 0u)) >> vec4u(16u));
        let thickness = f32(i32((texel.z >> 25u) & 31u) + 1) / 256.0;
        entry = select(texel.w, texel.z, dot(plane, vec4f(in_cell - 0.5 + grid_normal * thickness, 1.0)) < 0.0);
        depth++;
#if BAKED_IN_BUFFER
        texel = baked_texel(volume.starts.x + (entry & TEXEL));
#endif
    }
    let far = baked_texel(volume.starts.x + (entry & TEXEL) + 1u);

    let across = vec2f(1.0 - in_cell.x, in_cell.x).xyxy * vec2f(1.0 - in_cell.y, in_cell.y).xxyy * volume.share;
    let shares = mat2x4f(across * (1.0 - in_cell.z), across * in_cell.z);
    (*light).root += four_probes(volume.starts.y, texel, shares[0]) + four_probes(volume.starts.y, far, shares[1]);
    (*light).baked += volume.share;
    (*light).in_cell = in_cell;
    (*light).grid_normal = grid_normal;

    let near_ids = texel >> vec4u(24u);
    let far_ids = far >> vec4u(24u);
    (*light).sky += (dot(openness(near_ids), shares[0]) + dot(openness(far_ids), shares[1])) / 15.0;
#if REFLECTION_PROBES
    // The lowest and the highest number among the eight stand for any others.
    let low = min(near_ids, far_ids);
    let high = max(near_ids * vec4u(near_ids < vec4u(OPEN_AIR)), far_ids * vec4u(far_ids < vec4u(OPEN_AIR)));
    let ids = vec2u(min(min(low.x, low.y), min(low.z, low.w)), max(max(high.x, high.y), max(high.z, high.w)));
    let all = dot(vec4f(near_ids < vec4u(OPEN_AIR)), shares[0]) + dot(vec4f(far_ids < vec4u(OPEN_AIR)), shares[1]);
    let first = min(dot(vec4f(near_ids == ids.xxxx), shares[0]) + dot(vec4f(far_ids == ids.xxxx), shares[1]), all);
    (*light).reflections = vec4u(volume.starts.z + ids, (*light).reflections.xy);
    (*light).reflection_shares = vec4f(first, all - first, (*light).reflection_shares.xy);
#endif
}

fn openness(ids: vec4u) -> vec4f {
    return vec4f(max(vec4i(ids) - i32(OPEN_AIR), vec4i(0)));
}

fn four_probes(start: u32, words: vec4u, shares: vec4f) -> mat3x4f {
    let at = start + (words & vec4u(0xffffffu));
    return probe(at.x, shares.x) + probe(at.y, shares.y) + probe(at.z, shares.z) + probe(at.w, shares.w);
}

fn probe(index: u32, share: f32) -> mat3x4f {
    let texel = baked_texel(index);
    let scale = share * bitcast<f32>(((texel.w >> 24u) << 20u) + (103u << 23u));
    let constants = vec3f(vec3i((texel.www >> vec3u(0u, 8u, 16u)) & vec3u(255u)));
    return mat3x4f(vec4f(slope(texel.x), constants.r), vec4f(slope(texel.y), constants.g), vec4f(slope(texel.z), constants.b)) * scale;
}

fn slope(word: u32) -> vec3f {
    return vec3f(bitcast<vec3i>(vec3u(word) << vec3u(22u, 12u, 2u)) >> vec3u(22u));
}

// The baked share of the irradiance over π.
fn baked_irradiance(light: LocalLight, normal: vec3f) -> vec3f {
    let root = max(vec4f(normal, 1.0) * light.root, vec3f(0.0));
    return root * root / max(light.baked, 1e-6);
}

// 1 on the edges of the cells, and over their corners, where the probes are.
fn probe_lattice(light: LocalLight) -> f32 {
    let apart = (0.5 - abs(light.in_cell - 0.5)) + vec3f(abs(light.grid_normal) > vec3f(0.8));
    let along = apart * vec3f(apart < vec3f(1.0));
    return max(0.5 * f32(min(min(apart.x, apart.y), apart.z) < 0.02), f32(length(along) < 0.14)) * light.baked;
}
