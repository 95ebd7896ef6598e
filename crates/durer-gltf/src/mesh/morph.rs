//! Morph targets, which stay sparse on request.

use std::collections::BTreeMap;

use durer_scene::{MeshData, MorphTarget};
use glam::Vec3;

use super::vertices::Vertices;
use crate::{
    error::{At, Result},
    json::{Attributes, Uint},
    load::Loader,
};

const ATTRIBUTES: [&str; 3] = ["POSITION", "NORMAL", "TANGENT"];

pub fn read(loader: &Loader, vertices: &Vertices, json: &Attributes, base: &MeshData) -> Result<MorphTarget> {
    let has_base = [true, !base.normals.is_empty(), !base.tangents.is_empty()];
    let accessors = [0, 1, 2].map(|list| json.get(ATTRIBUTES[list]).filter(|_| has_base[list]));
    let is_sparse =
        |index: &Uint| loader.root.accessors.get(index.get()).is_some_and(|it| it.buffer_view.is_none());
    if loader.options.sparse_morph_targets && accessors.iter().flatten().all(is_sparse) {
        return read_sparse(loader, vertices, accessors);
    }
    let mut target = MorphTarget::default();
    for ((name, accessor), offsets) in ATTRIBUTES.into_iter().zip(accessors).zip(lists(&mut target)) {
        let Some(accessor) = accessor else { continue };
        *offsets = vertices.read_offsets(name, accessor).at(name)?;
    }
    Ok(target)
}

fn read_sparse(loader: &Loader, vertices: &Vertices, accessors: [Option<Uint>; 3]) -> Result<MorphTarget> {
    // Each accessor has indices of its own, and the target needs their union.
    let mut moved = BTreeMap::<u32, [Vec3; 3]>::new();
    for (list, name) in ATTRIBUTES.into_iter().enumerate() {
        let Some(accessor) = accessors[list] else { continue };
        let offsets = vertices.read_sparse_offsets(name, accessor).at(name)?;
        loader.memory.spend(offsets.len(), size_of::<[Vec3; 3]>())?;
        offsets.into_iter().for_each(|(vertex, offset)| moved.entry(vertex).or_default()[list] = offset);
    }
    let mut target = MorphTarget::default();
    target.vertices = moved.keys().copied().collect();
    for (list, offsets) in lists(&mut target).into_iter().enumerate() {
        offsets.extend(accessors[list].iter().flat_map(|_| moved.values()).map(|all| all[list]));
    }
    // A dense target is quicker to apply, and here takes little more memory.
    if 2 * moved.len() > vertices.kept() {
        target.make_dense(vertices.kept());
    }
    Ok(target)
}

fn lists(target: &mut MorphTarget) -> [&mut Vec<Vec3>; 3] {
    [&mut target.positions, &mut target.normals, &mut target.tangents]
}
