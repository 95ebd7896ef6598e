//! Geometry, textures and blending.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use crate::stage::*;

fn textured(texture: Texture) -> Material {
    Material::unlit(Color::WHITE).with_map(Map::Color, texture)
}

fn normals(stage: &mut Stage) -> impl Fn(f32, f32) -> Vec3 + use<> {
    stage.set_camera(|camera| camera.view = ViewMode::Normals);
    let picture = stage.radiance();
    move |x, y| at(&picture, x, y) * 2.0 - 1.0
}

#[test]
fn srgb_bytes_survive_the_round_trip_and_linear_ones_are_not_decoded() {
    let texels = Picture::from_fn([SIZE; 2], |x, y| [(x * 4 + y % 4) as u8, (y * 4) as u8, 128, 255]);
    let mut texture = Texture::new(texels.clone()).with_sampler(Sampler::new(Wrap::Clamp, Filter::Nearest));
    let mut stage = Stage::new();
    stage.renderer.settings.anisotropy = Some(8);
    let card = stage.card(Vec3::ZERO, HALF, textured(texture.clone()));
    assert!(stage.picture().to_rgba().iter().zip(texels.to_rgba()).all(|(a, b)| a.abs_diff(b) <= 1));
    texture.encoding = Some(Encoding::Linear);
    stage.edit(card, |model: &mut Model| model.material = textured(texture));
    assert!((at(&stage.radiance(), 0.0, 0.0).z - 128.0 / 255.0).abs() < 1e-3);
}

#[test]
fn wrap_modes_transforms_and_the_second_uv_set_choose_the_texel() {
    let (red, green) = (Vec3::X, Vec3::Y);
    let show = |change: &dyn Fn(&mut Texture)| {
        let mut texture = strip(&[[255, 0, 0, 255], [0, 255, 0, 255]]);
        change(&mut texture);
        let mesh = card(HALF).with(|mesh| mesh.uvs[1] = mesh.uvs[0].iter().map(|uv| 1.0 - uv).collect());
        let mut stage = Stage::new();
        stage.add(Transform::IDENTITY, mesh, textured(texture));
        let picture = stage.radiance();
        [-1.5, -0.5, 0.5, 1.5].map(|x| at(&picture, x, -x))
    };
    let twice = |wrap| move |texture: &mut Texture| (texture.scale.x, texture.sampler.wrap[0]) = (2.0, wrap);
    assert_eq!(show(&twice(Wrap::Repeat)), [red, green, red, green]);
    assert_eq!(show(&twice(Wrap::Mirror)), [red, green, green, red]);
    assert_eq!(show(&twice(Wrap::Clamp)), [red, green, green, green]);
    assert_eq!(show(&|texture| texture.uv_set = 1), [green, green, red, red]);
    // A quarter turn makes the image's u the mesh's v.
    assert_eq!(
        show(&|texture| (texture.rotation, texture.offset.x) = (FRAC_PI_2, -0.25)),
        [red, red, red, green]
    );
}

#[test]
fn mipmaps_average_fine_detail_and_anisotropic_filtering_keeps_coarse_detail() {
    let stripes = Picture::from_fn([64, 2048], |x, y| [(x / 8 % 2 * 255) as u8, (y % 2 * 255) as u8, 0, 255]);
    let mut stage = Stage::new();
    stage.card(Vec3::ZERO, HALF, textured(Texture::new(stripes).with_scale(vec2(1.0, 0.5))));
    let mut stripe = |anisotropy| {
        stage.renderer.settings.anisotropy = Some(anisotropy);
        at(&stage.radiance(), 0.25, 0.0)
    };
    assert_near(stripe(1), vec3(0.5, 0.5, 0.0), 0.02);
    if GPU.adapter().get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::ANISOTROPIC_FILTERING)
    {
        assert!(stripe(16).x < 0.2, "{}", stripe(16));
    }
}

#[test]
fn normals_survive_stretching_and_mirroring_and_back_faces_show_only_when_two_sided() {
    let mut stage = Stage::new();
    let stretch = stage.world.spawn((Transform::from_xyz(-1.0, 1.0, 0.0).with_scale(vec3(-2.0, 1.0, 1.0)),));
    let tilted =
        stage.add(Transform::IDENTITY.with_rotation(Quat::from_rotation_y(FRAC_PI_4)), card(0.5), matte(1.0));
    stage.world.insert_one(tilted, Parent(stretch)).unwrap();
    let bare = card(0.5).with(|mesh| mesh.normals.clear());
    stage.add(
        Transform::from_xyz(1.0, 1.0, 0.0).with_rotation(Quat::from_rotation_x(FRAC_PI_4)),
        bare,
        matte(1.0),
    );
    for (x, cull) in [(-1.0, Cull::Back), (1.0, Cull::None)] {
        let away = Transform::from_xyz(x, -1.0, 0.0).with_rotation(Quat::from_rotation_y(PI));
        stage.add(away, card(0.5), matte(1.0).with(|m| m.cull = cull));
    }
    let normal = normals(&mut stage);
    assert_near(normal(-1.0, 1.0), vec3(-0.5, 0.0, 1.0).normalize(), 0.01);
    assert_near(normal(1.0, 1.0), vec3(0.0, -1.0, 1.0).normalize(), 0.01);
    assert_eq!([normal(-1.0, -1.0), normal(1.0, -1.0)], [Vec3::NEG_ONE, Vec3::Z]);
}

