// What shading knows of the camera and the lights. Binding 0 is in `view`.
//
// No `if` may test a uniform alone: Mesa's software driver would compile the shader again at every frame.

// How a directional light looks at its cascades.
struct SunShadow {
    // The rows of the matrix from the world to metres right, metres down and shadow depth.
    right: vec4f,
    down: vec4f,
    depth: vec4f,
    // The distances from the camera at which the cascades end.
    ends: array<vec4f, 2>,
    // For each: where the light's origin lies in its layer, layers per metre, and its `layers`.
    cascades: array<vec4f, 6>,
    // Where shadows end, 1 over the length over which they fade out, and the tangent of the light's angular radius.
    // All 0 for a sun that casts none.
    reach: vec4f,
}

// A directional light.
struct Sun {
    // w is 0 in a place that no visible light takes.
    towards: vec4f,
    // In w, the sine of its angular radius.
    illuminance: vec4f,
    shadow: SunShadow,
}

// How a point or spot light looks at its tile of a shadow layer.
struct LampShadow {
    right: vec3f,
    focal_length: f32,
    up: vec3f,
    near: f32,
    // In uv: where the tile starts, the side of a face, and the widest penumbra.
    corner: vec2f,
    side: f32,
    penumbra: f32,
    // As in `Receiver`, or −1 for a lamp that casts none.
    layers: i32,
    // 1 where the tile holds the six faces of a cube, in three columns.
    is_cube: f32,
    unused: vec2f,
}

// A plane whose shiny surfaces show a reflected view. All 0 in a place that none takes.
struct Mirror {
    plane: vec4f,
    // A scale and an offset, to uv in the sharp tile and in the blurred ones.
    sharp_from_pixel: vec4f,
    blurred_from_pixel: vec4f,
    // Sizes and corners in the atlas. A mirror with fewer tiles repeats its last.
    sharp_tile: vec4f,
    glossy_tile: vec4f,
    rough_tile: vec4f,
    // Of the last two.
    roughness: vec2f,
    // How far from the plane its surfaces lie.
    thickness: f32,
    // How far it has faded in.
    strength: f32,
    // As in `mirror_tile.wgsl`.
    unit_height: f32,
    // The size of a texel of the glossy tile, where clip space's w is 1.
    blurred_texel: f32,
    unused: vec2f,
}

// Where one bake's light lies, in the world and in `baked_light`.
struct BakedVolume {
    // The rows of the matrix from the world to its grid.
    x: vec4f,
    y: vec4f,
    z: vec4f,
    // In w, the roots' level.
    roots: vec4u,
    // The first texels of its tree, its probes and its reflection probes.
    starts: vec4u,
    // The grid's unit, in metres.
    spacing: f32,
    // Of the light, while one fades into the next.
    share: f32,
    is_last: f32,
    unused: f32,
}

struct Frame {
    ambient: vec3f,
    exposure: f32,
    fog_color: vec3f,
    fog_density: f32,
    fog_falloff: f32,
    fog_height: f32,
    // The cosine and sine of the environment's rotation.
    environment_turn: vec2f,
    environment_intensity: f32,
    // The side of a shadow texel, in layers.
    shadow_texel: f32,
    // The tangent of the angular radius that lamps with no size are given.
    shadow_softness: f32,
    // How many lamps, from the first, reach every cluster.
    global_lamps: u32,
    clusters_per_pixel: vec2f,
    // The depth of the nearest model, and 1 over the distance from there to the farthest.
    depth_range: vec2f,
    // A depth's slice is log2(depth · x + y) · z.
    cluster_slicing: vec3f,
    // The number of fine levels that the environment lacks.
    environment_first_level: f32,
    // In a mirror's view, its plane. The fog on the way there is the camera's to add. Otherwise (0, 0, 0, 1).
    fog_start: vec4f,
    mirrors: array<Mirror, 4>,
    // In w, the number of lamps.
    cluster_counts: vec4u,
    // The same for the coarser cells of `reaching_lamps`.
    cell_slicing: vec3f,
    // How many lamps, from the first, walls can hide from a cell.
    measured_lamps: u32,
    // In w, the number of words that a cell has.
    cell_counts: vec4u,
    suns: array<Sun, 4>,
    volumes: array<BakedVolume, 2>,
}

// A point or spot light, a rectangle or a disc.
struct Lamp {
    position: vec3f,
    inverse_range_squared: f32,
    intensity: vec3f,
    // Of the ball that it is or that is around it. 0 for a lamp that is drawn as a point.
    radius: f32,
    // The cone's falloff is saturate(dot(towards the lamp, xyz) + w)².
    cone: vec4f,
    // kc, kl and kq of the attenuation, and the spot's exponent.
    classic: vec4f,
    // From the middle of a panel to those of its sides. The shape is 0 for a ball, 1 for a disc and 2 for a rectangle.
    right: vec3f,
    shape: u32,
    up: vec3f,
    unused: f32,
    shadow: LampShadow,
}

// The soft shadow of a lamp looks up to this many times its radius beside a point.
const WIDEST_GAP = 3.0;

@group(0) @binding(1) var<uniform> frame: Frame;
@group(0) @binding(2) var<storage> lamps: array<Lamp>;
// For each cluster, where in this array its lamps' indices start. They end where the next cluster's start.
@group(0) @binding(3) var<storage> clusters: array<u32>;
@group(0) @binding(4) var shadow_maps: texture_depth_2d_array;
@group(0) @binding(5) var shadow_tints: texture_2d_array<f32>;
@group(0) @binding(6) var shadow_sampler: sampler_comparison;
@group(0) @binding(7) var linear_sampler: sampler;
@group(0) @binding(8) var environment: texture_cube<f32>;
// In the opaque pass, ambient occlusion and the mirrors' atlas. After it, the results of `behind_glass.wgsl`.
@group(0) @binding(9) var screen: texture_2d<f32>;
@group(0) @binding(10) var screen_extra: texture_2d<f32>;
#if BAKED_IN_BUFFER
@group(0) @binding(11) var<storage> baked_light: array<vec4u>;
#else
@group(0) @binding(11) var baked_light: texture_2d<u32>;
#endif
// For each cell of the view, a bit for each global lamp that walls do not hide from it.
@group(0) @binding(15) var<storage> reaching_lamps: array<u32>;

fn environment_at(direction: vec3f, level: f32) -> vec3f {
    let radiance = textureSampleLevel(environment, linear_sampler, direction, max(level - frame.environment_first_level, 0.0));
    return radiance.rgb * frame.environment_intensity;
}

fn environment_from_world(direction: vec3f) -> vec3f {
    let turn = frame.environment_turn;
    return vec3f(turn.x * direction.x - turn.y * direction.z, direction.y, turn.y * direction.x + turn.x * direction.z);
}
