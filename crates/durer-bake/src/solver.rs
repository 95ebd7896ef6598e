//! The steps from a scene to its light, and what is kept between two scenes.

use std::sync::Arc;

use durer_scene::{Bounds, internal::LightVolume};
use durer_trace::internal::{SobolTable, StillScene, Workers};
use glam::Vec3;

use crate::{
    cells::Cells,
    context::{Context, MAX_SAMPLES},
    layout::Layout,
    light::{Filter, Fit, Fitted, Links, Refinement, lamp_light},
    reflections::{ByHand, Lit, Reflections},
};

/// What to bake.
#[derive(Clone)]
pub struct Request {
    pub scene: Arc<StillScene>,
    /// The reflection probes that a program has placed. `None` is for no reflections.
    pub reflection_probes: Option<Vec<ByHand>>,
    /// Whether the last grid may serve, though a fresh bake would lay another.
    pub keeps_grid: bool,
}

/// Its methods return `None` once the workers are cancelled.
pub struct Solver<'a> {
    workers: &'a Workers,
    quality: f32,
    table: SobolTable,
    request: Option<Request>,
    cells: Cells,
    /// `None` for a scene with no triangles.
    solution: Option<Solution>,
}

struct Solution {
    layout: Layout,
    filter: Filter,
    fit: Fit,
    links: Links,
    /// For each surfel: the lamps' light, and the rest by the links.
    lamps: Vec<Vec3>,
    bounced: Vec<Vec3>,
    refinement: Refinement,
    /// Kept until the surfels' light changes.
    fitted: Option<Fitted>,
    is_refined: bool,
    reflections: Reflections,
    /// The boxes that the reflections have yet to look for.
    changed: Option<Vec<Bounds>>,
}

impl<'a> Solver<'a> {
    pub fn new(workers: &'a Workers, quality: f32) -> Self {
        Self {
            workers,
            quality,
            table: SobolTable::new(MAX_SAMPLES, 0),
            request: None,
            cells: Cells::default(),
            solution: None,
        }
    }

    /// Catches up with a scene, as far as its rough light. `report` takes the share of that which is done.
    pub fn catch_up(&mut self, request: Request, report: &dyn Fn(f32)) -> Option<()> {
        let context = Context {
            scene: &request.scene,
            table: &self.table,
            workers: self.workers,
            quality: self.quality,
        };
        let last = self.request.take();
        let changed = last.as_ref().map_or_else(Vec::new, |last| last.scene.differences(&request.scene));
        let is_rebuilt = last.is_none() || !changed.is_empty();
        if is_rebuilt {
            self.cells = self.cells.updated(context, &changed, request.keeps_grid)?;
            report(0.5);
            let grid = self.cells.grid.clone();
            let layout = match grid {
                Some(grid) => Some(Layout::new(context, grid, self.cells.leaves.clone())?),
                None => None,
            };
            if layout.as_ref().is_some_and(|layout| !layout.fits()) {
                log::warn!("the baked light would have too many probes, so its quality is halved");
                *self = Self::new(self.workers, 0.5 * self.quality);
                return self.catch_up(request, report);
            }
            self.solution = match layout {
                Some(layout) => Some(Solution::new(context, layout, self.solution.take())?),
                None => None,
            };
            report(0.8);
        }
        if let Some(it) = &mut self.solution {
            if !is_rebuilt && last.as_ref().is_some_and(|last| !last.scene.has_sky_of(&request.scene)) {
                it.links = Links::new(context, &it.layout)?;
            }
            it.lamps = lamp_light(context, &it.layout)?;
            it.links.bounce(context, &it.lamps, &mut it.bounced)?;
            it.refinement.relight(&it.filter, &it.bounced);
            if is_rebuilt || last.is_none_or(|last| last.reflection_probes != request.reflection_probes) {
                it.reflections.place(context, &it.layout, request.reflection_probes.as_deref())?;
            }
            it.changed.get_or_insert_default().extend(changed);
            (it.fitted, it.is_refined) = (None, false);
        }
        self.request = Some(request);
        Some(())
    }

    /// Does a little of the rest, nearest the `eye` first. Returns whether there was any.
    pub fn step(&mut self, eye: Vec3) -> Option<bool> {
        let Some((context, it)) = self.parts() else { return Some(false) };
        if !it.is_refined && it.refinement.step(context, &it.layout, &it.filter, &it.lamps, eye)? {
            it.fitted = None;
            return Some(true);
        }
        it.is_refined = true;
        it.reflect(context, eye, false)
    }

    /// Of the steps, from 0 to 1.
    pub fn progress(&self) -> f32 {
        let of = |it: &Solution| {
            if it.is_refined { 0.9 + 0.1 * it.reflections.progress() } else { 0.9 * it.refinement.progress() }
        };
        self.solution.as_ref().map_or(1.0, of)
    }

    /// The light as it stands. The reflections nearest the `eye` get a draft, if they have nothing better.
    pub fn volume(&mut self, eye: Vec3) -> Option<LightVolume> {
        let Some((context, it)) = self.parts() else { return Some(LightVolume::default()) };
        for _ in 0..2 {
            it.reflect(context, eye, true)?;
        }
        let probes = Arc::new(it.fitted.as_ref()?.texels());
        Some(LightVolume { tree: it.reflections.tree.clone(), probes, reflections: it.reflections.texels() })
    }

