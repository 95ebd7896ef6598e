// Wide lines and points. Each is an instance of six vertices, turned to face the eye.

#include view

// −1 or 1, along a line and across it.
fn corner_of(index: u32) -> vec2f {
    // Bit n of each number says on which side vertex n lies.
    let corners = vec2u(0x16u, 0x34u) >> vec2u(index % 6u);
    return vec2f(corners & vec2u(1u)) * 2.0 - 1.0;
}

#if WIDE_LINES
fn clip_ends(both: Vertex, world_from_mesh: mat3x4f) -> mat2x4f {
    let world = mat2x4f(vec4f(vec4f(both.position, 1.0) * world_from_mesh, 1.0), vec4f(vec4f(both.far_position, 1.0) * world_from_mesh, 1.0));
    return view_uniform.clip_from_world * world;
}
#endif

// The vertex that this corner belongs to.
fn own_end(both: Vertex, world_from_mesh: mat3x4f) -> Vertex {
    var end = both;
#if WIDE_LINES
    // An end behind the eye would twist the strip, so it moves up to the near plane.
    let ends = clip_ends(both, world_from_mesh);
    let ahead = vec2f(ends[0].w - ends[0].z, ends[1].w - ends[1].z);
    let is_far = corner_of(both.index).x > 0.0;
    let is_behind = select(ahead.x, ahead.y, is_far) < 0.0 && max(ahead.x, ahead.y) > 0.0;
    let t = select(f32(is_far), ahead.x / (ahead.x - ahead.y), is_behind);
    end.position = mix(both.position, both.far_position, t);
    end.size = mix(both.size, both.far_size, t);
#if NORMALS
    end.normal = mix(both.normal, both.far_normal, t);
#endif
#if UV_0
    end.uv_0 = mix(both.uv_0, both.far_uv_0, t);
#endif
#if UV_1
    end.uv_1 = mix(both.uv_1, both.far_uv_1, t);
#endif
#if COLORS
    end.color = mix(both.color, both.far_color, t);
#endif
#endif
    return end;
}

// From `center` to the corner, in the world.
fn spread(both: Vertex, world_from_mesh: mat3x4f, center: vec3f, size: f32) -> vec3f {
    var corner = corner_of(both.index) * 0.5 * size;
#if WIDE_LINES
    // Cross-multiplied, which holds where an end is behind the eye too.
    let ends = clip_ends(both, world_from_mesh);
    let on_screen = (ends[1].xy * ends[0].w - ends[0].xy * ends[1].w) * vec2f(view_uniform.pixel_right.w, view_uniform.pixel_up.w);
    let along = safe_normalize(vec3f(on_screen, 0.0)).xy;
    corner = along * corner.x + vec2f(-along.y, along.x) * corner.y;
#endif
#if WIDTH_IN_METRES
    let volume = dot(world_from_mesh[0].xyz, cross(world_from_mesh[1].xyz, world_from_mesh[2].xyz));
    let unit = mat2x3f(normalize(view_uniform.pixel_right.xyz), normalize(view_uniform.pixel_up.xyz));
    return unit * corner * pow(abs(volume), 1.0 / 3.0);
#else
    let w = (view_uniform.clip_from_world * vec4f(center, 1.0)).w;
    return mat2x3f(view_uniform.pixel_right.xyz, view_uniform.pixel_up.xyz) * corner * w;
#endif
}
