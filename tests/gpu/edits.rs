//! The renderer keeps up with a changing world.

use durer_render::RenderError;

use crate::{
    poses::{morphing, skinned},
    stage::*,
};

#[test]
fn gpu_copies_are_freed_with_the_last_clone() {
    let mut stage = Stage::new();
    let mesh = card(1.0);
    let entity =
        stage.add(Transform::IDENTITY, mesh.clone(), matte(1.0).with_map(Map::Color, strip(&[[255; 4]])));
    let held = |stage: &mut Stage| {
        stage.picture();
        (stage.renderer.stats().meshes, stage.renderer.stats().images)
    };
    assert_eq!(held(&mut stage), (1, 1));
    stage.world.despawn(entity).unwrap();
    assert_eq!(held(&mut stage), (1, 0));
    drop(mesh);
    assert_eq!(held(&mut stage), (0, 0));
}

#[test]
fn after_random_edits_the_picture_is_that_of_a_new_renderer() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut stage = Stage::with_wall(matte(0.5));
    stage.renderer.settings.shadows.resolution = 512;
    stage.light(vec3(1.0, 1.0, 2.0), Light::sun(2.0));
    stage.light(vec3(-1.0, 1.0, 4.0), Light::spot(20.0, 0.5, 0.9));
    let image = Image::from(Picture::from_fn([2, 2], |_, _| [255; 4]));
    let masked = matte(1.0).with_map(Map::Color, image.clone()).with(|m| m.alpha_mode = AlphaMode::Mask);
    let (meshes, materials) = ([Mesh::cuboid(Vec3::splat(0.5)), morphing(&[Vec3::X])], [matte(0.8), masked]);
    let (mut entities, mut size) = (vec![stage.world.spawn(())], [SIZE; 2]);
    for step in 1..=150 {
        let [entity, other] = [(); 2].map(|()| entities[random.usize(..entities.len())]);
        let (mesh, material) = (&meshes[random.usize(..2)], &materials[random.usize(..2)]);
        let place =
            Transform::from_xyz(random.f32() * 3.0 - 1.5, random.f32() * 3.0 - 1.5, 0.3 + random.f32());
        let world = &mut stage.world;
        match random.u8(..12) {
            0..=2 => entities.push(world.spawn((place, Model::new(mesh.clone(), material.clone())))),
            3 => _ = world.despawn(entity),
            4 => _ = world.insert_one(entity, Parent(other)),
            5 => _ = world.insert_one(entity, place),
            6 => _ = world.insert_one(entity, Visible(random.bool())),
            7 => _ = world.insert_one(entity, MorphWeights(vec![random.f32()])),
            8 => _ = world.insert_one(entity, Model::new(mesh.duplicate(), material.duplicate())),
            9 => mesh.edit(|mesh| mesh.positions.iter_mut().for_each(|at| at.y *= 1.1)),
            10 => material.edit(|m| {
                (m.color.g, m.alpha_mode) =
                    (random.f32(), [AlphaMode::Opaque, AlphaMode::Mask][random.usize(..2)])
            }),
            _ => image.set(Picture::from_fn([2, 2], |_, _| [random.u8(..); 4]).into()),
        }
        if random.u8(..8) == 0 {
            size = [(); 2].map(|()| random.u32(1..100));
        }
        let running = stage.renderer.capture(&mut stage.world, size).unwrap();
        if step % 10 == 0 {
            assert!(
                stage.new_renderer().capture(&mut stage.world, size).unwrap() == running,
                "after step {step}"
            );
        }
    }
}

#[test]
fn a_material_that_turns_opaque_fills_the_holes_in_its_kept_shadow() {
    let mut stage = Stage::with_wall(matte(1.0));
    let leaf = matte(1.0).with(|m| (m.alpha_mode, m.color.a) = (AlphaMode::Mask, 0.0));
    stage.card(vec3(0.0, 6.0, 6.0), 1.0, leaf.clone());
    stage.light(vec3(0.0, 1.0, 1.0), Light::sun(3.0));
    let mut is_lit_after = |change: fn(&mut MaterialData)| {
        leaf.edit(change);
        at(&stage.radiance(), 0.0, 0.0).x > 0.0
    };
    assert!(is_lit_after(|_| ()) && !is_lit_after(|m| m.color.a = 1.0) && is_lit_after(|m| m.color.a = 0.0));
    assert!(!is_lit_after(|m| m.alpha_mode = AlphaMode::Opaque));
}

