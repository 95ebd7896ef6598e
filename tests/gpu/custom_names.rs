//! Which names a program's WGSL can use, and which it can declare.

use std::f32::consts::PI;

use durer_render::{CustomPass, Place, RenderError};

use crate::stage::*;

const UNCHANGED: &str = "fn change_surface(s: CustomSurface) -> CustomSurface { return s; }";

fn shader(wgsl: &str) -> Shader {
    Shader::from_wgsl("mine.wgsl", wgsl)
}

fn wall(custom: impl Into<CustomShader>) -> Stage {
    Stage::with_wall(unlit(Color::WHITE).with_custom(custom))
}

fn with_pass(pass: CustomPass) -> Stage {
    let mut stage = Stage::with_wall(unlit(Color::WHITE));
    stage.world.spawn((pass,));
    stage
}

fn effect(wgsl: &str) -> Stage {
    with_pass(CustomPass::effect(Place::BeforeTonemap, shader(wgsl)))
}

fn fullscreen(wgsl: &str) -> Stage {
    let shader = shader(wgsl);
    with_pass(CustomPass::new(Place::BeforeTonemap, move |pass| {
        let (color, shader) = (pass.color_target(), pass.shader(&shader)?);
        pass.graph().render("mine").color(color).fullscreen(&shader);
        Ok(())
    }))
}

#[track_caller]
fn assert_refused(mut stage: Stage, line: Option<u32>, says: &str) {
    match stage.renderer.capture(&mut stage.world, [8, 8]) {
        Err(RenderError::Shader(error)) => {
            assert!(error.line() == line && error.to_string().contains(says), "{error}")
        }
        other => panic!("{says}: {other:?}"),
    }
}

#[test]
fn the_renderer_s_private_names_are_out_of_reach() {
    let material = wall(shader(&format!("{UNCHANGED}\nfn f() -> f32 {{ return frame.exposure; }}")));
    assert_refused(material, Some(2), "`frame`");
    let corners = "fn change_pixel(p: CustomPixel) -> vec4f {\nreturn ndc_from_uv(p.uv).xyxy; }";
    assert_refused(effect(corners), Some(2), "`ndc_from_uv`");
    let whole = "@fragment fn f(in: Pixel) -> @location(0) vec4f { return in.position; }";
    assert_refused(fullscreen(whole), Some(1), "`Pixel`");
}

#[test]
fn every_kind_of_shader_has_pi() {
    let fragment = "@fragment fn f() -> @location(0) vec4f { return vec4f(vec3f(PI), 1.0); }";
    let vertex = "@vertex fn v(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return vec4f(f32(i & 1u) * 4.0 - 1.0, f32(i & 2u) * 2.0 - 1.0, 0.0, 1.0);
    }";
    // Moved vertices take it into the depth pass too.
    let material = "fn move_vertex(v: CustomVertex) -> CustomVertex {
        var moved = v; moved.position.z += PI; return moved;
    }
    fn change_surface(s: CustomSurface) -> CustomSurface {
        var changed = s; changed.color = vec4f(vec3f(s.position.z), 1.0); return changed;
    }";
    for mut stage in [
        wall(CustomShader::new(shader(material)).with_reach(4.0)),
        effect("fn change_pixel(p: CustomPixel) -> vec4f { return vec4f(vec3f(PI), 1.0); }"),
        fullscreen(&format!("// It needs no @vertex stage.\n{fragment}")),
        fullscreen(&format!("{vertex}\n{fragment}")),
    ] {
        assert_follows(&stage.radiance(), 0.002, |_| Some(Vec3::splat(PI)));
    }
}

/// Hiding goes by words, so a private name that is also a public field's would hide that field.
#[test]
fn every_public_field_is_in_reach() {
    let material = format!(
        "{UNCHANGED} fn read_all(v: CustomVertex, s: CustomSurface, l: CustomLight) {{
            _ = v.position; _ = v.normal; _ = v.uv; _ = v.color; _ = v.local_position; _ = v.origin;
            _ = s.position; _ = s.pixel; _ = s.view; _ = s.uv; _ = s.normal; _ = s.color; _ = s.emissive;
            _ = s.metallic; _ = s.roughness; _ = l.direction; _ = l.illuminance; _ = l.shadow; _ = l.highlight;
        }}"
    );
    assert_eq!(mean(&wall(shader(&material)).radiance()), Vec3::ONE);
    let pixel =
        "fn change_pixel(p: CustomPixel) -> vec4f { return vec4f(p.pixel.x, p.uv.x, p.size.x, p.color.a); }";
    assert_follows(&effect(pixel).radiance(), 0.002, |place| {
        let share = (place.x / HALF + 1.0) / 2.0;
        Some(vec3(share * SIZE as f32, share, SIZE as f32))
    });
}

#[test]
fn wgsl_s_own_names_and_the_reserved_ones_cannot_be_declared() {
    for name in ["saturate", "vec3f", "durer_change_alpha", "frame_of_durer"] {
        let says = format!("`{name}`");
        let helper = format!("{UNCHANGED}\nfn {name}(x: f32) -> f32 {{ return x; }}");
        assert_refused(wall(shader(&helper)), Some(2), &says);
        let textured = CustomShader::new(shader(UNCHANGED)).with_texture(name, strip(&[[0; 4]]));
        assert_refused(wall(textured), None, &says);
    }
    // A local name shadows nothing of ours.
    let local = format!("{UNCHANGED} fn material(step: f32) -> f32 {{ let length = step; return length; }}");
    assert_eq!(mean(&wall(shader(&local)).radiance()), Vec3::ONE);
}
