//! The geometry at a shaded point: the twin of `surface.wgsl`.

use durer_scene::{Map, MaterialData, Ray, Shading};
use glam::{FloatExt, Mat3, Vec3, Vec3A, Vec4};

use super::{Beam, Lobe, beam::change, brdf::saturate};
use crate::{
    geometry::{Contact, turn_tangent, unit},
    paint::Spot,
};

/// All its normals are on the side that is seen.
pub struct Surface<'a> {
    pub contact: Contact<'a>,
    pub material: &'a MaterialData,
    /// The material's, or the one that the camera redraws it with.
    pub shading: Shading,
    pub position: Vec3,
    /// Back along the ray.
    pub view: Vec3,
    /// The triangle's own normal.
    pub face: Vec3,
    /// Those of the corners, unless the surface is shaded flat.
    pub corner_normals: Option<[Vec3; 3]>,
    /// Tangent, bitangent and normal before any normal map. The first two are zero where nothing reads them.
    pub axes: Mat3,
    pub normal: Vec3,
    /// The sum of the squares of the normal's changes across the footprint.
    pub curving: f32,
    pub spot: Spot,
    pub color: Vec4,
}

impl<'a> Surface<'a> {
    pub fn new(contact: Contact<'a>, beam: &Beam, redrawn: Option<Shading>) -> Self {
        let (paint, steps) = (&contact.instance.paint, beam.steps(&contact));
        let (material, spot) = (&*paint.material, beam.spot_of(&contact, steps));
        let shading = redrawn.filter(|_| material.shading != Shading::Unlit).unwrap_or(material.shading);
        let face = contact.face_normal(beam.ray.direction);
        let corner_normals = contact.corner_normals().filter(|_| shading != Shading::Flat);
        let normal = corner_normals.map_or(face, |normals| contact.blend(normals).normalize_or(face));
        let tangent_set =
            [Map::Normal, Map::ClearcoatNormal, Map::Anisotropy].iter().find_map(|&map| paint.uv_set(map));
        let axes = match tangent_set.or((material.anisotropy > 0.0).then_some(0)) {
            Some(set) => tangent_axes(&contact, normal * contact.side(), set) * contact.side(),
            None => Mat3::from_cols(Vec3::ZERO, Vec3::ZERO, normal),
        };
        let curving = corner_normals
            .map_or(0.0, |normals| steps.iter().map(|&step| change(normals, step).length_squared()).sum());
        let (position, view, color) = (contact.position(), -beam.ray.direction, contact.color(&spot));
        let mut surface = Self {
            contact,
            material,
            shading,
            position,
            view,
            face,
            corner_normals,
            axes,
            normal,
            curving,
            spot,
            color,
        };
        if !matches!(shading, Shading::Flat | Shading::Gouraud) {
            surface.normal = surface.bent(Map::Normal, material.normal_scale);
        }
        surface
    }

    pub fn texel(&self, map: Map) -> Vec4 {
        self.contact.instance.paint.texel(map, &self.spot)
    }

    pub fn rgb(&self, map: Map) -> Vec3 {
        self.texel(map).truncate()
    }

    /// The normal that a map gives.
    pub fn bent(&self, map: Map, scale: f32) -> Vec3 {
        let slopes = |texel: Vec4| (texel.truncate() * 2.0 - 1.0) * Vec3::new(scale, scale, 1.0);
        let texel = self.contact.instance.paint.read(map, &self.spot);
        texel.and_then(|texel| (self.axes * slopes(texel)).try_normalize()).unwrap_or(self.axes.z_axis)
    }

    pub fn emissive(&self) -> Vec3 {
        let factor = self.material.emissive.rgb() * self.material.emissive_strength;
        if factor == Vec3::ZERO { factor } else { factor * self.rgb(Map::Emissive) }
    }

    /// The metallic and roughness of a physical material.
    pub fn finish(&self) -> (f32, f32) {
        let texel = self.texel(Map::MetallicRoughness);
        let gloss = (1.0 - saturate(self.material.roughness) * texel.y) * self.texel(Map::Glossiness).w;
        (saturate(self.material.metallic) * texel.z, 1.0 - gloss)
    }

