//! Rays through a durer scene. Nothing here needs a GPU.
//!
//! [`RayCaster`] finds what is under the cursor or along any ray, through a two-level BVH in which
//! instances share their mesh's tree.

#![allow(dead_code, unused_imports)]

mod assets;
mod follower;
mod geometry;
mod paint;
mod ray_caster;
mod sight;
mod texture;

pub use self::ray_caster::{Hit, RayCaster, RayQuery};
