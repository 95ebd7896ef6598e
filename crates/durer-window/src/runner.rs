//! A frame from input to picture, the same with a window and without.

use std::{task::Waker, time::Duration};

use durer_render::{ColorSpace, Gpu, Output, Renderer};
use durer_scene::{AnimationPlayer, DebugShapes, animate};
use hecs::World;

use crate::{
    Frame, Input, WindowError, clock::Clock, event::Event, scene_cache::SceneCache, steer_cameras,
    window::WindowOptions,
};

pub(crate) type Update<'a> = &'a mut dyn FnMut(&mut World, &mut Frame);

/// The state that the program has asked of its window.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WindowState {
    pub title: String,
    pub fullscreen: bool,
    pub vsync: bool,
    pub closed: bool,
}

pub(crate) struct Runner {
    /// The device of the overlay and the cached picture.
    pub gpu: Gpu,
    pub renderer: Renderer,
    pub input: Input,
    pub clock: Clock,
    pub requested: WindowState,
    /// The window's size in physical pixels.
    pub size: [u32; 2],
    pub scale_factor: f32,
    pub waker: Waker,
    /// How long after the last frame the next is wanted, if no event comes first.
    pub next_frame: Option<Duration>,
    /// Whether this frame's update has said that it changed nothing in the scene.
    pub keeps_scene: bool,
    /// Whether the renderer is to warm up before it next draws.
    pub warms_up: bool,
    #[cfg(feature = "egui")]
    pub overlay: crate::overlay::Overlay,
    on_demand: bool,
    cache: Option<SceneCache>,
    /// Whether the world may differ from the cached picture.
    stale: bool,
    /// Whether the renderer has drawn the world since the last update.
    drawn: bool,
}

impl Runner {
    pub fn new(gpu: Gpu, options: &WindowOptions, size: [u32; 2], waker: Waker) -> Self {
        let WindowOptions { fullscreen, vsync, on_demand, .. } = *options;
        let mut renderer = Renderer::new(gpu.clone());
        renderer.settings = options.settings.clone();
        Self {
            #[cfg(feature = "egui")]
            overlay: crate::overlay::Overlay::new(&gpu, waker.clone()),
            gpu,
            renderer,
            input: Input::default(),
            clock: Clock::new(options.fixed_step),
            requested: WindowState { title: options.title.clone(), fullscreen, vsync, closed: false },
            size,
            scale_factor: 1.0,
            waker,
            next_frame: Some(Duration::ZERO),
            keeps_scene: false,
            warms_up: false,
            on_demand,
            cache: None,
            stale: true,
            drawn: true,
        }
    }

    /// Leaves a lost device for another.
    pub fn set_gpu(&mut self, gpu: Gpu) {
        #[cfg(feature = "egui")]
        self.overlay.set_gpu(gpu.clone());
        self.renderer.set_gpu(gpu.clone());
        (self.gpu, self.cache, self.stale) = (gpu, None, true);
    }

    /// Passes an event to the program, unless the overlay takes it.
    pub fn handle(&mut self, event: Event) {
        #[cfg(feature = "egui")]
        let Some(event) = self.overlay.router.route(event, &self.input) else { return };
        self.input.apply(event);
    }

    /// Moves the world on by one frame.
    pub fn update(
        &mut self,
        world: &mut World,
        delta: Duration,
        window: Option<&winit::window::Window>,
        update: Update,
    ) {
        #[cfg(feature = "egui")]
        {
            // A panel may have come or gone under a cursor that has not moved.
            self.handle(Event::Cursor(self.overlay.router.cursor()));
        }
        self.clock.advance(delta);
        (self.next_frame, self.keeps_scene) = (None, false);
        // The renderer clears the shapes that it draws, so a frame that was not drawn has left its own behind.
        if !self.drawn {
            world.query_mut::<&DebugShapes>().into_iter().for_each(DebugShapes::clear);
        }
        self.drawn = false;
        let was_playing = is_playing(world);
        animate(world, delta.as_secs_f32());
        update(world, &mut Frame { runner: self, window });
        let steered = steer_cameras(world, &self.input, self.size, delta.as_secs_f32());
        self.input.end_frame();

        self.stale |= !self.keeps_scene || was_playing || steered;
        if !self.on_demand || steered || is_playing(world) {
            self.request_frame(Duration::ZERO);
        }
        #[cfg(feature = "egui")]
        if let Some(delay) = self.overlay.end_frame() {
            self.request_frame(delay);
        }
    }

    pub fn request_frame(&mut self, delay: Duration) {
        self.next_frame = Some(self.next_frame.map_or(delay, |asked| asked.min(delay)));
    }

    /// Draws the scene and the overlay. With `adapts`, automatic exposure takes its time.
    pub fn draw(
        &mut self,
        world: &mut World,
        target: &wgpu::Texture,
        color_space: ColorSpace,
        adapts: bool,
    ) -> Result<(), WindowError> {
        let output = |texture| Output::new(texture).with_color_space(color_space);
        if std::mem::take(&mut self.warms_up) {
            self.renderer.warm_up(world, output(target))?;
        }
        self.drawn = self.stale || !self.on_demand;
        if self.on_demand {
            self.cache.take_if(|cache| !cache.has_format_of(target, color_space));
            let cache = self.cache.get_or_insert_with(|| SceneCache::new(target, color_space));
            let (texture, is_new) = cache.texture_like(target, self.renderer.gpu())?;
            self.stale |= is_new;
            // Exposure adapts at once, since no later frame may come to finish that.
            if self.stale {
                let was_complete = self.renderer.stats().is_complete();
                self.renderer.render(world, output(&texture))?;
                self.stale = !self.renderer.stats().is_complete();
                // One more after the last, so that the update function sees its statistics and warnings.
                if self.stale || !was_complete {
                    self.next_frame = Some(Duration::ZERO);
                }
            }
            cache.blit(&texture, target, self.renderer.gpu())?;
        } else if adapts {
            self.renderer.render(world, output(target).with_delta_seconds(self.clock.delta.as_secs_f32()))?;
        } else {
            self.renderer.render(world, output(target))?;
        }
        #[cfg(feature = "egui")]
        self.overlay.paint(target, color_space)?;
        Ok(())
    }
}

fn is_playing(world: &mut World) -> bool {
    world.query_mut::<&AnimationPlayer>().into_iter().any(AnimationPlayer::is_playing)
}
