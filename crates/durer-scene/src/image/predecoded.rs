//! Mipmaps that were made before any renderer asked for them.

use std::sync::{Arc, Mutex, PoisonError};

use super::{ImageData, ImageError, MipChain, MipRequest, TexelFormat};
use crate::Encoding;

/// Each chain is handed over once, so that no pixels stay in memory after their upload.
#[derive(Clone, Default)]
pub(super) struct Predecoded(Arc<Mutex<Vec<(MipRequest, MipChain)>>>);

impl Predecoded {
    /// Empties the store of this encoding, and returns what it held if the device can use that.
    pub fn take(&self, request: &MipRequest) -> Option<MipChain> {
        let mut chains = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let index = chains.iter().position(|(made_for, _)| made_for.encoding == request.encoding)?;
        let (made_for, mut chain) = chains.swap_remove(index);
        let fits = |chain: &MipChain| chain.size.iter().all(|&side| side <= request.max_side);
        let is_compressed = chain.format == TexelFormat::Bc7;
        while !fits(&chain) && !is_compressed && chain.levels.len() > 1 {
            chain.levels.remove(0);
            chain.size = chain.size.map(|side| (side / 2).max(1));
        }
        let is_sampled = !is_compressed || request.compressed.contains(&chain.format);
        (is_sampled && fits(&chain) && made_for.is_panorama == request.is_panorama).then_some(chain)
    }
}

impl ImageData {
    /// Decodes the image and makes its mipmaps now, so that the frame that first draws it need not.
    #[doc(hidden)]
    pub fn decode_ahead(&self, encoding: Encoding) -> Result<(), ImageError> {
        // The device is not known yet, but every desktop one samples BC7.
        self.decode_ahead_for(MipRequest { compressed: vec![TexelFormat::Bc7], ..MipRequest::new(encoding) })
    }

    pub(super) fn decode_ahead_for(&self, request: MipRequest) -> Result<(), ImageError> {
        let chain = self.mip_chain(&request)?;
        self.predecoded.0.lock().unwrap_or_else(PoisonError::into_inner).push((request, chain));
        Ok(())
    }

    /// The bytes that [`decode_ahead`](Self::decode_ahead) made and no renderer has taken yet.
    #[doc(hidden)]
    pub fn bytes_ahead(&self) -> usize {
        let chains = self.predecoded.0.lock().unwrap_or_else(PoisonError::into_inner);
        chains.iter().flat_map(|(_, chain)| &chain.levels).map(Vec::len).sum()
    }

    /// The most bytes that the image's mipmaps take.
    #[doc(hidden)]
    pub fn most_decoded_bytes(&self) -> u64 {
        let [width, height] = self.size.map(u64::from);
        // Each level has at most half the texels of the one before.
        (width * height).saturating_mul(2 * self.source.texel_bytes())
    }
}
