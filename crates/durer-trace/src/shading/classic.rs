//! Blinn-Phong and its kin: the twin of `blinn_phong.wgsl`.

use std::f32::consts::PI;

use durer_scene::{Map, Shading};
use glam::Vec3;

use super::{Lobe, Lobes, Prefiltered, Surface, brdf::reflected, lobe::basis_around};

pub struct Classic {
    ambient: Vec3,
    diffuse: Vec3,
    specular: Vec3,
    shininess: f32,
    is_phong: bool,
}

impl Classic {
    pub fn of(surface: &Surface, min_roughness: f32) -> Self {
        let (material, color) = (surface.material, surface.color.truncate());
        let shininess_of = |roughness: f32| 2.0 / roughness.powi(4) - 2.0;
        let (ambient, diffuse, specular, shininess) = if material.shading == Shading::MetallicRoughness {
            let (metallic, mapped) = surface.metallic_roughness();
            // Vertices cannot read the roughness map.
            let roughness = if surface.shading == Shading::Gouraud { material.roughness } else { mapped };
            let (diffuse, shininess) = (color * (1.0 - metallic), shininess_of(roughness).clamp(1.0, 2048.0));
            (diffuse, diffuse, Vec3::splat(0.04).lerp(color, metallic) * (shininess + 8.0) / 8.0, shininess)
        } else {
            let ambient = material.ambient.map_or(color, |ambient| ambient.rgb()) * surface.rgb(Map::Ambient);
            (
                ambient,
                color,
                material.specular.rgb() * surface.rgb(Map::Specular),
                surface.constants.shininess,
            )
        };
        // A widened highlight keeps its energy.
        let widened = shininess.min(shininess_of(min_roughness));
        let specular = specular * ((widened + 8.0) / (shininess + 8.0));
        Self { ambient, diffuse, specular, shininess: widened, is_phong: surface.shading == Shading::Phong }
    }

    #[inline]
    pub fn reflect(&self, normal: Vec3, view: Vec3, light: Vec3) -> Vec3 {
        let n_dot_l = normal.dot(light);
        if n_dot_l <= 0.0 {
            return Vec3::ZERO;
        }
        let alignment = if self.is_phong {
            (-light).reflect(normal).dot(view)
        } else {
            normal.dot((light + view).normalize_or_zero())
        };
        (self.diffuse * n_dot_l + self.specular * alignment.max(1e-6).powf(self.shininess)) / PI
    }

    /// The rasteriser's guess at indirect light. Ambient light makes no highlight.
    pub fn image_based_light(&self, surface: &Surface, around: Prefiltered, ambient: Vec3) -> Vec3 {
        let mirrored =
            around(reflected(surface.view, surface.point.normal, self.roughness()), self.roughness())
                - ambient;
        let irradiance = surface.lightmap().unwrap_or_else(|| around(surface.point.normal, 1.0));
        (self.ambient * irradiance + mirrored * self.mirror()) * surface.ambient_occlusion()
    }

    /// The GGX lobe of the highlight's width and integral.
    pub fn highlight(&self, surface: &Surface) -> Lobe {
        Lobe::mirror(surface.point.normal, surface.view, self.roughness().powi(2), self.mirror())
    }

    /// The model can reflect more light than arrives, which paths would pile up, so the matte part gives way.
    pub fn lobes(&self, surface: &Surface) -> Lobes {
        let (axes, color) = (basis_around(surface.point.normal), self.ambient.min(1.0 - self.mirror()));
        Lobes::from_iter([Lobe::diffuse(axes, surface.view, color), self.highlight(surface)])
    }

    fn roughness(&self) -> f32 {
        (2.0 / (self.shininess + 2.0)).sqrt().sqrt()
    }

    fn mirror(&self) -> Vec3 {
        (self.specular * 8.0 / (self.shininess + 8.0)).min(Vec3::ONE)
    }
}
