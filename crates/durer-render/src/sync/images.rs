//! Keeps the GPU's textures up with the world's images.

use std::{cell::OnceCell, sync::Arc};

use durer_graph::TextureDesc;
use durer_scene::{CustomShader, Encoding, Image, ImageData, ImageError, Sampler, internal::Watch};
use foldhash::HashMap;
use wgpu::{TextureFormat, TextureUsages};

use super::{
    gpu_image::{Decoded, GpuImage, ImageUse},
    samplers::Samplers,
    store::{Entry, Store},
};
use crate::{
    Gpu, RenderError,
    device::{Task, Transfer, Uploads},
    warnings::Warnings,
};

/// Images are decoded ahead until their pixels add up to this, or each thread has one.
const PIXELS_AHEAD: u64 = 1 << 21;

#[derive(Default)]
pub struct Images {
    store: Store<ImageData, State, ImageUse>,
    /// By [`Image::id`], the render targets. Each stays until its image is edited or dropped.
    targets: HashMap<usize, (Watch<ImageData>, wgpu::Texture)>,
    pub samplers: Samplers,
    black: OnceCell<wgpu::TextureView>,
    /// The slots whose textures are new, in order, until [`Self::take_changed`].
    changed: Vec<u32>,
    pub pending: usize,
}

#[derive(Default)]
struct State {
    /// The inner `None` is an image that does not decode.
    current: Option<Option<GpuImage>>,
    counts_alpha: bool,
    /// Later edits wait for it, so that an image that keeps changing still arrives.
    next: Option<(Arc<ImageData>, Step)>,
}

enum Step {
    Waiting,
    Decoding(Task<Result<Decoded, ImageError>>),
    Sending(GpuImage, Vec<Transfer>),
}

impl Images {
    /// Makes sure that an image is uploaded, now and after each edit.
    pub fn slot(&mut self, image: &Image, usage: ImageUse) -> u32 {
        self.store.slot(image, usage)
    }

    /// A custom shader's textures, in the order of their bindings.
    pub fn slots_of(&mut self, custom: &CustomShader) -> Vec<(u32, Sampler)> {
        let slot = |texture: &durer_scene::Texture| {
            (
                self.slot(&texture.image, ImageUse::Map(texture.encoding.unwrap_or(Encoding::Srgb))),
                texture.sampler,
            )
        };
        custom.textures.values().map(slot).collect()
    }

    /// Asks for the [`GpuImage::alpha_histograms`] of a slot.
    pub fn count_alpha(&mut self, slot: u32) {
        if let Some(entry) = self.store.get_mut(slot).filter(|entry| !entry.state.counts_alpha) {
            entry.state.counts_alpha = true;
            entry.outdate();
        }
    }

    /// Whether a slot's first upload has ended, well or not.
    pub fn has_arrived(&self, slot: u32) -> bool {
        self.store.get(slot).is_none_or(|entry| entry.state.current.is_some())
    }

    /// `None` for an image that has not arrived or does not decode.
    pub fn get(&self, slot: u32) -> Option<&GpuImage> {
        self.store.get(slot)?.state.current.as_ref()?.as_ref()
    }

    /// For a shader that cannot go without.
    pub fn get_or_black(&self, gpu: &Gpu, slot: u32) -> wgpu::TextureView {
        let black = || {
            let desc = TextureDesc::new([1, 1], TextureFormat::Rgba8Unorm);
            desc.create(gpu.device(), "black", TextureUsages::TEXTURE_BINDING)
                .create_view(&Default::default())
        };
        self.get(slot).map_or_else(|| self.black.get_or_init(black), |image| &image.view).clone()
    }

    pub fn len(&self) -> usize {
        self.store.len()
    }

    pub fn target(&self, image: &Image) -> Option<&wgpu::Texture> {
        self.targets.get(&image.id()).map(|(_, texture)| texture)
    }

    pub fn has_targets(&self) -> bool {
        !self.targets.is_empty()
    }

    /// Whether a camera draws the image in this slot.
    pub fn is_target(&self, slot: u32) -> bool {
        self.store.get(slot).is_some_and(|entry| self.targets.contains_key(&entry.watch.id()))
    }

    pub fn bytes(&self) -> u64 {
        let uploaded = self.store.entries().filter(|entry| !self.targets.contains_key(&entry.watch.id()));
        let uploaded =
            uploaded.filter_map(|entry| Some(entry.state.current.as_ref()?.as_ref()?.view.texture()));
        let drawn = self.targets.values().map(|(_, texture)| texture);
        uploaded.chain(drawn).map(|texture| TextureDesc::of(texture).bytes()).sum()
    }

    pub fn take_changed(&mut self) -> Vec<u32> {
        self.changed.sort_unstable();
        std::mem::take(&mut self.changed)
    }

