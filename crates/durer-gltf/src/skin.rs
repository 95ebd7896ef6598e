//! Skins.

use std::sync::Arc;

use foldhash::HashMap;
use glam::{Affine3A, Mat4};

use crate::{
    GltfError,
    error::{At, Place, Result},
    json::{self, Uint},
    load::Loader,
};

/// A skin whose joints are nodes, not yet entities.
pub struct Skeleton {
    pub joints: Vec<usize>,
    pub joint_from_mesh: Arc<[Affine3A]>,
}

pub fn load_all(loader: &Loader, node_count: usize) -> Result<Vec<Skeleton>> {
    let mut matrices_by_accessor = HashMap::default();
    let mut load = |json: &json::Skin| {
        let joints = json.joints.iter().map(|joint| joint.within("nodes", node_count));
        let joints: Vec<_> = joints.collect::<Result<_>>().at("joints")?;
        let Some(accessor) = json.inverse_bind_matrices else {
            return Ok(Skeleton { joints, joint_from_mesh: Arc::default() });
        };
        let matrices = matrices_by_accessor.entry(accessor).or_insert_with(|| matrices(loader, accessor));
        let joint_from_mesh = matrices.clone().at("inverseBindMatrices")?;
        let (have, need) = (joint_from_mesh.len(), joints.len());
        if have < need {
            return Err(GltfError::invalid(format_args!(
                "it has {have} inverse bind matrices for {need} joints"
            )));
        }
        Ok(Skeleton { joints, joint_from_mesh })
    };
    loader
        .root
        .skins
        .iter()
        .enumerate()
        .map(|(index, json)| load(json).at(Place::new("skins", index)))
        .collect()
}

fn matrices(loader: &Loader, accessor: Uint) -> Result<Arc<[Affine3A]>> {
    let floats = loader.accessor(accessor)?.of_width(16..=16)?.floats(None)?;
    Ok(floats
        .as_chunks()
        .0
        .iter()
        .map(|columns| Affine3A::from_mat4(Mat4::from_cols_array(columns)))
        .collect())
}
