//! The watertight test of a ray against a triangle (Woop, Benthin and Wald 2013).
//!
//! It works in doubles, so that a hit is as exact on a triangle of a kilometre as on one of a millimetre.

use glam::Vec3;

/// A ray, as the shear that makes it the +Z axis.
pub struct ShearedRay {
    axes: [usize; 3],
    origin: [f64; 3],
    direction: [f64; 3],
    shear: [f64; 3],
}

/// Where a ray crosses a triangle.
#[derive(Clone, Copy)]
pub struct Crossing {
    /// In lengths of the ray's direction.
    pub distance: f32,
    pub point: Vec3,
    /// The share of each corner.
    pub weights: Vec3,
    /// Whether the ray sees the corners counter-clockwise.
    pub is_front: bool,
}

impl ShearedRay {
    #[inline]
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        let z = direction.abs().max_position();
        let axes =
            if direction[z] < 0.0 { [(z + 2) % 3, (z + 1) % 3, z] } else { [(z + 1) % 3, (z + 2) % 3, z] };
        let [origin, direction] = [origin, direction].map(|vector| vector.to_array().map(f64::from));
        let along = direction[z].recip();
        Self {
            axes,
            origin,
            direction,
            shear: [direction[axes[0]] * along, direction[axes[1]] * along, along],
        }
    }

    #[inline]
    pub fn cross(&self, corners: [Vec3; 3], reach: f32) -> Option<Crossing> {
        let sheared = |corner: Vec3| {
            let from_origin = |axis: usize| f64::from(corner.to_array()[axis]) - self.origin[axis];
            let z = from_origin(self.axes[2]);
            [from_origin(self.axes[0]) - self.shear[0] * z, from_origin(self.axes[1]) - self.shear[1] * z, z]
        };
        let [a, b, c] = [sheared(corners[0]), sheared(corners[1]), sheared(corners[2])];
        let [(u, is_front), (v, second), (w, third)] = [edge(b, c), edge(c, a), edge(a, b)];
        if is_front != second || is_front != third {
            return None;
        }
        let per_area = (u + v + w).recip();
        let distance = (u * a[2] + v * b[2] + w * c[2]) * self.shear[2] * per_area;
        (distance > 0.0 && distance as f32 <= reach.min(f32::MAX)).then(|| Crossing {
            distance: distance as f32,
            point: Vec3::from(
                [0, 1, 2].map(|axis| (self.origin[axis] + self.direction[axis] * distance) as f32),
            ),
            weights: Vec3::from([u, v, w].map(|share| (share * per_area) as f32)),
            is_front,
        })
    }
}

/// Twice the area between an edge and the ray, and the side that the ray passes on.
///
/// A ray through the edge itself belongs to one side, so that it hits just one of two neighbours.
#[inline]
fn edge(from: [f64; 3], to: [f64; 3]) -> (f64, bool) {
    let area = to[0] * from[1] - to[1] * from[0];
    (area, if area == 0.0 { (to[1], from[0]) > (from[1], to[0]) } else { area > 0.0 })
}
