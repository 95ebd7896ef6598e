//! Images. A picture is read once, when it is first needed, however many images name it.

use std::{
    hash::Hash,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use durer_scene::{Image, ImageData};
use foldhash::{HashMap, HashSet};

use crate::{
    GltfError, GltfErrorKind,
    error::{Place, Result, one_line},
    json::{self, Uint},
    limits::Budget,
    load::Loader,
    progress,
    resource::{Location, is_data},
};

pub struct Images<'a> {
    loader: &'a Loader<'a>,
    by_index: Vec<OnceLock<Result<Option<Image>>>>,
    by_file: Cache<Location>,
    by_view: Cache<Uint>,
    /// Exporters embed a picture again for each material that uses it.
    by_content: Cache<Arc<[u8]>>,
    pixels: Budget,
}

impl<'a> Images<'a> {
    pub fn new(loader: &'a Loader<'a>) -> Result<Self> {
        let mut images = Self {
            loader,
            by_index: vec![OnceLock::new(); loader.root.images.len()],
            by_file: Cache::new(),
            by_view: Cache::new(),
            by_content: Cache::new(),
            pixels: Budget::new(loader.options.limits.total_pixels, "pixels in all images"),
        };
        if loader.options.check_images {
            images.leave_out_damaged()?;
        }
        Ok(images)
    }

    /// `None`, after a warning, for an image that cannot be had.
    pub fn get(&self, index: Uint) -> Result<Option<Image>> {
        let place = Place::new("images", index.get());
        let load = || match self.read(&self.loader.root.images[index.get()], place) {
            Ok(image) => Ok(Some(image)),
            Err(error) if error.kind() == GltfErrorKind::Limit => Err(error.at(place)),
            Err(error) => {
                self.warn(place, error);
                Ok(None)
            }
        };
        index.pick("images", &self.by_index)?.get_or_init(load).clone()
    }

    fn warn(&self, place: Place, error: GltfError) {
        self.loader.warnings.add(place, format_args!("{error}; the image is left out"));
    }

    /// Reads every header before it decodes, so that a file beyond `total_pixels` is refused at once.
    fn leave_out_damaged(&mut self) -> Result<()> {
        let (progress, list) = (self.loader.progress, &self.loader.root.images);
        let get = |index: usize, _: &json::Image| self.get(Uint::from(index as u32));
        let images = progress.in_parallel(progress::HEADERS, list, get)?;
        let distinct = Vec::from_iter(HashSet::from_iter(images.iter().flatten()));
        let decode = |_, image: &&Image| Ok(image.get().picture().err());
        let errors = progress.in_parallel(progress::MATERIALS, &distinct, decode)?;
        let errors = HashMap::from_iter(distinct.into_iter().map(Image::id).zip(errors));
        for (index, image) in images.iter().enumerate() {
            let Some(error) = image.as_ref().and_then(|image| errors[&image.id()].as_ref()) else { continue };
            self.warn(Place::new("images", index), in_file(GltfError::invalid(error), &list[index]));
            self.by_index[index] = Ok(None).into();
        }
        Ok(())
    }

    fn read(&self, json: &json::Image, place: Place) -> Result<Image> {
        let (loader, resources) = (self.loader, &self.loader.resources);
        let embedded = |bytes: Arc<[u8]>| self.by_content.get(bytes.clone(), || self.open(bytes));
        let image = match (json.buffer_view, json.uri.as_deref().filter(|uri| !uri.is_empty())) {
            (Some(view), _) => self.by_view.get(view, || {
                let (bytes, _) = loader.view(view)?;
                loader.memory.spend(bytes.len(), 1)?;
                embedded(bytes.into())
            }),
            (None, Some(uri)) if is_data(uri) => embedded(resources.read(uri)?.into()),
            (None, Some(uri)) => resources.locate(uri).and_then(|location| {
                self.by_file.get(location.clone(), || self.open(resources.read_at(&location)?.into()))
            }),
            (None, None) => Err(GltfError::invalid("it has neither a uri nor a bufferView")),
        };
        let image = image.map_err(|error| in_file(error, json))?;
        // Of a shared picture's names the least is kept, whichever thread came first.
        let name = file_uri(json).map_or_else(|| place.to_string(), one_line);
        image.edit(|image| {
            if image.name.is_empty() || (name.len(), &name) < (image.name.len(), &image.name) {
                image.name = name;
            }
        });
        Ok(image)
    }

    fn open(&self, bytes: Arc<[u8]>) -> Result<Image> {
        let limits = self.loader.options.limits.image;
        let image = ImageData::from_bytes_with(bytes, limits).map_err(GltfError::invalid)?;
        let [width, height] = image.size();
        self.pixels.spend(width as usize, height as usize)?;
        Ok(Image::new(image))
    }
}

fn file_uri(json: &json::Image) -> Option<&str> {
    json.uri.as_deref().filter(|uri| !uri.is_empty() && !is_data(uri) && json.buffer_view.is_none())
}

fn in_file(error: GltfError, json: &json::Image) -> GltfError {
    match file_uri(json) {
        Some(uri) => error.at(uri),
        None => error,
    }
}

/// Loads one image for each key. Threads with different keys do not wait for each other.
struct Cache<K>(Mutex<HashMap<K, Arc<OnceLock<Result<Image>>>>>);

impl<K: Eq + Hash> Cache<K> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn get(&self, key: K, load: impl FnOnce() -> Result<Image>) -> Result<Image> {
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        slot.get_or_init(load).clone()
    }
}
