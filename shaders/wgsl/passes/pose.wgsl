// Morphs and skins one mesh for several entities, once for all the passes that draw them.
// x counts vertices and y entities.

#include table

// Offsets and strides are in elements of the array that they index.
struct Batch {
    vertex_count: u32,
    influences_per_vertex: u32,
    // In `rest`, after the positions.
    normals: u32,
    tangents: u32,
    influences: u32,
    // For each target and run of 32 vertices: a mask of those that it moves, and where their offsets start.
    targets: u32,
    // In `poses`.
    first_pose: u32,
    pose_stride: u32,
    joint_count: u32,
    // In `vertices`.
    attributes: u32,
    attribute_stride: u32,
    // How many of positions, normals and tangents each morph target has offsets for.
    target_streams: u32,
}

@group(0) @binding(0) var<uniform> batch: Batch;
@group(0) @binding(1) var<storage> rest: array<u32>;
// For each entity: (first vertex, morph count), three rows for each joint, and (target, weight) for each morph.
@group(0) @binding(2) var poses: texture_2d<u32>;
@group(0) @binding(3) var<storage, read_write> vertices: array<f32>;

fn record(at: u32) -> vec4u {
    return textureLoad(poses, table_place(at), 0);
}

fn rest_vector(at: u32) -> vec3f {
    return bitcast<vec3f>(vec3u(rest[at], rest[at + 1u], rest[at + 2u]));
}

fn store(at: u32, v: vec3f) {
    vertices[at] = v.x;
    vertices[at + 1u] = v.y;
    vertices[at + 2u] = v.z;
}

@compute @workgroup_size(64)
fn pose(@builtin(workgroup_id) group: vec3u, @builtin(num_workgroups) groups: vec3u, @builtin(local_invocation_index) lane: u32) {
    // z carries on where a large mesh needs more workgroups than one dimension allows.
    let vertex = (group.z * groups.x + group.x) * 64u + lane;
    if vertex >= batch.vertex_count {
        return;
    }
    let pose = batch.first_pose + group.y * batch.pose_stride;
    var position = rest_vector(3u * vertex);
    var normal = vec3f(0.0);
    var tangent = vec3f(0.0);
    var handedness = 1.0;
#if NORMALS
    normal = rest_vector(batch.normals + 3u * vertex);
#endif
#if TANGENTS
    tangent = rest_vector(batch.tangents + 4u * vertex);
    handedness = bitcast<f32>(rest[batch.tangents + 4u * vertex + 3u]);
#endif

#if MORPHED
    let runs = (batch.vertex_count + 31u) / 32u;
    let bit = 1u << (vertex % 32u);
    for (var i = 0u; i < record(pose).y; i++) {
        let morph = record(pose + 1u + 3u * batch.joint_count + i).xy;
        let weight = bitcast<f32>(morph.y);
        let run = batch.targets + 2u * (morph.x * runs + vertex / 32u);
        if (rest[run] & bit) == 0u {
            continue;
        }
        let at = rest[run + 1u] + 3u * batch.target_streams * countOneBits(rest[run] & (bit - 1u));
        position += weight * rest_vector(at);
        if batch.target_streams > 1u {
            normal += weight * rest_vector(at + 3u);
        }
        if batch.target_streams > 2u {
            tangent += weight * rest_vector(at + 6u);
        }
    }
#endif

#if SKINNED
    var x = vec4f(0.0);
    var y = vec4f(0.0);
    var z = vec4f(0.0);
    for (var i = 0u; i < batch.influences_per_vertex; i++) {
        // The joint is in the high half, and the weight in the low. The weights add up to exactly 65535.
        let influence = rest[batch.influences + vertex * batch.influences_per_vertex + i];
        let joint = pose + 1u + 3u * (influence >> 16u);
        let weight = f32(influence & 0xffffu) / 65535.0;
        x += weight * bitcast<vec4f>(record(joint));
        y += weight * bitcast<vec4f>(record(joint + 1u));
        z += weight * bitcast<vec4f>(record(joint + 2u));
    }
    let cofactors = mat3x3f(cross(y.xyz, z.xyz), cross(z.xyz, x.xyz), cross(x.xyz, y.xyz));
    let mirror = select(1.0, -1.0, dot(x.xyz, cofactors[0]) < 0.0);
    position = vec4f(position, 1.0) * mat3x4f(x, y, z);
    normal = normal * cofactors * mirror;
    tangent = tangent * mat3x3f(x.xyz, y.xyz, z.xyz);
    handedness *= mirror;
#endif

    let posed = record(pose).x + vertex;
    let attributes = batch.attributes + posed * batch.attribute_stride;
    store(3u * posed, position);
#if NORMALS
    store(attributes, normal);
#endif
#if TANGENTS
    store(attributes + 3u, tangent);
    vertices[attributes + 6u] = handedness;
#endif
}
