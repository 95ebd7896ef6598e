//! OpenEXR files, block by block. The `image` crate reads only plain RGB, and only into 32-bit floats.

use std::io::Cursor;

use exr::{
    block::{self, UncompressedBlock, reader::ChunksReader},
    meta::{attribute::SampleType, header::Header},
};
use glam::Vec4;
use half::f16;

use super::{ImageError, floats::FloatSource};

/// A block is decompressed whole. Real ones take a few megabytes.
const MAX_BLOCK_BYTES: u128 = 1 << 30;

pub struct OpenExr<'a> {
    bytes: &'a [u8],
    part: usize,
    header: Header,
    layer: Layer,
    /// Whether to divide the colours by alpha, with which the format stores them multiplied.
    pub unpremultiply: bool,
}

/// Indices among a part's channels.
#[derive(Clone, Copy)]
struct Layer {
    rgb: [usize; 3],
    alpha: Option<usize>,
}

impl<'a> OpenExr<'a> {
    /// Reads the headers, and chooses the layer that is the picture.
    pub fn new(bytes: &'a [u8]) -> Result<Self, ImageError> {
        let headers = block::read(Cursor::new(bytes), false).map_err(failed)?.into_meta_data().headers;
        let parts = headers.iter().enumerate().filter(|(_, header)| !header.deep);
        let layers = parts.flat_map(|(part, header)| layers(header).map(move |(rank, it)| (rank, part, it)));
        let (_, part, layer) = layers.min_by_key(|(rank, ..)| *rank).ok_or_else(|| {
            ImageError::new("the OpenEXR file has no flat layer with R, G and B, with Y, or with one channel")
        })?;
        let header = headers[part].clone();
        let block = header.max_block_pixel_size();
        if block.0 as u128 * block.1 as u128 * header.channels.bytes_per_pixel as u128 > MAX_BLOCK_BYTES {
            return Err(ImageError::new(format!("its blocks exceed the limit of {MAX_BLOCK_BYTES} bytes")));
        }
        Ok(Self { bytes, part, header, layer, unpremultiply: true })
    }

    /// The size of the data window, which may reach beyond the picture.
    pub fn stored_size(&self) -> [u32; 2] {
        [self.header.layer_size.0 as u32, self.header.layer_size.1 as u32]
    }

    /// Where the data window starts in the picture.
    fn origin(&self) -> [i64; 2] {
        let data = self.header.own_attributes.layer_position;
        let display = self.header.shared_attributes.display_window.position;
        [i64::from(data.0) - i64::from(display.0), i64::from(data.1) - i64::from(display.1)]
    }

    fn read_block(&self, block: &UncompressedBlock, put: &mut impl FnMut(usize, Vec4)) {
        let (channels, count) = (&self.header.channels, block.index.pixel_size.0);
        // Each row has all samples of one channel, and then those of the next.
        let starts: Vec<_> = channels.channels_with_byte_offset().map(|(offset, _)| offset * count).collect();
        let ([width, height], [left, top]) = (self.size().map(i64::from), self.origin());
        let corner = block.index.pixel_position;
        let rows = block.data.chunks_exact((count * channels.bytes_per_pixel).max(1));
        for (y, row) in (top + corner.1 as i64..).zip(rows).filter(|(y, _)| (0..height).contains(y)) {
            let columns = (left + corner.0 as i64..).zip(0..count);
            for (x, column) in columns.filter(|(x, _)| (0..width).contains(x)) {
                let sample = |channel: usize| {
                    let samples = &row[starts[channel]..];
                    match channels.list[channel].sample_type {
                        SampleType::F16 => f16::from_ne_bytes(samples.as_chunks().0[column]).to_f32(),
                        SampleType::F32 => f32::from_ne_bytes(samples.as_chunks().0[column]),
                        SampleType::U32 => u32::from_ne_bytes(samples.as_chunks().0[column]) as f32,
                    }
                };
                let ([r, g, b], alpha) = (self.layer.rgb.map(sample), self.layer.alpha.map_or(1.0, sample));
                let divisor = if self.unpremultiply && alpha > 0.0 { alpha } else { 1.0 };
                put((y * width + x) as usize, (Vec4::new(r, g, b, 0.0) / divisor).with_w(alpha));
            }
        }
    }
}

