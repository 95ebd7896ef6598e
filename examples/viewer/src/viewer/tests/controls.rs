//! The panels.

use durer::prelude::*;
use serde_json::{Value, json};

use super::{BLUE, GREY, Session, card::add_node};

/// A grey card called "card", in a group.
fn grouped(gltf: &mut Value) {
    gltf["nodes"][0]["name"] = json!("card");
    gltf["scenes"][0]["nodes"] = json!([1]);
    add_node(gltf, json!({ "name": "group", "children": [0] }));
}

#[test]
fn a_click_selects_marks_and_reveals_what_is_under_it() {
    let mut session = Session::open(grouped);
    let is_marked = |session: &mut Session| {
        let picture = session.window.capture(&mut session.world).unwrap();
        picture.colors().any(|color| color.r > 0.95 && (color.g - 0.45).abs() < 0.02 && color.b < 0.05)
    };
    assert!(!session.shows("card") && !is_marked(&mut session));
    session.click_at(session.middle());
    assert!(session.shows("card") && session.shows("Translation") && is_marked(&mut session));
    session.click_at(session.middle() + Vec2::Y * 200.0);
    assert!(!session.shows("Translation") && !is_marked(&mut session));
}

#[test]
fn the_inspector_edits_transforms_materials_and_visibility() {
    let mut session = Session::open(grouped);
    session.click_at(session.middle());
    session.click_beside("Translation");
    session.enter("-1.1");
    assert_eq!([session.color_at(-0.8), session.color_at(0.5)], [GREY, BLUE]);

    session.click("opaque");
    session.click("additive");
    assert_eq!(session.color_at(-0.8), [188, 188, 255]);

    session.click("group");
    session.click_beside("Visible");
    assert_eq!(session.color_at(-0.8), BLUE);
}

#[test]
fn an_edited_light_survives_a_change_of_lights() {
    let mut session = Session::open(|gltf| {
        gltf["extensions"] =
            json!({ "KHR_lights_punctual": { "lights": [{ "type": "directional", "intensity": 7 }] } });
        add_node(gltf, json!({ "name": "sun", "extensions": { "KHR_lights_punctual": { "light": 0 } } }));
    });
    let lux = |session: &mut Session| {
        Vec::from_iter(session.world.query_mut::<&Light>().into_iter().map(|it| it.intensity))
    };
    session.click("sun");
    session.click_beside("Intensity");
    session.enter("20");
    session.click("Picture");
    for (from, to, expected) in
        [("auto", "studio", vec![1.0]), ("studio", "none", vec![]), ("none", "file", vec![20.0])]
    {
        session.click_beside("Lights");
        session.click(to);
        assert_eq!(lux(&mut session), expected, "from {from} to {to}");
    }
}

#[test]
fn a_lamp_can_be_given_a_radius_and_become_a_disc() {
    let mut session = Session::open(|gltf| {
        gltf["extensions"] = json!({ "KHR_lights_punctual": { "lights": [{ "type": "point" }] } });
        add_node(gltf, json!({ "name": "bulb", "extensions": { "KHR_lights_punctual": { "light": 0 } } }));
    });
    let sizes = |session: &mut Session| {
        session.step(0.0);
        let radius = session.world.query_mut::<&Light>().into_iter().next().unwrap().radius;
        (radius, session.window.renderer().settings.light_radius)
    };
    session.click("Picture");
    for expected in [(0.1, true), (0.0, false)] {
        session.click_beside("Light radius");
        assert_eq!(sizes(&mut session), expected);
    }
    session.click("bulb");
    session.click("point");
    session.click("disc");
    assert_eq!(sizes(&mut session), (0.5, false));
}

#[test]
fn the_picture_and_quality_controls_reach_the_renderer() {
    let mut session = Session::open(|_| {});
    session.click_beside("Tone map");
    session.click("reinhard");
    assert_eq!(session.color_at(0.0), [156; 3]);
    session.click("Light");
    session.click("Camera");
    session.click("Quality");
    session.click_beside("FXAA");
    session.color_at(0.0);
    assert!(session.window.renderer().stats().passes.iter().any(|pass| pass == "fxaa"));
    session.click("Graph");
    assert!(session.shows("fxaa") && session.shows("tone mapped"));
    session.click("Save");
    assert!(std::fs::read_to_string(session.path("durer-1.dot")).unwrap().contains("fxaa"));
    session.click("Stats");
    assert!(session.shows("1, of which 0 culled") && session.shows("GPU memory") && session.shows("culling"));
    session.color_at(0.0);
    session.step(0.0);
    assert!(session.shows("fxaa") != session.shows("does not time its passes"));
}

