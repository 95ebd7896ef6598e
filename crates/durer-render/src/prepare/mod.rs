//! The second step of a frame, once for each view: what it draws, with which pipelines, and under which lights. It
//! reads the GPU's scene, and writes the view's own state and the maps that views share.
//!
//! A light's way to a pixel:
//!
//! 1. `sync` gathers it in world space, as a sun (directional) or a lamp (point or spot).
//! 2. `InView` keeps the lamps that can light something visible.
//! 3. `ViewShadows` asks [`ShadowMaps`] for those that cast, and `record` draws the maps that changed.
//! 4. Suns go into [`FrameUniform`], and lamps into the lists of `Clusters`. `HiddenLamps` thins those with no range.
//! 5. `record::Lighting` binds all that, and `gather_lights` in `lighting.wgsl` adds it up.

mod baked_uniform;
mod camera_lists;
mod cascades;
mod clusters;
mod coarse_depth;
mod daylight;
mod depth_sort;
mod draw_list;
mod exposure;
mod eye;
mod filtered_sky;
mod frame_uniform;
mod hidden_lamps;
mod in_view;
mod lamp_levels;
mod lamp_shadow;
mod light_uniforms;
mod mirror_search;
mod mirror_tiles;
mod mirror_uniform;
mod mirror_view;
mod shadow_atlas;
mod shadow_map;
mod shadow_maps;
mod shadow_views;
mod skies;
mod sorted_indices;
mod view;
mod view_objects;
mod view_shadows;
mod view_state;
mod view_uniform;

pub use self::{
    camera_lists::GlassLayer,
    draw_list::{Command, Draw, DrawList},
    eye::{Eye, ViewId},
    filtered_sky::FilteredSky,
    frame_uniform::FrameUniform,
    mirror_tiles::Tile,
    mirror_view::MirrorView,
    shadow_map::{Casters, ShadowMap},
    shadow_maps::ShadowMaps,
    skies::Skies,
    view::{Contents, View},
    view_state::ViewState,
    view_uniform::ViewUniform,
};
