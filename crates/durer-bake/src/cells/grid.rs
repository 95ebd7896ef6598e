//! Lays a grid over a scene: along its walls, and with a spacing that follows the size of its rooms.

use durer_scene::{Bounds, internal::ProbeGrid};
use durer_trace::internal::{fraction, hash};
use glam::{Mat3, UVec3, Vec3};

use super::{survey::Survey, triangles::Triangles};
use crate::context::Context;

/// At a quality of 1, the finest cells are this many to a free path.
const CELLS_PER_FREE_PATH: f32 = 32.0;

/// The most cells along the scene. Floats could not place a wall within finer ones.
const MAX_EXTENT: f32 = 32768.0;

const MAX_ROOTS: u32 = 1 << 18;

/// The points from which the free path is measured.
const SURVEYS: usize = 2048;

#[derive(Clone, PartialEq)]
pub struct Grid {
    pub probes: ProbeGrid,
    /// The level of the octree's largest cells, and their number along each axis.
    pub top: u32,
    pub tops: UVec3,
    /// How far light goes between the scene's surfaces: about the width of a room.
    pub free_path: f32,
    /// How far rounding can move a point of the world, in metres.
    pub rounding: f32,
}

/// A node of the octree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    /// Its lowest, in the grid's units.
    pub corner: UVec3,
    pub level: u32,
}

impl Key {
    /// The node of a level that holds a point.
    pub fn around(point: UVec3, level: u32) -> Self {
        Self { corner: point >> level << level, level }
    }

    #[inline]
    pub fn size(self) -> f32 {
        (1 << self.level) as f32
    }

    #[inline]
    pub fn center(self) -> Vec3 {
        self.corner.as_vec3() + 0.5 * self.size()
    }

    /// One of its eight corners, numbered with x in the lowest bit.
    pub fn vertex(self, number: usize) -> UVec3 {
        self.corner + (((UVec3::splat(number as u32) >> UVec3::new(0, 1, 2)) & 1) << self.level)
    }

    pub fn children(self) -> [Self; 8] {
        let first = Self { level: self.level - 1, ..self };
        std::array::from_fn(|number| Self { corner: first.vertex(number), ..first })
    }

    pub fn seed(self) -> u32 {
        self.corner.to_array().into_iter().fold(self.level, hash)
    }

    /// Whether a box in the grid comes within `reach` of its sizes.
    pub fn is_near(self, bounds: &Bounds, reach: f32) -> bool {
        (self.center().max(bounds.min).min(bounds.max) - self.center()).abs().max_element()
            <= (reach + 0.5) * self.size()
    }
}

/// Which of six ways a normal faces most: twice the axis, and one more if it is negative.
#[inline]
pub fn side_of(normal: Vec3) -> usize {
    // Skewed, so that a wall at 45° does not flicker between two.
    let size = normal.abs() * Vec3::new(1.0, 1.01, 1.02);
    let is_z = usize::from(size.z > size.x) & usize::from(size.z > size.y);
    let axis = (usize::from(size.y > size.x) & !is_z) + 2 * is_z;
    2 * axis + (normal.is_negative_bitmask() as usize >> axis & 1)
}

impl Grid {
    /// The `last` one serves for as long as it suits, so that its cells can be kept. `None` with no triangles.
    pub fn new(context: Context, triangles: &Triangles, last: Option<&Self>) -> Option<Self> {
        let mut by_area = Vec::from_iter(triangles.all.iter().map(|triangle| (triangle.area(), triangle)));
        by_area.sort_by(|a, b| b.0.total_cmp(&a.0));
        let anchor = by_area.first()?.1.corners[0];
        let axes = axes(&Vec::from_iter(
            by_area.iter().take(4096).map(|(area, it)| (area.sqrt(), it.corners, it.normal)),
        ));
        let corners = || triangles.all.iter().flat_map(|triangle| triangle.corners);
        let bounds = Bounds::of_points(corners().map(|corner| axes.transpose_mul_vec3(corner - anchor)));
        let extent = bounds.size().max_element();
        let rounding = 4.0 * f32::EPSILON * (triangles.origin.abs().max_element() + 2.0 * extent);

        let measured = free_path(context, triangles, rounding).unwrap_or(extent);
        let cells = CELLS_PER_FREE_PATH * context.quality;
        let measured = measured.max(cells * (extent / MAX_EXTENT).max(16.0 * rounding));
        let suits = |last: &&Self| {
            let room = (last.tops << last.top).as_vec3();
            let is_inside = |corner| {
                let share = last.probes.to_grid(corner + triangles.origin) / room;
                share.min_element() > 0.02 && share.max_element() < 0.98
            };
            (0.7..1.4).contains(&(measured / last.free_path)) && corners().all(is_inside)
        };
        if let Some(last) = last.filter(suits) {
            return Some(last.clone());
        }

        let free_path = ((2.0 * measured.log2()).round() / 2.0).exp2();
        let spacing = free_path / cells;
        let top = ((extent / spacing).log2().floor() as u32).max(2);
        let size = spacing * (1 << top) as f32;
        // A third of the way through one cell is a third or two through all the finer ones, so the largest
        // surfaces never lie between two cells.
        let [low, high] =
            [bounds.min - 0.25 * extent, bounds.max + 0.25 * extent].map(|end| end / size + 1.0 / 3.0);
        let tops = (high.ceil() - low.floor()).as_uvec3().max(UVec3::ONE);
        let origin = triangles.origin + (anchor + axes * ((low.floor() - 1.0 / 3.0) * size));
        let fits = |level: &u32| {
            (tops << (top - level)).to_array().map(u64::from).iter().product::<u64>() <= MAX_ROOTS.into()
        };
        let root_level = (0..=top).step_by(2).find(fits)?;
        let probes = ProbeGrid { origin, axes, spacing, root_level, roots: tops << (top - root_level) };
        spacing.is_normal().then_some(Self { probes, top, tops, free_path, rounding })
    }

