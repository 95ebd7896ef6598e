//! glTF's material and its layers at one point: the twin of `response_of` in `metallic_roughness.wgsl`.

use durer_scene::{Map, Shading};
use glam::{FloatExt, Mat3, Vec2, Vec3};

use super::{
    Surface,
    brdf::{facing, fresnel, ggx_albedo, saturate, sheen_albedo, specular_albedo, thin_film},
    lobe::axes_around,
};

/// Any smoother, and a point light's highlight is too small and bright for a float.
pub const MIN_ROUGHNESS: f32 = 0.045;

pub struct Physical {
    pub(super) n_dot_v: f32,
    /// As authored, which paths use, and as lamps' highlights use it.
    pub(super) plain_roughness: f32,
    pub(super) roughness: f32,
    pub(super) dielectric: (Vec3, f32),
    /// The reflectance head on and at a grazing angle.
    pub(super) specular: (Vec3, f32),
    pub(super) albedo: Vec2,
    /// What passes the specular layer is reflected, scattered through, or passed on.
    pub(super) diffuse: Vec3,
    pub(super) scattered: Vec3,
    pub(super) passed: Vec3,
    /// The share of what is passed on that is left after the stated thickness.
    pub(super) unabsorbed: Vec3,
    /// In metres.
    pub thickness: f32,
    pub ior: f32,
    pub(super) film: Film,
    pub(super) anisotropy: f32,
    /// Along the grain, across it, and the normal.
    pub(super) grain: Mat3,
    pub(super) sheen: Option<Sheen>,
    pub(super) coat: Option<Coat>,
    /// Whether lamps behind glass show in it.
    pub(super) shows_lamps_behind: bool,
}

#[derive(Default)]
pub(super) struct Film {
    pub strength: f32,
    pub on_dielectric: Vec3,
    pub reflectance: Vec3,
}

pub(super) struct Sheen {
    pub color: Vec3,
    pub roughness: f32,
    pub albedo: f32,
}

pub(super) struct Coat {
    pub normal: Vec3,
    pub strength: f32,
    pub plain_roughness: f32,
    pub roughness: f32,
    /// The shares that it reflects of a lamp's light, and of light from all around.
    pub fresnel: f32,
    pub albedo: f32,
}

impl Physical {
    pub fn of(surface: &Surface, least_roughness: f32) -> Self {
        let (material, color) = (surface.material, surface.color.truncate());
        let is_own = material.shading == Shading::MetallicRoughness;
        // A layer that is off reads no map.
        let layer = |factor: f32, map, channel: usize| {
            if is_own && factor > 0.0 { factor.min(1.0) * surface.texel(map)[channel] } else { 0.0 }
        };
        let (metallic, roughness) = if is_own {
            surface.finish()
        } else {
            (0.0, (2.0 / (material.shininess.max(0.0) + 2.0)).powf(0.25))
        };
        let plain_roughness = roughness.max(least_roughness);
        let (n_dot_v, roughness) = (facing(surface.normal, surface.view), steadied(plain_roughness, surface));

        let ior = if material.ior == 0.0 { 1e6 } else { material.ior.clamp(1.0, 1e6) };
        let tint = material.specular_tint.rgb() * surface.rgb(Map::SpecularTint);
        let f90 = saturate(material.specular_strength) * surface.texel(Map::SpecularStrength).w;
        let f0 = (tint * ((ior - 1.0) / (ior + 1.0)).powi(2)).min(Vec3::ONE) * f90;

        let passing = layer(material.transmission, Map::Transmission, 0);
        let scattering = layer(material.diffuse_transmission, Map::DiffuseTransmission, 3);
        let depth = if passing + scattering > 0.0 { material.thickness.max(0.0) } else { 0.0 };
        let thickness = if depth > 0.0 {
            depth * surface.texel(Map::Thickness).y * surface.contact.instance.scale()
        } else {
            0.0
        };
        let unabsorbed =
            if thickness > 0.0 { (-Self::absorption(surface) * thickness).exp() } else { Vec3::ONE };
        let far_color =
            material.diffuse_transmission_color.rgb() * surface.rgb(Map::DiffuseTransmissionColor);
        let matte = (1.0 - metallic) * (1.0 - passing);

        let (anisotropy, grain) = grain(surface, layer(material.anisotropy, Map::Anisotropy, 2));
        let coat = layer(material.clearcoat, Map::Clearcoat, 0);
        Self {
            n_dot_v,
            plain_roughness,
            roughness,
            dielectric: (f0, f90),
            specular: (f0.lerp(color, metallic), FloatExt::lerp(f90, 1.0, metallic)),
            albedo: ggx_albedo(roughness * roughness, n_dot_v),
            diffuse: color * matte * (1.0 - scattering),
            scattered: far_color * matte * scattering * unabsorbed,
            passed: color * (1.0 - metallic) * passing,
            unabsorbed,
            thickness,
            ior,
            film: Film::of(surface, layer(material.iridescence, Map::Iridescence, 0), f0, metallic),
            anisotropy,
            grain,
            sheen: (is_own && material.sheen.rgb().max_element() > 0.0).then(|| Sheen::of(surface)),
            coat: (coat > 0.0).then(|| Coat::of(surface, coat, least_roughness)),
            shows_lamps_behind: least_roughness == 0.0,
        }
    }

