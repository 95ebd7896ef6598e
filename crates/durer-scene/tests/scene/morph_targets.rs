//! A sparse morph target must act as the dense one with the same offsets does.

use durer_scene::{glam::*, hecs::World, *};

/// A ball with a mirrored texture, so that making tangents splits vertices. It is sparse, then dense.
fn twins() -> [MeshData; 2] {
    let mut ball = MeshData::clone(&Mesh::sphere(1.0).get());
    ball.uvs[0].iter_mut().for_each(|uv| uv.x = (uv.x - 0.5).abs());
    let (mut sparse, mut dense) = (MorphTarget::default(), MorphTarget::default());
    let mut random = fastrand::Rng::with_seed(5);
    for vertex in 0..ball.positions.len() as u32 {
        let offset = random.bool().then(|| vec3(random.f32(), 5.0 * random.f32(), 0.0));
        sparse.vertices.extend(offset.map(|_| vertex));
        sparse.positions.extend(offset);
        dense.positions.push(offset.unwrap_or_default());
    }
    [sparse, dense].map(|mut target| {
        let mut ball = ball.clone();
        target.normals = target.positions.iter().map(|offset| offset * 0.1).collect();
        ball.morph_targets = vec![MorphTarget::default(), target];
        ball
    })
}

#[test]
fn every_builder_treats_both_forms_alike() {
    type Builder = fn(&mut MeshData);
    let builders: [(Builder, bool); 6] = [
        (|mesh| mesh.generate_tangents(0), true),
        (|mesh| *mesh = mesh.unshared(), true),
        (|mesh| *mesh = mesh.select(&Vec::from_iter((50..90).rev()), vec![0, 1, 2]), true),
        (|mesh| mesh.generate_normals(0.0).unwrap(), false),
        (|mesh| mesh.subdivide(1).unwrap(), false),
        (|mesh| mesh.displace(|at, _| 0.1 * at.x).unwrap(), false),
    ];
    for (index, (build, stays_sparse)) in builders.into_iter().enumerate() {
        let [mut sparse, mut dense] = twins();
        let before = dense.positions.clone();
        build(&mut sparse);
        build(&mut dense);
        assert_eq!((sparse.validate(), !sparse.morph_targets[1].vertices.is_empty()), (Ok(()), stays_sparse));
        sparse.morph_targets[1].make_dense(dense.positions.len());
        assert!(sparse == dense && dense.positions != before, "builder {index}");
    }
}

#[test]
fn both_forms_have_the_same_posed_bounds() {
    let [sparse, dense] = twins().map(|mesh| {
        let mut world = World::new();
        world.spawn((Model::new(Mesh::new(mesh), Material::default()), MorphWeights(vec![1.0, 0.5])));
        world.bounds()
    });
    assert!(sparse == dense && dense.max.y > 3.0, "{sparse:?} {dense:?}");
}

#[test]
fn a_sparse_target_needs_ascending_vertices_of_its_mesh_and_an_offset_for_each() {
    let cases =
        [([1, 1], 2, "ascending"), ([2, 1], 2, "ascending"), ([0, 3], 2, "index 3"), ([0, 1], 3, "3 morph")];
    for (vertices, offsets, words) in cases {
        let (mut mesh, mut target) = (MeshData::new(vec![Vec3::ZERO; 3], vec![]), MorphTarget::default());
        (target.vertices, target.positions) = (vertices.into(), vec![Vec3::Y; offsets]);
        mesh.morph_targets.push(target);
        assert!(mesh.validate().unwrap_err().to_string().contains(words), "{vertices:?}");
    }
}
