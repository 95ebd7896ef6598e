//! The loader's tests, on files that they build themselves.

mod animation;
mod background;
mod broken;
mod compression;
mod draft;
mod forms;
mod limits;
mod materials;
mod meshes;
mod mutation;
mod resources;
mod scenes;
