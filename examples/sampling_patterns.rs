//! The ray tracer's sampling patterns. From left to right: grid, random, Poisson disc and jittered.
//!
//! Above are the places of 64 samples in one pixel. Below, four samples for each pixel meet a
//! chequered floor that is too fine for them: the grid makes moiré, and the others trade it for noise.

use durer::{Filter, Result, SamplePattern, Sampler, Wrap, glam::vec3, prelude::*};

const PATTERNS: [SamplePattern; 4] =
    [SamplePattern::Grid, SamplePattern::Random, SamplePattern::Poisson, SamplePattern::Jittered];

/// The side of a panel, and the space around it, in pixels.
const SIDE: u32 = 112;
const GAP: u32 = 6;

/// Shows the [`picture`], enlarged so that its pixels can be told apart.
pub fn main() -> Result {
    let picture = picture()?;
    let [width, height] = picture.size().map(|side| side as f32);
    let texture = Texture::new(picture).with_sampler(Sampler::new(Wrap::Clamp, Filter::Nearest));
    let sheet = Model::new(
        Mesh::cuboid(vec3(width, height, 1.0)),
        Material::unlit(Color::WHITE).with_map(Map::Color, texture),
    );
    let mut camera = Camera::new(Projection::orthographic(height * 1.2)).with_background(Color::grey(0.02));
    camera.tonemap = Tonemap::None;
    let mut world = World::new();
    world.spawn((sheet,));
    world.spawn((Transform::from_xyz(0.0, 0.0, 10.0), camera));
    Window::new("sampling patterns").run(world, |_, _| Ok(()))
}

/// The eight panels.
pub fn picture() -> Result<Picture> {
    let mut columns = Vec::new();
    for pattern in PATTERNS {
        let mut settings = TraceSettings::new(4, 0);
        (settings.pattern, settings.dither) = (pattern, false);
        columns.push([dots(pattern), Tracer::start(&floor(), [SIDE; 2], &settings)?.wait().picture()]);
    }
    let pitch = SIDE + GAP;
    Ok(Picture::from_fn([4 * pitch + GAP, 2 * pitch + GAP], |x, y| match (x % pitch, y % pitch) {
        (left @ GAP.., top @ GAP..) => {
            columns[(x / pitch) as usize][(y / pitch) as usize].rgba(left - GAP, top - GAP)
        }
        _ => Color::grey(0.02).to_srgb(),
    }))
}

fn dots(pattern: SamplePattern) -> Picture {
    let points = pattern.points(64, 1);
    Picture::from_fn([SIDE; 2], |x, y| {
        let pixel = Vec2::new(x as f32, y as f32) + 0.5;
        let nearest =
            points.iter().map(|point| (point * SIDE as f32).distance(pixel)).fold(f32::MAX, f32::min);
        let paper = if x % (SIDE / 8) == 0 || y % (SIDE / 8) == 0 { 0.7 } else { 0.9 };
        Color::from(vec3(0.5, 0.02, 0.02).lerp(Vec3::splat(paper), (nearest - 2.0).clamp(0.0, 1.0))).to_srgb()
    })
}

/// It has no mipmaps, so the samples alone must average it.
fn floor() -> World {
    let mut sampler = Sampler::new(Wrap::Repeat, Filter::Nearest);
    sampler.mipmap = None;
    let checks = Picture::from_fn([2, 2], |x, y| [[15, 25, 60, 255], [245; 4]][(x + y) as usize % 2]);
    let checks = Texture::new(checks).with_sampler(sampler).with_scale(Vec2::splat(2000.0));
    let mut camera = Camera::default().with_background(Color::linear(0.3, 0.5, 0.85));
    camera.tonemap = Tonemap::None;
    let mut world = World::new();
    world.spawn((Model::new(
        Mesh::plane(Vec2::splat(400.0)),
        Material::unlit(Color::WHITE).with_map(Map::Color, checks),
    ),));
    world.spawn((Transform::from_xyz(0.0, 1.0, 0.0).looking_at(vec3(0.0, 0.0, -3.0)), camera));
    world
}
