//! What the physical material does to a lamp's light, to light from all around, and to a path.

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use glam::{FloatExt, Vec2, Vec3};

use super::{
    Lobe, Lobes, Physical, Prefiltered, Surface,
    brdf::*,
    lobe::basis_around,
    physical::{Clearcoat, MIN_ROUGHNESS},
};

impl Physical {
    /// Radiance towards the viewer for each lux from `light`.
    pub fn reflect(&self, surface: &Surface, light: Vec3) -> Vec3 {
        let (normal, view) = (surface.point.normal, surface.view);
        let (cosine, half) = (normal.dot(light), (light + view).normalize_or(normal));
        let schlick =
            |(f0, f90): (Vec3, f32), half: Vec3| fresnel(f0, Vec3::splat(f90), saturate(view.dot(half)));
        let mut radiance = Vec3::ZERO;
        if cosine > 0.0 {
            let [half_seen, view_seen, light_seen] =
                [half, view, light].map(|vector| self.frame.transpose() * vector);
            let lobe =
                ggx(self.alphas(self.roughness), half_seen, view_seen.with_z(self.n_dot_v), light_seen);
            let specular = self.filmed(schlick(self.specular, half))
                * multiple_scattering(self.specular.0, self.albedo)
                * lobe;
            radiance =
                (self.diffuse * (self.admitted(schlick(self.dielectric, half)) / PI) + specular) * cosine;
        } else if self.diffuse_transmitted + self.transmitted != Vec3::ZERO {
            // Light from behind acts like its mirror image in front.
            let through = (light.reflect(normal) + view).normalize_or(normal);
            let lobe = isotropic_ggx(self.lamp_blur().powi(2), normal.dot(through), self.n_dot_v, -cosine);
            let passed = self.transmitted * self.attenuation * lobe * f32::from(self.shows_lamps_behind);
            radiance = (self.diffuse_transmitted / PI + passed)
                * -cosine
                * self.admitted(schlick(self.dielectric, through));
        }
        if let Some(sheen) = &self.sheen {
            let fuzz = charlie_sheen(
                sheen.roughness.powi(2),
                normal.dot(half),
                self.n_dot_v,
                cosine.clamp(1e-4, 1.0),
            );
            let taken = sheen.albedo.max(sheen_albedo(sheen.roughness, cosine.abs()));
            radiance =
                radiance * (1.0 - sheen.color.max_element() * taken) + sheen.color * fuzz * saturate(cosine);
        }
        if let Some(coat) = &self.coat {
            let on_coat = saturate(coat.normal.dot(light));
            let gloss = isotropic_ggx(
                coat.roughness.powi(2),
                coat.normal.dot(half),
                clamped_cosine(coat.normal, view),
                on_coat,
            );
            radiance = radiance.lerp(Vec3::splat(gloss * on_coat), coat.fresnel);
        }
        radiance
    }

    pub fn highlights(&self, surface: &Surface) -> [Option<Lobe>; 3] {
        let round =
            |normal, roughness: f32| Lobe::mirror(normal, surface.view, roughness * roughness, Vec3::ONE);
        [
            Some(Lobe::glossy(self.frame, surface.view, self.alphas(self.roughness), [Vec3::ONE; 2])),
            self.coat.as_ref().map(|coat| round(coat.normal, coat.roughness)),
            (self.transmitted != Vec3::ZERO).then(|| round(surface.point.normal, self.lamp_blur()).through()),
        ]
    }

    /// The rasteriser's guess at indirect light, without what is seen through the surface.
    pub fn image_based_light(&self, surface: &Surface, around: Prefiltered) -> Vec3 {
        let (normal, view) = (surface.point.normal, surface.view);
        // Anisotropy smears the surroundings as if it bent the normal (McAuley 2015).
        let kept = 1.0 - self.anisotropy * (1.0 - self.roughness);
        let smeared =
            view.reject_from_normalized(self.frame.y_axis).normalize_or(normal).lerp(normal, kept.powi(4));
        let mirrored = around(reflected(view, smeared.normalize_or(normal), self.roughness), self.roughness);
        let reflectance = self.filmed(specular_albedo(self.specular.0, self.specular.1, self.albedo));
        let baked = surface.lightmap();
        let irradiance = baked.unwrap_or_else(|| around(normal, 1.0));
        let behind = if self.diffuse_transmitted == Vec3::ZERO {
            Vec3::ZERO
        } else {
            self.diffuse_transmitted * baked.unwrap_or_else(|| around(-normal, 1.0))
        };
        let base = reflectance * mirrored + (self.diffuse * irradiance + behind) * self.entering(self.albedo);
        let fuzz = self.sheen.as_ref().map_or(Vec3::ZERO, |sheen| sheen.color * sheen.albedo * irradiance);
        let gloss = |coat: &Clearcoat| {
            around(reflected(view, coat.normal, coat.roughness), coat.roughness) * coat.albedo
        };
        (base * self.uncovered() + fuzz * self.uncoated() + self.coat.as_ref().map_or(Vec3::ZERO, gloss))
            * surface.ambient_occlusion()
    }

