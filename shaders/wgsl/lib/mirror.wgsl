// What a flat mirror shows, from the atlas that `mirror_copy` and `mirror_blur` fill.

#include surface

// Up to this roughness a reflection is sharp.
const MIRROR_SHARP = 0.05;

// The radiance from around `direction`, and in alpha the share of the lobe that a mirror's view covers.
fn mirror_radiance(surface: Surface, direction: vec3f, roughness: f32) -> vec4f {
    var index = 0;
    var least = 1.0;
    for (var i = 0; i < 4; i++) {
        let plane = frame.mirrors[i].plane;
        let allowed = frame.mirrors[i].thickness + 2e-4 * surface.depth * view_uniform.eye.w;
        let off = abs(dot(plane, vec4f(surface.position, 1.0))) / max(allowed, 1e-30);
        let is_nearer = off < least && dot(plane.xyz, surface.axes[2]) > 0.95;
        index = select(index, i, is_nearer);
        least = select(least, off, is_nearer);
    }
    let mirror = frame.mirrors[index];

    let height = mirror_texel(mirror.sharp_tile, surface.pixel * mirror.sharp_from_pixel.xy + mirror.sharp_from_pixel.zw).a;
    let distance = mirror.unit_height * height / (max(1.0 - height, 1e-3) * max(dot(mirror.plane.xyz, surface.view), 1e-3));
    // Only the turn that a map or a shader adds moves the point, so that a plain mirror reads exactly its own texel.
    let turn = reflect(direction - dominant_direction(surface.view, surface.axes[2], roughness), mirror.plane.xyz);
    let here = view_uniform.clip_from_world * vec4f(surface.position, 1.0);
    let there = here + view_uniform.clip_from_world * vec4f((turn - surface.view) * distance, 0.0);
    let half = vec2f(view_uniform.pixel_right.w, -view_uniform.pixel_up.w);
    let pixel = surface.pixel + (there.xy / max(there.w, 1e-9) - here.xy / here.w) * half;

    let sharp_uv = pixel * mirror.sharp_from_pixel.xy + mirror.sharp_from_pixel.zw;
    let blurred_uv = pixel * mirror.blurred_from_pixel.xy + mirror.blurred_from_pixel.zw;
    let sharp = vec4f(mirror_texel(mirror.sharp_tile, sharp_uv).rgb, 1.0);
    let levels = max(mirror.roughness, vec2f(MIRROR_SHARP));
    let steps = saturate((roughness - vec2f(MIRROR_SHARP, levels.x)) / max(levels - vec2f(MIRROR_SHARP, levels.x), vec2f(1e-3)));
    let blurred = mix(mirror_texel(mirror.glossy_tile, blurred_uv), mirror_texel(mirror.rough_tile, blurred_uv), steps.y);
    // Near contact the blur is finer than the blurred tiles' texels.
    let texels = 2.0 * roughness * roughness * distance / max(mirror.blurred_texel * there.w, 1e-30);
    let seen = mix(sharp, blurred, steps.x * saturate(texels) * step(MIRROR_SHARP, mirror.roughness.x));

    let beyond = max(abs(sharp_uv.x - 0.5), abs(sharp_uv.y - 0.5));
    let covered = saturate(11.0 - 20.0 * beyond) * saturate(1.2 - 10.0 * (roughness - levels.y));
    let share = select(0.0, mirror.strength * covered * seen.a, least < 1.0);
    return vec4f(select(vec3f(0.0), seen.rgb / (seen.a * frame.exposure), share > 1e-4), share);
}

// `tile` is its size and its corner in the atlas.
fn mirror_texel(tile: vec4f, uv: vec2f) -> vec4f {
    let rim = 0.5 / vec2f(textureDimensions(screen_extra));
    return textureSampleLevel(screen_extra, linear_sampler, tile.zw + min(max(uv * tile.xy, rim), tile.xy - rim), 0.0);
}
