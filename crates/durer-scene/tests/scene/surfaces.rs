//! Normals, height fields, subdivision and displacement.

use std::{
    collections::HashSet,
    f32::consts::{FRAC_PI_2, PI},
};

use durer_scene::{
    glam::{Quat, Vec2, Vec3, Vec4, vec2, vec3},
    *,
};

fn data(mesh: Mesh) -> MeshData {
    MeshData::clone(&mesh.get())
}

/// A cube of eight vertices, whose every attribute is a linear function of the position.
fn dressed_cube() -> MeshData {
    let faces = data(Mesh::cuboid(Vec3::splat(2.0)));
    let corner = |bits: u32| vec3((bits & 1) as f32, (bits >> 1 & 1) as f32, (bits >> 2) as f32) * 2.0 - 1.0;
    let indices =
        faces.indices.iter().map(|&index| faces.positions[index as usize].cmpgt(Vec3::ZERO).bitmask());
    let mut cube = MeshData::new((0..8).map(corner).collect(), indices.collect());
    let places = cube.positions.clone();
    cube.uvs =
        [places.iter().map(|at| at.truncate()).collect(), places.iter().map(|at| vec2(at.z, at.x)).collect()];
    cube.colors = places.iter().map(|&at| Color::from(at).with_alpha(at.y)).collect();
    cube.sizes = places.iter().map(|at| at.z).collect();
    cube.influences = (0..8).map(|joint| Influence { joint, weight: 1.0 }).collect();
    cube.morph_targets = vec![MorphTarget::default()];
    cube.morph_targets[0].positions = places.iter().map(|&at| TURN * at - at).collect();
    cube
}

const TURN: Quat = Quat::from_xyzw(0.6, 0.0, 0.0, 0.8);

#[track_caller]
fn assert_dressed(mesh: &MeshData) {
    assert_eq!(mesh.validate(), Ok(()));
    let (joints, sets) = (dressed_cube().positions, mesh.influences.chunks(mesh.influences_per_vertex()));
    for ((vertex, &at), pulls) in mesh.positions.iter().enumerate().zip(sets) {
        assert_eq!([mesh.uvs[0][vertex], mesh.uvs[1][vertex]], [at.truncate(), vec2(at.z, at.x)]);
        assert_eq!((Vec4::from(mesh.colors[vertex]), mesh.sizes[vertex]), (at.extend(at.y), at.z));
        assert_eq!(
            pulls.iter().map(|pull| joints[pull.joint as usize].extend(1.0) * pull.weight).sum::<Vec4>(),
            at.extend(1.0)
        );
        assert!((at + mesh.morph_targets[0].positions[vertex]).abs_diff_eq(TURN * at, 1e-5));
    }
}

#[track_caller]
fn assert_target_is_the_mesh_turned(mesh: &MeshData) {
    let to = &mesh.morph_targets[0];
    for (base, offsets) in [(&mesh.positions, &to.positions), (&mesh.normals, &to.normals)] {
        assert_eq!(base.len(), offsets.len());
        assert!(
            base.iter().zip(offsets).all(|(&base, offset)| (base + offset).abs_diff_eq(TURN * base, 1e-4))
        );
    }
}

fn is_watertight(mesh: &MeshData) -> bool {
    let place = |index: u32| (mesh.positions[index as usize] + 0.0).to_array().map(f32::to_bits);
    let triangles = mesh.triangles().iter().map(|triangle| triangle.map(place));
    let edges: HashSet<_> = triangles.flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    edges.iter().all(|&(a, b)| edges.contains(&(b, a)))
}

