//! Finds the planes that matter most as mirrors in one view. All is in that view's space.

use durer_scene::{
    Bounds, Cull,
    internal::{Flat, Flats},
};
use durer_shaders::Flag;
use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles, Vec4};

use super::{
    View,
    coarse_depth::{CoarseDepth, Projector, signed_share},
    view_objects::ViewScene,
};
use crate::{pipelines::Phase, sync::Gloss};

/// Bounds on the work of one search. What is largest on the screen is taken.
const MAX_MODELS: usize = 2048;
const MAX_PLANES: usize = 64;
const MAX_OCCLUDERS: usize = 4096;

/// The least product of a plane's share of the screen and its [worth](Gloss::worth) that earns it a view: 0.2% of the
/// screen for silver, and 5% for polished stone. It fades in from there to one and a half times as much.
const LEAST_IMPORTANCE: f32 = 0.002;

/// Flats share a view if they lie within this share of their distance of one plane.
const COPLANAR: f32 = 5e-4;

/// Shiny surfaces in one plane.
pub struct MirrorPlane {
    /// It faces the camera.
    pub plane: Vec4,
    /// How far from it the surfaces lie, and how much further custom shaders may move them.
    pub thickness: f32,
    pub reach: f32,
    pub gloss: Gloss,
    /// What the camera has of them, in normalised device coordinates.
    pub polygons: Vec<Vec<Vec3>>,
    /// The share of the screen, times the worth.
    importance: f32,
    is_by_hand: bool,
}

impl MirrorPlane {
    /// A plane that no search found.
    pub fn stand_in(plane: Vec4, gloss: Gloss) -> Self {
        let polygons = vec![Bounds { min: Vec3::NEG_ONE, max: Vec3::ONE }.corners().into()];
        Self { plane, thickness: 0.0, reach: 0.0, gloss, polygons, importance: 1.0, is_by_hand: true }
    }

    /// How far it has faded in.
    pub fn strength(&self) -> f32 {
        if self.is_by_hand { 1.0 } else { (2.0 * self.importance / LEAST_IMPORTANCE - 2.0).clamp(0.0, 1.0) }
    }

    /// Whether it was found automatically and reflects as little as a dielectric does, so that it is hardly missed.
    pub fn is_faint(&self) -> bool {
        !self.is_by_hand && self.gloss.worth.x < 0.1
    }

    /// Takes in a flat with these corners, if it lies in the plane. Otherwise gives it back.
    fn join(&mut self, other: Self, corners: &[Vec3]) -> Option<Self> {
        let height = |corner: &Vec3| self.plane.dot(corner.extend(1.0)).abs();
        let is_coplanar = self.plane.truncate().dot(other.plane.truncate()) > 0.9999
            && corners.iter().all(|corner| height(corner) <= self.thickness + COPLANAR * corner.length());
        if !is_coplanar {
            return Some(other);
        }
        self.thickness = self.thickness.max(corners.iter().map(height).fold(0.0, f32::max) + other.thickness);
        (self.reach, self.gloss) = (self.reach.max(other.reach), self.gloss.union(other.gloss));
        self.polygons.extend(other.polygons);
        self.importance += other.importance;
        self.is_by_hand |= other.is_by_hand;
        None
    }
}

pub struct MirrorSearch<'a> {
    scene: ViewScene<'a>,
    view: &'a View,
    projector: Projector<'a>,
    /// The number of meshes whose flats another thread is still finding.
    pub pending: usize,
}

impl<'a> MirrorSearch<'a> {
    pub fn new(scene: ViewScene<'a>, view: &'a View) -> Self {
        Self { scene, view, projector: Projector::new(view), pending: 0 }
    }

    /// Those among the `visible` objects that are worth a view, the most important first.
    pub fn find(&mut self, visible: &[u32]) -> Vec<MirrorPlane> {
        let mut planes = self.planes(visible);
        planes.retain(|plane| plane.strength() > 0.0);
        if planes.is_empty() {
            return planes;
        }
        let depth = self.occluders(visible);
        planes.retain_mut(|plane| {
            let counts: Vec2 = plane.polygons.iter().map(|polygon| depth.count(polygon)).sum();
            plane.importance *= if counts.y > 0.0 { counts.x / counts.y } else { 1.0 };
            plane.strength() > 0.0 && (counts.x > 0.0 || counts.y == 0.0)
        });
        planes.sort_by(|a, b| b.is_by_hand.cmp(&a.is_by_hand).then(b.importance.total_cmp(&a.importance)));
        planes
    }

    /// The planes of shiny flats, as if nothing hid them.
    fn planes(&mut self, visible: &[u32]) -> Vec<MirrorPlane> {
        let (scene, mut found) = (self.scene, Vec::new());
        let is_by_hand = |id| {
            let model = scene.objects.models.get(scene.slot(id));
            model.is_some_and(|model| scene.mirrors.is_by_hand(model.entity, &scene.hierarchy))
        };
        let is_wanted = |id| {
            let gloss = scene.materials.get(scene.object(id).material).gloss;
            gloss.is_some_and(|gloss| scene.mirrors.are_automatic && gloss.worth.y > 0.0 || is_by_hand(id))
        };
        for id in self.largest(visible, is_wanted) {
            let Some(flats) = self.flats(id) else { continue };
            let view_from_mesh = self.projector.view_from_mesh(scene, id);
            let area = |flat: &Flat| flat.area * area_normal(&view_from_mesh, flat).length();
            // The rim of a mirror is not meant.
            let least_by_hand =
                is_by_hand(id).then(|| flats.planes.iter().map(area).fold(0.0, f32::max) / 2.0);
            for flat in &flats.planes {
                let is_by_hand = least_by_hand.is_some_and(|least| area(flat) > least);
                if is_by_hand || scene.mirrors.are_automatic {
                    found.extend(self.place(id, &view_from_mesh, flat, is_by_hand));
                }
            }
        }
        found.sort_by(|(a, _), (b, _)| {
            b.is_by_hand.cmp(&a.is_by_hand).then(b.importance.total_cmp(&a.importance))
        });
        let mut planes = Vec::<MirrorPlane>::new();
        for (flat, corners) in found {
            let left = planes.iter_mut().try_fold(flat, |flat, plane| plane.join(flat, &corners));
            planes.extend(left.filter(|_| planes.len() < MAX_PLANES));
        }
        planes
    }

