//! Which images a material binds.

use durer_scene::{AlphaMode, Encoding, Map, MaterialData, Sampler, Texture};
use glam::Affine2;

use super::{Images, gpu_image::ImageUse};
use crate::{
    maps::{BoundMap, MAPS, MAX_IMAGES},
    pipelines::{MaterialKey, is_read},
    warnings::Warnings,
};

/// Fills in `key`'s maps, and returns the slots and samplers of their images, and then of the custom shader's.
pub fn choose(
    material: &MaterialData,
    key: &mut MaterialKey,
    images: &mut Images,
    warnings: &mut Warnings,
) -> Vec<(u32, Sampler)> {
    let (custom, layers) = (material.custom.as_ref(), key.layers);
    let room = MAX_IMAGES - custom.map_or(0, |custom| custom.textures.len());
    let ranked = || MAPS.iter().filter_map(|(map, ..)| material.maps.get_key_value(map));
    let read = || ranked().filter(|(map, _)| is_read(**map, material.shading, layers));
    let encoding = |(map, texture): (&Map, &Texture)| texture.encoding.or(map.encoding());
    let (mut bound, mut dropped) = (Vec::<(&Texture, Encoding)>::new(), Vec::new());
    for (&map, texture) in read() {
        // Where only alpha is read, any encoding serves, so the image is not uploaded twice.
        let borrowed = || read().filter(|other| other.1.image == texture.image).find_map(encoding);
        let encoding = encoding((&map, texture)).or_else(borrowed).unwrap_or(Encoding::Linear);
        let same = |(other, its): &(&Texture, _)| {
            other.image == texture.image && other.sampler == texture.sampler && *its == encoding
        };
        let image = bound.iter().position(same).unwrap_or(bound.len());
        if image == room {
            dropped.push(map);
            continue;
        }
        bound.extend((image == bound.len()).then_some((texture, encoding)));
        let transformed = texture.image_from_uv() != Affine2::IDENTITY;
        key.maps.bound.push(BoundMap {
            map,
            image: image as u32,
            second_uv: texture.uv_set > 0,
            transformed,
        });
    }
    if !dropped.is_empty() {
        let message = format_args!("only {room} images fit, so these maps are left out: {dropped:?}");
        warnings.add("material", &material.name, message);
    }
    key.maps.images = bound.len() as u32;
    let slot = |(texture, encoding): &(&Texture, _)| {
        (images.slot(&texture.image, ImageUse::Map(*encoding)), texture.sampler)
    };
    let mut slots: Vec<_> = bound.iter().map(slot).collect();
    if let Some(color) = key.maps.get(Map::Color).filter(|_| key.alpha_mode == AlphaMode::Mask) {
        images.count_alpha(slots[color.image as usize].0);
    }
    slots.extend(custom.into_iter().flat_map(|custom| images.slots_of(custom)));
    slots
}

/// Takes the maps whose images do not decode out of `key`, and returns the slots that are left.
pub fn without_damaged(
    key: &mut MaterialKey,
    slots: &[(u32, Sampler)],
    images: &Images,
) -> Vec<(u32, Sampler)> {
    let (mapped, custom) = slots.split_at(key.maps.images as usize);
    let mut kept = Vec::new();
    let renumber = |&(slot, sampler): &(u32, _)| {
        kept.push((images.get(slot).map(|_| slot)?, sampler));
        Some(kept.len() as u32 - 1)
    };
    let numbers: Vec<_> = mapped.iter().map(renumber).collect();
    key.maps
        .bound
        .retain_mut(|map| numbers[map.image as usize].inspect(|&image| map.image = image).is_some());
    key.maps.images = kept.len() as u32;
    [&kept, custom].concat()
}
