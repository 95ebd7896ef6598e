// Empties a part of a shadow layer, where a pass's own clear would empty it all.

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index & 2u) * 2.0 - 1.0, 0.0, 1.0);
}

@fragment
fn untinted() -> @location(0) vec4f {
    return vec4f(1.0);
}
