//! The files on show: loads them in the background, and again when they change.

use std::{
    path::{Path, PathBuf},
    task::Waker,
};

use durer::Result;

use super::{
    document::{Document, LoadRequest},
    job::Job,
    watch::watch,
};
use crate::{flags::Flags, lighting::Panorama, values::has_suffix};

const PANORAMA_SUFFIXES: [&str; 6] = ["hdr", "exr", "png", "jpg", "jpeg", "webp"];

#[derive(Default)]
pub struct Sources {
    /// The scene that is loading, and whether that is a reload.
    scene: Option<(Job<Document>, bool)>,
    panorama: Option<Job<Panorama>>,
    /// Watches of the scene file on show, and of the last that was asked for, which may have failed to load.
    scene_watches: Vec<(Flags, Job<()>)>,
    /// The same two for the panorama.
    panorama_watches: Vec<(PathBuf, Job<()>)>,
}

/// A file that has finished loading.
pub enum Loaded {
    Scene { document: Box<Document>, is_reload: bool },
    Panorama(Panorama),
}

impl Sources {
    /// Opens a file that was dropped: a panorama by its suffix, and else a scene.
    pub fn open(&mut self, path: &Path, shown: &Document, waker: &Waker) -> Result {
        if PANORAMA_SUFFIXES.iter().any(|suffix| has_suffix(path, suffix)) {
            return self.open_panorama(path, shown, waker);
        }
        let mut flags = shown.flags.clone();
        flags.file = Some(path.into());
        // These name parts of the old file.
        flags.source.scene = None;
        flags.pose = Default::default();
        flags.camera = Default::default();
        flags.indirect.baked.take_if(|_| flags.file != shown.flags.file);
        self.open_scene(flags, shown, false, waker)
    }

    pub fn open_scene(&mut self, flags: Flags, shown: &Document, is_reload: bool, waker: &Waker) -> Result {
        let is_other_on_show =
            |watched: &Flags| watched.file == shown.flags.file && watched.file != flags.file;
        self.scene_watches.retain(|(watched, _)| is_other_on_show(watched));
        if let Some(path) = &flags.file {
            self.scene_watches.push((flags.clone(), watch(path, waker.clone())?));
        }
        let panorama = shown.stage.lighting.panorama.clone();
        self.start(LoadRequest { flags, gltf: None, panorama, is_reload }, waker)
    }

    /// Shows another of the file's scenes, without reading it again.
    pub fn choose_scene(&mut self, scene: usize, shown: &Document, waker: &Waker) -> Result {
        let (mut flags, panorama) = (shown.flags.clone(), shown.stage.lighting.panorama.clone());
        (flags.source.scene, flags.camera) = (Some(scene), Default::default());
        self.start(LoadRequest { flags, gltf: shown.gltf.clone(), panorama, is_reload: false }, waker)
    }

    /// Starts loading what has changed, and returns what has finished.
    pub fn poll(&mut self, shown: &Document, waker: &Waker) -> Result<Option<Loaded>> {
        self.reload_changed_scene(shown, waker)?;
        self.reload_changed_panorama(shown, waker)?;
        // Each wakes the window, so that whatever waited for the load gets its turn in the next frame.
        if let Some((job, is_reload)) = &self.scene
            && let Some(loaded) = job.poll()
        {
            let is_reload = *is_reload;
            self.scene = None;
            waker.wake_by_ref();
            return Ok(Some(Loaded::Scene { document: Box::new(loaded?), is_reload }));
        }
        if let Some(loaded) = self.panorama.as_ref().and_then(Job::poll) {
            self.panorama = None;
            waker.wake_by_ref();
            let loaded = loaded?;
            self.panorama_watches.retain(|(watched, _)| *watched == loaded.path);
            return Ok(Some(Loaded::Panorama(loaded)));
        }
        Ok(None)
    }

    /// Stops watching all scenes but the one that is now on show.
    pub fn keep_only(&mut self, shown: &Document) {
        self.scene_watches.retain(|(watched, _)| watched.file == shown.flags.file);
    }

    /// The name of the file that is loading, and its progress from 0 to 1.
    pub fn loading(&self) -> Option<(&str, f32)> {
        let scene = self.scene.as_ref().map(|(job, _)| (job.label.as_str(), job.fraction()));
        scene.or(self.panorama.as_ref().map(|job| (job.label.as_str(), job.fraction())))
    }

    fn reload_changed_scene(&mut self, shown: &Document, waker: &Waker) -> Result {
        // A reload must not cancel the load of another file.
        if self.scene.is_none()
            && let Some(index) = self.scene_watches.iter().position(|(_, watch)| watch.poll().is_some())
        {
            let (asked, _) = self.scene_watches.remove(index);
            let is_reload = asked.file == shown.flags.file;
            self.open_scene(if is_reload { shown.flags.clone() } else { asked }, shown, is_reload, waker)?;
        }
        Ok(())
    }

    fn reload_changed_panorama(&mut self, shown: &Document, waker: &Waker) -> Result {
        if self.panorama.is_none()
            && let Some((path, _)) = self.panorama_watches.iter().find(|(_, watch)| watch.poll().is_some())
        {
            return self.open_panorama(&path.clone(), shown, waker);
        }
        // The one that `--env` names came with the scene, and has no watch yet.
        if self.panorama_watches.is_empty()
            && let Some(Panorama { path, .. }) = &shown.stage.lighting.panorama
        {
            self.panorama_watches.push((path.clone(), watch(path, waker.clone())?));
        }
        Ok(())
    }

    fn start(&mut self, request: LoadRequest, waker: &Waker) -> Result {
        let label = request.flags.file.as_deref().unwrap_or("robot arm".as_ref()).display().to_string();
        let is_reload = request.is_reload;
        self.scene = Some((
            Job::start(label, waker.clone(), |progress| Document::load(request, progress))?,
            is_reload,
        ));
        Ok(())
    }

    fn open_panorama(&mut self, path: &Path, shown: &Document, waker: &Waker) -> Result {
        let on_show = shown.stage.lighting.panorama.as_ref().map(|panorama| &panorama.path);
        self.panorama_watches.retain(|(watched, _)| Some(watched) == on_show && watched != path);
        self.panorama_watches.push((path.into(), watch(path, waker.clone())?));
        let (label, path) = (path.display().to_string(), path.to_owned());
        self.panorama = Some(Job::start(label, waker.clone(), move |_| Panorama::open(&path))?);
        Ok(())
    }
}
