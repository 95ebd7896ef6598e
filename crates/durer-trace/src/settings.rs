use durer_scene::{Camera, SceneError};

use crate::SamplePattern;

/// 8192 × 8192, whose sums alone take a gigabyte.
pub const MAX_PIXELS: u64 = 1 << 26;

/// How the [`Tracer`](crate::Tracer) trades time for quality.
///
/// The look of the picture, the lens and the shutter belong to the [`Camera`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceSettings {
    /// Rays for each pixel, from 1 to [`MAX_SAMPLES`](Self::MAX_SAMPLES). 64 by default.
    #[doc(alias("spp", "samples per pixel"))]
    pub samples: u32,
    /// Where in the pixel they pass.
    pub pattern: SamplePattern,
    /// How many further surfaces light may come by, up to [`MAX_BOUNCES`](Self::MAX_BOUNCES). 4 by default.
    ///
    /// 0 is the rasteriser's light model with exact shadows. More adds reflection, refraction and indirect light.
    #[doc(alias("max depth", "path length"))]
    pub bounces: u32,
    /// Chooses the noise. The same seed gives the same picture, with any number of threads.
    pub seed: u32,
    /// How many threads trace, up to 1024. The default of 0 is one for each core.
    pub threads: usize,
    /// Whether models block the light of lamps. On by default.
    pub shadows: bool,
    /// The most reads of a texture along a ray's footprint, from 1 to 16. 8 by default.
    pub anisotropy: u16,
    /// Hides the steps of an 8-bit picture with fine noise. On by default.
    pub dither: bool,
    /// Filters the noise out of the picture, guided by albedo, normals, depth and variance. Off by default.
    #[doc(alias = "denoiser")]
    pub denoise: bool,
    /// Stops sampling a part of the picture once its standard error is below this share of its brightness, such as
    /// 0.02. `samples` is then the most that a pixel gets. The default of 0 gives every pixel all of them.
    #[doc(alias = "adaptive sampling")]
    pub noise_threshold: f32,
}

impl Default for TraceSettings {
    fn default() -> Self {
        let pattern = SamplePattern::default();
        Self {
            samples: 64,
            pattern,
            bounces: 4,
            seed: 0,
            threads: 0,
            shadows: true,
            anisotropy: 8,
            dither: true,
            denoise: false,
            noise_threshold: 0.0,
        }
    }
}

/// Why a picture cannot be traced.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// The size, a setting or a part of a camera is out of its range.
    #[error("{cause}")]
    #[non_exhaustive]
    Invalid {
        /// Which one, and what it must be.
        cause: String,
    },
    /// A camera can see nothing.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// The system would not lend the memory for the picture, the trees and the images.
    #[error("out of memory: tracing needs about {} MB", bytes.div_ceil(1_000_000))]
    #[non_exhaustive]
    OutOfMemory {
        /// An estimate of what was needed.
        bytes: u64,
    },
    /// The system would not start a thread.
    #[error("cannot start a thread to trace on: {cause}")]
    #[non_exhaustive]
    Thread {
        /// What the system reported.
        cause: String,
    },
}

impl TraceSettings {
    /// The most samples for a pixel.
    pub const MAX_SAMPLES: u32 = 1 << 16;
    /// The most bounces.
    pub const MAX_BOUNCES: u32 = 1024;

    /// The default settings with these two.
    pub fn new(samples: u32, bounces: u32) -> Self {
        Self { samples, bounces, ..Self::default() }
    }

    pub(crate) fn check(&self, size: [u32; 2]) -> Result<(), TraceError> {
        check_size(size)?;
        if !(0.0..=1.0).contains(&self.noise_threshold) {
            let cause = format!("noise threshold is {}, but must be from 0 to 1", self.noise_threshold);
            return Err(TraceError::Invalid { cause });
        }
        let counts = [
            ("samples", self.samples.into(), 1, Self::MAX_SAMPLES.into()),
            ("bounces", self.bounces.into(), 0, Self::MAX_BOUNCES.into()),
            ("threads", self.threads as u64, 0, 1024),
            ("anisotropy", self.anisotropy.into(), 1, 16),
        ];
        match counts.into_iter().find(|(_, count, least, most)| !(least..=most).contains(&count)) {
            Some((name, count, least, most)) => Err(TraceError::Invalid {
                cause: format!("{name} is {count}, but must be from {least} to {most}"),
            }),
            None => Ok(()),
        }
    }
}

fn check_size([width, height]: [u32; 2]) -> Result<(), TraceError> {
    if (1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        return Ok(());
    }
    Err(TraceError::Invalid {
        cause: format!("the size is {width} × {height}, but must have from 1 to {MAX_PIXELS} pixels"),
    })
}

/// Its lens, its shutter and the size of its target.
pub fn check_camera(camera: &Camera) -> Result<(), TraceError> {
    let Camera { aperture, focus_distance, shutter, .. } = *camera;
    let fault = if !(0.0..f32::INFINITY).contains(&aperture) {
        format!("aperture is {aperture}, but must be finite and at least 0")
    } else if aperture > 0.0 && (focus_distance.is_nan() || focus_distance <= 0.0) {
        format!("focus distance is {focus_distance}, but must be above 0")
    } else if !(0.0..f32::INFINITY).contains(&shutter) {
        format!("shutter is {shutter}, but must be finite and at least 0")
    } else {
        return camera.target.as_ref().map_or(Ok(()), |target| check_size(target.get().size()));
    };
    Err(TraceError::Invalid { cause: format!("the camera's {fault}") })
}