    /// Makes a texture for each image that a camera draws into.
    pub fn keep_targets<'a>(
        &mut self,
        gpu: &Gpu,
        wanted: impl Iterator<Item = &'a Image>,
    ) -> Result<(), RenderError> {
        self.targets.retain(|_, (watch, _)| !watch.is_dropped() && watch.changed().is_none());
        for image in wanted {
            if self.target(image).is_some() {
                continue;
            }
            let mut watch = Watch::new(image);
            let size = watch.changed().unwrap_or_else(|| image.get()).size();
            gpu.check_size(size)?;
            let desc = TextureDesc::new(size, TextureFormat::Rgba16Float).with_mips(u32::MAX);
            let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT;
            self.targets.insert(image.id(), (watch, desc.create(gpu.device(), "camera target", usage)));
            for (_, entry) in self.store.entries_mut().filter(|(_, entry)| entry.watch.id() == image.id()) {
                entry.state.next = None;
                entry.outdate();
            }
        }
        Ok(())
    }

    /// Frees dropped images, and uploads new and edited ones.
    pub fn sync(&mut self, gpu: &Gpu, uploads: &Uploads, warnings: &mut Warnings) -> Result<(), RenderError> {
        self.store.sweep();
        let mut pending = Vec::new();
        for (slot, Entry { watch, state, usage }) in self.store.entries_mut() {
            let may_restart = state.next.is_none() || uploads.may_wait();
            match (may_restart.then(|| watch.changed()).flatten(), self.targets.get(&watch.id())) {
                (Some(_), Some((_, drawn))) => {
                    state.current = Some(Some(GpuImage::of(drawn)));
                    self.changed.push(slot);
                }
                (Some(image), None) => state.next = Some((image, Step::Waiting)),
                (None, _) => {}
            }
            pending.extend(state.next.is_some().then_some((slot, *usage, state)));
        }
        // Those under way go on first, so that none that starts now can overtake them.
        pending.sort_by_key(|(.., state)| matches!(state.next, Some((_, Step::Waiting))));
        self.pending = 0;
        for index in 0..pending.len() {
            if self.pending == 0 {
                decode_ahead(gpu, &mut pending[index..]);
            }
            if uploads.may_wait() {
                help_decode(&pending[index..]);
            }
            let (slot, _, state) = &mut pending[index];
            match advance(gpu, uploads, state, warnings)? {
                true => self.changed.push(*slot),
                false => self.pending += 1,
            }
        }
        // An edit that waited for the one before it has yet to start.
        for (_, entry) in
            self.store.entries_mut().filter(|(slot, _)| !uploads.may_wait() && self.changed.contains(slot))
        {
            if let Some(image) = entry.watch.changed() {
                (entry.state.next, self.pending) = (Some((image, Step::Waiting)), self.pending + 1);
            }
        }
        Ok(())
    }
}

/// Starts to decode the first few images.
fn decode_ahead(gpu: &Gpu, pending: &mut [(u32, ImageUse, &mut State)]) {
    let mut pixels = 0;
    for (index, (_, usage, state)) in pending.iter_mut().enumerate().take(64) {
        let Some((image, step)) = &mut state.next else { continue };
        pixels += image.size().map(u64::from).iter().product::<u64>();
        if pixels > PIXELS_AHEAD && index >= rayon::current_num_threads().max(2) {
            break;
        }
        if matches!(step, Step::Waiting) {
            let (image, decode) = (image.clone(), Decoded::work(gpu, *usage, state.counts_alpha));
            *step = Step::Decoding(Task::spawn(move || decode(&image)));
        }
    }
}

/// Decodes later images on this thread for as long as a worker is busy with the first.
fn help_decode(pending: &[(u32, ImageUse, &mut State)]) {
    let mut tasks = pending.iter().map_while(|(.., state)| match &state.next {
        Some((_, Step::Decoding(task))) => Some(task),
        _ => None,
    });
    let first = tasks.next();
    tasks.take_while(|_| first.is_some_and(|first| !first.help())).for_each(|task| _ = task.help());
}

/// Takes an image as far as this frame allows, and returns whether it has arrived.
fn advance(
    gpu: &Gpu,
    uploads: &Uploads,
    state: &mut State,
    warnings: &mut Warnings,
) -> Result<bool, RenderError> {
    let Some((image, step)) = &mut state.next else { return Ok(true) };
    if let Step::Decoding(task) = step
        && uploads.has_room()
    {
        match task.take(uploads.may_wait()) {
            None => {}
            Some(Err(error)) => {
                warnings.add("image", &image.name, format_args!("left out: {error}"));
                (state.current, state.next) = (Some(None), None);
                return Ok(true);
            }
            Some(Ok(decoded)) => {
                if decoded.chain.size != image.size() {
                    let [width, height] = decoded.chain.size;
                    let message = format_args!("scaled down to {width} × {height} to fit the device");
                    warnings.add("image", &image.name, message);
                }
                let (image, transfers) = decoded.allocate(gpu);
                *step = Step::Sending(image, transfers);
            }
        }
    }
    let Step::Sending(image, transfers) = step else { return Ok(false) };
    let is_sent = uploads.send(gpu, transfers)?;
    if is_sent {
        (state.current, state.next) = (Some(Some(image.clone())), None);
    }
    Ok(is_sent)
}
