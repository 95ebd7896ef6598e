use durer_scene::{
    glam::{Affine3A, Mat4, Vec2, Vec3, vec2, vec3, vec4},
    hecs::World,
    *,
};

fn viewpoint(projection: Projection) -> Viewpoint {
    Viewpoint::new(&Affine3A::IDENTITY, &Camera::new(projection), [200, 100]).unwrap()
}

/// OpenGL's `glFrustum`, with depth from 0 to 1.
fn textbook_frustum([left, right, bottom, top, near, far]: [f32; 6]) -> Mat4 {
    Mat4::from_cols(
        vec4(2.0 * near / (right - left), 0.0, 0.0, 0.0),
        vec4(0.0, 2.0 * near / (top - bottom), 0.0, 0.0),
        vec4((right + left) / (right - left), (top + bottom) / (top - bottom), far / (near - far), -1.0),
        vec4(0.0, 0.0, near * far / (near - far), 0.0),
    )
}

fn lenses() -> [Projection; 4] {
    [
        Projection::Perspective { fov_y: 1.0, near: 2.0, far: 50.0 },
        Projection::Orthographic { half_height: 3.0, near: 2.0, far: 50.0 },
        Projection::OffAxis { min: vec2(-0.5, 0.2), max: vec2(2.0, 1.0), near: 2.0, far: 50.0 },
        Projection::Oblique { half_height: 3.0, recede: vec2(0.3, 0.4), pivot: 9.0, near: 2.0, far: 50.0 },
    ]
}

#[test]
fn rays_run_from_the_near_plane_to_the_far_one_and_stay_in_their_pixel() {
    for lens in lenses() {
        let (view, pixel) = (viewpoint(lens), vec2(31.0, 77.5));
        let ray = view.ray(pixel);
        assert!((ray.origin.z + 2.0).abs() < 1e-4 && (ray.at(ray.length).z + 50.0).abs() < 1e-3, "{lens:?}");
        let depth = |point| view.clip_from_world().project_point3(point).z;
        assert!((depth(ray.origin) - 1.0).abs() < 1e-5 && depth(ray.at(ray.length)).abs() < 1e-5, "{lens:?}");
        assert!(view.to_screen(ray.at(7.0)).unwrap().abs_diff_eq(pixel, 1e-3), "{lens:?}");
        assert_eq!(view.to_screen(ray.at(-0.1)), None);
    }
}

#[test]
fn an_off_axis_frustum_is_the_textbook_s() {
    let textbook = Projection::Matrix(textbook_frustum([-0.5, 2.0, 0.2, 1.0, 2.0, 50.0]));
    assert!(lenses()[2].clip_from_view(9.0).abs_diff_eq(textbook.clip_from_view(1.0), 1e-6));
}

#[test]
fn any_matrix_projects_as_written_and_its_rays_follow() {
    let mut random = fastrand::Rng::with_seed(6);
    for case in 0..200 {
        let lens = match case % 2 {
            0 => textbook_frustum([-1.0, 1.0, -1.0, 1.0, 1.0, 40.0]),
            _ => Mat4::from_scale(vec3(0.2, 0.2, -0.025)),
        };
        // Turned, moved, sheared and, half of the time, mirrored.
        let mut linear = [0.0; 12].map(|_: f32| random.f32() - 0.5);
        [0, 4, 8].into_iter().for_each(|diagonal| linear[diagonal] += if random.bool() { 1.5 } else { -1.5 });
        let matrix = lens * Affine3A::from_cols_array(&linear) * (0.5 + random.f32());
        let view = viewpoint(Projection::Matrix(matrix));
        let ray = view.ray(vec2(150.0, 10.0));
        for (point, depth) in [(ray.origin, 0.0), (ray.at(ray.length), 1.0)] {
            let seen = matrix.project_point3(point);
            assert!(seen.abs_diff_eq(vec3(0.5, 0.8, depth), 2e-3), "case {case}: {seen}");
        }
    }
}

/// The lengths in metres at which the three unit axes are drawn.
fn drawn_axes(eye: Transform, projection: Projection) -> [Vec2; 3] {
    let view = Viewpoint::new(&eye.to_affine(), &Camera::new(projection), [100, 100]).unwrap();
    let origin = view.to_screen(Vec3::ZERO).unwrap();
    assert!(origin.abs_diff_eq(Vec2::splat(50.0), 1e-3));
    Vec3::AXES.map(|axis| (view.to_screen(axis).unwrap() - origin) * vec2(0.1, -0.1))
}

