// What is seen through a surface: all that is drawn before it, refracted and blurred.

#include surface

// Roughness blurs nothing where the index of refraction is that of air.
fn refraction_roughness(roughness: f32) -> f32 {
    return roughness * saturate(2.0 * material.ior - 2.0);
}

// Exposed radiance, and how much of the background that covers.
fn seen_through(surface: Surface, roughness: f32, thickness: f32) -> vec4f {
    let middle = refracted(surface, roughness, thickness, material.ior);
#if DISPERSION
    let spread = (material.ior - 1.0) * 0.025 * material.dispersion;
    let red = refracted(surface, roughness, thickness, max(material.ior - spread, 1.0));
    let blue = refracted(surface, roughness, thickness, material.ior + spread);
    return vec4f(red.r, middle.g, blue.b, middle.a);
#else
    return middle;
#endif
}

fn refracted(surface: Surface, roughness: f32, thickness: f32, ior: f32) -> vec4f {
    let exit = surface.position + refract(-surface.view, surface.normal, 1.0 / ior) * thickness;
    let clip = view_uniform.clip_from_world * vec4f(exit, 1.0);
    var uv = clip.xy / max(clip.w, 1e-6) * vec2f(0.5, -0.5) + 0.5;
    // The blur's width follows alpha, up to a quarter of the picture.
    let size = vec2f(textureDimensions(screen));
    let blur = refraction_roughness(roughness);
    let level = log2(1.0 + 0.25 * size.y * blur * blur);
#if VOLUME
    // What the ray would show is hidden by something in front of the glass, so it looks straight through instead.
    let found = textureSampleLevel(screen_extra, linear_sampler, uv, level).xy;
    let own = (surface.depth - view_uniform.glass_depths.x) * view_uniform.glass_depths.y;
    uv = select(uv, surface.pixel / size, found.x < 0.02 || found.y < (own - 0.004) * found.x);
#endif
    // Four taps round off the corners of the coarse texels.
    let reach = 0.4 * (exp2(level) - 1.0) / size;
    var sum = vec4f(0.0);
    var weight = 0.0;
    for (var tap = 0; tap < 4; tap++) {
        let corner = vec2f(f32(tap & 1), f32(tap >> 1u)) * 2.0 - 1.0;
        sum += textureSampleLevel(screen, linear_sampler, uv + corner * reach, level);
        weight += textureSampleLevel(screen_extra, linear_sampler, uv + corner * reach, level).x;
    }
    return sum / max(weight, 1e-6);
}
