//! From a loaded file to entities.

use std::sync::Arc;

use durer_scene::{
    AnimationPlayer, Model, MorphWeights, Name, Parent, Skin, Target, Transform, Visible, WorldTransform,
};
use hecs::{DynamicBundle, Entity, EntityBuilder, World};

use crate::{
    GltfInstance, GltfItem,
    animation::AnimationTarget,
    load::Asset,
    mesh::Primitive,
    node::{Node, OptionalParts},
};

pub fn spawn(asset: &Arc<Asset>, scene: usize, world: &mut World) -> Entity {
    let mut materials = asset.materials.clone();
    for target in &asset.targets {
        if let AnimationTarget::Material(index) = *target {
            materials[index] = materials[index].duplicate();
        }
    }
    let instance = GltfInstance {
        asset: Arc::downgrade(asset),
        nodes: vec![None; asset.nodes.len()],
        cameras: vec![None; asset.cameras.len()],
        materials,
        switchable: Vec::new(),
        variant: None,
    };
    let root = world.reserve_entity();
    let mut in_scene = vec![false; asset.nodes.len()];
    for node in asset.scenes[scene].iter().flat_map(|&top| asset.tree.subtree(top)) {
        in_scene[node] = true;
    }
    let skins = vec![None; asset.skeletons.len()];
    let mut spawner = Spawner { asset, world, instance, in_scene, skins, builder: EntityBuilder::new() };
    for &top in &asset.scenes[scene] {
        for node in asset.tree.subtree(top) {
            let parent = asset.tree.parent(node).and_then(|parent| spawner.instance.nodes[parent]);
            spawner.node(node, parent.unwrap_or(root));
        }
    }
    spawner.root(root, scene)
}

struct Spawner<'a> {
    asset: &'a Asset,
    world: &'a mut World,
    /// A node has an entity here once it has been spawned, or reserved as a joint.
    instance: GltfInstance,
    in_scene: Vec<bool>,
    skins: Vec<Option<Skin>>,
    builder: EntityBuilder,
}

impl Spawner<'_> {
    fn root(mut self, root: Entity, scene: usize) -> Entity {
        let (asset, instance) = (self.asset, self.instance);
        let targets = asset.targets.iter().map(|target| match *target {
            AnimationTarget::Node(node) => Target::Entity(instance.nodes[node].unwrap_or(Entity::DANGLING)),
            AnimationTarget::Material(material) => Target::Material(instance.materials[material].clone()),
        });
        let player = AnimationPlayer::new(targets, asset.clips.iter().cloned());
        self.builder.add_bundle((Transform::IDENTITY, WorldTransform::default(), player, instance));
        let name = Some(&asset.scene_names[scene]).filter(|name| !name.is_empty());
        add_some(&mut self.builder, name.cloned().map(Name));
        add_some(&mut self.builder, asset.metadata.component(GltfItem::Scene(scene), None));
        place(self.world, Some(root), self.builder.build())
    }

    fn node(&mut self, index: usize, parent: Entity) {
        let asset = self.asset;
        let Node { transform, name, mesh, details } = &asset.nodes[index];
        let (mesh, details) = (mesh.map(|mesh| mesh.get()), details.as_deref());
        let primitives = mesh.map_or(&[][..], |mesh| &asset.meshes[mesh].primitives);
        let instances = details.and_then(|details| details.instances.as_deref());
        let skin = details.and_then(|details| details.skin).map(|skin| self.skin(skin));
        // A lone primitive goes on the node itself. Otherwise each is a child, once for each instance.
        let own = primitives.first().filter(|_| primitives.len() == 1 && instances.is_none());

        let (model, name) = (own.map(|own| self.model(own)), name.as_deref().map(|name| Name(name.into())));
        let (local, global, parent) = (*transform, WorldTransform::default(), Parent(parent));
        let reserved = self.instance.nodes[index];
        // A tuple spawns several times as fast as a builder, and nearly all nodes are one of these.
        let entity = match (name, model, details) {
            (Some(name), Some(model), None) => {
                place(self.world, reserved, (local, global, parent, name, model))
            }
            (Some(name), None, None) => place(self.world, reserved, (local, global, parent, name)),
            (None, Some(model), None) => place(self.world, reserved, (local, global, parent, model)),
            (name, model, _) => {
                self.builder.add_bundle((local, global, parent));
                add_some(&mut self.builder, name);
                add_some(&mut self.builder, model);
                add_some(&mut self.builder, own.and(skin.clone()));
                if let Some(details) = details {
                    self.add_details(details);
                }
                place(self.world, reserved, self.builder.build())
            }
        };
        self.instance.nodes[index] = Some(entity);
        if let Some(camera) = details.and_then(|details| details.camera) {
            self.instance.cameras[camera].get_or_insert(entity);
        }

        let Some(mesh) = mesh else { return };
        for (part, primitive) in primitives.iter().enumerate() {
            for &local in instances.unwrap_or(&[Transform::IDENTITY]) {
                let holder = if own.is_some() { entity } else { self.child(entity, local, primitive, &skin) };
                if !primitive.variants.is_empty() {
                    self.instance.switchable.push((holder, mesh, part));
                }
            }
        }
    }

    fn child(
        &mut self,
        parent: Entity,
        local: Transform,
        primitive: &Primitive,
        skin: &Option<Skin>,
    ) -> Entity {
        let (global, parent, model) = (WorldTransform::default(), Parent(parent), self.model(primitive));
        match skin {
            Some(skin) => self.world.spawn((local, global, parent, model, skin.clone())),
            None => self.world.spawn((local, global, parent, model)),
        }
    }

    fn add_details(&mut self, details: &OptionalParts) {
        let (asset, builder) = (self.asset, &mut self.builder);
        add_some(builder, details.camera.map(|camera| asset.cameras[camera].clone()));
        add_some(builder, details.light.and_then(|light| asset.lights[light].clone()));
        add_some(builder, details.visible.map(Visible));
        add_some(builder, (!details.weights.is_empty()).then(|| MorphWeights(details.weights.clone())));
        add_some(builder, details.extras.clone());
    }

    fn model(&self, primitive: &Primitive) -> Model {
        Model::new(primitive.mesh.clone(), self.instance.materials[primitive.material].clone())
    }

    /// Joints that are yet to be spawned are reserved, since a skinned node may come before them.
    fn skin(&mut self, index: usize) -> Skin {
        let skeleton = &self.asset.skeletons[index];
        let joints = skeleton.joints.iter().map(|&node| match self.in_scene[node] {
            true => *self.instance.nodes[node].get_or_insert_with(|| self.world.reserve_entity()),
            false => Entity::DANGLING,
        });
        let make = || Skin::new(joints.collect::<Arc<[_]>>(), skeleton.joint_from_mesh.clone());
        self.skins[index].get_or_insert_with(make).clone()
    }
}

fn add_some(builder: &mut EntityBuilder, component: Option<impl hecs::Component>) {
    if let Some(component) = component {
        builder.add(component);
    }
}

/// Spawns an entity, or fills one that was reserved and so has no components to move.
fn place(world: &mut World, reserved: Option<Entity>, components: impl DynamicBundle) -> Entity {
    let Some(entity) = reserved else { return world.spawn(components) };
    world.insert(entity, components).expect("the entity was reserved in this world");
    entity
}
