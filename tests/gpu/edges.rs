//! Anti-aliasing, and what shows through.

use crate::stage::*;

/// A card whose right edge crosses the picture, nearly upright.
fn slanted(material: Material) -> Stage {
    let mut stage = Stage::new();
    stage.add(
        Transform::from_xyz(-5.0, 0.0, 0.0).with_rotation(Quat::from_rotation_z(0.1)),
        card(5.0),
        material,
    );
    stage
}

/// The mean error of the pixels along that edge, against the share of each that the card covers.
fn edge_error(picture: &Picture, level: impl Fn(Color) -> f32) -> f32 {
    let pixel = 2.0 * HALF / SIZE as f32;
    let errors = pixels(picture).zip(picture.colors()).map(|((place, _), color)| {
        let inside = 5.0 - (place + Vec3::X * 5.0).truncate().dot(Vec2::from_angle(0.1));
        (level(color) - (0.5 + inside / pixel).clamp(0.0, 1.0)).abs()
    });
    errors.sum::<f32>() / SIZE as f32
}

#[test]
fn multisampled_edges_follow_coverage_however_bright_the_surface() {
    assert!(edge_error(&slanted(Material::unlit(Color::WHITE)).picture(), |color| color.r) > 0.2);
    // GL can only average the samples before the tone curve.
    for level in if is_gl() { &[1.0][..] } else { &[1.0, 1000.0] } {
        let mut stage = slanted(Material::unlit(Color::grey(*level)));
        stage.renderer.settings.msaa = 4;
        assert!(edge_error(&stage.picture(), |color| color.r) < 0.1, "at {level}");
    }
}

#[test]
fn fxaa_brings_an_edge_nearer_its_coverage() {
    let mut stage = slanted(Material::unlit(Color::WHITE));
    stage.renderer.settings.fxaa = true;
    let error = edge_error(&stage.picture(), |color| f32::from(color.to_srgb()[0]) / 255.0);
    assert!(error < 0.12, "{error}");
}

/// A masked card whose alpha crosses the cutoff along the same edge as that of `slanted`.
fn add_fading(stage: &mut Stage, color: Color, turn: f32) {
    let fading = card(10.0).with(|mesh| {
        mesh.colors = mesh.positions.iter().map(|at| color.with_alpha(0.5 - (at.x - 5.0) / 40.0)).collect()
    });
    let masked = Material::unlit(Color::WHITE).with(|m| m.alpha_mode = AlphaMode::Mask);
    let turn = Quat::from_rotation_z(turn);
    stage.add(
        Transform::from_translation(turn * Vec3::X * -5.0).with_rotation(turn * Quat::from_rotation_z(0.1)),
        fading,
        masked,
    );
}

#[test]
fn a_masks_edge_is_multisampled_too_in_colour_and_in_alpha() {
    for prepass in [true, false] {
        let mut stage = Stage::new();
        (stage.renderer.settings.msaa, stage.renderer.settings.prepass) = (4, prepass);
        add_fading(&mut stage, Color::WHITE, 0.0);
        let in_colour = edge_error(&stage.radiance(), |color| color.r);
        stage.set_camera(|camera| camera.background = Some(Color::TRANSPARENT));
        let in_alpha = edge_error(&stage.picture(), |color| color.a);
        assert!(in_colour < 0.1 && in_alpha < 0.1, "{in_colour} and {in_alpha}, with prepass {prepass}");
        assert_eq!(stage.ran("alpha to coverage"), prepass);
    }
}

#[test]
fn multisampled_masks_in_one_plane_show_through_each_others_holes() {
    let mut stage = Stage::new();
    stage.renderer.settings.msaa = 4;
    add_fading(&mut stage, Color::RED, 0.0);
    add_fading(&mut stage, Color::BLUE, std::f32::consts::PI);
    let picture = stage.radiance();
    assert_near(color_at(&picture, -1.0, 0.0).rgb(), Vec3::X, 0.01);
    assert_near(color_at(&picture, 1.0, 0.0).rgb(), Vec3::Z, 0.01);
}

#[test]
fn a_transparent_background_leaves_coverage_in_alpha_and_no_fringe_in_the_colour() {
    let color = Color::linear(0.6, 0.3, 0.1);
    let mut stage = slanted(Material::unlit(color));
    stage.renderer.settings.msaa = 4;
    stage.set_camera(|camera| camera.background = Some(Color::TRANSPARENT));
    let picture = stage.picture();
    assert!(edge_error(&picture, |color| color.a) < 0.1);
    picture
        .colors()
        .filter(|shown| shown.a > 0.0)
        .for_each(|shown| assert_near(shown.rgb(), color.rgb(), 0.02));
}

#[test]
fn specular_antialiasing_steadies_a_small_balls_highlight() {
    let flicker = |is_on| {
        let mut stage = Stage::new();
        stage.renderer.settings.specular_antialiasing = is_on;
        let ball = stage.add(Transform::IDENTITY, Mesh::sphere(0.3), physical(Color::WHITE, 1.0, 0.1));
        stage.light(Vec3::Z, Light::sun(1.0).without_shadows());
        let totals = [0.0, 0.01, 0.02, 0.03].map(|shift| {
            stage.edit(ball, |transform: &mut Transform| transform.translation = vec3(shift, shift, 0.0));
            mean(&stage.radiance()).x
        });
        totals.into_iter().fold(0.0, f32::max) / totals.into_iter().fold(f32::MAX, f32::min)
    };
    assert!(flicker(false) > 100.0 && flicker(true) < 2.0, "{} and {}", flicker(false), flicker(true));
}

#[test]
fn crossing_surfaces_blend_with_the_nearer_on_top_on_both_sides() {
    for msaa in [1, 4] {
        let mut stage = Stage::with_wall(Material::unlit(Color::BLUE));
        stage.renderer.settings.msaa = msaa;
        for (color, tilt) in [(Color::RED, 0.8), (Color::GREEN, -0.8)] {
            stage.add(
                Transform::from_xyz(0.0, 0.0, 2.0).with_rotation(Quat::from_rotation_y(tilt)),
                card(2.0),
                Material::unlit(color.with_alpha(0.5)),
            );
        }
        let sorted = stage.radiance();
        assert_eq!(at(&sorted, -0.35, 0.0), at(&sorted, 0.35, 0.0), "sorting is wrong on one side");
        stage.renderer.settings.order_independent = true;
        let picture = stage.radiance();
        assert_near(at(&picture, -0.35, 0.0), vec3(0.5, 0.25, 0.25), 0.15);
        assert_near(at(&picture, 0.35, 0.0), vec3(0.25, 0.5, 0.25), 0.15);
    }
}
