//! Keyframe animation: curves make up clips, and a player applies clips to its targets.

mod clip;
mod curve;
mod player;
mod property;

pub use self::{
    clip::{Channel, Clip},
    curve::{Curve, CurveError, Interpolation},
    player::{AnimationPlayer, animate},
    property::{Property, Target},
};
