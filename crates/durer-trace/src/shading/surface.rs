//! The inputs of a material at a shaded point: the twin of `surface.wgsl`.

use durer_scene::{Map, MaterialData, Shading, internal::MaterialConstants};
use glam::{FloatExt, Mat3, Vec3, Vec4};

use super::{RayDifferential, SurfacePoint, differential::change};
use crate::{
    geometry::{Flags, Geometry, Intersection, transform_tangent, unit},
    scene::Footprint,
};

/// All its normals are on the side that is seen.
pub struct Surface<'a> {
    pub point: SurfacePoint<'a>,
    pub material: &'a MaterialData,
    pub constants: &'a MaterialConstants,
    /// The material's, or the one that the camera redraws it with.
    pub shading: Shading,
    /// Back along the ray.
    pub view: Vec3,
    /// Tangent, bitangent and normal before any normal map. The first two are zero where nothing reads them.
    pub axes: Mat3,
    /// The sum of the squares of the normal's changes across the footprint.
    pub normal_variance: f32,
    pub footprint: Footprint,
    pub color: Vec4,
}

impl<'a> Surface<'a> {
    /// Without a `differential`, textures are read at a point.
    #[inline]
    pub fn new(
        geometry: &Geometry,
        hit: &Intersection<'a>,
        direction: Vec3,
        differential: Option<&RayDifferential>,
        redrawn: Option<Shading>,
    ) -> Self {
        let (instance, material) = (hit.instance, &*hit.instance.material);
        let is_unlit = material.data.shading == Shading::Unlit
            || (instance.flags.contains(Flags::SPRITES) && instance.blas.mesh.normals.is_empty());
        let shading = if is_unlit { Shading::Unlit } else { redrawn.unwrap_or(material.data.shading) };
        let (point, corner_normals) = SurfacePoint::new(geometry, hit, direction, shading == Shading::Flat);
        let is_textured = material.reads_uv_set != [false; 2];
        let differential = differential.filter(|_| is_textured || corner_normals.is_some());
        let (footprint, normal_variance) = match differential {
            None => (hit.point_footprint(), 0.0),
            Some(differential) => {
                let steps = differential.steps(hit, direction);
                let variance = |normals: [Vec3; 3]| {
                    steps.iter().map(|&step| change(normals, step).length_squared()).sum()
                };
                (differential.footprint_of(hit, steps), corner_normals.map_or(0.0, variance))
            }
        };
        let axes = match material.tangent_set {
            Some(set) => tangent_axes(hit, point.normal * hit.side(), set) * hit.side(),
            None => Mat3::from_cols(Vec3::ZERO, Vec3::ZERO, point.normal),
        };
        let mut surface = Self {
            point,
            material: &material.data,
            constants: &material.constants,
            shading,
            view: -direction,
            axes,
            normal_variance,
            footprint,
            color: hit.color(|| footprint),
        };
        if material.has(Map::Normal) && !matches!(shading, Shading::Flat | Shading::Gouraud) {
            surface.point.normal = surface.mapped_normal(Map::Normal, material.data.normal_scale);
        }
        surface
    }

    #[inline(always)]
    pub fn read(&self, map: Map) -> Option<Vec4> {
        self.point.hit.instance.material.read(map, &self.footprint)
    }

    #[inline(always)]
    pub fn texel(&self, map: Map) -> Vec4 {
        self.read(map).unwrap_or(Vec4::ONE)
    }

    #[inline(always)]
    pub fn rgb(&self, map: Map) -> Vec3 {
        self.texel(map).truncate()
    }

    /// The normal that a normal map gives.
    pub fn mapped_normal(&self, map: Map, scale: f32) -> Vec3 {
        let slopes = |texel: Vec4| (texel.truncate() * 2.0 - 1.0) * Vec3::new(scale, scale, 1.0);
        self.read(map)
            .and_then(|texel| (self.axes * slopes(texel)).try_normalize())
            .unwrap_or(self.axes.z_axis)
    }

    #[inline]
    pub fn emissive(&self) -> Vec3 {
        let factor = self.constants.emissive;
        if factor == Vec3::ZERO { factor } else { factor * self.rgb(Map::Emissive) }
    }

    /// Lines and points without normals show a lit material's emission too.
    pub fn unlit_color(&self) -> Vec3 {
        self.color.truncate()
            + if self.material.shading == Shading::Unlit { Vec3::ZERO } else { self.emissive() }
    }

    #[inline]
    pub fn metallic_roughness(&self) -> (f32, f32) {
        let MaterialConstants { metallic, roughness, .. } = *self.constants;
        if self.material.shading != Shading::MetallicRoughness {
            return (metallic, roughness);
        }
        let texel = self.texel(Map::MetallicRoughness);
        (metallic * texel.z, 1.0 - (1.0 - roughness * texel.y) * self.texel(Map::Glossiness).w)
    }

    /// The irradiance over π that its lightmap gives, in place of the sky's and the ambient light's.
    pub fn lightmap(&self) -> Option<Vec3> {
        Some(self.read(Map::Lightmap)?.truncate() * self.constants.lightmap_scale)
    }

    /// The share of indirect light that reaches the point, by its occlusion map.
    pub fn ambient_occlusion(&self) -> f32 {
        FloatExt::lerp(1.0, self.texel(Map::Occlusion).x, self.constants.occlusion_strength)
    }
}

/// For the front's `normal`.
fn tangent_axes(hit: &Intersection, normal: Vec3, uv_set: usize) -> Mat3 {
    let blas = &hit.instance.blas;
    let flattened = |tangent: Vec3| unit(tangent - normal * normal.dot(tangent));
    if let Some(tangents) = blas.attribute(hit.triangle, blas.tangents()) {
        let matrix = hit.instance.world_from_mesh(hit.progress).matrix3;
        let given = hit.interpolate(tangents.map(|tangent| transform_tangent(&matrix, tangent)));
        let tangent = flattened(given.truncate());
        return Mat3::from_cols(tangent, normal.cross(tangent) * given.w.signum(), normal);
    }
    // Solves for the directions in which u and v grow. The bitangent points up the image, against v.
    let ([b, c], uvs) = (hit.edges(), blas.uvs(hit.triangle, uv_set).unwrap_or_default());
    let (to_b, to_c) = (uvs[1] - uvs[0], uvs[2] - uvs[0]);
    let orientation = to_b.perp_dot(to_c).signum();
    let (along_u, along_v) =
        (unit(b * to_c.y - c * to_b.y) * orientation, (c * to_b.x - b * to_c.x) * orientation);
    let spare = normal.cross(if normal.y.abs() > 0.999 { Vec3::NEG_Z } else { Vec3::Y });
    let tangent = flattened(along_u - spare * 1e-6);
    let bitangent = normal.cross(tangent);
    Mat3::from_cols(tangent, if bitangent.dot(along_v) > 0.0 { -bitangent } else { bitangent }, normal)
}
