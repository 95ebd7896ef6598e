//! The light on the surfels, and the probes that are fitted to it.
//!
//! Every value is an irradiance over π. What the rasteriser draws itself, the lamps' direct light, is kept apart.

mod filter;
mod fit;
mod gather;
mod lamps;
mod links;
mod moments;
mod refine;

pub use self::{
    filter::Filter,
    fit::{Fit, Fitted},
    lamps::{FEW_LAMPS, lamp_light},
    links::Links,
    refine::Refinement,
};
