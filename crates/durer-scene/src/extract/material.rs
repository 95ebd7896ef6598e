//! A material's factors as shading uses them.

use glam::{Vec2, Vec3};

use crate::{MaterialData, Shading};

/// Those of a material's factors that must be derived or brought into range. A layer of the
/// physical model has a strength of 0 in a material of another model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MaterialConstants {
    /// With its strength applied.
    pub emissive: Vec3,
    /// Blinn-Phong's exponent.
    pub shininess: f32,
    /// 0 for a Blinn-Phong material, which a camera may redraw with the physical model.
    pub metallic: f32,
    /// For a Blinn-Phong material, that of a GGX lobe as wide as its highlight.
    pub roughness: f32,
    /// Finite, and at least 1.
    pub ior: f32,
    /// A dielectric's reflectance head on, before `specular_strength`.
    pub reflectance: Vec3,
    /// From 0 to 1.
    pub specular_strength: f32,
    /// From 0 to 1.
    pub occlusion_strength: f32,
    /// From a texel of the lightmap to the irradiance over π.
    pub lightmap_scale: f32,
    /// From 0 to 1.
    pub clearcoat: f32,
    /// Black for none.
    pub sheen: Vec3,
    /// From 0 to 1.
    pub anisotropy: f32,
    /// In tangent space.
    pub anisotropy_direction: Vec2,
    /// From 0 to 1.
    pub iridescence: f32,
    /// At least 1.
    pub iridescence_ior: f32,
    /// From 0 to 1.
    pub transmission: f32,
    /// From 0 to 1.
    pub diffuse_transmission: f32,
    /// In the mesh's units. 0 for a thin wall, and where no light enters.
    pub thickness: f32,
    /// Beer's law's coefficient, per metre.
    pub absorption: Vec3,
    /// 0 where nothing is refracted.
    pub dispersion: f32,
}

impl MaterialConstants {
    /// The constants of a material.
    pub fn of(m: &MaterialData) -> Self {
        let is_physical = m.shading == Shading::MetallicRoughness;
        let share = |value: f32| value.clamp(0.0, 1.0);
        let layer = |strength: f32| if is_physical && strength > 0.0 { strength.min(1.0) } else { 0.0 };
        let shininess = m.shininess.max(0.0);
        let ior = if m.ior == 0.0 { 1e6 } else { m.ior.clamp(1.0, 1e6) };
        let (transmission, diffuse_transmission) = (layer(m.transmission), layer(m.diffuse_transmission));
        let thickness = if transmission + diffuse_transmission > 0.0 { m.thickness.max(0.0) } else { 0.0 };
        let remaining = m.attenuation_color.rgb().max(Vec3::splat(1e-6));
        Self {
            emissive: m.emissive.rgb() * m.emissive_strength,
            shininess,
            metallic: if is_physical { share(m.metallic) } else { 0.0 },
            roughness: if is_physical { share(m.roughness) } else { (2.0 / (shininess + 2.0)).powf(0.25) },
            ior,
            reflectance: m.specular_tint.rgb() * ((ior - 1.0) / (ior + 1.0)).powi(2),
            specular_strength: share(m.specular_strength),
            occlusion_strength: share(m.occlusion_strength),
            lightmap_scale: m.lightmap_intensity.max(0.0) / std::f32::consts::PI,
            clearcoat: layer(m.clearcoat),
            sheen: if is_physical { m.sheen.rgb() } else { Vec3::ZERO },
            anisotropy: layer(m.anisotropy),
            anisotropy_direction: Vec2::from_angle(m.anisotropy_rotation),
            iridescence: layer(m.iridescence),
            iridescence_ior: m.iridescence_ior.max(1.0),
            transmission,
            diffuse_transmission,
            thickness,
            absorption: -remaining.ln() / m.attenuation_distance.max(1e-12),
            dispersion: if transmission > 0.0 && thickness > 0.0 { m.dispersion.max(0.0) } else { 0.0 },
        }
    }
}
