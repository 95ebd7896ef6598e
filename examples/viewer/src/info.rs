//! `durer info`.

use std::path::{Path, PathBuf};

use durer::{Gpu, Result, prelude::*, wgpu::DeviceType};
use serde::Serialize;
use serde_json::json;

use crate::{
    flags::{DeviceFlags, SourceFlags},
    stage::label,
    terminal,
};

#[derive(clap::Args)]
pub struct Info {
    /// A .gltf or .glb file
    file: Option<PathBuf>,
    /// Prints one line of JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: SourceFlags,
    #[command(flatten)]
    device: DeviceFlags,
}

impl Info {
    pub fn run(&self) -> Result {
        let Some(path) = &self.file else { return self.adapters() };
        let report = Report::of(path, &self.source)?;
        if self.json { terminal::print_json(&report) } else { terminal::print(report.lines()) }
    }

    fn adapters(&self) -> Result {
        let options = self.device.options();
        let mut adapters = Gpu::adapters(&options);
        if adapters.is_empty() {
            // This fails, with the error that says what to install.
            adapters.push(Gpu::headless(&options)?.adapter().get_info());
        }
        let adapters = adapters.into_iter().map(|adapter| {
            let kind = match adapter.device_type {
                DeviceType::DiscreteGpu => "discrete",
                DeviceType::IntegratedGpu => "integrated",
                DeviceType::VirtualGpu => "virtual",
                DeviceType::Cpu => "software",
                DeviceType::Other => "other",
            };
            let driver = format!("{} {}", adapter.driver, adapter.driver_info).trim().to_owned();
            Adapter { name: adapter.name, backend: adapter.backend.to_str(), kind, driver }
        });
        if self.json {
            return terminal::print_json(&json!({ "adapters": adapters.collect::<Vec<_>>() }));
        }
        terminal::print(adapters.map(|a| format!("{}, {}: {}; {}", a.backend, a.kind, a.name, a.driver)))
    }
}

#[derive(Serialize)]
struct Adapter {
    name: String,
    backend: &'static str,
    kind: &'static str,
    driver: String,
}

#[derive(Serialize)]
struct Report {
    file: String,
    #[serde(serialize_with = "as_named")]
    scenes: Vec<String>,
    default_scene: usize,
    #[serde(serialize_with = "as_named")]
    cameras: Vec<String>,
    clips: Vec<ClipReport>,
    #[serde(serialize_with = "as_named")]
    variants: Vec<String>,
    #[serde(serialize_with = "as_object")]
    counts: [(&'static str, usize); 9],
    /// Of the chosen scene at rest, unless nothing in it shows.
    bounds: Option<Corners>,
    extensions: Vec<String>,
    #[serde(serialize_with = "as_messages")]
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct ClipReport {
    name: String,
    seconds: f32,
}

#[derive(Serialize)]
struct Corners {
    min: [f32; 3],
    max: [f32; 3],
}

fn as_object<S: serde::Serializer>(pairs: &[(&str, usize)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().copied())
}

/// As objects, so that each can gain keys.
fn as_named<S: serde::Serializer>(names: &[String], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(names.iter().map(|name| json!({ "name": name })))
}

fn as_messages<S: serde::Serializer>(messages: &[String], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(messages.iter().map(|message| json!({ "message": message })))
}

impl Report {
    fn of(path: &Path, flags: &SourceFlags) -> Result<Self> {
        let mut options = flags.load_options();
        options.check_images = true;
        let gltf = Gltf::open_with(path, &options)?;
        let mut world = World::new();
        gltf.spawn_scene(&mut world, flags.scene.unwrap_or(gltf.default_scene()))?;
        let (bounds, counts) = (world.bounds(), gltf.counts());
        let clip = |clip: &Clip| ClipReport { name: clip.name().into(), seconds: clip.duration() };
        Ok(Self {
            file: path.display().to_string(),
            scenes: gltf.scene_names().into(),
            default_scene: gltf.default_scene(),
            cameras: gltf.camera_names().into(),
            clips: gltf.clips().iter().map(clip).collect(),
            variants: gltf.variant_names().into(),
            counts: [
                ("nodes", counts.nodes),
                ("meshes", counts.meshes),
                ("primitives", counts.primitives),
                ("vertices", counts.vertices),
                ("triangles", counts.triangles),
                ("materials", counts.materials),
                ("images", counts.images),
                ("skins", counts.skins),
                ("lights", counts.lights),
            ],
            bounds: (!bounds.is_empty()).then(|| Corners { min: bounds.min.into(), max: bounds.max.into() }),
            extensions: gltf.extensions().into(),
            warnings: gltf.warnings().iter().map(ToString::to_string).collect(),
        })
    }

    /// Two columns: a heading, and its entries one below the other.
    fn lines(self) -> Vec<String> {
        let labels =
            |names: &[String]| Vec::from_iter(names.iter().enumerate().map(|(i, name)| label(i, name)));
        let mut scenes = labels(&self.scenes);
        if let Some(default) = scenes.get_mut(self.default_scene) {
            default.push_str(" (default)");
        }
        let clips = self.clips.iter().enumerate();
        let clips = clips.map(|(index, clip)| format!("{} ({} s)", label(index, &clip.name), clip.seconds));
        let bounds = self.bounds.map(|Corners { min, max }| format!("{min:?} to {max:?}"));
        let mut sections = vec![
            ("file", vec![self.file]),
            ("scenes", scenes),
            ("cameras", labels(&self.cameras)),
            ("clips", clips.collect()),
            ("variants", self.variants),
        ];
        sections.extend(self.counts.map(|(kind, count)| (kind, vec![count.to_string()])));
        sections.extend([
            ("bounds", Vec::from_iter(bounds)),
            ("extensions", self.extensions),
            ("warnings", self.warnings),
        ]);
        let mut lines = Vec::new();
        for (heading, entries) in sections {
            lines.push(format!("{heading:12}{}", entries.first().map_or("none", String::as_str)));
            lines.extend(entries.iter().skip(1).map(|entry| format!("{:12}{entry}", "")));
        }
        lines
    }
}
