// From the scene's radiance to the output: bloom, exposure, grading, the tone curve and encoding.

#include display
#include fullscreen
#include tone_curves

struct Tonemap {
    // Multiplies each channel, for white balance.
    balance: vec3f,
    bloom: f32,
    // Laid behind the scene after exposure, multiplied by its alpha.
    background: vec4f,
    contrast: f32,
    saturation: f32,
    unused: vec2f,
}

@group(0) @binding(0) var scene: texture_2d<f32>;
@group(0) @binding(1) var<uniform> settings: Tonemap;
@group(0) @binding(2) var<storage> metered: vec2f;
@group(0) @binding(3) var bloom: texture_2d<f32>;
@group(0) @binding(4) var bloom_sampler: sampler;

fn graded(light: vec3f) -> vec3f {
    let balanced = light * settings.balance;
    let level = max(luminance(balanced), 1e-9);
    let vivid = max(mix(vec3f(level), balanced, settings.saturation), vec3f(0.0));
    return min(vivid * pow(level / 0.18, settings.contrast - 1.0), vec3f(MAX_RADIANCE));
}

@fragment
fn tonemap(in: Pixel) -> @location(0) vec4f {
    let texel = textureLoad(scene, vec2i(texel_at(in.uv, textureDimensions(scene))), 0);
#if ALREADY_MAPPED
    return finish(texel, in.position.xy);
#else
    // Blending can add up to more than a half float holds.
    var light = min(texel.rgb, vec3f(MAX_RADIANCE));
    var alpha = 1.0;
#if BLOOM
    light = mix(light, clamp_radiance(textureSampleLevel(bloom, bloom_sampler, in.uv, 0.0).rgb), settings.bloom);
#endif
#if AUTO_EXPOSURE
    light *= metered.x;
#endif
#if DEFAULT_BACKGROUND
    light += settings.background.rgb * (1.0 - saturate(texel.a));
#endif
#if TRANSPARENT
    // Light that covers nothing, such as a glow, needs some alpha to show in a straight-alpha picture.
    alpha = saturate(texel.a);
#if !OUTPUT_LINEAR
    alpha = max(alpha, saturate(peak(light)));
#endif
    light /= max(alpha, 1e-6);
#endif
#if GRADED
    light = graded(light);
#endif
#if OUTPUT_SRGB || OUTPUT_DISPLAY_P3
    light = tone_curve(light);
#endif
#if OUTPUT_SCRGB || OUTPUT_REC2020_PQ
    light = tone_curve_with_headroom(light, HEADROOM);
#endif
#if HEAT_MAP
    light = saturate(3.0 * sqrt(light.r) - vec3f(0.0, 1.0, 2.0));
#endif
    return finish(vec4f(encode(min(light, vec3f(MAX_RADIANCE))), alpha), in.position.xy);
#endif
}
