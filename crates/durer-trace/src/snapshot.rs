//! All that the tracer needs of a world, so that the world can go on changing.

use std::sync::{Arc, OnceLock};

use durer_scene::{Camera, Fog, Stencil, Viewpoint};

use crate::{
    depth_range::depth_range,
    geometry::{Geometry, Instance},
    light::{Emitters, Lights, Surroundings},
    picture::Film,
    texture::Texels,
};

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
    pub fn new(camera: Camera, eyes: Vec<Viewpoint>, open_share: f32, scene: Arc<Scene>) -> Self {
        let film = Film::new(eyes[0].size());
        Self { camera, eyes, open_share, scene, film, depth_range: OnceLock::new() }
    }

    /// The depths of the nearest and the farthest model.
    pub fn depth_range(&self) -> [f32; 2] {
        *self.depth_range.get_or_init(|| {
            depth_range(&self.eyes[0], self.scene.instances.iter().map(|instance| instance.bounds))
        })
    }
}

impl Scene {
    pub fn new(
        instances: Vec<Instance>,
        lights: Arc<[Lights]>,
        fog: Option<Fog>,
        sky: Option<Arc<Surroundings>>,
    ) -> Self {
        let is_mask = |instance: &Instance| matches!(instance.paint.material.stencil, Some(Stencil::Mask(_)));
        let has_masks = instances.iter().any(is_mask);
        Self { instances, lights, fog, has_masks, sky, geometry: OnceLock::new(), emitters: OnceLock::new() }
    }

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
