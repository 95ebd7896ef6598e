//! What the pose pass starts from: a mesh at rest, with its influences and morph targets.

use bytemuck::Zeroable;
use durer_scene::{Influence, MeshData, MorphTarget, internal::UsedJoints};
use glam::Vec3;

use crate::{device::uniform_struct, pipelines::VertexLayout};

uniform_struct! {
    Batch in "pose":
    pub struct BatchUniform {
        pub vertex_count: u32,
        pub influences_per_vertex: u32,
        pub normals: u32,
        pub tangents: u32,
        pub influences: u32,
        pub targets: u32,
        pub first_pose: u32,
        pub pose_stride: u32,
        pub joint_count: u32,
        pub attributes: u32,
        pub attribute_stride: u32,
        pub target_streams: u32,
    }
}

#[inline]
pub fn can_deform(mesh: &MeshData) -> bool {
    !mesh.influences.is_empty() || !mesh.morph_targets.is_empty()
}

/// The most bytes that one vertex can take in `rest`.
pub fn most_bytes_per_vertex(mesh: &MeshData) -> usize {
    40 + 4 * mesh.influences_per_vertex() + (12 * streams(mesh) + 1) * mesh.morph_targets.len()
}

/// How many of positions, normals and tangents the morph targets move.
fn streams(mesh: &MeshData) -> usize {
    let streams =
        |to: &MorphTarget| if to.tangents.is_empty() { 1 + usize::from(!to.normals.is_empty()) } else { 3 };
    mesh.morph_targets.iter().map(streams).max().unwrap_or(0)
}

/// The words of `rest` in `pose.wgsl`, and the part of a batch that describes them.
pub fn pack(mesh: &MeshData, joints: &UsedJoints) -> (Vec<u32>, BatchUniform) {
    // Files pad each vertex's influences to a multiple of four.
    let by_vertex = mesh.influences.chunks(mesh.influences_per_vertex().max(1));
    let per_vertex = by_vertex.clone().map(|pulls| pack_influences(pulls, joints).count()).max().unwrap_or(0);
    let mut words = bytemuck::cast_slice::<_, u32>(&mesh.positions).to_vec();
    let mut append = |more: &[u32]| {
        words.extend(more);
        (words.len() - more.len()) as u32
    };
    let padded = |pulls| pack_influences(pulls, joints).chain(std::iter::repeat(0)).take(per_vertex);
    let batch = BatchUniform {
        vertex_count: mesh.positions.len() as u32,
        influences_per_vertex: per_vertex as u32,
        normals: append(bytemuck::cast_slice(&mesh.normals)),
        tangents: append(bytemuck::cast_slice(&mesh.tangents)),
        influences: append(&by_vertex.flat_map(padded).collect::<Vec<_>>()),
        targets: append(&[]),
        attribute_stride: VertexLayout::of(mesh).stride() / 4,
        target_streams: streams(mesh) as u32,
        ..BatchUniform::zeroed()
    };
    pack_targets(mesh, &mut words);
    (words, batch)
}

/// Most targets move few vertices, so only those are stored. For each target and run of 32 vertices there is a
/// mask of the ones that move, and the place of the first one's offsets.
fn pack_targets(mesh: &MeshData, words: &mut Vec<u32>) {
    let (count, streams, mut index) = (mesh.positions.len(), streams(mesh), words.len());
    words.resize(index + 2 * count.div_ceil(32) * mesh.morph_targets.len(), 0);
    for target in &mesh.morph_targets {
        let lists = [&target.positions, &target.normals, &target.tangents];
        for entry in 0..lists.iter().map(|list| list.len()).max().unwrap_or(0) {
            let vertex = target.vertices.get(entry).map_or(entry, |&vertex| vertex as usize);
            let (offsets, run) =
                (lists.map(|list| list.get(entry).copied().unwrap_or_default()), index + 2 * (vertex / 32));
            if offsets != [Vec3::ZERO; 3] {
                if words[run] == 0 {
                    words[run + 1] = words.len() as u32;
                }
                words[run] |= 1 << (vertex % 32);
                words.extend(bytemuck::cast_slice::<_, u32>(&offsets[..streams]));
            }
        }
        index += 2 * count.div_ceil(32);
    }
}

/// One vertex's influences that count, with weights that add up exactly. Far from the origin, any error in the sum would show.
fn pack_influences(influences: &[Influence], joints: &UsedJoints) -> impl Iterator<Item = u32> {
    let total: f32 = influences.iter().map(|pull| pull.weight.max(0.0)).sum();
    let (mut sum, mut given) = (0.0, 0);
    influences.iter().filter_map(move |pull| {
        sum += pull.weight.max(0.0);
        let weight = (sum / total * 65535.0).round() as u32 - given;
        given += weight;
        let joint = joints.index(pull.joint.into()).filter(|_| weight > 0)?;
        Some((joint as u32) << 16 | weight)
    })
}
