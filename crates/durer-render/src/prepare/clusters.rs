//! Sorts lamps into cells of the view, so that a pixel visits only those that can reach it
//! (Olsson, Billeter and Assarsson 2012).

use durer_scene::internal::Lamp;
use glam::{UVec3, Vec2, Vec3};

use super::{ShadowMaps, View, in_view::InView, light_uniforms::LampUniform, view_shadows::ViewShadows};
use crate::{Gpu, RenderError, device::GpuArray, sync::GpuScene};

const FINEST: UVec3 = UVec3::new(48, 27, 32);

/// Where very many lamps overlap, the grid is made coarser until its lists are no longer than this.
const MAX_ENTRIES: usize = 1 << 22;

#[derive(Default)]
pub struct Clusters {
    pub grid: Grid,
    /// How many lamps, from the first, have no range and so are in no list.
    pub global_lamps: u32,
    /// Each lamp's index in the scene.
    pub indices: Vec<usize>,
    pub lamps: GpuArray<LampUniform>,
    /// Where each cluster's list starts, where the last ends, and then the lists.
    pub lists: GpuArray<u32>,
}

#[derive(Default)]
pub struct Grid {
    pub counts: UVec3,
    /// A depth's slice is log2(depth · x + y) · z.
    pub slicing: Vec3,
}

/// A lamp's reach, in view space with depth in place of z.
struct Ball {
    center: Vec3,
    radius: f32,
}

/// A run of clusters in one row that one lamp reaches.
struct Span {
    lamp: u32,
    clusters: std::ops::Range<u32>,
}

impl Clusters {
    /// Uploads each cluster's list of the lamps in view.
    pub fn assign(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        view: &View,
        in_view: &InView,
    ) -> Result<(), RenderError> {
        let lamp = |index: usize| -> &Lamp { &scene.lights.lamps[index] };
        let (global, local): (Vec<usize>, Vec<usize>) =
            in_view.lamps.iter().partition(|&&index| lamp(index).range.is_infinite());
        self.indices = [&global[..], &local].concat();
        self.global_lamps = global.len() as u32;

        let view_from_world = view.world_from_view().inverse();
        let balls = local.iter().map(|&index| lamp(index).bounding_sphere());
        let balls: Vec<_> = balls
            .map(|(center, radius)| Ball {
                center: view_from_world.transform_point3(center) * Vec3::new(1.0, 1.0, -1.0),
                radius,
            })
            .collect();
        let mut counts = match balls.is_empty() {
            true => UVec3::ONE,
            false if view.is_upright() => FINEST,
            // A sheared or mirrored picture's tiles do not follow view space's axes.
            false => UVec3::ONE.with_z(FINEST.z),
        };
        let spans = loop {
            self.grid = Grid::around(view, in_view.depths, &balls, counts);
            match self.grid.spans(view, in_view.depths, &balls, self.global_lamps) {
                Some(spans) => break spans,
                None => counts = (counts / 2).max(UVec3::ONE),
            }
        };
        self.lists.replace(&lists(counts.element_product() as usize, &spans));
        self.lists.upload(gpu, &scene.uploads, "the lamps' clusters")
    }

    /// Uploads those lamps, once their shadow maps have places.
    pub fn upload_lamps(
        &mut self,
        gpu: &Gpu,
        scene: &GpuScene,
        view: &View,
        (shadows, maps): (&ViewShadows, &ShadowMaps),
        origin: Vec3,
    ) -> Result<(), RenderError> {
        let uniform = |&index: &usize| {
            let shadow = shadows.of_lamp(index).and_then(|owner| maps.lamp_shadow(owner));
            LampUniform::new(&scene.lights.lamps[index], shadow, origin, view)
        };
        self.lamps.replace(&Vec::from_iter(self.indices.iter().map(uniform)));
        self.lamps.upload(gpu, &scene.uploads, "the lamps")
    }
}

impl Grid {
    /// Slices grow with depth as tiles do, from `finest` on.
    pub fn new(view: &View, [near, far]: [f32; 2], finest: f32, counts: UVec3) -> Self {
        let scale = if view.is_parallel() { far - near } else { near.max(finest) }.max(1e-12).recip();
        let slices_per_stop = counts.z as f32 / (1.0 + (far - near) * scale).log2().max(1e-3);
        Self { counts, slicing: Vec3::new(scale, 1.0 - near * scale, slices_per_stop) }
    }

