//! All that the tracer needs of a world, so that the world can go on changing.

use std::sync::{Arc, OnceLock};

use durer_scene::{
    Camera, Encoding, Environment, Fog, Image, SceneGraph, Stencil, ViewMode, Viewpoint, Warning,
};
use hecs::World;

use crate::{
    TraceError,
    depth_range::depth_range,
    follower::Follower,
    geometry::{Geometry, Instance},
    light::{Emitters, Lights, Surroundings, first_visible},
    picture::Film,
    settings::{MAX_PIXELS, check_lens},
    sight::{PlacedCamera, drawing_cameras},
    texture::Texels,
    warnings::untraceable,
};

/// Motion runs in straight lines between this many snapshots after the first.
pub const MOTION_STEPS: usize = 8;

/// The picture, or an image that cameras draw into.
pub struct Canvas {
    pub size: [u32; 2],
    /// From the bottom up.
    pub views: Vec<View>,
    /// The image, in each encoding that a material may read it in.
    pub target: Option<[Arc<Texels>; 2]>,
}

/// One eye of one camera.
pub struct View {
    pub camera: Camera,
    /// At each moment.
    pub eyes: Vec<Viewpoint>,
    /// The share of the time from the first moment to the last that its shutter is open.
    pub open_share: f32,
    pub scene: Arc<Scene>,
    pub film: Film,
    depth_range: OnceLock<[f32; 2]>,
}

/// The world as one camera has it, with its layers and its billboards.
pub struct Scene {
    pub instances: Vec<Instance>,
    /// At each moment.
    pub lights: Arc<[Lights]>,
    pub fog: Option<Fog>,
    pub has_masks: bool,
    sky: Option<Arc<Surroundings>>,
    geometry: OnceLock<Geometry>,
    emitters: OnceLock<Emitters>,
}

impl View {
    /// The depths of the nearest and the farthest model.
    pub fn depth_range(&self) -> [f32; 2] {
        *self.depth_range.get_or_init(|| {
            depth_range(&self.eyes[0], self.scene.instances.iter().map(|instance| instance.bounds))
        })
    }
}

impl Scene {
    #[inline]
    pub fn geometry(&self) -> &Geometry {
        self.geometry.get_or_init(|| self.instances.iter().cloned().collect())
    }

    pub fn emitters(&self) -> &Emitters {
        self.emitters.get_or_init(|| Emitters::new(self.geometry()))
    }

    pub fn sky(&self) -> Option<&Surroundings> {
        self.sky.as_deref().filter(|sky| sky.exists())
    }
}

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
        cameras.iter().try_for_each(|placed| check_lens(&placed.camera))?;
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
            eyes.push(Viewpoint::eyes(
                &moved.map_or(placed.placement, |moved| moved.affine()),
                &placed.camera,
                *size,
            )?);
            self.follower.update(world, eyes[moment].first());
            histories.resize(histories.len().max(self.follower.geometry.slots()), Vec::new());
            for (slot, history) in histories.iter_mut().enumerate() {
                let now = self
                    .follower
                    .geometry
                    .get(slot)
                    .filter(|now| now.layers.intersects(placed.camera.layers));
                let is_same = match (history.last().and_then(|(_, last)| last.as_ref()), now) {
                    (Some(last), Some(now)) => last.coincides_with(now),
                    (last, now) => last.is_none() && now.is_none(),
                };
                history.extend((!is_same).then(|| (moment, now.cloned())));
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
        let (longest, Follower { hierarchy, assets, .. }) = (self.longest_shutter(), &mut self.follower);
        let environment = first_visible::<Environment>(world, hierarchy);
        let sky =
            environment.map(|environment| Arc::new(Surroundings::new(&environment, &self.lights[0], assets)));
        let fog = first_visible::<Fog>(world, hierarchy).filter(|fog| fog.density > 0.0);
        let lights = Arc::<[Lights]>::from(self.lights);

        let mut canvases = Vec::<(Option<Image>, Canvas)>::new();
        for Track { placed: PlacedCamera { camera, .. }, size, eyes, histories } in self.tracks {
            let (steps, is_lit) = (eyes.len() - 1, camera.view == ViewMode::Lit);
            let instances: Vec<_> = histories.iter().flat_map(|history| over_time(history, steps)).collect();
            let scene = Arc::new(Scene {
                has_masks: instances
                    .iter()
                    .any(|instance| matches!(instance.paint.material.stencil, Some(Stencil::Mask(_)))),
                instances,
                lights: lights.clone(),
                fog: fog.clone().filter(|_| is_lit),
                sky: sky.clone().filter(|_| is_lit),
                geometry: OnceLock::new(),
                emitters: OnceLock::new(),
            });
            let index =
                canvases.iter().position(|(target, _)| *target == camera.target).unwrap_or_else(|| {
                    let target = camera
                        .target
                        .as_ref()
                        .map(|image| [Encoding::Srgb, Encoding::Linear].map(|of| assets.texels(image, of)));
                    canvases.push((camera.target.clone(), Canvas { size, views: Vec::new(), target }));
                    canvases.len() - 1
                });
            canvases[index].1.views.extend((0..eyes[0].len()).map(|eye| View {
                camera: camera.clone(),
                open_share: if steps > 0 { camera.shutter / longest } else { 0.0 },
                eyes: eyes.iter().map(|moment| moment[eye].clone()).collect(),
                scene: scene.clone(),
                film: Film::new(eyes[0][eye].size()),
                depth_range: OnceLock::new(),
            }));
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
