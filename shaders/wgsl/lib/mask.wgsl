// The alpha test of a masked surface, which every pass shares.

#include noise

// The cutoff that keeps the mask's coverage at this distance, and the range over which it is dithered.
fn alpha_cutoff(uvs: Uvs) -> vec2f {
#if MAP_COLOR
    // The squares of the pixel's footprint in texels, and of the side of a texel in the mip level that is sampled.
    let texels = color_texels(uvs);
    let steps = vec2f(dot(dpdx(texels), dpdx(texels)), dot(dpdy(texels), dpdy(texels)));
    let longest = max(max(steps.x, steps.y), 1.0);
    let side = max(max(longest / (material.max_taps * material.max_taps), min(steps.x, steps.y)), 1.0);
    // Filtering averages more texels, so the result is spread like those of a coarser level.
#if ALPHA_TO_COVERAGE
    let bilinear = 0.6;
#else
    let phase = fract(texels * exp2(-round(0.5 * log2(side))) - 0.5);
    let squared_weights = 1.0 - 2.0 * phase * (1.0 - phase);
    let bilinear = -0.5 * log2(squared_weights.x * squared_weights.y);
#endif
    let anisotropic = 0.25 * log2(longest * side);
    let level = min(anisotropic + bilinear * saturate(anisotropic), 14.0);
    let cutoffs = material.alpha_cutoffs[u32(level)];
    return mix(cutoffs.xy, cutoffs.zw, fract(level));
#else
    return material.alpha_cutoffs[0].xy;
#endif
}

// The share of the pixel that the surface covers, in whole samples. 0 where it is cut away.
fn coverage(in: Fragment, alpha: f32) -> f32 {
    let uvs = uvs_of(in);
    let cutoff = alpha_cutoff(uvs);
    let noise = gradient_noise(in.position.xy);
    let dithered = cutoff.x + cutoff.y * (noise - 0.5);
    let at_point = step(dithered, alpha);
#if !ALPHA_TO_COVERAGE
    return at_point;
#else
#if MAP_COLOR && !CHANGES_SURFACE
    // The test is made at the four standard sample positions, so no hole appears where the texture has none.
    let across = dpdx(uvs.center);
    let down = dpdy(uvs.center);
    let first = 0.375 * across - 0.125 * down;
    let second = 0.125 * across + 0.375 * down;
    let alphas = vec4f(
        map_color(Uvs(uvs.center + first, uvs.center)).a,
        map_color(Uvs(uvs.center - first, uvs.center)).a,
        map_color(Uvs(uvs.center + second, uvs.center)).a,
        map_color(Uvs(uvs.center - second, uvs.center)).a,
    );
    let cutoffs = cutoff.x + cutoff.y * (0.25 * (noise + vec4f(0.0, 1.0, 2.0, 3.0)) - 0.5);
    let at_samples = dot(step(cutoffs, alphas * color_factor(in).a), vec4f(0.25));
#if SHADED
#if EACH_SAMPLE
    return at_samples;
#else
    // Shading must keep whatever the prepass has kept.
    return max(at_samples, at_point);
#endif
#else
    // At a triangle's edge some of those positions lie outside it.
    return select(at_samples, at_point, 8.0 * length(uvs.at - uvs.center) > min(length(across), length(down)));
#endif
#else
    // The edge is spread over one pixel, however softly alpha changes.
    let slope = fwidth(alpha);
    let share = saturate((alpha - dithered) / max(slope, 1e-6) + 0.5);
    return select(round(4.0 * share) / 4.0, 1.0, slope < 1e-6 && alpha >= dithered);
#endif
#endif
}
