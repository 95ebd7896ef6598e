use durer_scene::{MaterialData, Shading};
use glam::{Vec2, Vec3};

use super::material_program::MAPS;
use crate::twin::twin;

twin! {
    Material in "material":
    pub struct MaterialUniform {
        color: durer_scene::Color,
        emissive: Vec3,
        alpha_cutoff: f32,
        ambient: Vec3,
        normal_scale: f32,
        specular: Vec3,
        shininess: f32,
        reflectance: Vec3,
        specular_strength: f32,
        sheen: Vec3,
        sheen_roughness: f32,
        absorption: Vec3,
        thickness: f32,
        diffuse_transmission_color: Vec3,
        diffuse_transmission: f32,
        metallic: f32,
        roughness: f32,
        occlusion_strength: f32,
        ior: f32,
        clearcoat: f32,
        clearcoat_roughness: f32,
        clearcoat_normal_scale: f32,
        transmission: f32,
        anisotropy_direction: Vec2,
        anisotropy: f32,
        dispersion: f32,
        iridescence_thickness: [f32; 2],
        iridescence: f32,
        iridescence_ior: f32,
        image_from_uv: [[[f32; 4]; 2]; MAPS.len()],
    }
}

impl MaterialUniform {
    pub fn new(m: &MaterialData) -> Self {
        let share = |value: f32| value.clamp(0.0, 1.0);
        let shininess = m.shininess.max(0.0);
        // For a camera that redraws Blinn-Phong materials with the physical model.
        let converted = (0.0, (2.0 / (shininess + 2.0)).powf(0.25));
        let (metallic, roughness) =
            if m.shading == Shading::MetallicRoughness { (m.metallic, m.roughness) } else { converted };
        let ior = if m.ior == 0.0 { 1e6 } else { m.ior.clamp(1.0, 1e6) };
        let absorption =
            -m.attenuation_color.rgb().max(Vec3::splat(1e-6)).ln() / m.attenuation_distance.max(1e-12);
        Self {
            color: m.color,
            emissive: m.emissive.rgb() * m.emissive_strength,
            alpha_cutoff: m.alpha_cutoff,
            ambient: m.ambient.unwrap_or(m.color).rgb(),
            normal_scale: m.normal_scale,
            specular: m.specular.rgb(),
            shininess,
            reflectance: m.specular_tint.rgb() * ((ior - 1.0) / (ior + 1.0)).powi(2),
            specular_strength: share(m.specular_strength),
            sheen: m.sheen.rgb(),
            sheen_roughness: m.sheen_roughness,
            absorption,
            thickness: m.thickness,
            diffuse_transmission_color: m.diffuse_transmission_color.rgb(),
            diffuse_transmission: share(m.diffuse_transmission),
            metallic: share(metallic),
            roughness: share(roughness),
            occlusion_strength: share(m.occlusion_strength),
            ior,
            clearcoat: share(m.clearcoat),
            clearcoat_roughness: m.clearcoat_roughness,
            clearcoat_normal_scale: m.clearcoat_normal_scale,
            transmission: share(m.transmission),
            anisotropy_direction: Vec2::from_angle(m.anisotropy_rotation),
            anisotropy: share(m.anisotropy),
            dispersion: m.dispersion,
            iridescence_thickness: m.iridescence_thickness,
            iridescence: share(m.iridescence),
            iridescence_ior: m.iridescence_ior.max(1.0),
            image_from_uv: MAPS.map(|(map, ..)| {
                let matrix = m.maps.get(&map).map(|texture| texture.image_from_uv()).unwrap_or_default();
                [0, 1].map(|row| [matrix.x_axis[row], matrix.y_axis[row], matrix.translation[row], 0.0])
            }),
        }
    }
}
