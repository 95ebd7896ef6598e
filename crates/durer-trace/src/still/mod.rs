//! What a baker needs of the tracer: snapshots of a world's still models and its lights, and rays through them.

mod rays;
mod scene;
mod source;

pub use self::{
    rays::{Sight, StillRays},
    scene::{StillModel, StillScene},
    source::{Change, StillSource},
};