    pub fn bounds_in_grid(&self, bounds: &Bounds) -> Bounds {
        Bounds::of_points(bounds.corners().map(|corner| self.probes.to_grid(corner)))
    }

    /// A cell's side in metres.
    #[inline]
    pub fn size(&self, key: Key) -> f32 {
        key.size() * self.probes.spacing
    }

    /// A point that is given from −½ to ½ over a cell, in the world.
    #[inline]
    pub fn in_world(&self, key: Key, point: Vec3) -> Vec3 {
        self.probes.to_world(key.center() + point * key.size())
    }

    /// How far from a surface a ray starts.
    #[inline]
    pub fn clearance(&self) -> f32 {
        2.0 * self.rounding + 1e-4 * self.free_path
    }

    /// The share of a cell's side within which two places count as one.
    pub fn tolerance(&self, key: Key) -> f32 {
        (self.rounding / self.size(key)).max(1e-3)
    }
}

/// The world's axes or those of one of the `largest` triangles, whichever most of them face along.
fn axes(largest: &[(f32, [Vec3; 3], Vec3)]) -> Mat3 {
    let score = |axes: &Mat3| {
        let facing = largest
            .iter()
            .filter(|(.., normal)| axes.transpose_mul_vec3(*normal).abs().max_element() > 0.9999);
        facing.map(|(weight, ..)| weight).sum::<f32>()
    };
    let candidates =
        (0..8).filter_map(|rank| largest.get(rank * rank * 3)).filter_map(|&(_, [a, b, c], normal)| {
            // The shortest edge of half a rectangle is one of its sides.
            let edge = [b - a, c - b, a - c].into_iter().min_by(|a, b| a.length().total_cmp(&b.length()))?;
            let z = edge.cross(normal).try_normalize()?;
            Some(Mat3::from_cols(normal.cross(z), normal, z))
        });
    candidates.fold(Mat3::IDENTITY, |best, axes| if score(&axes) > 1.05 * score(&best) { axes } else { best })
}

/// The upper quartile of the distances between surfaces. Enclosed points count most, and triangles by the root of
/// their area, so that a vast ground does not outvote the house on it.
fn free_path(context: Context, triangles: &Triangles, rounding: f32) -> Option<f32> {
    let ends = Vec::from_iter(triangles.all.iter().scan(0.0, |sum, triangle| {
        *sum += f64::from(triangle.area().sqrt() * triangle.weight);
        Some(*sum)
    }));
    let total = *ends.last()?;
    let found = context.map(SURVEYS, |rays, index| {
        let triangle =
            &triangles.all[ends.partition_point(|&end| end < total * (index as f64 + 0.5) / SURVEYS as f64)];
        let [u, v, side] = [0, 1, 2].map(|stream| fraction(hash(stream, index as u32)));
        let is_front = match triangles.models[triangle.model as usize].drawn_sides() {
            [true, true] => side < 0.5,
            [front, _] => front,
        };
        let ([a, b, c], normal) =
            (triangle.corners, if is_front { triangle.normal } else { -triangle.normal });
        let point = triangles.origin + a.lerp(b.lerp(c, v), u.sqrt()) + normal * 4.0 * rounding;
        let survey = Survey::new(rays, (point, normal), 8, index as u32);
        let weight = survey.mean(|sight| f32::from(sight.is_some())).powi(3);
        let is_inside = survey.mean(|sight| f32::from(sight.is_some_and(|it| it.is_back))) > 0.7;
        let weight = weight * if is_inside { 0.02 } else { 1.0 };
        survey.0.into_iter().flatten().map(move |sight| (sight.distance, weight))
    })?;
    let mut found = Vec::from_iter(found.into_iter().flatten());
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut left = 0.75 * found.iter().map(|(_, weight)| weight).sum::<f32>();
    let quartile = found.into_iter().find(|(_, weight)| {
        left -= weight;
        left <= 0.0
    });
    quartile.map(|(distance, _)| distance)
}
