// Adds up the lights. The shading model supplies `Response`, `reflect_light` and `reflect_area`.

#include lamp
#include shadow
#include surface
#if AREA_LAMPS
#include area_shadow
#endif
#if BLINN_PHONG && AREA_LAMPS || BLINN_PHONG && SUN_DISCS
#include blinn_phong_area
#endif
#if METALLIC_ROUGHNESS && AREA_LAMPS || METALLIC_ROUGHNESS && SUN_DISCS
#include metallic_roughness_area
#endif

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
    let cluster = cell_of(surface, frame.clusters_per_pixel, frame.cluster_slicing, frame.cluster_counts.xyz);
    let first = clusters[cluster];
    // Gouraud shading and a program's own function need the lamps that are in shadow too.
#if SKIPS_HIDDEN_LAMPS && RECEIVES_SHADOWS && !GOURAUD && !LIGHTS_SURFACE
    let counts = frame.cell_counts;
    let half_size = vec2f(view_uniform.pixel_right.w, view_uniform.pixel_up.w);
    let first_word = counts.w * cell_of(surface, 0.5 * vec2f(counts.xy) / half_size, frame.cell_slicing, counts.xyz);
    let end = clusters[cluster + 1u];
    var next = first;
    var search = Search(first_word, 0u, 0u);
    loop {
        var lamp = next_global_lamp(&search, surface);
        if lamp == NO_LAMP {
            if next == end {
                break;
            }
            lamp = clusters[next];
            next++;
        }
        add_lamp(&sum, surface, response, lamp);
    }
#else
    let count = frame.global_lamps + clusters[cluster + 1u] - first;
    for (var i = 0u; i < count; i++) {
        var lamp = i;
        if i >= frame.global_lamps {
            lamp = clusters[first + i - frame.global_lamps];
        }
        add_lamp(&sum, surface, response, lamp);
    }
#endif
#endif
    return sum;
}

#if SKIPS_HIDDEN_LAMPS
const NO_LAMP = 0xffffffffu;

// A walk through one cell's words of `reaching_lamps`: how many it has read, and what is left of the last.
struct Search {
    first_word: u32,
    words: u32,
    bits: u32,
}

fn next_global_lamp(search: ptr<function, Search>, surface: Surface) -> u32 {
    var found = NO_LAMP;
    while found == NO_LAMP && ((*search).bits != 0u || (*search).words < frame.cell_counts.w) {
        if (*search).bits == 0u {
            (*search).bits = reaching_lamps[(*search).first_word + (*search).words];
            (*search).words++;
        } else {
            let lamp = 32u * ((*search).words - 1u) + firstTrailingBit((*search).bits);
            (*search).bits &= (*search).bits - 1u;
            found = select(NO_LAMP, lamp, may_face(surface, lamp));
        }
    }
    return found;
}

// A cell that holds a wall is reached by the lamps on both its sides.
fn may_face(surface: Surface, lamp: u32) -> bool {
#if DIFFUSE_TRANSMISSION || TRANSMISSION || CLEARCOAT
    return true;
#else
    var height = dot(lamps[lamp].position - surface.position, surface.normal);
#if AREA_LAMPS
    height += lamps[lamp].radius;
#endif
    return height > 0.0;
#endif
}
#endif

// The index of a surface's cell in a grid over the view.
fn cell_of(surface: Surface, cells_per_pixel: vec2f, slicing: vec3f, counts: vec3u) -> u32 {
    let slice = log2(max(surface.depth * slicing.x + slicing.y, 1.0)) * slicing.z;
    let cell = min(vec3u(vec3f(surface.pixel * cells_per_pixel, slice)), counts - 1u);
    return (cell.z * counts.y + cell.y) * counts.x + cell.x;
}