    /// One flat, with the corners of what is in view, unless the camera sees none of it.
    fn place(
        &self,
        id: u32,
        view_from_mesh: &Affine3A,
        flat: &Flat,
        is_by_hand: bool,
    ) -> Option<(MirrorPlane, Vec<Vec3>)> {
        let (object, view) = (self.scene.object(id), self.view);
        let (material, scaled) =
            (self.scene.materials.get(object.material), area_normal(view_from_mesh, flat));
        let front = scaled.try_normalize()? * if object.key.mirrored { -1.0 } else { 1.0 };
        let point = view_from_mesh.transform_point3(flat.triangles[0][0]);
        let sight = |ndc| (view.point_at(ndc, 1.0) - view.point_at(ndc, 0.0)).normalize();
        let is_front = front.dot(if view.is_parallel() { sight(Vec2::ZERO) } else { point }) < 0.0;
        if object.key.cull == if is_front { Cull::Front } else { Cull::Back } {
            return None;
        }
        let (normal, gloss) = (if is_front { front } else { -front }, material.gloss?);
        let clipped = flat.triangles.iter().map(|triangle| self.projector.clip(view_from_mesh, triangle));
        let clipped = Vec::from_iter(clipped.filter(|corners| corners.len() > 2));
        let polygons = Vec::from_iter(clipped.iter().map(|corners| self.projector.project(corners)));
        let importance = |polygon: &Vec<Vec3>| {
            let middle = polygon.iter().sum::<Vec3>().xy() / polygon.len() as f32;
            signed_share(polygon).abs() * flat.fill * gloss.worth_at(normal.dot(sight(middle)).abs())
        };
        let plane = MirrorPlane {
            plane: normal.extend(-normal.dot(point)),
            thickness: flat.thickness * view_from_mesh.matrix3.determinant().abs() / scaled.length(),
            reach: material.reach,
            gloss,
            importance: polygons.iter().map(importance).sum(),
            polygons,
            is_by_hand,
        };
        (!clipped.is_empty()).then(|| (plane, clipped.concat()))
    }

    fn occluders(&mut self, visible: &[u32]) -> CoarseDepth {
        let (scene, mut depth, mut room) = (self.scene, CoarseDepth::new(self.view), MAX_OCCLUDERS);
        let is_solid = |id| {
            let kind = &scene.materials.get(scene.object(id).material).kind;
            kind.phase == Phase::Opaque && !kind.key.has_hook(Flag::MOVES_VERTICES)
        };
        for id in self.largest(visible, is_solid) {
            if room == 0 {
                break;
            }
            let Some(flats) = self.flats(id) else { continue };
            let (key, view_from_mesh) = (scene.object(id).key, self.projector.view_from_mesh(scene, id));
            for triangle in flats.occluders.iter().take(room) {
                let mut polygon = self.projector.project(&self.projector.clip(&view_from_mesh, triangle));
                if key.mirrored != self.view.is_mirrored() {
                    polygon.reverse();
                }
                depth.draw(&polygon, key.cull);
            }
            room = room.saturating_sub(flats.occluders.len());
        }
        depth
    }

    /// The rigid objects that pass a test, from the largest on the screen down.
    fn largest(&self, visible: &[u32], test: impl Fn(u32) -> bool) -> Vec<u32> {
        let rank = |&id: &u32| {
            let bounds = self.scene.bounds(id);
            let radius = bounds.size().length() / 2.0;
            (!self.view.size_on_screen(bounds.center(), radius).to_bits(), !radius.to_bits(), id)
        };
        let rigid = visible.iter().filter(|&&id| test(id) && !self.scene.object(id).is_posed);
        let mut ranked = Vec::from_iter(rigid.map(rank));
        if ranked.len() > MAX_MODELS {
            ranked.select_nth_unstable(MAX_MODELS);
            ranked.truncate(MAX_MODELS);
        }
        ranked.sort_unstable();
        ranked.into_iter().map(|(.., id)| id).collect()
    }

    fn flats(&mut self, id: u32) -> Option<&'a Flats> {
        let scene = self.scene.scene;
        let flats = scene.meshes.get(self.scene.object(id).mesh).flats(scene.uploads.may_wait());
        self.pending += usize::from(flats.is_none());
        flats
    }
}

/// The normal of a flat's corners after a transform, times the factor by which its area grows.
fn area_normal(transform: &Affine3A, flat: &Flat) -> Vec3 {
    let (right, up) = flat.normal.any_orthonormal_pair();
    transform.transform_vector3(right).cross(transform.transform_vector3(up))
}
