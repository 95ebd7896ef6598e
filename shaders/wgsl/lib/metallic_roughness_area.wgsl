// `reflect_light` of `metallic_roughness`, integrated over a light that has an area.

#include area
#include metallic_roughness

// The integral of GGX times the cosine is Fresnel's term at `v_dot_h` times `near`, plus the lobe's albedo times `whole`.
struct Highlight {
    near: f32,
    v_dot_h: f32,
    whole: f32,
}

// The facets that mirror the light are counted exactly. Their other terms are taken at their middle, and give way to
// the lobe's mean as the light comes to fill the sky.
fn ggx_over(area: Area, view: vec3f, alpha: vec2f) -> Highlight {
    let v = normalize(vec3f(view.xy, max(view.z, 1e-4)));
    let stretch = vec3f(alpha, 1.0);
    let facets = integrate(area, Lobe(v, alpha, false));
    let half = safe_normalize(facets * stretch);
    let v_dot_h = saturate(dot(v, half));
    let light = reflect(-v, half);
    let n_dot_l = max(light.z, 0.0);
    let visible = 2.0 * n_dot_l * v_dot_h / max(half.z * (n_dot_l * length(v * stretch) + v.z * length(light * stretch)), 1e-12);
    // The slopes that mirror the sky fill a disc, whose share is the form factor of a parallel disc.
    let a2 = alpha.x * alpha.y;
    let of_sky = 0.5 + 0.5 * (1.0 - a2) * inverseSqrt((1.0 - a2) * (1.0 - a2) + 4.0 * a2 / (v.z * v.z));
    let filled = min(facets.z / of_sky, 1.0);
    return Highlight(facets.z * visible * (1.0 - filled), v_dot_h, filled * filled);
}

// What passes the specular layer, of light from this direction.
fn admitted_from(r: Response, view: vec3f, light: vec3f) -> f32 {
    return admitted(r, f_schlick(r.dielectric_f0, r.dielectric_f90, saturate(dot(view, safe_normalize(light + view)))));
}

// Radiance towards the camera for each unit of the light's.
fn reflect_area(surface: Surface, r: Response, light: Area) -> vec3f {
    let alpha = r.roughness * r.roughness;
#if ANISOTROPY
    let axes = r.grain;
    let alphas = vec2f(mix(alpha, 1.0, r.anisotropy * r.anisotropy), alpha);
#else
    let axes = axes_around(surface.normal);
    let alphas = vec2f(alpha);
#endif
    let area = in_axes(light, axes);
    let view = surface.view * axes;
    let matte = integrate(area, MATTE);
    let middle = safe_normalize(matte);

    let highlight = ggx_over(area, view, alphas);
    var specular = f_schlick(r.f0, r.f90, highlight.v_dot_h) * highlight.near + (r.f0 * (r.albedo.x - r.albedo.y) + r.f90 * r.albedo.y) * highlight.whole;
#if IRIDESCENCE
    specular = mix(specular, r.film_reflectance * (highlight.near + r.albedo.x * highlight.whole), r.film);
#endif
    var radiance = r.diffuse * admitted_from(r, view, middle) * matte.z + specular * multiple_scattering(r.f0, r.albedo);

#if DIFFUSE_TRANSMISSION || TRANSMISSION
    let behind = in_axes(light, mat3x3f(axes[0], axes[1], -axes[2]));
#endif
#if DIFFUSE_TRANSMISSION
    let scattered = integrate(behind, MATTE);
    radiance += r.scattered * admitted_from(r, view, safe_normalize(scattered)) * scattered.z;
#endif
#if TRANSMISSION
    let blur = max(refraction_roughness(r.roughness), MIN_ROUGHNESS);
    let through = ggx_over(behind, view, vec2f(blur * blur));
    let entering = admitted(r, f_schlick(r.dielectric_f0, r.dielectric_f90, through.v_dot_h));
    radiance += r.passed * entering * (through.near + through.whole * ggx_albedo(blur * blur, r.n_dot_v).x);
#endif
#if SHEEN
    let fuzz = PI * sheen_lobe(r.sheen_roughness * r.sheen_roughness, safe_normalize(middle + view).z, r.n_dot_v, max(middle.z, 1e-4));
    let taken = max(r.sheen_albedo, sheen_albedo(r.sheen_roughness, middle.z));
    radiance = radiance * (1.0 - peak(r.sheen) * taken) + r.sheen * mix(fuzz, r.sheen_albedo, matte.z) * matte.z;
#endif
#if CLEARCOAT
    let coat_axes = axes_around(r.coat_normal);
    let coat_alpha = r.coat_roughness * r.coat_roughness;
    let gloss = ggx_over(in_axes(light, coat_axes), surface.view * coat_axes, vec2f(coat_alpha));
    let whole_gloss = gloss.whole * ggx_albedo(coat_alpha, clamped_cosine(r.coat_normal, surface.view)).x;
    radiance = mix(radiance, vec3f(gloss.near + whole_gloss), r.coat);
#endif
    return radiance;
}
