// Fast approximate anti-aliasing (after Lottes 2009): find the edge through a pixel, walk to its
// ends, and blend across it by how much of the pixel a straight edge would cover.

#include display
#include fullscreen

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var picture_sampler: sampler;

fn color_at(pixel: vec2f) -> vec4f {
    return textureSampleLevel(picture, picture_sampler, pixel / vec2f(textureDimensions(picture)), 0.0);
}

fn luma(pixel: vec2f) -> f32 {
    let color = color_at(pixel);
    // Alpha counts, so that a black shape on a transparent background has an edge.
    return min(dot(color.rgb, vec3f(0.3, 0.5, 0.2)), 1.0) * color.a + 0.25 * (color.a - 1.0);
}

// How far the edge runs on from `start`, and how the luma changes where it ends.
fn edge_end(start: vec2f, along: vec2f, level: f32, threshold: f32) -> vec2f {
    var end = vec2f(0.0);
    for (var i = 0; i < 12 && abs(end.y) < threshold; i++) {
        end.x += select(2.0, 1.0, i < 6);
        end.y = luma(start + along * end.x) - level;
    }
    return end;
}

fn smoothed(pixel: vec2f) -> vec4f {
    let middle = luma(pixel);
    let x = vec2f(1.0, 0.0);
    let y = vec2f(0.0, 1.0);
    let sides = vec4f(luma(pixel - x), luma(pixel + x), luma(pixel - y), luma(pixel + y));
    let highest = max(middle, max(max(sides.x, sides.y), max(sides.z, sides.w)));
    let contrast = highest - min(middle, min(min(sides.x, sides.y), min(sides.z, sides.w)));
    if contrast < max(0.04, 0.125 * highest) {
        return color_at(pixel);
    }
    let corners = vec4f(luma(pixel - x - y), luma(pixel + x - y), luma(pixel - x + y), luma(pixel + x + y));
    let bend_x = vec3f(corners.x + corners.y, sides.x + sides.y, corners.z + corners.w) - 2.0 * vec3f(sides.z, middle, sides.w);
    let bend_y = vec3f(corners.x + corners.z, sides.z + sides.w, corners.y + corners.w) - 2.0 * vec3f(sides.x, middle, sides.y);
    let is_level = dot(abs(bend_y), vec3f(1.0, 2.0, 1.0)) >= dot(abs(bend_x), vec3f(1.0, 2.0, 1.0));

    let steps = select(sides.xy, sides.zw, is_level) - middle;
    let is_before = abs(steps.x) > abs(steps.y);
    let rise = select(steps.y, steps.x, is_before);
    let across = select(x, y, is_level) * select(1.0, -1.0, is_before);
    let along = select(y, x, is_level);
    let back = edge_end(pixel + 0.5 * across, -along, middle + 0.5 * rise, 0.25 * abs(rise));
    let ahead = edge_end(pixel + 0.5 * across, along, middle + 0.5 * rise, 0.25 * abs(rise));
    let nearer = select(ahead, back, back.x < ahead.x);
    // Only where the other side steps into this pixel's row at the nearer end.
    let covered = select(0.0, 0.5 - (nearer.x - 0.5) / (back.x + ahead.x - 1.0), nearer.y * rise > 0.0);
    // A lone pixel has no edge to follow, and is blurred by how much it stands out.
    let lone = smoothstep(0.0, 1.0, abs(dot(2.0 * sides + corners, vec4f(1.0 / 12.0)) - middle) / contrast);
    let share = max(covered, 0.75 * lone * lone);

    let own = color_at(pixel);
    let other = color_at(pixel + across);
    let alpha = mix(own.a, other.a, share);
    return vec4f(mix(own.rgb * own.a, other.rgb * other.a, share) / max(alpha, 1e-6), alpha);
}

@fragment
fn soften(in: Pixel) -> @location(0) vec4f {
    return finish(smoothed(texel_at(in.uv, textureDimensions(picture)) + 0.5), in.position.xy);
}
