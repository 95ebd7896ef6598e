//! Programs' own shaders and passes.

mod compile;
mod pass;
mod shaders;

pub use self::{
    compile::{Compiled, FIRST_BINDING, Role, uniform_rows},
    pass::{Body, CustomPass, PassContext, Place, ReadyPass},
    shaders::CustomShaders,
};
