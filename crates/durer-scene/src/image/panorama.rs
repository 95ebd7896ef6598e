//! Images that are an environment's sky.

use std::path::Path;

use super::{ImageData, ImageError, ImageLimits, MipRequest};
use crate::{Encoding, Environment, Image, Sky, Warning, file::printable};

impl Environment {
    /// Light from a [panorama](Sky::Panorama) in a file of any type that [`Image::open`] takes.
    ///
    /// It is decoded now, into the compact mipmaps that the first renderer to draw it takes over. That
    /// needs a fraction of the memory of a float [`Picture`](crate::Picture).
    ///
    /// # Errors
    /// If the file cannot be read, is damaged, or passes the default [`ImageLimits`].
    #[doc(alias = "hdri", alias = "ibl", alias = "skybox")]
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ImageError> {
        let image = ImageData::open_with(&path, ImageLimits::default())?;
        let request = MipRequest { is_panorama: true, ..MipRequest::new(Encoding::Srgb) };
        image.decode_ahead_for(request).map_err(|error| error.in_file(path.as_ref()))?;
        Ok(Self::panorama(Image::new(image)))
    }

    /// A warning if the sky is a panorama that is not twice as wide as high. Such an image is often a
    /// cube map's cross, a mirror ball or a plain photograph, and is stretched around the sphere.
    pub fn warning(&self) -> Option<Warning> {
        let Sky::Panorama(image) = &self.sky else { return None };
        let image = image.get();
        let [width, height] = image.size.map(u64::from);
        // Stitchers are often off by a few pixels, and one pixel or one column is a colour or a gradient.
        if width == 1 || width.abs_diff(2 * height) <= 1 + width / 100 {
            return None;
        }
        let name = if image.name.is_empty() { String::new() } else { format!(" \"{}\"", image.name) };
        Some(Warning::new(printable(format_args!(
            "panorama{name}: it has {width} × {height} pixels, and an equirectangular one is 2:1"
        ))))
    }
}
