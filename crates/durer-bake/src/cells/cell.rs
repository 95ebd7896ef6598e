use arrayvec::ArrayVec;
use durer_trace::internal::{StillRays, hash};
use glam::{Vec2, Vec3};
use hecs::Entity;

use super::{
    cuts::{Cuts, Side},
    grid::{Grid, Key},
    piece::{Piece, spread},
    samples::{POINTS, Sample, sample},
    triangles::Triangles,
};

/// The points of a region from which rays find what it is open to.
type Lookouts = ArrayVec<Vec3, 4>;

/// A leaf of the octree. Its walls part it into regions, each with probes of its own.
pub struct Cell {
    pub key: Key,
    pub cuts: Cuts,
    pub regions: Box<[Lookouts]>,
    /// Each region has some.
    pub surfels: Box<[Surfel]>,
    points: Box<[Point]>,
    /// Whether it is certain that no triangle meets it.
    pub is_empty: bool,
}

/// The surfaces of a region that face one of six ways. A cell with none has one for its air, with no normal.
pub struct Surfel {
    pub region: u8,
    /// Which way it faces in the grid.
    pub side: u8,
    points: [u16; 2],
    pub in_cell: Vec3,
    /// In the world.
    pub normal: Vec3,
    /// In faces of the cell: all of it, and what may be seen.
    pub area: f32,
    pub weight: f32,
    pub albedo: Vec3,
    pub entity: Option<Entity>,
}

/// Where a surfel's rays start, in the world.
#[derive(Clone, Copy)]
pub struct Point {
    pub position: Vec3,
    pub normal: Vec3,
}

impl Surfel {
    #[inline]
    pub fn is_air(&self) -> bool {
        self.entity.is_none()
    }
}

impl Cell {
    pub fn new(
        rays: &mut StillRays,
        grid: &Grid,
        triangles: &Triangles,
        key: Key,
        pieces: Vec<Piece>,
    ) -> Self {
        let is_empty = pieces.is_empty() && triangles.are_all;
        let (mut cuts, leaves) = Cuts::new(pieces, triangles, key.size(), grid.tolerance(key));
        let sample = |(leaf, pieces): (u32, &Vec<_>)| {
            sample(rays, grid, triangles, key, pieces, hash(key.seed(), leaf))
        };
        let leaves = Vec::from_iter((0..).zip(&leaves).map(sample));
        let (sides, regions) = join(leaves, |a, b| rays.sees(grid.in_world(key, a), grid.in_world(key, b)));
        if regions.is_empty() {
            return Self::air(grid, key, is_empty);
        }
        cuts.rename(&sides);

        let (mut surfels, mut points) = (Vec::new(), Vec::new());
        for (region, samples) in (0..).zip(&regions) {
            for side in 0..6 {
                let own =
                    Vec::from_iter(samples.iter().filter(|it| it.side == side).map(|it| (it, it.weight)));
                let Some((first, _)) = own.first() else { continue };
                let weight: f32 = own.iter().map(|(_, weight)| weight).sum();
                let mean = |of: fn(&Sample) -> Vec3| {
                    own.iter().map(|(it, weight)| of(it) * *weight).sum::<Vec3>() / weight
                };
                let start = points.len() as u16;
                let chosen = spread(&own, own.len().min(POINTS), Vec2::splat(0.5));
                points.extend(chosen.map(|(it, _)| Point { position: it.position, normal: it.normal }));
                surfels.push(Surfel {
                    region,
                    side: side as u8,
                    points: [start, points.len() as u16],
                    in_cell: mean(|it| it.in_cell),
                    normal: mean(|it| it.normal).normalize_or(first.normal),
                    area: own.iter().map(|(it, _)| it.area).sum(),
                    weight,
                    albedo: mean(|it| it.albedo),
                    entity: Some(first.entity),
                });
            }
        }
        let regions = regions.iter().map(|samples| lookouts(samples)).collect();
        Self { key, cuts, regions, surfels: surfels.into(), points: points.into(), is_empty }
    }

    fn air(grid: &Grid, key: Key, is_empty: bool) -> Self {
        let (position, normal) = (grid.in_world(key, Vec3::ZERO), Vec3::ZERO);
        let surfel = Surfel {
            region: 0,
            side: 0,
            points: [0, 1],
            in_cell: Vec3::ZERO,
            normal,
            area: 0.0,
            weight: 1.0,
            albedo: Vec3::ZERO,
            entity: None,
        };
        Self {
            key,
            cuts: Cuts::NONE,
            regions: [Lookouts::from_iter([Vec3::ZERO])].into(),
            surfels: [surfel].into(),
            points: [Point { position, normal }].into(),
            is_empty,
        }
    }

    #[inline]
    pub fn points(&self, surfel: &Surfel) -> &[Point] {
        &self.points[usize::from(surfel.points[0])..usize::from(surfel.points[1])]
    }

    pub fn is_air(&self) -> bool {
        self.surfels[0].is_air()
    }
}

fn lookouts(samples: &[Sample]) -> Lookouts {
    let weighted = Vec::from_iter(samples.iter().map(|sample| (sample.lookout, sample.weight.sqrt())));
    spread(&weighted, samples.len().min(4), Vec2::splat(0.5)).map(|(lookout, _)| lookout).collect()
}

/// A plane runs on beyond its wall, so leaves that see each other become one region. Returns what each leaf is, and
/// each region's samples.
fn join(leaves: Vec<Vec<Sample>>, sees: impl Fn(Vec3, Vec3) -> bool) -> (Vec<Side>, Vec<Vec<Sample>>) {
    let lookouts = Vec::from_iter(leaves.iter().map(|samples| lookouts(samples)));
    let mut groups = Vec::from_iter(0..leaves.len());
    for (a, b) in (0..leaves.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let (own, other, count) = (groups[a], groups[b], lookouts[a].len().max(lookouts[b].len()));
        let mut pairs = lookouts[a].iter().cycle().zip(lookouts[b].iter().cycle()).take(count);
        if own != other && pairs.any(|(from, to)| sees(*from, *to)) {
            groups.iter_mut().filter(|group| **group == own).for_each(|group| *group = other);
        }
    }
    let (mut found, mut regions) = (Vec::new(), Vec::<Vec<_>>::new());
    let sides = leaves.into_iter().zip(groups).map(|(samples, group)| {
        if samples.is_empty() {
            return Side::Solid;
        }
        let region = found.iter().position(|&known| known == group).unwrap_or_else(|| {
            found.push(group);
            regions.push(Vec::new());
            found.len() - 1
        });
        regions[region].extend(samples);
        Side::Region(region as u8)
    });
    (sides.collect(), regions)
}
