//! Path guiding: learns from which directions each cell of the light cache gets its indirect light, and how much.
//!
//! A training ray counts the light at the next surface, and for all that follows takes the mean of that surface's
//! cell (as in Dahm and Keller 2017). That has far less noise than the rest of its own path.

use glam::{Vec2, Vec3};

use crate::{
    light::{Guide, Partition, PathVertex},
    sampling::Warp,
    workers::Workers,
};

/// Light is passed from cell to cell at most this many times.
const MAX_SWEEPS: u32 = 8;

/// The share of a cell's rays that follow the cosine alone, for light that training has missed.
const EXPLORATION: f32 = 0.2;

/// The weight of the rays in the directions beside one, as its own are too few to judge it by.
const BLUR: f32 = 0.15;

/// A cell with fewer rays than this gets no guide.
const MIN_RAYS: f32 = 48.0;

/// The vertices of some training paths, and the diffuse bounces that left them.
#[derive(Default)]
pub struct Recording {
    vertices: Vec<PathVertex>,
    bounces: Vec<Bounce>,
    /// The throughput and the radiance of the path as it began the last bounce, unless that has ended.
    open: Option<(Vec3, Vec3)>,
}

#[derive(Clone, Copy)]
struct Bounce {
    /// A vertex, and later its cell.
    from: u32,
    /// Where the next diffuse bounce starts, and the share of the light arriving there that comes on.
    next: u32,
    carried: Vec3,
    /// What it has found until then.
    radiance: Vec3,
    /// A cell of the [`Warp`].
    direction: u8,
}

/// Light is judged by this, which unlike luminance does not overlook blue.
#[inline(always)]
pub fn strength(light: Vec3) -> f32 {
    light.element_sum()
}

impl Recording {
    pub fn vertices(&self) -> &[PathVertex] {
        &self.vertices
    }

    pub fn add_vertex(&mut self, vertex: PathVertex) {
        self.vertices.push(vertex);
    }

    /// Notes that the path takes a diffuse lobe at the last vertex, before Russian roulette.
    pub fn end_bounce(&mut self, throughput: Vec3, radiance: Vec3) {
        if let (Some((weight, before)), Some(bounce)) = (self.open.take(), self.bounces.last_mut()) {
            let finite =
                |light: Vec3| Vec3::select(light.is_finite_mask(), light.max(Vec3::ZERO), Vec3::ZERO);
            bounce.next = self.vertices.len() as u32 - 1;
            bounce.carried = finite(throughput / weight);
            bounce.radiance = finite((radiance - before) / weight);
        }
    }

    /// Notes that the path has survived, and leaves by the direction of these random numbers.
    pub fn start_bounce(&mut self, throughput: Vec3, radiance: Vec3, random: Vec2) {
        let (from, direction) = (self.vertices.len() as u32 - 1, Warp::cell_of(random) as u8);
        self.bounces.push(Bounce { from, next: from, carried: Vec3::ZERO, radiance: Vec3::ZERO, direction });
        self.open = Some((throughput, radiance));
    }

    pub fn end_path(&mut self, radiance: Vec3) {
        self.end_bounce(Vec3::ZERO, radiance);
    }
}

/// A guide for each of `cells` cells that has enough rays. `None` if it was cancelled.
pub fn learn(
    recordings: &[Recording],
    partition: &Partition,
    (cells, bounces): (usize, u32),
    workers: &Workers,
) -> Option<Vec<Option<Guide>>> {
    let located = workers.map(recordings.len(), |index| {
        let Recording { vertices, bounces, .. } = &recordings[index];
        // One more cell takes all that lies in none.
        let cell_of =
            |vertex: &PathVertex| partition.cell(vertex.position, vertex.face).unwrap_or(cells) as u32;
        let cells = Vec::from_iter(vertices.iter().map(cell_of));
        Vec::from_iter(bounces.iter().map(|it| Bounce {
            from: cells[it.from as usize],
            next: cells[it.next as usize],
            ..*it
        }))
    })?;
    let all = || located.iter().flatten();
    let mut counts = vec![0.0; cells + 1];
    all().for_each(|bounce| counts[bounce.from as usize] += 1.0);
    let mut means = vec![Vec3::ZERO; cells + 1];
    let arriving =
        |bounce: &Bounce, means: &[Vec3]| bounce.radiance + bounce.carried * means[bounce.next as usize];
    for _ in 0..bounces.min(MAX_SWEEPS) {
        let mut sums = vec![Vec3::ZERO; cells + 1];
        all().for_each(|bounce| sums[bounce.from as usize] += arriving(bounce, &means));
        means = sums.iter().zip(&counts).map(|(sum, count)| sum / f32::max(*count, 1.0)).collect();
    }
    // For each direction: the rays, and the sums of their light and of its square, in units of the cell's mean.
    let mut histograms = vec![[Vec3::ZERO; Warp::CELLS]; cells + 1];
    for bounce in all() {
        let light = strength(arriving(bounce, &means)) / strength(means[bounce.from as usize]);
        histograms[bounce.from as usize][usize::from(bounce.direction)] +=
            Vec3::new(1.0, light, light * light);
    }
    workers.map(cells, |cell| {
        (counts[cell] >= MIN_RAYS && strength(means[cell]).is_normal())
            .then(|| guide(means[cell], counts[cell], &histograms[cell]))
    })
}

fn guide(radiance: Vec3, rays: f32, histogram: &[Vec3; Warp::CELLS]) -> Guide {
    let blurred: [f32; Warp::CELLS] = std::array::from_fn(|cell| {
        let sums =
            histogram[cell] + BLUR * Warp::beside(cell).iter().map(|&other| histogram[other]).sum::<Vec3>();
        if sums.x > 0.0 { sums.y / sums.x } else { 1.0 }
    });
    let total: f32 = blurred.iter().sum();
    let weights = blurred.map(|light| EXPLORATION + (1.0 - EXPLORATION) * light * Warp::CELLS as f32 / total);
    // The second moments of the estimate, without the warp and with it.
    let plain: f32 = histogram.iter().map(|sums| sums.z).sum();
    let warped: f32 = histogram.iter().zip(weights).map(|(sums, weight)| sums.z / weight).sum();
    // Where the light comes evenly, a warp does not pay.
    let warp = (warped < 0.98 * plain).then(|| Box::new(Warp::new(&weights)));
    Guide { radiance, unevenness: (warped.min(plain) / rays).sqrt(), warp }
}
