//! The lights as one camera sees them: which reach each cluster, and their shadow maps.

mod cascades;
mod clusters;
mod lamp_shadow;
mod shadows;
mod uniform;

pub use self::{
    clusters::Clusters,
    shadows::Shadows,
    uniform::{FrameUniform, MAX_SHADOWED_LAMPS},
};
