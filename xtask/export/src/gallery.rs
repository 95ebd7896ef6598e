//! The README's pictures.

use durer::{BakeSettings, Error, Result, prelude::*};
use durer_demos::{effects, house, materials};
use image::{
    ExtendedColorType, ImageEncoder,
    codecs::png::{CompressionType, FilterType, PngEncoder},
};

type Draw = fn() -> Result<Picture>;

const HOUSE_SIZE: [u32; 2] = [600, 400];

const PICTURES: [(&str, Draw); 5] = [
    ("robot-arm", || capture(crate::robot_arm::scene()?, effects::settings(), [1024, 576])),
    ("materials", || capture(materials::scene(), effects::settings(), [768, 432])),
    ("effects", || capture(effects::scene(), effects::settings(), [768, 432])),
    ("house", baked_house),
    ("house-traced", traced_house),
];

/// Draws the pictures that are `wanted`, or all if none is, and passes each one's name and PNG file to `keep`.
pub fn draw(wanted: &[&str], keep: impl Fn(&str, &[u8]) -> Result) -> Result {
    let names = PICTURES.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(name)) {
        return Err(Error::new(format!("there is no picture {unknown:?}, only {names:?}")));
    }
    let mut chosen = PICTURES.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.contains(name));
    chosen.try_for_each(|(name, draw)| keep(name, &smallest_png(&draw()?)?))
}

fn capture(mut world: World, settings: RenderSettings, size: [u32; 2]) -> Result<Picture> {
    let mut renderer = Renderer::headless()?;
    renderer.settings = settings;
    // The same on every adapter, and without noise, which PNG cannot compress.
    renderer.settings.anisotropy = Some(8);
    renderer.settings.dither = false;
    Ok(renderer.capture(&mut world, size)?)
}

fn baked_house() -> Result<Picture> {
    let mut world = house::scene()?;
    durer::bake(&mut world, &BakeSettings::default());
    capture(world, RenderSettings::default(), HOUSE_SIZE)
}

fn traced_house() -> Result<Picture> {
    let mut settings = TraceSettings::new(256, 12);
    (settings.denoise, settings.dither) = (true, false);
    Ok(Tracer::start(&house::scene()?, HOUSE_SIZE, &settings)?.wait().picture())
}

/// [`Picture::save`] favours speed, and these files stay in the repository's history.
fn smallest_png(picture: &Picture) -> Result<Vec<u8>> {
    let rgb: Vec<_> = picture.to_rgba().as_chunks().0.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    let ([width, height], mut png) = (picture.size(), Vec::new());
    let encoder = PngEncoder::new_with_quality(&mut png, CompressionType::Best, FilterType::Adaptive);
    encoder.write_image(&rgb, width, height, ExtendedColorType::Rgb8)?;
    Ok(png)
}
