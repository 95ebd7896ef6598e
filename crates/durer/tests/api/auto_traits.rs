//! What may cross threads. A private field can take that away unnoticed.

use durer::*;

const fn is_send<T: Send>() {}
const fn is_sync<T: Sync>() {}

macro_rules! send_and_sync {
    ($($type:ty),*) => {
        const _: () = { $(is_send::<$type>(); is_sync::<$type>();)* };
    };
}

const _: () = is_send::<Renderer>();

send_and_sync!(
    Billboard,
    Camera,
    CustomPass,
    DebugShapes,
    DetailLevels,
    Environment,
    Fog,
    Layers,
    Light,
    Model,
    MorphWeights,
    Name,
    Parent,
    AnimationPlayer,
    Skin,
    Transform,
    Visible,
    WorldTransform
);
send_and_sync!(Clip, Gpu, Image, Material, Mesh, Picture, Shader, Warning);
send_and_sync!(
    CurveError,
    Error,
    GeometryError,
    graph::GraphError,
    ImageError,
    MeshError,
    RenderError,
    SceneError,
    ShaderError
);
#[cfg(feature = "gltf")]
send_and_sync!(Gltf, GltfError, GltfExtras, GltfInstance, GltfLoading, GltfWarning, GltfOptions);
#[cfg(feature = "trace")]
send_and_sync!(RayCaster, RayQuery, TraceCache, TraceError, Tracer);
#[cfg(feature = "window")]
send_and_sync!(Fly, Orbit, WindowError);
#[cfg(feature = "testing")]
send_and_sync!(testing::PictureTestError, testing::SizeMismatch);
