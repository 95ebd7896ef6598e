//! Meshes: which geometry each primitive has, and which materials it can use.

#[cfg(feature = "draco")]
mod draco;
mod geometry;
mod morph;
mod tangents;
mod topology;
mod vertices;

use durer_scene::{Mesh, MeshData};
use foldhash::HashMap;

use self::geometry::GeometryKey;
use crate::{
    error::{At, Place, Result},
    json,
    load::Loader,
    material::LoadedMaterial,
    progress,
};

/// A glTF mesh: a group of primitives.
pub struct MeshGroup {
    pub primitives: Vec<Primitive>,
    /// The default weight of each morph target.
    pub weights: Vec<f32>,
    /// The triangles, lines and points of all primitives.
    pub triangles: usize,
    /// One more than the highest joint that moves a vertex.
    pub joints: usize,
    /// The number of joints that move each primitive, added up. A pose holds only those.
    pub used_joints: usize,
}

pub struct Primitive {
    pub mesh: Mesh,
    pub material: usize,
    /// Each variant that changes the material, with that material. Sorted.
    pub variants: Vec<(usize, usize)>,
}

impl Primitive {
    pub fn material_in(&self, variant: Option<usize>) -> usize {
        let search = |variant| self.variants.binary_search_by_key(&variant, |&(mapped, _)| mapped).ok();
        variant.and_then(search).map_or(self.material, |found| self.variants[found].1)
    }
}

/// A primitive whose geometry has yet to be decoded.
struct PendingPrimitive {
    group: usize,
    job: usize,
    material: usize,
    variants: Vec<(usize, usize)>,
}

pub fn load_all(loader: &Loader, loaded_materials: &[LoadedMaterial]) -> Result<Vec<MeshGroup>> {
    // Primitives that differ only in their material share one mesh, which is decoded once.
    let (mut jobs, mut job_by_key, mut plan) = (Vec::new(), HashMap::default(), Vec::new());
    let mesh_names: Vec<_> = loader.root.meshes.iter().map(geometry::MeshNames::of).collect();
    for (group, mesh) in loader.root.meshes.iter().enumerate() {
        for (index, json) in mesh.primitives.iter().enumerate() {
            let place = Place::new("meshes", group).then("primitives", index);
            if json.attributes.get("POSITION").is_none() {
                loader.warnings.add(place, "it has no POSITION, so it is left out");
                continue;
            }
            let (material, variants) = materials(loader, json).at(place)?;
            let used = variants.iter().map(|&(_, material)| material);
            let used = std::iter::once(material).chain(used).map(|index| &loaded_materials[index]);
            let key = GeometryKey::new(loader, json, used, place);
            let job = *job_by_key.entry(key).or_insert_with(|| {
                jobs.push((key, &mesh_names[group], place));
                jobs.len() - 1
            });
            plan.push(PendingPrimitive { group, job, material, variants });
        }
    }
    let decoded = loader.progress.in_parallel(progress::MESHES, &jobs, |_, &(key, mesh_names, place)| {
        let data = key.decode(loader, mesh_names, place).at(place)?;
        let joints = count_joints(&data);
        Ok((Mesh::new(data), joints))
    })?;

    let mut groups: Vec<_> = loader.root.meshes.iter().map(empty_group).collect();
    for PendingPrimitive { group, job, material, variants } in plan {
        let (group, (mesh, [joints, used_joints])) = (&mut groups[group], &decoded[job]);
        let data = mesh.get();
        if !data.indices.is_empty() {
            group.triangles += data.indices.len() / data.topology.corners();
            group.joints = group.joints.max(*joints);
            group.used_joints += used_joints;
            group.primitives.push(Primitive { mesh: mesh.clone(), material, variants });
        }
    }
    Ok(groups)
}

/// One more than the highest joint, and the number of different ones.
fn count_joints(mesh: &MeshData) -> [usize; 2] {
    let joints = || mesh.influences.iter().map(|influence| usize::from(influence.joint));
    let mut is_used = vec![false; joints().max().map_or(0, |highest| highest + 1)];
    [is_used.len(), joints().filter(|&joint| !std::mem::replace(&mut is_used[joint], true)).count()]
}

fn empty_group(json: &json::Mesh) -> MeshGroup {
    let mut weights = json.weights.to_vec();
    weights.resize(json.primitives.iter().map(|primitive| primitive.targets.len()).max().unwrap_or(0), 0.0);
    MeshGroup { primitives: Vec::new(), weights, triangles: 0, joints: 0, used_joints: 0 }
}

fn materials(loader: &Loader, json: &json::Primitive) -> Result<(usize, Vec<(usize, usize)>)> {
    let count = loader.root.materials.len();
    let mut variants = Vec::new();
    for mapping in json.mappings() {
        let material = mapping.material.within("materials", count)?;
        for variant in mapping.variants.iter() {
            variants.push((variant.within("variants", loader.root.variants().len())?, material));
        }
    }
    variants.sort_unstable();
    Ok((json.material.map_or(Ok(count), |index| index.within("materials", count))?, variants))
}
