//! From sums of samples to a finished picture.

mod bloom;
mod develop;
mod film;
mod tone_curves;

pub use self::{
    develop::{Print, Sheet, is_transparent, plain_background},
    film::Film,
};