// Where a surface asks for its shadow.
fn shadowed_point(surface: Surface, light: vec3f) -> vec3f {
    var point = surface.position;
#if NORMALS && !FLAT
    let steps = surface.position_steps;
    let turns = surface.normal_steps;
    let turning = dot(turns[0], turns[0]) + dot(turns[1], turns[1]);
    // A facet that has turned from the light lies in its neighbour's shadow, although its smooth normal is lit.
    // It is lifted on to the curved surface that the normals describe (after Hanika 2021).
    let radius = max(dot(steps[0], turns[0]) + dot(steps[1], turns[1]), 0.0) / max(turning, 1e-12);
    let is_turned_away = saturate(1.0 - 4.0 * dot(face_normal(surface), light)) * step(0.0, dot(surface.axes[2], light));
    point += surface.axes[2] * (radius * max(surface.shortening - 1e-5, 0.0) * is_turned_away);
#endif
#if MULTISAMPLED
    point += surface.view * hidden_span(surface);
#endif
    return point;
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

#if BOUNCE_LIGHT
// 1 where the probes show that the surface reflects more than its bounce light explains.
fn sunlit_nearby(surface: Surface, sun: u32) -> f32 {
    let normal = surface.axes[2];
    let direct = baked_irradiance(surface.light, -normal) - surface.color.rgb * baked_irradiance(surface.light, normal);
    let full = surface.color.rgb * frame.suns[sun].illuminance.rgb * (max(dot(normal, frame.suns[sun].towards.xyz), 0.1) / PI);
    return smoothstep(0.04, 0.08, luminance(direct) / max(luminance(full), 1e-20));
}
#endif

fn add_sun(sum: ptr<function, Gathered>, surface: Surface, response: Response, sun: u32) {
    var share = vec3f(1.0);
#if SUN_0_CASTS && RECEIVES_SHADOWS
    if sun_casts(sun) {
        var point = shadowed_point(surface, frame.suns[sun].towards.xyz);
        var footprint = mat2x3f();
#if BOUNCE_LIGHT && MULTISAMPLED
        // Where the sun shines on this side of any wall, its shadow can be filtered over the whole pixel.
        let span = hidden_span(surface);
        let filtered = sunlit_nearby(surface, sun) * f32(span > 0.0 && span < 15.0 * pixel_size(surface));
        point -= surface.view * (span * filtered);
        footprint = surface.position_steps * filtered;
#endif
        share = sun_shadow(sun, point, footprint, surface.axes[2], surface.depth);
    }
#endif
    let before = (*sum).radiance;
#if SUN_DISCS
    let sine = bounded_sine(frame.suns[sun].illuminance.w);
    // An unused place has no direction.
    let towards = frame.suns[sun].towards.xyz + vec3f(0.0, 1.0 - frame.suns[sun].towards.w, 0.0);
    add_area(sum, surface, response, cone_area(towards, sine), frame.suns[sun].illuminance.rgb / (PI * sine * sine), share);
#else
    add_light(sum, surface, response, frame.suns[sun].towards.xyz, frame.suns[sun].illuminance.rgb, share);
#endif
#if LIGHTS_SURFACE
    // A program's own function may return light whatever the illuminance.
    (*sum).radiance = select(before, (*sum).radiance, frame.suns[sun].towards.w > 0.0);
#endif
}

#if LAMPS
fn add_lamp(sum: ptr<function, Gathered>, surface: Surface, response: Response, lamp: u32) {
    let light = lamp_at(lamp, surface.position);
    var share = vec3f(1.0);
#if AREA_LAMPS
    if lamps[lamp].radius > 0.0 {
        let source = area_light(lamp, surface.position, light);
        let shines = any(source.radiance > vec3f(0.0));
#if LAMPS_CAST && RECEIVES_SHADOWS
        if lamps[lamp].shadow.layers >= 0 && shines {
            share = area_shadow(lamp, shadowed_point(surface, light.xyz) - lamps[lamp].position, surface.axes[2], surface.pixel);
        }
#endif
#if !LIGHTS_SURFACE
        if !shines {
            return;
        }
#endif
        add_area(sum, surface, response, source.area, source.radiance, share);
        return;
    }
#endif
#if LAMPS_CAST && RECEIVES_SHADOWS
    if lamps[lamp].shadow.layers >= 0 && light.w > 0.0 {
        share = lamp_shadow(lamps[lamp].shadow, shadowed_point(surface, light.xyz) - lamps[lamp].position, surface.axes[2]);
    }
#endif
    add_light(sum, surface, response, light.xyz, lamps[lamp].intensity * light.w, share);
}
#endif

fn add_light(sum: ptr<function, Gathered>, surface: Surface, response: Response, light: vec3f, lux: vec3f, share: vec3f) {
#if LIGHTS_SURFACE
    (*sum).radiance += light_surface(for_custom(surface), custom_light(light, lux, share, light));
#else
    (*sum).radiance += reflect_light(surface, response, light) * lux * share;
#endif
    count_illuminance(sum, lux * saturate(dot(surface.normal, light)), share);
}

#if AREA_LAMPS || SUN_DISCS
fn add_area(sum: ptr<function, Gathered>, surface: Surface, response: Response, area: Area, radiance: vec3f, share: vec3f) {
#if LIGHTS_SURFACE
    // With the horizon square to the light, as a program's function may use light from behind.
    let whole = vector_irradiance(area, safe_normalize(area.center));
    let highlight = nearest_direction(area, reflect(-surface.view, surface.normal));
    (*sum).radiance += light_surface(for_custom(surface), custom_light(safe_normalize(whole), radiance * length(whole), share, highlight));
#else
    (*sum).radiance += reflect_area(surface, response, area) * radiance * share;
#endif
#if GOURAUD || VIEW_SHADOWS
    count_illuminance(sum, radiance * dot(vector_irradiance(area, surface.normal), surface.normal), share);
#endif
}
#endif

#if LIGHTS_SURFACE
fn custom_light(light: vec3f, lux: vec3f, share: vec3f, highlight: vec3f) -> CustomLight {
    return CustomLight(light, lux * share, dot(share, vec3f(0.25, 0.5, 0.25)), highlight);
}
#endif

fn count_illuminance(sum: ptr<function, Gathered>, sent: vec3f, share: vec3f) {
    (*sum).sent += luminance(sent);
    (*sum).arrived += luminance(sent * share);
}
