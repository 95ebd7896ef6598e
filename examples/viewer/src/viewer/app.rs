//! One frame of the viewer.

use std::path::PathBuf;

use durer::{Error, Result, Viewport, prelude::*, write_whole_file};

use super::{
    document::Document,
    navigation::{self, Navigation},
    panels::{Action, PanelContext, Panels},
    screenshot,
    selection::{self, Selection},
    sources::{Loaded, Sources},
    tracing::Tracing,
};
use crate::{flags::Flags, indirect::IndirectFlags, terminal};

const KEYS: [(KeyCode, Action); 9] = [
    (KeyCode::Space, Action::PlayOrPause),
    (KeyCode::KeyF, Action::FrameSelection),
    (KeyCode::KeyN, Action::ToggleNavigation),
    (KeyCode::KeyP, Action::Screenshot),
    (KeyCode::KeyR, Action::Reload),
    (KeyCode::KeyT, Action::ToggleTracing),
    (KeyCode::Tab, Action::TogglePanels),
    (KeyCode::F11, Action::ToggleFullscreen),
    (KeyCode::Escape, Action::Back),
];

pub struct App {
    pub document: Document,
    /// Where screenshots go.
    pub folder: PathBuf,
    pub panels: Panels,
    pub sources: Sources,
    /// The command line's flags, until the first frame starts to load what they name.
    first_flags: Option<Flags>,
    pub tracing: Tracing,
    navigation: Navigation,
    selection: Selection,
    /// Why the last thing that was asked for did not happen.
    pub error: Option<String>,
    /// The last error, while no scene has shown yet.
    failure: Option<Error>,
    has_shown_a_scene: bool,
    /// Whether this frame has changed the picture of the scene.
    changed: bool,
    /// Whether a screenshot has been asked for, and not yet taken.
    owes_screenshot: bool,
}

impl App {
    pub fn new(flags: Flags) -> Result<Self> {
        Ok(Self {
            document: Document::empty(flags.clone())?,
            folder: PathBuf::new(),
            panels: Panels::new(flags.size),
            sources: Sources::default(),
            first_flags: Some(flags),
            tracing: Tracing::default(),
            navigation: Navigation::Orbit,
            selection: Selection::default(),
            error: None,
            failure: None,
            has_shown_a_scene: false,
            changed: false,
            owes_screenshot: false,
        })
    }

    /// The window's `world` is the stage's own, which it has on loan between frames.
    pub fn update(&mut self, world: &mut World, frame: &mut Frame) -> Result {
        if self.first_flags.is_none() {
            std::mem::swap(world, &mut self.document.stage.world);
        }
        let done = self.frame(frame);
        std::mem::swap(world, &mut self.document.stage.world);
        done
    }

    /// An error if no file ever opened.
    pub fn outcome(self) -> Result {
        self.failure.filter(|_| !self.has_shown_a_scene).map_or(Ok(()), Err)
    }

    fn frame(&mut self, frame: &mut Frame) -> Result {
        selection::clear_gizmo(&mut self.document.stage.world);
        let view = self.document.flags.camera.clone();
        navigation::sync_camera_flags(&mut self.document)?;
        let has_moved = view != self.document.flags.camera;
        let received = self.receive(frame);
        self.report(received);

        let (flags, selected) = (self.document.flags.clone(), self.document.outline.selected);
        let mut actions = self.show_panels(frame);
        self.apply_flag_edits(&flags)?;
        self.fit_viewport(frame)?;
        if let Some(first) = self.first_flags.take() {
            let flags = Flags { size: self.document.flags.size, ..first };
            self.sources.open_scene(flags, &self.document, false, &frame.waker())?;
        }
        actions.extend(
            KEYS.into_iter().filter(|(key, _)| frame.input().was_pressed(*key)).map(|(_, action)| action),
        );
        for action in actions {
            let done = self.act(action, frame);
            self.report(done);
            frame.request_redraw();
        }
        let saved = self.save_screenshot(frame);
        self.report(saved);
        if let Some(pixel) = frame.input().click() {
            self.selection.pick(&mut self.document, frame.size(), pixel);
            frame.request_redraw();
        }
        self.navigation.attach(&mut self.document, frame.input())?;
        // Again, since an action or the mouse may have replaced the camera.
        self.fit_viewport(frame)?;

        let changed = std::mem::take(&mut self.changed);
        let is_playing = self.document.stage.player()?.is_playing();
        if changed || is_playing {
            self.selection.invalidate_bounds();
        }
        let is_still = !(changed || is_playing || has_moved);
        let followed = self.tracing.follow(&mut self.document, is_still, &frame.waker());
        if !matches!(followed, Ok(false)) || has_moved {
            frame.request_redraw();
        }
        self.report(followed.map(drop));
        self.selection.draw_gizmo(&mut self.document, frame.size())?;
        self.request_scene_redraw(frame, changed || selected != self.document.outline.selected);
        Ok(())
    }

