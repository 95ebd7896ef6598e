use std::{f32::consts::PI, fs};

use durer_render::RenderError;
use durer_scene::glam::{Mat4, vec4};

use crate::stage::*;

fn custom(wgsl: &str) -> CustomShader {
    Shader::from_wgsl("mine.wgsl", wgsl).into()
}

/// The body of `change_surface`, which edits `s`.
fn surface(body: &str) -> String {
    format!(
        "fn change_surface(surface: CustomSurface) -> CustomSurface {{\nvar s = surface;\n{body}\nreturn s;\n}}"
    )
}

const SHIFT: &str = "fn move_vertex(vertex: CustomVertex) -> CustomVertex {
    var moved = vertex;
    moved.position += uniforms.shift;
    return moved;
}";

/// A white wall on which a thing at z = 1 casts its shadow one metre to the right.
fn sunlit_wall() -> Stage {
    let mut stage = Stage::with_wall(matte(1.0));
    stage.light(vec3(-1.0, 0.0, 1.0), Light::sun(PI * 2f32.sqrt()));
    stage
}

/// Red squares of half side 0.25 at z = 1, and their shadows.
#[track_caller]
fn assert_squares(stage: &mut Stage, middles: &[Vec2]) {
    assert_follows(&stage.radiance(), 0.01, |place| {
        let within = |offset: Vec2| {
            middles.iter().try_fold(false, |any, &at| Some(any | in_square(place, at + offset, 0.25)?))
        };
        Some(if within(Vec2::ZERO)? { Vec3::X } else { Vec3::splat(f32::from(!within(Vec2::X)?)) })
    });
}

#[test]
fn depth_shadows_culling_and_instances_follow_moved_vertices() {
    let material =
        unlit(Color::RED).with_custom(custom(SHIFT).with_uniform("shift", Vec3::X * 9.0).with_reach(9.5));
    let (mut stage, mesh) = (sunlit_wall(), card(0.25));
    for y in [-1.0, 1.0] {
        stage.add(Transform::from_xyz(-10.0, y, 1.0), mesh.clone(), material.clone());
    }
    assert_squares(&mut stage, &[vec2(-1.0, -1.0), vec2(-1.0, 1.0)]);
    let first = stage.renderer.stats();
    assert_eq!(first.draws, 2 * 3, "the wall and both squares, in three passes");
    material.set_uniform("shift", vec3(9.0, 0.5, 0.0));
    assert_squares(&mut stage, &[vec2(-1.0, -0.5), vec2(-1.0, 1.5)]);
    assert_eq!(stage.renderer.stats().pipelines, first.pipelines);
}

#[test]
fn a_skinned_mesh_is_moved_after_its_pose() {
    let mut stage = sunlit_wall();
    let joint = stage.world.spawn((Transform::from_xyz(-1.0, 0.0, 1.0),));
    let mesh = card(0.25)
        .with(|mesh| mesh.influences = vec![Influence { joint: 0, weight: 1.0 }; mesh.positions.len()]);
    let material =
        unlit(Color::RED).with_custom(custom(SHIFT).with_uniform("shift", Vec3::Y).with_reach(1.0));
    let skinned = stage.add(Transform::IDENTITY, mesh, material);
    stage.world.insert_one(skinned, Skin::new([joint], [])).unwrap();
    assert_squares(&mut stage, &[vec2(-1.0, 1.0)]);
}

#[test]
fn what_a_surface_discards_or_masks_is_missing_from_depth_and_shadows() {
    let outside = "any(abs(s.uv - vec2f(0.25)) > vec2f(0.125))";
    let cuts = [
        (format!("if {outside} {{ discard; }}"), AlphaMode::Opaque),
        (format!("s.color.a = f32(!{outside});"), AlphaMode::Mask),
    ];
    for (body, alpha_mode) in cuts {
        let mut stage = sunlit_wall();
        stage.card(
            Vec3::Z,
            1.0,
            unlit(Color::RED).with(|m| m.alpha_mode = alpha_mode).with_custom(custom(&surface(&body))),
        );
        assert_squares(&mut stage, &[vec2(-0.5, 0.5)]);
    }
}

