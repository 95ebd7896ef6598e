//! A material together with the texels of its maps.

use std::sync::Arc;

use durer_scene::{AlphaMode, Encoding, Image, Map, MaterialData, Sampler, Shading};
use glam::{Affine2, Vec2, Vec4};

use crate::texture::{Patch, Texels};

pub struct Paint {
    pub material: Arc<MaterialData>,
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
pub struct Spot {
    /// In each UV set.
    pub patches: [Patch; 2],
    /// The most reads of a texture along a patch that is long and thin.
    pub most_taps: f32,
}

impl Spot {
    pub fn point(uvs: [Vec2; 2]) -> Self {
        Self { patches: uvs.map(|center| Patch { center, sides: [Vec2::ZERO; 2] }), most_taps: 1.0 }
    }
}

impl Paint {
    pub fn new(
        material: Arc<MaterialData>,
        mut texels_of: impl FnMut(&Image, Encoding) -> Arc<Texels>,
    ) -> Self {
        let maps = material.maps.iter().map(|(&map, texture)| BoundMap {
            map,
            texels: texels_of(&texture.image, texture.encoding.or(map.encoding()).unwrap_or(Encoding::Srgb)),
            sampler: texture.sampler,
            uv_set: texture.uv_set.min(1),
            image_from_uv: texture.image_from_uv(),
        });
        Self { maps: maps.collect(), material }
    }

    /// Whether it mixes with what lies behind it.
    #[inline]
    pub fn blends(&self) -> bool {
        !matches!(self.material.alpha_mode, AlphaMode::Opaque | AlphaMode::Mask)
    }

    /// Whether it is glass, which casts no shadow.
    pub fn transmits(&self) -> bool {
        self.material.shading == Shading::MetallicRoughness && self.material.transmission > 0.0
    }

    /// The UV set that a map lies on, if there is that map.
    pub fn uv_set(&self, map: Map) -> Option<usize> {
        self.bound(map).map(|bound| bound.uv_set)
    }

    /// `None` where the map is absent or broken.
    #[inline]
    pub fn read(&self, map: Map, spot: &Spot) -> Option<Vec4> {
        let BoundMap { texels, sampler, uv_set, image_from_uv, .. } = self.bound(map)?;
        let Patch { center, sides } = spot.patches[*uv_set];
        let sides = sides.map(|side| image_from_uv.transform_vector2(side));
        texels.sample(
            sampler,
            Patch { center: image_from_uv.transform_point2(center), sides },
            spot.most_taps,
        )
    }

    /// What a map multiplies its factor by.
    #[inline]
    pub fn texel(&self, map: Map, spot: &Spot) -> Vec4 {
        self.read(map, spot).unwrap_or(Vec4::ONE)
    }

    #[inline]
    fn bound(&self, map: Map) -> Option<&BoundMap> {
        self.maps.iter().find(|bound| bound.map == map)
    }
}
