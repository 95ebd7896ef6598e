//! The scene crate through its public interface.

mod animation;
mod cameras;
mod colors;
mod formats;
mod hierarchy;
mod meshes;
mod mip_chains;
mod morph_targets;
mod pictures;
mod pixels;
mod polygons;
mod surfaces;