#[test]
fn a_caster_that_turns_to_glass_leaves_its_kept_shadow() {
    let (mut stage, pane) = (Stage::with_wall(matte(1.0)), physical(Color::WHITE, 0.0, 0.0));
    stage.card(vec3(0.0, 6.0, 6.0), 1.0, pane.clone());
    stage.light(vec3(0.0, 1.0, 1.0), Light::sun(3.0));
    let is_lit = [0.0, 1.0, 0.0].map(|transmission| {
        pane.edit(|pane| pane.transmission = transmission);
        at(&stage.radiance(), 0.0, 0.0).x > 0.0
    });
    assert_eq!(is_lit, [false, true, false]);
}

#[test]
fn bad_meshes_images_and_transforms_are_left_out_and_the_rest_is_drawn() {
    let mut png =
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08\x06\0\0\0\x1f\x15\xc4\x89\0\0\0\x20IDAT"
            .to_vec();
    png.extend([7; 40]);
    let mut damaged = ImageData::from_bytes_with(png, ImageLimits::default()).unwrap();
    damaged.name = "wood\u{1b}[2J.png".into();
    let mut stage = Stage::with_wall(Material::unlit(Color::GREEN).with_map(Map::Color, Image::new(damaged)));
    stage.add(Transform::from_xyz(0.0, 0.0, 1.0), card(1.0).with(|mesh| mesh.indices[0] = 99), matte(1.0));
    stage.add(Transform::IDENTITY, Mesh::default(), matte(1.0));
    for scale in [0.0, f32::NAN, f32::INFINITY] {
        stage.add(Transform::from_xyz(0.0, 0.0, 1.0).with_scale(Vec3::splat(scale)), card(1.0), matte(1.0));
    }
    stage.light(Vec3::Z, Light::sun(3.0));
    assert_follows(&stage.radiance(), 0.0, |_| Some(Vec3::Y));
    let warnings = stage.renderer.take_warnings();
    assert!(
        warnings[0].message().contains("index 99") && warnings[1].message().contains(r"wood\u{1b}[2J.png"),
        "{warnings:?}"
    );
}

#[test]
fn an_image_too_wide_for_the_device_is_scaled_down() {
    let width = GPU.device().limits().max_texture_dimension_2d + 2;
    let halves =
        Picture::from_fn([width, 2], |x, _| if x < width / 2 { [255, 0, 0, 255] } else { [0, 255, 0, 255] });
    let mut stage = Stage::with_wall(Material::unlit(Color::WHITE).with_map(Map::Color, halves));
    assert_follows(&stage.radiance(), 0.0, |place| {
        (place.x.abs() > 0.3).then_some(if place.x < 0.0 { Vec3::X } else { Vec3::Y })
    });
    assert!(stage.renderer.take_warnings()[0].message().contains("scaled down"));
}

#[test]
fn what_cannot_be_drawn_is_an_error_and_the_next_frame_is_whole() {
    let mut stage = Stage::with_wall(Material::unlit(Color::RED));
    let good = stage.picture();
    for size in [[0, 8], [8, 1 << 20]] {
        assert!(matches!(stage.renderer.capture(&mut stage.world, size), Err(RenderError::Size { .. })));
    }
    stage.renderer.settings.msaa = 3;
    assert!(stage.renderer.capture(&mut stage.world, [8, 8]).unwrap_err().to_string().contains("1 or 4"));
    stage.renderer.settings.msaa = 1;
    stage.edit(stage.camera, |camera: &mut Transform| camera.translation.x = f32::NAN);
    assert!(stage.renderer.capture(&mut stage.world, [8, 8]).unwrap_err().to_string().contains("camera"));
    stage.edit(stage.camera, |camera: &mut Transform| camera.translation.x = 0.0);
    assert_eq!(stage.picture(), good);
    assert_eq!(stage.renderer.capture(&mut stage.world, [1, 1]).unwrap().color(0, 0), Color::RED);
}

