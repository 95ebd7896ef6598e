//! Each name that `durer` exports. Tools that compare versions do not follow re-exports from other crates.

#![expect(unused_imports, reason = "importing them is the check")]

#[cfg(feature = "egui")]
use durer::egui;
#[cfg(feature = "testing")]
use durer::testing;
use durer::{
    AlphaMode, AnimationPlayer, Axonometry, Billboard, Bounds, Camera, Channel, Clip, Color, Cull, Curve,
    CurveError, CustomShader, DebugShapes, DepthTest, DetailLevels, Encoding, Environment, Exposure, Filter,
    Fog, GeometryError, Grading, Image, ImageData, ImageError, ImageLimits, Influence, Interpolation, Layers,
    Light, LightKind, Map, Material, MaterialData, Mesh, MeshData, MeshError, Model, MorphTarget,
    MorphWeights, Name, Parent, Picture, PixelFormat, PixelLayout, Projection, Property, Ray, Sampler,
    SceneError, SceneGraph, Shader, ShaderData, ShaderError, Shading, Shared, Skin, Sky, Stencil, Stereo,
    StereoLayout, Target, Texture, Tonemap, Topology, Transform, Uniform, ViewMode, Viewpoint, Viewport,
    Visible, Warning, Width, WorldTransform, Wrap, animate, color, glam, hecs,
};
#[cfg(feature = "window")]
use durer::{
    Button, Fly, Frame, Input, KeyCode, MouseButton, Orbit, Screen, Touch, TouchPhase, WindowError,
    steer_cameras, winit,
};
use durer::{
    ColorSpace, CustomPass, Gpu, GpuOptions, Output, PassContext, Place, RenderError, RenderSettings,
    RenderStats, Renderer, ShadowSettings,
};
use durer::{Error, Result, bytemuck, graph, wgpu};
#[cfg(feature = "gltf")]
use durer::{
    Gltf, GltfCounts, GltfError, GltfErrorKind, GltfExtras, GltfInstance, GltfItem, GltfLimits, GltfLoading,
    GltfOptions, GltfWarning, ResourceReader,
};
#[cfg(feature = "window")]
use durer::{HeadlessWindow, Window};
#[cfg(feature = "trace")]
use durer::{Hit, RayCaster, RayQuery, SamplePattern, TraceError, TraceSettings, TraceStats, Tracer};

mod prelude {
    use durer::prelude::{
        AlphaMode, AnimationPlayer, Billboard, Bounds, Camera, Channel, Clip, Color, Cull, Curve, CustomPass,
        CustomShader, Entity, Environment, Exposure, Fog, Image, Layers, Light, Map, Material, Mesh,
        MeshData, Model, Name, Parent, Picture, Place, Projection, Property, Quat, Ray, RenderSettings,
        Renderer, SceneGraph, Shader, Shading, Texture, Tonemap, Transform, Vec2, Vec3, Vec4, Viewpoint,
        Viewport, Visible, Width, World, WorldTransform, animate,
    };
    #[cfg(feature = "window")]
    use durer::prelude::{Fly, Frame, KeyCode, MouseButton, Orbit, Window};
    #[cfg(feature = "gltf")]
    use durer::prelude::{Gltf, GltfInstance};
    #[cfg(feature = "trace")]
    use durer::prelude::{RayCaster, TraceSettings, Tracer};
}
