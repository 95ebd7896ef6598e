//! The scene crate through its public interface.

mod animation;
mod hierarchy;
mod meshes;
mod pictures;