    /// Has the scene drawn again only if it would look different.
    fn request_scene_redraw(&self, frame: &mut Frame, changed: bool) {
        let mut settings = self.document.flags.settings();
        (settings.time_passes, settings.never_wait) = (self.panels.wants_pass_times(), true);
        // A viewer had better show a large file soon than keep its frame rate meanwhile.
        settings.upload_budget = 32 << 20;
        if changed || frame.renderer().settings != settings {
            frame.renderer_mut().settings = settings;
            // The panels show what the renderer says of this frame in the next.
            frame.request_redraw();
        } else if !self.panels.draws_always() {
            frame.keep_scene();
        }
    }

    fn show_panels(&mut self, frame: &mut Frame) -> Vec<Action> {
        for warning in frame.renderer_mut().take_warnings() {
            self.document.stage.warn(warning.to_string());
        }
        self.tracing.receive();
        self.panels.observe(frame);
        let mut actions = Vec::new();
        let (loading, error) = (self.sources.loading(), self.error.as_deref());
        let mut context = PanelContext {
            baking: self.document.baking(frame.renderer()),
            document: &mut self.document,
            tracing: &mut self.tracing,
            navigation: self.navigation,
            loading,
            error,
            actions: &mut actions,
        };
        frame.overlay(|ui| self.panels.show(ui, &mut context));
        actions
    }

    /// Opens dropped files, and shows the scene or panorama that has finished loading.
    fn receive(&mut self, frame: &mut Frame) -> Result {
        let waker = frame.waker();
        for path in frame.input().dropped_files() {
            self.sources.open(path, &self.document, &waker)?;
        }
        match self.sources.poll(&self.document, &waker)? {
            Some(Loaded::Scene { document, is_reload }) => {
                self.replace_document(*document, is_reload, frame)?
            }
            Some(Loaded::Panorama(panorama)) => {
                let Document { stage, flags, .. } = &mut self.document;
                flags.light.env = Some(stage.lighting.panorama.insert(panorama).path.clone());
                stage.lighting.apply(&mut stage.world, &flags.light)?;
                stage.set_look(flags)?;
            }
            None => return Ok(()),
        }
        (self.error, self.changed) = (None, true);
        Ok(())
    }

    fn replace_document(&mut self, mut new: Document, is_reload: bool, frame: &mut Frame) -> Result {
        let (old, loaded_with) = (&mut self.document, new.flags.clone());
        if self.has_shown_a_scene {
            // The controls went on working while it loaded.
            let Flags { light, look, quality, camera, indirect, .. } = old.flags.clone();
            (new.flags.light, new.flags.look, new.flags.quality) = (light, look, quality);
            let baked = new.flags.indirect.baked.take().filter(|_| indirect.baked.is_some());
            new.flags.indirect = IndirectFlags { baked, ..indirect };
            new.stage.lighting.panorama.clone_from(&old.stage.lighting.panorama);
            if is_reload && camera.eye.is_some() {
                new.flags.camera = camera;
            }
            new.apply_flags(&loaded_with)?;
        }
        if is_reload {
            new.outline.resume(&old.outline);
        }
        if self.has_shown_a_scene && new.flags.file == old.flags.file {
            new.resume_clip(old)?;
        }
        // A scene that cannot be drawn must fail here, and not close the window.
        let tried = screenshot::try_drawing(frame.renderer_mut(), &mut new.stage);
        tried.map_err(|error| Error::new(format!("{}: {error}", new.stage.name)))?;
        frame.set_title(format!("{} - durer", new.stage.name));
        self.sources.keep_only(&new);
        (self.document, self.selection, self.has_shown_a_scene) = (new, Selection::default(), true);
        Ok(())
    }

