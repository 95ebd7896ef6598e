use std::f32::consts::PI;

use durer_scene::{
    glam::{Vec2, Vec3, Vec4, vec2},
    *,
};

fn solids() -> [(Mesh, f32); 6] {
    [
        (Mesh::cuboid(Vec3::new(1.0, 2.0, 3.0)), 6.0),
        (Mesh::sphere(2.0), 4.0 / 3.0 * PI * 8.0),
        (Mesh::cylinder(2.0, 3.0), PI * 4.0 * 3.0),
        (Mesh::cone(2.0, 3.0), PI * 4.0),
        (Mesh::capsule(1.0, 3.0), PI * 3.0 + 4.0 / 3.0 * PI),
        (Mesh::torus(3.0, 0.5), 2.0 * PI * PI * 3.0 * 0.25),
    ]
}

#[test]
fn solids_enclose_the_volumes_of_their_formulas() {
    for (mesh, expected) in solids() {
        let mesh = mesh.get();
        let corners =
            mesh.triangles().iter().map(|triangle| triangle.map(|index| mesh.positions[index as usize]));
        let volume: f32 = corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        assert!((volume / expected - 1.0).abs() < 0.01, "{volume} for {expected}");
    }
}

#[test]
fn shapes_normals_face_out_and_their_tangents_are_mikktspaces() {
    for mesh in solids().map(|(mesh, _)| mesh).into_iter().chain([Mesh::plane(Vec2::ONE)]) {
        let generated = mesh.duplicate().with(|mesh| mesh.generate_tangents(0)).get();
        let mesh = mesh.get();
        for (triangle, again) in mesh.triangles().iter().zip(generated.triangles()) {
            let [a, b, c] = triangle.map(|index| mesh.positions[index as usize]);
            assert!((b - a).cross(c - a).normalize().dot(mesh.normals[triangle[0] as usize]) > 0.98);
            assert!(mesh.tangents[triangle[0] as usize].dot(generated.tangents[again[0] as usize]) > 1.98);
        }
    }
}

#[test]
fn a_mirrored_texture_splits_the_vertices_on_its_seam() {
    let mut mesh = MeshData::new(vec![Vec3::ZERO, Vec3::Y, Vec3::X, Vec3::NEG_X], vec![0, 2, 1, 0, 1, 3]);
    mesh.normals = vec![Vec3::Z; 4];
    mesh.uvs[0] = vec![vec2(0.0, 1.0), Vec2::ZERO, Vec2::ONE, Vec2::ONE];
    mesh.influences = (0..4).map(|joint| Influence { joint, weight: 1.0 }).collect();
    mesh.generate_tangents(0);
    assert_eq!((mesh.validate(), mesh.positions.len()), (Ok(()), 6));
    let tangents: Vec<_> = mesh.indices.iter().map(|&index| mesh.tangents[index as usize]).collect();
    assert_eq!(tangents, [[Vec3::X.extend(1.0); 3], [Vec3::NEG_X.extend(-1.0); 3]].concat());
    assert_eq!(mesh.influences[mesh.indices[4] as usize].joint, 1);
}

#[test]
fn an_invalid_mesh_says_what_is_wrong() {
    let mut mesh = MeshData::new(vec![Vec3::ZERO; 3], vec![0, 1, 3]);
    assert_eq!(mesh.validate().unwrap_err().to_string(), "index 3 is out of range for 3 vertices");
    mesh.normals.push(Vec3::Y);
    assert_eq!(mesh.validate().unwrap_err().to_string(), "it has 1 normals for 3 positions");
}

/// The reference implementation's tangent for each corner.
struct Reference<'a>(&'a MeshData, Vec<Vec4>);

impl bevy_mikktspace::Geometry for Reference<'_> {
    fn num_faces(&self) -> usize {
        self.0.triangles().len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.0.positions[self.0.triangles()[face][corner] as usize].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.0.normals[self.0.triangles()[face][corner] as usize].into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        (self.0.uvs[0][self.0.triangles()[face][corner] as usize] * vec2(1.0, -1.0)).into()
    }

    fn set_tangent(&mut self, space: Option<bevy_mikktspace::TangentSpace>, face: usize, corner: usize) {
        self.1[3 * face + corner] = space.unwrap().tangent_encoded().into();
    }
}

#[test]
fn tangents_equal_the_reference_implementations_on_crumpled_and_folded_meshes() {
    let mut random = fastrand::Rng::with_seed(5);
    for (mesh, _) in solids() {
        let mut mesh = MeshData::clone(&mesh.get());
        mesh.positions
            .iter_mut()
            .for_each(|at| *at += Vec3::from_array([(); 3].map(|()| random.f32() * 0.05)));
        mesh.uvs[0].iter_mut().for_each(|uv| *uv += vec2(random.f32(), random.f32()) * 0.05);
        let mut reference = Reference(&mesh, vec![Vec4::ZERO; mesh.indices.len()]);
        bevy_mikktspace::generate_tangents(&mut reference).unwrap();
        let expected = reference.1;
        mesh.generate_tangents(0);
        for (&index, expected) in mesh.indices.iter().zip(expected) {
            assert!(
                mesh.tangents[index as usize].abs_diff_eq(expected, 1e-3),
                "{} for {expected}",
                mesh.tangents[index as usize]
            );
        }
    }
}
