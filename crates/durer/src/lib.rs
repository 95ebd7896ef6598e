//! A renderer that you call, not a framework that calls you.
//!
//! 1. Your program owns its [`hecs::World`], its loop and, if it likes, its wgpu device.
//! 2. The first frame is complete, in a window or with no display at all.
//! 3. Every real glTF file opens, and a broken one is an error that names the file and the cause.
//!
//! ```no_run
//! use durer::prelude::*;
//!
//! # #[cfg(not(all(feature = "gltf", feature = "window")))]
//! # fn main() {}
//! # #[cfg(all(feature = "gltf", feature = "window"))]
//! fn main() -> durer::Result<()> {
//!     let mut world = World::new();
//!     world.spawn((Transform::from_xyz(2.0, 2.0, 4.0).looking_at(Vec3::ZERO), Camera::default()));
//!     world.spawn((Transform::from_xyz(-1.0, 3.0, 2.0).looking_at(Vec3::ZERO), Light::sun(3.0)));
//!     let cube = Model::new(Mesh::cuboid(Vec3::ONE), Material::blinn_phong(Color::RED));
//!     let cube = world.spawn((Transform::IDENTITY, cube));
//!     Gltf::open("robot.glb")?.spawn(&mut world);
//!
//!     Renderer::headless()?.capture(&mut world, [1280, 720])?.save("first-frame.png")?;
//!
//!     Window::new("cube").run(world, move |world, frame| {
//!         world.get::<&mut Transform>(cube)?.rotate_y(frame.delta_seconds());
//!         Ok(())
//!     })
//! }
//! ```
//!
//! Conventions are glTF's: right-handed, +Y up, −Z forward, metres, radians and linear light.
//!
//! # Cargo features
//!
//! All but `egui` are on by default.
//!
//! | Feature | Adds |
//! |---|---|
//! | `gltf` | The glTF loader |
//! | `trace` | Picking, ray casts and the ray tracer |
//! | `bake` | Computing bounce light and reflections. To draw what was saved needs no feature |
//! | `window` | The window, its input and the camera controllers |
//! | `egui` | The overlay, for HUDs and tools: `Frame::overlay` |
//! | `testing` | Picture tests |
//! | `wayland` | Wayland beside X11, for `window` |
//! | `draco`, `meshopt` | Compressed meshes, for `gltf` |
//! | `basisu`, `webp`, `exr` | KTX2, WebP and OpenEXR images |

mod error;

#[cfg(feature = "bake")]
pub use durer_bake::{BakeSettings, bake};
#[cfg(feature = "gltf")]
pub use durer_gltf::{
    Gltf, GltfCounts, GltfError, GltfErrorKind, GltfExtras, GltfInstance, GltfItem, GltfLimits, GltfLoading,
    GltfOptions, GltfWarning, ResourceReader,
};
pub use durer_graph::{self as graph, bytemuck};
pub use durer_render::{
    ColorSpace, CustomPass, Gpu, GpuOptions, IndirectView, Output, PassContext, Place, RenderError,
    RenderSettings, RenderStats, Renderer, ShadowSettings,
};
pub use durer_scene::{
    AlphaMode, AnimationPlayer, Axonometry, BakedLight, BakedLightError, BakedLightErrorKind, Billboard,
    Bounds, Camera, Channel, Clip, Color, Cull, Curve, CurveError, CustomShader, DebugShapes, DepthTest,
    DetailLevels, Encoding, Environment, Exposure, Filter, Fog, GeometryError, Grading, Image, ImageData,
    ImageError, ImageLimits, IndirectLight, Influence, Interpolation, Layers, Light, LightKind, Map,
    Material, MaterialData, Mesh, MeshData, MeshError, Mirror, Model, MorphTarget, MorphWeights, Name,
    Parent, Picture, PixelFormat, PixelLayout, Projection, Property, Ray, ReflectionProbe, Sampler,
    SceneError, SceneGraph, Shader, ShaderData, ShaderError, Shading, Shared, Skin, Sky, Stencil, Stereo,
    StereoLayout, Target, Texture, Tonemap, Topology, Transform, Uniform, ViewMode, Viewpoint, Viewport,
    Visible, Warning, Width, WorldTransform, Wrap, animate, color, glam, hecs, printable, read_regular_file,
    write_whole_file,
};
#[cfg(feature = "testing")]
pub use durer_testing as testing;
#[cfg(feature = "trace")]
pub use durer_trace::{
    Hit, RayCaster, RayQuery, SamplePattern, TraceCache, TraceError, TraceSettings, TraceStats, Tracer,
};
#[cfg(feature = "egui")]
pub use durer_window::egui;
#[cfg(feature = "window")]
pub use durer_window::{
    Button, Fly, Frame, Input, KeyCode, MouseButton, Orbit, Screen, Touch, TouchPhase, WindowError,
    steer_cameras, winit,
};
pub use wgpu;

pub use self::error::{Error, Result};

/// A window that has yet to open. `?` works on any error in the function that it runs.
#[cfg(feature = "window")]
pub type Window = durer_window::Window<Error>;

/// A [`Window`] that shows nothing, and takes its input and its time from a test.
#[cfg(feature = "window")]
pub type HeadlessWindow = durer_window::HeadlessWindow<Error>;

/// What most programs use: `use durer::prelude::*;`.
pub mod prelude {
    pub use crate::{
        AlphaMode, AnimationPlayer, Billboard, Bounds, Camera, Channel, Clip, Color, Cull, Curve, CustomPass,
        CustomShader, Environment, Exposure, Fog, Image, Layers, Light, Map, Material, Mesh, MeshData, Model,
        Name, Parent, Picture, Place, Projection, Property, Ray, RenderSettings, Renderer, SceneGraph,
        Shader, Shading, Texture, Tonemap, Transform, Viewpoint, Viewport, Visible, Width, WorldTransform,
        animate,
        glam::{Quat, Vec2, Vec3, Vec4},
        hecs::{Entity, World},
    };
    #[cfg(feature = "window")]
    pub use crate::{Fly, Frame, KeyCode, MouseButton, Orbit, Window};
    #[cfg(feature = "gltf")]
    pub use crate::{Gltf, GltfInstance};
    #[cfg(feature = "trace")]
    pub use crate::{RayCaster, TraceSettings, Tracer};
}
