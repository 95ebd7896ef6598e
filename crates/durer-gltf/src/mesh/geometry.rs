//! From a primitive's accessors to a mesh.

use durer_scene::{Influence, MeshData, MorphTarget};

use super::{morph, tangents, topology, vertices::Vertices};
use crate::{
    error::{At, Place, Result},
    json::{self, Attributes, Uint},
    load::Loader,
    material::LoadedMaterial,
};

/// The names that a mesh gives its primitives.
pub struct MeshNames<'a> {
    mesh: &'a str,
    targets: Vec<String>,
}

impl<'a> MeshNames<'a> {
    pub fn of(mesh: &'a json::Mesh) -> Self {
        // Not in the specification, but where every exporter puts them.
        let extras = mesh.extras.as_ref().and_then(|extras| serde_json::from_str(extras.get()).ok());
        let targets = extras.map(|mut extras: json::MeshExtras| extras.target_names.take());
        Self { mesh: mesh.name.as_deref().unwrap_or_default(), targets: targets.unwrap_or_default() }
    }
}

/// The inputs of a primitive's geometry. Primitives with equal keys share one mesh.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GeometryKey<'a> {
    pub attributes: &'a Attributes,
    pub indices: Option<Uint>,
    pub draco: Option<(Uint, &'a Attributes)>,
    mode: usize,
    targets: &'a [Attributes],
    uv_sources: [usize; 2],
    tangent_uv_set: Option<usize>,
}

impl<'a> GeometryKey<'a> {
    /// `loaded_materials` are those of the primitive and its variants, the default one first.
    pub fn new<'s>(
        loader: &Loader,
        json: &'a json::Primitive,
        loaded_materials: impl Iterator<Item = &'s LoadedMaterial>,
        place: Place,
    ) -> Self {
        let (mut uv_sources, mut tangent_uv_set) = ([None; 2], None);
        for loaded in loaded_materials {
            tangent_uv_set = tangent_uv_set.or(loaded.tangent_uv_set);
            for (chosen, wanted) in uv_sources.iter_mut().zip(loaded.uv_sources) {
                let Some(wanted) = wanted else { continue };
                let name = format!("TEXCOORD_{wanted}");
                if json.attributes.get(&name).is_none() {
                    loader.warnings.add(place, format_args!("it has no {name} for its material's textures"));
                } else if *chosen.get_or_insert(wanted) != wanted {
                    loader.warnings.add(place, format_args!("no UV set is left for a variant's {name}"));
                }
            }
        }
        Self {
            attributes: &json.attributes,
            indices: json.indices,
            draco: json.draco().map(|draco| (draco.buffer_view, &draco.attributes)),
            mode: match json.mode.map_or(topology::TRIANGLES, Uint::get) {
                // Draco decodes to a list, whatever it was made from.
                topology::TRIANGLE_STRIP if json.draco().is_some() => topology::TRIANGLES,
                mode => mode,
            },
            targets: &json.targets,
            uv_sources: [0, 1].map(|set| uv_sources[set].unwrap_or(set)),
            tangent_uv_set,
        }
    }

    pub fn decode(self, loader: &Loader, mesh_names: &MeshNames, place: Place) -> Result<MeshData> {
        let (vertices, indices) = Vertices::open(loader, self, place)?;
        let mut mesh = MeshData::default();
        loader.memory.spend(1, size_of::<MeshData>() + mesh_names.mesh.len())?;
        mesh.name = mesh_names.mesh.to_owned();
        (mesh.topology, mesh.indices) = topology::as_list(self.mode, indices, loader.memory)?;
        mesh.positions = vertices.read("POSITION", 3..=3)?;
        mesh.normals = vertices.read("NORMAL", 3..=3)?;
        if !mesh.normals.is_empty() {
            mesh.tangents = vertices.read("TANGENT", 3..=4)?;
        }
        for (uvs, source) in mesh.uvs.iter_mut().zip(self.uv_sources) {
            *uvs = vertices.read(&format!("TEXCOORD_{source}"), 2..=3)?;
        }
        mesh.colors = vertices.read("COLOR_0", 3..=4)?;
        mesh.influences = influences(loader, &vertices)?;
        for (index, offsets) in self.targets.iter().enumerate() {
            let name = mesh_names.targets.get(index).map_or("", String::as_str);
            loader.memory.spend(1, size_of::<MorphTarget>() + name.len())?;
            let mut target =
                morph::read(loader, &vertices, offsets, &mesh).at(Place::new("targets", index))?;
            target.name = name.to_owned();
            mesh.morph_targets.push(target);
            if offsets.iter().any(|(name, _)| name.starts_with("TEXCOORD") || name.starts_with("COLOR")) {
                loader.warnings.add(place, "its morph targets' UVs and colours are ignored");
            }
        }
        if let Some(uv_set) = self.tangent_uv_set.filter(|_| mesh.tangents.is_empty()) {
            tangents::add(loader, &mut mesh, uv_set, place)?;
        }
        Ok(mesh)
    }
}

fn influences(loader: &Loader, vertices: &Vertices) -> Result<Vec<Influence>> {
    let names = (0..).map(|set| [format!("JOINTS_{set}"), format!("WEIGHTS_{set}")]);
    let names: Vec<_> = names.take_while(|pair| pair.iter().all(|name| vertices.has(name))).collect();
    let per_vertex = 4 * names.len();
    if per_vertex == 0 {
        return Ok(Vec::new());
    }
    loader.memory.spend(vertices.kept(), per_vertex * size_of::<Influence>())?;
    let mut influences = vec![Influence::default(); vertices.kept() * per_vertex];
    for (set, [joints, weights]) in names.iter().enumerate() {
        let joints = vertices.read::<[f32; 4]>(joints, 4..=4)?;
        let pairs = joints.into_iter().zip(vertices.read::<[f32; 4]>(weights, 4..=4)?);
        for (vertex, (joints, weights)) in influences.chunks_exact_mut(per_vertex).zip(pairs) {
            for (influence, (joint, weight)) in
                vertex[4 * set..].iter_mut().zip(joints.into_iter().zip(weights))
            {
                *influence = Influence { joint: joint as u16, weight: weight.max(0.0) };
            }
        }
    }
    influences.chunks_exact_mut(per_vertex).for_each(normalize);
    Ok(influences)
}

fn normalize(vertex: &mut [Influence]) {
    let mut sum: f64 = vertex.iter().map(|influence| f64::from(influence.weight)).sum();
    if sum == 0.0 {
        (vertex[0].weight, sum) = (1.0, 1.0);
    }
    for influence in vertex {
        influence.weight = (f64::from(influence.weight) / sum) as f32;
        // Exporters leave any number beside a weight of 0.
        if influence.weight == 0.0 {
            influence.joint = 0;
        }
    }
}
