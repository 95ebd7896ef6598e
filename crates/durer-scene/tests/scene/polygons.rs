use std::{collections::HashSet, f32::consts::TAU};

use durer_scene::{
    glam::{Quat, Vec2, Vec3, vec2},
    *,
};

fn square(x: f32, y: f32, side: f32) -> [Vec2; 4] {
    [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|corner| vec2(x, y) + corner * side)
}

/// The shoelace formula.
fn area(ring: &[Vec2]) -> f32 {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(a, b)| a.perp_dot(*b) / 2.0).sum::<f32>().abs()
}

/// All triangles face `front`, add up to `expected`, and leave just the rings' edges unshared.
#[track_caller]
fn assert_fills(mesh: &MeshData, front: Vec3, expected: f32) {
    let corners =
        mesh.triangles().iter().map(|triangle| triangle.map(|index| mesh.positions[index as usize]));
    let areas: Vec<_> = corners.map(|[a, b, c]| (b - a).cross(c - a).dot(front) / 2.0).collect();
    assert!(areas.iter().all(|&area| area > 0.0));
    assert!((areas.iter().sum::<f32>() / expected - 1.0).abs() < 1e-4);
    let edges: HashSet<_> = mesh.triangles().iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    assert_eq!(edges.iter().filter(|&&(a, b)| !edges.contains(&(b, a))).count(), mesh.positions.len());
}

#[test]
fn random_stars_with_holes_are_filled_exactly_either_way_round() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut star = |center: Vec2, radius: f32| {
        let (corners, way) = (random.u32(8..40), if random.bool() { TAU } else { -TAU });
        let rays = (0..corners).map(|corner| Vec2::from_angle(way * corner as f32 / corners as f32));
        rays.map(|ray| center + ray * radius * (1.0 + 2.0 * random.f32())).collect::<Vec<_>>()
    };
    for _ in 0..100 {
        let (outline, left, right) =
            (star(Vec2::ZERO, 8.0), star(Vec2::X * -3.5, 1.0), star(Vec2::X * 3.5, 1.0));
        let mesh = Mesh::polygon(&outline, &[&left, &right]).unwrap().get();
        assert_fills(&mesh, Vec3::Z, area(&outline) - area(&left) - area(&right));
    }
}

#[test]
fn windows_in_line_leave_no_t_junctions_and_the_texture_is_upright() {
    let windows = [1.0, 3.0, 5.0].map(|x| [1.0, 3.0, 5.0].map(|y| square(x, y, 1.0)));
    let holes: Vec<_> = windows.as_flattened().iter().map(|window| &window[..]).collect();
    let wall = Mesh::polygon(&square(0.0, 0.0, 7.0), &holes).unwrap();
    assert_fills(&wall.get(), Vec3::Z, 40.0);
    assert_eq!(wall.get().uvs[0][..4], [Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO]);
    let generated = wall.duplicate().with(|wall| wall.generate_tangents(0)).get();
    assert!(generated.tangents.iter().zip(&wall.get().tangents).all(|(a, b)| a.abs_diff_eq(*b, 1e-5)));
}

#[test]
fn a_polygon_in_any_plane_faces_as_its_outline_runs_and_keeps_its_vertices() {
    let corners =
        [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)].map(|(x, y)| Vec3::new(x as f32, y as f32, 0.0));
    for turn in (0..20).map(|step| Quat::from_scaled_axis(Vec3::new(0.3, 0.4, 0.1) * step as f32)) {
        let mut mesh = MeshData::new(corners.map(|corner| turn * corner).into(), Vec::new());
        mesh.colors = (0..6).map(|level| Color::grey(level as f32)).collect();
        let (mut back, colors) = (mesh.clone(), mesh.colors.clone());
        mesh.add_polygon(&[0, 1, 1, 2, 3, 4, 5, 0], &[]).unwrap();
        back.add_polygon(&[5, 4, 3, 2, 1, 0], &[]).unwrap();
        assert_fills(&mesh, turn * Vec3::Z, 3.0);
        assert_fills(&back, turn * Vec3::NEG_Z, 3.0);
        assert_eq!(mesh.colors, colors);
    }
}

#[test]
fn a_bad_polygon_says_what_is_wrong() {
    let [a, b, c, d] = square(0.0, 0.0, 9.0);
    let (outline, crosses) = ([a, b, c, d], "crosses or touches itself");
    let pentagram = [0.0, 2.0, 4.0, 1.0, 3.0].map(|corner| Vec2::from_angle(corner * TAU / 5.0));
    let cases = [
        (Mesh::polygon(&[a, c, b, d], &[]), crosses),
        (Mesh::polygon(&pentagram, &[]), crosses),
        (Mesh::polygon(&[a, b, c, b, d], &[]), crosses),
        (Mesh::polygon(&[a, b, c, b / 2.0, d], &[]), crosses),
        (Mesh::polygon(&[a, b, b * 2.0], &[]), crosses),
        (Mesh::polygon(&outline, &[&square(8.0, 1.0, 2.0)]), crosses),
        (Mesh::polygon(&outline, &[&square(1.0, 1.0, 2.0), &square(2.0, 2.0, 2.0)]), crosses),
        (Mesh::polygon(&outline, &[&square(20.0, 1.0, 2.0)]), "outside"),
        (Mesh::polygon(&outline, &[&square(-1.0, -1.0, 20.0)]), "outside"),
        (Mesh::polygon(&outline, &[&square(1.0, 1.0, 5.0), &square(2.0, 2.0, 1.0)]), "inside another"),
        (Mesh::polygon(&[], &[]), "three"),
        (Mesh::polygon(&[a, b, b, a], &[]), "three"),
        (Mesh::polygon(&outline, &[&[]]), "three"),
        (Mesh::polygon(&[a, b, Vec2::NAN], &[]), "not finite"),
    ];
    for (index, (result, cause)) in cases.into_iter().enumerate() {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{index}: {message}");
    }
    let message = MeshData::default().add_polygon(&[0, 1, 2], &[]).unwrap_err().to_string();
    assert!(message.contains("index 0 is out of range"), "{message}");
}

/// On a small grid, corners often coincide or line up.
#[test]
fn any_scribble_is_filled_exactly_or_refused_at_any_scale() {
    let (mut random, mut filled) = (fastrand::Rng::with_seed(8), 0);
    for _ in 0..5000 {
        let corners = random.usize(3..9);
        let mut ring: Vec<_> =
            (0..corners).map(|_| vec2(random.u8(..5).into(), random.u8(..5).into())).collect();
        ring.dedup();
        let first = ring[0];
        ring.pop_if(|last| *last == first);
        let mesh = Mesh::polygon(&ring, &[]);
        for scale in [2f32.powi(-100), 2f32.powi(125)] {
            let scaled: Vec<_> = ring.iter().map(|&corner| corner * scale).collect();
            assert_eq!(Mesh::polygon(&scaled, &[]).is_ok(), mesh.is_ok());
        }
        if let Ok(mesh) = mesh {
            assert_fills(&mesh.get(), Vec3::Z, area(&ring));
            filled += 1;
        }
    }
    assert!(filled > 500, "{filled}");
}
