// `lobes` and `reflect_light` of `blinn_phong`, integrated over a light that has an area.

#include area
#include blinn_phong

// What kd and ks multiply, for each unit of the light's radiance.
fn lobes_over(normal: vec3f, view: vec3f, light: Area, shininess: f32) -> vec2f {
    let axes = axes_around(normal);
    let area = in_axes(light, axes);
    let v = normalize(vec3f((view * axes).xy, max(dot(view, normal), 1e-4)));
    let covered = integrate(area, Lobe(v, vec2f(shininess), false));
    // Over a hemisphere, a power of the cosine integrates to 2π / (q + 1).
    var highlight = covered.z * 2.0 / (shininess + 1.0);
#if !PHONG
    // A patch of half vectors stands for 4 v·h times as large a patch of the light.
    let rise = pow(max(safe_normalize(covered).z, 1e-6), 2.0 / (shininess + 1.0));
    let half = safe_normalize(vec3f(covered.xy, 0.0)) * sqrt(saturate(1.0 - rise * rise)) + vec3f(0.0, 0.0, rise);
    highlight *= 4.0 * saturate(dot(v, half));
#endif
    return vec2f(integrate(area, MATTE).z, highlight);
}

fn reflect_area(surface: Surface, response: Response, light: Area) -> vec3f {
    return mat2x3f(response.diffuse, response.specular) * lobes_over(surface.normal, surface.view, light, response.shininess);
}
