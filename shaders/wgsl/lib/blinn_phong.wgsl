// L = emissive + ambient · ka + Σ E/π · (kd (n·l) + ks (n·h)^q)  (Blinn 1977)

#include color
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
    let texel = map_metallic_roughness(surface.uvs);
    let metallic = material.metallic * texel.b;
    let roughness = max(1.0 - (1.0 - material.roughness * texel.g) * map_glossiness(surface.uvs).a, 0.01);
    let shininess = clamp(2.0 / (roughness * roughness * roughness * roughness) - 2.0, 1.0, 2048.0);
    let diffuse = color * (1.0 - metallic);
    return Response(diffuse, diffuse, mix(vec3f(0.04), color, metallic) * (shininess + 8.0) / 8.0, shininess);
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

fn reflect_light(surface: Surface, response: Response, light: vec3f) -> vec3f {
    let n_dot_l = dot(surface.normal, light);
    let n_dot_h = max(dot(surface.normal, rescaled(light + surface.view)), 1e-6);
    let reflectance = response.diffuse * n_dot_l + response.specular * pow(n_dot_h, response.shininess);
    return select(vec3f(0.0), reflectance / PI, n_dot_l > 0.0);
}

// Everything but the lights. Alpha is the share of what lies behind that the surface hides.
fn unlit_radiance(surface: Surface, response: Response) -> vec4f {
    var indirect = response.ambient * surroundings(surface.normal, 1.0);
#if ENVIRONMENT
    // The GGX lobe of the same width, scaled to the highlight's integral.
    let roughness = sqrt(sqrt(2.0 / (response.shininess + 2.0)));
    let mirrored = surroundings(reflected(surface.view, surface.normal, roughness), roughness) - frame.ambient;
    indirect += mirrored * min(response.specular * 8.0 / (response.shininess + 8.0), vec3f(1.0));
#endif
    return vec4f(material.emissive * map_emissive(surface.uvs).rgb + indirect * openness(surface), 1.0);
}
