//! Programs' own shaders and passes.

mod compile;
mod pass;
mod ready;
mod shaders;

pub use self::{
    compile::{Compiled, Role, UNIFORMS_BINDING, texture_bindings, uniform_rows},
    pass::{CustomPass, PassContext, Place},
    ready::{Body, ReadyPass},
    shaders::CustomShaders,
};