#[test]
fn scenes_cameras_and_variants_are_chosen_from_the_toolbar() {
    let mut session = Session::open(|gltf| {
        gltf["cameras"] = json!([gltf["cameras"][0], gltf["cameras"][0]]);
        add_node(gltf, json!({ "camera": 1, "translation": [1.1, 0, 10] }));
        gltf["scenes"] = json!([gltf["scenes"][0], { "name": "bare", "nodes": [1] }]);
        gltf["materials"] =
            json!([gltf["materials"][0], { "pbrMetallicRoughness": { "baseColorFactor": [1, 0, 0, 1] } }]);
        gltf["extensions"] = json!({ "KHR_materials_variants": { "variants": [{ "name": "red" }] } });
        gltf["meshes"][0]["primitives"][0]["extensions"] =
            json!({ "KHR_materials_variants": { "mappings": [{ "material": 1, "variants": [0] }] } });
    });
    session.click("default");
    session.click("red");
    assert_eq!(session.color_at(0.5), [255, 0, 0]);
    session.click_at(session.find("Variant") - Vec2::X * 100.0);
    session.click("1");
    assert_eq!([session.color_at(-0.5), session.color_at(0.5)], [[255, 0, 0], BLUE]);
    session.click("0: main");
    session.click("1: bare");
    session.wait_until(|session| session.app.document.flags.source.scene == Some(1));
    assert_eq!(session.color_at(-0.5), BLUE);
}

#[test]
fn the_timeline_seeks_plays_and_pauses() {
    let mut session = Session::open(|_| {});
    let place = |session: &mut Session| session.world.bounds().center().x;
    session.click("0.00");
    session.enter("1.5");
    assert_eq!(place(&mut session), 0.75);
    session.window.tap(KeyCode::Space);
    (0..4).for_each(|_| session.step(0.1));
    assert!(
        session.window.wants_frame() && session.shows("Pause") && (place(&mut session) - 0.9).abs() < 1e-4
    );
    let (start, end) = (session.find("Pause"), session.find(" / 2.00 s"));
    session.click_at(start.lerp(end, 0.3));
    assert!(
        session.shows("Play") && (0.2..0.4).contains(&place(&mut session)),
        "a click on the bar holds that time"
    );
    session.click("0: slide");
    session.click("rest pose");
    assert_eq!(place(&mut session), 0.0);
}

#[test]
fn the_files_warnings_are_listed() {
    let mut session = Session::open(|gltf| {
        gltf["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
        (gltf["textures"], gltf["images"]) = (json!([{ "source": 0 }]), json!([{ "uri": "lost.png" }]));
    });
    session.click("Warnings 1");
    assert!(session.shows("lost.png"));
}

#[test]
fn a_tree_of_many_nodes_builds_only_the_rows_on_screen_and_can_be_searched() {
    let mut session =
        Session::open(|gltf| (0..5000).for_each(|n| add_node(gltf, json!({ "name": format!("Part {n}") }))));
    assert!(session.shows("Part 9") && session.texts.lock().unwrap().len() < 150);
    session.click("Search 5003 nodes");
    session.window.type_text("part 4999");
    session.settle();
    assert!(session.shows("Part 4999") && !session.shows("Part 9"));
}

#[test]
fn the_camera_flies_and_frames_the_selection() {
    let mut session = Session::open(|gltf| gltf["nodes"][0]["name"] = json!("card"));
    session.key(KeyCode::KeyN);
    session.window.press(KeyCode::KeyD);
    session.step(1.0);
    session.window.release(KeyCode::KeyD);
    session.settle();
    assert_eq!(
        (session.app.document.flags.camera.eye, session.color_at(-0.5)),
        (Some(Vec3::new(5.0, 0.0, 10.0)), BLUE)
    );
    session.click("card");
    session.key(KeyCode::KeyF);
    assert_eq!((session.app.document.flags.camera.target, session.color_at(-0.5)), (Some(Vec3::ZERO), GREY));
}

#[test]
fn a_key_traces_the_view_beside_the_rasterised_one_and_again_after_a_change() {
    // A green wall glows behind the camera, and only the tracer lets it light the card.
    let mut session = Session::open(|gltf| {
        let glow = json!({ "emissiveFactor": [0, 1, 0], "doubleSided": true });
        gltf["materials"] = json!([gltf["materials"][0], glow]);
        let mut lamp = gltf["meshes"][0].clone();
        lamp["primitives"][0]["material"] = json!(1);
        gltf["meshes"] = json!([gltf["meshes"][0], lamp]);
        add_node(gltf, json!({ "mesh": 1, "translation": [0, 0, 11], "scale": [1e4, 1e4, 1] }));
    });
    session.click("unlit");
    session.click("as authored");
    session.click_beside("Lights");
    session.click("none");
    let settings = &mut session.app.tracing.settings;
    (settings.samples, settings.bounces) = (1, 1);
    session.window.resize([120, 120], 1.0);
    session.key(KeyCode::Tab);
    let traced_green = |session: &mut Session| {
        session.wait_until(|session| session.shows("traced: 1 of 1 samples"));
        let picture = session.window.capture(&mut session.world).unwrap();
        let mean =
            |left: u32| (0..100).map(|n| picture.color(left + n % 10, 40 + n / 10).g).sum::<f32>() / 100.0;
        assert_eq!(mean(40), 0.0);
        mean(70)
    };
    session.key(KeyCode::KeyT);
    assert!((traced_green(&mut session) - 0.5).abs() < 0.1);

    session.app.tracing.settings.bounces = 0;
    session.step(0.0);
    assert_eq!(traced_green(&mut session), 0.0);
    session.window.move_cursor(Vec2::new(20.0, 20.0));
    session.window.scroll(1.0);
    (0..2).for_each(|_| session.step(0.0));
    assert!(session.app.tracing.picture.is_none());
}
