//! Wide lines and points, particles, debug shapes, billboards and levels of detail.

use crate::stage::*;

fn lit_pixels(stage: &mut Stage) -> Vec<Vec2> {
    covered(&stage.radiance(), |light| light != Vec3::ZERO)
}

/// The pixels within `half` of a line's axis and no more than `half` beyond its ends. `None` near that outline.
fn on_line(pixel: Vec2, [from, to]: [Vec2; 2], half: f32) -> Option<bool> {
    let (along, length) = (to - from).normalize_and_length();
    let offset = pixel - from.midpoint(to);
    let beyond = (offset.dot(along).abs() - length / 2.0).max(offset.perp_dot(along).abs()) - half;
    (beyond.abs() > 0.1).then_some(beyond < 0.0)
}

#[track_caller]
fn assert_covers(stage: &mut Stage, lines: &[[Vec2; 2]], half: f32) {
    let picture = stage.radiance();
    assert!(mean(&picture) != Vec3::ZERO);
    for pixel in covered(&picture, |_| true) {
        let Some(on): Option<Vec<_>> = lines.iter().map(|&line| on_line(pixel, line, half)).collect() else {
            continue;
        };
        let is_lit = picture.color(pixel.x as u32, pixel.y as u32).rgb() != Vec3::ZERO;
        assert_eq!(is_lit, on.contains(&true), "at {pixel}");
    }
}

#[test]
fn a_line_keeps_its_width_in_pixels_at_any_distance_and_through_the_near_plane() {
    let mut stage = Stage::new();
    stage.look(Vec3::Z * 10.0, Vec3::ZERO, 0.8);
    let (receding, through_eye) =
        ([vec3(-1.0, 1.0, 6.0), vec3(9.0, 4.0, -30.0)], [vec3(0.5, -1.0, 30.0), vec3(0.5, -1.0, -5.0)]);
    stage.add(
        Transform::IDENTITY,
        Mesh::lines([receding, through_eye], Width::Pixels(5.0)),
        unlit(Color::WHITE),
    );
    let view = stage.viewpoint();
    let seen = [receding, [vec3(0.5, -1.0, 9.0), through_eye[1]]]
        .map(|ends| ends.map(|end| view.to_screen(end).unwrap()));
    assert_covers(&mut stage, &seen, 2.5);
}

#[test]
fn lines_that_share_vertices_blend_their_colours_and_follow_a_morph() {
    let mut mesh = MeshData::new(
        vec![vec3(1.0, 0.0, 0.0), vec3(-1.0, 0.0, 0.0), vec3(-1.0, -1.0, 0.0)],
        vec![1, 0, 1, 2],
    );
    (mesh.topology, mesh.width, mesh.colors) =
        (Topology::Lines, Width::Metres(0.25), vec![Color::RED, Color::GREEN, Color::GREEN]);
    let mut lift = MorphTarget::default();
    lift.positions = vec![Vec3::Y; 3];
    mesh.morph_targets.push(lift);
    let mut stage = Stage::new();
    // Another mesh first, so that this one does not start its buffer.
    stage.add(Transform::from_xyz(90.0, 0.0, 0.0), Mesh::new(mesh.clone()), unlit(Color::WHITE));
    let lines = stage.add(Transform::IDENTITY, mesh.into(), unlit(Color::WHITE));
    stage.world.insert_one(lines, MorphWeights(vec![1.0])).unwrap();
    assert_covers(
        &mut stage,
        &[[vec2(16.0, 16.0), vec2(48.0, 16.0)], [vec2(16.0, 16.0), vec2(16.0, 32.0)]],
        2.0,
    );
    assert_near(at(&stage.radiance(), 0.0, 1.0), vec3(0.5, 0.5, 0.0), 0.05);
}

