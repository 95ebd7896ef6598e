use durer_scene::{
    glam::{Affine3A, Mat3, Quat, Vec2, Vec3},
    hecs::{Entity, World},
    internal::Hierarchy,
    *,
};

fn turned(x: f32, y: f32, degrees: f32) -> Transform {
    Transform::from_xyz(x, y, 0.0).with_rotation(Quat::from_rotation_z(degrees.to_radians()))
}

#[test]
fn the_textbook_arm_matches_matrices_worked_out_by_hand() {
    let mut world = World::new();
    let body = world.spawn((turned(3.0, -2.0, 30.0),));
    let torso = world.spawn((Transform::IDENTITY.with_scale(Vec3::new(1.0, 2.0, 1.0)), Parent(body)));
    let first = world.spawn((turned(1.0, 1.75, -90.0), Parent(body)));
    let second = world.spawn((turned(0.0, 2.0, -90.0), Parent(first)));
    Hierarchy::of(&world).publish(&mut world);

    // Columns: where x goes, where y goes, and the origin.
    let (c, s) = (0.75f32.sqrt(), 0.5);
    let expected = [
        (body, [c, s, -s, c, 3.0, -2.0]),
        (torso, [c, s, -2.0 * s, 2.0 * c, 3.0, -2.0]),
        (first, [s, -c, c, s, 3.0 + c - 1.75 * s, -2.0 + s + 1.75 * c]),
        (second, [-c, -s, s, -c, 3.0 + 3.0 * c - 1.75 * s, -2.0 + 3.0 * s + 1.75 * c]),
    ];
    for (entity, [xx, xy, yx, yy, x, y]) in expected {
        let axes = Mat3::from_cols(Vec3::new(xx, xy, 0.0), Vec3::new(yx, yy, 0.0), Vec3::Z);
        let expected = Affine3A::from_mat3_translation(axes, Vec3::new(x, y, 0.0));
        assert!(world.get::<&WorldTransform>(entity).unwrap().affine().abs_diff_eq(expected, 1e-5));
        assert!(world.world_transform(entity).unwrap().affine().abs_diff_eq(expected, 1e-5));
    }
}

#[test]
fn a_chain_of_any_depth_works_with_children_spawned_first() {
    let mut world = World::new();
    let chain: Vec<_> = (0..100_000).map(|_| world.spawn((Transform::from_xyz(1.0, 0.0, 0.0),))).collect();
    chain.windows(2).for_each(|pair| world.insert_one(pair[0], Parent(pair[1])).unwrap());
    assert_eq!(Hierarchy::of(&world).world_from_entity(chain[0]).unwrap().translation.x, 100_000.0);
    assert_eq!(world.world_transform(chain[0]).unwrap().translation().x, 100_000.0);
    world.despawn_subtree(chain[99_999]).unwrap();
    assert!(world.is_empty());
}

#[test]
fn only_what_lies_below_an_edit_is_placed_again() {
    let mut world = World::new();
    let root = world.spawn((Transform::IDENTITY,));
    let [left, _right] = [(); 2].map(|()| world.spawn((Transform::IDENTITY, Parent(root))));
    let leaf = world.spawn((Parent(left),));
    let mut hierarchy = Hierarchy::of(&world);
    hierarchy.update(&world);
    assert!(hierarchy.changed().is_empty());
    world.get::<&mut Transform>(left).unwrap().translation.y = 1.0;
    hierarchy.update(&world);
    assert_eq!(hierarchy.changed(), [left.id(), leaf.id()]);
}

#[test]
fn orphans_and_members_of_a_cycle_act_as_roots() {
    let mut world = World::new();
    let [a, b, below, gone, orphan] =
        [1.0, 10.0, 100.0, 7.0, 5.0].map(|x| world.spawn((Transform::from_xyz(x, 0.0, 0.0),)));
    for (child, parent) in [(a, b), (b, a), (below, b), (orphan, gone)] {
        world.insert_one(child, Parent(parent)).unwrap();
    }
    world.despawn(gone).unwrap();
    world.spawn((Transform::from_xyz(1e3, 0.0, 0.0),));
    let hierarchy = Hierarchy::of(&world);
    assert_eq!(
        [a, b, below, orphan].map(|e| hierarchy.world_from_entity(e).unwrap().translation.x),
        [1.0, 10.0, 110.0, 5.0]
    );
    assert_eq!(world.subtree(a), [a, b, below]);
}

