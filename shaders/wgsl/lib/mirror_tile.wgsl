// What the passes that fill a tile of the mirrors' atlas know. Positions are in the space of the mirror's view.
//
// A height h above the plane is stored as h / (h + `unit_height`), which is 1 for the sky.

#include fullscreen

struct Tile {
    clip_from_view: mat4x4f,
    view_from_clip: mat4x4f,
    // The mirror's, which is also the near plane.
    plane: vec4f,
    // As in `view.wgsl`.
    eye: vec4f,
    // A scale and an offset, from the tile to the mirror's view and to the camera's viewport.
    ndc_from_uv: vec4f,
    pixel_from_uv: vec4f,
    // From the camera's normalised device coordinates to the height above the mirror, over clip space's w.
    camera_height: vec4f,
    // The size of the tile's texels in uv.
    texel: vec2f,
    // Below this `camera_height` a surface touches the mirror.
    contact: f32,
    unit_height: f32,
    // GGX's.
    alpha: f32,
    // The size of a texel of the mirror's view, where clip space's w is 1.
    source_texel: f32,
    samples: u32,
    unused: f32,
}

@group(0) @binding(0) var<uniform> tile: Tile;
#if MULTISAMPLED
@group(0) @binding(1) var camera_depths: texture_multisampled_2d<f32>;
const FIRST_SAMPLE = vec2f(0.375, 0.125);
#else
@group(0) @binding(1) var camera_depths: texture_2d<f32>;
const FIRST_SAMPLE = vec2f(0.5);
#endif

// Above 0 where the camera sees something in front of the mirror.
fn camera_height(uv: vec2f) -> f32 {
    let size = vec2f(textureDimensions(camera_depths));
    let pixel = floor(clamp(uv * tile.pixel_from_uv.xy + tile.pixel_from_uv.zw, vec2f(0.0), size - 1.0));
    let depth = textureLoad(camera_depths, vec2i(pixel), 0).r;
    return dot(tile.camera_height, vec4f(ndc_from_uv((pixel + FIRST_SAMPLE) / size), depth, 1.0));
}

fn is_contact(uv: vec2f) -> bool {
    let height = camera_height(uv);
    return height > 0.0 && height < tile.contact;
}

// Where the plane runs on under a wall, the mirror's view looks out of the room. Texels along the wall's foot would let
// that light in, so they take this step of a texel away from it.
fn away_from_contact(uv: vec2f) -> vec2f {
    var away = vec2f(0.0);
    for (var tap = 0; tap < 4; tap++) {
        let corner = vec2f(f32(tap & 1), f32(tap >> 1u)) * 2.0 - 1.0;
        away -= select(vec2f(0.0), corner, is_contact(uv + corner * tile.texel));
    }
    return sign(away) * tile.texel;
}
