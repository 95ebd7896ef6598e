//! The flags that set the renderer's settings.

use std::collections::BTreeSet;

use durer::Picture;
use serde_json::{Value, json};

use crate::desk::{Desk, add_node, assert_near, differing, middle};

/// The pixels that are neither nearly black nor as bright as `full`.
fn partial(picture: &Picture, full: f32) -> usize {
    picture.colors().filter(|color| (0.1..0.9).contains(&(color.g / full))).count()
}

#[test]
fn shadows_can_be_softened_shortened_and_turned_off() {
    // A second card, out of view, shades the right half of the first.
    let desk = Desk::with(|gltf| {
        add_node(gltf, json!({ "mesh": 0, "translation": [6, 0, 5], "scale": [1, 2, 1] }));
    });
    let draw = |flags: &str| desk.card(&format!("--sun 1,0,1 --background 0,0,0 {flags}"));
    let hard = draw("");
    let lit = hard.color(20, 32).g;
    assert!(lit > 0.3 && hard.color(44, 32).g == 0.0);
    assert_near(draw("--no-shadows").color(44, 32).g, lit);
    assert_near(draw("--shadow-distance 2").color(44, 32).g, lit);
    assert!(partial(&draw("--soft-shadows"), lit) > partial(&hard, lit) + 32);
}

#[test]
fn multisampling_and_fxaa_each_smooth_an_edge() {
    let desk = Desk::with(|gltf| gltf["nodes"][0]["rotation"] = json!([0, 0, 0.1, 0.995]));
    let blended = |flags| partial(&desk.silhouette(flags), 1.0);
    assert_eq!(blended(""), 0);
    assert!(blended("--msaa 4") > 50 && blended("--fxaa") > 20);
}

#[test]
fn dithering_is_on_unless_turned_off() {
    let desk = Desk::new();
    let levels = |flags: &str| {
        let picture =
            desk.render(&format!("card.gltf --size 64x64 --ambient 1 --background 0.3,0.3,0.3 {flags}"));
        BTreeSet::from_iter((0..64).map(|x| picture.rgba(x, 0))).len()
    };
    assert!(levels("") > 1 && levels("--no-dither") == 1);
}

#[test]
fn anisotropy_keeps_a_slanted_texture_sharp() {
    let desk = Desk::with(|gltf| {
        gltf["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
        (gltf["textures"], gltf["images"]) = (json!([{ "source": 0 }]), json!([{ "uri": "stripes.png" }]));
        gltf["nodes"][0]["scale"] = json!([1, 0.125, 1]);
    });
    let stripes = Picture::from_fn([32, 32], |x, _| if x / 4 % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] });
    stripes.save(desk.path("stripes.png")).unwrap();
    let contrast = |flags| {
        let picture = desk.silhouette(flags);
        picture.color(26, 32).g - picture.color(30, 32).g
    };
    assert!(contrast("--anisotropy 16") > contrast("--anisotropy 1") + 0.3);
}

#[test]
fn the_prepass_costs_draws_and_leaves_the_picture_alone() {
    let desk = Desk::new();
    let bench = |flags: &str| {
        let (stdout, _) = desk.run(&format!("bench card.gltf --size 64x64 --frames 1 -o out.png {flags}"), 0);
        (serde_json::from_str::<Value>(&stdout).unwrap()["draws"].as_u64(), desk.open("out.png"))
    };
    let (with, without) = (bench(""), bench("--no-prepass"));
    assert!(with.0 > without.0 && differing(&with.1, &without.1, 1) == 0, "{with:?} {without:?}");
}

#[test]
fn ambient_occlusion_darkens_a_crease() {
    let desk = Desk::with(|gltf| {
        add_node(gltf, json!({ "mesh": 0, "translation": [0, 0, 1], "rotation": [-1, 0, 0, 1] }));
    });
    let crease = |flags: &str| middle(&desk.card(&format!("--ambient 1 --eye 0,2,2 --target 0,0,0 {flags}")));
    assert!(crease("--ssao") < 0.92 * crease(""));
}

#[test]
fn order_independent_transparency_shows_each_of_two_crossing_panes_in_front() {
    let desk = Desk::with(|gltf| {
        let pane =
            |color| json!({ "alphaMode": "BLEND", "pbrMetallicRoughness": { "baseColorFactor": color } });
        gltf["materials"] = json!([pane([0.5, 0.0, 0.0, 0.7]), pane([0.0, 0.0, 0.5, 0.7])]);
        gltf["meshes"] = json!([gltf["meshes"][0], gltf["meshes"][0]]);
        gltf["meshes"][1]["primitives"][0]["material"] = json!(1);
        gltf["nodes"][0]["rotation"] = json!([0, 0.383, 0, 0.924]);
        add_node(gltf, json!({ "mesh": 1, "rotation": [0, -0.383, 0, 0.924] }));
    });
    let red_is_in_front = |flags: &str| {
        let picture = desk.silhouette(&format!("--eye 0,0,3 {flags}"));
        [20, 44].map(|x| picture.color(x, 32)).map(|color| color.r > color.b)
    };
    let [left, right] = red_is_in_front("");
    assert_eq!(left, right);
    assert_eq!(red_is_in_front("--oit"), [true, false]);
}
