//! Divides boxes in two by the surface area heuristic, in bins (Wald 2007).

use durer_scene::Bounds;
use glam::Vec3A;

const BINS: usize = 12;

/// From here down, groups are halved, so that no input makes a deep tree.
const HEURISTIC_DEPTH: usize = 18;
pub const MAX_DEPTH: usize = HEURISTIC_DEPTH + 16;

#[derive(Clone, Copy)]
pub struct Item {
    extent: Extent,
    pub index: u32,
}

/// [`Bounds`] in vector registers.
#[derive(Clone, Copy)]
struct Extent(Vec3A, Vec3A);

impl Extent {
    const EMPTY: Self = Self(Vec3A::INFINITY, Vec3A::NEG_INFINITY);

    fn union(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    fn bounds(self) -> Bounds {
        Bounds { min: self.0.into(), max: self.1.into() }
    }
}

impl Item {
    pub fn new(bounds: Bounds, index: u32) -> Self {
        Self { extent: Extent(bounds.min.into(), bounds.max.into()), index }
    }

    fn center(&self) -> Vec3A {
        self.extent.0 * 0.5 + self.extent.1 * 0.5
    }
}

/// Half of a box's surface.
pub fn area(bounds: Bounds) -> f32 {
    let size = bounds.size();
    size.x * size.y + size.y * size.z + size.z * size.x
}

pub fn around(items: &[Item]) -> Bounds {
    items.iter().map(|item| item.extent).fold(Extent::EMPTY, Extent::union).bounds()
}

/// Neither part is empty, given at least two items.
pub fn split(items: &mut [Item], depth: usize) -> (&mut [Item], &mut [Item]) {
    let centers = items.iter().map(|item| Extent(item.center(), item.center()));
    let Extent(low, high) = centers.fold(Extent::EMPTY, Extent::union);
    let scale = BINS as f32 / (high - low);
    let bin_of =
        |item: &Item| ((item.center() - low) * scale).to_array().map(|at| (at as usize).min(BINS - 1));

    let is_worth_it = depth < HEURISTIC_DEPTH && items.len() > 8;
    let Some((axis, first_above)) = is_worth_it.then(|| cheapest_plane(items, bin_of)).flatten() else {
        let (axis, middle) = ((high - low).max_position(), items.len() / 2);
        items.select_nth_unstable_by(middle, |a, b| a.center()[axis].total_cmp(&b.center()[axis]));
        return items.split_at_mut(middle);
    };
    let mut below = 0;
    for index in 0..items.len() {
        if bin_of(&items[index])[axis] < first_above {
            items.swap(below, index);
            below += 1;
        }
    }
    items.split_at_mut(below)
}

/// An axis, and the first bin above the plane.
fn cheapest_plane(items: &[Item], bin_of: impl Fn(&Item) -> [usize; 3]) -> Option<(usize, usize)> {
    let join = |a: (Extent, usize), b: (Extent, usize)| (a.0.union(b.0), a.1 + b.1);
    let mut bins = [[(Extent::EMPTY, 0); BINS]; 3];
    for item in items {
        for (bins, bin) in bins.iter_mut().zip(bin_of(item)) {
            bins[bin] = join(bins[bin], (item.extent, 1));
        }
    }
    let (mut best, mut lowest) = (None, f32::INFINITY);
    for (axis, bins) in bins.into_iter().enumerate() {
        let (mut below, mut above) = (bins, bins);
        for bin in 1..BINS {
            below[bin] = join(below[bin - 1], bins[bin]);
            above[BINS - 1 - bin] = join(above[BINS - bin], bins[BINS - 1 - bin]);
        }
        for bin in 1..BINS {
            let parts = [below[bin - 1], above[bin]];
            let cost: f32 = parts.iter().map(|(extent, count)| area(extent.bounds()) * *count as f32).sum();
            if cost < lowest && parts.iter().all(|(_, count)| *count > 0) {
                (best, lowest) = (Some((axis, bin)), cost);
            }
        }
    }
    best
}
