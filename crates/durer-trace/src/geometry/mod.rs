//! A scene's triangles, and the search along a ray.
//!
//! A top-level tree of instances points to a bottom-level tree for each mesh. The tracer also merges the
//! instances of small meshes into one tree, which a ray enters only once.

mod blas;
mod instance;
mod intersection;
mod merged;
mod sprites;
mod tlas;
mod transform;
mod visibility;

use std::{ops::ControlFlow, sync::Arc};

use durer_scene::Layers;
use fearless_simd::{Level, Simd, dispatch};
use glam::{Vec3, Vec3A};

use self::merged::{Merged, NOT_MERGED};
pub use self::{
    blas::{Blas, Deformation},
    instance::{Flags, Instance},
    intersection::{Intersection, Located},
    sprites::SpriteView,
    tlas::Tlas,
    transform::{NormalMatrix, transform_tangent, unit},
    visibility::Visibility,
};
use crate::bvh::{Aabb, TriangleHit};

/// By slot. Snapshots share the list until the world changes.
pub type Instances = Arc<Vec<Option<Instance>>>;

#[derive(Clone, Copy)]
pub struct Ray {
    pub origin: Vec3,
    /// Of unit length.
    pub direction: Vec3,
    pub length: f32,
    /// The merged triangle that it leaves, which need not be tested.
    pub leaves: u32,
}

impl Ray {
    #[inline]
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        Self { origin, direction, length: f32::INFINITY, leaves: NOT_MERGED }
    }

    #[inline]
    pub fn with_length(self, length: f32) -> Self {
        Self { length, ..self }
    }

    #[inline]
    pub fn at(&self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }
}

impl From<durer_scene::Ray> for Ray {
    #[inline]
    fn from(ray: durer_scene::Ray) -> Self {
        Self::new(ray.origin, ray.direction).with_length(ray.length)
    }
}

/// Which instances a ray can hit.
#[derive(Clone, Copy)]
pub struct Query {
    /// The share of the shutter's opening.
    pub time: f32,
    pub layers: Layers,
    /// An instance must have all of these.
    pub needs: Flags,
    /// On an instance with any of these, a hit counts without a call to the filter.
    pub trusts: Flags,
}

impl Query {
    /// For every instance on these layers, with each hit filtered.
    pub fn new(time: f32, layers: Layers) -> Self {
        Self { time, layers, needs: Flags::NONE, trusts: Flags::NONE }
    }

    #[inline(always)]
    fn admits(&self, instance: &Instance) -> bool {
        instance.flags.contains(self.needs) && instance.layers.intersects(self.layers)
    }
}

/// Says whether a hit counts. It sees hits roughly from near to far, and may collect those that it passes over.
pub type Filter<'f, 'a> = &'f mut dyn FnMut(&Intersection<'a>) -> bool;

pub struct Geometry {
    pub instances: Instances,
    pub tlas: Tlas,
    merged: Option<Merged>,
    level: Level,
}

impl Default for Geometry {
    fn default() -> Self {
        Self { instances: Instances::default(), tlas: Tlas::default(), merged: None, level: Level::new() }
    }
}

impl Geometry {
    /// For many rays. `tlas` is that of an earlier state of the instances, or empty.
    pub fn merging(instances: Instances, mut tlas: Tlas) -> Self {
        let (merged, is_merged) = Merged::new(&instances);
        tlas.update(
            instances.len(),
            |slot| if is_merged[slot] { Aabb::EMPTY } else { bounds(&instances, slot) },
        );
        Self { instances, tlas, merged, level: Level::new() }
    }

    /// Follows a change to the instances with as little work as keeps the tree fast. For geometry that merges none.
    pub fn refit(&mut self) {
        self.tlas.update(self.instances.len(), |slot| bounds(&self.instances, slot));
    }

    /// The instances whose own trees rays will need.
    pub fn unmerged(&self) -> impl Iterator<Item = &Instance> {
        self.tlas.slots().filter_map(|slot| self.instances[slot].as_ref())
    }

