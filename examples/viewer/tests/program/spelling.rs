//! Flags as people type them.

use serde_json::json;

use crate::desk::Desk;

#[test]
fn each_spelling_draws_the_picture_of_the_plain_one() {
    let desk = Desk::with(|gltf| {
        gltf["extensions"]["KHR_materials_variants"] = json!({ "variants": [{ "name": "Été" }] });
    });
    let cases = [
        ("--tonemap ACES --shading Blinn-Phong --lights Studio", "--tonemap aces --shading blinn-phong"),
        ("--env Daylight --exposure AUTO --camera Fit", "--env daylight --exposure auto --camera fit"),
        (
            "--env STUDIO --projection Isometric --pattern Grid",
            "--env studio --projection isometric --pattern grid",
        ),
        ("--size 12×8 --background Transparent", "--size 12x8 --background transparent"),
        ("--size 12*8 --eye [1,−2,3] --sun (−1,2,1,5)", "--size 12x8 --eye 1,-2,3 --sun -1,2,1,5"),
        ("--animation SLIDE --time 1 --variant été", "--animation slide --time 1 --variant Été"),
        ("--background #F0f", "--background 1,0,1"),
        ("--background White", "--background 1,1,1"),
    ];
    for (typed, plain) in cases {
        let [a, b] = [typed, plain].map(|flags| {
            desk.run(&format!("trace card.gltf --size 8x8 --samples 1 -o out.png {flags}"), 0);
            desk.open("out.png")
        });
        assert!(a == b, "{typed}");
    }
    desk.run("trace card.gltf --size 8x8 --samples 1 -o out/ --format EXR", 0);
    assert_eq!(desk.open("out/card.exr").size(), [8, 8]);
}

#[test]
fn a_colour_in_hex_is_srgb() {
    let desk = Desk::new();
    for color in ["#1a80Fe", "1A80FE"] {
        assert_eq!(desk.card(&format!("--background {color}")).rgba(0, 0), [0x1a, 0x80, 0xfe, 255]);
    }
    for color in ["#12", "#12345g", "#1234567", "128", "#+1+2+3", "#ééé"] {
        desk.run(&format!("render -o out.png --background {color}"), 2);
    }
}

#[test]
fn a_name_in_another_letter_case_must_fit_only_one_clip() {
    let desk = Desk::with(|gltf| {
        gltf["animations"] = json!([gltf["animations"][0], gltf["animations"][0]]);
        gltf["animations"][1]["name"] = json!("Slide");
    });
    for (name, code) in [("Slide", 0), ("SLIDE", 1)] {
        desk.run(&format!("trace card.gltf --size 8x8 --samples 1 -o out.png --animation {name}"), code);
    }
}
