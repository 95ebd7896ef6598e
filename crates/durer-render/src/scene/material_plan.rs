use durer_scene::{Encoding, Map, MaterialData, Sampler, ShaderError, Stencil, Texture};
use glam::{Affine2, Vec4};

use super::{
    Images, Program, Warnings,
    material_program::{BoundMap, is_read},
    material_uniform::MaterialUniform,
};
use crate::custom::{CustomShaders, Role, uniform_rows};

/// wgpu's default limits allow 16 textures and 16 samplers, of which the frame keeps six.
pub const MAX_IMAGES: usize = 10;

/// A material with its images' slots chosen, before it is known which of them decode.
#[derive(Clone)]
pub struct Plan {
    /// Each map's `image` counts through `images`.
    pub program: Program,
    /// The maps' images, and then the custom shader's.
    pub images: Vec<(u32, Sampler)>,
    pub uniform: MaterialUniform,
    pub custom_uniform: Vec<Vec4>,
    pub reach: f32,
    pub order: i8,
    pub stencil_reference: u8,
}

impl Plan {
    pub fn new(
        material: &MaterialData,
        images: &mut Images,
        customs: &CustomShaders,
        warnings: &mut Warnings,
    ) -> Result<Self, ShaderError> {
        let custom = material.custom.as_ref();
        let mut program =
            Program::new(material, custom.map(|custom| customs.get(custom, Role::Material)).transpose()?);
        let room = MAX_IMAGES - custom.map_or(0, |custom| custom.textures.len());
        let read =
            || material.maps.iter().filter(|(map, _)| is_read(**map, material.shading, &program.layers));
        let encoding = |(map, texture): (&Map, &Texture)| texture.encoding.or(map.encoding());
        let (mut bound, mut maps, mut dropped) = (Vec::<(&Texture, Encoding)>::new(), Vec::new(), Vec::new());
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
            maps.push(BoundMap { map, image: image as u32, second_uv: texture.uv_set > 0, transformed });
        }
        if !dropped.is_empty() {
            let message = format_args!("only {room} images fit, so these maps are left out: {dropped:?}");
            warnings.add("material", &material.name, message);
        }
        (program.maps, program.images) = (maps, bound.len() as u32);
        let mut slots: Vec<_> = bound
            .iter()
            .map(|(texture, encoding)| (images.slot(&texture.image, *encoding), texture.sampler))
            .collect();
        slots.extend(custom.into_iter().flat_map(|custom| images.slots_of(custom)));
        Ok(Self {
            program,
            images: slots,
            uniform: MaterialUniform::new(material),
            custom_uniform: custom.map(uniform_rows).unwrap_or_default(),
            reach: custom
                .map(|custom| custom.reach)
                .filter(|&reach| reach > 0.0)
                .map_or(0.0, |reach| reach.min(1e12)),
            order: material.order,
            stencil_reference: match material.stencil {
                Some(Stencil::Mask(number) | Stencil::Inside(number) | Stencil::Outside(number)) => number,
                _ => 0,
            },
        })
    }
}
