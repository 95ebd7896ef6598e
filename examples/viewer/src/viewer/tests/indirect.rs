//! Bounce light and reflections.

use std::fs;

use durer::{IndirectLight, IndirectView, Output, prelude::*};
use serde_json::json;

use super::{
    Session,
    card::{add_floor, card},
};

/// The card, lit by nothing but its sunlit floor.
fn open(flags: &str) -> Session {
    let mut session = Session::open_with(&format!("--sun 0,1,0,10 --bake-quality 0.125 {flags}"), add_floor);
    session.click("unlit");
    session.click("as authored");
    session.click("Look");
    session
}

fn green(session: &mut Session) -> u8 {
    session.color_at(0.0)[1]
}

/// Draws as a real window does, without waiting, and returns whether light is still to come.
fn draw(session: &mut Session) -> bool {
    let renderer = session.window.renderer_mut();
    let pixel = renderer.create_output([1, 1]).unwrap();
    renderer.render(&mut session.world, Output::new(&pixel)).unwrap();
    renderer.stats().is_light_pending
}

fn lights(session: &mut Session) -> Vec<(bool, bool)> {
    session.world.query_mut::<&IndirectLight>().into_iter().map(|it| (it.diffuse, it.reflections)).collect()
}

#[test]
fn the_switches_and_views_reach_the_picture_and_keep_what_is_baked() {
    let mut session = open("");
    assert_eq!((green(&mut session), lights(&mut session)), (0, vec![]));
    session.click("Indirect light");
    session.click_beside("Bounce light");
    let lit = green(&mut session);
    assert!(lit > 80, "{lit}");
    session.click_beside("Bounce light");
    assert_eq!(green(&mut session), 0);
    session.click_beside("Bounce light");
    assert!(!draw(&mut session), "it is baked again");
    session.click_beside("Reflections");
    assert_eq!(lights(&mut session), [(true, true)]);

    session.click_beside("Show");
    session.click("probes");
    assert_eq!(session.window.renderer().settings.indirect_view, IndirectView::Probes);
    assert!(green(&mut session) > lit);
}

#[test]
fn progress_shows_and_a_screenshot_waits_until_the_light_is_baked() {
    let mut session = open("--indirect");
    session.click_beside("Bake quality");
    // Only frames that are drawn start a bake, so this one stays at its start.
    session.click("0.25");
    session.window.tap(KeyCode::KeyP);
    (0..3).for_each(|_| session.step(0.0));
    assert!(session.shows("Baking light: 0%") && session.window.wants_frame());
    assert!(!session.path("durer-1.png").exists());

    session.wait_until(|session| !draw(session) && session.shows("Saved"));
    assert!(!session.shows("Baking light") && !session.window.wants_frame());
    let picture = Picture::open(session.path("durer-1.png")).unwrap();
    assert!(picture.rgba(picture.size()[0] / 2, picture.size()[1] / 2)[1] > 80);
}

#[test]
fn a_changed_light_starts_work_and_a_selection_or_a_new_view_does_not() {
    let mut session = open("--indirect --reflections");
    assert!(green(&mut session) > 80);
    session.click_at(session.middle());
    assert!(session.shows("Translation") && !draw(&mut session));
    session.window.scroll(-1.0);
    session.settle();
    assert!(!draw(&mut session));

    session.click("Picture");
    session.click("Add a sun");
    assert!(draw(&mut session));
    (0..2).for_each(|_| session.click("Remove"));
    session.click_beside("Lights");
    session.click("none");
    assert_eq!(green(&mut session), 0);
}

#[test]
fn a_saved_or_dropped_file_is_baked_with_the_same_switches() {
    let mut session = open("");
    session.click("Indirect light");
    session.click_beside("Bounce light");
    let (mut gltf, _) = card();
    add_floor(&mut gltf);
    for (name, channel, color) in
        [("card.gltf", 0, [0.75, 0.0, 0.0, 1.0]), ("other.gltf", 2, [0.0, 0.0, 0.75, 1.0])]
    {
        gltf["materials"][1]["pbrMetallicRoughness"]["baseColorFactor"] = json!(color);
        (gltf["nodes"][0]["name"], gltf["animations"]) = (json!(format!("of {name}")), json!([]));
        fs::write(session.path(name), gltf.to_string()).unwrap();
        if name == "other.gltf" {
            session.window.drop_file(session.path(name));
        }
        session.wait_until(|session| session.shows(&format!("of {name}")));
        let seen = session.color_at(0.0);
        assert!(seen[channel] > 80 && seen[1] == 0, "{name}: {seen:?}");
        assert_eq!(lights(&mut session), [(true, false)]);
    }
}

#[test]
fn a_baked_file_of_another_scene_warns_once_and_can_give_way_to_a_new_bake() {
    let folder = tempfile::tempdir().unwrap();
    let (mut world, path) = (World::new(), folder.path().join("dark.light"));
    world.spawn((Model::new(Mesh::cuboid(Vec3::splat(9.0)), Material::default()),));
    let light = durer::bake(&mut world, &durer::BakeSettings::new(0.125));
    world.get::<&IndirectLight>(light).unwrap().wait(&world).unwrap().save(&path).unwrap();

    let mut session = open(&format!("--baked {}", path.display()));
    assert_eq!((green(&mut session), lights(&mut session)), (0, vec![(true, true)]));
    session.click("Bake anew");
    assert!(green(&mut session) > 80);
    session.click("Warnings 1");
    assert!(session.shows("dark.light: it is of another scene"));
}