    /// The share that shows of what lies behind, by the rasteriser's model.
    pub fn transmittance(&self) -> Vec3 {
        self.transmitted * self.attenuation * self.entering(self.albedo) * self.uncovered()
    }

    /// The roughness that blurs what lies behind.
    pub fn blur(&self) -> f32 {
        self.thinned(self.path_roughness)
    }

    /// The share that passes straight through, if this is thin and smooth glass. A path and a shadow ray to the
    /// sky must agree on it, so it does not depend on how rough the path has made the surface.
    pub fn pane_transmittance(&self) -> Vec3 {
        if !self.is_pane() {
            return Vec3::ZERO;
        }
        let albedo = ggx_albedo(self.alphas(self.authored_roughness).length() * FRAC_1_SQRT_2, self.n_dot_v);
        self.transmitted * self.uncovered() * self.entering(albedo)
    }

    fn is_pane(&self) -> bool {
        self.thickness == 0.0 && self.authored_blur().powi(2) <= Lobe::SHARP
    }

    fn authored_blur(&self) -> f32 {
        self.thinned(self.authored_roughness)
    }

    pub fn lobes(&self, surface: &Surface) -> Lobes {
        let (normal, view, alpha) = (surface.point.normal, surface.view, self.path_roughness.powi(2));
        let is_solid = self.thickness > 0.0 && self.transmitted != Vec3::ZERO;
        if is_solid && !surface.point.hit.is_front {
            return Lobes::from_iter(Lobe::way_out(normal, view, alpha, self.ior));
        }
        let albedo = if self.anisotropy == 0.0 && (self.path_roughness - self.roughness).abs() < 1e-6 {
            self.albedo
        } else {
            ggx_albedo(self.alphas(self.path_roughness).length() * FRAC_1_SQRT_2, self.n_dot_v)
        };
        let (inner, restored) =
            (self.uncovered() * self.entering(albedo), multiple_scattering(self.specular.0, albedo));
        let ends = [self.specular.0, Vec3::splat(self.specular.1)]
            .map(|end| self.filmed(end * restored) * self.uncovered());
        let mut lobes = Lobes::default();
        lobes.push(Lobe::glossy(self.frame, view, self.alphas(self.path_roughness), ends));
        if self.diffuse != Vec3::ZERO {
            lobes.push(Lobe::diffuse(self.frame, view, self.diffuse * inner));
        }
        if self.diffuse_transmitted != Vec3::ZERO {
            lobes.push(Lobe::diffuse(self.frame, view, self.diffuse_transmitted * inner).through());
        }
        if let Some(sheen) = &self.sheen {
            lobes.push(Lobe::sheen(normal, view, sheen.roughness, sheen.color * self.uncoated()));
        }
        if self.transmitted != Vec3::ZERO {
            lobes.push(match is_solid {
                true => Lobe::refraction(normal, view, alpha, self.ior, self.transmitted * inner),
                false if self.is_pane() => {
                    Lobe::mirror(normal, view, self.authored_blur().powi(2), self.pane_transmittance())
                        .through()
                }
                false => Lobe::mirror(normal, view, self.blur().powi(2), self.transmitted * inner).through(),
            });
        }
        if let Some(coat) = &self.coat {
            let alpha = coat.path_roughness.powi(2);
            let restored =
                multiple_scattering(Clearcoat::F0, ggx_albedo(alpha, clamped_cosine(coat.normal, view)))
                    * coat.strength;
            let ends = [Clearcoat::F0 * restored, restored];
            lobes.push(Lobe::glossy(basis_around(coat.normal), view, Vec2::splat(alpha), ends));
        }
        lobes
    }

    fn alphas(&self, roughness: f32) -> Vec2 {
        let alpha = roughness * roughness;
        Vec2::new(FloatExt::lerp(alpha, 1.0, self.anisotropy * self.anisotropy), alpha)
    }

    /// Roughness blurs nothing where the index of refraction is that of air.
    fn thinned(&self, roughness: f32) -> f32 {
        roughness * saturate(2.0 * self.ior - 2.0)
    }

    fn lamp_blur(&self) -> f32 {
        self.thinned(self.roughness).max(MIN_ROUGHNESS)
    }

    fn filmed(&self, reflectance: Vec3) -> Vec3 {
        reflectance.lerp(self.film.reflectance, self.film.strength)
    }

    /// The share that passes a dielectric's specular layer, given what that reflects without a film.
    fn admitted(&self, reflectance: Vec3) -> f32 {
        1.0 - reflectance.lerp(self.film.on_dielectric, self.film.strength).max_element()
    }

    fn entering(&self, albedo: Vec2) -> f32 {
        self.admitted(specular_albedo(self.dielectric.0, self.dielectric.1, albedo))
    }

    /// The share that gets through the clearcoat and the sheen.
    fn uncovered(&self) -> f32 {
        self.uncoated()
            * self.sheen.as_ref().map_or(1.0, |sheen| 1.0 - sheen.color.max_element() * sheen.albedo)
    }
}
