//! The scene crate through its public interface.

mod animation;
mod cameras;
mod colors;
mod hierarchy;
mod meshes;
mod pictures;
mod pixels;
mod polygons;
mod surfaces;