#[test]
fn a_normal_map_bends_alike_with_tangents_and_without() {
    let bumped =
        matte(1.0).with_map(Map::Normal, strip(&[[170, 204, 230, 255]])).with(|m| m.normal_scale = 0.5);
    let bent = ((vec3(170.0, 204.0, 230.0) / 127.5 - 1.0) * vec3(0.5, 0.5, 1.0)).normalize();
    let mut stage = Stage::new();
    for (y, mirror) in [(1.0, 1.0), (-1.0, -1.0)] {
        let place = |x| Transform::from_xyz(x, y, 0.0).with_scale(vec3(mirror, 1.0, 1.0));
        stage.add(place(-1.0), card(0.5), bumped.clone());
        stage.add(place(1.0), card(0.5).with(|mesh| mesh.tangents.clear()), bumped.clone());
    }
    let normal = normals(&mut stage);
    for (x, y) in [(-1.0, 1.0), (1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)] {
        assert_near(normal(x, y), bent * vec3(y, 1.0, 1.0), 0.01);
    }
}

#[test]
fn the_physical_models_maps_equal_its_factors() {
    let show = |material: Material| {
        let mut stage = Stage::with_wall(material);
        stage.light(vec3(0.3, 0.0, 1.0), Light::sun(2.0));
        stage.light(Vec3::Z, Light::ambient(0.5));
        at(&stage.radiance(), 0.0, 0.0)
    };
    let packed = strip(&[[0, 102, 153, 255]]);
    let plain = show(physical(Color::RED, 0.6, 0.4));
    assert_near(
        show(physical(Color::RED, 1.0, 1.0).with_map(Map::MetallicRoughness, packed.clone())),
        plain,
        0.005,
    );
    let occluded = |strength| {
        show(
            physical(Color::RED, 0.6, 0.4)
                .with_map(Map::Occlusion, packed.clone())
                .with(|m| m.occlusion_strength = strength),
        )
    };
    assert!((plain.x - occluded(1.0).x - 0.5).abs() < 0.01, "occlusion takes the ambient light and no more");
    assert!((plain.x - occluded(0.5).x - 0.25).abs() < 0.01);
}

#[test]
fn vertex_colours_and_tints_multiply_and_tints_keep_instancing() {
    let mesh = card(0.5).with(|mesh| mesh.colors = vec![Color::linear(0.5, 1.0, 1.0); mesh.positions.len()]);
    let model = Model::new(mesh, Material::unlit(Color::linear(1.0, 0.5, 1.0)));
    let mut stage = Stage::new();
    for (x, blue) in [(-1.0, 0.25), (1.0, 0.75)] {
        stage.world.spawn((
            Transform::from_xyz(x, 0.0, 0.0),
            model.clone().with_tint(Color::linear(1.0, 1.0, blue)),
        ));
    }
    let picture = stage.radiance();
    assert_eq!(
        [at(&picture, -1.0, 0.0), at(&picture, 1.0, 0.0)],
        [vec3(0.5, 0.5, 0.25), vec3(0.5, 0.5, 0.75)]
    );
    assert_eq!(stage.renderer.stats().draws, 2, "one for the prepass and one for shading");
}

#[test]
fn blending_is_linear_and_from_back_to_front_in_every_mode() {
    for (mode, red, through) in
        [(AlphaMode::Blend, 0.4, 0.5), (AlphaMode::Premultiplied, 0.8, 0.5), (AlphaMode::Additive, 0.4, 1.0)]
    {
        let mut stage = Stage::with_wall(Material::unlit(Color::BLUE));
        stage.card(
            Vec3::Z * 2.0,
            1.0,
            Material::unlit((Color::RED * 0.8).with_alpha(0.5)).with(|m| m.alpha_mode = mode),
        );
        stage.card(Vec3::Z, 1.0, Material::unlit(Color::GREEN.with_alpha(0.5)));
        stage.card(Vec3::NEG_Z, 1.0, Material::unlit(Color::WHITE.with_alpha(0.5)));
        assert_near(at(&stage.radiance(), 0.0, 0.0), vec3(red, 0.5 * through, 0.5 * through), 0.005);
    }
}

#[test]
fn a_mask_hides_nothing_where_it_is_cut_with_or_without_the_prepass() {
    for (prepass, msaa) in [(true, 1), (false, 1), (true, 4)] {
        let mut stage = Stage::with_wall(Material::unlit(Color::BLUE));
        (stage.renderer.settings.prepass, stage.renderer.settings.msaa) = (prepass, msaa);
        stage.card(
            Vec3::Z,
            1.0,
            textured(strip(&[[255, 0, 0, 140], [255, 0, 0, 110]])).with(|m| m.alpha_mode = AlphaMode::Mask),
        );
        let picture = stage.radiance();
        assert_eq!([color_at(&picture, -0.5, 0.0), color_at(&picture, 0.5, 0.0)], [Color::RED, Color::BLUE]);
        assert_eq!(stage.ran("depth prepass"), prepass);
    }
}

