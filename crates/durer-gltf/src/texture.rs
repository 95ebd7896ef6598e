//! Textures and samplers.

use durer_scene::{Filter, Image, Sampler, Texture, Wrap};
use glam::Vec2;

use crate::{
    GltfError,
    error::{At, Place, Result},
    image::Images,
    json::{self, Uint, or_zero},
    load::Loader,
};

pub struct Textures<'a> {
    loader: &'a Loader<'a>,
    images: Images<'a>,
}

impl<'a> Textures<'a> {
    pub fn new(loader: &'a Loader<'a>) -> Result<Self> {
        Ok(Self { loader, images: Images::new(loader)? })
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
            texture.uv_set = transform.tex_coord.map_or(texture.uv_set, Uint::get);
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
        let rgbe = extensions.and_then(|all| all.rgbe.as_ref()?.source);
        // An image whose feature is off is tried only as a last resort, for the warning that names it.
        let mut sources = [
            (false, rgbe),
            (!cfg!(feature = "basisu"), basisu),
            (!cfg!(feature = "webp"), webp),
            (false, texture.source),
        ];
        sources.sort_by_key(|&(is_off, _)| is_off);
        if sources.iter().all(|(_, source)| source.is_none()) {
            self.loader.warnings.add(place, "it has no image, so it is left out");
        }
        let mut images = sources.into_iter().filter_map(|(_, source)| self.images.get(source?).transpose());
        images.next().transpose()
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
