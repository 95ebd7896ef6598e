use durer_graph::{Binding, TextureDesc};
use durer_render::{CustomPass, Place, RenderError};

use crate::stage::*;

fn shader(returned: &str) -> CustomShader {
    Shader::from_wgsl(
        "effect.wgsl",
        format!("fn change_pixel(pixel: CustomPixel) -> vec4f {{\nreturn {returned};\n}}"),
    )
    .into()
}

#[test]
fn each_place_sees_the_picture_as_it_is_there() {
    // Half of a wall of 0.5 shows through a black pane, and the effect adds 0.25.
    let cases = [
        (Place::AfterOpaque, Color::grey(0.375).to_srgb()[0]),
        (Place::BeforeTonemap, 188),
        (Place::AfterTonemap, 137 + 64),
    ];
    for ((place, byte), msaa) in cases.into_iter().flat_map(|case| [(case, 1), (case, 4)]) {
        let mut stage = Stage::with_wall(unlit(Color::grey(0.5)));
        (stage.renderer.settings.msaa, stage.renderer.settings.fxaa) = (msaa, msaa == 4);
        stage.card(Vec3::Z, 2.5, unlit(Color::BLACK.with_alpha(0.5)));
        stage.world.spawn((CustomPass::effect(place, shader("pixel.color + vec4f(0.25, 0.25, 0.25, 0.0)")),));
        let found = stage.picture().rgba(9, 9)[0];
        assert!(found.abs_diff(byte) <= 1, "{place:?}: {found}, not {byte}");
    }
}

#[test]
fn an_effect_reads_depth_neighbours_uniforms_and_textures() {
    for msaa in [1, 4] {
        let mut stage = Stage::with_wall(unlit(Color::WHITE));
        stage.renderer.settings.msaa = msaa;
        stage.card(vec3(1.0, 1.0, 3.0), 1.0, unlit(Color::BLACK));
        let read = "vec4f(depth_at(pixel.uv), position_at(pixel.uv).x + 2.0, color_at(1.0 - pixel.uv).r * uniforms.gain
            + textureSample(ramp, ramp_sampler, pixel.uv).r, 1.0)";
        let effect = shader(read).with_uniform("gain", 1.0).with_texture("ramp", strip(&[[0; 4], [255; 4]]));
        let effect = stage.world.spawn((CustomPass::effect(Place::BeforeTonemap, effect),));
        stage.edit(effect, |pass: &mut CustomPass| pass.set_uniform("gain", 4.0));
        assert_follows(&stage.radiance(), 0.005, |place| {
            let on_card = |place: Vec3| place.x > 0.0 && place.y > 0.0;
            let blue = if on_card(-place) { 0.0 } else { 4.0 } + f32::from(place.x > 0.0);
            Some(vec3(if on_card(place) { 7.0 } else { 10.0 }, place.x + 2.0, blue))
        });
    }
}

#[test]
fn passes_run_in_order_for_their_own_camera_and_cost_nothing_when_hidden() {
    let mut stage = Stage::with_wall(unlit(Color::WHITE));
    stage.renderer.settings.msaa = 4;
    let right = stage.add_camera(0.0, |camera| camera.viewport = Viewport::new(0.5, 0.0, 0.5, 1.0));
    stage.radiance();
    let plain = stage.renderer.stats().passes;
    let add = stage.world.spawn((CustomPass::effect(Place::BeforeTonemap, shader("pixel.color + 1.0")),));
    let triple = stage
        .world
        .spawn((CustomPass::effect(Place::BeforeTonemap, shader("pixel.color * 3.0")), Parent(right)));
    assert_follows(&stage.radiance(), 0.0, |place| Some(Vec3::splat(if place.x < 0.0 { 2.0 } else { 6.0 })));
    assert_eq!(
        stage.renderer.stats().passes.len(),
        plain.len() + 3,
        "no depth is drawn for effects that read none"
    );
    [add, triple].into_iter().for_each(|pass| stage.world.insert_one(pass, Visible(false)).unwrap());
    stage.radiance();
    assert_eq!(stage.renderer.stats().passes, plain);
}