#[test]
fn after_random_edits_the_kept_hierarchy_equals_the_walk_up_the_tree() {
    let mut random = fastrand::Rng::with_seed(7);
    let (mut world, mut hierarchy) = (World::new(), Hierarchy::default());
    let mut entities: Vec<Entity> = vec![world.spawn(())];
    for _ in 0..3000 {
        let [entity, other] =
            [(); 2].map(|()| entities[entities.len() - 1 - random.usize(..entities.len().min(20))]);
        let transform = turned(random.f32(), random.f32(), random.f32() * 360.0);
        match random.u8(..7) {
            0 => entities.push(world.spawn((transform, Parent(other)))),
            1 => _ = world.despawn(entity),
            2 => _ = world.insert_one(entity, Parent(other)),
            3 => _ = world.remove_one::<Parent>(entity),
            4 => _ = world.remove_one::<Transform>(entity),
            _ => _ = world.insert_one(entity, transform),
        }
        hierarchy.update(&world);
        hierarchy.publish(&mut world);
        for (entity, published) in world.query::<(Entity, &WorldTransform)>().with::<&Transform>().iter() {
            assert!(published.affine().abs_diff_eq(world.world_transform(entity).unwrap().affine(), 1e-4));
        }
    }
}

#[test]
fn hiding_is_inherited_and_can_be_undone() {
    let mut world = World::new();
    let root = world.spawn((Visible(false),));
    let child = world.spawn((Parent(root), Visible(true)));
    let mut hierarchy = Hierarchy::of(&world);
    assert!(!hierarchy.is_visible(child));
    world.remove_one::<Visible>(root).unwrap();
    hierarchy.update(&world);
    assert!(hierarchy.is_visible(child));
}

#[test]
fn reparenting_keeps_the_pose_even_under_a_stretched_parent() {
    let mut world = World::new();
    let stretched = world.spawn((turned(1.0, 2.0, 20.0).with_scale(Vec3::new(3.0, -1.0, 0.5)),));
    let flat = world.spawn((Transform::IDENTITY.with_scale(Vec3::ZERO),));
    let child = world.spawn((turned(4.0, 0.0, 65.0),));
    let before = world.world_transform(child).unwrap().affine();
    for parent in [Some(stretched), None, Some(stretched)] {
        world.reparent(child, parent).unwrap();
        assert_eq!(world.parent(child), parent);
        assert!(world.world_transform(child).unwrap().affine().abs_diff_eq(before, 1e-4));
    }
    assert_eq!(world.reparent(stretched, Some(child)), Err(SceneError::Cycle(stretched)));
    assert_eq!(world.reparent(child, Some(flat)), Err(SceneError::Collapsed(flat)));
}

#[test]
fn entities_are_found_by_name_and_by_path() {
    let mut world = World::new();
    let root = world.spawn(());
    let [left, right] = ["left", "right"].map(|name| world.spawn((Name::new(name), Parent(root))));
    let elbow = world.spawn((Parent(right),));
    let hands = [left, elbow].map(|arm| world.spawn((Name::new("hand"), Parent(arm))));
    assert_eq!(world.children(root), [left, right]);
    assert_eq!((world.find("hand"), world.find("foot")), (Some(hands[0]), None));
    assert_eq!(
        (world.find_path(root, "right/hand"), world.find_path(root, "hand/right")),
        (Some(hands[1]), None)
    );
}

#[test]
fn bounds_follow_transforms_visibility_and_the_pose() {
    let mut world = World::new();
    let cube = Model::new(Mesh::cuboid(Vec3::splat(2.0)), Material::default());
    let root = world.spawn((Transform::from_xyz(10.0, 0.0, 0.0),));
    world.spawn((Transform::from_xyz(0.0, 5.0, 0.0), Parent(root), cube.clone()));
    world.spawn((Transform::from_xyz(99.0, 0.0, 0.0), Parent(root), Visible(false), cube));
    assert_eq!(
        world.subtree_bounds(root),
        Bounds { min: Vec3::new(9.0, 4.0, -1.0), max: Vec3::new(11.0, 6.0, 1.0) }
    );

    let sheet = Mesh::plane(Vec2::splat(2.0)).with(|mesh| {
        mesh.influences = vec![Influence { joint: 0, weight: 1.0 }; 4];
        mesh.morph_targets.push(MorphTarget::default());
        mesh.morph_targets[0].positions = vec![Vec3::Y; 4];
    });
    let skin = Skin::new([root], [Affine3A::IDENTITY]);
    let posed = world.spawn((
        Transform::from_xyz(0.0, 0.0, 50.0),
        Model::new(sheet, Material::default()),
        skin,
        MorphWeights(vec![-3.0]),
    ));
    assert_eq!(world.subtree_bounds(posed).center(), Vec3::new(10.0, -3.0, 0.0));
    assert_eq!(world.bounds().size(), Vec3::new(2.0, 9.0, 2.0));
}
