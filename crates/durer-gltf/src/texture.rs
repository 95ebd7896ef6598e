//! Textures, samplers and images. An image is read once, when it is first needed.

use std::sync::{Arc, OnceLock};

use durer_scene::{Filter, Image, ImageData, Sampler, Texture, Wrap};
use glam::Vec2;

use crate::{
    GltfError, GltfErrorKind,
    error::{At, Place, Result, one_line},
    json::{self, Whole, or_zero},
    limits::Budget,
    load::Loader,
    progress,
    resource::is_data,
};

pub struct Textures<'a> {
    loader: &'a Loader<'a>,
    images: Vec<OnceLock<Result<Option<Image>>>>,
    pixels: Budget,
}

impl<'a> Textures<'a> {
    pub fn new(loader: &'a Loader<'a>) -> Result<Self> {
        let pixels = Budget::new(loader.options.limits.total_pixels, "pixels in all images");
        let textures = Self { loader, images: vec![OnceLock::new(); loader.root.images.len()], pixels };
        if loader.options.check_images {
            loader.progress.in_parallel(progress::MATERIALS, &loader.root.images, |index, _| {
                textures.image(Whole::from(index as u32))
            })?;
        }
        Ok(textures)
    }

    /// The texture, unless its image cannot be had. Its UV set is the file's, which may be above 1.
    pub fn get(&self, info: &json::TextureInfo) -> Result<Option<Texture>> {
        let Some(index) = info.index else { return Ok(None) };
        let json = index.pick("textures", &self.loader.root.textures)?;
        let place = Place::new("textures", index.get());
        let Some(image) = self.best_image(json, place).at(place)? else { return Ok(None) };
        let mut texture = Texture::new(image);
        if let Some(index) = json.sampler {
            texture.sampler = sampler(index.pick("samplers", &self.loader.root.samplers).at(place)?);
        }
        texture.uv_set = or_zero(info.tex_coord);
        if let Some(transform) = info.extensions.as_ref().and_then(|all| all.transform.as_ref()) {
            texture.offset = transform.offset.map_or(Vec2::ZERO, Vec2::from);
            texture.rotation = transform.rotation.unwrap_or(0.0);
            texture.scale = transform.scale.map_or(Vec2::ONE, Vec2::from);
            texture.uv_set = transform.tex_coord.map_or(texture.uv_set, Whole::get);
        }
        if !texture.image_from_uv().is_finite() {
            return Err(GltfError::invalid("its transform has a number that is too large"));
        }
        Ok(Some(texture))
    }

    fn best_image(&self, texture: &json::Texture, place: Place) -> Result<Option<Image>> {
        let extensions = texture.extensions.as_ref();
        let basisu = extensions.and_then(|all| all.basisu.as_ref()?.source);
        let webp = extensions.and_then(|all| all.webp.as_ref()?.source);
        // An image whose feature is off is tried only as a last resort, for the warning that names it.
        let mut sources =
            [(!cfg!(feature = "basisu"), basisu), (!cfg!(feature = "webp"), webp), (false, texture.source)];
        sources.sort_by_key(|&(is_off, _)| is_off);
        if sources.iter().all(|(_, source)| source.is_none()) {
            self.loader.warnings.add(place, "it has no image, so it is left out");
        }
        let mut images = sources.into_iter().filter_map(|(_, source)| self.image(source?).transpose());
        images.next().transpose()
    }

    fn image(&self, index: Whole) -> Result<Option<Image>> {
        let place = Place::new("images", index.get());
        let settle = || match self.read(&self.loader.root.images[index.get()], place) {
            Ok(image) => Ok(Some(Image::new(image))),
            Err(error) if error.kind() == GltfErrorKind::Limit => Err(error.at(place)),
            Err(error) => {
                self.loader.warnings.add(place, format_args!("{error}; the image is left out"));
                Ok(None)
            }
        };
        index.pick("images", &self.images)?.get_or_init(settle).clone()
    }

    fn read(&self, json: &json::Image, place: Place) -> Result<ImageData> {
        let loader = self.loader;
        let uri = json.uri.as_deref().filter(|uri| !uri.is_empty() && json.buffer_view.is_none());
        let bytes: Arc<[u8]> = match (json.buffer_view, uri) {
            (Some(view), _) => {
                let (bytes, _) = loader.view(view)?;
                loader.memory.spend(bytes.len(), 1)?;
                bytes.into()
            }
            (None, Some(uri)) => loader.resources.read(uri)?.into(),
            (None, None) => return Err(GltfError::invalid("it has neither a uri nor a bufferView")),
        };
        let file = uri.filter(|uri| !is_data(uri));
        let failed = |error| match file {
            Some(file) => GltfError::invalid(error).at(file),
            None => GltfError::invalid(error),
        };
        let mut image = ImageData::from_bytes_with(bytes, loader.options.limits.image).map_err(failed)?;
        let [width, height] = image.size();
        self.pixels.spend(width as usize, height as usize)?;
        if loader.options.check_images {
            image.picture().map_err(failed)?;
        }
        image.name = file.map_or_else(|| place.to_string(), one_line);
        Ok(image)
    }
}

/// The codes are OpenGL's. Unknown ones take the default.
fn sampler(json: &json::Sampler) -> Sampler {
    const CLAMP_TO_EDGE: usize = 33071;
    const MIRRORED_REPEAT: usize = 33648;
    const NEAREST: usize = 9728;
    const LINEAR: usize = 9729;
    const NEAREST_MIPMAP_NEAREST: usize = 9984;
    const LINEAR_MIPMAP_NEAREST: usize = 9985;
    const NEAREST_MIPMAP_LINEAR: usize = 9986;

    let mut sampler = Sampler::default();
    sampler.wrap = [json.wrap_s, json.wrap_t].map(|code| match or_zero(code) {
        CLAMP_TO_EDGE => Wrap::Clamp,
        MIRRORED_REPEAT => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    if or_zero(json.mag_filter) == NEAREST {
        sampler.magnify = Filter::Nearest;
    }
    (sampler.minify, sampler.mipmap) = match or_zero(json.min_filter) {
        NEAREST => (Filter::Nearest, None),
        LINEAR => (Filter::Linear, None),
        NEAREST_MIPMAP_NEAREST => (Filter::Nearest, Some(Filter::Nearest)),
        LINEAR_MIPMAP_NEAREST => (Filter::Linear, Some(Filter::Nearest)),
        NEAREST_MIPMAP_LINEAR => (Filter::Nearest, Some(Filter::Linear)),
        _ => (Filter::Linear, Some(Filter::Linear)),
    };
    sampler
}
