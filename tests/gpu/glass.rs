//! Glass among other things, its shadow, and the order of blending.

use std::f32::consts::PI;

use crate::{poses::skinned, stage::*};

/// What passes a smooth dielectric head on.
const PASSED: f32 = 0.96;

fn glass(color: Vec3) -> Material {
    physical(color.into(), 0.0, 0.0).with(|m| m.transmission = 1.0)
}

#[test]
fn glass_shows_the_glass_and_the_blended_things_behind_it_and_lies_under_those_in_front() {
    let tints = [vec3(1.0, 0.5, 0.9), vec3(0.6, 1.0, 0.8), vec3(0.9, 0.8, 0.5)];
    for (msaa, order_independent, thickness) in
        [(1, false, 0.1), (4, false, 0.1), (4, true, 0.1), (4, true, 0.0), (1, false, 0.0)]
    {
        let mut stage = Stage::with_wall(unlit(Color::WHITE));
        (stage.renderer.settings.msaa, stage.renderer.settings.order_independent) = (msaa, order_independent);
        for (tint, z) in tints.into_iter().zip([5.0, 1.0, 3.0]) {
            stage.card(Vec3::Z * z, 1.8, glass(tint).with(|m| m.thickness = thickness));
        }
        stage.card(vec3(-1.0, 0.0, 0.5), 0.4, unlit(Color::BLACK.with_alpha(0.5)));
        stage.card(vec3(1.0, 0.0, 6.0), 0.4, unlit(Color::RED.with_alpha(0.5)));
        let (picture, through_all) = (stage.radiance(), tints.iter().product::<Vec3>() * PASSED.powi(3));
        assert_near(at(&picture, 0.0, 0.0), through_all, 0.03);
        assert_near(at(&picture, -1.0, 0.0), through_all / 2.0, 0.03);
        assert_near(at(&picture, 1.0, 0.0), (through_all + Vec3::X) / 2.0, 0.03);
    }
}

#[test]
fn clear_glass_shows_the_other_panes_of_its_own_mesh_and_copies_no_screen() {
    let tint = vec3(1.0, 0.5, 0.7);
    let panes = card(1.0).with(|mesh| {
        let count = mesh.positions.len() as u32;
        *mesh = mesh.select(
            &Vec::from_iter((0..count).cycle().take(2 * count as usize)),
            mesh.indices.iter().copied().chain(mesh.indices.iter().map(|index| index + count)).collect(),
        );
        mesh.positions[..count as usize].iter_mut().for_each(|position| position.z += 0.5);
    });
    for (mesh, cull) in [(panes, Cull::Back), (Mesh::cuboid(Vec3::ONE), Cull::None)] {
        let mut stage = Stage::with_wall(unlit(Color::WHITE));
        stage.add(Transform::from_xyz(0.0, 0.0, 2.0), mesh, glass(tint).with(|m| m.cull = cull));
        assert_near(at(&stage.radiance(), 0.0, 0.0), (tint * PASSED).powf(2.0), 0.02);
        assert!(!stage.ran("behind glass"));
    }
}

#[test]
fn a_small_thing_is_on_its_own_side_of_a_large_slanted_pane_wherever_their_middles_are() {
    let mut stage = Stage::with_wall(unlit(Color::WHITE));
    let slanted = Transform::from_xyz(0.0, 0.0, 4.0).with_rotation(Quat::from_rotation_y(0.7));
    stage.add(slanted, card(2.4), glass(Vec3::Y));
    // The pane is at z = 5.1 on the left, and 2.9 on the right.
    stage.card(vec3(-1.3, 0.0, 4.5), 0.2, unlit(Color::RED.with_alpha(0.99)));
    stage.card(vec3(1.3, 0.0, 3.5), 0.2, unlit(Color::RED.with_alpha(0.99)));
    let picture = stage.radiance();
    assert!(at(&picture, -1.3, 0.0).max_element() < 0.02, "{}", at(&picture, -1.3, 0.0));
    assert!(at(&picture, 1.3, 0.0).x > 0.98);
}

#[test]
fn neither_refraction_nor_blur_shows_what_is_in_front_of_the_glass() {
    for (msaa, thickness, roughness, card_z) in [(1, 1.5, 0.0, 8.0), (4, 1.5, 0.0, 4.0), (4, 0.0, 0.5, 8.0)] {
        let mut stage = Stage::new();
        stage.renderer.settings.msaa = msaa;
        stage.card(Vec3::Z * -3.0, 9.0, unlit(Color::GREEN));
        let slanted = Transform::from_xyz(0.0, 0.0, 3.0).with_rotation(Quat::from_rotation_y(0.7));
        stage.add(
            slanted,
            card(3.0),
            glass(Vec3::ONE).with(|m| (m.thickness, m.roughness) = (thickness, roughness)),
        );
        stage.card(Vec3::Z * card_z, 0.25, unlit(Color::RED));
        let reds = pixels(&stage.radiance())
            .filter(|(place, _)| place.abs().max_element() > 0.32)
            .map(|(_, light)| light.x)
            .collect::<Vec<_>>();
        assert!(
            reds.iter().filter(|&&red| red > 0.6).count() == 0 && reds.iter().sum::<f32>() < 8.0,
            "{msaa} {thickness}"
        );
    }
}