#[test]
fn a_changed_surface_is_lit_like_a_material_with_those_values() {
    let body = "s.color = vec4f(0.8, 0.4, 0.2, 1.0); s.metallic = 0.7; s.roughness = 0.4;
        s.emissive = vec3f(0.0, 0.0, 0.3); s.normal = vec3f(0.2, 0.0, 1.0);";
    let stated =
        physical(Color::linear(0.8, 0.4, 0.2), 0.7, 0.4).with(|m| m.emissive = Color::linear(0.0, 0.0, 0.3));
    let leaning = card(2.5).with(|mesh| mesh.normals.fill(vec3(0.2, 0.0, 1.0)));
    let changed = physical(Color::WHITE, 0.0, 1.0).with_custom(custom(&surface(body)));
    let [stated, changed] = [(leaning, stated), (card(2.5), changed)].map(|(mesh, material)| {
        let mut stage = Stage::new();
        stage.add(Transform::IDENTITY, mesh, material);
        stage.light(Vec3::Z * 2.0, Light::point(5.0).without_shadows());
        stage.radiance()
    });
    assert_follows(&changed, 0.005, |place| Some(at(&stated, place.x, place.y)));
}

#[test]
fn a_surface_s_position_and_uv_have_even_derivatives_across_multisampled_edges() {
    let mut stage = Stage::new();
    stage.renderer.settings.msaa = 4;
    let steps =
        surface("s.color = vec4f(length(dpdx(s.position)) * 16.0, length(dpdy(s.uv)) * 96.0, 0.0, 1.0);");
    stage.add(
        Transform::IDENTITY.with_rotation(Quat::from_rotation_z(0.3)),
        card(3.0),
        unlit(Color::WHITE).with_custom(custom(&steps)),
    );
    assert_follows(&stage.radiance(), 0.01, |_| Some(vec3(1.0, 1.0, 0.0)));
}

#[test]
fn replaced_lighting_gets_each_light_with_its_shadow() {
    let wgsl = "fn light_surface(surface: CustomSurface, light: CustomLight) -> vec3f {
        return vec3f(light.illuminance.r, light.direction.z, light.shadow);
    }";
    let mut stage = Stage::with_wall(matte(1.0).with_custom(custom(wgsl)));
    stage.card(vec3(-3.0, 0.0, 4.0), 0.5, matte(1.0));
    stage.light(vec3(-3.0, 0.0, 4.0), Light::sun(2.0));
    stage.light(Vec3::Z, Light::sun(0.5).without_shadows());
    assert_follows(&stage.radiance(), 0.01, |place| {
        in_square(place, Vec2::ZERO, 0.5)
            .map(|shadowed| if shadowed { vec3(0.5, 1.8, 1.0) } else { vec3(2.5, 1.8, 2.0) })
    });
}

#[test]
fn uniforms_textures_and_names_are_the_shader_s_own() {
    // `material`, `shade`, `PI` and `environment` are all names that the renderer uses too.
    let wgsl = surface("s.color = shade(s.uv);")
        + "const PI = 3.0; const material = 0.5;
        fn shade(uv: vec2f) -> vec4f {
            let numbers = uniforms.a + uniforms.b.y + uniforms.c.z + uniforms.matrix[3].x + uniforms.list[1].w;
            return vec4f(textureSample(environment, environment_sampler, uv).r, numbers, PI * material, 1.0);
        }";
    let shader = custom(&wgsl)
        .with_uniform("a", 1.0)
        .with_uniform("b", vec2(0.0, 2.0))
        .with_uniform("c", vec3(0.0, 0.0, 4.0))
        .with_uniform("matrix", Mat4::from_translation(Vec3::X * 8.0))
        .with_uniform("list", [glam::Vec4::ZERO, vec4(0.0, 0.0, 0.0, 16.0)])
        .with_texture("environment", strip(&[[0; 4], [188; 4]]));
    let mut stage =
        Stage::with_wall(unlit(Color::WHITE).with_map(Map::Color, strip(&[[9; 4]])).with_custom(shader));
    assert_follows(&stage.radiance(), 0.01, |place| {
        Some(vec3(if place.x < 0.0 { 0.0 } else { 0.5 }, 31.0, 1.5))
    });
}

