//! The numbers of the bindings in `frame.wgsl`.

pub const FRAME: u32 = 2;
pub const LAMPS: u32 = 3;
pub const CLUSTERS: u32 = 4;
pub const SHADOW_PAGES: u32 = 5;
pub const SHADOW_SAMPLER: u32 = 6;
pub const SHADOW_DEPTHS: u32 = 7;
pub const SMOOTH_SAMPLER: u32 = 8;
pub const ENVIRONMENT: u32 = 9;
pub const AMBIENT_OCCLUSION: u32 = 10;
pub const BACKDROP: u32 = 11;
