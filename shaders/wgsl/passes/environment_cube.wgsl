// Draws one face of a cube map from a sky.

#include cube
#include fullscreen
#include skies

@fragment
fn paint(in: Pixel) -> @location(0) vec4f {
    let texel = abs(dpdx(in.uv.x));
#if PANORAMA
    // Four overlapping samples, so that a sun smaller than a texel counts in full wherever it lies.
    var sum = vec3f(0.0);
    for (var tap = 0; tap < 4; tap++) {
        let offset = (vec2f(f32(tap & 1), f32(tap >> 1u)) - 0.5) * 0.5 * texel;
        sum += sky_radiance(cube_direction(sky.face, in.uv + offset), 2.0 * texel);
    }
    return vec4f(clamp_radiance(0.25 * sum), 1.0);
#else
    return vec4f(sky_radiance(cube_direction(sky.face, in.uv), 2.0 * texel), 1.0);
#endif
}
