use crate::stage::*;

#[test]
fn a_cache_follows_every_edit_as_a_new_tracer_would() {
    let (mut stage, mut cache) = (Stage::new(2, 1), TraceCache::new());
    let image = Image::from(Picture::from_fn([2, 2], |x, _| [200 * x as u8, 90, 90, 255]));
    let (ball, paint) = (Mesh::sphere(0.5), matte(1.0).with_map(Map::Color, image.clone()));
    stage.card(Vec3::ZERO, 3.0, paint.clone());
    // So many that they are instances, and not merged.
    let place = |index: i32| Transform::from_xyz((index % 20) as f32 - 10.0, (index / 20) as f32 - 5.0, 1.0);
    let balls = Vec::from_iter((0..200).map(|index| stage.add(place(index), ball.clone(), matte(0.5))));
    let sky = stage.world.spawn((sky(|uv| uv.x),));
    let edits: [&dyn Fn(&mut World); 8] = [
        &|_| {},
        &|world| world.get::<&mut Transform>(balls[110]).unwrap().translation.x += 0.4,
        &|world| world.despawn(balls[111]).unwrap(),
        &|world| {
            _ = world.spawn((Transform::from_xyz(0.5, 0.5, 2.0), Model::new(ball.clone(), paint.clone())))
        },
        &|_| ball.edit(|ball| ball.positions.iter_mut().for_each(|position| *position *= 0.7)),
        &|_| paint.edit(|paint| paint.color = Color::grey(0.5)),
        &|_| image.set(Picture::from_fn([1, 1], |_, _| [255; 4]).into()),
        &|world| world.get::<&mut Environment>(sky).unwrap().rotation = 1.0,
    ];
    let mut before = None;
    for (index, edit) in edits.iter().enumerate() {
        edit(&mut stage.world);
        let picture =
            cache.start(&stage.world, [stage.side; 2], &stage.settings).unwrap().wait().linear_picture();
        assert!(picture == stage.radiance() && before.as_ref() != Some(&picture), "{index}");
        before = Some(picture);
    }
}

#[test]
fn a_cache_draws_a_render_target_anew() {
    let (mut stage, mut cache, screen) = (Stage::new(1, 0), TraceCache::new(), Image::blank([4, 4]));
    stage.card(Vec3::ZERO, 2.0, Material::unlit(Color::WHITE).with_map(Map::Color, screen.clone()));
    let mut camera = Camera::default();
    (camera.target, camera.exposure) = (Some(screen), Exposure::Fixed(0.0));
    let camera = stage.world.spawn((Transform::from_xyz(0.0, 0.0, -1.0), camera));
    for level in [0.25, 0.5] {
        stage.world.get::<&mut Camera>(camera).unwrap().background = Some(Color::grey(level));
        let tracer = cache.start(&stage.world, [8; 2], &stage.settings).unwrap();
        assert_follows(&tracer.wait().linear_picture(), 1e-4, |_| level);
    }
}
