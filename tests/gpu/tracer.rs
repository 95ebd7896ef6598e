//! Random scenes, drawn by the rasteriser and by the ray tracer with no bounces.
//!
//! `DURER_SEEDS=12..300` tries other scenes. A scene that differs leaves both pictures in the target folder.

use std::{f32::consts::TAU, ops::Range};

use durer_render::{CustomPass, Place, Renderer};
use durer_trace::{SamplePattern, TraceSettings, Tracer};
use fastrand::Rng;

use crate::stage::*;

const SEEDS: Range<u64> = 0..12;
const SIDE: u32 = 96;

/// Levels of 255 by which a pixel may lie outside the range of the other picture's nine nearest, and the
/// share of the pixels that may lie further out. Those are at the soft edges of shadow maps.
const LEVELS: u8 = 6;
const OUTLIERS: f32 = 0.01;

/// The most that half of the pixels may differ by, each from its very own twin.
const MEDIAN: u8 = 2;

struct Dice(Rng);

impl Dice {
    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.0.f32()
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.0.u32(..count) == 0
    }

    fn one_of<T, const N: usize>(&mut self, choices: [T; N]) -> T {
        self.0.choice(choices).unwrap()
    }

    fn vector(&mut self, low: f32, high: f32) -> Vec3 {
        Vec3::from([(); 3].map(|()| self.between(low, high)))
    }

    fn color(&mut self) -> Color {
        self.vector(0.1, 0.9).into()
    }

    /// Above the floor.
    fn place(&mut self, distance: f32) -> Transform {
        let around = Vec2::from_angle(self.between(0.0, TAU));
        let at = vec3(around.x, self.between(0.6, 1.5), around.y).normalize() * distance;
        Transform::from_translation(at).looking_at(Vec3::ZERO)
    }

    fn texture(&mut self, low: Vec3) -> Texture {
        let texel =
            |_, _| Color::from(low + (1.0 - low) * self.vector(0.0, 1.0)).with_alpha(self.0.f32()).to_srgb();
        let picture = Picture::from_fn([4, 4], texel);
        let sampler = Sampler::new(
            self.one_of([Wrap::Repeat, Wrap::Mirror, Wrap::Clamp]),
            self.one_of([Filter::Linear, Filter::Nearest]),
        );
        let mut texture =
            Texture::new(picture).with_sampler(sampler).with_scale(self.vector(0.6, 1.6).truncate());
        (texture.rotation, texture.offset) = (self.between(0.0, 1.0), self.vector(-0.3, 0.3).truncate());
        texture
    }

    fn material(&mut self) -> Material {
        use Shading::*;
        let mut m = MaterialData::default();
        let shadings = [Unlit, Flat, Gouraud, Phong, BlinnPhong];
        m.shading = if self.one_in(2) { MetallicRoughness } else { self.one_of(shadings) };
        (m.color, m.specular, m.shininess) = (self.color(), self.color(), self.between(4.0, 60.0));
        (m.metallic, m.roughness, m.ior) =
            (self.one_of([0.0, 0.4, 1.0]), self.between(0.3, 1.0), self.between(1.2, 1.8));
        m.emissive = self.color() * self.one_of([0.0, 0.3]);
        match self.0.u8(..8) {
            0 => (m.clearcoat, m.clearcoat_roughness) = (self.0.f32(), self.between(0.25, 0.6)),
            1 => (m.sheen, m.sheen_roughness) = (self.color(), self.between(0.3, 1.0)),
            2 => (m.anisotropy, m.anisotropy_rotation) = (self.0.f32(), self.between(0.0, TAU)),
            3 => (m.iridescence, m.iridescence_thickness[1]) = (1.0, self.between(200.0, 600.0)),
            4 => {
                (m.specular_tint, m.specular_strength, m.ambient) =
                    (self.color(), self.0.f32(), Some(self.color()))
            }
            5 => {
                (m.alpha_mode, m.color.a) = (
                    self.one_of([AlphaMode::Blend, AlphaMode::Premultiplied, AlphaMode::Additive]),
                    self.one_of([0.3, 0.7]),
                )
            }
            6 => (m.alpha_mode, m.cull) = (AlphaMode::Mask, Cull::None),
            _ => m.cull = self.one_of([Cull::Back, Cull::Front]),
        }
        let map =
            self.one_of([Map::Color, Map::Normal, Map::MetallicRoughness, Map::Emissive, Map::Occlusion]);
        let map = if m.alpha_mode == AlphaMode::Mask { Map::Color } else { map };
        m.maps.insert(
            map,
            self.texture(if map == Map::Normal { vec3(0.05, 0.05, 0.8) } else { Vec3::splat(0.3) }),
        );
        m.into()
    }

    fn light(&mut self) -> Light {
        let mut light = self.one_of([Light::sun(2.5), Light::point(90.0), Light::spot(120.0, 0.2, 0.5)]);
        light.color = self.vector(0.5, 1.0).into();
        light.range = self.one_of([f32::INFINITY, 12.0]);
        if self.one_in(3) {
            (light.attenuation, light.spot_exponent) = (Some([4.0, 2.0, 0.5]), Some(self.between(0.0, 20.0)));
        }
        light
    }

    fn camera(&mut self) -> Camera {
        let slanted = Projection::cabinet(6.0, 8.0);
        let converging =
            [[2.7, 0.3, 0.0, 0.0], [0.0, 2.7, 0.0, 0.0], [0.0, 0.0, -1.02, -1.0], [0.0, 0.0, -1.02, 0.0]];
        let lenses = [
            Projection::perspective(0.7),
            Projection::perspective(0.6),
            Projection::orthographic(5.5),
            slanted,
            Projection::OffAxis { min: vec2(-0.3, -0.4), max: vec2(0.4, 0.3), near: 1.0, far: 50.0 },
            Projection::Matrix(glam::Mat4::from_cols_array_2d(&converging)),
        ];
        let mut camera = Camera::new(self.one_of(lenses));
        camera.tonemap =
            self.one_of([Tonemap::Neutral, Tonemap::Aces, Tonemap::Agx, Tonemap::Reinhard, Tonemap::None]);
        camera.exposure = Exposure::Fixed(self.between(-0.5, 0.5));
        match self.0.u8(..12) {
            0 => camera.background = Some(self.color()),
            1 => camera.background = Some(Color::TRANSPARENT),
            2 => {
                (camera.grading.white, camera.grading.contrast, camera.grading.saturation) =
                    (self.vector(0.7, 1.0).into(), 1.2, 0.7)
            }
            3 => camera.bloom = 0.2,
            4 => {
                camera.shading =
                    Some(self.one_of([Shading::BlinnPhong, Shading::Phong, Shading::MetallicRoughness]))
            }
            5 => {
                camera.view =
                    self.one_of([ViewMode::BaseColor, ViewMode::Normals, ViewMode::Depth, ViewMode::Uv])
            }
            6 => camera.clip_planes = vec![self.vector(-1.0, 1.0).extend(0.5)],
            7 => {
                camera.stereo =
                    Some(Stereo::new(self.one_of([StereoLayout::Anaglyph, StereoLayout::SideBySide]), 4.0))
            }
            8 => camera.viewport = Viewport::new(0.1, 0.2, 0.9, 0.7),
            9 => camera.exposure = Exposure::auto(0.0),
            _ => {}
        }
        camera
    }

    /// Now and then morphs the entity, bends it between two joints, or turns it to the camera.
    fn pose(&mut self, world: &mut World, entity: Entity, mesh: &Mesh, place: Vec3) {
        match self.0.u8(..6) {
            0 => {
                let mut target = MorphTarget::default();
                target.positions = mesh.get().positions.iter().map(|at| Vec3::X * at.y * 0.5).collect();
                mesh.edit(|mesh| mesh.morph_targets = vec![target]);
                world.insert_one(entity, MorphWeights(vec![self.between(-1.0, 1.0)])).unwrap();
            }
            1 => {
                let joints = [(); 2].map(|()| {
                    let turn = Quat::from_scaled_axis(self.vector(-0.4, 0.4));
                    world.spawn((Transform::from_translation(place).with_rotation(turn),))
                });
                let upper = |at: &Vec3| (0.5 + 0.5 * at.y).clamp(0.0, 1.0);
                let pair =
                    |weight| [Influence { joint: 0, weight }, Influence { joint: 1, weight: 1.0 - weight }];
                mesh.edit(|mesh| mesh.influences = mesh.positions.iter().map(upper).flat_map(pair).collect());
                world.insert_one(entity, Skin::new(joints, [Affine3A::IDENTITY; 2])).unwrap();
            }
            2 => world.insert_one(entity, self.one_of([Billboard::Screen, Billboard::Upright])).unwrap(),
            _ => {}
        }
    }

    fn world(&mut self) -> World {
        let mut world = World::new();
        world.spawn((self.place(8.0), self.camera()));
        let floor = Material::metallic_roughness(self.color(), 0.0, self.between(0.4, 1.0));
        world.spawn((Transform::from_xyz(0.0, -1.3, 0.0), Model::new(Mesh::plane(Vec2::splat(7.0)), floor)));
        for place in [vec3(-1.3, 0.0, -1.0), vec3(1.3, 0.0, -1.0), vec3(0.0, 0.0, 1.3)] {
            let material = self.material();
            // The rasteriser sorts whole models, so a blended one must not hide parts of itself.
            let is_blended = material.get().color.a < 1.0;
            let ring = if is_blended { Mesh::cone(0.9, 1.5) } else { Mesh::torus(0.65, 0.35) };
            let mesh = self.one_of([
                Mesh::sphere(1.0),
                Mesh::cuboid(Vec3::splat(1.2)),
                Mesh::cylinder(0.7, 1.3),
                ring,
            ]);
            let scale = self.vector(0.7, 1.1) * vec3(self.one_of([1.0, -1.0]), 1.0, 1.0);
            let transform = Transform::from_translation(place)
                .with_rotation(Quat::from_scaled_axis(self.vector(-2.0, 2.0)));
            let transform = transform.with_scale(scale).with_shear(self.vector(-0.15, 0.15));
            let model = Model::new(mesh.clone(), material).with_tint(self.vector(0.7, 1.0).into());
            let entity = world.spawn((transform, model));
            self.pose(&mut world, entity, &mesh, place);
        }
        for _ in 0..self.0.u8(1..=2) {
            world.spawn((self.place(7.0), self.light()));
        }
        world.spawn((Light::ambient(self.between(0.02, 0.2)),));
        if self.one_in(3) {
            let panorama = Picture::from_fn([16, 8], |_, _| self.color().to_srgb());
            let mut sky = self.one_of([
                Environment::studio(),
                Environment::daylight(),
                Environment::panorama(panorama),
            ]);
            (sky.rotation, sky.intensity) = (self.between(0.0, TAU), self.between(0.3, 1.0));
            world.spawn((sky,));
        }
        if self.one_in(4) {
            world.spawn((Fog::new(self.color(), 0.06).with_falloff(self.one_of([0.0, 0.4]), 0.0),));
        }
        world
    }
}

