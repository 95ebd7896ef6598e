// glTF's material (appendix B of its specification), and the layers that its extensions add.

#include brdf
#include indirect
#include surface
#if IRIDESCENCE
#include iridescence
#endif
#if TRANSMISSION
#include transmission
#endif

// Any smoother, and a point light's highlight is too small and bright for a float.
const MIN_ROUGHNESS = 0.045;

struct Response {
    n_dot_v: f32,
    // As authored, and as highlights use it.
    plain_roughness: f32,
    roughness: f32,
    metallic: f32,
    dielectric_f0: vec3f,
    dielectric_f90: f32,
    f0: vec3f,
    f90: f32,
    albedo: vec2f,
    // What passes the specular layer is reflected, scattered through, or passed straight through.
    diffuse: vec3f,
    scattered: vec3f,
    passed: vec3f,
    // In metres.
    thickness: f32,
    film: f32,
    film_on_dielectric: vec3f,
    film_reflectance: vec3f,
    anisotropy: f32,
    grain: mat3x3f,
    sheen: vec3f,
    sheen_roughness: f32,
    sheen_albedo: f32,
    // The share of the light that the clearcoat reflects towards the camera.
    coat: f32,
    coat_strength: f32,
    coat_roughness: f32,
    coat_normal: vec3f,
}

// Widens a highlight by the normal's change across the pixel, so that it does not sparkle
// (Tokuyoshi and Kaplanyan 2019).
fn specular_antialiasing(roughness: f32, surface: Surface) -> f32 {
    let bounded = clamp(roughness, MIN_ROUGHNESS, 1.0);
#if SPECULAR_ANTIALIASING
    return sqrt(sqrt(min(bounded * bounded * (bounded * bounded) + normal_variance(surface), 1.0)));
#else
    return bounded;
#endif
}

fn clamped_cosine(normal: vec3f, direction: vec3f) -> f32 {
    return clamp(dot(normal, direction), 1e-4, 1.0);
}

fn response_of(surface: Surface) -> Response {
    let uvs = surface.uvs;
    let color = surface.color.rgb;
    var r: Response;
    r.n_dot_v = clamped_cosine(surface.normal, surface.view);
    r.plain_roughness = surface.roughness;
    r.roughness = specular_antialiasing(r.plain_roughness, surface);
    r.metallic = surface.metallic;
    r.dielectric_f90 = material.specular_strength * map_specular_strength(uvs).a;
    r.dielectric_f0 = min(material.reflectance * map_specular_tint(uvs).rgb, vec3f(1.0)) * r.dielectric_f90;
    r.f0 = mix(r.dielectric_f0, color, r.metallic);
    r.f90 = mix(r.dielectric_f90, 1.0, r.metallic);
    r.albedo = ggx_albedo(r.roughness * r.roughness, r.n_dot_v);
    r.diffuse = color * (1.0 - r.metallic);
#if DIFFUSE_TRANSMISSION
    let scattered = material.diffuse_transmission * map_diffuse_transmission(uvs).a;
    r.scattered = material.diffuse_transmission_color * map_diffuse_transmission_color(uvs).rgb * scattered * (1.0 - r.metallic);
    r.diffuse *= 1.0 - scattered;
#endif
#if TRANSMISSION
    let passed = material.transmission * map_transmission(uvs).r;
    r.passed = color * passed * (1.0 - r.metallic);
    r.diffuse *= 1.0 - passed;
    r.scattered *= 1.0 - passed;
#endif
#if VOLUME
    r.thickness = material.thickness * map_thickness(uvs).g * surface.scale;
    let left = exp(-material.absorption * r.thickness);
    r.passed *= left;
    r.scattered *= left;
#endif
#if IRIDESCENCE
    let range = material.iridescence_thickness;
    let nanometres = mix(range.x, range.y, map_iridescence_thickness(uvs).g);
    r.film = select(0.0, material.iridescence * map_iridescence(uvs).r, nanometres > 0.0);
    r.film_on_dielectric = thin_film(material.iridescence_ior, nanometres, r.dielectric_f0, r.n_dot_v);
    r.film_reflectance = mix(r.film_on_dielectric, thin_film(material.iridescence_ior, nanometres, color, r.n_dot_v), r.metallic);
#endif
#if ANISOTROPY
    var direction = material.anisotropy_direction;
    r.anisotropy = material.anisotropy;
#if MAP_ANISOTROPY
    let comb = map_anisotropy(uvs).rgb;
    direction = mat2x2f(direction, vec2f(-direction.y, direction.x)) * (comb.rg * 2.0 - 1.0);
    r.anisotropy *= comb.b;
#endif
    let across = safe_normalize(cross(surface.normal, surface.axes * vec3f(direction, 0.0)));
    r.grain = mat3x3f(cross(across, surface.normal), across, surface.normal);
#endif
#if SHEEN
    r.sheen = material.sheen * map_sheen(uvs).rgb;
    r.sheen_roughness = clamp(material.sheen_roughness * map_sheen_roughness(uvs).a, 0.07, 1.0);
    r.sheen_albedo = sheen_albedo(r.sheen_roughness, r.n_dot_v);
#endif
#if CLEARCOAT
    r.coat_normal = surface.axes[2];
#if MAP_CLEARCOAT_NORMAL
    r.coat_normal = mapped_normal(surface.axes, map_clearcoat_normal(uvs).xyz, material.clearcoat_normal_scale);
#endif
    r.coat_strength = material.clearcoat * map_clearcoat(uvs).r;
    r.coat = r.coat_strength * f_schlick(vec3f(0.04), 1.0, clamped_cosine(r.coat_normal, surface.view)).x;
    r.coat_roughness = specular_antialiasing(material.clearcoat_roughness * map_clearcoat_roughness(uvs).g, surface);
#endif
    return r;
}

