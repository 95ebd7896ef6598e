//! The flags that the viewer, `render`, `trace`, `bake` and `bench` share. Their doc comments are the help text.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use durer::{GltfOptions, GpuOptions, SamplePattern, ViewMode, prelude::*, wgpu::Backends};

use crate::{
    indirect::IndirectFlags,
    values::{self, CameraChoice, Sun, one_of},
};

pub const SHADINGS: &[(&str, Shading)] = &[
    ("blinn-phong", Shading::BlinnPhong),
    ("phong", Shading::Phong),
    ("gouraud", Shading::Gouraud),
    ("flat", Shading::Flat),
    ("unlit", Shading::Unlit),
];
pub const VIEWS: &[(&str, ViewMode)] = &[
    ("base-color", ViewMode::BaseColor),
    ("normals", ViewMode::Normals),
    ("depth", ViewMode::Depth),
    ("uv", ViewMode::Uv),
    ("wireframe", ViewMode::Wireframe),
    ("shadows", ViewMode::Shadows),
    ("overdraw", ViewMode::Overdraw),
];
pub const TONEMAPS: &[(&str, Tonemap)] = &[
    ("neutral", Tonemap::Neutral),
    ("aces", Tonemap::Aces),
    ("agx", Tonemap::Agx),
    ("reinhard", Tonemap::Reinhard),
    ("none", Tonemap::None),
];
pub const PATTERNS: &[(&str, SamplePattern)] = &[
    ("grid", SamplePattern::Grid),
    ("random", SamplePattern::Random),
    ("poisson", SamplePattern::Poisson),
    ("jittered", SamplePattern::Jittered),
];

#[derive(Args, Clone, PartialEq)]
pub struct Flags {
    /// A .gltf or .glb file [default: the built-in robot arm]
    pub file: Option<PathBuf>,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", allow_hyphen_values = true, value_parser = values::size)]
    pub size: [u32; 2],
    #[command(flatten)]
    pub source: SourceFlags,
    #[command(flatten)]
    pub pose: PoseFlags,
    #[command(flatten)]
    pub camera: CameraFlags,
    #[command(flatten)]
    pub light: LightFlags,
    #[command(flatten)]
    pub indirect: IndirectFlags,
    #[command(flatten)]
    pub look: LookFlags,
    #[command(flatten)]
    pub quality: QualityFlags,
    #[command(flatten)]
    pub device: DeviceFlags,
}

impl Flags {
    pub fn settings(&self) -> RenderSettings {
        let mut settings = self.quality.settings();
        settings.light_radius = self.light.light_radius.is_some();
        settings.indirect_view = self.indirect.indirect_view.unwrap_or_default();
        settings
    }
}

#[derive(Args, Clone, PartialEq)]
#[command(next_help_heading = "Scene")]
pub struct SourceFlags {
    /// Which of the file's scenes [default: the file's choice, else the first]
    #[arg(long, value_name = "N")]
    pub scene: Option<usize>,
    /// Reads nothing outside the model's folder
    #[arg(long)]
    confine: bool,
}

impl SourceFlags {
    pub fn load_options(&self) -> GltfOptions {
        let mut options = GltfOptions::default();
        options.confine = self.confine;
        options.sparse_morph_targets = true;
        options
    }
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Scene")]
pub struct PoseFlags {
    /// A clip [default: the rest pose; the viewer plays clip 0]
    #[arg(long, value_name = "N|NAME")]
    pub animation: Option<String>,
    /// A time in the clip, clamped to its length
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = values::number)]
    pub time: Option<f32>,
    /// A material variant
    #[arg(long, value_name = "NAME")]
    pub variant: Option<String>,
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Camera")]
pub struct CameraFlags {
    /// One of the file's cameras, or a view that fits the model [default: 0, else fit]
    #[arg(long, value_name = "N|fit", overrides_with = "eye", value_parser = values::camera)]
    pub camera: Option<CameraChoice>,
    /// The place of a camera of your own, with +Y up
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = values::point)]
    pub eye: Option<Vec3>,
    /// What it looks at [default: the middle of the scene]
    #[arg(long, value_name = "X,Y,Z", requires = "eye", allow_hyphen_values = true, value_parser = values::point)]
    pub target: Option<Vec3>,
    /// Its vertical field of view [default: 45]
    #[arg(long, value_name = "DEGREES", requires = "eye", value_parser = values::field_of_view)]
    pub fov: Option<f32>,
    /// Replaces the camera's projection
    #[arg(long, value_name = "P")]
    pub projection: Option<Lens>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Lens {
    Perspective,
    Orthographic,
    Isometric,
    Dimetric,
    Trimetric,
    Cavalier,
    Cabinet,
}