#[test]
fn a_cubes_edges_are_sharp_below_a_right_angle_and_smooth_above() {
    for (angle, vertices) in [(0.0, 24), (FRAC_PI_2 - 0.01, 24), (FRAC_PI_2 + 0.01, 8), (PI, 8)] {
        let mut cube = dressed_cube();
        cube.generate_normals(angle).unwrap();
        assert_eq!(cube.positions.len(), vertices);
        assert_dressed(&cube);
        assert_target_is_the_mesh_turned(&cube);
        for triangle in cube.triangles() {
            let [a, b, c] = triangle.map(|index| cube.positions[index as usize]);
            let expected = if vertices == 8 { a } else { (b - a).cross(c - a) };
            assert!(cube.normals[triangle[0] as usize].abs_diff_eq(expected.normalize(), 1e-6));
        }
    }
}

#[test]
fn a_cylinder_gets_its_own_normals_back_across_the_seam() {
    let exact = data(Mesh::cylinder(1.0, 2.0));
    let mut mesh = exact.clone();
    mesh.generate_normals(0.0).unwrap();
    assert!(mesh.normals.iter().zip(&mesh.tangents).all(|(n, t)| n.dot(t.truncate()).abs() < 1e-5));
    mesh.generate_normals(0.5).unwrap();
    for (&index, &original) in mesh.indices.iter().zip(&exact.indices) {
        assert!(mesh.normals[index as usize].abs_diff_eq(exact.normals[original as usize], 1e-5));
    }
}

#[test]
fn triangles_without_area_and_crowded_edges_give_unit_normals() {
    let pages = (0..2000).map(|page| Vec2::from_angle(page as f32).extend(0.0));
    let mut book = MeshData::new(
        [Vec3::Z, Vec3::NEG_Z, Vec3::ZERO, Vec3::MAX, Vec3::MIN].into_iter().chain(pages).collect(),
        Vec::new(),
    );
    book.indices = (5..2005)
        .flat_map(|page| [page % 2, 1 - page % 2, page])
        .chain([0, 1, 2, 0, 0, 0, 2, 3, 4, 1])
        .collect();
    book.generate_normals(1.0).unwrap();
    book.subdivide(1).unwrap();
    book.displace(|_, _| 0.1).unwrap();
    assert!(book.validate().is_ok() && book.normals.iter().all(|normal| normal.is_normalized()));
}

#[test]
fn a_height_field_has_the_heights_and_slopes_of_its_function() {
    let size = vec2(4.0, 2.0);
    let field = Mesh::height_field([8, 5], size, |uv| ((uv - 0.5) * size).length_squared()).unwrap().get();
    assert_eq!((field.validate(), field.positions.len(), field.triangles().len()), (Ok(()), 54, 80));
    for (vertex, &Vec3 { x, y, z }) in field.positions.iter().enumerate() {
        assert!((y - x * x - z * z).abs() < 1e-5 && (field.uvs[0][vertex] - 0.5) * size == vec2(x, z));
        if x.abs() < 2.0 && z.abs() < 1.0 {
            assert!(field.normals[vertex].abs_diff_eq(vec3(-2.0 * x, 1.0, -2.0 * z).normalize(), 1e-5));
            assert!(
                field.tangents[vertex].abs_diff_eq(vec3(1.0, 2.0 * x, 0.0).normalize().extend(1.0), 1e-5)
            );
        }
    }
    let corners =
        field.triangles().iter().map(|triangle| triangle.map(|index| field.positions[index as usize]));
    assert!(
        corners.map(|[a, b, c]| (b - a).cross(c - a).y).all(|twice_area| (twice_area - 0.2).abs() < 1e-5)
    );
}

#[test]
fn subdivision_interpolates_every_attribute_and_shares_its_new_vertices() {
    let mut cube = dressed_cube();
    cube.generate_normals(PI).unwrap();
    cube.subdivide(3).unwrap();
    assert_eq!((cube.triangles().len(), cube.positions.len()), (12 * 64, 6 * 64 + 2));
    assert!(is_watertight(&cube) && cube.normals.iter().all(|normal| normal.is_normalized()));
    assert!(cube.positions.iter().all(|at| at.abs().max_element() == 1.0));
    assert_dressed(&cube);
    assert_target_is_the_mesh_turned(&cube);
    cube.displace(|at, _| 0.1 * at.x * at.y).unwrap();
    assert_target_is_the_mesh_turned(&cube);
}