// The share of light that passes a dielectric's specular layer, given what that reflects without a film.
fn admitted(r: Response, reflectance: vec3f) -> f32 {
#if IRIDESCENCE
    return 1.0 - peak(mix(reflectance, r.film_on_dielectric, r.film));
#else
    return 1.0 - peak(reflectance);
#endif
}

fn specular_lobe(surface: Surface, r: Response, half: vec3f, light: vec3f, n_dot_l: f32) -> f32 {
    let alpha = r.roughness * r.roughness;
#if ANISOTROPY
    let alphas = vec2f(mix(alpha, 1.0, r.anisotropy * r.anisotropy), alpha);
    let view = vec3f((surface.view * r.grain).xy, r.n_dot_v);
    return anisotropic_ggx(alphas, half * r.grain, view, vec3f((light * r.grain).xy, n_dot_l));
#else
    return ggx(alpha, dot(surface.normal, half), r.n_dot_v, n_dot_l);
#endif
}

// Radiance towards the camera for each lux from `light`.
fn reflect_light(surface: Surface, r: Response, light: vec3f) -> vec3f {
    let cosine = dot(surface.normal, light);
    let n_dot_l = saturate(cosine);
    let half = safe_normalize(light + surface.view);
    let v_dot_h = saturate(dot(surface.view, half));

    var reflectance = f_schlick(r.f0, r.f90, v_dot_h);
#if IRIDESCENCE
    reflectance = mix(reflectance, r.film_reflectance, r.film);
#endif
    let specular = reflectance * multiple_scattering(r.f0, r.albedo) * specular_lobe(surface, r, half, light, n_dot_l);
    let diffuse = r.diffuse * (admitted(r, f_schlick(r.dielectric_f0, r.dielectric_f90, v_dot_h)) / PI);
    var radiance = (diffuse + specular) * n_dot_l;

#if DIFFUSE_TRANSMISSION || TRANSMISSION
    // Light from behind acts like its mirror image in front.
    let behind = saturate(-cosine);
    let through = safe_normalize(reflect(light, surface.normal) + surface.view);
    var passing = r.scattered / PI;
#if TRANSMISSION
    let blur = max(refraction_roughness(r.roughness), MIN_ROUGHNESS);
    passing += r.passed * ggx(blur * blur, dot(surface.normal, through), r.n_dot_v, behind);
#endif
    radiance += passing * behind * admitted(r, f_schlick(r.dielectric_f0, r.dielectric_f90, saturate(dot(surface.view, through))));
#endif
#if SHEEN
    let fuzz = sheen_lobe(r.sheen_roughness * r.sheen_roughness, dot(surface.normal, half), r.n_dot_v, max(n_dot_l, 1e-4));
    let taken = max(r.sheen_albedo, sheen_albedo(r.sheen_roughness, abs(cosine)));
    radiance = radiance * (1.0 - peak(r.sheen) * taken) + r.sheen * fuzz * n_dot_l;
#endif
#if CLEARCOAT
    let on_coat = saturate(dot(r.coat_normal, light));
    let gloss = ggx(r.coat_roughness * r.coat_roughness, dot(r.coat_normal, half), clamped_cosine(r.coat_normal, surface.view), on_coat);
    radiance = mix(radiance, vec3f(gloss * on_coat), r.coat);
#endif
    return radiance;
}