    /// One that spans only the depths at which lamps meet models.
    fn around(view: &View, depths: [f32; 2], balls: &[Ball], counts: UVec3) -> Self {
        let far =
            balls.iter().map(|ball| ball.center.z + ball.radius).fold(depths[0], f32::max).min(depths[1]);
        let near = balls.iter().map(|ball| ball.center.z - ball.radius).fold(far, f32::min).max(depths[0]);
        Self::new(view, [near, far], far / 200.0, counts)
    }

    fn slice_at(&self, depth: f32) -> u32 {
        (((depth * self.slicing.x + self.slicing.y).max(1.0).log2() * self.slicing.z) as u32)
            .min(self.counts.z - 1)
    }

    /// `None` if there are too many entries.
    fn spans(&self, view: &View, depths: [f32; 2], balls: &[Ball], first_lamp: u32) -> Option<Vec<Span>> {
        let UVec3 { x: columns, y: rows, z: slices } = self.counts;
        let start = |slice: u32| ((slice as f32 / self.slicing.z).exp2() - self.slicing.y) / self.slicing.x;
        let starts: Vec<_> =
            [depths[0]].into_iter().chain((1..slices).map(start)).chain([depths[1]]).collect();
        let cell = |share: f32, count: u32| ((share * count as f32) as u32).min(count - 1);
        let (mut spans, mut entries, is_upright) = (Vec::new(), 0, view.is_upright());
        for (&Ball { center, radius }, lamp) in balls.iter().zip(first_lamp..) {
            for slice in self.slice_at(center.z - radius)..=self.slice_at(center.z + radius) {
                let near = starts[slice as usize].max(center.z - radius).max(depths[0]);
                let far = starts[slice as usize + 1].min(center.z + radius).max(near);
                // In each slice and then each row, only the widest section of the ball matters.
                let in_slice = radius * radius - (center.z.clamp(near, far) - center.z).powi(2);
                let extent = |squared: f32| {
                    let [low, high] =
                        [-1.0, 1.0].map(|side| center.truncate() + side * squared.max(0.0).sqrt());
                    (
                        view.ndc_at(low, near).min(view.ndc_at(low, far)),
                        view.ndc_at(high, near).max(view.ndc_at(high, far)),
                    )
                };
                let (low, high) = extent(in_slice);
                if is_upright && (low.max_element() > 1.0 || high.min_element() < -1.0) {
                    continue;
                }
                for row in cell(0.5 - 0.5 * high.y, rows)..=cell(0.5 - 0.5 * low.y, rows) {
                    let height = |row: u32, depth| {
                        view.point_at(Vec2::new(0.0, 1.0 - 2.0 * row as f32 / rows as f32), depth).y
                    };
                    let (top, bottom) = (
                        height(row, near).max(height(row, far)),
                        height(row + 1, near).min(height(row + 1, far)),
                    );
                    let (low, high) = extent(in_slice - (center.y.max(bottom).min(top) - center.y).powi(2));
                    let first = (slice * rows + row) * columns;
                    let clusters = first + cell(0.5 + 0.5 * low.x, columns)
                        ..first + cell(0.5 + 0.5 * high.x, columns) + 1;
                    entries += clusters.len();
                    spans.push(Span { lamp, clusters });
                }
            }
            if entries > MAX_ENTRIES && self.counts != UVec3::ONE {
                return None;
            }
        }
        Some(spans)
    }
}

/// A counting sort, from the back so that each list's end moves down to its start.
fn lists(clusters: usize, spans: &[Span]) -> Vec<u32> {
    let mut lists = vec![0; clusters + 1];
    for span in spans {
        lists[span.clusters.start as usize..span.clusters.end as usize]
            .iter_mut()
            .for_each(|length| *length += 1);
    }
    let mut end = lists.len() as u32;
    for length in &mut lists {
        end += *length;
        *length = end;
    }
    lists.resize(end as usize, 0);
    for span in spans.iter().rev() {
        for cluster in span.clusters.clone() {
            lists[cluster as usize] -= 1;
            let place = lists[cluster as usize] as usize;
            lists[place] = span.lamp;
        }
    }
    lists
}
