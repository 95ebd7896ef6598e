// Integrates a GGX lobe at each point of a mirror's plane, by following rays through the mirror's view. Each reads a
// mip level as wide as its part of the lobe (Křivánek and Colbert 2008).
//
// Alpha is the share of the lobe that stays in the view, and the colour is multiplied by it.

#include brdf
#include mirror_tile

@group(0) @binding(2) var colors: texture_2d<f32>;
@group(0) @binding(3) var heights: texture_2d<f32>;
@group(0) @binding(4) var linear_sampler: sampler;

fn uv_of(clip: vec4f) -> vec2f {
    return clip.xy / max(clip.w, 1e-9) * vec2f(0.5, -0.5) + 0.5;
}

fn height_at(uv: vec2f) -> f32 {
    let stored = textureSampleLevel(heights, linear_sampler, uv, 0.0).r;
    return tile.unit_height * stored / max(1.0 - stored, 1e-3);
}

// From a guess at how far a ray goes, to the point on it that is nearest the surface that shows there.
fn refined(start: vec3f, ray: vec3f, clips: mat2x4f, distance: f32) -> f32 {
    let sight = (start + ray * distance) * tile.eye.w - tile.eye.xyz;
    let gap = height_at(uv_of(clips * vec2f(1.0, distance))) - distance * dot(tile.plane.xyz, ray);
    return max(distance + gap * dot(ray, sight) / max(dot(tile.plane.xyz, sight), 1e-9), 0.0);
}

@fragment
fn blur(in: Pixel) -> @location(0) vec4f {
    let uv = in.uv + select(vec2f(0.0), away_from_contact(in.uv), is_contact(in.uv));
    let on_plane = tile.view_from_clip * vec4f(uv * tile.ndc_from_uv.xy + tile.ndc_from_uv.zw, 1.0, 1.0);
    let start = on_plane.xyz / max(on_plane.w, 1e-20);
    let start_clip = tile.clip_from_view * vec4f(start, 1.0);
    let normal = tile.plane.xyz;
    let mirrored = normalize(start * tile.eye.w - tile.eye.xyz);
    let view = -reflect(mirrored, normal);
    let n_dot_v = max(dot(normal, view), 1e-3);
    let across = normalize(cross(normal, mirrored + vec3f(1e-4, 2e-4, 0.0)));
    let axes = mat3x3f(cross(across, normal), across, normal);
    let height = height_at(uv_of(start_clip));

    var sum = vec4f(0.0);
    var weights = 1e-20;
    // Beyond the horizon there is no plane.
    let samples = select(0u, tile.samples, on_plane.w > 0.0);
    for (var i = 0u; i < samples; i++) {
        let rest = 1.0 - (f32(i) + 0.5) / f32(samples);
        let angle = 2.39996323 * f32(i);
        let slope = vec2f(cos(angle), sin(angle)) * (tile.alpha * sqrt(1.0 / rest - 1.0));
        let half = normalize(axes * vec3f(slope, 1.0));
        let ray = reflect(-view, half);
        let n_dot_l = max(dot(normal, ray), 0.0);
        // The lobe over the density of its samples, but for what all share.
        let weight = saturate(dot(view, half)) * n_dot_l / (dot(normal, half) * inverse_v_smith_ggx_correlated(tile.alpha, n_dot_v, n_dot_l));

        let clips = mat2x4f(start_clip, tile.clip_from_view * vec4f(ray, 0.0));
        let first = refined(start, ray, clips, height / max(n_dot_v, n_dot_l));
        let second = refined(start, ray, clips, first);
        // A ray that passes behind something goes to and fro between that and the background, which is what it hits.
        let distance = max(second, select(first, 0.0, second > 0.7 * first));
        let hit = clips * vec2f(1.0, distance);

        let spread = 2.0 * tile.alpha * sqrt(PI * n_dot_v / f32(samples)) / rest;
        let level = log2(max(spread * distance / (tile.source_texel * max(hit.w, 1e-9)), 1.0));
        let color = textureSampleLevel(colors, linear_sampler, uv_of(hit), level);
        let inside = saturate(20.0 * (0.55 - abs(uv_of(hit) - 0.5)));
        sum += vec4f(color.rgb / max(color.a, 1e-6), 1.0) * (weight * inside.x * inside.y);
        weights += weight;
    }
    return sum / weights;
}
