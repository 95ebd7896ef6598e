//! Loads glTF 2.0 files into a durer scene. Nothing here needs a GPU.
//!
//! 1. Every real file opens. What is harmlessly wrong becomes a [`GltfWarning`].
//! 2. A broken file is a [`GltfError`] that names the file, the place and the cause.
//! 3. No input makes it panic or hang, or take more memory than its [`GltfLimits`] allow.
//!
//! ```no_run
//! use durer_gltf::Gltf;
//! use durer_scene::{AnimationPlayer, animate, hecs::World};
//!
//! let mut world = World::new();
//! let robot = Gltf::open("robot.glb")?.spawn(&mut world);
//! world.get::<&mut AnimationPlayer>(robot)?.play(0);
//! animate(&mut world, 0.5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod accessor;
mod animation;
mod background;
mod buffer;
mod camera;
mod container;
mod error;
mod extension;
mod gltf;
mod image;
mod instance;
mod json;
mod light;
mod limits;
mod load;
mod material;
mod mesh;
#[cfg(feature = "meshopt")]
mod meshopt;
mod metadata;
mod node;
mod options;
mod progress;
mod resource;
mod skin;
mod spawn;
mod texture;
mod tree;
mod warning;

pub use self::{
    background::GltfLoading,
    error::{GltfError, GltfErrorKind},
    gltf::{Gltf, GltfCounts},
    instance::GltfInstance,
    limits::GltfLimits,
    metadata::{GltfExtras, GltfItem},
    options::{GltfOptions, ResourceReader},
    warning::GltfWarning,
};
