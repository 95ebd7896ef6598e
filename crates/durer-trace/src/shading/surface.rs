//! The geometry at a shaded point: the twin of `surface.wgsl`.

use durer_scene::{Map, MaterialData, Ray, Shading};
use glam::{FloatExt, Mat3, Vec2, Vec3, Vec3A, Vec4};

use super::{Lobe, brdf::saturate};
use crate::{
    geometry::{Contact, turn_tangent, unit},
    paint::Spot,
    texture::Patch,
};

/// A ray, and how those of the samples beside and below it differ (Igehy 1999).
#[derive(Clone, Copy)]
pub struct Beam {
    pub ray: Ray,
    pub origins: [Vec3; 2],
    pub directions: [Vec3; 2],
    /// The most reads of a texture along a footprint that is long and thin.
    pub most_taps: f32,
}

impl Beam {
    /// A round beam that starts `width` metres wide and spreads by `spread` radians.
    pub fn cone(ray: Ray, width: f32, spread: f32) -> Self {
        let sides = <[Vec3; 2]>::from(ray.direction.any_orthonormal_pair());
        Self {
            ray,
            origins: sides.map(|side| side * width),
            directions: sides.map(|side| side * spread),
            most_taps: 2.0,
        }
    }

    pub fn spread(&self) -> f32 {
        self.directions[1].length()
    }

    pub fn width_at(&self, distance: f32) -> f32 {
        (self.origins[1] + self.directions[1] * distance).length()
    }

    /// How the shares of the triangle's corners change from this ray to its two neighbours.
    pub fn steps(&self, contact: &Contact) -> [Vec3; 2] {
        let [b, c] = contact.edges();
        let (normal, direction) = (unit(b).cross(unit(c)), self.ray.direction);
        let per_area = b.cross(c).dot(normal).recip();
        [0, 1].map(|side| {
            let aside = self.origins[side] + self.directions[side] * contact.distance;
            let on_plane = aside - direction * (aside.dot(normal) / direction.dot(normal));
            let shares = Vec2::new(on_plane.cross(c).dot(normal), b.cross(on_plane).dot(normal)) * per_area;
            if shares.is_finite() { Vec3::new(-shares.x - shares.y, shares.x, shares.y) } else { Vec3::ZERO }
        })
    }

    /// The footprint in the textures.
    pub fn spot(&self, contact: &Contact) -> Spot {
        self.spot_of(contact, self.steps(contact))
    }

    fn spot_of(&self, contact: &Contact, steps: [Vec3; 2]) -> Spot {
        let patch =
            |uvs: [Vec2; 3]| Patch { center: contact.blend(uvs), sides: steps.map(|step| change(uvs, step)) };
        let sets = contact.instance.shape.mesh.uvs.each_ref();
        Spot {
            patches: sets.map(|uvs| contact.corners_of(uvs).map(patch).unwrap_or_default()),
            most_taps: self.most_taps,
        }
    }
}

/// How an attribute changes with the corners' shares.
fn change<T>([a, b, c]: [T; 3], step: Vec3) -> T
where
    T: Copy + std::ops::Sub<Output = T> + std::ops::Mul<f32, Output = T>,
{
    (b - a) * step.y - (a - c) * step.z
}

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
