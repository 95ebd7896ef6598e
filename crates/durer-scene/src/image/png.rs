//! The missing end chunk and the sRGB mark of PNG files, which the `image` crate does not handle.

use super::{ImageError, Picture, picture::Pixels};

const SIGNATURE_BYTES: usize = 8;
const END_CHUNK: &[u8] = b"\0\0\0\0IEND\xae\x42\x60\x82";

/// A file that stops after its pixels, with the end chunk that the decoder waits for. `None` for any other.
pub fn with_missing_end(file: &[u8]) -> Option<Vec<u8>> {
    let (mut rest, mut has_pixels) = (file.get(SIGNATURE_BYTES..)?, false);
    while let Some(&[a, b, c, d, ref kind @ ..]) = rest.first_chunk::<8>() {
        // A chunk has its length and kind before its data, and a checksum after.
        let after = rest.get((u32::from_be_bytes([a, b, c, d]) as usize).saturating_add(12)..);
        match (kind, after) {
            (b"IEND", _) | (b"IDAT", None) => return None,
            (_, Some(after)) => rest = after,
            (_, None) => break,
        }
        has_pixels |= kind == b"IDAT";
    }
    has_pixels.then(|| [&file[..file.len() - rest.len()], END_CHUNK].concat())
}

/// The file is marked as sRGB, since some viewers show an unmarked one in the display's own colours.
pub fn encode(picture: &Picture) -> Result<Vec<u8>, ImageError> {
    let (depth, bytes) = match &picture.pixels {
        Pixels::Words(words) => {
            (png::BitDepth::Sixteen, words.as_flattened().iter().flat_map(|it| it.to_be_bytes()).collect())
        }
        _ => (png::BitDepth::Eight, picture.to_rgba()),
    };
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, picture.size[0], picture.size[1]);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_depth(depth);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_filter(png::Filter::Adaptive);
    let mut writer = encoder.write_header().map_err(ImageError::new)?;
    writer.write_image_data(&bytes).and_then(|()| writer.finish()).map_err(ImageError::new)?;
    Ok(file)
}
