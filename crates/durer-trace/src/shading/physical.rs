//! glTF's material and its layers at one point: the twin of `metallic_roughness.wgsl`.

use durer_scene::Map;
use glam::{FloatExt, Mat3, Vec2, Vec3};

use super::{
    Surface,
    brdf::{clamped_cosine, fresnel, ggx_albedo, saturate, sheen_albedo, specular_albedo, thin_film},
    lobe::basis_around,
};

/// Any smoother, and a point light's highlight is too small and bright for a float.
pub const MIN_ROUGHNESS: f32 = 0.045;

pub struct Physical {
    pub(super) n_dot_v: f32,
    /// As authored, as paths regularise it, and as lamps' highlights widen it.
    pub(super) authored_roughness: f32,
    pub(super) path_roughness: f32,
    pub(super) roughness: f32,
    pub(super) dielectric: (Vec3, f32),
    /// The reflectance head on and at a grazing angle.
    pub(super) specular: (Vec3, f32),
    pub(super) albedo: Vec2,
    /// What passes the specular layer is reflected, scattered through, or passed on.
    pub(super) diffuse: Vec3,
    pub(super) diffuse_transmitted: Vec3,
    pub(super) transmitted: Vec3,
    /// The share of what is passed on that is left after the stated thickness.
    pub(super) attenuation: Vec3,
    /// In metres.
    pub thickness: f32,
    pub ior: f32,
    pub(super) film: ThinFilm,
    pub(super) anisotropy: f32,
    /// Along the anisotropy, across it, and the normal.
    pub(super) frame: Mat3,
    pub(super) sheen: Option<Sheen>,
    pub(super) coat: Option<Clearcoat>,
    /// Whether lamps behind glass show in it.
    pub(super) shows_lamps_behind: bool,
}

#[derive(Default)]
pub(super) struct ThinFilm {
    pub strength: f32,
    pub on_dielectric: Vec3,
    pub reflectance: Vec3,
}

pub(super) struct Sheen {
    pub color: Vec3,
    pub roughness: f32,
    pub albedo: f32,
}

pub(super) struct Clearcoat {
    pub normal: Vec3,
    pub strength: f32,
    pub path_roughness: f32,
    pub roughness: f32,
    /// The shares that it reflects of a lamp's light, and of light from all around.
    pub fresnel: f32,
    pub albedo: f32,
}

impl Physical {
    pub fn of(surface: &Surface, min_roughness: f32) -> Self {
        let (material, constants, color) = (surface.material, surface.constants, surface.color.truncate());
        // A layer that is off reads no map.
        let layer = |factor: f32, map, channel: usize| {
            if factor > 0.0 { factor * surface.texel(map)[channel] } else { 0.0 }
        };
        let (metallic, authored_roughness) = surface.metallic_roughness();
        let path_roughness = authored_roughness.max(min_roughness);
        let n_dot_v = clamped_cosine(surface.point.normal, surface.view);
        let (roughness, ior) = (specular_aa(path_roughness, surface), constants.ior);

        let f90 = constants.specular_strength * surface.texel(Map::SpecularStrength).w;
        let f0 = (constants.reflectance * surface.rgb(Map::SpecularTint)).min(Vec3::ONE) * f90;

        let passing = layer(constants.transmission, Map::Transmission, 0);
        let scattering = layer(constants.diffuse_transmission, Map::DiffuseTransmission, 3);
        let thickness = if constants.thickness > 0.0 && passing + scattering > 0.0 {
            constants.thickness * surface.texel(Map::Thickness).y * surface.point.hit.instance.scale()
        } else {
            0.0
        };
        let attenuation = if thickness > 0.0 { (-constants.absorption * thickness).exp() } else { Vec3::ONE };
        let far_color =
            material.diffuse_transmission_color.rgb() * surface.rgb(Map::DiffuseTransmissionColor);
        let matte = (1.0 - metallic) * (1.0 - passing);

        let (anisotropy, frame) = anisotropy_frame(surface, layer(constants.anisotropy, Map::Anisotropy, 2));
        let coat = layer(constants.clearcoat, Map::Clearcoat, 0);
        Self {
            n_dot_v,
            authored_roughness,
            path_roughness,
            roughness,
            dielectric: (f0, f90),
            specular: (f0.lerp(color, metallic), FloatExt::lerp(f90, 1.0, metallic)),
            albedo: ggx_albedo(roughness * roughness, n_dot_v),
            diffuse: color * matte * (1.0 - scattering),
            diffuse_transmitted: far_color * matte * scattering * attenuation,
            transmitted: color * (1.0 - metallic) * passing,
            attenuation,
            thickness,
            ior,
            film: ThinFilm::of(surface, layer(constants.iridescence, Map::Iridescence, 0), f0, metallic),
            anisotropy,
            frame,
            sheen: (constants.sheen.max_element() > 0.0).then(|| Sheen::of(surface)),
            coat: (coat > 0.0).then(|| Clearcoat::of(surface, coat, min_roughness)),
            shows_lamps_behind: min_roughness == 0.0,
        }
    }

