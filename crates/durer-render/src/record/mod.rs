//! The third step of a frame, once for each view: the passes that replay what `prepare` has listed. It changes
//! nothing but the graph. [`declare`] lists them all, and each has a file beside a shader of the same name.

mod bloom;
mod custom;
mod downsample;
mod draws;
mod environment;
mod exposure;
mod frame;
mod hidden_lamps;
mod lighting;
mod mesh;
mod mesh_depth;
mod mirrors;
mod oit;
mod passes;
mod pose;
mod resolve;
mod scatter;
mod shadows;
mod sky;
mod ssao;
mod stand_ins;
mod stencil;
mod targets;
mod tonemap;
mod transmission;

pub use self::{
    frame::{Counts, Frame, Role},
    passes::{blank, declare},
    pose::rehearse as rehearse_pose,
    stand_ins::StandIns,
};
