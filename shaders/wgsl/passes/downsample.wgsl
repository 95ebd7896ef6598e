// Halves a picture. Four bilinear taps weigh a row of texels 1, 3, 3, 1, which keeps their sum.
// With COPY it takes one tap, for a target of the same size.

#include fullscreen

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var source_sampler: sampler;

fn tap(uv: vec2f) -> vec4f {
    return textureSampleLevel(source, source_sampler, uv, 0.0);
}

@fragment
fn halve(in: Pixel) -> @location(0) vec4f {
#if COPY
    return tap(in.uv);
#else
    let d = 0.75 / vec2f(textureDimensions(source));
    return 0.25 * tap(in.uv - d) + 0.25 * tap(in.uv + d) + 0.25 * tap(in.uv + vec2f(d.x, -d.y)) + 0.25 * tap(in.uv + vec2f(-d.x, d.y));
#endif
}
