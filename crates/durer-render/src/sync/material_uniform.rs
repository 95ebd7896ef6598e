//! A material's factors as its shader reads them.

use durer_scene::{MaterialData, internal::MaterialConstants};
use glam::{Vec2, Vec3};

use super::alpha_cutoffs::{LEVELS, alpha_cutoffs};
use crate::{device::uniform_struct, maps::MAPS};

uniform_struct! {
    Material in "material":
    pub struct MaterialUniform {
        color: durer_scene::Color,
        emissive: Vec3,
        max_taps: f32,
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
        lightmap_scale: Vec3,
        unused: f32,
        needs_center_uvs: [f32; 4],
        alpha_cutoffs: [[f32; 4]; LEVELS - 1],
        image_from_uv: [[[f32; 4]; 2]; MAPS.len()],
    }
}

impl MaterialUniform {
    /// `alpha_histograms` and `max_taps` are those of the colour map and its sampler.
    pub fn new(
        m: &MaterialData,
        alpha_histograms: &[[u32; 256]],
        max_taps: u16,
        needs_center_uvs: bool,
    ) -> Self {
        let c = MaterialConstants::of(m);
        Self {
            color: m.color,
            emissive: c.emissive,
            max_taps: max_taps.into(),
            ambient: m.ambient.unwrap_or(m.color).rgb(),
            normal_scale: m.normal_scale,
            specular: m.specular.rgb(),
            shininess: c.shininess,
            reflectance: c.reflectance,
            specular_strength: c.specular_strength,
            sheen: c.sheen,
            sheen_roughness: m.sheen_roughness,
            absorption: c.absorption,
            thickness: c.thickness,
            diffuse_transmission_color: m.diffuse_transmission_color.rgb(),
            diffuse_transmission: c.diffuse_transmission,
            metallic: c.metallic,
            roughness: c.roughness,
            occlusion_strength: c.occlusion_strength,
            ior: c.ior,
            clearcoat: c.clearcoat,
            clearcoat_roughness: m.clearcoat_roughness,
            clearcoat_normal_scale: m.clearcoat_normal_scale,
            transmission: c.transmission,
            anisotropy_direction: c.anisotropy_direction,
            anisotropy: c.anisotropy,
            dispersion: c.dispersion,
            iridescence_thickness: m.iridescence_thickness,
            iridescence: c.iridescence,
            iridescence_ior: c.iridescence_ior,
            lightmap_scale: Vec3::splat(c.lightmap_scale),
            unused: 0.0,
            needs_center_uvs: [needs_center_uvs.into(); 4],
            alpha_cutoffs: alpha_cutoffs(m.alpha_cutoff, m.color.a, alpha_histograms),
            image_from_uv: MAPS.map(|(map, ..)| {
                let matrix = m.maps.get(&map).map(|texture| texture.image_from_uv()).unwrap_or_default();
                [0, 1].map(|row| [matrix.x_axis[row], matrix.y_axis[row], matrix.translation[row], 0.0])
            }),
        }
    }
}
