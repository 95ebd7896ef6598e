//! The lights as one camera sees them: which reach each cluster, and their shadow maps.
//!
//! A light's way to a pixel:
//!
//! 1. `scene::Lights` gathers it in world space, as a sun (directional) or a lamp (point or spot).
//! 2. [`InView`] keeps the lamps that can light something visible.
//! 3. [`Shadows`] gives pages to those that cast, and `passes::shadows` draws the ones that changed.
//! 4. Suns go into [`FrameUniform`], and lamps into the lists of [`Clusters`].
//! 5. `passes::Lighting` binds all that, and `gather_lights` in `lighting.wgsl` adds it up.

mod cascades;
mod clusters;
mod in_view;
mod lamp_shadow;
mod shadows;
mod uniform;

pub use self::{
    clusters::Clusters,
    in_view::InView,
    shadows::Shadows,
    uniform::{FrameUniform, MAX_SHADOWED_LAMPS},
};
