//! A `Stage` translates each shader that it has used, so this frame leaves no pass untranslated.

use std::collections::BTreeSet;

use durer_render::{CustomPass, Place};

use crate::stage::*;

#[test]
fn a_frame_with_everything_on_uses_every_pass() {
    let mut stage = Stage::with_wall(physical(Color::WHITE, 0.0, 0.5).with(|glass| glass.transmission = 1.0));
    stage.card(Vec3::NEG_Z, 1.0, matte(0.5));
    let blended = stage.add(
        Transform::from_xyz(0.0, 0.0, 1.0),
        crate::poses::morphing(&[Vec3::X]),
        Material::unlit(Color::RED.with_alpha(0.5)),
    );
    stage.world.insert(blended, (MorphWeights(vec![1.0]), Environment::studio())).unwrap();
    stage.world.spawn((Model::new(card(0.5), physical(Color::WHITE, 1.0, 0.2)), Mirror::default()));
    stage.light(Vec3::ONE, Light::sun(1.0));
    (0..9).for_each(|_| _ = stage.light(Vec3::ONE, Light::point(1.0)));
    let settings = &mut stage.renderer.settings;
    (settings.msaa, settings.ssao, settings.fxaa, settings.order_independent) = (4, true, true, true);
    stage.set_camera(|camera| {
        (camera.background, camera.bloom, camera.exposure) = (None, 0.1, Exposure::auto(0.0))
    });
    let unchanged = "fn change_pixel(pixel: CustomPixel) -> vec4f { return pixel.color; }";
    stage.world.spawn((CustomPass::effect(Place::BeforeTonemap, Shader::from_wgsl("unchanged", unchanged)),));
    // Changes that lie far apart in a large table are scattered.
    let speck = Model::new(card(0.01), matte(1.0));
    let specks = Vec::from_iter((0..3000).map(|_| stage.world.spawn((Transform::IDENTITY, speck.clone()))));
    stage.picture();
    for &speck in specks.iter().step_by(256) {
        stage.edit(speck, |place: &mut Transform| place.translation.x = 1.0);
    }
    stage.picture();

    let used: BTreeSet<_> = stage.renderer.shader_sources().into_iter().map(|(name, _)| name).collect();
    let passes = durer_shaders::passes().filter(|&name| name != "resolve" || !is_gl());
    assert_eq!(used, passes.collect());
}

#[test]
#[ignore = "cargo xtask test runs it after the others"]
fn every_recorded_variant_translates() {
    let folder = std::env::var_os("DURER_SHADER_FOLDER").expect("the xtask names the folder");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path().display().to_string());
    let paths = Vec::from_iter(paths.filter(|path| path.ends_with(".wgsl")));
    assert!(!paths.is_empty(), "no variant was recorded");
    crate::translate::translate_all(
        paths.iter().map(|path| (&**path, std::fs::read_to_string(path).unwrap())).collect(),
    );
}