#[test]
fn a_compute_pass_and_a_render_pass_of_the_program_s_own_join_the_graph() {
    let count = Shader::from_wgsl(
        "count.wgsl",
        "@group(0) @binding(0) var depth: texture_2d<f32>;
        @group(0) @binding(1) var<storage, read_write> covered: atomic<u32>;
        @compute @workgroup_size(8, 8) fn count(@builtin(global_invocation_id) id: vec3u) {
            atomicAdd(&covered, u32(textureLoad(depth, id.xy, 0).r > 0.0));
        }",
    );
    let show = Shader::from_wgsl(
        "show.wgsl",
        "@group(0) @binding(0) var color: texture_2d<f32>;
        @group(0) @binding(1) var<storage> covered: u32;
        @fragment fn show(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> @location(0) vec4f {
            return vec4f(textureLoad(color, vec2i(at.xy), 0).r, f32(covered), uv.x, 1.0);
        }",
    );
    let pass = CustomPass::new(Place::BeforeTonemap, move |pass| {
        let (color, depth, size) = (pass.color(), pass.depth(), pass.viewpoint().size());
        let (count, show, graph) = (pass.shader(&count)?, pass.shader(&show)?, pass.graph());
        let covered = graph.create_buffer("covered", 4);
        graph
            .compute("count")
            .bind(0, depth)
            .bind(1, Binding::writable(covered))
            .dispatch(&count, [size[0] / 8, size[1] / 8, 1]);
        let shown = graph.create_texture("shown", TextureDesc::new(size, wgpu::TextureFormat::Rgba16Float));
        graph.render("show").bind(0, color).bind(1, covered).color(shown).fullscreen(&show);
        pass.set_color(shown);
        Ok(())
    });
    let mut stage = Stage::new();
    stage.renderer.settings.msaa = 4;
    stage.card(Vec3::ZERO, 0.5, unlit(Color::RED));
    stage.world.spawn((pass,));
    assert_follows(&stage.radiance(), 0.002, |place| {
        Some(vec3(f32::from(place.abs().max_element() < 0.5), 16.0 * 16.0, place.x / 4.0 + 0.5))
    });
    assert!(stage.renderer.graph_dot().contains("\"count\""));
}

#[test]
fn a_pass_draws_into_the_scene_s_own_targets_behind_what_is_there() {
    let paint = Shader::from_wgsl(
        "paint.wgsl",
        "@fragment fn paint() -> @location(0) vec4f { return vec4f(0.0, 1.0, 0.0, 1.0); }",
    );
    let mut stage = Stage::new();
    stage.renderer.settings.msaa = 4;
    stage.card(Vec3::ZERO, 1.0, unlit(Color::RED));
    stage.world.spawn((CustomPass::new(Place::AfterOpaque, move |pass| {
        let (color, depth, paint) = (pass.color_target(), pass.depth_target(), pass.shader(&paint)?);
        pass.graph().render("my sky").color(color).depth_tested(depth).fullscreen(&paint);
        Ok(())
    }),));
    assert_follows(&stage.radiance(), 0.0, |place| {
        in_square(place, Vec2::ZERO, 1.0).map(|on| if on { Vec3::X } else { Vec3::Y })
    });
}

#[test]
fn mistakes_in_passes_are_errors_and_an_edit_that_breaks_one_is_a_warning() {
    let mut stage = Stage::with_wall(unlit(Color::WHITE));
    let effect = shader("pixel.colour");
    let entity = stage.world.spawn((CustomPass::effect(Place::AfterTonemap, effect.clone()),));
    let error = stage.renderer.capture(&mut stage.world, [8, 8]).unwrap_err();
    assert!(error.to_string().starts_with("effect.wgsl:2:14: "), "{error}");
    assert!(
        matches!(&error, RenderError::Shader(error) if error.column() == Some(14) && error.cause().contains("colour"))
    );
    for (returned, warnings) in [("pixel.color * 0.5", 0), ("pixel.color.rgb", 1)] {
        effect.shader.edit(|source| source.wgsl.clone_from(&shader(returned).shader.get().wgsl));
        assert_eq!(
            (mean(&stage.radiance()), stage.renderer.take_warnings().len()),
            (Vec3::splat(0.5), warnings)
        );
    }

    let unbound = Shader::from_wgsl(
        "unbound.wgsl",
        "@group(0) @binding(7) var<uniform> u: vec4f; @fragment fn f() -> @location(0) vec4f { return u; }",
    );
    let pass = CustomPass::new(Place::BeforeTonemap, move |pass| {
        let (color, shader) = (pass.color_target(), pass.shader(&unbound)?);
        pass.graph().render("forgetful").color(color).fullscreen(&shader);
        Ok(())
    });
    stage.world.insert_one(entity, pass).unwrap();
    let error = stage.renderer.capture(&mut stage.world, [8, 8]).unwrap_err();
    assert!(matches!(&error, RenderError::Device { cause, .. } if cause.contains("forgetful")), "{error}");
}

#[test]
fn a_pass_knows_its_camera_and_its_failure_is_the_frame_s() {
    let mut stage = Stage::new();
    stage.world.spawn((CustomPass::new(Place::AfterOpaque, |pass| {
        Err(RenderError::custom(format!("{:?}", pass.camera())))
    }),));
    let error = stage.renderer.capture(&mut stage.world, [8, 8]).unwrap_err();
    let camera = format!("{:?}", Some(stage.camera));
    assert!(matches!(&error, RenderError::Custom { cause, .. } if *cause == camera), "{error}");
}

#[test]
fn an_effect_takes_integers_and_its_texture_can_be_swapped() {
    let read = "vec4f(f32(uniforms.count % 7u), f32(-uniforms.offset), textureLoad(spot, vec2i(), 0).r, 1.0)";
    let effect = shader(read)
        .with_uniform("count", u32::MAX)
        .with_uniform("offset", -5)
        .with_texture("spot", strip(&[[0; 4]]));
    assert_eq!(effect, effect.clone());
    let mut stage = Stage::with_wall(unlit(Color::WHITE));
    let entity = stage.world.spawn((CustomPass::effect(Place::BeforeTonemap, effect),));
    assert_eq!(mean(&stage.radiance()), vec3(3.0, 5.0, 0.0));
    stage.edit(entity, |pass: &mut CustomPass| {
        pass.shader_mut().unwrap().textures.insert("spot".into(), strip(&[[255; 4]]));
    });
    assert_eq!(mean(&stage.radiance()), vec3(3.0, 5.0, 1.0));
}
