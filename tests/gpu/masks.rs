//! What multisampling and mip levels must not do to masked and textured surfaces.

use crate::stage::*;

fn masked(mut alpha: impl FnMut(u32, u32) -> u8, side: u32, cutoff: f32) -> Material {
    let texture = Texture::new(Picture::from_fn([side; 2], |x, y| [255, 255, 255, alpha(x, y)]));
    unlit(Color::WHITE)
        .with_map(Map::Color, texture)
        .with(|m| (m.alpha_mode, m.alpha_cutoff) = (AlphaMode::Mask, cutoff))
}

#[test]
fn foliage_covers_as_much_at_every_distance_and_for_any_cutoff() {
    let mut random = fastrand::Rng::with_seed(3);
    for (share, cutoff) in [(0.25, 0.5), (0.1, 0.3), (0.6, 0.2), (0.5, 0.9)] {
        let leaves = Vec::from_iter((0..256 * 256).map(|_| 255 * u8::from(random.f32() < share)));
        let material = masked(|x, y| leaves[(y / 2 * 256 + x / 2) as usize], 512, cutoff);
        for (msaa, prepass, half) in
            [(1, true, 2.2), (4, true, 2.0), (4, true, 2.9), (4, false, 2.9), (1, true, 5.3), (4, true, 5.3)]
        {
            let mut stage = Stage::new();
            (stage.renderer.settings.msaa, stage.renderer.settings.prepass) = (msaa, prepass);
            stage.card(vec3(half - 2.0, 0.0, 0.0), half, material.clone());
            let found = mean(&stage.radiance()).x;
            assert!(
                (found - share).abs() < 0.15 * share.min(1.0 - share),
                "{found}, not {share}, at {half} with {msaa}"
            );
        }
    }
}

#[test]
fn a_fence_that_is_too_far_to_resolve_is_neither_gone_nor_solid() {
    for (msaa, period) in [(1, 4), (4, 4), (1, 11), (4, 11), (4, 16)] {
        let mut stage = Stage::new();
        stage.renderer.settings.msaa = msaa;
        stage.card(Vec3::ZERO, 2.0, masked(|x, _| 255 * u8::from(x % period < 2), 512, 0.5));
        assert_near(mean(&stage.radiance()), Vec3::splat(2.0 / period as f32), 0.1);
    }
}

#[test]
fn alpha_that_never_falls_below_the_cutoff_leaves_no_hole() {
    for prepass in [true, false] {
        let (mut stage, mut random) = (Stage::new(), fastrand::Rng::with_seed(4));
        (stage.renderer.settings.msaa, stage.renderer.settings.prepass) = (4, prepass);
        stage.card(Vec3::ZERO, 2.3, masked(|_, _| random.u8(130..), 64, 0.5));
        assert_follows(&stage.radiance(), 0.0, |_| Some(Vec3::ONE));
    }
}

#[test]
fn multisampling_reads_no_texel_or_colour_from_beyond_a_triangle() {
    let mut stage = Stage::new();
    stage.renderer.settings.msaa = 4;
    let (red, green) = ([255, 0, 0, 255], [0, 255, 0, 255]);
    let cell =
        card(1.2).with(|mesh| mesh.uvs[0].iter_mut().for_each(|uv| uv.x = (1.001 + 0.998 * uv.x) / 3.0));
    let turned = Transform::IDENTITY.with_rotation(Quat::from_rotation_z(0.35));
    stage.add(turned, cell, unlit(Color::WHITE).with_map(Map::Color, strip(&[red, green, red])));
    let sliver =
        MeshData::new(vec![vec3(-2.0, 1.7, 0.0), vec3(2.0, 1.9, 0.0), vec3(0.0, 1.803, 0.0)], vec![0, 1, 2]);
    let sliver = Mesh::from(sliver)
        .with(|mesh| mesh.colors = vec![Color::BLACK, Color::BLACK, (Vec3::Z * 0.2).into()]);
    stage.add(Transform::IDENTITY, sliver, unlit(Color::WHITE));
    let brightest = stage.radiance().colors().map(Color::rgb).fold(Vec3::ZERO, Vec3::max);
    assert!(
        brightest.x == 0.0 && brightest.y == 1.0 && brightest.z > 0.0 && brightest.z <= 0.0501,
        "{brightest}"
    );
}

#[test]
fn multisampling_leaves_no_seam_between_a_floor_s_triangles() {
    let mut stage = Stage::new();
    let shades =
        Picture::from_fn([64; 2], |x, y| [(4 * x.abs_diff(32)) as u8, (4 * y.abs_diff(32)) as u8, 0, 255]);
    let tiles = Texture::new(shades).with_scale(Vec2::splat(20.0));
    stage.add(
        Transform::IDENTITY,
        Mesh::plane(Vec2::splat(100.0)),
        unlit(Color::WHITE).with_map(Map::Color, tiles),
    );
    stage.look(vec3(0.0, 3.0, 3.0), Vec3::ZERO, 0.6);
    for anisotropy in [1, 8] {
        (stage.renderer.settings.msaa, stage.renderer.settings.anisotropy) = (1, Some(anisotropy));
        let single = stage.radiance();
        stage.renderer.settings.msaa = 4;
        let worst = stage
            .radiance()
            .colors()
            .zip(single.colors())
            .map(|(a, b)| a.rgb().distance(b.rgb()))
            .fold(0.0, f32::max);
        assert!(worst < 0.005, "{worst} with {anisotropy} taps");
    }
}