#[test]
fn a_lens_that_encloses_nothing_is_an_error() {
    let mut stage = Stage::with_wall(matte(1.0));
    stage.light(Vec3::Z, Light::point(1.0).with_range(2.0));
    let lenses = [(0.0, 0.1, 9.0), (4.0, 0.1, 9.0), (1.0, 0.0, 9.0), (1.0, -1.0, 9.0), (1.0, 9.0, 1.0)];
    let lenses = lenses.map(|(fov_y, near, far)| Projection::Perspective { fov_y, near, far });
    for lens in lenses.into_iter().chain([Projection::orthographic(-1.0)]) {
        stage.set_camera(|camera| camera.projection = lens);
        let drawn = stage.renderer.capture(&mut stage.world, [8, 8]);
        assert!(matches!(drawn, Err(RenderError::Scene(SceneError::BlindCamera { .. }))), "{lens:?}");
    }
}

#[test]
fn without_a_camera_the_view_fits_the_scene() {
    let mut stage = Stage::new();
    stage.world.despawn(stage.camera).unwrap();
    assert_eq!(stage.radiance().colors().filter(|color| color.r > 0.5).count(), 0);
    stage.add(
        Transform::from_xyz(300.0, 0.0, 0.0),
        Mesh::cuboid(Vec3::splat(0.1)),
        Material::unlit(Color::RED),
    );
    let picture = stage.radiance();
    assert!(picture.colors().filter(|color| color.r > 0.5).count() > 1000 && picture.color(0, 0).r < 0.5);
}

#[test]
fn one_renderer_can_draw_worlds_in_turn_whose_entities_have_the_same_ids() {
    let mut stages = [(-1.0, Color::RED), (1.0, Color::BLUE)].map(|(x, color)| {
        let mut stage = Stage::with_wall(matte(0.5));
        let model = Model::new(morphing(&[Vec3::Y * x]), Material::blinn_phong(color));
        stage.world.spawn((Transform::from_xyz(x, 0.0, 1.0), model, MorphWeights(vec![1.0])));
        stage.light(vec3(x, 1.0, 2.0), Light::sun(2.0));
        stage
    });
    let (own, mut shared) = (stages.each_mut().map(Stage::picture), stages[0].new_renderer());
    assert!(own[0] != own[1]);
    for turn in [0, 1, 1, 0] {
        assert!(shared.capture(&mut stages[turn].world, [SIZE; 2]).unwrap() == own[turn]);
    }
}

#[test]
fn a_despawned_parent_or_joint_and_a_cycle_leave_no_stale_picture() {
    let mut stage = Stage::new();
    let [parent, joint] = [-1.0, 1.0].map(|x| stage.world.spawn((Transform::from_xyz(x, 1.0, 0.0),)));
    let child = stage.card(Vec3::NEG_Y, 0.3, unlit(Color::RED));
    stage.world.insert_one(child, Parent(parent)).unwrap();
    let skin = Skin::new([joint], [Affine3A::IDENTITY]);
    stage.world.spawn((Model::new(skinned(card(0.3), 1), unlit(Color::GREEN)), skin));
    let mut last = stage.picture();
    let faults: [&dyn Fn(&mut World); 3] = [
        &|world| world.despawn(joint).unwrap(),
        &|world| world.insert_one(parent, Parent(child)).unwrap(),
        &|world| {
            world.despawn(parent).unwrap();
            world.get::<&mut Transform>(child).unwrap().translation.x = 1.0;
        },
    ];
    for fault in faults {
        fault(&mut stage.world);
        let picture = stage.picture();
        assert!(picture != last && picture == stage.picture_by_new_renderer());
        last = picture;
    }
}