#[test]
fn axonometric_views_shorten_the_axes_by_the_draughtsman_s_figures() {
    let lengths = |kind: Axonometry| {
        let eye = Transform::from_translation(kind.rotation() * Vec3::Z * 9.0).with_rotation(kind.rotation());
        Vec3::from(drawn_axes(eye, Projection::orthographic(10.0)).map(Vec2::length))
    };
    assert!(lengths(Axonometry::Isometric).abs_diff_eq(Vec3::splat(0.8165), 1e-3));
    assert!(lengths(Axonometry::Dimetric).abs_diff_eq(vec3(0.9428, 0.9428, 0.4714), 1e-3));
    let trimetric = lengths(Axonometry::Trimetric);
    assert!((trimetric / trimetric.y).abs_diff_eq(vec3(0.9, 1.0, 0.6), 1e-3));
}

#[test]
fn oblique_views_keep_the_front_true_and_draw_depth_at_45_degrees() {
    for (lens, length) in [(Projection::cavalier(10.0, 9.0), 1.0), (Projection::cabinet(10.0, 9.0), 0.5)] {
        let [x, y, z] = drawn_axes(Transform::from_xyz(0.0, 0.0, 9.0), lens);
        assert!(x.abs_diff_eq(Vec2::X, 1e-4) && y.abs_diff_eq(Vec2::Y, 1e-4));
        assert!(z.abs_diff_eq(Vec2::splat(-length * 0.5f32.sqrt()), 1e-4), "{z}");
    }
}

#[test]
fn a_viewport_moves_and_scales_the_screen() {
    let mut world = World::new();
    let camera = Camera::new(Projection::orthographic(2.0)).with_viewport(Viewport::new(0.5, 0.25, 0.5, 0.5));
    let camera = world.spawn((camera,));
    let view = Viewpoint::of(&world, camera, [400, 400]).unwrap();
    assert_eq!(view.to_screen(vec3(-1.0, 1.0, -1.0)), Some(vec2(200.0, 100.0)));
    assert!(view.contains(vec2(399.5, 299.5)) && !view.contains(vec2(199.5, 200.0)));
    let other = world.spawn(());
    assert_eq!(Viewpoint::of(&world, other, [1, 1]), Err(SceneError::NoCamera(other)));
}

#[test]
fn lenses_that_enclose_nothing_are_refused() {
    let flat = Projection::OffAxis { min: Vec2::ZERO, max: Vec2::Y, near: 1.0, far: 2.0 };
    let matrices = [Mat4::ZERO, Mat4::NAN, Mat4::from_scale(vec3(1.0, 1.0, 0.0))].map(Projection::Matrix);
    for lens in matrices.into_iter().chain([flat, Projection::cavalier(0.0, 1.0)]) {
        let made = Viewpoint::new(&Affine3A::IDENTITY, &Camera::new(lens), [8, 8]);
        assert!(matches!(made, Err(SceneError::BlindCamera { .. })), "{lens:?}");
    }
}

#[test]
fn a_cylinder_reaches_between_two_points() {
    let (from, to) = (vec3(1.0, 2.0, 3.0), vec3(2.0, 4.0, 5.0));
    let (placement, axis) = (Transform::between(from, to).to_affine(), vec3(1.0, 2.0, 2.0) / 3.0);
    for &vertex in &Mesh::cylinder(0.25, 1.0).get().positions {
        let offset = placement.transform_point3(vertex) - if vertex.y < 0.0 { from } else { to };
        assert!(
            offset.dot(axis).abs() < 1e-5 && (offset.length() - vertex.with_y(0.0).length()).abs() < 1e-5
        );
    }
    assert!(Transform::between(from, from).to_affine().is_finite());
    let down = Transform::between(Vec3::Y, Vec3::NEG_Y).to_affine();
    assert!(down.transform_point3(Vec3::Y / 2.0).abs_diff_eq(Vec3::NEG_Y, 1e-6));
}

#[test]
fn shear_slides_one_axis_along_another() {
    let sheared = Transform::IDENTITY.with_shear(vec3(0.5, 0.0, 2.0)).to_affine();
    assert_eq!(sheared.transform_point3(vec3(1.0, 2.0, 3.0)), vec3(2.0, 8.0, 3.0));
}
