//! What a durer scene is made of. Nothing here needs a GPU.
//!
//! 1. A scene is a plain [`hecs::World`]. Write a component and the next frame shows it.
//! 2. Meshes, materials and images are [`Shared`] values, with no asset store to keep in step.
//! 3. Conventions are glTF's: right-handed, +Y up, −Z forward, metres, radians and linear light.
//!
//! ```
//! use durer_scene::{glam::Vec3, hecs::World, *};
//!
//! let mut world = World::new();
//! let table = world.spawn((Transform::from_xyz(0.0, 1.0, 0.0),));
//! let ball = Model::new(Mesh::sphere(0.1), Material::blinn_phong(Color::RED));
//! let ball = world.spawn((Transform::from_xyz(2.0, 0.0, 0.0), Parent(table), ball));
//!
//! assert_eq!(world.world_transform(ball)?.translation(), Vec3::new(2.0, 1.0, 0.0));
//! # Ok::<(), SceneError>(())
//! ```

mod animation;
mod bounds;
mod camera;
pub mod color;
mod custom_shader;
mod debug_shapes;
mod environment;
mod extract;
mod file;
mod hierarchy;
mod image;
mod indirect;
mod inherited;
mod light;
mod material;
mod mesh;
mod mirror;
mod model;
mod pass_type;
mod pose;
mod projection;
mod ray;
mod scene_graph;
mod shader;
mod shared;
mod texture;
mod transform;
mod viewpoint;
mod warning;

pub use {glam, hecs};

pub use self::{
    animation::{
        AnimationPlayer, Channel, Clip, Curve, CurveError, Interpolation, Property, Target, animate,
    },
    bounds::Bounds,
    camera::{Camera, Exposure, Grading, Stereo, StereoLayout, Tonemap, ViewMode, Viewport},
    color::Color,
    custom_shader::{CustomShader, Uniform},
    debug_shapes::DebugShapes,
    environment::{Environment, Fog, Sky},
    file::{printable, read_regular_file, write_whole_file},
    image::{Image, ImageData, ImageError, ImageLimits, Picture, PixelFormat, PixelLayout},
    indirect::{BakedLight, BakedLightError, BakedLightErrorKind, IndirectLight, ReflectionProbe},
    inherited::{Layers, Parent, Visible},
    light::{Light, LightKind},
    material::{AlphaMode, Cull, DepthTest, Material, MaterialData, Shading, Stencil},
    mesh::{GeometryError, Influence, Mesh, MeshData, MeshError, MorphTarget, Topology, Width},
    mirror::Mirror,
    model::{Billboard, DetailLevels, Model},
    pose::{MorphWeights, Skin},
    projection::{Axonometry, Projection},
    ray::Ray,
    scene_graph::{Name, SceneError, SceneGraph},
    shader::{Shader, ShaderData, ShaderError},
    shared::Shared,
    texture::{Encoding, Filter, Map, Sampler, Texture, Wrap},
    transform::{Transform, WorldTransform},
    viewpoint::Viewpoint,
    warning::Warning,
};

/// What durer's loaders and renderers share. Programs do not need it, and it may change in any version.
#[doc(hidden)]
pub mod internal {
    pub use crate::{
        color::transfer::{decode_srgb, encode_srgb},
        extract::{
            Lamp, Lights, MaterialConstants, ModelRecord, Models, Panel, PlacedCamera, Sun, active_cameras,
            daylight, drawing_cameras,
        },
        file::{printable, read_regular_file, write_whole_file},
        hierarchy::Hierarchy,
        image::{MipChain, MipRequest, TexelFormat},
        indirect::{
            BakeStatus, Baker, Entry, LightVolume, Located, Plane, ProbeGrid, ProbeTree,
            wait_for_indirect_light,
        },
        mesh::{Flat, Flats},
        pass_type::CUSTOM_PASS_TYPE,
        pose::{Pose, PoseBounds, UsedJoints},
        shared::Watch,
        viewpoint::without_scale,
    };
}
