// Averages a pixel's samples as the display will show them, so that an edge against a very bright
// surface stays smooth. Below the tone curve's shoulder this is the plain mean.

#include fullscreen
#include tone_curves

@group(0) @binding(0) var samples: texture_multisampled_2d<f32>;
#if AUTO_EXPOSURE
@group(0) @binding(1) var<storage> metered: vec2f;
#endif

fn shown(pixel: vec2i, index: i32, gain: f32) -> vec4f {
    let sample = textureLoad(samples, pixel, index);
    let light = min(sample.rgb, vec3f(MAX_RADIANCE));
    let level = max(peak(light) * gain, 1e-9);
    return vec4f(light * (compressed(level) / level), sample.a);
}

@fragment
fn resolve(in: Pixel) -> @location(0) vec4f {
    var gain = 1.0;
#if AUTO_EXPOSURE
    gain = metered.x;
#endif
    let pixel = vec2i(in.position.xy);
    let mean = 0.25 * (shown(pixel, 0, gain) + shown(pixel, 1, gain) + shown(pixel, 2, gain) + shown(pixel, 3, gain));
    let level = max(peak(mean.rgb) * gain, 1e-9);
    return vec4f(clamp_radiance(mean.rgb * (expanded(level) / level)), mean.a);
}