#[test]
fn a_mistake_is_an_error_at_the_shader_s_own_line() {
    let sampled = "fn move_vertex(v: CustomVertex) -> CustomVertex { let x = dpdx(v.uv); return v; }";
    let mistakes = [
        (surface("s.color = ;"), Some(3), "expected expression"),
        (surface("\r\n\r\ns.colour = vec4f(1.0);"), Some(5), "colour"),
        (surface("s.color = vec3f(1.0);"), Some(3), ""),
        (surface("/* é */ s.color.r = uniforms.absent;"), Some(3), "uniforms"),
        (
            "\nfn change_surface(s: CustomSurface) -> vec4f { return s.color; }".into(),
            Some(2),
            "-> CustomSurface`",
        ),
        (format!("{}\n{sampled}", surface("")), Some(6), ""),
        (format!("{}\nfn open() {{\n\n", surface("")), Some(6), ""),
        (format!("{}\n@group(0) @binding(0) var<uniform> mine: f32;", surface("")), Some(6), "CustomShader"),
        (format!("{}\n@compute @workgroup_size(1) fn mine() {{}}", surface("")), Some(6), "entry points"),
        (format!("#include frame\n{}", surface("")), Some(1), ""),
        ("fn change_surfaces() {}".into(), None, "`change_surface`"),
        (String::new(), None, "does not define"),
    ];
    let mut stage = Stage::new();
    let card = stage.card(Vec3::ZERO, 1.0, unlit(Color::RED));
    for (wgsl, line, says) in mistakes {
        stage.edit(card, |model: &mut Model| model.material = unlit(Color::RED).with_custom(custom(&wgsl)));
        let Err(RenderError::Shader(error)) = stage.renderer.capture(&mut stage.world, [8, 8]) else {
            panic!("{wgsl}")
        };
        assert_eq!((error.name(), error.line()), ("mine.wgsl", line), "{error}\n{wgsl}");
        assert!(error.to_string().starts_with("mine.wgsl:") && error.to_string().contains(says), "{error}");
    }
    let misnamed = custom(&surface("")).with_uniform("a: f32 } struct B { b", 1.0);
    stage.edit(card, |model: &mut Model| model.material = unlit(Color::RED).with_custom(misnamed));
    assert!(
        stage
            .renderer
            .capture(&mut stage.world, [8, 8])
            .unwrap_err()
            .to_string()
            .contains("cannot be the name")
    );
    stage.edit(card, |model: &mut Model| model.material = unlit(Color::RED));
    assert_eq!(at(&stage.radiance(), 0.0, 0.0), Vec3::X);
}

#[test]
fn a_saved_file_is_read_again_and_the_last_good_version_keeps_drawing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("paint.wgsl");
    assert!(Shader::open(&path).unwrap_err().to_string().starts_with(path.to_str().unwrap()));
    fs::write(&path, surface("s.color = vec4f(1.0, 0.0, 0.0, 1.0);")).unwrap();
    let mut stage = Stage::with_wall(unlit(Color::WHITE).with_custom(Shader::open(&path).unwrap()));
    assert_eq!(mean(&stage.radiance()), Vec3::X);

    fs::write(&path, surface("s.color = oops;")).unwrap();
    assert_eq!(mean(&stage.radiance()), Vec3::X);
    let warnings = stage.renderer.take_warnings();
    assert!(warnings.len() == 1 && warnings[0].message().contains("paint.wgsl:3:11: "), "{warnings:?}");
    fs::remove_file(&path).unwrap();
    assert_eq!((mean(&stage.radiance()), stage.renderer.take_warnings().len()), (Vec3::X, 0));

    // As Windows tools save it.
    let text = format!("\u{feff}{}", surface("s.color = vec4f(0.0, 1.0, 0.0, 1.0);").replace('\n', "\r\n"));
    fs::write(&path, text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()).unwrap();
    assert_eq!(mean(&stage.radiance()), Vec3::Y);
}
