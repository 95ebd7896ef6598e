// One triangle that covers the target, at the far plane.

struct Pixel {
    @builtin(position) position: vec4f,
    // From the top left.
    @location(0) uv: vec2f,
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> Pixel {
    let uv = vec2f(f32(index & 2u), f32((index & 1u) * 2u));
    return Pixel(vec4f(ndc_from_uv(uv), 0.0, 1.0), uv);
}

fn ndc_from_uv(uv: vec2f) -> vec2f {
    return vec2f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0);
}

// The texel of a source that covers the viewport, wherever in the target that lies.
fn texel_at(uv: vec2f, size: vec2u) -> vec2f {
    return floor(uv * vec2f(size));
}
