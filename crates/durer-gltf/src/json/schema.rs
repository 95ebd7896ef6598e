//! The parts of glTF's schema that are read. What few objects have is boxed, to keep long lists small.

use serde::Deserialize;
use serde_json::{Value, value::RawValue};

use super::{Attributes, List, Uint};

/// JSON text, as the file has it.
pub type Raw = Box<RawValue>;

/// Declares JSON objects. A field that is not `@required` may be missing or `null`.
macro_rules! objects {
    ($($name:ident {
        $(@required { $($needed:ident: $needed_type:ty,)* })?
        $($field:ident $(= $key:literal)?: $type:ty,)*
    })*) => {$(
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase", expecting = "an object")]
        pub struct $name {
            $($(pub $needed: $needed_type,)*)?
            $(#[serde(default $(, rename = $key)?)] pub $field: $type,)*
        }
    )*};
}

objects! {
    Root {
        asset: Option<Asset>,
        extensions_used: List<String>,
        extensions_required: List<String>,
        scene: Option<Uint>,
        scenes: List<Scene>,
        nodes: List<Node>,
        meshes: List<Mesh>,
        skins: List<Skin>,
        cameras: List<Camera>,
        animations: List<Animation>,
        // Materials are read through the table of paths that also serves KHR_animation_pointer.
        materials: List<Raw>,
        textures: List<Texture>,
        samplers: List<Sampler>,
        images: List<Image>,
        accessors: List<Accessor>,
        buffer_views: List<BufferView>,
        buffers: List<Buffer>,
        extensions: Option<RootExtensions>,
        extras: Option<Raw>,
    }
    RootExtensions {
        lights = "KHR_lights_punctual": Option<Lights>,
        variants = "KHR_materials_variants": Option<Variants>,
        xmp = "KHR_xmp_json_ld": Option<Packets>,
    }
    Lights { lights: List<Light>, }
    Variants { variants: List<Variant>, }
    Variant { name: Option<String>, }
    Packets { packets: List<Raw>, }
    XmpExtension { xmp = "KHR_xmp_json_ld": Option<PacketChoice>, }
    PacketChoice { packet: Option<Uint>, }
    Asset {
        version: Option<Value>,
        min_version: Option<Value>,
        extensions: Option<XmpExtension>,
        extras: Option<Raw>,
    }

    Scene {
        name: Option<String>,
        nodes: List<Uint>,
        extensions: Option<XmpExtension>,
        extras: Option<Raw>,
    }
    Node {
        name: Option<Box<str>>,
        children: List<Uint>,
        translation: Option<[f32; 3]>,
        rotation: Option<[f32; 4]>,
        scale: Option<[f32; 3]>,
        matrix: Option<Box<[f32; 16]>>,
        mesh: Option<Uint>,
        skin: Option<Uint>,
        camera: Option<Uint>,
        weights: List<f32>,
        extensions: Option<Box<NodeExtensions>>,
        extras: Option<Raw>,
    }
    NodeExtensions {
        light = "KHR_lights_punctual": Option<LightChoice>,
        visibility = "KHR_node_visibility": Option<Visibility>,
        instancing = "EXT_mesh_gpu_instancing": Option<Instancing>,
        xmp = "KHR_xmp_json_ld": Option<PacketChoice>,
    }
    LightChoice { light: Option<Uint>, }
    Visibility { visible: Option<bool>, }
    Instancing { attributes: Attributes, }
    Skin {
        joints: List<Uint>,
        inverse_bind_matrices: Option<Uint>,
        extras: Option<Raw>,
    }
    Camera {
        name: Option<String>,
        kind = "type": Option<String>,
        perspective: Option<Lens>,
        orthographic: Option<Lens>,
        extras: Option<Raw>,
    }
    Lens { yfov: Option<f32>, ymag: Option<f32>, znear: Option<f32>, zfar: Option<f32>, }
    Light {
        kind = "type": Option<String>,
        color: List<f32>,
        intensity: Option<f32>,
        range: Option<f32>,
        spot: Option<Spot>,
        extras: Option<Raw>,
    }
    Spot { inner_cone_angle: Option<f32>, outer_cone_angle: Option<f32>, }

    Mesh {
        name: Option<String>,
        primitives: List<Primitive>,
        weights: List<f32>,
        extensions: Option<XmpExtension>,
        extras: Option<Raw>,
    }
    MeshExtras { target_names: List<String>, }
    Primitive {
        attributes: Attributes,
        indices: Option<Uint>,
        mode: Option<Uint>,
        material: Option<Uint>,
        targets: List<Attributes>,
        extensions: Option<Box<PrimitiveExtensions>>,
        extras: Option<Raw>,
    }
    PrimitiveExtensions {
        draco = "KHR_draco_mesh_compression": Option<Draco>,
        variants = "KHR_materials_variants": Option<Mappings>,
    }
    Draco {
        @required { buffer_view: Uint, }
        attributes: Attributes,
    }
    Mappings { mappings: List<Mapping>, }
    Mapping {
        @required { material: Uint, }
        variants: List<Uint>,
    }

    Animation {
        name: Option<String>,
        channels: List<Channel>,
        samplers: List<AnimationSampler>,
        extensions: Option<XmpExtension>,
        extras: Option<Raw>,
    }
    Channel { @required { sampler: Uint, target: ChannelTarget, } }
    ChannelTarget {
        node: Option<Uint>,
        path: Option<Box<str>>,
        extensions: Option<Box<TargetExtensions>>,
    }
    TargetExtensions { pointer = "KHR_animation_pointer": Option<Pointer>, }
    Pointer { @required { pointer: String, } }
    AnimationSampler {
        @required { input: Uint, output: Uint, }
        interpolation: Option<Box<str>>,
    }

    MaterialMetadata { extensions: Option<XmpExtension>, extras: Option<Raw>, }
    TextureInfo {
        index: Option<Uint>,
        tex_coord: Option<Uint>,
        extensions: Option<TextureInfoExtensions>,
    }
    TextureInfoExtensions { transform = "KHR_texture_transform": Option<TextureTransform>, }
    TextureTransform {
        offset: Option<[f32; 2]>,
        rotation: Option<f32>,
        scale: Option<[f32; 2]>,
        tex_coord: Option<Uint>,
    }
    Texture {
        source: Option<Uint>,
        sampler: Option<Uint>,
        extensions: Option<TextureExtensions>,
    }
    TextureExtensions {
        basisu = "KHR_texture_basisu": Option<ImageChoice>,
        webp = "EXT_texture_webp": Option<ImageChoice>,
        rgbe = "MOZ_texture_rgbe": Option<ImageChoice>,
    }
    ImageChoice { source: Option<Uint>, }
    Sampler {
        mag_filter: Option<Uint>,
        min_filter: Option<Uint>,
        wrap_s: Option<Uint>,
        wrap_t: Option<Uint>,
    }
    Image {
        uri: Option<String>,
        buffer_view: Option<Uint>,
        extensions: Option<XmpExtension>,
        extras: Option<Raw>,
    }

    Accessor {
        @required { component_type: Uint, count: Uint, r#type: Box<str>, }
        buffer_view: Option<Uint>,
        byte_offset: Option<Uint>,
        normalized: Option<bool>,
        sparse: Option<Box<Sparse>>,
    }
    Sparse { @required { count: Uint, indices: SparsePart, values: SparsePart, } }
    SparsePart {
        @required { buffer_view: Uint, }
        byte_offset: Option<Uint>,
        component_type: Option<Uint>,
    }
    BufferView {
        @required { buffer: Uint, byte_length: Uint, }
        byte_offset: Option<Uint>,
        byte_stride: Option<Uint>,
        extensions: Option<Box<ViewExtensions>>,
    }
    ViewExtensions {
        khr = "KHR_meshopt_compression": Option<Meshopt>,
        ext = "EXT_meshopt_compression": Option<Meshopt>,
    }
    Buffer { uri: Option<String>, byte_length: Option<Uint>, }
}

#[cfg(feature = "meshopt")]
objects! {
    Meshopt {
        @required { buffer: Uint, byte_length: Uint, byte_stride: Uint, count: Uint, mode: String, }
        byte_offset: Option<Uint>,
        filter: Option<String>,
    }
}

#[cfg(not(feature = "meshopt"))]
pub type Meshopt = serde::de::IgnoredAny;

impl Root {
    pub fn lights(&self) -> &[Light] {
        self.extensions.as_ref().and_then(|all| all.lights.as_ref()).map_or(&[], |list| &list.lights)
    }

    pub fn variants(&self) -> &[Variant] {
        self.extensions.as_ref().and_then(|all| all.variants.as_ref()).map_or(&[], |list| &list.variants)
    }

    pub fn packets(&self) -> &[Raw] {
        self.extensions.as_ref().and_then(|all| all.xmp.as_ref()).map_or(&[], |list| &list.packets)
    }
}

impl Primitive {
    pub fn draco(&self) -> Option<&Draco> {
        self.extensions.as_ref()?.draco.as_ref()
    }

    pub fn mappings(&self) -> &[Mapping] {
        self.extensions.as_ref().and_then(|all| all.variants.as_ref()).map_or(&[], |list| &list.mappings)
    }
}