    /// The indices of refraction for red, green and blue, where they differ.
    pub fn dispersed(&self, surface: &Surface) -> Option<[f32; 3]> {
        let spread = (self.ior - 1.0) * 0.025 * surface.constants.dispersion;
        let refracts = self.thickness > 0.0 && self.transmitted != Vec3::ZERO;
        (refracts && spread > 0.0).then(|| [(self.ior - spread).max(1.0), self.ior, self.ior + spread])
    }

    /// The share of light from all around that gets through the clearcoat.
    pub fn uncoated(&self) -> f32 {
        self.coat.as_ref().map_or(1.0, |coat| 1.0 - coat.albedo)
    }
}

/// Specular anti-aliasing: widens a highlight by the normal's change across the footprint (Tokuyoshi and Kaplanyan 2019).
fn specular_aa(roughness: f32, surface: &Surface) -> f32 {
    let variance = (0.3 * surface.normal_variance).min(0.18);
    (roughness.clamp(MIN_ROUGHNESS, 1.0).powi(4) + variance).min(1.0).sqrt().sqrt()
}

fn anisotropy_frame(surface: &Surface, anisotropy: f32) -> (f32, Mat3) {
    let across = (anisotropy > 0.0).then(|| {
        let comb = surface.read(Map::Anisotropy);
        let combed = comb.map_or(Vec2::X, |comb| Vec2::new(comb.x, comb.y) * 2.0 - 1.0);
        let direction = surface.constants.anisotropy_direction.rotate(combed);
        surface.point.normal.cross(surface.axes * direction.extend(0.0)).try_normalize()
    });
    match across.flatten() {
        Some(across) => {
            (anisotropy, Mat3::from_cols(across.cross(surface.point.normal), across, surface.point.normal))
        }
        None => (0.0, basis_around(surface.point.normal)),
    }
}

impl ThinFilm {
    fn of(surface: &Surface, strength: f32, dielectric_f0: Vec3, metallic: f32) -> Self {
        let [thinnest, thickest] = surface.material.iridescence_thickness;
        let nanometres = (strength > 0.0)
            .then(|| FloatExt::lerp(thinnest, thickest, surface.texel(Map::IridescenceThickness).y));
        let Some(nanometres) = nanometres.filter(|nanometres| *nanometres > 0.0) else {
            return Self::default();
        };
        let (ior, cosine) =
            (surface.constants.iridescence_ior, clamped_cosine(surface.point.normal, surface.view));
        let [on_dielectric, on_metal] =
            [dielectric_f0, surface.color.truncate()].map(|base| thin_film(ior, nanometres, base, cosine));
        Self { strength, on_dielectric, reflectance: on_dielectric.lerp(on_metal, metallic) }
    }
}

impl Sheen {
    fn of(surface: &Surface) -> Self {
        let roughness =
            (surface.material.sheen_roughness * surface.texel(Map::SheenRoughness).w).clamp(0.07, 1.0);
        let albedo = sheen_albedo(roughness, clamped_cosine(surface.point.normal, surface.view));
        Self { color: surface.constants.sheen * surface.rgb(Map::Sheen), roughness, albedo }
    }
}

impl Clearcoat {
    pub const F0: Vec3 = Vec3::splat(0.04);

    fn of(surface: &Surface, strength: f32, min_roughness: f32) -> Self {
        let normal = surface.mapped_normal(Map::ClearcoatNormal, surface.material.clearcoat_normal_scale);
        let authored =
            saturate(surface.material.clearcoat_roughness * surface.texel(Map::ClearcoatRoughness).y);
        let path_roughness = authored.max(min_roughness);
        let (roughness, cosine) =
            (specular_aa(path_roughness, surface), clamped_cosine(normal, surface.view));
        let albedo = strength * specular_albedo(Self::F0, 1.0, ggx_albedo(roughness * roughness, cosine)).x;
        Self {
            normal,
            strength,
            path_roughness,
            roughness,
            fresnel: strength * fresnel(Self::F0, Vec3::ONE, cosine).x,
            albedo,
        }
    }
}
