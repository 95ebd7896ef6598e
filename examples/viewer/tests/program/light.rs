//! Which lights shine, and how the picture is exposed for them.

use std::f32::consts::PI;

use durer::{Color, Picture};
use serde_json::json;

use crate::desk::{Desk, add_node, assert_near, middle};

/// The card, lit head on by a sun in its file.
fn sunlit(lux: f32) -> Desk {
    Desk::with(|gltf| {
        gltf["extensions"]["KHR_lights_punctual"] =
            json!({ "lights": [{ "type": "directional", "intensity": lux }] });
        add_node(gltf, json!({ "extensions": { "KHR_lights_punctual": { "light": 0 } } }));
    })
}

#[test]
fn suns_and_ambient_light_add_up_and_displace_the_studio() {
    let desk = Desk::new();
    let cases = [
        ("--sun 0,0,1", 1.5 / PI),
        ("--sun -3,0,4,2", 0.8 / PI),
        ("--ambient 0.4", 0.2),
        ("--sun 0,0,1,1 --sun 0,0,9,1 --ambient 0.2", 1.0 / PI + 0.1),
    ];
    for (flags, radiance) in cases {
        assert_near(middle(&desk.card(flags)), radiance);
    }
}

#[test]
fn the_studio_lights_a_file_that_has_no_lights() {
    let (desk, lit) = (Desk::new(), sunlit(PI));
    let studio = desk.card("");
    assert!((0.25..0.75).contains(&middle(&studio)), "{}", middle(&studio));
    assert_eq!(lit.card("--lights studio"), studio);
    assert_eq!(middle(&desk.card("--lights file")), 0.0);
    assert_eq!(middle(&lit.card("--lights none")), 0.0);
    assert_near(middle(&desk.card("--lights studio --ambient 0.4")), middle(&studio) + 0.2);
    assert!((0.1..middle(&studio) - 0.03).contains(&middle(&desk.card("--env studio"))));
}

#[test]
fn only_a_file_s_lights_taken_by_default_are_exposed_automatically() {
    let (dim, bright) = (sunlit(PI), sunlit(PI * 4096.0));
    assert_near(middle(&dim.card("--lights file")), 0.5);
    assert_near(middle(&bright.card("--exposure -13")), 0.25);
    let measured = middle(&bright.card("--background 0,0,0"));
    assert!((0.08..0.8).contains(&measured), "{measured}");
    assert_near(middle(&dim.card("--background 0,0,0 --lights file --exposure auto")), measured);
}

#[test]
fn a_panorama_lights_and_shows_and_can_be_turned_scaled_and_blurred() {
    let desk = Desk::new();
    // Bright towards +Z, where the card faces, and dark towards −Z, where the camera looks.
    let sky = (0..64 * 32).map(|index| Color::grey(if index % 64 < 32 { 0.1 } else { 0.8 }));
    Picture::from_colors([64, 32], sky.collect()).unwrap().save(desk.path("sky.hdr")).unwrap();
    let card_and_sky = |flags: &str| {
        let picture = desk.card(&format!("--env sky.hdr --eye 0,0,4 --fov 90 {flags}"));
        [middle(&picture), picture.color(4, 32).g]
    };
    let cases = [("", [0.4, 0.1]), ("--env-rotation -180", [0.05, 0.8]), ("--env-intensity 2", [0.8, 0.2])];
    for (flags, expected) in cases {
        let seen = card_and_sky(flags);
        assert!((0..2).all(|i| (seen[i] / expected[i] - 1.0).abs() < 0.2), "{flags}: {seen:?}");
    }
    assert!(card_and_sky("--env-blur 1")[1] > 0.13);
}

#[test]
fn daylight_is_blue_and_brings_a_sun_unless_there_is_one() {
    let desk = Desk::new();
    let day = |flags: &str| desk.card(&format!("--env daylight --eye 0,0,4 --fov 90 {flags}"));
    let (own_sun, sun_behind) = (day(""), day("--sun 0,1,-1"));
    let sky = own_sun.color(32, 2);
    assert!(sky.b > 1.3 * sky.r && sky.b > 0.05, "{sky:?}");
    assert!(middle(&own_sun) > middle(&sun_behind) + 0.15);
}

#[test]
fn adjusting_an_environment_that_is_not_there_warns() {
    let (_, stderr) = Desk::new().run("render card.gltf --size 8x8 --ambient 1 --env-blur 1 -o out.png", 0);
    assert!(stderr.contains("warning: the scene has no environment"), "{stderr}");
}

#[test]
fn a_light_radius_lifts_half_a_lamp_over_the_horizon_for_both_verbs() {
    let desk = Desk::with(|gltf| {
        gltf["extensions"]["KHR_lights_punctual"] =
            json!({ "lights": [{ "type": "point", "intensity": PI }] });
        // It lies in the card's plane, where a point would light nothing.
        add_node(
            gltf,
            json!({ "translation": [2, 0, 0], "extensions": { "KHR_lights_punctual": { "light": 0 } } }),
        );
    });
    assert_eq!(middle(&desk.card("--lights file")), 0.0);
    // The form factor of half a ball on the horizon, whose angular radius is 30°, times its radiance of 1.
    let expected = 0.5 * (PI / 6.0 - 0.75f32.sqrt() / 2.0) / PI;
    let flags = "--lights file --light-radius 1 --exposure 4";
    for verb in ["render", "trace --bounces 0 --samples 256"] {
        desk.run(&format!("{verb} card.gltf {flags} --size 63x63 --tonemap none --no-dither -o out.png"), 0);
        assert_near(middle(&desk.open("out.png")), 16.0 * expected);
    }
}