// The bent normal for image-based light, which smears it along the anisotropy (McAuley 2015).
fn anisotropic_bent_normal(surface: Surface, r: Response) -> vec3f {
#if ANISOTROPY
    let towards_view = safe_normalize(surface.view - r.grain[1] * dot(surface.view, r.grain[1]));
    let kept = 1.0 - r.anisotropy * (1.0 - r.roughness);
    return safe_normalize(mix(towards_view, surface.normal, kept * kept * (kept * kept)));
#else
    return surface.normal;
#endif
}

fn coat_albedo(surface: Surface, r: Response) -> f32 {
    let albedo = ggx_albedo(r.coat_roughness * r.coat_roughness, clamped_cosine(r.coat_normal, surface.view));
    return r.coat_strength * specular_albedo(vec3f(0.04), 1.0, albedo).x;
}

// What clear glass multiplies the colour and the alpha behind it by.
fn transmittance(surface: Surface, r: Response) -> vec4f {
    let passed = r.passed * admitted(r, specular_albedo(r.dielectric_f0, r.dielectric_f90, r.albedo));
    return vec4f(passed * (1.0 - peak(r.sheen) * r.sheen_albedo) * (1.0 - coat_albedo(surface, r)), luminance(passed));
}

// Everything but the lights. Alpha is the share of what lies behind that the surface hides.
fn radiance_without_lights(surface: Surface, r: Response) -> vec4f {
    let occlusion = ambient_occlusion(surface);
    var reflectance = specular_albedo(r.f0, r.f90, r.albedo);
#if IRIDESCENCE
    reflectance = mix(reflectance, r.film_reflectance, r.film);
#endif
    let entering = admitted(r, specular_albedo(r.dielectric_f0, r.dielectric_f90, r.albedo));
    let irradiance = indirect_diffuse(surface, surface.normal);
    let mirrored = indirect_specular(surface, dominant_direction(surface.view, anisotropic_bent_normal(surface, r), r.roughness), r.roughness);
    var radiance = (reflectance * mirrored + r.diffuse * entering * irradiance) * occlusion;
    var revealed = 0.0;
#if DIFFUSE_TRANSMISSION
    radiance += r.scattered * entering * indirect_diffuse(surface, -surface.normal) * occlusion;
#endif
#if CLEAR_GLASS
    revealed = luminance(r.passed) * entering;
#endif
#if TRANSMISSION && !CLEAR_GLASS
    let behind = seen_through(surface, r.plain_roughness, r.thickness);
    radiance += r.passed * entering * behind.rgb / frame.exposure;
    revealed = luminance(r.passed) * entering * (1.0 - behind.a);
#endif
#if SHEEN
    radiance = radiance * (1.0 - peak(r.sheen) * r.sheen_albedo) + r.sheen * r.sheen_albedo * irradiance * occlusion;
#endif
    radiance += surface.emissive;
#if CLEARCOAT
    let gloss = indirect_specular(surface, dominant_direction(surface.view, r.coat_normal, r.coat_roughness), r.coat_roughness);
    radiance = mix(radiance, gloss * occlusion, coat_albedo(surface, r));
#endif
    return vec4f(radiance, 1.0 - revealed);
}
