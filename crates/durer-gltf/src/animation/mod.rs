//! Animations as clips.

mod curves;
mod pointer;
mod weights;

use std::collections::BTreeMap;

use durer_scene::{Channel, Clip, Curve, Property};
use foldhash::HashMap;

use self::{
    curves::Curves,
    pointer::{Owner, TargetPath},
};
use crate::{
    error::{At, Place, Result},
    json::{self, Uint},
    load::Loader,
    node::Node,
};

/// A node or material that clips animate. Each spawned copy gives its player one target for it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum AnimationTarget {
    Node(usize),
    Material(usize),
}

/// The clips, and the targets that their channels index.
pub fn load_all(loader: &Loader, nodes: &mut [Node]) -> Result<(Vec<Clip>, Vec<AnimationTarget>)> {
    let mut reader = ClipReader {
        loader,
        nodes,
        curves: Curves::new(loader),
        users: None,
        targets: Vec::new(),
        index_by_target: HashMap::default(),
        channels: Vec::new(),
        single_weights: BTreeMap::new(),
    };
    let clips = loader.root.animations.iter().enumerate();
    let clips = clips.map(|(index, json)| reader.clip(json, Place::new("animations", index)));
    Ok((clips.collect::<Result<_>>()?, reader.targets))
}

struct ClipReader<'a> {
    loader: &'a Loader<'a>,
    nodes: &'a mut [Node],
    curves: Curves<'a>,
    /// The nodes that have each mesh, camera and light. Few files need it.
    users: Option<HashMap<Owner, Vec<AnimationTarget>>>,
    targets: Vec<AnimationTarget>,
    index_by_target: HashMap<AnimationTarget, usize>,
    /// The channels of the clip being read.
    channels: Vec<Channel>,
    /// That clip's curves for single morph weights, by node and then by morph target.
    single_weights: BTreeMap<usize, BTreeMap<usize, Curve>>,
}

impl ClipReader<'_> {
    fn clip(&mut self, json: &json::Animation, place: Place) -> Result<Clip> {
        for (index, channel) in json.channels.iter().enumerate() {
            let place = place.then("channels", index);
            if let Some(cause) = self.channel(channel, &json.samplers).at(place)? {
                self.loader.warnings.add(place, format_args!("{cause}, so the channel is left out"));
            }
        }
        for (node, parts) in std::mem::take(&mut self.single_weights) {
            let curve = weights::join(self.weights(node), &parts, self.loader.memory).at(place)?;
            self.add(AnimationTarget::Node(node), Property::MorphWeights, curve);
        }
        Ok(Clip::new(json.name.clone().unwrap_or_default(), self.channels.drain(..)))
    }

    /// Adds a channel, or returns why it cannot be played.
    fn channel(
        &mut self,
        json: &json::Channel,
        samplers: &[json::AnimationSampler],
    ) -> Result<Option<String>> {
        let pointer = json.target.extensions.as_ref().and_then(|all| all.pointer.as_ref());
        let path = pointer.map_or(json.target.path.as_deref().unwrap_or_default(), |to| &to.pointer);
        let target = match (pointer, json.target.node) {
            (Some(_), _) => pointer::parse(path),
            (None, Some(node)) => pointer::of_node(path).map(|target_path| (Owner::Node(node), target_path)),
            // The specification keeps these for extensions, and says to ignore them.
            (None, None) => return Ok(None),
        };
        let Some((owner, target_path)) = target else {
            return Ok(Some(format!("`{path}` cannot be animated")));
        };
        let targets = self.targets_of(owner)?;
        let sampler = json.sampler.pick("samplers", samplers)?;
        let curve = match self.curves.get(sampler).at(Place::new("samplers", json.sampler.get()))? {
            Ok(curve) => curve,
            Err(error) => return Ok(Some(error.to_string())),
        };
        let width = curve.width();
        let needed =
            if let TargetPath::Properties(_, needed) = target_path { needed.unwrap_or(width) } else { 1 };
        if width != needed {
            return Ok(Some(format!("`{path}` takes {needed} numbers for each key and not {width}")));
        }
        // A player keeps a value at rest for each channel.
        self.loader.memory.spend(targets.len(), 2 * size_of::<Channel>() + 8 * width)?;
        for target in targets {
            match (&target_path, target) {
                (TargetPath::Properties(all, _), _) => {
                    all.iter().for_each(|&one| self.add(target, one, curve.clone()))
                }
                (&TargetPath::Weight(weight), AnimationTarget::Node(node))
                    if weight < self.weights(node).len() =>
                {
                    self.single_weights.entry(node).or_default().insert(weight, curve.clone());
                }
                (TargetPath::Weight(weight), _) => {
                    return Ok(Some(format!("there is no morph target {weight}")));
                }
            }
        }
        Ok(None)
    }

    fn add(&mut self, target: AnimationTarget, property: Property, curve: Curve) {
        if let (AnimationTarget::Node(node), Property::Visible) = (target, property) {
            self.nodes[node].details.get_or_insert_default().visible.get_or_insert(true);
        }
        let index = *self.index_by_target.entry(target).or_insert_with(|| {
            self.targets.push(target);
            self.targets.len() - 1
        });
        self.channels.push(Channel::new(index, property, curve));
    }

    fn weights(&self, node: usize) -> &[f32] {
        self.nodes[node].details.as_ref().map_or(&[], |details| &details.weights)
    }

    fn targets_of(&mut self, owner: Owner) -> Result<Vec<AnimationTarget>> {
        let root = self.loader.root;
        match owner {
            Owner::Node(index) => {
                return Ok(vec![AnimationTarget::Node(index.within("nodes", self.nodes.len())?)]);
            }
            Owner::Material(index) => {
                return Ok(vec![AnimationTarget::Material(index.within("materials", root.materials.len())?)]);
            }
            Owner::Mesh(index) => index.within("meshes", root.meshes.len())?,
            Owner::Camera(index) => index.within("cameras", root.cameras.len())?,
            Owner::Light(index) => index.within("lights", root.lights().len())?,
        };
        let users = self.users.get_or_insert_with(|| users(self.nodes)).get(&owner);
        self.loader.memory.spend(users.map_or(0, Vec::len), size_of::<AnimationTarget>())?;
        Ok(users.cloned().unwrap_or_default())
    }
}

fn users(nodes: &[Node]) -> HashMap<Owner, Vec<AnimationTarget>> {
    let mut users = HashMap::<_, Vec<_>>::default();
    for (index, node) in nodes.iter().enumerate() {
        let Some(details) = &node.details else { continue };
        let uint = |index: usize| Uint::from(index as u32);
        let camera = details.camera.map(uint).map(Owner::Camera);
        let owners = [node.mesh.map(Owner::Mesh), camera, details.light.map(uint).map(Owner::Light)];
        for owner in owners.into_iter().flatten() {
            users.entry(owner).or_default().push(AnimationTarget::Node(index));
        }
    }
    users
}
