//! The device, and ways to get data to it and back. Nothing here knows of scenes.

mod adapter;
mod array;
mod capabilities;
mod compile;
mod driver_cache;
mod gpu;
pub mod readback;
mod shaders;
mod staging;
mod table;
mod task;
mod uniform_struct;
mod uploads;

#[cfg(test)]
pub use self::uniform_struct::assert_layout;
pub(crate) use self::uniform_struct::uniform_struct;
pub use self::{
    adapter::GpuOptions,
    array::GpuArray,
    compile::Compiling,
    driver_cache::DriverCache,
    gpu::Gpu,
    shaders::Shaders,
    table::Table,
    task::Task,
    uploads::{Transfer, Uploads},
};
