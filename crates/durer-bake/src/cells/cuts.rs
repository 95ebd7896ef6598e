//! Cuts a cell along the planes of its walls, as a small BSP tree.

use arrayvec::ArrayVec;
use durer_scene::internal::Plane;
use glam::{Vec3, Vec4};

use super::{
    piece::{Piece, Polygon},
    triangles::Triangles,
};

const MAX_DEPTH: usize = 10;
const MAX_PLANES: usize = 96;

/// A flat surface is a wall if it is at least this large, in the cell's faces, wherever the rest of it lies.
const FLAT_AREA: f32 = 0.5;

/// A curved one is if this much of it lies within the cell, or if it spans most of the cell.
const CURVED_AREA: f32 = 0.3;

/// How far a curved wall may stray from its plane, and the least cosine between their normals.
const CURVED_THICKNESS: f32 = 0.1;
const CURVED_COSINE: f32 = 0.9;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    /// An index into the planes.
    Cut(u8),
    Region(u8),
    /// The inside of something, where no light is needed.
    Solid,
}

pub struct Cuts {
    pub root: Side,
    /// Each with what lies below it and above it.
    pub planes: Vec<(Plane, [Side; 2])>,
}

impl Cuts {
    pub const NONE: Self = Self { root: Side::Region(0), planes: Vec::new() };

    /// Also returns the pieces in each leaf, whose number is its region for now. `size` is the cell's, in the grid.
    pub fn new(
        pieces: Vec<Piece>,
        triangles: &Triangles,
        size: f32,
        tolerance: f32,
    ) -> (Self, Vec<Vec<Piece>>) {
        let mut cutter = Cutter { triangles, size, tolerance, planes: Vec::new(), leaves: Vec::new() };
        let root = cutter.cut(pieces, 0, MAX_PLANES);
        (Self { root, planes: cutter.planes }, cutter.leaves)
    }

    /// Gives each leaf what it has turned out to be.
    pub fn rename(&mut self, leaves: &[Side]) {
        for side in self.planes.iter_mut().flat_map(|(_, sides)| sides).chain([&mut self.root]) {
            if let Side::Region(leaf) = *side {
                *side = leaves[usize::from(leaf)];
            }
        }
    }

    /// The region that holds a point for certain, which one that lies in a wall's plane has not.
    pub fn region_at(&self, point: Vec3) -> Option<u8> {
        let mut side = self.root;
        loop {
            let (plane, sides) = match side {
                Side::Cut(index) => &self.planes[usize::from(index)],
                Side::Region(region) => return Some(region),
                Side::Solid => return None,
            };
            let heights = [1.0, -1.0].map(|sign| plane.height(point, plane.equation.truncate() * sign));
            side = if heights[0] * heights[1] > 0.0 {
                sides[usize::from(heights[0] > 0.0)]
            } else {
                Side::Solid
            };
        }
    }
}

struct Cutter<'a> {
    triangles: &'a Triangles<'a>,
    size: f32,
    tolerance: f32,
    planes: Vec<(Plane, [Side; 2])>,
    leaves: Vec<Vec<Piece>>,
}

/// A plane, and how far from it the pieces that face its way still count as lying in it.
#[derive(Clone, Copy)]
struct Wall {
    equation: Vec4,
    reach: f32,
}

impl Cutter<'_> {
    /// Stops when there are `most` planes in all.
    fn cut(&mut self, pieces: Vec<Piece>, depth: usize, most: usize) -> Side {
        let has_room = depth < MAX_DEPTH && self.planes.len() < most;
        let Some(wall) = has_room.then(|| self.choose(&pieces)).flatten() else {
            self.leaves.push(pieces);
            return Side::Region(self.leaves.len() as u8 - 1);
        };
        let (mut halves, mut thickness) = ([Vec::new(), Vec::new()], self.tolerance);
        for piece in pieces {
            let [low, high] = piece.polygon.heights(wall.equation);
            if self.holds(wall, &piece) {
                thickness = thickness.max(high).max(-low);
                let front = usize::from(piece.normal.dot(wall.equation.truncate()) > 0.0);
                halves[1 - front].push(Piece { sides: [false, true], ..piece.clone() });
                halves[front].push(Piece { sides: [true, false], ..piece });
            } else if low > -self.tolerance || high < self.tolerance {
                halves[usize::from(low + high > 0.0)].push(piece);
            } else {
                halves[0].push(piece.clipped(-wall.equation));
                halves[1].push(piece.clipped(wall.equation));
            }
        }
        let plane =
            Plane { equation: wall.equation, thickness: ((1.2 * thickness / Plane::STEP) as u32).min(31) };
        let index = self.planes.len();
        self.planes.push((plane, [Side::Solid; 2]));
        // What lies behind a wall may use up no more than half, or the room before it would go uncut.
        let [below, above] = halves;
        self.planes[index].1 =
            [self.cut(below, depth + 1, (index + 1).midpoint(most)), self.cut(above, depth + 1, most)];
        Side::Cut(index as u8)
    }

    fn holds(&self, wall: Wall, piece: &Piece) -> bool {
        let ([low, high], cosine) =
            (piece.polygon.heights(wall.equation), piece.normal.dot(wall.equation.truncate()));
        let reach = if cosine > CURVED_COSINE { wall.reach } else { self.tolerance };
        piece.sides == [true; 2] && cosine.abs() > CURVED_COSINE && high.max(-low) <= reach
    }

    /// The largest flat surface, or else a curved one.
    fn choose(&self, pieces: &[Piece]) -> Option<Wall> {
        let uncut = || pieces.iter().filter(|piece| piece.sides == [true; 2] && piece.area > 0.0);
        let through =
            |point: Vec3, normal: Vec3, reach| Wall { equation: normal.extend(-normal.dot(point)), reach };
        let flat_area = |piece: &Piece| {
            let triangle = &self.triangles.all[piece.triangle as usize];
            triangle.coplanar * triangle.area() / (self.size * self.size)
        };
        let (area, flattest) =
            uncut().map(|piece| (flat_area(piece), piece)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let flat = through(flattest.polygon.center(), flattest.normal, self.tolerance);
        if area >= FLAT_AREA && self.holds(flat, flattest) {
            return Some(flat);
        }
        let largest = uncut().max_by(|a, b| a.area.total_cmp(&b.area));
        let seeds = largest.into_iter().chain(uncut().step_by(pieces.len() / 3 + 1));
        seeds.into_iter().find_map(|seed| {
            let guess = through(seed.polygon.center(), seed.normal, 2.0 * CURVED_THICKNESS);
            let (mut point, mut normal, mut area) = (Vec3::ZERO, Vec3::ZERO, 0.0);
            for piece in
                uncut().filter(|piece| self.holds(guess, piece) && piece.normal.dot(seed.normal) > 0.0)
            {
                (point, normal) =
                    (point + piece.polygon.center() * piece.area, normal + piece.normal * piece.area);
                area += piece.area;
            }
            let wall = through(point / area, normal.try_normalize()?, CURVED_THICKNESS.max(self.tolerance));
            let held: f32 = uncut().filter(|piece| self.holds(wall, piece)).map(|piece| piece.area).sum();
            (held > 0.0 && held >= CURVED_AREA.min(0.6 * section(wall.equation))).then_some(wall)
        })
    }
}

/// The area of a plane within the cell.
fn section(plane: Vec4) -> f32 {
    let (center, (right, up)) = (plane.truncate() * -plane.w, plane.truncate().any_orthonormal_pair());
    let square = [right + up, up - right, -right - up, right - up].map(|corner| center + corner);
    Polygon(ArrayVec::from_iter(square)).within_cell().area()
}
