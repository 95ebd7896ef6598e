use fastrand::Rng;

use crate::stage::*;

const SIZE: [u32; 2] = [200, 100];

fn plain(mesh: Mesh) -> Model {
    Model::new(mesh, Material::default())
}

fn from_front(x: f32, y: f32) -> Ray {
    Ray::new(vec3(x, y, 10.0), Vec3::NEG_Z)
}

fn first(world: &World, ray: Ray) -> Option<Entity> {
    RayCaster::new().cast(world, ray).map(|hit| hit.entity)
}

fn picked(world: &World, x: f32, y: f32) -> Option<Entity> {
    RayCaster::new().pick(world, SIZE, vec2(x, y)).map(|hit| hit.entity)
}

fn random_point(rng: &mut Rng) -> Vec3 {
    vec3(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0
}

#[test]
fn a_hit_has_the_point_normal_uv_and_distance_under_a_stretched_parent() {
    let mut world = World::new();
    let parent = world.spawn((Transform::IDENTITY.with_scale(vec3(3.0, 1.0, 1.0)),));
    let turned = Transform::IDENTITY.with_rotation(Quat::from_rotation_y(45f32.to_radians()));
    let entity = world.spawn((turned, Parent(parent), plain(card())));
    let hit = RayCaster::new().cast(&world, from_front(1.5, 0.5)).unwrap();
    assert_eq!((hit.entity, hit.triangle), (entity, 0));
    assert!(hit.point.abs_diff_eq(vec3(1.5, 0.5, -0.5), 1e-5) && (hit.distance - 10.5).abs() < 1e-5);
    assert!(hit.normal.abs_diff_eq(vec3(1.0, 0.0, 3.0).normalize(), 1e-5));
    assert!(hit.uv.abs_diff_eq(vec2(0.5 + 0.125f32.sqrt(), 0.25), 1e-5));
    assert_eq!(first(&world, from_front(1.5, 0.5).with_length(10.4)), None);
}

#[test]
fn a_pick_finds_the_point_that_shows_at_the_pixel_with_each_projection() {
    for projection in
        [Projection::perspective(0.8), Projection::orthographic(4.0), Projection::cabinet(4.0, 5.0)]
    {
        let mut world = World::new();
        let camera =
            world.spawn((Transform::from_xyz(1.0, 2.0, 5.0).looking_at(Vec3::ZERO), Camera::new(projection)));
        world.spawn((plain(card()),));
        let point = vec3(0.3, -0.6, 0.0);
        let pixel = Viewpoint::of(&world, camera, SIZE).unwrap().to_screen(point).unwrap();
        let hit = RayCaster::new().pick(&world, SIZE, pixel).unwrap();
        assert!(hit.point.abs_diff_eq(point, 1e-3), "{projection:?}: {hit:?}");
        if matches!(projection, Projection::Perspective { .. }) {
            assert!((hit.distance - point.distance(vec3(1.0, 2.0, 5.0))).abs() < 1e-3);
        }
    }
}

#[test]
fn picks_follow_viewports_order_layers_and_clip_planes() {
    let mut world = World::new();
    let [near, far] = [(1.0, 1), (0.0, 2)]
        .map(|(z, bit)| world.spawn((Transform::from_xyz(0.0, 0.0, z), plain(card()), Layers(bit))));
    let mut inset = Camera::default().with_viewport(Viewport::new(0.5, 0.0, 0.5, 1.0));
    (inset.order, inset.layers) = (1, Layers(2));
    let [inset, main] =
        [inset, Camera::default()].map(|camera| world.spawn((Transform::from_xyz(0.0, 0.0, 5.0), camera)));
    assert_eq!([95.0, 150.0, 105.0].map(|x| picked(&world, x, 50.0)), [Some(near), Some(far), None]);
    world.get::<&mut Camera>(inset).unwrap().background = Some(Color::TRANSPARENT);
    assert_eq!(picked(&world, 105.0, 50.0), Some(near));

    let mut camera = world.get::<&mut Camera>(main).unwrap();
    (camera.layers, camera.clip_planes) = (Layers::ALL, vec![vec4(0.0, 0.0, -1.0, 0.5)]);
    drop(camera);
    assert_eq!(picked(&world, 95.0, 50.0), Some(far));

    let mut caster = RayCaster::new();
    let (query, ray) = (caster.update(&world), from_front(0.0, 0.0));
    let hits = [
        query.cast(ray),
        query.with_layers(Layers(2)).cast(ray),
        query.cast_where(ray, |entity| entity != near),
    ];
    assert_eq!(hits.map(|hit| hit.unwrap().entity), [near, far, far]);
}

#[test]
fn culled_sides_are_not_hit_even_when_mirrored_or_flattened() {
    let from_behind = Ray::new(vec3(0.1, 0.2, -10.0), Vec3::Z);
    for scale in [Vec3::ONE, vec3(-1.0, 1.0, 1.0), vec3(1.0, 1.0, 0.0)] {
        for (cull, expected) in
            [(Cull::Back, [true, false]), (Cull::Front, [false, true]), (Cull::None, [true; 2])]
        {
            let mut world = World::new();
            let material = Material::default().with(|material| material.cull = cull);
            world.spawn((Transform::IDENTITY.with_scale(scale), Model::new(card(), material)));
            let is_hit =
                |ray: Ray| RayCaster::new().cast(&world, ray).is_some_and(|hit| hit.normal == -ray.direction);
            assert_eq!([from_front(0.1, 0.2), from_behind].map(is_hit), expected, "{scale} {cull:?}");
        }
    }
}

#[test]
fn rays_pass_through_the_holes_of_masked_and_blended_surfaces() {
    for alpha_mode in [AlphaMode::Mask, AlphaMode::Blend] {
        let image = Image::from(Picture::from_fn([2, 1], |x, _| [255, 255, 255, 255 * x as u8]));
        let texture = Texture::new(image.clone()).with_sampler(Sampler::new(Wrap::Clamp, Filter::Nearest));
        let leaf =
            Material::default().with_map(Map::Color, texture).with(|leaf| leaf.alpha_mode = alpha_mode);
        let (mut world, mut caster) = (World::new(), RayCaster::new());
        world.spawn((Model::new(card(), leaf),));
        assert_eq!([-0.5, 0.5].map(|x| caster.cast(&world, from_front(x, 0.0)).is_some()), [false, true]);
        image.set(Picture::from_fn([1, 1], |_, _| [0; 4]).into());
        assert_eq!(caster.cast(&world, from_front(0.5, 0.0)), None);
    }
}

#[test]
fn a_stencil_mask_shows_what_is_inside_it_and_nothing_else() {
    let mut world = World::new();
    let mut add = |z, scale, stencil| {
        let material = Material::default().with(|material| material.stencil = stencil);
        world.spawn((
            Transform::from_xyz(0.0, 0.0, z).with_scale(Vec3::splat(scale)),
            Model::new(card(), material),
        ))
    };
    let [_, wall, inside] = [
        add(0.0, 1.0, Some(Stencil::Mask(3))),
        add(-1.0, 2.0, None),
        add(-2.0, 4.0, Some(Stencil::Inside(3))),
    ];
    assert_eq!([0.0, 1.5, 3.0].map(|x| first(&world, from_front(x, 0.0))), [Some(inside), Some(wall), None]);
}

#[test]
fn skins_and_morphs_are_hit_in_their_present_pose() {
    let (mut world, mut caster) = (World::new(), RayCaster::new());
    let mesh = card().with(|mesh| {
        let mut target = MorphTarget::default();
        target.positions = vec![Vec3::Y * 4.0; 4];
        (mesh.morph_targets, mesh.normals) = (vec![target], vec![Vec3::Z; 4]);
        mesh.influences = vec![Influence { joint: 0, weight: 1.0 }; 4];
    });
    let turn = Quat::from_rotation_y(0.5);
    let joint = world.spawn((Transform::from_xyz(20.0, 0.0, 0.0).with_rotation(turn),));
    let entity =
        world.spawn((plain(mesh), Skin::new([joint], [Affine3A::IDENTITY]), MorphWeights(vec![0.0])));
    assert_eq!(caster.cast(&world, from_front(0.0, 0.0)), None);
    assert!(caster.cast(&world, from_front(20.0, 0.0)).unwrap().normal.abs_diff_eq(turn * Vec3::Z, 1e-5));
    world.get::<&mut MorphWeights>(entity).unwrap().0[0] = 1.0;
    assert_eq!([0.0, 4.0].map(|y| caster.cast(&world, from_front(20.0, y)).is_some()), [false, true]);
    world.get::<&mut Transform>(joint).unwrap().translation.x = -7.0;
    assert_eq!([20.0, -7.0].map(|x| caster.cast(&world, from_front(x, 4.0)).is_some()), [false, true]);
}

#[test]
fn a_billboard_faces_the_camera_wherever_that_goes() {
    let (mut world, mut caster) = (World::new(), RayCaster::new());
    world.spawn((plain(card()), Billboard::Screen));
    let camera = world.spawn((Camera::default(),));
    for eye in [Vec3::X, Vec3::NEG_Z] {
        world.insert_one(camera, Transform::from_translation(eye * 5.0).looking_at(Vec3::ZERO)).unwrap();
        assert!(caster.pick(&world, SIZE, vec2(110.0, 45.0)).unwrap().normal.abs_diff_eq(eye, 1e-5));
        assert!(caster.cast(&world, Ray::new(eye, -eye)).is_some());
    }
}

#[test]
fn no_ray_slips_between_the_triangles_of_a_closed_mesh() {
    let (mut rng, ball) = (Rng::with_seed(1), Mesh::sphere(1.0));
    // Seams and poles are welded, since a gap in the mesh is no fault of the rays.
    ball.edit(|ball| ball.positions.iter_mut().for_each(|at| *at = (*at * 4096.0).round() / 4096.0));
    let mut world = World::new();
    world
        .spawn((Model::new(ball.clone(), Material::default().with(|material| material.cull = Cull::Front)),));
    let (mut caster, ball) = (RayCaster::new(), ball.get());
    let query = caster.update(&world);
    for triangle in ball.triangles() {
        let [a, b, _] = triangle.map(|vertex| ball.positions[vertex as usize]);
        for target in [a, a.midpoint(b), a.lerp(b, rng.f32())] {
            for origin in [Vec3::ZERO, random_point(&mut rng) * 0.5, target.with_z(0.0) * 0.99] {
                assert!(query.cast(Ray::new(origin, target - origin)).is_some(), "from {origin} to {target}");
            }
        }
    }
}

/// The first of some cuboids along a ray, by testing each one's slabs.
fn nearest_cube(world: &World, ray: Ray) -> Option<(Entity, f32)> {
    let mut cubes = world.query::<(Entity, &Model, &Visible)>();
    let entries = cubes.iter().filter(|(.., visible)| visible.0).filter_map(|(entity, model, _)| {
        let local = world.world_transform(entity).unwrap().affine().inverse();
        let (origin, direction) =
            (local.transform_point3(ray.origin), local.transform_vector3(ray.direction));
        let Bounds { min, max } = model.mesh.get().bounds();
        let (low, high) = ((min - origin) / direction, (max - origin) / direction);
        let (entry, exit) = (low.min(high).max_element(), low.max(high).min_element());
        (0.0 < entry && entry < exit).then_some((entity, entry))
    });
    entries.min_by(|a, b| a.1.total_cmp(&b.1))
}

#[test]
fn a_kept_caster_follows_random_edits() {
    let (mut rng, mut world, mut caster) = (Rng::with_seed(2), World::new(), RayCaster::new());
    let (shared, mut cubes, mut hits) = (Mesh::cuboid(Vec3::ONE), Vec::new(), 0);
    for round in 0..100 {
        for _ in 0..if round == 0 { 150 } else { 3 } {
            let turn = Quat::from_scaled_axis(random_point(&mut rng) * 3.0);
            let place = Transform::from_translation(random_point(&mut rng) * 4.0).with_rotation(turn);
            let chosen = rng.choice(cubes.iter().copied()).filter(|&cube| round > 0 && world.contains(cube));
            let size = Vec3::splat(0.5 + rng.f32());
            match (chosen, rng.u8(..5)) {
                (Some(cube), 0) => world.despawn(cube).unwrap(),
                (Some(cube), 1) => world.insert_one(cube, place).unwrap(),
                (Some(cube), 2) => world.insert_one(cube, Visible(rng.bool())).unwrap(),
                (Some(cube), 3) => world.insert_one(cube, plain(Mesh::cuboid(size))).unwrap(),
                (Some(_), _) => shared.set(MeshData::clone(&Mesh::cuboid(size).get())),
                (None, _) => cubes.push(world.spawn((place, plain(shared.clone()), Visible(true)))),
            }
        }
        for _ in 0..4 {
            let origin = random_point(&mut rng) * 9.0;
            let ray = Ray::new(origin, random_point(&mut rng) * 3.0 - origin);
            let (found, expected) = (caster.cast(&world, ray), nearest_cube(&world, ray));
            assert_eq!(found.map(|hit| hit.entity), expected.map(|(entity, _)| entity), "round {round}");
            hits += found
                .zip(expected)
                .filter(|(hit, (_, distance))| (hit.distance - distance).abs() < 1e-3)
                .iter()
                .count();
        }
    }
    assert!(hits > 300, "{hits}");
}

#[test]
fn broken_rays_meshes_and_transforms_hit_nothing() {
    let mut world = World::new();
    world.spawn((Transform::from_xyz(f32::NAN, 0.0, 0.0), plain(card())));
    world.spawn((Transform::IDENTITY.with_scale(Vec3::ZERO), plain(card())));
    world.spawn((plain(card().with(|mesh| mesh.indices[0] = 9)),));
    world.spawn((plain(card().with(|mesh| mesh.positions[0] = Vec3::NAN)),));
    world.spawn((plain(Mesh::default()),));
    assert_eq!(first(&world, from_front(0.0, 0.0)), None);
    world.spawn((plain(card()),));
    for ray in [
        Ray::new(Vec3::Z, Vec3::ZERO),
        Ray::new(Vec3::NAN, Vec3::Z),
        from_front(0.0, 0.0).with_length(f32::NAN),
    ] {
        assert_eq!(first(&world, ray), None);
    }
    assert_eq!(RayCaster::new().pick(&world, [0, 0], Vec2::ZERO), None);
    assert_eq!(picked(&world, f32::NAN, 0.0), None);
}
