// The direction of a point on a cube map's face, in the order +X, −X, +Y, −Y, +Z, −Z.
fn cube_direction(face: u32, uv: vec2f) -> vec3f {
    let p = uv * 2.0 - 1.0;
    let side = select(1.0, -1.0, (face & 1u) == 1u);
    var direction = vec3f(side * p.x, -p.y, side);
    if face < 2u {
        direction = vec3f(side, -p.y, -side * p.x);
    } else if face < 4u {
        direction = vec3f(p.x, side, side * p.y);
    }
    return normalize(direction);
}
