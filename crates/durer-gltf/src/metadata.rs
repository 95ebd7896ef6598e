//! `extras` and XMP packets, kept as JSON text.

use std::sync::Arc;

use foldhash::HashMap;

use crate::{
    json::{self, PacketChoice, Raw, XmpExtension},
    load::Loader,
};

/// A part of a file that can have `extras` or XMP metadata. Numbers index the file's own lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GltfItem {
    /// The top-level object.
    Root,
    /// The `asset` object, which describes the whole file.
    Asset,
    /// A scene.
    Scene(usize),
    /// A node.
    Node(usize),
    /// A mesh.
    Mesh(usize),
    /// A mesh, and one of its primitives.
    Primitive(usize, usize),
    /// A material.
    Material(usize),
    /// An image.
    Image(usize),
    /// A camera.
    Camera(usize),
    /// A light.
    Light(usize),
    /// A skin.
    Skin(usize),
    /// An animation.
    Animation(usize),
}

/// The `extras` behind a spawned entity, as JSON text. Only entities that have some have this component.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(alias = "custom properties", alias = "userData")]
pub struct GltfExtras {
    own: Option<Arc<str>>,
    mesh: Option<Arc<str>>,
}

impl GltfExtras {
    /// The `extras` of the entity's node or, on the root, of the scene.
    pub fn own(&self) -> Option<&str> {
        self.own.as_deref()
    }

    /// The `extras` of the node's mesh.
    pub fn mesh(&self) -> Option<&str> {
        self.mesh.as_deref()
    }
}

#[derive(Default)]
pub(crate) struct Metadata {
    pub extras: HashMap<GltfItem, Arc<str>>,
    pub xmp: HashMap<GltfItem, Arc<str>>,
}

impl Metadata {
    pub fn gather(loader: &Loader, nodes: &[json::Node]) -> Self {
        fn chosen(extensions: &Option<XmpExtension>) -> Option<&PacketChoice> {
            extensions.as_ref()?.xmp.as_ref()
        }
        let (root, mut metadata) = (loader.root, Self::default());
        let packets: Vec<Arc<str>> = root.packets().iter().map(|packet| packet.get().into()).collect();
        let mut add = |item, extras: &Option<Raw>, xmp: Option<&PacketChoice>| {
            if let Some(extras) = extras {
                metadata.extras.insert(item, extras.get().into());
            }
            match xmp.and_then(|xmp| xmp.packet).map(|index| index.pick("packets", &packets)) {
                Some(Ok(packet)) => drop(metadata.xmp.insert(item, packet.clone())),
                Some(Err(error)) => loader.warnings.add(None, format_args!("KHR_xmp_json_ld: {error}")),
                None => {}
            }
        };
        add(GltfItem::Root, &root.extras, None);
        if let Some(asset) = &root.asset {
            add(GltfItem::Asset, &asset.extras, chosen(&asset.extensions));
        }
        for (index, scene) in root.scenes.iter().enumerate() {
            add(GltfItem::Scene(index), &scene.extras, chosen(&scene.extensions));
        }
        for (index, node) in nodes.iter().enumerate() {
            add(
                GltfItem::Node(index),
                &node.extras,
                node.extensions.as_ref().and_then(|all| all.xmp.as_ref()),
            );
        }
        for (index, mesh) in root.meshes.iter().enumerate() {
            add(GltfItem::Mesh(index), &mesh.extras, chosen(&mesh.extensions));
            for (part, primitive) in mesh.primitives.iter().enumerate() {
                add(GltfItem::Primitive(index, part), &primitive.extras, None);
            }
        }
        for (index, text) in root.materials.iter().enumerate() {
            if let Ok(json::MaterialMetadata { extensions, extras }) = serde_json::from_str(text.get()) {
                add(GltfItem::Material(index), &extras, chosen(&extensions));
            }
        }
        for (index, image) in root.images.iter().enumerate() {
            add(GltfItem::Image(index), &image.extras, chosen(&image.extensions));
        }
        for (index, animation) in root.animations.iter().enumerate() {
            add(GltfItem::Animation(index), &animation.extras, chosen(&animation.extensions));
        }
        for (index, camera) in root.cameras.iter().enumerate() {
            add(GltfItem::Camera(index), &camera.extras, None);
        }
        for (index, light) in root.lights().iter().enumerate() {
            add(GltfItem::Light(index), &light.extras, None);
        }
        for (index, skin) in root.skins.iter().enumerate() {
            add(GltfItem::Skin(index), &skin.extras, None);
        }
        metadata
    }

    pub fn component(&self, item: GltfItem, mesh: Option<usize>) -> Option<GltfExtras> {
        let own = self.extras.get(&item).cloned();
        let mesh = mesh.and_then(|mesh| self.extras.get(&GltfItem::Mesh(mesh))).cloned();
        (own.is_some() || mesh.is_some()).then_some(GltfExtras { own, mesh })
    }
}
