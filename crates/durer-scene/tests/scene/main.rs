//! The scene crate through its public interface.

mod animation;
mod cameras;
mod hierarchy;
mod meshes;
mod pictures;
