//! From a world, at one moment or several, to the canvases that are traced.

use std::{collections::BTreeMap, sync::Arc};

use durer_scene::{
    Image, SceneGraph, ViewMode, Viewpoint,
    internal::{Lights, PlacedCamera, drawing_cameras},
};
use hecs::World;

use crate::{
    TraceCache, TraceError, TraceSettings,
    camera::View,
    geometry::{Instance, Instances, Tlas},
    job::{Canvas, reserve},
    picture::Film,
    scene::{LazyGeometry, Scene},
    settings::{MAX_PIXELS, check_camera},
};

/// Motion runs in straight lines between this many snapshots after the first.
pub const MOTION_STEPS: usize = 8;

/// Snapshots of a world at even steps through the shutter's opening.
pub struct Snapshots<'c> {
    cache: &'c mut TraceCache,
    tracks: Vec<Track>,
    /// At each moment.
    lights: Vec<Lights>,
}

/// A camera, and what it saw at each moment.
struct Track {
    placed: PlacedCamera,
    /// Of the picture or the target, at the first moment. A target may be replaced before the last.
    size: [u32; 2],
    /// At each moment.
    eyes: Vec<Vec<Viewpoint>>,
    /// At the first moment.
    geometry: Arc<LazyGeometry>,
    /// By slot, the later moments at which an instance has changed, and what it became.
    changes: BTreeMap<usize, Vec<(usize, Option<Instance>)>>,
}

impl<'c> Snapshots<'c> {
    /// With the first one taken.
    pub fn new(cache: &'c mut TraceCache, world: &World, size: [u32; 2]) -> Result<Self, TraceError> {
        let cameras = drawing_cameras(world, size);
        cameras.iter().try_for_each(|placed| check_camera(&placed.camera))?;
        // An earlier tracer may still be reading what the image held.
        cameras
            .iter()
            .flat_map(|placed| &placed.camera.target)
            .for_each(|image| cache.sync.assets.expire(image));
        let track = |placed: PlacedCamera| {
            let size = placed.camera.target.as_ref().map_or(size, |target| target.get().size());
            let eyes = Viewpoint::eyes(&placed.placement, &placed.camera, size)?;
            let geometry = cache.geometry(world, eyes.first());
            Ok(Track { placed, size, eyes: vec![eyes], geometry, changes: BTreeMap::new() })
        };
        let tracks = cameras.into_iter().map(track).collect::<Result<_, TraceError>>()?;
        Ok(Self { lights: vec![Lights::of(world, &cache.sync.hierarchy)], cache, tracks })
    }

    pub fn longest_shutter(&self) -> f32 {
        self.tracks.iter().map(|track| track.placed.camera.shutter).fold(0.0, f32::max)
    }

    /// Takes the next one.
    pub fn take(&mut self, world: &World) -> Result<(), TraceError> {
        let moment = self.lights.len();
        for track in &mut self.tracks {
            let Track { placed, size, eyes, .. } = track;
            let moved = placed.entity.and_then(|entity| world.world_transform(entity).ok());
            let placement = moved.map_or(placed.placement, |moved| moved.affine());
            eyes.push(Viewpoint::eyes(&placement, &placed.camera, *size)?);
            let geometry = self.cache.geometry(world, eyes[moment].first());
            for (slot, now) in geometry.instances.iter().enumerate() {
                let is_same = match (track.instance(slot, moment), now) {
                    (Some(last), Some(now)) => last.coincides_with(now),
                    (last, now) => last.is_none() && now.is_none(),
                };
                if !is_same {
                    track.changes.entry(slot).or_default().push((moment, now.clone()));
                }
            }
        }
        self.lights.push(Lights::of(world, &self.cache.sync.hierarchy));
        Ok(())
    }

    /// In the order in which they must be drawn. The picture is the last.
    pub fn into_canvases(self, settings: &TraceSettings) -> Result<Vec<Canvas>, TraceError> {
        let pixels = |eye: &Viewpoint| eye.size().map(u64::from).iter().product::<u64>();
        let total: u64 = self.tracks.iter().flat_map(|track| &track.eyes[0]).map(pixels).sum();
        if total > 2 * MAX_PIXELS {
            return Err(TraceError::Invalid {
                cause: format!("the cameras cover {total} pixels, but may cover {}", 2 * MAX_PIXELS),
            });
        }
        reserve(total * Film::bytes_per_pixel(settings))?;
        let (longest, Self { cache, tracks, lights }) = (self.longest_shutter(), self);
        let environment = cache.environment(&lights);

        let mut canvases = Vec::<(Option<Image>, Canvas)>::new();
        for track in tracks {
            let (geometry, Track { placed: PlacedCamera { camera, .. }, size, eyes, .. }) =
                (track.over_time(), track);
            let is_lit = camera.view == ViewMode::Lit;
            let mut scene =
                Scene::new(geometry, camera.layers, &lights, environment.clone().filter(|_| is_lit));
            scene.fog.take_if(|_| !is_lit);
            let (scene, open_share) =
                (Arc::new(scene), if eyes.len() > 1 { camera.shutter / longest } else { 0.0 });
            let views = (0..eyes[0].len()).map(|eye| {
                let moments = eyes.iter().map(|moment| moment[eye].clone()).collect();
                View::new(camera.clone(), moments, open_share, scene.clone(), settings)
            });
            if let Some((_, canvas)) = canvases.iter_mut().find(|(target, _)| *target == camera.target) {
                canvas.views.extend(views);
            } else {
                let assets = &mut cache.sync.assets;
                let target = camera.target.as_ref().map(|image| assets.texels(image).clone());
                camera.target.iter().for_each(|image| assets.expire(image));
                let canvas = Canvas { size, views: views.collect(), target };
                canvases.push((camera.target, canvas));
            }
        }
        Ok(canvases.into_iter().map(|(_, canvas)| canvas).collect())
    }
}

impl Track {
    fn instance(&self, slot: usize, moment: usize) -> Option<&Instance> {
        let changed =
            self.changes.get(&slot).and_then(|changes| changes.iter().rfind(|(since, _)| *since <= moment));
        changed.map(|(_, instance)| instance).or(self.geometry.instances.get(slot))?.as_ref()
    }

    /// With one instance for each model that stands still, and for the others one for each step in which they exist.
    fn over_time(&self) -> Arc<LazyGeometry> {
        if self.changes.is_empty() {
            return self.geometry.clone();
        }
        let (mut instances, steps) = (self.geometry.instances.to_vec(), self.eyes.len() - 1);
        instances
            .iter_mut()
            .enumerate()
            .filter(|(slot, _)| self.changes.contains_key(slot))
            .for_each(|(_, it)| *it = None);
        let time = |moment| moment as f32 / steps as f32;
        for &slot in self.changes.keys() {
            let moving = |step| {
                Some(
                    self.instance(slot, step)?
                        .moving(self.instance(slot, step + 1), time(step)..time(step + 1)),
                )
            };
            instances.extend((0..steps).filter_map(moving).map(Some));
        }
        Arc::new(LazyGeometry::new(Instances::new(instances), Tlas::default()))
    }
}
