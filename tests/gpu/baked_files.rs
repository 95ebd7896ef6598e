//! Baked light that is saved and opened.

use crate::{
    bounce_light::{ROOM, indoors, paint, room},
    mirrors::silver,
    stage::*,
};

/// Saved from [`furnace`] by the first version. It can never be replaced.
const VERSION_1: &[u8] = include_bytes!("../files/furnace-1.light");

/// Walls that glow so that all light in it is white, around a mirror ball. Returns its baker too.
fn furnace() -> (Stage, Entity) {
    let (mut stage, light) = indoors(0.125);
    room(
        &mut stage,
        ROOM,
        0.1,
        &paint(vec3(0.7, 0.5, 0.2)).with(|walls| walls.emissive = vec3(0.3, 0.5, 0.8).into()),
    );
    stage.add(Transform::from_xyz(-0.5, 1.0, -0.5), Mesh::sphere(0.5), physical(Color::WHITE, 1.0, 0.0));
    (stage, light)
}

fn baked(stage: &Stage, light: Entity) -> BakedLight {
    stage.world.get::<&IndirectLight>(light).unwrap().wait(&stage.world).unwrap()
}

#[test]
fn what_is_saved_draws_the_same_bytes_from_a_path_or_from_memory() {
    let (mut stage, light) = furnace();
    stage.light(vec3(1.0, 2.0, 0.0), Light::point(3.0));
    let (picture, saved, folder) = (stage.radiance(), baked(&stage, light), tempfile::tempdir().unwrap());
    saved.save(folder.path().join("room.light")).unwrap();
    for opened in
        [BakedLight::open(folder.path().join("room.light")), BakedLight::from_bytes(&saved.to_bytes())]
    {
        stage.world.insert_one(light, IndirectLight::from(opened.unwrap())).unwrap();
        assert!(stage.radiance() == picture);
    }
    assert_eq!(stage.renderer.take_warnings(), []);
}

#[test]
fn a_file_of_version_1_still_lights_its_scene() {
    let (mut stage, light) = furnace();
    stage.world.insert_one(light, IndirectLight::from(BakedLight::from_bytes(VERSION_1).unwrap())).unwrap();
    assert_follows(&stage.radiance(), 0.08, |_| Some(Vec3::ONE));
    assert_eq!(stage.renderer.take_warnings(), []);
}

#[test]
fn light_from_another_scene_is_warned_of_once_and_more_models_and_lamps_are_no_fault() {
    type Edit = fn(&mut Stage);
    let edits: [(Edit, _); 4] = [
        (|stage| _ = stage.add(Transform::IDENTITY, Mesh::sphere(0.1), silver(0.2)), None),
        (|stage| _ = stage.light(Vec3::Y, Light::point(1.0)), None),
        (|stage| _ = stage.light(Vec3::Y, Light::sun(1.0)), Some("the suns")),
        (
            |stage| {
                stage
                    .world
                    .query_mut::<(&mut Transform, &Model)>()
                    .into_iter()
                    .next()
                    .unwrap()
                    .0
                    .translation
                    .x += 0.1
            },
            Some("1 of its 7 models"),
        ),
    ];
    for (edit, says) in edits {
        let (mut stage, light) = furnace();
        stage
            .world
            .insert_one(light, IndirectLight::from(BakedLight::from_bytes(VERSION_1).unwrap()))
            .unwrap();
        edit(&mut stage);
        let warnings = [(); 2].map(|()| (stage.picture(), stage.renderer.take_warnings()).1).concat();
        assert_eq!(warnings.len(), says.iter().len(), "{warnings:?}");
        assert!(says.is_none_or(|says| warnings[0].message().contains(says)), "{warnings:?}");
    }
}

#[test]
fn a_file_that_is_cut_short_damaged_or_too_new_is_an_error_that_names_it() {
    let cause = |bytes: &[u8]| BakedLight::from_bytes(bytes).unwrap_err().cause().to_owned();
    let mut random = fastrand::Rng::with_seed(1);
    for length in (0..40).chain([VERSION_1.len() / 2, VERSION_1.len() - 1]) {
        assert!(cause(&VERSION_1[..length]).contains("cut short"), "{length}");
    }
    for place in (12..20).chain(std::iter::repeat_with(|| random.usize(200..VERSION_1.len() - 8)).take(40)) {
        let mut bytes = VERSION_1.to_vec();
        bytes[place] ^= 0x55;
        assert!(cause(&bytes).contains("damaged"), "{place}");
    }
    assert!(cause(b"glTF and so on").contains("not a file of baked light"));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("later.light");
    std::fs::write(&path, [&VERSION_1[..8], &[2], &VERSION_1[9..]].concat()).unwrap();
    let error = BakedLight::open(&path).unwrap_err();
    assert!(error.to_string().contains("later.light: it is of version 2") && error.path() == Some(&path));
    assert_eq!(error.kind(), BakedLightErrorKind::LaterVersion);
    assert_eq!(
        IndirectLight::default().wait(&World::new()).unwrap_err().kind(),
        BakedLightErrorKind::NotBaked
    );
    assert!(BakedLight::open(folder.path()).unwrap_err().cause().contains("not a regular file"));
}

#[test]
fn a_file_with_a_right_checksum_and_wrong_contents_is_refused_or_draws() {
    let (mut stage, light) = furnace();
    let (plain, mut random) = (
        miniz_oxide::inflate::decompress_to_vec_zlib(&VERSION_1[16..]).unwrap(),
        fastrand::Rng::with_seed(2),
    );
    let (texels, mut drawn) = (plain.len() / 16, 0);
    for round in 0..24 {
        let mut bytes = plain.clone();
        // The header's six texels, or all that follow them.
        let (range, count) = if round % 2 == 0 { (0..6, 2) } else { (6..texels, texels) };
        (0..count)
            .for_each(|_| bytes[random.usize(..16) * texels + random.usize(range.clone())] = random.u8(..));
        let file = [&VERSION_1[..16], &miniz_oxide::deflate::compress_to_vec_zlib(&bytes, 1)].concat();
        if let Ok(baked) = BakedLight::from_bytes(&file) {
            stage.world.insert_one(light, IndirectLight::from(baked)).unwrap();
            drawn += usize::from(stage.radiance().colors().all(|color| color.rgb().is_finite()));
        }
    }
    assert!((12..24).contains(&drawn), "{drawn}");
}
