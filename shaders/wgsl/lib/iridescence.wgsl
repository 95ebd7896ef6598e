// Interference in a thin film (Belcour and Barla 2017), as KHR_materials_iridescence simplifies it.

#include brdf

// The reflectance of a film, `nanometres` thick, between air and a base that reflects `base_f0`.
fn thin_film(film_ior: f32, nanometres: f32, base_f0: vec3f, cosine: f32) -> vec3f {
    // A film that thins to nothing must leave the base as it is.
    let ior = mix(1.0, film_ior, smoothstep(0.0, 0.03, nanometres));
    let inside = sqrt(saturate(1.0 - (1.0 - cosine * cosine) / (ior * ior)));
    let root = sqrt(min(base_f0, vec3f(0.9999)));
    let base_ior = (1.0 + root) / (1.0 - root);

    let top_amplitude = (ior - 1.0) / (ior + 1.0);
    let bottom_amplitude = (base_ior - ior) / (base_ior + ior);
    let top = f_schlick(vec3f(top_amplitude * top_amplitude), 1.0, cosine);
    let bottom = f_schlick(bottom_amplitude * bottom_amplitude, 1.0, inside);
    let round_trip = clamp(top * bottom, vec3f(1e-5), vec3f(0.9999));
    let returned = (1.0 - top) * (1.0 - top) * bottom / (1.0 - round_trip);

    let path = 2.0 * ior * nanometres * inside;
    let phase = PI + select(vec3f(0.0), vec3f(PI), base_ior < vec3f(ior));
    let first = sqrt(round_trip) * eye_response(path, phase);
    let second = round_trip * eye_response(2.0 * path, 2.0 * phase);
    return saturate(top + returned + 2.0 * (returned - 1.0 + top) * (first + second));
}

// The Fourier transform of the CIE observer, as four Gaussians, at a path difference in nanometres.
fn eye_response(path: f32, phase: vec3f) -> vec3f {
    let k = 2.0 * PI * path * 1e-9;
    let height = vec4f(5.4856e-13, 4.4201e-13, 5.2481e-13, 9.7470e-14) / 1.0685e-7;
    let middle = vec4f(1.6810e6, 1.7953e6, 2.2084e6, 2.2399e6);
    let variance = vec4f(4.3278e9, 9.3046e9, 6.6121e9, 4.5282e9);
    let lobes = height * sqrt(2.0 * PI * variance) * cos(middle * k + phase.xyzx) * exp(-k * k * variance);
    let xyz = vec3f(lobes.x + lobes.w, lobes.yz);
    return xyz * mat3x3f(3.2404542, -1.5371385, -0.4985314, -0.9692660, 1.8760108, 0.0415560, 0.0556434, -0.2040259, 1.0572252);
}
