//! The README's pictures.

use durer::{Result, prelude::*};
use durer_demos::{effects, materials};
use image::{
    ExtendedColorType, ImageEncoder,
    codecs::png::{CompressionType, FilterType, PngEncoder},
};

/// Draws each demo, and passes its name and its PNG file to `keep`.
pub fn draw(keep: impl Fn(&str, &[u8]) -> Result) -> Result {
    let mut renderer = Renderer::headless()?;
    renderer.settings = effects::settings();
    // The same on every adapter, and without noise, which PNG cannot compress.
    renderer.settings.anisotropy = Some(8);
    renderer.settings.dither = false;
    let demos = [
        ("robot-arm", crate::robot_arm::scene()?, [1024, 576]),
        ("materials", materials::scene(), [768, 432]),
        ("effects", effects::scene(), [768, 432]),
    ];
    for (name, mut world, size) in demos {
        keep(name, &smallest_png(&renderer.capture(&mut world, size)?)?)?;
    }
    Ok(())
}

/// [`Picture::save`] favours speed, and these files stay in the repository's history.
fn smallest_png(picture: &Picture) -> Result<Vec<u8>> {
    let rgb: Vec<_> = picture.to_rgba().as_chunks().0.iter().flat_map(|&[r, g, b, _]| [r, g, b]).collect();
    let ([width, height], mut png) = (picture.size(), Vec::new());
    let encoder = PngEncoder::new_with_quality(&mut png, CompressionType::Best, FilterType::Adaptive);
    encoder.write_image(&rgb, width, height, ExtendedColorType::Rgb8)?;
    Ok(png)
}
