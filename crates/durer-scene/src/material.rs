use std::{collections::BTreeMap, f32::consts::PI};

use crate::{Color, CustomShader, Map, Shared, Texture, Uniform};

/// A shared, editable [`MaterialData`].
///
/// ```
/// # use durer_scene::*;
/// let plastic = Material::blinn_phong(Color::RED).with(|m| m.shininess = 200.0);
/// let glass = Material::metallic_roughness(Color::WHITE, 0.0, 0.1).with(|m| m.transmission = 1.0);
/// ```
pub type Material = Shared<MaterialData>;

/// How a surface answers light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shading {
    /// emissive + ambient · ka + Σ E/π · (kd (n·l) + ks (n·h)^shininess), where E is a light's illuminance.
    #[default]
    BlinnPhong,
    /// Like `BlinnPhong`, with (r·v)^shininess for the highlight, where r is the light's mirror image.
    Phong,
    /// `BlinnPhong` worked out at the vertices, and interpolated. Maps and shadows still apply at each pixel.
    Gouraud,
    /// `BlinnPhong` with each triangle's own normal.
    Flat,
    /// glTF's physical model: Lambert and GGX, with optional layers.
    MetallicRoughness,
    /// A single colour: the material's own, whatever the light.
    Unlit,
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Nothing.
    #[default]
    Opaque,
    /// The surface exists where alpha reaches [`MaterialData::alpha_cutoff`].
    Mask,
    /// The share of what lies behind that the surface covers. It casts shadows where that is over half.
    Blend,
    /// Like `Blend`, for a colour that has been multiplied by its alpha already.
    Premultiplied,
    /// The surface adds its colour × alpha to what lies behind, and casts no shadow.
    Additive,
}

/// Which side of each triangle is left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cull {
    /// The side from which its corners run clockwise.
    #[default]
    Back,
    /// The other side. The back is lit as if it were the front.
    Front,
    /// Neither: the surface is two-sided.
    None,
}

/// Where a surface shows, against the depth that is already there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DepthTest {
    /// Where nothing hides it.
    #[default]
    Nearer,
    /// Only where something hides it, as for an X-ray view.
    Farther,
    /// Everywhere, as in the painter's algorithm.
    Always,
}

/// A material's part in stencil masking, for portals and mirrors. Numbers tell masks apart.
///
/// Its variants will not gain fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stencil {
    /// The surface is a window. It is not drawn, and hides what lies behind it. It casts no shadow.
    /// Its number is at least 1.
    Mask(u8),
    /// The surface shows only through that mask. It casts no shadow.
    Inside(u8),
    /// The surface shows only where that mask is not seen.
    Outside(u8),
}

/// The look of a surface. A [`Map`] multiplies the field that it is named after.
///
/// Fields that the chosen [`Shading`] does not use cost nothing, and neither do layers whose
/// strength is 0. The layers mean what the glTF extensions of the same names say.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaterialData {
    /// A label, for people.
    pub name: String,
    /// The model of reflection.
    pub shading: Shading,
    /// The diffuse or base colour, and alpha.
    pub color: Color,
    /// Radiance that the surface gives off.
    pub emissive: Color,
    /// Multiplies `emissive`.
    pub emissive_strength: f32,
    /// What alpha means.
    pub alpha_mode: AlphaMode,
    /// The threshold of [`AlphaMode::Mask`].
    pub alpha_cutoff: f32,
    /// Which side of each triangle does not show.
    pub cull: Cull,
    /// Where it shows. With any but the default it is drawn among the blended surfaces, from back to front.
    pub depth_test: DepthTest,
    /// Whether it hides what is drawn later. `None` is true unless it blends. An opaque surface that
    /// does not is drawn among the blended ones.
    pub depth_write: Option<bool>,
    /// Among surfaces drawn from back to front, those of lower order come first.
    pub order: i8,
    /// Its part in stencil masking.
    pub stencil: Option<Stencil>,
    /// WGSL of the program's own, which moves its vertices or changes its surface or lighting.
    pub custom: Option<CustomShader>,
    /// The textures.
    pub maps: BTreeMap<Map, Texture>,
    /// Multiplies the slopes of [`Map::Normal`].
    pub normal_scale: f32,
    /// How much of [`Map::Occlusion`] applies, from 0 to 1.
    pub occlusion_strength: f32,
    /// The lux that a texel of 1 in [`Map::Lightmap`] stands for. At π a matte surface shows its colour times the texel.
    pub lightmap_intensity: f32,

    /// Blinn-Phong: the share of ambient light reflected, ka. `None` takes the diffuse colour.
    pub ambient: Option<Color>,
    /// Blinn-Phong: the colour of highlights, ks.
    pub specular: Color,
    /// Blinn-Phong: the exponent. Higher makes smaller highlights.
    pub shininess: f32,

    /// 0 for a dielectric and 1 for a metal.
    pub metallic: f32,
    /// 0 for a mirror and 1 for matte.
    pub roughness: f32,
    /// The index of refraction. 0 stands for infinity, where `specular_tint` alone sets the reflectance.
    pub ior: f32,
    /// Scales a dielectric's reflection.
    pub specular_strength: f32,
    /// Colours a dielectric's reflection, seen head on.
    pub specular_tint: Color,
    /// The strength of a layer of varnish.
    pub clearcoat: f32,
    /// The varnish's roughness.
    pub clearcoat_roughness: f32,
    /// Multiplies the slopes of [`Map::ClearcoatNormal`].
    pub clearcoat_normal_scale: f32,
    /// The colour of a cloth's fuzz. Black is none.
    pub sheen: Color,
    /// The fuzz's roughness.
    pub sheen_roughness: f32,
    /// How far highlights stretch, from 0 to 1.
    pub anisotropy: f32,
    /// The direction of the stretch, in radians from the tangent.
    pub anisotropy_rotation: f32,
    /// The strength of a thin film's colours.
    pub iridescence: f32,
    /// The film's index of refraction.
    pub iridescence_ior: f32,
    /// The film's thickness in nanometres where its map is 0, and where it is 1 or absent.
    pub iridescence_thickness: [f32; 2],
    /// The share of diffuse light that passes straight through instead, as in glass.
    #[doc(alias = "glass", alias = "refraction")]
    pub transmission: f32,
    /// The depth of the material behind the surface, in the mesh's units. 0 is a thin wall.
    pub thickness: f32,
    /// What white light becomes after `attenuation_distance` inside.
    pub attenuation_color: Color,
    /// In metres.
    pub attenuation_distance: f32,
    /// How far refraction splits colours: 20 over the Abbe number.
    pub dispersion: f32,
    /// The share of diffuse light that leaves by the other side, as in a leaf.
    pub diffuse_transmission: f32,
    /// The colour of that light.
    pub diffuse_transmission_color: Color,
}

