//! Draws through wgpu with no display, and checks the pixels against formulas. Without an adapter they fail.

mod cameras;
mod classic;
mod counts;
mod custom_materials;
mod custom_names;
mod custom_passes;
mod device;
mod display;
mod edges;
mod edits;
mod effects;
mod environment;
mod formulas;
mod graph;
mod layers;
mod lights;
mod poses;
mod precision;
mod shaders;
mod shadows;
mod sprites;
mod stage;
mod surfaces;
mod tracer;
mod translate;
mod visibility;