#[test]
fn a_displaced_plane_has_the_normals_and_tangents_of_its_slope() {
    let mut plane = data(Mesh::plane(Vec2::ONE));
    plane.subdivide(2).unwrap();
    plane.displace(|at, uv| 2.0 * at.x + 3.0 * (uv.y - 0.5)).unwrap();
    for (vertex, at) in plane.positions.iter().enumerate() {
        assert_eq!(at.y, 2.0 * at.x + 3.0 * at.z);
        assert!(plane.normals[vertex].abs_diff_eq(vec3(-2.0, 1.0, -3.0).normalize(), 1e-5));
        assert!(plane.tangents[vertex].abs_diff_eq(vec3(1.0, 2.0, 0.0).normalize().extend(1.0), 1e-5));
    }
}

#[test]
fn displacement_opens_no_cracks_at_seams_and_keeps_creases() {
    for mut mesh in [Mesh::cuboid(Vec3::ONE), Mesh::sphere(1.0), Mesh::cylinder(1.0, 1.0)].map(data) {
        mesh.subdivide(1).unwrap();
        let before = mesh.clone();
        mesh.displace(|_, uv| 0.001 * (1.0 + uv.x)).unwrap();
        assert!(is_watertight(&mesh));
        for &index in &mesh.indices {
            let (vertex, normal) = (index as usize, before.normals[index as usize]);
            assert!((mesh.positions[vertex] - before.positions[vertex]).dot(normal) > 0.0005);
            assert!(mesh.normals[vertex].dot(normal) > 0.9);
        }
    }
    let mut bare = dressed_cube();
    bare.displace(|_, _| 3f32.sqrt()).unwrap();
    assert!(bare.normals.is_empty() && bare.positions[7].abs_diff_eq(Vec3::splat(2.0), 1e-5));
}

#[test]
fn bad_input_is_an_error_that_leaves_the_mesh_as_it_was() {
    use GeometryError::*;
    let mut cube = dressed_cube();
    assert_eq!([cube.subdivide(10), cube.subdivide(u32::MAX)], [Err(TooLarge), Err(TooLarge)]);
    assert!(matches!(cube.displace(|at, _| at.x.sqrt()), Err(NotFinite { what: "a height", .. })));
    assert!(matches!(cube.generate_normals(f32::NAN), Err(NotFinite { what: "the crease angle", .. })));
    assert_eq!(cube, dressed_cube());
    assert_eq!(MeshData::default().subdivide(u32::MAX), Ok(()));

    type Fault = fn(&mut MeshData);
    let faults: [(Fault, &str); 3] = [
        (|mesh| mesh.indices[0] = 8, "out of range"),
        (|mesh| mesh.topology = Topology::Lines, "not triangles"),
        (|mesh| mesh.positions[0].x = f32::INFINITY, "not finite"),
    ];
    for (fault, cause) in faults {
        let mut mesh = dressed_cube();
        fault(&mut mesh);
        for result in [mesh.subdivide(1), mesh.displace(|_, _| 1.0), mesh.generate_normals(1.0)] {
            let error = result.unwrap_err();
            assert!(error.to_string().contains(cause));
            assert!(std::error::Error::source(&error).is_none(), "a reporter would state the cause twice");
        }
    }

    let field = |cells, side, height| Mesh::height_field(cells, Vec2::splat(side), |_| height).unwrap_err();
    assert_eq!([field([0, 4], 1.0, 0.0), field([4, 4], -1.0, 0.0)], [NoCells, NoCells]);
    assert_eq!([field([3000; 2], 1.0, 0.0), field([u32::MAX; 2], 1.0, 0.0)], [TooLarge, TooLarge]);
    assert!(matches!(field([4, 4], f32::NAN, 0.0), NotFinite { what: "the size", .. }));
    assert!(matches!(field([4, 4], 1.0, f32::NAN), NotFinite { what: "a height", .. }));
}
