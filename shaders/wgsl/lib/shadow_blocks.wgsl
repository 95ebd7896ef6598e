// The blocks that each face of a lamp's shadow map is cut into, to find where walls hide the lamp.

#include frame

// Along each side.
const BLOCKS = 16u;

fn block_index(lamp: u32, face: u32, block: vec2u) -> u32 {
    return ((lamp * 6u + face) * BLOCKS + block.y) * BLOCKS + block.x;
}

fn in_texels(uv: vec2f) -> vec2u {
    return vec2u(uv / frame.shadow_texel + 0.5);
}

// The side of a lamp's faces, and that of their blocks.
fn sides_in_texels(lamp: u32) -> vec2u {
    let side = in_texels(vec2f(lamps[lamp].shadow.side)).x;
    return vec2u(side, (side + BLOCKS - 1u) / BLOCKS);
}