#[test]
fn points_are_squares_of_pixels_or_of_metres_that_show_the_whole_texture() {
    let material = unlit(Color::WHITE).with_map(Map::Color, strip(&[[255, 0, 0, 255], [0, 255, 0, 255]]));
    // One metre takes 8 pixels at 4 m, and 4 at 8 m.
    for (width, sides) in [(Width::Pixels(4.0), [4, 4]), (Width::Metres(1.0), [8, 4])] {
        for (distance, side) in [4.0, 8.0].into_iter().zip(sides) {
            let mut stage = Stage::new();
            stage.look(Vec3::Z * distance, Vec3::ZERO, std::f32::consts::FRAC_PI_2);
            stage.add(
                Transform::IDENTITY,
                Mesh::points([Vec3::ZERO], width).with(|mesh| mesh.sizes = vec![2.0]),
                material.clone(),
            );
            let picture = stage.radiance();
            let (red, green) =
                (covered(&picture, |light| light == Vec3::X), covered(&picture, |light| light == Vec3::Y));
            assert_eq!([red.len(), green.len()], [2 * side * side; 2]);
            assert!(red.iter().all(|pixel| pixel.x < 32.0));
        }
    }
}

#[test]
fn a_sprite_shows_while_only_its_edge_is_in_view() {
    for width in [Width::Pixels(16.0), Width::Metres(1.0)] {
        let mut stage = Stage::new();
        stage.add(
            Transform::from_xyz(2.25, 0.0, 0.0),
            Mesh::points([Vec3::ZERO], width),
            unlit(Color::WHITE),
        );
        assert_eq!(lit_pixels(&mut stage).len(), 4 * 16, "{width:?}");
    }
}

#[test]
fn a_hundred_thousand_particles_take_one_draw_and_follow_edits() {
    let place = |index: usize| {
        vec3((index % 50) as f32 + 0.5, (index / 50 % 40) as f32 + 0.5, 0.0) / 16.0 - vec3(2.0, 2.0, 0.0)
    };
    let cloud = Mesh::points((0..100_000).map(place), Width::Metres(1.0 / 16.0));
    let mut stage = Stage::new();
    stage.add(
        Transform::IDENTITY,
        cloud.clone(),
        unlit(Color::grey(1.0 / 64.0)).with(|m| m.alpha_mode = AlphaMode::Additive),
    );
    assert_eq!(covered(&stage.radiance(), |light| light == Vec3::splat(50.0 / 64.0)).len(), 2000);
    assert_eq!((stage.renderer.stats().draws, stage.renderer.stats().triangles), (1, 200_000));
    cloud.edit(|mesh| mesh.positions[0] = vec3(31.5, 31.5, 0.0) / 16.0);
    assert_eq!(at(&stage.radiance(), 1.99, 1.99), Vec3::splat(1.0 / 64.0));
}

#[test]
fn debug_shapes_lie_where_they_are_asked_for_and_last_one_frame() {
    let mut stage = Stage::new();
    let square = |half: f32| {
        let corners = [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(-1.0, 1.0)]
            .map(|corner| 32.0 + corner * half);
        [0, 1, 2, 3].map(|side| [corners[side], corners[(side + 1) % 4]]).to_vec()
    };
    stage.world.debug_shapes().bounds(Bounds { min: Vec3::NEG_ONE, max: Vec3::ONE }, Color::RED);
    assert!(stage.world.bounds().is_empty());
    assert_covers(&mut stage, &square(16.0), 1.0);
    assert_eq!(lit_pixels(&mut stage), []);

    stage.world.debug_shapes().axes(Affine3A::from_scale(Vec3::splat(2.0)), 0.5);
    let picture = stage.radiance();
    assert_eq!(
        [at(&picture, 0.9, 0.0), at(&picture, 0.0, 0.9), at(&picture, 1.2, 0.0)],
        [Vec3::X, Vec3::Y, Vec3::ZERO]
    );

    stage.world.debug_shapes().sphere(Vec3::ZERO, 1.5, Color::WHITE);
    let off_axes = lit_pixels(&mut stage)
        .into_iter()
        .map(|pixel| pixel - 32.0)
        .filter(|offset| offset.abs().min_element() > 2.0);
    let radii: Vec<_> = off_axes.map(Vec2::length).collect();
    assert!(radii.len() > 200 && radii.iter().all(|radius| (radius - 24.0).abs() < 1.2));

    let lens = Projection::Perspective { fov_y: std::f32::consts::FRAC_PI_2, near: 0.5, far: f32::INFINITY };
    let other = Viewpoint::new(&Affine3A::IDENTITY, &Camera::new(lens), [9, 9]).unwrap();
    stage.world.debug_shapes().frustum(&other, 1.5, Color::WHITE);
    let sides =
        square(8.0).into_iter().zip(square(24.0)).flat_map(|(near, far)| [near, far, [near[0], far[0]]]);
    assert_covers(&mut stage, &Vec::from_iter(sides), 1.0);

    stage.edit(stage.camera, |eye| *eye = Transform::from_xyz(0.0, 10.0, 0.0).looking_at(Vec3::ZERO));
    stage.world.debug_shapes().grid(Vec3::ZERO, 2, 1.0, Color::WHITE);
    let cross = vec![[vec2(16.0, 32.0), vec2(48.0, 32.0)], [vec2(32.0, 16.0), vec2(32.0, 48.0)]];
    assert_covers(&mut stage, &[square(16.0), cross].concat(), 1.0);
}