fn places() -> impl Iterator<Item = (u32, u32)> {
    (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE))
}

/// Multiplied by alpha, since the colour of a clear pixel means nothing.
fn shown(picture: &Picture, (x, y): (u32, u32), channel: usize) -> u8 {
    let rgba = picture.rgba(x.min(SIDE - 1), y.min(SIDE - 1)).map(u32::from);
    (rgba[channel] * if channel < 3 { rgba[3] } else { 255 } / 255) as u8
}

fn outliers(picture: &Picture, other: &Picture) -> f32 {
    let is_outside = |(x, y): (u32, u32), channel| {
        let nearest = (0..9).map(|step| {
            shown(other, ((x + step % 3).saturating_sub(1), (y + step / 3).saturating_sub(1)), channel)
        });
        let (low, high) = nearest.fold((255, 0), |(low, high), level| (level.min(low), level.max(high)));
        !(low.saturating_sub(LEVELS)..=high.saturating_add(LEVELS)).contains(&shown(picture, (x, y), channel))
    };
    places().filter(|&place| (0..4).any(|channel| is_outside(place, channel))).count() as f32
        / (SIDE * SIDE) as f32
}

fn median_difference(a: &Picture, b: &Picture) -> u8 {
    let difference =
        |place| (0..4).map(|channel| shown(a, place, channel).abs_diff(shown(b, place, channel))).max();
    let mut differences: Vec<_> = places().filter_map(difference).collect();
    *differences.select_nth_unstable((SIDE * SIDE / 2) as usize).1
}

