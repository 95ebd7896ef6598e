// L = emissive + ambient · ka + Σ E/π · (kd (n·l) + ks (n·h)^q)  (Blinn 1977)

#include color
#include indirect
#include surface

struct Response {
    ambient: vec3f,
    diffuse: vec3f,
    specular: vec3f,
    shininess: f32,
}

fn response_of(surface: Surface) -> Response {
    let color = surface.color.rgb;
#if FROM_METALLIC_ROUGHNESS
    let diffuse = color * (1.0 - surface.metallic);
    let shininess = shininess_of(surface.roughness);
    return Response(diffuse, diffuse, mix(vec3f(0.04), color, surface.metallic) * (shininess + 8.0) / 8.0, shininess);
#else
#if OWN_AMBIENT
    let ambient = material.ambient;
#else
    let ambient = color;
#endif
    let specular = material.specular * map_specular(surface.uvs).rgb;
    return Response(ambient * map_ambient(surface.uvs).rgb, color, specular, material.shininess);
#endif
}

// The exponent. Vertices cannot read the roughness map, so Gouraud shading goes without it.
fn shininess_of(mapped_roughness: f32) -> f32 {
#if FROM_METALLIC_ROUGHNESS
#if GOURAUD
    let roughness = max(material.roughness, 0.01);
#else
    let roughness = max(mapped_roughness, 0.01);
#endif
    return clamp(2.0 / (roughness * roughness * roughness * roughness) - 2.0, 1.0, 2048.0);
#else
    return material.shininess;
#endif
}

// What kd and ks multiply, for each lux from `light`.
fn lobes(normal: vec3f, view: vec3f, light: vec3f, shininess: f32) -> vec2f {
#if PHONG
    // Phong 1975.
    let closeness = dot(reflect(-light, normal), view);
#else
    let closeness = dot(normal, safe_normalize(light + view));
#endif
    let n_dot_l = dot(normal, light);
    return select(vec2f(0.0), vec2f(n_dot_l, pow(max(closeness, 1e-6), shininess)) / PI, n_dot_l > 0.0);
}

fn reflect_light(surface: Surface, response: Response, light: vec3f) -> vec3f {
    return mat2x3f(response.diffuse, response.specular) * lobes(surface.normal, surface.view, light, response.shininess);
}

// Everything but the lights. Alpha is the share of what lies behind that the surface hides.
fn radiance_without_lights(surface: Surface, response: Response) -> vec4f {
    var indirect = response.ambient * indirect_diffuse(surface, surface.normal);
#if ENVIRONMENT || REFLECTION_PROBES
    // The GGX lobe of the same width, scaled to the highlight's integral.
    let roughness = sqrt(sqrt(2.0 / (response.shininess + 2.0)));
    let mirrored = indirect_specular(surface, dominant_direction(surface.view, surface.normal, roughness), roughness) - frame.ambient;
    indirect += mirrored * min(response.specular * 8.0 / (response.shininess + 8.0), vec3f(1.0));
#endif
    return vec4f(surface.emissive + indirect * ambient_occlusion(surface), 1.0);
}
