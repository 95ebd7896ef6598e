//! Programs' own shaders and passes.

mod compile;
mod pass;
mod shaders;

pub use self::{
    compile::{Compiled, Role, UNIFORMS_BINDING, texture_bindings, uniform_rows},
    pass::{CustomPass, Declare, PassContext, Place, Source, averaged},
    shaders::CustomShaders,
};