#[derive(Args, Clone, PartialEq)]
#[command(next_help_heading = "Light")]
pub struct LightFlags {
    /// auto is the file's lights; if it has none, and no flag adds any, the studio's
    #[arg(long, value_name = "L", default_value = "auto")]
    pub lights: Lights,
    /// Adds a directional light, of 3 lux unless given. The vector points towards it
    #[arg(long, value_name = "X,Y,Z[,LUX]", allow_hyphen_values = true, value_parser = values::sun)]
    pub sun: Vec<Sun>,
    /// Adds uniform radiance
    #[arg(long, value_name = "L", default_value = "0", allow_hyphen_values = true, value_parser = values::not_negative)]
    pub ambient: f32,
    /// Lights with a panorama (.hdr or .exr), or with a built-in environment
    #[arg(long, value_name = "FILE|studio|daylight", value_parser = values::environment())]
    pub env: Option<PathBuf>,
    /// Turns the environment about +Y
    #[arg(long, value_name = "DEGREES", allow_hyphen_values = true, value_parser = values::number)]
    pub env_rotation: Option<f32>,
    /// Multiplies the environment's radiance
    #[arg(long, value_name = "K", allow_hyphen_values = true, value_parser = values::not_negative)]
    pub env_intensity: Option<f32>,
    /// Blurs the background, from 0 to 1
    #[arg(long, value_name = "B", allow_hyphen_values = true, value_parser = values::share)]
    pub env_blur: Option<f32>,
    /// Makes balls of point and spot lights, for wide highlights and soft shadows
    #[arg(long, value_name = "METRES", allow_hyphen_values = true, value_parser = values::not_negative)]
    pub light_radius: Option<f32>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Lights {
    Auto,
    File,
    Studio,
    None,
}

#[derive(Args, Clone, PartialEq)]
#[command(next_help_heading = "Look")]
pub struct LookFlags {
    /// Radiance behind the scene: linear numbers, or sRGB in hex [default: the environment, else a grey]
    #[arg(long, value_name = "R,G,B|#RRGGBB|transparent", allow_hyphen_values = true, value_parser = values::background)]
    pub background: Option<Color>,
    /// Redraws every lit material with this model
    #[arg(long, value_name = "S", value_parser = one_of(SHADINGS))]
    pub shading: Option<Shading>,
    /// Shows this in place of the lit picture
    #[arg(long, value_name = "V", value_parser = one_of(VIEWS))]
    pub view: Option<ViewMode>,
    /// Multiplies the light by 2^EV [default: auto where --lights auto takes the file's lights, else 0]
    #[arg(long, value_name = "EV|auto", allow_hyphen_values = true, value_parser = values::exposure)]
    pub exposure: Option<Exposure>,
    /// The curve from light to the display's range
    #[arg(long, value_name = "T", default_value = "neutral", value_parser = one_of(TONEMAPS))]
    pub tonemap: Tonemap,
    /// Lets bright things glow
    #[arg(long)]
    pub bloom: bool,
}

impl LookFlags {
    pub fn apply(&self, camera: &mut Camera, backdrop: Option<Color>, default_exposure: Exposure) {
        camera.background = self.background.or(backdrop);
        camera.shading = self.shading;
        camera.view = self.view.unwrap_or_default();
        camera.exposure = self.exposure.unwrap_or(default_exposure);
        camera.tonemap = self.tonemap;
        camera.bloom = if self.bloom { 0.04 } else { 0.0 };
    }
}

#[derive(Args, Clone, PartialEq)]
#[command(next_help_heading = "Quality")]
pub struct QualityFlags {
    /// Lets light pass through everything
    #[arg(long)]
    pub no_shadows: bool,
    /// How far from the camera a sun's shadows reach [default: fits the scene]
    #[arg(long, value_name = "METRES", allow_hyphen_values = true, value_parser = values::positive)]
    pub shadow_distance: Option<f32>,
    /// Widens shadows' edges with the distance from what casts them
    #[arg(long)]
    pub soft_shadows: bool,
    /// Samples for each pixel
    #[arg(long, value_name = "N", default_value = "4", value_parser = one_of(&[("1", 1u32), ("4", 4)]))]
    pub msaa: u32,
    /// Texture filtering, from 1 to 16 [default: 8, or 1 on a software adapter]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=16))]
    pub anisotropy: Option<u16>,
    /// Rounds to 8 bits without noise
    #[arg(long)]
    pub no_dither: bool,
    /// Skips the depth prepass
    #[arg(long)]
    pub no_prepass: bool,
    /// Darkens indirect light in creases
    #[arg(long)]
    pub ssao: bool,
    /// Smooths edges in the finished picture
    #[arg(long)]
    pub fxaa: bool,
    /// Blends transparent surfaces in any order, for those that cross
    #[arg(long)]
    pub oit: bool,
}

impl QualityFlags {
    fn settings(&self) -> RenderSettings {
        let mut settings = RenderSettings::default();
        settings.shadows.enabled = !self.no_shadows;
        settings.shadows.distance = self.shadow_distance;
        settings.shadows.softness = self.sun_radius();
        settings.msaa = self.msaa;
        settings.anisotropy = self.anisotropy;
        settings.dither = !self.no_dither;
        settings.prepass = !self.no_prepass;
        settings.ssao = self.ssao;
        settings.fxaa = self.fxaa;
        settings.order_independent = self.oit;
        settings
    }

    /// Sets those of the tracer's settings that it shares with the rasteriser.
    pub fn apply_to_tracer(&self, settings: &mut TraceSettings) {
        settings.shadows = !self.no_shadows;
        settings.dither = !self.no_dither;
        settings.anisotropy = self.anisotropy.unwrap_or(settings.anisotropy);
    }

    /// The angular radius that `--soft-shadows` gives to suns.
    pub fn sun_radius(&self) -> f32 {
        if self.soft_shadows { 0.03 } else { 0.0 }
    }
}

#[derive(Args, Clone, PartialEq)]
#[command(next_help_heading = "Device")]
pub struct DeviceFlags {
    /// The graphics API [default: WGPU_BACKEND, else the best present]
    #[arg(long, value_name = "B", value_parser = one_of(&[
        ("vulkan", Backends::VULKAN),
        ("metal", Backends::METAL),
        ("dx12", Backends::DX12),
        ("gl", Backends::GL),
    ]))]
    backend: Option<Backends>,
    /// Part of an adapter's name [default: WGPU_ADAPTER_NAME, else the best present]
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
}

impl DeviceFlags {
    pub fn options(&self) -> GpuOptions {
        let mut options = GpuOptions::default();
        options.backends = self.backend;
        options.adapter_name.clone_from(&self.adapter);
        options
    }
}
