//! Basis Universal textures in KTX2 files.

use std::{ops::Range, sync::Arc};

use basisu::{DecodeFlags, TargetFormat, Transcoder};

use super::{ImageError, MipChain, MipRequest, Picture, TexelFormat};

fn failed(error: basisu::Error) -> ImageError {
    match error {
        basisu::Error::Truncated => ImageError::new("the KTX2 file is cut short"),
        basisu::Error::InvalidData => ImageError::new("the KTX2 file is damaged, or is not Basis Universal"),
        other => ImageError::new(format!("the KTX2 file cannot be transcoded: {other:?}")),
    }
}

pub fn size(bytes: &[u8]) -> Result<[u32; 2], ImageError> {
    check_levels(bytes)?;
    Ok(Transcoder::new(bytes).map_err(failed)?.base_dimensions().into())
}

/// The transcoder trusts the level index, and allocates whatever length that states.
fn check_levels(bytes: &[u8]) -> Result<(), ImageError> {
    let cut_short = || failed(basisu::Error::Truncated);
    let (header, index) = bytes.split_first_chunk::<80>().ok_or_else(cut_short)?;
    let word = |at: usize| u64::from(u32::from_le_bytes(header.as_chunks().0[at / 4]));
    let (width, height, layers, faces, levels) = (word(20), word(24), word(32), word(36), word(40));
    if layers > 1 || faces > 1 {
        return Err(ImageError::new("the KTX2 file is an array or a cube map, not one picture"));
    }
    // No format takes more than 16 bytes for 4 × 4 pixels.
    let most_inflated = (width.div_ceil(4) * height.div_ceil(4)).saturating_mul(16);
    for level in index.as_chunks().0.as_chunks::<3>().0.iter().take(levels as usize) {
        let [offset, length, inflated] = level.map(u64::from_le_bytes);
        if offset.saturating_add(length) > bytes.len() as u64 {
            return Err(cut_short());
        }
        if inflated > most_inflated {
            return Err(failed(basisu::Error::InvalidData));
        }
    }
    Ok(())
}

pub fn picture(bytes: &[u8]) -> Result<Picture, ImageError> {
    let file = Transcoder::new(bytes).map_err(failed)?;
    let rgba = file.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(failed)?;
    Picture::from_rgba(file.base_dimensions().into(), rgba)
}

/// The file's own levels in a block format. `None` where the device has no such format, the size is
/// not whole blocks, or the file has no mipmaps and would shimmer.
pub fn compressed_chain(bytes: &Arc<[u8]>, request: &MipRequest) -> Result<Option<MipChain>, ImageError> {
    let file = Transcoder::new(bytes).map_err(failed)?;
    let mut offered = request.compressed.iter().filter_map(|&format| match format {
        TexelFormat::Bc7 => Some((format, TargetFormat::Bc7Rgba)),
        TexelFormat::Astc => Some((format, TargetFormat::Astc4x4Rgba)),
        TexelFormat::Etc2 => Some((format, TargetFormat::Etc2Rgba)),
        _ => None,
    });
    let Some((format, target)) = offered.find(|(_, target)| file.supports(*target)) else { return Ok(None) };
    let (width, height) = file.base_dimensions();
    let count = file.level_count().min(width.max(height).max(1).ilog2() + 1);
    let Some(first) = (0..count).find(|level| width.max(height) >> level <= request.max_side) else {
        return Ok(None);
    };
    let size = [width >> first, height >> first];
    if count - first < 2 || size.iter().any(|&side| side == 0 || side % 4 != 0) {
        return Ok(None);
    }
    let levels = (first..count).map(|level| file.transcode(level, target, DecodeFlags::NONE).map_err(failed));
    let chain = MipChain::new(format, size, levels.collect::<Result<_, _>>()?, request.encoding);
    Ok(Some(MipChain { ktx2_with_alpha: file.has_alpha().then(|| (bytes.clone(), first)), ..chain }))
}

/// Some of the file's own levels, with four bytes for each texel.
pub fn rgba8_levels(bytes: &[u8], levels: Range<u32>) -> Result<Vec<Vec<u8>>, ImageError> {
    let file = Transcoder::new(bytes).map_err(failed)?;
    levels
        .map(|level| file.transcode(level, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(failed))
        .collect()
}
