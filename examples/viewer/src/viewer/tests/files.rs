//! Opening, dropping and reloading.

use std::fs;

use durer::{Sky, prelude::*};
use serde_json::json;

use super::{BLUE, GREY, Session, card::card};

#[test]
fn a_bad_file_shows_its_error_and_keeps_the_scene_until_it_is_mended() {
    let mut session = Session::open(|_| {});
    fs::write(session.path("other.gltf"), "{ broken").unwrap();
    session.window.drop_file(session.path("other.gltf"));
    session.wait_until(|session| session.shows("Dismiss"));
    assert!(session.shows("other.gltf: "));
    assert_eq!(session.color_at(-0.5), GREY);

    let (mut gltf, _) = card();
    gltf["nodes"][0]["translation"] = json!([-1.2, 0, 0]);
    gltf["animations"] = json!([]);
    fs::write(session.path("other.gltf"), gltf.to_string()).unwrap();
    session.wait_until(|session| !session.shows("Dismiss"));
    assert_eq!([session.color_at(-1.2), session.color_at(0.5)], [GREY, BLUE]);
    assert!(session.app.outcome().is_ok());
}

#[test]
fn a_first_file_that_never_opens_is_the_programs_error() {
    let mut session = Session::open(|gltf| gltf["buffers"][0]["uri"] = json!("absent.bin"));
    assert!(session.shows("absent.bin"));
    session.click("Dismiss");
    assert!(!session.shows("absent.bin") && !session.window.is_closed());
    assert!(session.app.outcome().unwrap_err().to_string().contains("absent.bin"));
}

#[test]
fn saving_a_buffer_reloads_the_scene_and_keeps_the_view_and_the_selection() {
    let mut session = Session::open(|gltf| gltf["nodes"][0]["name"] = json!("card"));
    session.click("card");
    session.window.move_cursor(session.middle());
    session.window.scroll(-5.0);
    session.settle();
    // The view is now twice as tall.
    assert_eq!([session.color_at(-0.4), session.color_at(-0.8)], [GREY, BLUE]);

    let (_, mut bytes) = card();
    for coordinate in &mut bytes.as_chunks_mut().0[..18] {
        *coordinate = (2.0 * f32::from_le_bytes(*coordinate)).to_le_bytes();
    }
    // Longer, so that it differs even where times are coarse.
    fs::write(session.path("card.bin"), [bytes, vec![0; 4]].concat()).unwrap();
    session.wait_until(|session| session.world.bounds().max.x > 1.5);
    assert_eq!([session.color_at(-0.8), session.color_at(-1.2)], [GREY, BLUE]);
    assert_eq!(session.app.document.outline.selection().unwrap().label, "card");
}

#[test]
fn a_dropped_panorama_lights_the_scene_and_a_damaged_one_does_not() {
    let mut session = Session::open(|_| {});
    let sky = |session: &mut Session| {
        session.world.query_mut::<&Environment>().into_iter().next().unwrap().sky.clone()
    };
    fs::write(session.path("bad.hdr"), "#?RADIANCE").unwrap();
    session.window.drop_file(session.path("bad.hdr"));
    session.wait_until(|session| session.shows("bad.hdr: "));
    assert_eq!(sky(&mut session), Sky::Studio);

    Picture::from_colors([2, 1], vec![Color::GREEN; 2]).unwrap().save(session.path("lawn.hdr")).unwrap();
    session.window.drop_file(session.path("lawn.hdr"));
    session.wait_until(|session| matches!(sky(session), Sky::Panorama(_)));
    session.click("unlit");
    session.click("as authored");
    let [r, g, b] = session.color_at(0.0);
    assert!(r < 5 && g.abs_diff(188) < 8 && b < 5 && session.shows("lawn.hdr"), "{r} {g} {b}");
}

#[test]
fn screenshots_show_the_view_alone_and_overwrite_nothing() {
    let mut session = Session::open(|_| {});
    session.key(KeyCode::KeyP);
    session.click_at(session.middle());
    session.click("Screenshot");
    let [first, second] =
        ["durer-1.png", "durer-2.png"].map(|name| Picture::open(session.path(name)).unwrap());
    let [width, height] = session.app.document.flags.size;
    assert!(first == second && first.size() == [width, height] && width < 400);
    assert_eq!([&first.rgba(0, 0)[..3], &first.rgba(width / 2, height / 2)[..3]], [BLUE, GREY]);
}
