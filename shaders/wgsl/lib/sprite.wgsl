// Wide lines and points. Each is an instance of six vertices, turned to face the eye.

#include lens

// −1 or 1, along a line and across it.
fn corner_of(index: u32) -> vec2f {
    let corners = vec2u(0x16u, 0x34u) >> vec2u(index % 6u);
    return vec2f(corners & vec2u(1u)) * 2.0 - 1.0;
}

// The vertex that this corner belongs to.
fn own_end(both: Vertex) -> Vertex {
    var end = both;
#if WIDE_LINES
    if corner_of(both.index).x > 0.0 {
        end.position = both.far_position;
        end.size = both.far_size;
#if NORMALS
        end.normal = both.far_normal;
#endif
#if UV_0
        end.uv_0 = both.far_uv_0;
#endif
#if UV_1
        end.uv_1 = both.far_uv_1;
#endif
#if COLORS
        end.color = both.far_color;
#endif
    }
#endif
    return end;
}

// From `center` to the corner, in the world.
fn spread(both: Vertex, world_from_mesh: mat3x4f, center: vec3f) -> vec3f {
    var corner = corner_of(both.index) * 0.5 * own_end(both).size;
#if WIDE_LINES
    // Cross-multiplied, which holds where an end is behind the eye too.
    let a = lens.clip_from_world * vec4f(vec4f(both.position, 1.0) * world_from_mesh, 1.0);
    let b = lens.clip_from_world * vec4f(vec4f(both.far_position, 1.0) * world_from_mesh, 1.0);
    let along = rescaled(vec3f((b.xy * a.w - a.xy * b.w) * vec2f(lens.pixel_right.w, lens.pixel_up.w), 0.0)).xy;
    corner = along * corner.x + vec2f(-along.y, along.x) * corner.y;
#endif
#if WIDTH_IN_METRES
    let volume = dot(world_from_mesh[0].xyz, cross(world_from_mesh[1].xyz, world_from_mesh[2].xyz));
    let unit = mat2x3f(normalize(lens.pixel_right.xyz), normalize(lens.pixel_up.xyz));
    return unit * corner * pow(abs(volume), 1.0 / 3.0);
#else
    let w = (lens.clip_from_world * vec4f(center, 1.0)).w;
    return mat2x3f(lens.pixel_right.xyz, lens.pixel_up.xyz) * corner * w;
#endif
}