    /// The nearest hit that counts.
    #[inline(always)]
    pub fn closest_hit<'a>(
        &'a self,
        ray: &Ray,
        query: &Query,
        filter: Filter<'_, 'a>,
    ) -> Option<Intersection<'a>> {
        let mut search = Search::new(ray, query, filter);
        _ = self.dispatch::<false>(&mut search);
        search.closest
    }

    /// Whether any hit counts.
    #[inline(always)]
    pub fn any_hit<'a>(&'a self, ray: &Ray, query: &Query, filter: Filter<'_, 'a>) -> bool {
        self.dispatch::<true>(&mut Search::new(ray, query, filter)).is_break()
    }

    /// Not inlined, so that there is one copy of the search for each kind of processor.
    #[inline(never)]
    fn dispatch<'a, const ANY_HIT: bool>(&'a self, search: &mut Search<'_, 'a>) -> ControlFlow<()> {
        dispatch!(self.level, simd => self.search::<_, ANY_HIT>(simd, search))
    }

    #[inline(always)]
    fn search<'a, S: Simd, const ANY_HIT: bool>(
        &'a self,
        simd: S,
        search: &mut Search<'_, 'a>,
    ) -> ControlFlow<()> {
        let Search { origin, direction, length: mut reach, leaves, .. } = *search;
        if !((origin + direction).is_finite() && direction != Vec3A::ZERO && reach > 0.0) {
            return ControlFlow::Continue(());
        }
        if let Some(merged) = &self.merged {
            merged.bvh.traverse::<S, ANY_HIT>(
                simd,
                merged.local_ray(origin, direction),
                (0.0, leaves),
                &mut reach,
                #[inline(always)]
                |hit, reach| {
                    let source = &merged.triangles[hit.triangle as usize];
                    match &self.instances[source.slot as usize] {
                        Some(instance) if search.query.admits(instance) => {
                            let is_front = hit.is_front != source.is_mirrored;
                            let own = TriangleHit { triangle: source.triangle, is_front, ..hit };
                            search
                                .offer::<ANY_HIT>(Intersection::new(instance, own, 0.0, hit.triangle), reach)
                        }
                        _ => ControlFlow::Continue(()),
                    }
                },
            )?;
        }
        for tree in self.tlas.trees() {
            if tree.is_empty() {
                continue;
            }
            tree.traverse::<S, ANY_HIT>(
                simd,
                origin,
                direction,
                &mut reach,
                #[inline(always)]
                |slot, reach| match &self.instances[slot as usize] {
                    // A function of its own leaves the loop over the instances its registers.
                    Some(instance) if search.query.admits(instance) => simd.vectorize(
                        #[inline(always)]
                        || search.enter::<S, ANY_HIT>(simd, instance, (origin, direction), reach),
                    ),
                    _ => ControlFlow::Continue(()),
                },
            )?;
        }
        ControlFlow::Continue(())
    }
}

fn bounds(instances: &Instances, slot: usize) -> Aabb {
    instances.get(slot).and_then(Option::as_ref).map_or(Aabb::EMPTY, |instance| instance.bounds().into())
}

/// It has the ray in whole vectors, as a load that spans several recent stores would stall.
struct Search<'f, 'a> {
    origin: Vec3A,
    direction: Vec3A,
    length: f32,
    leaves: u32,
    query: Query,
    filter: Filter<'f, 'a>,
    closest: Option<Intersection<'a>>,
}

impl<'f, 'a> Search<'f, 'a> {
    #[inline(always)]
    fn new(&Ray { origin, direction, length, leaves }: &Ray, query: &Query, filter: Filter<'f, 'a>) -> Self {
        Self {
            origin: origin.into(),
            direction: direction.into(),
            length,
            leaves,
            query: *query,
            filter,
            closest: None,
        }
    }

    #[inline(always)]
    fn enter<S: Simd, const ANY_HIT: bool>(
        &mut self,
        simd: S,
        instance: &'a Instance,
        (origin, direction): (Vec3A, Vec3A),
        reach: &mut f32,
    ) -> ControlFlow<()> {
        let Some(progress) = instance.progress(self.query.time) else { return ControlFlow::Continue(()) };
        let world_from_mesh = instance.world_from_mesh(progress);
        let mesh_from_world = world_from_mesh.matrix3.inverse();
        instance.blas.bvh().traverse::<S, ANY_HIT>(
            simd,
            // The direction is not normalised, so distances mean the same in both spaces.
            (mesh_from_world * (origin - world_from_mesh.translation), mesh_from_world * direction),
            (progress, NOT_MERGED),
            reach,
            #[inline(always)]
            |hit, reach| {
                let is_front = hit.is_front != instance.flags.contains(Flags::INSIDE_OUT)
                    || instance.flags.contains(Flags::SPRITES);
                let hit = Intersection::new(instance, TriangleHit { is_front, ..hit }, progress, NOT_MERGED);
                self.offer::<ANY_HIT>(hit, reach)
            },
        )
    }

    #[inline(always)]
    fn offer<const ANY_HIT: bool>(&mut self, hit: Intersection<'a>, reach: &mut f32) -> ControlFlow<()> {
        // Of two surfaces in one place the same one wins, whatever the shape of the trees.
        let rank = |hit: &Intersection| (hit.instance.entity.id(), hit.triangle);
        let loses = !ANY_HIT
            && hit.distance == *reach
            && self.closest.as_ref().is_some_and(|closest| rank(closest) > rank(&hit));
        if loses || !(hit.instance.flags.intersects(self.query.trusts) || (self.filter)(&{ hit })) {
            return ControlFlow::Continue(());
        }
        if ANY_HIT {
            return ControlFlow::Break(());
        }
        (*reach, self.closest) = (hit.distance, Some(hit));
        ControlFlow::Continue(())
    }
}