    /// The share of indirect light that reaches the point, by its occlusion map.
    pub fn openness(&self) -> f32 {
        FloatExt::lerp(1.0, self.texel(Map::Occlusion).x, saturate(self.material.occlusion_strength))
    }

    /// Whether a direction lies on the side of the triangle that a lobe leads to.
    pub fn allows(&self, lobe: &Lobe, light: Vec3) -> bool {
        (self.face.dot(light) < 0.0) == lobe.crosses()
    }

    /// A ray that leaves the surface, from just far enough that rounding cannot put it back behind.
    pub fn leave(&self, direction: Vec3) -> Ray {
        let (world_from_mesh, mesh_from_world) = self.contact.instance.placement(self.contact.progress);
        let (matrix, face, position) =
            (world_from_mesh.matrix3, Vec3A::from(self.face), Vec3A::from(self.position));
        // The errors of taking the point to the world, and of taking the new ray back to the mesh.
        let there = face.abs().dot(matrix.abs() * Vec3A::from(self.contact.point.abs()) + position.abs());
        let back = (matrix.transpose() * face)
            .abs()
            .dot(mesh_from_world.abs() * (position - world_from_mesh.translation).abs());
        let in_doubles = 1e-12 * (self.contact.distance + self.contact.instance.bounds.size().max_element());
        let clearance = 4.0 * f32::EPSILON * (there + back) + in_doubles;
        Ray::new(self.position + self.face * clearance.copysign(self.face.dot(direction)), direction)
    }

    /// A shadow ray. Towards a low light it starts on the smooth surface that the normals describe,
    /// or the facets of a coarse ball would shade each other in steps (Hanika 2021).
    pub fn towards_light(&self, direction: Vec3) -> Ray {
        if self.normal.dot(direction) <= 0.0 {
            return self.leave(direction);
        }
        // From the side that is seen, so that a bump gets no light through the wall that it is on.
        let (origin, lowness) =
            (self.leave(self.face).origin, saturate(2.0 - self.face.dot(direction) / 0.05));
        let is_low = lowness > 0.0 && self.axes.z_axis.dot(direction) > 0.0;
        let Some(normals) = self.corner_normals.filter(|_| is_low) else {
            return Ray::new(origin, direction);
        };
        let [b, c] = self.contact.edges();
        let corners = [Vec3::ZERO, b, c];
        let point = self.contact.blend(corners);
        let rises =
            [0, 1, 2].map(|corner| normals[corner] * (corners[corner] - point).dot(normals[corner]).max(0.0));
        Ray::new(origin + self.contact.blend(rises) * lowness, direction)
    }
}

/// For the front's `normal`.
fn tangent_axes(contact: &Contact, normal: Vec3, uv_set: usize) -> Mat3 {
    let shape = &contact.instance.shape;
    let flattened = |tangent: Vec3| unit(tangent - normal * normal.dot(tangent));
    if let Some(tangents) = contact.corners_of(shape.tangents()) {
        let matrix = contact.instance.placement(contact.progress).0.matrix3;
        let given = contact.blend(tangents.map(|tangent| turn_tangent(&matrix, tangent)));
        let tangent = flattened(given.truncate());
        return Mat3::from_cols(tangent, normal.cross(tangent) * given.w.signum(), normal);
    }
    // Solves for the directions in which u and v grow. The bitangent points up the image, against v.
    let ([b, c], uvs) = (contact.edges(), contact.corners_of(&shape.mesh.uvs[uv_set]).unwrap_or_default());
    let (to_b, to_c) = (uvs[1] - uvs[0], uvs[2] - uvs[0]);
    let orientation = to_b.perp_dot(to_c).signum();
    let (along_u, along_v) =
        (unit(b * to_c.y - c * to_b.y) * orientation, (c * to_b.x - b * to_c.x) * orientation);
    let spare = normal.cross(if normal.y.abs() > 0.999 { Vec3::NEG_Z } else { Vec3::Y });
    let tangent = flattened(along_u - spare * 1e-6);
    let bitangent = normal.cross(tangent);
    Mat3::from_cols(tangent, if bitangent.dot(along_v) > 0.0 { -bitangent } else { bitangent }, normal)
}
