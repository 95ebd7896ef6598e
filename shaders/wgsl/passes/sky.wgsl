// What lies behind the scene: the environment or a colour, seen through the fog.

#include color
#include fog
#include frame
#include fullscreen
#if PANORAMA || STUDIO || DAYLIGHT
#include skies
#endif

struct Background {
    // From (x, y, 1) in normalised device coordinates.
    direction_from_ndc: mat4x4f,
    // Multiplied by its alpha. An environment is added to it.
    color: vec4f,
    // A mip level of the filtered environment.
    level: f32,
    radians_per_pixel: f32,
    eye_height: f32,
    // How far behind its plane a mirror's eye lies.
    eye_behind: f32,
}

@group(0) @binding(0) var<uniform> background: Background;

@fragment
fn paint(in: Pixel) -> @location(0) vec4f {
    let d = normalize((background.direction_from_ndc * vec4f(ndc_from_uv(in.uv), 1.0, 0.0)).xyz);
    let turned = environment_from_world(d);
    var color = background.color;
#if PANORAMA || STUDIO || DAYLIGHT
    color = vec4f(sky_radiance(turned, background.radians_per_pixel) * frame.environment_intensity + color.rgb, 1.0);
#endif
#if BLURRED
    // Neighbours a texel apart hide the creases between the few texels of a blurred level.
    let reach = exp2(max(background.level, frame.environment_first_level)) / 256.0;
    let right = normalize(cross(turned, vec3f(1e-4, 1.0, 0.0))) * reach;
    let up = cross(right, turned);
    var sum = vec3f(0.0);
    for (var tap = 0; tap < 4; tap++) {
        let offset = right * (f32(tap & 1) - 0.5) + up * (f32(tap >> 1u) - 0.5);
        sum += environment_at(turned + offset, background.level);
    }
    color = vec4f(0.25 * sum, 1.0);
#endif
#if FOG
    var start = background.eye_height;
#if FOG_FROM_MIRROR
    start += d.y * background.eye_behind / max(dot(frame.fog_start.xyz, d), 1e-6);
#endif
    color = mix(vec4f(frame.fog_color, 1.0), color, fog_transmittance(start, d.y, 1e9));
#endif
    return vec4f(clamp_radiance(color.rgb * frame.exposure), color.a);
}
