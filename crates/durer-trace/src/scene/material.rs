//! A material, resolved once: its constants, the texels of its maps, and what it can leave out.

use std::sync::Arc;

use durer_scene::{
    AlphaMode, Cull, Encoding, Image, Map, MaterialData, Sampler, Shading, internal::MaterialConstants,
};
use glam::{Affine2, Vec2, Vec3, Vec4};

use super::{Texels, UvFootprint};

pub struct TracedMaterial {
    pub data: Arc<MaterialData>,
    pub constants: MaterialConstants,
    /// A volume has no inside to show, so being double-sided does not change it.
    pub cull: Cull,
    /// Whether it reflects its colour evenly and does nothing else.
    pub is_lambertian: bool,
    /// Whether it is glTF's core material, with no layer and no glow.
    pub is_plain: bool,
    pub reads_uv_set: [bool; 2],
    /// The UV set that its tangents follow, if it needs any.
    pub tangent_set: Option<usize>,
    /// A bit for each [`Map`] that it has.
    present: u64,
    maps: Vec<BoundMap>,
}

struct BoundMap {
    map: Map,
    texels: Arc<Texels>,
    sampler: Sampler,
    uv_set: usize,
    image_from_uv: Affine2,
}

/// The part of a surface that a ray stands for.
#[derive(Clone, Copy)]
pub struct Footprint {
    pub uv_sets: [UvFootprint; 2],
    /// The most reads of a texture along a footprint that is long and thin.
    pub max_taps: f32,
}

impl Footprint {
    #[inline]
    pub fn point([first, second]: [Vec2; 2]) -> Self {
        let point = |center| UvFootprint { center, sides: [Vec2::ZERO; 2] };
        Self { uv_sets: [point(first), point(second)], max_taps: 1.0 }
    }
}

impl TracedMaterial {
    pub fn new(data: Arc<MaterialData>, mut texels_of: impl FnMut(&Image, Encoding) -> Arc<Texels>) -> Self {
        let maps = Vec::from_iter(data.maps.iter().map(|(&map, texture)| BoundMap {
            map,
            texels: texels_of(&texture.image, texture.encoding.or(map.encoding()).unwrap_or(Encoding::Srgb)),
            sampler: texture.sampler,
            uv_set: texture.uv_set.min(1),
            image_from_uv: texture.image_from_uv(),
        }));
        let constants = MaterialConstants::of(&data);
        let uv_set = |map: &Map| maps.iter().find(|bound| bound.map == *map).map(|bound| bound.uv_set);
        let tangent_set = [Map::Normal, Map::ClearcoatNormal, Map::Anisotropy].iter().find_map(uv_set);
        let is_volume = constants.transmission > 0.0 && constants.thickness > 0.0;
        Self {
            cull: if is_volume && data.cull == Cull::None { Cull::Back } else { data.cull },
            is_lambertian: is_lambertian(&data, &constants),
            is_plain: is_plain(&data, &constants),
            reads_uv_set: [0, 1].map(|set| maps.iter().any(|bound| bound.uv_set == set)),
            tangent_set: tangent_set.or((constants.anisotropy > 0.0).then_some(0)),
            present: maps.iter().fold(0, |bits, bound| bits | 1 << bound.map as u32),
            maps,
            constants,
            data,
        }
    }

    /// Whether it mixes with what lies behind it.
    #[inline]
    pub fn blends(&self) -> bool {
        !matches!(self.data.alpha_mode, AlphaMode::Opaque | AlphaMode::Mask)
    }

    /// Whether it is glass.
    #[inline]
    pub fn transmits(&self) -> bool {
        self.constants.transmission > 0.0
    }

    /// Whether it is glass with a thickness.
    #[inline]
    pub fn is_volume(&self) -> bool {
        self.transmits() && self.constants.thickness > 0.0
    }

    #[inline(always)]
    pub fn has(&self, map: Map) -> bool {
        self.present >> map as u32 & 1 != 0
    }

    pub fn images(&self) -> impl Iterator<Item = &Arc<Texels>> {
        self.maps.iter().map(|bound| &bound.texels)
    }

    /// `None` where the map is absent or broken.
    #[inline(always)]
    pub fn read(&self, map: Map, footprint: &Footprint) -> Option<Vec4> {
        if self.has(map) { self.sample(map, footprint) } else { None }
    }

    /// What a map multiplies its factor by.
    #[inline(always)]
    pub fn texel(&self, map: Map, footprint: &Footprint) -> Vec4 {
        self.read(map, footprint).unwrap_or(Vec4::ONE)
    }

    fn sample(&self, map: Map, footprint: &Footprint) -> Option<Vec4> {
        let BoundMap { texels, sampler, uv_set, image_from_uv, .. } =
            self.maps.iter().find(|it| it.map == map)?;
        let UvFootprint { center, sides: [across, down] } = footprint.uv_sets[*uv_set];
        let sides = [image_from_uv.transform_vector2(across), image_from_uv.transform_vector2(down)];
        texels.sample(
            sampler,
            UvFootprint { center: image_from_uv.transform_point2(center), sides },
            footprint.max_taps,
        )
    }
}

fn is_lambertian(data: &MaterialData, constants: &MaterialConstants) -> bool {
    let is_matte = match data.shading {
        Shading::MetallicRoughness => {
            is_plain(data, constants) && [constants.metallic, constants.specular_strength] == [0.0; 2]
        }
        Shading::BlinnPhong | Shading::Phong => data.specular.rgb() == Vec3::ZERO && data.ambient.is_none(),
        _ => false,
    };
    is_matte
        && only_reflects(data, constants)
        && !data.maps.keys().any(|map| matches!(map, Map::Normal | Map::Ambient))
}

fn is_plain(data: &MaterialData, constants: &MaterialConstants) -> bool {
    let MaterialConstants { clearcoat, iridescence, transmission, diffuse_transmission, sheen, .. } =
        *constants;
    data.shading == Shading::MetallicRoughness
        && [clearcoat, iridescence, transmission, diffuse_transmission, sheen.max_element()] == [0.0; 5]
        && only_reflects(data, constants)
        && !data.maps.contains_key(&Map::Glossiness)
}

fn only_reflects(data: &MaterialData, constants: &MaterialConstants) -> bool {
    constants.emissive == Vec3::ZERO
        && matches!(data.alpha_mode, AlphaMode::Opaque | AlphaMode::Mask | AlphaMode::Blend)
}