impl FloatSource for OpenExr<'_> {
    fn size(&self) -> [u32; 2] {
        let size = self.header.shared_attributes.display_window.size;
        [size.0 as u32, size.1 as u32]
    }

    fn read(&self, mut put: impl FnMut(usize, Vec4)) -> Result<(), ImageError> {
        let [width, height] = self.size().map(|side| side as usize);
        if self.layer.alpha.is_none() && (self.origin() != [0, 0] || self.stored_size() != self.size()) {
            (0..width * height).for_each(|index| put(index, Vec4::W));
        }
        let file = block::read(Cursor::new(self.bytes), false).map_err(failed)?;
        let is_wanted = |block: block::BlockIndex| block.layer == self.part && block.level == (0, 0).into();
        let mut chunks = file.filter_chunks(false, |_, _, block| is_wanted(block)).map_err(failed)?;
        while let Some(chunk) = chunks.read_next_chunk() {
            // A damaged table can lead to another part, whose blocks no limit has been checked for.
            let chunk = Some(chunk.map_err(failed)?).filter(|chunk| chunk.layer_index == self.part);
            let chunk = chunk.ok_or_else(ImageError::damaged)?;
            let block = UncompressedBlock::decompress_chunk(chunk, chunks.meta_data(), false);
            let block = Some(block.map_err(failed)?).filter(|block| is_wanted(block.index));
            self.read_block(&block.ok_or_else(ImageError::damaged)?, &mut put);
        }
        Ok(())
    }
}

fn failed(error: exr::error::Error) -> ImageError {
    match error {
        exr::error::Error::NotSupported(what) => {
            ImageError::new(format!("this kind of OpenEXR file is not supported: {what}"))
        }
        exr::error::Error::Invalid(what) => ImageError::new(format!("{}: {what}", ImageError::damaged())),
        _ => ImageError::damaged(),
    }
}

/// A part's layers that could be shown, each with a rank that is least for the likeliest picture.
fn layers(header: &Header) -> impl Iterator<Item = ([bool; 4], Layer)> {
    let lowercase = |text: &exr::meta::attribute::Text| text.to_string().to_lowercase();
    let part_name = header.own_attributes.layer_name.as_ref().map(lowercase).unwrap_or_default();
    let names: Vec<_> = header.channels.list.iter().map(|channel| lowercase(&channel.name)).collect();
    let indices: foldhash::HashMap<_, _> = names.iter().cloned().zip(0..).collect();
    let is_alone = names.len() == 1;
    names.into_iter().enumerate().filter_map(move |(index, name)| {
        let (prefix, own_name) = name.split_at(name.rfind('.').map_or(0, |dot| dot + 1));
        let find = |short: &str, long: &str| {
            [short, long].into_iter().find_map(|name| indices.get(&format!("{prefix}{name}")).copied())
        };
        let colours = || Some([index, find("g", "green")?, find("b", "blue")?]);
        let rgb = match own_name {
            _ if is_alone => [index; 3],
            "r" | "red" => colours()?,
            // Beside X it is part of a vector, and beside RY it would lose its colour.
            "y" if find("x", "ry").is_none() => [index; 3],
            _ => return None,
        };
        // Blender names the finished picture ViewLayer.Combined, or Composite.Combined after compositing.
        let is_named = |word: &str| prefix.contains(word) || part_name.contains(word);
        let is_picture = (prefix.is_empty() && part_name.is_empty())
            || ["combined", "beauty", "rgba"].into_iter().any(is_named);
        let rank = [rgb == [index; 3], !is_picture, !prefix.is_empty(), !is_named("composite")];
        Some((rank, Layer { rgb, alpha: find("a", "alpha").filter(|_| !is_alone) }))
    })
}
