//! Divides a scene's surfaces into the cells of the light cache, which are small where paths are many.

use glam::{Vec3, Vec4};

/// A cell has from this many vertices to twice as many, unless its side of the scene has fewer.
const CELL_VERTICES: usize = 64;

/// The direction of each side, and two across it.
const SIDES: [[Vec3; 3]; 6] = [
    [Vec3::X, Vec3::Y, Vec3::Z],
    [Vec3::NEG_X, Vec3::Y, Vec3::Z],
    [Vec3::Y, Vec3::Z, Vec3::X],
    [Vec3::NEG_Y, Vec3::Z, Vec3::X],
    [Vec3::Z, Vec3::X, Vec3::Y],
    [Vec3::NEG_Z, Vec3::X, Vec3::Y],
];

/// Which of a [`Block`]'s eight parts holds a point, by the planes that the point is above.
const PART: [u8; 256] = {
    let (mut parts, mut above) = ([0; 256], 0);
    while above < 256 {
        let mut node = 1;
        while node < 8 {
            node = 2 * node + (above >> node & 1);
        }
        parts[above] = node as u8 - 8;
        above += 1;
    }
    parts
};

/// Where a path met a surface.
#[derive(Clone, Copy)]
pub struct PathVertex {
    /// Clear of the surface.
    pub position: Vec3,
    pub face: Vec3,
    pub receives_shadows: bool,
}

/// A balanced k-d tree for the surfaces that face each of six ways.
pub struct Partition([KdTree; 6]);

struct KdTree {
    /// The root is at 0, and the children of n are from 8n + 1 on.
    blocks: Vec<Block>,
    /// The levels that the last blocks have to spare.
    unused_levels: u32,
    /// `None` if too few paths came by.
    first_cell: Option<usize>,
}

/// Three levels of a tree, whose seven planes are tested at once. The first is in lane 1, and the children of n are
/// in 2n and 2n + 1. Along the axes that a plane does not divide, it lies at −∞.
#[derive(Clone, Copy)]
struct Block([[Vec4; 2]; 3]);

#[inline(always)]
fn side_of(face: Vec3) -> usize {
    // Skewed, so that a wall at 45° does not flicker between two sides.
    let size = face.abs() * Vec3::new(1.0, 1.01, 1.02);
    let (is_y, is_z) =
        (usize::from(size.y > size.x), usize::from(size.z > size.x) & usize::from(size.z > size.y));
    let axis = (is_y & !is_z) + 2 * is_z;
    2 * axis + (face.is_negative_bitmask() as usize >> axis & 1)
}

/// Two tangents of `normal` that turn smoothly with it all over a cell, so that one guide holds for all of that.
#[inline(always)]
pub fn guide_tangents(face: Vec3, normal: Vec3) -> (Vec3, Vec3) {
    let [pole, right, up] = SIDES[side_of(face)];
    let closeness = 1.0 + normal.dot(pole);
    if closeness < 0.1 {
        return normal.any_orthonormal_pair();
    }
    let halfway = (normal + pole) * closeness.recip();
    (right - halfway * normal.dot(right), up - halfway * normal.dot(up))
}

impl Partition {
    /// Also returns the vertices of each cell.
    pub fn new(vertices: &mut [PathVertex]) -> (Self, Vec<&[PathVertex]>) {
        vertices.sort_by_cached_key(|vertex| side_of(vertex.face) as u8);
        let (mut rest, mut groups) = (vertices, Vec::new());
        let trees = std::array::from_fn(|side| {
            let count = rest.partition_point(|vertex| side_of(vertex.face) == side);
            let own;
            (own, rest) = std::mem::take(&mut rest).split_at_mut(count);

            let levels = (count / CELL_VERTICES).max(1).ilog2();
            let mut tree = KdTree {
                // No point is above a plane at +∞.
                blocks: vec![Block([[Vec4::INFINITY; 2]; 3]); 8usize.pow(levels.div_ceil(3)) / 7],
                unused_levels: levels.next_multiple_of(3) - levels,
                first_cell: (count >= CELL_VERTICES / 2).then_some(groups.len()),
            };
            if tree.first_cell.is_some() {
                tree.split(own, (0, 1), levels, &mut groups);
            }
            tree
        });
        (Self(trees), groups)
    }

    #[inline(always)]
    pub fn cell(&self, position: Vec3, face: Vec3) -> Option<usize> {
        let (tree, mut block) = (&self.0[side_of(face)], 0);
        let [x, y, z] = [Vec4::splat(position.x), Vec4::splat(position.y), Vec4::splat(position.z)];
        while let Some(Block([xs, ys, zs])) = tree.blocks.get(block) {
            let above = |half: usize| (x.cmpge(xs[half]) & y.cmpge(ys[half]) & z.cmpge(zs[half])).bitmask();
            block = 8 * block + 1 + usize::from(PART[(above(0) | above(1) << 4) as usize % 256]);
        }
        Some(tree.first_cell? + ((block - tree.blocks.len()) >> tree.unused_levels))
    }
}

impl KdTree {
    /// Halves the vertices `levels` times, starting at a lane of a block.
    fn split<'a>(
        &mut self,
        vertices: &'a mut [PathVertex],
        (block, lane): (usize, usize),
        levels: u32,
        groups: &mut Vec<&'a [PathVertex]>,
    ) {
        if levels == 0 {
            return groups.push(vertices);
        }
        let mean = vertices.iter().map(|vertex| vertex.position).sum::<Vec3>() / vertices.len() as f32;
        let axis = vertices.iter().map(|vertex| (vertex.position - mean).abs()).sum::<Vec3>().max_position();
        let (middle, mut below) = (vertices.len() / 2, 0);
        if let Some(place) = median(vertices, axis) {
            for (other, planes) in self.blocks[block].0.iter_mut().enumerate() {
                planes[lane / 4][lane % 4] = if other == axis { place } else { f32::NEG_INFINITY };
            }
            // Where many lie in the plane itself, as on a floor, all of them belong above it.
            for index in 0..middle {
                if vertices[index].position[axis] < place {
                    vertices.swap(below, index);
                    below += 1;
                }
            }
        }
        let (low, high) = vertices.split_at_mut(if below > middle / 2 { below } else { middle });
        for (child, half) in [(2 * lane, low), (2 * lane + 1, high)] {
            let place = if child < 8 { (block, child) } else { (8 * block + child - 7, 1) };
            self.split(half, place, levels - 1, groups);
        }
    }
}

/// Moves the lesser half of the vertices to the front.
fn median(vertices: &mut [PathVertex], axis: usize) -> Option<f32> {
    let order = |a: &PathVertex, b: &PathVertex| a.position[axis].total_cmp(&b.position[axis]);
    (!vertices.is_empty())
        .then(|| vertices.select_nth_unstable_by(vertices.len() / 2, order).1.position[axis])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_vertex_lies_in_the_cell_that_was_made_of_it() {
        let mut random = fastrand::Rng::with_seed(2);
        for count in [400, 2000, 30_000] {
            let mut point = || Vec3::from([(); 3].map(|()| random.f32() - 0.5));
            let mut vertices = Vec::from_iter((0..count).map(|_| PathVertex {
                position: point(),
                face: point(),
                receives_shadows: true,
            }));
            let (partition, groups) = Partition::new(&mut vertices);
            for (cell, group) in groups.into_iter().enumerate() {
                assert!((CELL_VERTICES / 2..=2 * CELL_VERTICES).contains(&group.len()));
                assert!(
                    group.iter().all(|vertex| partition.cell(vertex.position, vertex.face) == Some(cell))
                );
            }
        }
    }
}