#[test]
fn both_renderers_draw_random_scenes_alike() {
    let asked = std::env::var("DURER_SEEDS").ok();
    let seeds = asked
        .as_ref()
        .and_then(|text| text.split_once(".."))
        .map_or(SEEDS, |(a, b)| a.parse().unwrap()..b.parse().unwrap());
    let (mut renderer, mut settings) = (Renderer::new(GPU.clone()), TraceSettings::new(1, 0));
    (renderer.settings.msaa, renderer.settings.dither, renderer.settings.anisotropy) = (1, false, Some(1));
    (settings.pattern, settings.dither, settings.anisotropy) = (SamplePattern::Grid, false, 1);
    let mut faults = Vec::new();
    for seed in seeds {
        let mut world = Dice(Rng::with_seed(seed)).world();
        let tracer = Tracer::start(&world, [SIDE; 2], &settings).unwrap();
        let (drawn, traced) = (renderer.capture(&mut world, [SIDE; 2]).unwrap(), tracer.wait().picture());
        let (share, median) =
            (outliers(&drawn, &traced).max(outliers(&traced, &drawn)), median_difference(&drawn, &traced));
        if share > OUTLIERS || median > MEDIAN {
            let path = format!("{}/drawn-and-traced-{seed}.png", env!("CARGO_TARGET_TMPDIR"));
            Picture::from_fn([2 * SIDE, SIDE], |x, y| {
                [&drawn, &traced][(x / SIDE) as usize].rgba(x % SIDE, y)
            })
            .save(&path)
            .unwrap();
            let camera = world.query_mut::<&Camera>().into_iter().next();
            faults.push(format!(
                "{path}: {:.1}% differ, the median by {median} levels, with {camera:?}",
                share * 100.0
            ));
        }
    }
    crate::translate::translate_all(renderer.shader_sources());
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_tracer_warns_of_a_custom_pass_unless_it_is_hidden() {
    let mut stage = Stage::new();
    let pass = stage.world.spawn((CustomPass::new(Place::AfterOpaque, |_| Ok(())),));
    let warnings = |world: &World| {
        let tracer = Tracer::start(world, [1, 1], &TraceSettings::new(1, 0)).unwrap();
        Vec::from_iter(tracer.warnings().iter().map(ToString::to_string))
    };
    assert_eq!(warnings(&stage.world), ["custom passes are not traced"]);
    stage.world.insert_one(pass, Visible(false)).unwrap();
    assert!(warnings(&stage.world).is_empty());
}