    fn parts(&mut self) -> Option<(Context<'_>, &mut Solution)> {
        let scene = &self.request.as_ref()?.scene;
        Some((
            Context { scene, table: &self.table, workers: self.workers, quality: self.quality },
            self.solution.as_mut()?,
        ))
    }
}

impl Solution {
    /// With the light that the `last` one had in the cells that both share.
    fn new(context: Context, layout: Layout, last: Option<Self>) -> Option<Self> {
        let (numbers, bounced, mut refinement, reflections, changed) = match last {
            Some(it) => (
                layout.index.numbers_in(&it.layout.index),
                it.bounced,
                it.refinement,
                it.reflections,
                it.changed,
            ),
            None => (
                vec![None; layout.index.surfels()],
                Vec::new(),
                Refinement::default(),
                Reflections::default(),
                None,
            ),
        };
        refinement.renumber(&numbers);
        Some(Self {
            filter: Filter::new(&layout),
            fit: Fit::new(&layout),
            links: Links::new(context, &layout)?,
            layout,
            lamps: Vec::new(),
            bounced: numbers.iter().map(|old| old.map_or(Vec3::ZERO, |old| bounced[old as usize])).collect(),
            refinement,
            fitted: None,
            is_refined: false,
            reflections,
            changed,
        })
    }

    /// Fits the probes, and renders a reflection in their light. Returns whether one needed it.
    fn reflect(&mut self, context: Context, eye: Vec3, is_draft: bool) -> Option<bool> {
        let Self { layout, filter, fit, lamps, refinement, .. } = self;
        let is_new = self.fitted.is_none();
        let indirect = self.fitted.get_or_insert_with(|| fit.solve(layout, &refinement.light(filter), lamps));
        let lit = Lit { layout, lamps, indirect };
        if is_new {
            self.reflections.relight(context, lit, &self.changed.take().unwrap_or_default())?;
        }
        self.reflections.step(context, lit, eye, is_draft)
    }
}

#[cfg(test)]
mod tests {
    use durer_scene::{Color, Cull, Layers, Light, Material, Mesh, Model, Transform};
    use durer_trace::internal::StillSource;
    use hecs::{Entity, World};

    use super::*;

    /// Six sealed rooms, each with its lamp and its crate.
    fn rooms() -> (World, [[Entity; 2]; 6]) {
        let (mut world, paint, cube) =
            (World::new(), Material::blinn_phong(Color::grey(0.6)), Mesh::cuboid(Vec3::ONE));
        let walls = paint.clone().with(|walls| walls.cull = Cull::Front);
        let rooms = [0.0, 3.5, 7.0, 10.5, 14.0, 17.5].map(|x| {
            world.spawn((
                Transform::from_xyz(x, 0.0, 0.0).with_scale(Vec3::splat(3.0)),
                Model::new(cube.clone(), walls.clone()),
            ));
            let lamp = world.spawn((Transform::from_xyz(x, 0.8, 0.0), Light::point(5.0)));
            [lamp, world.spawn((Transform::from_xyz(x, -1.0, 0.0), Model::new(cube.clone(), paint.clone())))]
        });
        (world, rooms)
    }

    fn request(world: &World, source: &mut StillSource) -> Request {
        source.update(world, Layers::ALL).into_iter().for_each(|(slot, _)| source.keep(slot, true));
        Request {
            scene: Arc::new(source.snapshot(world, None).unwrap()),
            reflection_probes: None,
            keeps_grid: true,
        }
    }

    #[test]
    fn a_change_in_one_room_of_six_leaves_the_work_on_the_others_alone() {
        let (world, rooms) = rooms();
        let (mut source, workers) = (StillSource::default(), Workers::new(2));
        let mut solver = Solver::new(&workers, 0.25);
        // Returns the shares of the cells that were made and of the surfels that were gathered.
        let mut bake = |world: &World| {
            let before = solver.cells.leaves.clone();
            solver.catch_up(request(world, &mut source), &|_| ()).unwrap();
            let before = foldhash::HashSet::from_iter(before.iter().map(Arc::as_ptr));
            let made = solver.cells.leaves.iter().filter(|cell| !before.contains(&Arc::as_ptr(cell))).count();
            let shares = [
                made as f32 / solver.cells.leaves.len() as f32,
                solver.solution.as_ref().unwrap().refinement.share_due(),
            ];
            while solver.step(Vec3::ZERO).unwrap() {}
            shares
        };
        assert_eq!(bake(&world), [1.0, 1.0]);
        assert_eq!(bake(&world), [0.0, 0.0]);
        for (entity, most_cells) in rooms[5].into_iter().zip([0.0, 0.2]) {
            world.get::<&mut Transform>(entity).unwrap().translation.z = 0.7;
            let [cells, surfels] = bake(&world);
            assert!(
                cells <= most_cells && (0.02..0.25).contains(&surfels),
                "{cells} of the cells, {surfels} of the surfels"
            );
        }
    }

    #[test]
    fn a_lamp_that_never_stops_changing_does_not_keep_other_rooms_from_finishing() {
        let (world, rooms) = rooms();
        let (mut source, workers) = (StillSource::default(), Workers::new(2));
        let mut solver = Solver::new(&workers, 0.25);
        for round in 0..12 {
            world.get::<&mut Light>(rooms[0][0]).unwrap().intensity = 5.0 + (round % 2) as f32;
            solver.catch_up(request(&world, &mut source), &|_| ()).unwrap();
            solver.step(Vec3::ZERO).unwrap();
        }
        let due = solver.solution.unwrap().refinement.share_due();
        assert!(due < 0.25, "{due}");
    }
}
