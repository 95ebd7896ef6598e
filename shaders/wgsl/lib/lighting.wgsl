// Adds up the lights. The shading model supplies `Response` and `reflect_light`.

#include lamp
#include shadow
#include surface

struct Gathered {
    radiance: vec3f,
    // The illuminance that arrives, and that would arrive without shadows.
    arrived: f32,
    sent: f32,
}

fn gather_lights(surface: Surface, response: Response) -> Gathered {
    var sum: Gathered;
#if SUN_0
    add_sun(&sum, surface, response, 0u);
#endif
#if SUN_1
    add_sun(&sum, surface, response, 1u);
#endif
#if SUN_2
    add_sun(&sum, surface, response, 2u);
#endif
#if SUN_3
    add_sun(&sum, surface, response, 3u);
#endif
#if LAMPS
    let cluster = cluster_of(surface);
    let first = clusters[cluster];
    let count = frame.global_lamps + clusters[cluster + 1u] - first;
    for (var i = 0u; i < count; i++) {
        var lamp = i;
        if i >= frame.global_lamps {
            lamp = clusters[first + i - frame.global_lamps];
        }
        add_lamp(&sum, surface, response, lamp);
    }
#endif
    return sum;
}

fn cluster_of(surface: Surface) -> u32 {
    let slicing = frame.cluster_slicing;
    let slice = log2(max(surface.depth * slicing.x + slicing.y, 1.0)) * slicing.z;
    let counts = frame.cluster_counts.xyz;
    let cell = min(vec3u(vec3f(surface.pixel * frame.clusters_per_pixel, slice)), counts - 1u);
    return (cell.z * counts.y + cell.y) * counts.x + cell.x;
}

// Suns that cast shadows come first. This is constant at each call, so the others pay nothing.
fn sun_casts(sun: u32) -> bool {
    var count = 0u;
#if SUN_0_CASTS
    count = 1u;
#endif
#if SUN_1_CASTS
    count = 2u;
#endif
#if SUN_2_CASTS
    count = 3u;
#endif
#if SUN_3_CASTS
    count = 4u;
#endif
    return sun < count;
}

fn add_sun(sum: ptr<function, Gathered>, surface: Surface, response: Response, sun: u32) {
    var share = 1.0;
#if SUN_0_CASTS && RECEIVES_SHADOWS
    if sun_casts(sun) {
        share = sun_shadow(sun, surface.position, surface.axes[2], surface.depth);
    }
#endif
    add_light(sum, surface, response, frame.suns[sun].towards.xyz, frame.suns[sun].illuminance.rgb, share);
}

#if LAMPS
fn add_lamp(sum: ptr<function, Gathered>, surface: Surface, response: Response, lamp: u32) {
    let light = lamp_at(lamp, surface.position);
    var share = 1.0;
#if LAMPS_CAST && RECEIVES_SHADOWS
    let shadow = lamps[lamp].shadow;
    if shadow >= 0 && light.w > 0.0 {
        share = lamp_shadow(shadow, surface.position - lamps[lamp].position, surface.axes[2]);
    }
#endif
    add_light(sum, surface, response, light.xyz, lamps[lamp].intensity * light.w, share);
}
#endif

fn add_light(sum: ptr<function, Gathered>, surface: Surface, response: Response, light: vec3f, lux: vec3f, share: f32) {
#if LIGHTS_SURFACE
    (*sum).radiance += light_surface(for_custom(surface), CustomLight(light, lux * share, share));
#else
    (*sum).radiance += reflect_light(surface, response, light) * lux * share;
#endif
    let sent = luminance(lux) * saturate(dot(surface.normal, light));
    (*sum).sent += sent;
    (*sum).arrived += sent * share;
}