impl Default for MaterialData {
    /// White Blinn-Phong. The fields of the other models have glTF's defaults.
    fn default() -> Self {
        Self {
            name: String::new(),
            shading: Shading::BlinnPhong,
            color: Color::WHITE,
            emissive: Color::BLACK,
            emissive_strength: 1.0,
            alpha_mode: AlphaMode::Opaque,
            alpha_cutoff: 0.5,
            cull: Cull::Back,
            depth_test: DepthTest::Nearer,
            depth_write: None,
            order: 0,
            stencil: None,
            custom: None,
            maps: BTreeMap::new(),
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            lightmap_intensity: 1.0,
            ambient: None,
            specular: Color::grey(1.0 / PI),
            shininess: 64.0,
            metallic: 1.0,
            roughness: 1.0,
            ior: 1.5,
            specular_strength: 1.0,
            specular_tint: Color::WHITE,
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_normal_scale: 1.0,
            sheen: Color::BLACK,
            sheen_roughness: 0.0,
            anisotropy: 0.0,
            anisotropy_rotation: 0.0,
            iridescence: 0.0,
            iridescence_ior: 1.3,
            iridescence_thickness: [100.0, 400.0],
            transmission: 0.0,
            thickness: 0.0,
            attenuation_color: Color::WHITE,
            attenuation_distance: f32::INFINITY,
            dispersion: 0.0,
            diffuse_transmission: 0.0,
            diffuse_transmission_color: Color::WHITE,
        }
    }
}

impl Material {
    /// A lightly glossy surface. It blends if the colour's alpha is below 1.
    pub fn blinn_phong(color: Color) -> Self {
        let alpha_mode = if color.a < 1.0 { AlphaMode::Blend } else { AlphaMode::Opaque };
        Self::new(MaterialData { color, alpha_mode, ..MaterialData::default() })
    }

    /// A physically based surface. It blends if the colour's alpha is below 1.
    #[doc(alias = "PBR", alias = "StandardMaterial")]
    pub fn metallic_roughness(color: Color, metallic: f32, roughness: f32) -> Self {
        Self::blinn_phong(color).with(|material| {
            material.shading = Shading::MetallicRoughness;
            (material.metallic, material.roughness) = (metallic, roughness);
        })
    }

    /// A surface that ignores light. It blends if the colour's alpha is below 1.
    pub fn unlit(color: Color) -> Self {
        Self::blinn_phong(color).with(|material| material.shading = Shading::Unlit)
    }

    /// This material with a custom shader. Other clones stay as they are.
    #[must_use]
    pub fn with_custom(self, custom: impl Into<CustomShader>) -> Self {
        self.with(|material| material.custom = Some(custom.into()))
    }

    /// Sets a uniform of the custom shader, if there is one.
    ///
    /// A name that it does not have yet, such as a misspelt one, adds a uniform and compiles the shader again.
    /// The renderer warns of one that the WGSL never reads.
    pub fn set_uniform(&self, name: &str, value: impl Into<Uniform>) {
        self.edit(|material| material.custom.as_mut().map(|custom| custom.set_uniform(name, value)));
    }

    /// This material with one texture set. Other clones stay as they are.
    #[must_use]
    pub fn with_map(self, map: Map, texture: impl Into<Texture>) -> Self {
        self.with(|material| drop(material.maps.insert(map, texture.into())))
    }

    /// This material with a [`Map::Lightmap`] on the second UV set, and the lux that a texel of 1 stands for. Other
    /// clones stay as they are.
    #[must_use]
    pub fn with_lightmap(self, texture: impl Into<Texture>, intensity: f32) -> Self {
        let texture = Texture { uv_set: 1, ..texture.into() };
        self.with_map(Map::Lightmap, texture).with(|material| material.lightmap_intensity = intensity)
    }
}