#[test]
fn lines_and_points_are_drawn() {
    let ends = vec![vec3(-1.03, 0.03, 0.0), vec3(0.97, 0.03, 0.0)];
    for (topology, pixels) in [(Topology::Lines, 32), (Topology::Points, 2)] {
        let mut stage = Stage::new();
        stage.add(
            Transform::IDENTITY,
            Mesh::new(MeshData::new(ends.clone(), vec![0, 1])).with(|mesh| mesh.topology = topology),
            matte(1.0),
        );
        assert_eq!(stage.radiance().colors().filter(|&color| color == Color::WHITE).count(), pixels);
    }
}

#[test]
fn depth_tells_apart_a_centimetre_at_a_kilometre() {
    // GL has no depth range from 0 to 1, and so cannot.
    let gap = if is_gl() { 10.0 } else { 0.01 };
    let mut stage = Stage::new();
    stage.look(Vec3::Z * 10.0, Vec3::ZERO, 0.5);
    stage.card(Vec3::Z * -1000.0, 200.0, Material::unlit(Color::GREEN));
    stage.card(Vec3::Z * (-1000.0 - gap), 200.0, Material::unlit(Color::RED));
    assert_follows(&stage.radiance(), 0.0, |place| (place.length() < 1.0).then_some(Vec3::Y));
}

#[test]
fn the_inspection_views_show_depth_uvs_edges_and_overdraw() {
    let mut stage = Stage::new();
    stage.card(Vec3::ZERO, HALF, matte(1.0));
    stage.card(vec3(1.0, 1.0, 1.0), 0.53, matte(1.0));
    stage.card(vec3(-1.0, -1.0, 4.0), 0.53, matte(1.0));
    let mut view = |view| {
        stage.set_camera(|camera| camera.view = view);
        stage.radiance()
    };
    let (depth, uv, overdraw, wires) =
        (view(ViewMode::Depth), view(ViewMode::Uv), view(ViewMode::Overdraw), view(ViewMode::Wireframe));
    assert_near(
        vec3(at(&depth, 1.0, -1.0).x, at(&depth, 1.0, 1.0).x, at(&depth, -1.0, -1.0).x),
        vec3(0.0, 0.25, 1.0),
        0.005,
    );
    assert_follows(&uv, 0.005, |place| {
        (place.x * place.y < 0.0).then(|| vec3(place.x + HALF, HALF - place.y, 0.0) / (2.0 * HALF))
    });
    assert_near(at(&overdraw, 1.0, -1.0), vec3(0.75, 0.0, 0.0), 0.005);
    assert_near(at(&overdraw, 1.0, 1.0), vec3(1.0, 3.0 * 0.125f32.sqrt() - 1.0, 0.0), 0.02);
    assert_eq!([at(&wires, 1.53, 0.8), at(&wires, 1.3, 0.8)], [Vec3::ONE, Vec3::ZERO]);
}

/// A KTX2 file of 64 × 64 UASTC texels in one colour, with the given number of levels.
fn solid_ktx2(rgba: [u8; 4], levels: u32) -> Vec<u8> {
    let block = (0x17 | u128::from(u32::from_le_bytes(rgba)) << 5).to_le_bytes();
    let descriptor_at = 80 + 24 * levels;
    let header = [0, 1, 64, 64, 0, 0, 1, levels, 0, descriptor_at, 44, 0, 0, 0, 0, 0, 0];
    let descriptor = [44, 0, 40 << 16 | 2, 0x02_01_a6, 0x03_03, 16, 0, 127 << 16, 0, 0, u32::MAX];
    let mut file = [b"\xabKTX 20\xbb\r\n\x1a\n".to_vec(), header.map(u32::to_le_bytes).concat()].concat();
    let mut blocks = Vec::new();
    for level in 0..levels {
        let data = block.repeat((16usize >> level).max(1).pow(2));
        let start = descriptor_at as usize + 44 + blocks.len();
        file.extend([start, data.len(), data.len()].map(|field| (field as u64).to_le_bytes()).concat());
        blocks.extend(data);
    }
    [file, descriptor.map(u32::to_le_bytes).concat(), blocks].concat()
}

#[test]
fn a_basis_texture_with_mipmaps_stays_compressed_where_the_device_can() {
    let [plain, compressed] = [1, 7].map(|levels| {
        let image =
            ImageData::from_bytes_with(solid_ktx2([250, 120, 10, 255], levels), ImageLimits::default());
        let mut stage = Stage::with_wall(textured(Texture::new(image.unwrap())));
        assert_near(at(&stage.radiance(), 0.0, 0.0), Color::srgb(250, 120, 10).rgb(), 0.02);
        stage.renderer.stats().uploaded_bytes
    });
    // The device is asked for no other optional feature than block compression.
    let saved = if GPU.device().features().is_empty() { 0 } else { 4 * 5461 - 16 * 343 };
    assert_eq!(plain - compressed, saved);
}