#[test]
fn a_volume_takes_its_skin_s_scale_and_has_no_inside_faces() {
    let (mut stage, tint) = (Stage::with_wall(unlit(Color::WHITE)), vec3(0.9, 0.6, 0.3));
    let volume = glass(Vec3::ONE)
        .with(|m| (m.thickness, m.attenuation_color, m.attenuation_distance) = (50.0, tint.into(), 0.5));
    let joint = stage.world.spawn((Transform::from_xyz(0.0, 0.0, 1.0).with_scale(Vec3::splat(0.01)),));
    stage.world.spawn((
        Model::new(skinned(Mesh::cuboid(Vec3::splat(100.0)), 1), volume.clone()),
        Skin::new([joint], []),
    ));
    stage.add(
        Transform::from_xyz(0.0, 0.0, 10.0),
        Mesh::cuboid(Vec3::splat(8.0)),
        volume.duplicate().with(|m| m.cull = Cull::None),
    );
    assert_near(at(&stage.radiance(), 0.0, 0.0), tint * PASSED, 0.02);
}

#[test]
fn a_shadow_passes_transmission_times_colour() {
    let tint = vec3(0.9, 0.5, 0.1);
    let framed = glass(tint).with_map(Map::Transmission, strip(&[[0; 4], [255; 4]]));
    let volume = glass(Vec3::ONE)
        .with(|m| (m.thickness, m.attenuation_color, m.attenuation_distance) = (1.0, tint.into(), 1.0));
    let slab = Mesh::cuboid(vec3(2.0, 2.0, 0.1));
    let cases = [
        (card(1.0), glass(tint), [tint; 2]),
        (card(1.0), glass(tint).with(|m| m.transmission = 0.05), [tint * 0.05; 2]),
        (card(1.0), glass(tint).with(|m| m.metallic = 1.0), [Vec3::ZERO; 2]),
        (card(1.0), framed, [Vec3::ZERO, tint]),
        (slab.clone(), glass(tint), [tint * tint; 2]),
        (slab, volume, [tint; 2]),
    ];
    for (light, turn) in [(Light::sun(PI), 0.0), (Light::point(3000.0), 0.0), (Light::point(3000.0), PI)] {
        let (mut stage, turn) = (Stage::with_wall(matte(1.0)), Quat::from_rotation_z(turn));
        stage.light(turn * vec3(0.0, 30.0, 25.0), light);
        let lit = stage.radiance();
        // Out of the camera's view. What lies behind the wall tints nothing.
        let caster = stage.card(turn * vec3(0.0, 4.8, 4.0), 1.0, matte(1.0));
        stage.card(turn * vec3(0.0, -1.2, -1.0), 1.0, glass(Vec3::Z));
        for (mesh, material, shares) in cases.clone() {
            stage.edit(caster, |model| *model = Model::new(mesh, material));
            let picture = stage.radiance();
            for (x, share) in [-0.5, 0.5, 1.8].into_iter().zip(shares.into_iter().chain([Vec3::ONE])) {
                assert_near(at(&picture, x, 0.0), at(&lit, x, 0.0) * share, 0.03);
            }
        }
    }
}

#[test]
fn a_blended_mesh_s_triangles_are_drawn_from_back_to_front_from_any_side() {
    let colors = [Color::RED, Color::GREEN, Color::BLUE].map(|color| color.with_alpha(0.5));
    let (one, mut veils) = (card(1.0).get(), MeshData::default());
    for (color, z) in colors.into_iter().zip([0.0, 0.02, -0.02]) {
        veils.indices.extend(one.indices.iter().map(|index| index + veils.positions.len() as u32));
        veils.positions.extend(one.positions.iter().map(|position| position.with_z(z)));
        veils.colors.resize(veils.positions.len(), color);
    }
    let material = unlit(Color::WHITE).with(|m| (m.alpha_mode, m.cull) = (AlphaMode::Blend, Cull::None));
    let mut stage = Stage::new();
    let veils = stage.add(Transform::IDENTITY, veils.into(), material);
    for (turn, expected) in
        [(0.0, vec3(0.25, 0.5, 0.125)), (0.6, vec3(0.25, 0.5, 0.125)), (PI - 0.6, vec3(0.25, 0.125, 0.5))]
    {
        stage.edit(veils, |place: &mut Transform| place.rotation = Quat::from_rotation_y(turn));
        assert_follows(&stage.radiance(), 0.01, |place| {
            (place.abs().max_element() < 0.7).then_some(expected)
        });
    }
}