    /// Applies the controls' edits of the flags, or undoes them if that fails.
    fn apply_flag_edits(&mut self, old: &Flags) -> Result {
        if self.document.flags != *old {
            self.changed = true;
            if let Err(error) = self.document.apply_flags(old) {
                self.report(Err(error));
                let failed = std::mem::replace(&mut self.document.flags, old.clone());
                self.document.apply_flags(&failed)?;
            }
        }
        Ok(())
    }

    /// Sets the camera's viewport to the area that the panels leave free.
    fn fit_viewport(&mut self, frame: &Frame) -> Result {
        let Document { stage, flags, .. } = &mut self.document;
        let (Viewport { min, max }, window) =
            (self.panels.view, Vec2::from(frame.size().map(|side| side as f32)));
        let size = ((max * window).round() - (min * window).round()).max(Vec2::ONE).as_uvec2().into();
        self.changed |= std::mem::replace(&mut flags.size, size) != size;
        let camera = stage.world.query_one_mut::<&mut Camera>(stage.camera()?)?;
        self.changed |= std::mem::replace(&mut camera.viewport, self.panels.view) != self.panels.view;
        Ok(())
    }

    fn act(&mut self, action: Action, frame: &mut Frame) -> Result {
        let document = &mut self.document;
        match action {
            Action::Edited => {
                animate(&mut document.stage.world, 0.0);
                self.changed = true;
            }
            Action::PlayOrPause => super::panels::play_or_pause(document.stage.player()?),
            Action::FrameSelection => {
                document.flags.camera = navigation::framed(document, self.selection.bounds(document))?;
                document.stage.frame(&document.flags)?;
                document.stage.set_look(&document.flags)?;
                self.changed = true;
            }
            Action::OwnCamera => document.flags.camera = navigation::present_view(document)?,
            Action::ToggleNavigation => {
                let flies = self.navigation == Navigation::Fly;
                self.navigation = if flies { Navigation::Orbit } else { Navigation::Fly };
            }
            Action::Scene(scene) => self.sources.choose_scene(scene, document, &frame.waker())?,
            Action::Reload if self.has_shown_a_scene => {
                self.sources.open_scene(document.flags.clone(), document, true, &frame.waker())?;
            }
            Action::Reload => {}
            Action::ToggleTracing => {
                self.tracing.is_on ^= true;
                document.stage.player()?.paused |= self.tracing.is_on;
            }
            Action::Screenshot => self.owes_screenshot = true,
            Action::SaveGraph => {
                let path = screenshot::unused_path(&self.folder, "dot");
                let written = write_whole_file(&path, frame.renderer().graph_dot().as_bytes());
                written.map_err(|error| Error::new(format!("{}: {error}", path.display())))?;
                self.panels.note = format!("Saved {}", path.display());
            }
            Action::TogglePanels => self.panels.hidden ^= true,
            Action::ToggleFullscreen => frame.set_fullscreen(!frame.is_fullscreen()),
            Action::Dismiss => self.error = None,
            Action::Back if self.error.is_some() => self.error = None,
            Action::Back if document.outline.selected.is_some() => document.outline.selected = None,
            Action::Back => frame.close(),
        }
        Ok(())
    }

    /// A capture would freeze the window until the light is baked, so frames go on until then. A clip cannot wait.
    fn save_screenshot(&mut self, frame: &mut Frame) -> Result {
        if !self.owes_screenshot {
            return Ok(());
        }
        frame.request_redraw();
        if self.document.baking(frame.renderer()).is_some() && !self.document.stage.player()?.is_playing() {
            self.panels.note = "The screenshot waits for the light".into();
            return Ok(());
        }
        self.owes_screenshot = false;
        self.panels.note.clear();
        let size = self.panels.screenshot_size.unwrap_or(self.document.flags.size);
        let drawn = screenshot::capture(frame.renderer_mut(), &mut self.document.stage, size)?;
        self.panels.note = screenshot::save([&drawn].into_iter().chain(&self.tracing.picture), &self.folder)?;
        Ok(())
    }

    fn report(&mut self, result: Result) {
        if let Err(error) = result {
            self.error = Some(error.to_string());
            // Until a scene has shown, an error waits to be the program's own, so that it is told once.
            if self.has_shown_a_scene {
                terminal::tell("error", &error);
            } else {
                self.failure = Some(error);
            }
        }
    }
}
