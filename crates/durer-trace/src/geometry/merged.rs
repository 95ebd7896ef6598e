//! One tree over the triangles of all small meshes, so that a ray need not be transformed for each of them.

use glam::{Affine3A, Mat3A, Vec3, Vec3A};

use super::{Flags, Instance, transform::handedness, unit};
use crate::bvh::{Aabb, TriangleBvh};

/// In place of the number of a merged triangle.
pub const NOT_MERGED: u32 = u32::MAX;

/// Merging copies triangles, so it stops here: at about 6 MB, and 30 ms for each change to the world.
const MAX_TRIANGLES: usize = 1 << 16;

/// An instance that lies more than this many times its size from the others would lose too many digits.
const MAX_REMOTENESS: f32 = 4096.0;

pub struct Merged {
    pub bvh: TriangleBvh,
    pub triangles: Vec<MergedTriangle>,
    /// Rigid. The tree lies in the middle of the scene, and along the axes that make its boxes tightest.
    pub world_from_tree: Affine3A,
    pub tree_from_world: Mat3A,
}

/// Where a merged triangle came from, and what shading would otherwise work out at each hit.
pub struct MergedTriangle {
    pub slot: u32,
    pub triangle: u32,
    /// Of its front, in world space.
    pub normal: Vec3,
    /// Whether its corners have no other normals than that.
    pub is_flat: bool,
    /// Whether its corners run clockwise, seen from the front.
    pub is_mirrored: bool,
}

impl Merged {
    /// Also returns whether each slot was merged.
    pub fn new(instances: &[Option<Instance>]) -> (Option<Self>, Vec<bool>) {
        let (slots, center) = choose(instances);
        let mut is_merged = vec![false; instances.len()];
        let (mut triangles, mut corners) = (Vec::new(), Vec::new());
        for (slot, instance) in slots {
            is_merged[slot] = true;
            let mut placement = instance.world_from_mesh(0.0);
            placement.translation -= center;
            let is_mirrored =
                (handedness(&placement.matrix3) < 0.0) != instance.flags.contains(Flags::INSIDE_OUT);
            for triangle in 0..instance.blas.triangle_count() as u32 {
                let normal = instance.face_normal(triangle, 0.0);
                let is_like_face = |corner: &Vec3| corner.abs_diff_eq(normal, 1e-5);
                let is_flat =
                    instance.corner_normals(triangle, 0.0).is_none_or(|all| all.iter().all(is_like_face));
                triangles.push(MergedTriangle { slot: slot as u32, triangle, normal, is_flat, is_mirrored });
                let local = instance.blas.corners(triangle, 0.0);
                corners.push(local.map(|corner| placement.transform_point3a(corner.into())));
            }
        }
        let merged = (!triangles.is_empty()).then(|| {
            let axes = tightest_axes(&corners);
            let tree_from_world = axes.inverse();
            let turned = |triangle: u32| corners[triangle as usize].map(|corner| tree_from_world * corner);
            let bvh = TriangleBvh::new(triangles.len(), &turned, None);
            let world_from_tree = Affine3A { matrix3: axes, translation: center };
            Self { bvh, triangles, world_from_tree, tree_from_world }
        });
        (merged, is_merged)
    }

    #[inline(always)]
    pub fn local_ray(&self, origin: Vec3A, direction: Vec3A) -> (Vec3A, Vec3A) {
        (self.tree_from_world * (origin - self.world_from_tree.translation), self.tree_from_world * direction)
    }
}

/// The instances to merge with their slots, and their median place.
///
/// Meshes of like size are merged all or none, as two trees over one crowd would be slower than one.
fn choose(instances: &[Option<Instance>]) -> (Vec<(usize, &Instance)>, Vec3A) {
    let still = || {
        let present =
            instances.iter().enumerate().filter_map(|(slot, instance)| Some((slot, instance.as_ref()?)));
        present.filter(|(_, instance)| !instance.moves() && !instance.flags.contains(Flags::SPRITES))
    };
    let class = |instance: &Instance| instance.blas.triangle_count().max(1).ilog2() as usize;
    let mut by_class = [0; usize::BITS as usize];
    still().for_each(|(_, instance)| by_class[class(instance)] += instance.blas.triangle_count());
    let mut total = 0;
    let classes = by_class.iter().take_while(|&&count| {
        total += count;
        total <= MAX_TRIANGLES
    });
    let classes = classes.count();
    let mut chosen = Vec::from_iter(still().filter(|(_, instance)| class(instance) < classes));
    let mut middles = Vec::from_iter(chosen.iter().map(|(_, instance)| instance.bounds().center()));
    if middles.is_empty() {
        return (chosen, Vec3A::ZERO);
    }
    let center = Vec3::from([0, 1, 2].map(|axis| {
        middles.select_nth_unstable_by(chosen.len() / 2, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
    }));
    // A scene around the origin keeps its coordinates, which are exact as they are.
    let sizes = chosen.iter().map(|(_, instance)| instance.bounds().size().max_element());
    let center = if center.length() < sizes.fold(0.0, f32::max) { Vec3::ZERO } else { center };
    chosen.retain(|(_, instance)| {
        let bounds = instance.bounds();
        bounds.center().distance(center) < MAX_REMOTENESS * bounds.size().max_element()
    });
    (chosen, center.into())
}

/// The world's axes or those of one of the largest triangles. Walls that stand askew have boxes full of air.
fn tightest_axes(triangles: &[[Vec3A; 3]]) -> Mat3A {
    const CANDIDATES: usize = 3;
    const JUDGES: usize = 1024;
    let area = |[a, b, c]: &[Vec3A; 3]| (b - a).cross(c - a).length();
    let mut largest = Vec::from_iter(triangles.iter().map(|corners| (area(corners), corners)));
    largest.retain(|(area, _)| area.is_normal());
    largest.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    largest.truncate(JUDGES);
    let cost = |axes: &Mat3A| {
        let turn = axes.transpose();
        // By the root, so that a vast floor does not outvote the building on it.
        largest
            .iter()
            .map(|(_, corners)| Aabb::of_triangle(corners.map(|at| turn * at)).area().sqrt())
            .sum::<f32>()
    };
    let candidates =
        (0..CANDIDATES).filter_map(|rank| largest.get(rank * rank * 8)).map(|&(_, &[a, b, c])| {
            // The shortest edge of half a rectangle is one of its sides.
            let edges = [b - a, c - b, a - c].map(Vec3::from);
            let shortest =
                edges.into_iter().min_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default();
            let x = unit(shortest);
            let y = unit(edges[0].cross(edges[1]).cross(x));
            Mat3A::from_cols(x.into(), y.into(), x.cross(y).into())
        });
    let rigid = candidates.filter(|axes| (axes.transpose() * *axes).abs_diff_eq(Mat3A::IDENTITY, 4e-7));
    let best = rigid.map(|axes| (cost(&axes), axes)).min_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|(least, _)| *least < 0.99 * cost(&Mat3A::IDENTITY)).map_or(Mat3A::IDENTITY, |(_, axes)| axes)
}
