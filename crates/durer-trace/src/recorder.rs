//! From a world, at one moment or several, to the canvases that are traced.

use std::sync::Arc;

use durer_scene::{Encoding, Environment, Fog, Image, SceneGraph, ViewMode, Viewpoint, Warning};
use hecs::World;

use crate::{
    TraceError,
    follower::Follower,
    geometry::Instance,
    light::{Lights, Surroundings, first_visible},
    settings::{MAX_PIXELS, check_camera},
    sight::{PlacedCamera, drawing_cameras},
    snapshot::{Canvas, Scene, View},
    warnings::untraceable,
};

/// Motion runs in straight lines between this many snapshots after the first.
pub const MOTION_STEPS: usize = 8;

/// Takes snapshots of a world at even steps through the shutter's opening.
pub struct Recorder {
    follower: Follower,
    tracks: Vec<Track>,
    lights: Vec<Lights>,
}

/// A camera, and what it saw at each moment.
struct Track {
    placed: PlacedCamera,
    /// Of the picture or the target, at the first moment. A target may be replaced before the last.
    size: [u32; 2],
    /// At each moment.
    eyes: Vec<Vec<Viewpoint>>,
    /// By entity id. An instance is listed again only at the moments when it has changed.
    histories: Vec<Vec<(usize, Option<Instance>)>>,
}

impl Recorder {
    /// With the first snapshot taken.
    pub fn new(world: &World, size: [u32; 2]) -> Result<Self, TraceError> {
        let cameras = drawing_cameras(world, size);
        cameras.iter().try_for_each(|placed| check_camera(&placed.camera))?;
        let tracks = cameras.into_iter().map(|placed| {
            let size = placed.camera.target.as_ref().map_or(size, |target| target.get().size());
            Track { placed, size, eyes: Vec::new(), histories: Vec::new() }
        });
        let mut recorder =
            Self { follower: Follower::default(), tracks: tracks.collect(), lights: Vec::new() };
        recorder.record(world)?;
        Ok(recorder)
    }

    pub fn longest_shutter(&self) -> f32 {
        self.tracks.iter().map(|track| track.placed.camera.shutter).fold(0.0, f32::max)
    }

    pub fn warnings(&self, world: &World) -> Vec<Warning> {
        untraceable(world, &self.follower.hierarchy)
    }

    pub fn record(&mut self, world: &World) -> Result<(), TraceError> {
        let moment = self.lights.len();
        for Track { placed, size, eyes, histories } in &mut self.tracks {
            let moved = placed.entity.and_then(|entity| world.world_transform(entity).ok());
            let placement = moved.map_or(placed.placement, |moved| moved.affine());
            eyes.push(Viewpoint::eyes(&placement, &placed.camera, *size)?);
            self.follower.update(world, eyes[moment].first());
            let geometry = &self.follower.geometry;
            histories.resize(histories.len().max(geometry.slot_count()), Vec::new());
            for (slot, history) in histories.iter_mut().enumerate() {
                let now = geometry.get(slot).filter(|now| now.layers.intersects(placed.camera.layers));
                let is_same = match (history.last().and_then(|(_, last)| last.as_ref()), now) {
                    (Some(last), Some(now)) => last.coincides_with(now),
                    (last, now) => last.is_none() && now.is_none(),
                };
                if !is_same {
                    history.push((moment, now.cloned()));
                }
            }
        }
        self.lights.push(Lights::of(world, &self.follower.hierarchy));
        Ok(())
    }

    /// In the order in which they must be drawn. The picture is the last.
    pub fn finish(mut self, world: &World) -> Result<Vec<Canvas>, TraceError> {
        let pixels = |eye: &Viewpoint| eye.size().map(u64::from).iter().product::<u64>();
        let total: u64 = self.tracks.iter().flat_map(|track| &track.eyes[0]).map(pixels).sum();
        if total > 2 * MAX_PIXELS {
            return Err(TraceError::Invalid {
                cause: format!("the cameras cover {total} pixels, but may cover {}", 2 * MAX_PIXELS),
            });
        }
        let longest = self.longest_shutter();
        let Follower { hierarchy, assets, .. } = &mut self.follower;
        let environment = first_visible::<Environment>(world, hierarchy);
        let sky =
            environment.map(|environment| Arc::new(Surroundings::new(&environment, &self.lights[0], assets)));
        let fog = first_visible::<Fog>(world, hierarchy).filter(|fog| fog.density > 0.0);
        let lights = Arc::<[Lights]>::from(self.lights);

        let mut canvases = Vec::<(Option<Image>, Canvas)>::new();
        for Track { placed: PlacedCamera { camera, .. }, size, eyes, histories } in self.tracks {
            let (steps, is_lit) = (eyes.len() - 1, camera.view == ViewMode::Lit);
            let instances = histories.iter().flat_map(|history| over_time(history, steps)).collect();
            let (fog, sky) = if is_lit { (fog.clone(), sky.clone()) } else { (None, None) };
            let scene = Arc::new(Scene::new(instances, lights.clone(), fog, sky));
            let open_share = if steps > 0 { camera.shutter / longest } else { 0.0 };
            let views = (0..eyes[0].len()).map(|eye| {
                let moments = eyes.iter().map(|moment| moment[eye].clone()).collect();
                View::new(camera.clone(), moments, open_share, scene.clone())
            });
            if let Some((_, canvas)) = canvases.iter_mut().find(|(target, _)| *target == camera.target) {
                canvas.views.extend(views);
            } else {
                let texels = |image| [Encoding::Srgb, Encoding::Linear].map(|of| assets.texels(image, of));
                let canvas =
                    Canvas { size, views: views.collect(), target: camera.target.as_ref().map(texels) };
                canvases.push((camera.target, canvas));
            }
        }
        Ok(canvases.into_iter().map(|(_, canvas)| canvas).collect())
    }
}

/// One instance if it stands still, or else one for each step in which it exists.
fn over_time(history: &[(usize, Option<Instance>)], steps: usize) -> Vec<Instance> {
    if let [(0, Some(still))] = history {
        return vec![still.clone()];
    }
    let at = |moment| {
        history.iter().rfind(|(since, _)| *since <= moment).and_then(|(_, instance)| instance.as_ref())
    };
    let time = |moment| moment as f32 / steps as f32;
    (0..steps).filter_map(|step| Some(at(step)?.moving(at(step + 1), time(step)..time(step + 1)))).collect()
}