#[test]
fn a_billboard_faces_each_camera_until_it_is_removed() {
    let mut stage = Stage::new();
    let board =
        stage.add(Transform::IDENTITY.with_scale(vec3(1.0, 2.0, 1.0)), card(0.25), unlit(Color::WHITE));
    // From the side and 60° above, where an upright board is half as tall.
    let above = Transform::from_xyz(5.0, 75f32.sqrt(), 0.0).looking_at(Vec3::ZERO);
    let second = stage.add_camera(0.0, |camera| camera.viewport = Viewport::new(0.5, 0.0, 0.5, 1.0));
    stage.edit(second, |transform| *transform = above);
    stage.set_camera(|camera| camera.viewport = Viewport::new(0.0, 0.0, 0.5, 1.0));
    for (billboard, from_above) in [(Some(Billboard::Screen), 128), (Some(Billboard::Upright), 64), (None, 0)]
    {
        match billboard {
            Some(billboard) => stage.world.insert_one(board, billboard).unwrap(),
            None => drop(stage.world.remove_one::<Billboard>(board)),
        }
        for _ in 0..2 {
            let (left, right): (Vec<Vec2>, Vec<Vec2>) =
                lit_pixels(&mut stage).into_iter().partition(|pixel| pixel.x < 32.0);
            assert_eq!((left.len(), right.len()), (128, from_above), "{billboard:?}");
        }
    }
}

#[test]
fn the_level_of_detail_follows_the_size_on_screen() {
    let colored = |color| card(0.5f32.sqrt()).with(|mesh| mesh.colors = vec![color; mesh.positions.len()]);
    let mut stage = Stage::new();
    let model = stage.add(Transform::IDENTITY, colored(Color::RED), unlit(Color::WHITE));
    let levels = DetailLevels::new([
        (0.125, Mesh::default()),
        (0.5, colored(Color::GREEN)),
        (0.25, colored(Color::BLUE)),
    ]);
    stage.world.insert_one(model, levels).unwrap();
    // Its diagonal of 2 m takes 1 / distance of a view of 90°.
    for (distance, seen) in [
        (1.9, Vec3::X),
        (2.1, Vec3::Y),
        (3.9, Vec3::Y),
        (4.1, Vec3::Z),
        (8.1, Vec3::ZERO),
        (1.9, Vec3::X),
        (7.9, Vec3::Z),
    ] {
        stage.look(Vec3::Z * distance, Vec3::ZERO, std::f32::consts::FRAC_PI_2);
        assert_eq!(at(&stage.radiance(), 0.0, 0.0), seen, "at {distance} m");
    }
    stage.world.remove_one::<DetailLevels>(model).unwrap();
    assert_eq!(at(&stage.radiance(), 0.0, 0.0), Vec3::X);
}

#[test]
fn points_without_normals_show_their_colour_plus_their_emission() {
    let mut stage = Stage::new();
    let point = Mesh::from(MeshData::new(vec![vec3(0.03, 0.03, 0.0)], vec![0]));
    let material = physical(Color::RED, 0.0, 1.0).with(|material| material.emissive = Color::BLUE);
    stage.add(Transform::IDENTITY, point.with(|mesh| mesh.topology = Topology::Points), material);
    assert_near(at(&stage.radiance(), 0.03, 0.03), vec3(1.0, 0.0, 1.0), 0.0);
}
