//! The driver's own cache of compiled pipelines, kept in a file between runs.

use std::{
    fs,
    hash::BuildHasher,
    io,
    path::{Path, PathBuf},
};

use durer_scene::internal::write_whole_file;
use foldhash::quality::FixedState;

use super::{Gpu, Task};

#[derive(Default)]
pub struct DriverCache {
    folder: Option<PathBuf>,
    /// With its file. `None` without a folder, and on back ends whose drivers keep their own.
    open: Option<(wgpu::PipelineCache, PathBuf)>,
    /// How many pipelines had been built at the last save.
    saved: usize,
    saving: Option<Task<()>>,
}

impl DriverCache {
    /// Opens the cache in `folder`, if that is not the one in use. Returns whether it has changed.
    pub fn set_folder(&mut self, gpu: &Gpu, folder: Option<&Path>) -> bool {
        if self.folder.as_deref() == folder {
            return false;
        }
        let is_offered = gpu.device().features().contains(wgpu::Features::PIPELINE_CACHE);
        let name = wgpu::util::pipeline_cache_key(&gpu.adapter().get_info()).filter(|_| is_offered);
        let file = folder.zip(name).map(|(folder, name)| folder.join(name));
        (self.folder, self.open) = (folder.map(Path::to_owned), file.map(|file| (load(gpu, &file), file)));
        true
    }

    pub fn get(&self) -> Option<&wgpu::PipelineCache> {
        self.open.as_ref().map(|(cache, _)| cache)
    }

    /// Writes the file on another thread, if the number of pipelines `built` has changed.
    pub fn save(&mut self, built: usize) {
        self.saving.take_if(|task| task.poll().is_some());
        if let Some((cache, file)) =
            self.open.as_ref().filter(|_| self.saving.is_none() && self.saved != built)
        {
            let (cache, file) = (cache.clone(), file.clone());
            self.saved = built;
            self.saving = Some(Task::spawn(move || {
                if let Err(error) = store(&cache, &file) {
                    log::warn!("cannot write the pipeline cache {}: {error}", file.display());
                }
            }));
        }
    }
}

impl Drop for DriverCache {
    fn drop(&mut self) {
        self.saving.iter().for_each(Task::finish);
    }
}

fn checksum(data: &[u8]) -> [u8; 8] {
    FixedState::default().hash_one(data).to_le_bytes()
}

fn store(cache: &wgpu::PipelineCache, file: &Path) -> io::Result<()> {
    let Some(mut data) = cache.get_data() else { return Ok(()) };
    data.extend(checksum(&data));
    file.parent().map_or(Ok(()), fs::create_dir_all)?;
    write_whole_file(file, &data)
}

/// A file that is missing or damaged gives an empty cache.
#[allow(unsafe_code)]
fn load(gpu: &Gpu, file: &Path) -> wgpu::PipelineCache {
    let stored = fs::read(file).unwrap_or_default();
    let data = stored.split_last_chunk().filter(|(data, sum)| checksum(data) == **sum).map(|(data, _)| data);
    let descriptor = wgpu::PipelineCacheDescriptor { label: Some("durer"), data, fallback: true };
    // SAFETY: the data must come from `get_data`, which the checksum shows. wgpu itself refuses that of another
    // adapter or driver, and has no safe way to open a cache.
    unsafe { gpu.device().create_pipeline_cache(&descriptor) }
}