    /// Per metre.
    pub fn absorption(surface: &Surface) -> Vec3 {
        let left = surface.material.attenuation_color.rgb().max(Vec3::splat(1e-6));
        -left.map(f32::ln) / surface.material.attenuation_distance.max(1e-12)
    }

    /// The indices of refraction for red, green and blue, where they differ.
    pub fn dispersed(&self, surface: &Surface) -> Option<[f32; 3]> {
        let spread = (self.ior - 1.0) * 0.025 * surface.material.dispersion;
        let refracts = self.thickness > 0.0 && self.passed != Vec3::ZERO;
        (refracts && spread > 0.0).then(|| [(self.ior - spread).max(1.0), self.ior, self.ior + spread])
    }

    /// The share of light from all around that gets through the clearcoat.
    pub fn uncoated(&self) -> f32 {
        self.coat.as_ref().map_or(1.0, |coat| 1.0 - coat.albedo)
    }
}

/// Widens a highlight by the normal's change across the footprint (Tokuyoshi and Kaplanyan 2019).
fn steadied(roughness: f32, surface: &Surface) -> f32 {
    let variance = (0.3 * surface.curving).min(0.18);
    (roughness.clamp(MIN_ROUGHNESS, 1.0).powi(4) + variance).min(1.0).sqrt().sqrt()
}

fn grain(surface: &Surface, anisotropy: f32) -> (f32, Mat3) {
    let across = (anisotropy > 0.0).then(|| {
        let comb = surface.contact.instance.paint.read(Map::Anisotropy, &surface.spot);
        let combed = comb.map_or(Vec2::X, |comb| Vec2::new(comb.x, comb.y) * 2.0 - 1.0);
        let direction = Vec2::from_angle(surface.material.anisotropy_rotation).rotate(combed);
        surface.normal.cross(surface.axes * direction.extend(0.0)).try_normalize()
    });
    match across.flatten() {
        Some(across) => (anisotropy, Mat3::from_cols(across.cross(surface.normal), across, surface.normal)),
        None => (0.0, axes_around(surface.normal)),
    }
}

impl Film {
    fn of(surface: &Surface, strength: f32, dielectric_f0: Vec3, metallic: f32) -> Self {
        let [thinnest, thickest] = surface.material.iridescence_thickness;
        let nanometres = (strength > 0.0)
            .then(|| FloatExt::lerp(thinnest, thickest, surface.texel(Map::IridescenceThickness).y));
        let Some(nanometres) = nanometres.filter(|nanometres| *nanometres > 0.0) else {
            return Self::default();
        };
        let (ior, cosine) = (surface.material.iridescence_ior.max(1.0), facing(surface.normal, surface.view));
        let [on_dielectric, on_metal] =
            [dielectric_f0, surface.color.truncate()].map(|base| thin_film(ior, nanometres, base, cosine));
        Self { strength, on_dielectric, reflectance: on_dielectric.lerp(on_metal, metallic) }
    }
}

impl Sheen {
    fn of(surface: &Surface) -> Self {
        let roughness =
            (surface.material.sheen_roughness * surface.texel(Map::SheenRoughness).w).clamp(0.07, 1.0);
        let albedo = sheen_albedo(roughness, facing(surface.normal, surface.view));
        Self { color: surface.material.sheen.rgb() * surface.rgb(Map::Sheen), roughness, albedo }
    }
}

impl Coat {
    pub const F0: Vec3 = Vec3::splat(0.04);

    fn of(surface: &Surface, strength: f32, least_roughness: f32) -> Self {
        let normal = surface.bent(Map::ClearcoatNormal, surface.material.clearcoat_normal_scale);
        let authored =
            saturate(surface.material.clearcoat_roughness * surface.texel(Map::ClearcoatRoughness).y);
        let plain_roughness = authored.max(least_roughness);
        let (roughness, cosine) = (steadied(plain_roughness, surface), facing(normal, surface.view));
        let albedo = strength * specular_albedo(Self::F0, 1.0, ggx_albedo(roughness * roughness, cosine)).x;
        Self {
            normal,
            strength,
            plain_roughness,
            roughness,
            fresnel: strength * fresnel(Self::F0, Vec3::ONE, cosine).x,
            albedo,
        }
    }
}
