use std::ops::{Add, Mul};

use durer_scene::{AlphaMode, Cull, Map};
use glam::{Vec2, Vec3, Vec4};

use super::{Instance, turn_normal, unit};
use crate::paint::Spot;

/// Where a ray crosses a triangle of an instance.
#[derive(Clone, Copy)]
pub struct Contact<'a> {
    pub instance: &'a Instance,
    pub triangle: usize,
    /// How far the instance is through its motion.
    pub progress: f32,
    pub distance: f32,
    /// In the mesh's space.
    pub point: Vec3,
    /// The share of each corner.
    pub weights: Vec3,
    pub is_front: bool,
}

impl Contact<'_> {
    /// An attribute at the three corners, if the mesh has it.
    #[inline]
    pub fn corners_of<T: Copy>(&self, values: &[T]) -> Option<[T; 3]> {
        let [a, b, c] = self.instance.shape.mesh.triangles()[self.triangle];
        (!values.is_empty()).then(|| [values[a as usize], values[b as usize], values[c as usize]])
    }

    #[inline]
    pub fn blend<T: Add<Output = T> + Mul<f32, Output = T>>(&self, [a, b, c]: [T; 3]) -> T {
        a * self.weights.x + b * self.weights.y + c * self.weights.z
    }

    pub fn position(&self) -> Vec3 {
        self.instance.placement(self.progress).0.transform_point3(self.point)
    }

    /// From the first corner to the other two, in world space.
    pub fn edges(&self) -> [Vec3; 2] {
        let [a, b, c] = self.instance.shape.corners(self.triangle, self.progress);
        let matrix = self.instance.placement(self.progress).0.matrix3;
        [matrix * (b - a), matrix * (c - a)]
    }

    /// The triangle's own normal, on the side that the ray came from.
    pub fn face_normal(&self, direction: Vec3) -> Vec3 {
        let [a, b, c] = self.instance.shape.corners(self.triangle, self.progress);
        let across = (b - a).cross(c - a);
        let across =
            if across.abs().max_element().is_normal() { across } else { unit(b - a).cross(unit(c - a)) };
        let normal = turn_normal(&self.instance.placement(self.progress).0.matrix3, unit(across));
        match normal.dot(direction) {
            _ if normal == Vec3::ZERO => -direction,
            ..0.0 => normal,
            _ => -normal,
        }
    }

    /// The normals of the corners, if the mesh has any, on the side that the ray came from.
    pub fn corner_normals(&self) -> Option<[Vec3; 3]> {
        let (matrix, side) = (self.instance.placement(self.progress).0.matrix3, self.side());
        Some(
            self.corners_of(self.instance.shape.normals())?.map(|normal| turn_normal(&matrix, normal) * side),
        )
    }

    /// 1 on the front and −1 on the back.
    pub fn side(&self) -> f32 {
        if self.is_front { 1.0 } else { -1.0 }
    }

    pub fn uv(&self, set: usize) -> Vec2 {
        self.corners_of(&self.instance.shape.mesh.uvs[set]).map_or(Vec2::ZERO, |uvs| self.blend(uvs))
    }

    /// The point alone, with no area around it.
    pub fn spot(&self) -> Spot {
        Spot::point([self.uv(0), self.uv(1)])
    }

    /// Factor × texture × vertex colour × tint.
    pub fn color(&self, spot: &Spot) -> Vec4 {
        let Instance { paint, tint, shape, .. } = self.instance;
        let painted = self
            .corners_of(&shape.mesh.colors)
            .map_or(Vec4::ONE, |colors| self.blend(colors.map(Vec4::from)));
        Vec4::from(paint.material.color) * paint.texel(Map::Color, spot) * painted * *tint
    }

    /// Whether the material leaves out the side that the ray came from.
    #[inline]
    pub fn is_culled(&self) -> bool {
        match self.instance.paint.material.cull {
            Cull::Back => !self.is_front,
            Cull::Front => self.is_front,
            _ => false,
        }
    }

    /// How much of a surface there is at the point, from 0 to 1. `spot` is called only where that varies.
    #[inline]
    pub fn presence(&self, spot: impl FnOnce(&Self) -> Spot) -> f32 {
        let material = &self.instance.paint.material;
        match material.alpha_mode {
            AlphaMode::Opaque => 1.0,
            AlphaMode::Mask => f32::from(self.color(&spot(self)).w >= material.alpha_cutoff),
            _ => self.color(&spot(self)).w.clamp(0.0, 1.0),
        }
    }
}
