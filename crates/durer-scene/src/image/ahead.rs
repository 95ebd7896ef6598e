//! Mipmaps that were made before any renderer asked for them.

use std::sync::{Arc, Mutex, PoisonError};

use super::{ImageData, ImageError, MipChain, MipRequest, TexelFormat};
use crate::Encoding;

/// Each chain is handed over once, so that no pixels stay in memory after their upload.
#[derive(Clone, Default)]
pub(super) struct Ahead(Arc<Mutex<Vec<(Encoding, MipChain)>>>);

impl Ahead {
    /// Empties the store of this encoding, and returns what it held if the device can use that.
    pub fn take(&self, request: &MipRequest) -> Option<MipChain> {
        let mut chains = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let index = chains.iter().position(|(encoding, _)| *encoding == request.encoding)?;
        let (_, chain) = chains.swap_remove(index);
        let is_sampled = chain.format != TexelFormat::Bc7 || request.compressed.contains(&chain.format);
        (is_sampled && chain.size.iter().all(|&side| side <= request.max_side)).then_some(chain)
    }
}

impl ImageData {
    /// Decodes the image and makes its mipmaps now, so that the frame that first draws it need not.
    #[doc(hidden)]
    pub fn decode_ahead(&self, encoding: Encoding) -> Result<(), ImageError> {
        // The device is not known yet, but every desktop one samples BC7.
        let request = MipRequest { encoding, max_side: u32::MAX, compressed: vec![TexelFormat::Bc7] };
        let chain = self.mip_chain(&request)?;
        self.ahead.0.lock().unwrap_or_else(PoisonError::into_inner).push((encoding, chain));
        Ok(())
    }

    /// The bytes that [`decode_ahead`](Self::decode_ahead) made and no renderer has taken yet.
    #[doc(hidden)]
    pub fn bytes_ahead(&self) -> usize {
        let chains = self.ahead.0.lock().unwrap_or_else(PoisonError::into_inner);
        chains.iter().flat_map(|(_, chain)| &chain.levels).map(Vec::len).sum()
    }

    /// The most bytes that the image's mipmaps take.
    #[doc(hidden)]
    pub fn most_decoded_bytes(&self) -> u64 {
        let [width, height] = self.size.map(u64::from);
        // Each level has at most half the texels of the one before.
        (width * height).saturating_mul(if self.is_float() { 2 * 16 } else { 2 * 4 })
    }
}
