//! From sums of samples to a finished picture.

mod bloom;
mod denoise;
mod develop;
mod film;
mod tone_curves;

pub use self::{
    develop::{Compositor, Output, is_transparent, plain_background},
    film::{Film, Sample},
};
