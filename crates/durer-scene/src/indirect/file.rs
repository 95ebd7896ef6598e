//! The file of baked light. `docs/baked-light.md` describes it.

use std::sync::Arc;

use glam::{Mat3, UVec3, UVec4, Vec3};
use miniz_oxide::{deflate::compress_to_vec_zlib, inflate::decompress_to_vec_zlib_with_limit};

use super::{
    BakedLightError,
    BakedLightErrorKind::{Damaged, LaterVersion},
    Fingerprint, LightVolume, ProbeGrid, ProbeTree,
};

const MAGIC: &[u8; 8] = b"durerlit";
const VERSION: u32 = 1;
const HEADER_WORDS: usize = 24;
const TEXEL: usize = size_of::<UVec4>();

/// Of a file, and of what it unpacks to. It is as much as a device must be able to hold.
pub const MAX_BYTES: usize = 1 << 28;

pub fn write(volume: &LightVolume, fingerprint: &Fingerprint) -> Vec<u8> {
    let (grid, parts) = (&volume.tree.grid, [&volume.tree.texels, &volume.probes, &volume.reflections]);
    let floats = grid.origin.extend(grid.spacing).to_array().into_iter().chain(grid.axes.to_cols_array());
    let mut words = Vec::from_iter(floats.map(f32::to_bits));
    words.extend(grid.roots.extend(grid.root_level).to_array());
    words.extend(parts.map(|texels| texels.len() as u32));
    words.extend([fingerprint.parts.len() as u32, fingerprint.sky]);
    words.resize(HEADER_WORDS, 0);
    parts.iter().for_each(|texels| words.extend_from_slice(bytemuck::cast_slice(texels)));
    words.extend(&fingerprint.parts);
    words.resize(words.len().next_multiple_of(4), 0);

    // Like bytes of neighbouring texels are alike, so they pack better side by side.
    let byte =
        |place: usize| words[place / 4..].iter().step_by(4).map(move |word| word.to_le_bytes()[place % 4]);
    let packed = compress_to_vec_zlib(&Vec::from_iter((0..TEXEL).flat_map(byte)), 4);
    [MAGIC.as_slice(), &VERSION.to_le_bytes(), &(words.len() as u32 / 4).to_le_bytes(), &packed].concat()
}

pub fn read(bytes: &[u8]) -> Result<(LightVolume, Fingerprint), BakedLightError> {
    if !bytes.iter().zip(MAGIC).all(|(byte, magic)| byte == magic) {
        return Err(BakedLightError::new(Damaged, "it is not a file of baked light"));
    }
    let word = |at: usize| bytes.get(at..).and_then(<[u8]>::first_chunk).copied().map(u32::from_le_bytes);
    match word(8) {
        Some(VERSION) => {
            word(12).and_then(|texels| unpack(&bytes[16..], texels as usize)).and_then(|it| parse(&it))
        }
        Some(version @ 1..) => {
            let cause = format!("it is of version {version}, and this program reads up to version {VERSION}");
            return Err(BakedLightError::new(LaterVersion, cause));
        }
        _ => None,
    }
    .ok_or_else(|| BakedLightError::new(Damaged, "it is cut short or damaged"))
}

/// zlib's checksum finds the damage.
fn unpack(packed: &[u8], texels: usize) -> Option<Vec<UVec4>> {
    let length = texels.checked_mul(TEXEL).filter(|&length| length <= MAX_BYTES)?;
    let bytes =
        decompress_to_vec_zlib_with_limit(packed, length).ok().filter(|bytes| bytes.len() == length)?;
    let word = |texel: usize, word: usize| {
        u32::from_le_bytes([0, 1, 2, 3].map(|byte| bytes[(4 * word + byte) * texels + texel]))
    };
    Some((0..texels).map(|texel| UVec4::from([0, 1, 2, 3].map(|index| word(texel, index)))).collect())
}

/// Indices within the parts are not checked: only shaders follow them, in bounded loops over a texture.
fn parse(texels: &[UVec4]) -> Option<(LightVolume, Fingerprint)> {
    let (header, mut rest) = texels.split_at_checked(HEADER_WORDS / 4)?;
    let (words, floats) = (bytemuck::cast_slice::<_, u32>(header), bytemuck::cast_slice::<_, f32>(header));
    let grid = ProbeGrid {
        origin: Vec3::from_slice(floats),
        spacing: floats[3],
        axes: Mat3::from_cols_slice(&floats[4..]),
        roots: UVec3::from_slice(&words[13..]),
        root_level: words[16],
    };
    let mut part = |length: u32| Some(Arc::new(rest.split_off(..length as usize)?.to_vec()));
    let (tree, probes, reflections) = (part(words[17])?, part(words[18])?, part(words[19])?);
    let parts = bytemuck::cast_slice::<_, u32>(rest).get(..words[20] as usize)?.to_vec();
    let is_sound = floats[..13].iter().all(|float| float.is_finite())
        && grid.root_level <= 20
        && grid.root_level.is_multiple_of(2)
        && grid.roots.max_element() <= 1 << 10
        && grid.roots.element_product() as usize <= 4 * tree.len()
        && (grid.spacing > 0.0 || tree.is_empty());
    let volume = LightVolume { tree: Arc::new(ProbeTree { grid, texels: tree }), probes, reflections };
    is_sound.then_some((volume, Fingerprint { parts, sky: words[21] }))
}
