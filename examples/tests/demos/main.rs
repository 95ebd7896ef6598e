//! Every demo, drawn headless and compared with its picture in `tests/pictures`.

mod flying;
mod guard;
mod guide;
mod loading;
mod play;
#[path = "../../viewer/src/robot_arm.rs"]
mod robot_arm;
#[path = "../../../tests/gpu/translate.rs"]
mod translate;

use durer::{HeadlessWindow, Result, prelude::*, testing::assert_picture};
use durer_demos::*;

const SIZE: [u32; 2] = [320, 180];

/// Makes a test of each `demo => picture`, and lists them for the guard.
macro_rules! picture_tests {
    ($($demo:ident => $picture:expr,)*) => {
        const TESTED: &[&str] = &[$(stringify!($demo)),*];
        $(#[test]
        fn $demo() -> Result {
            check(stringify!($demo), &$picture?);
            Ok(())
        })*
    };
}

picture_tests! {
    cube => draw(cube::scene().0),
    effects => draw_with(effects::scene(), with_one_sample(effects::settings())),
    game => play::game(),
    house => draw_with(roughly_baked(house::scene()?), with_one_sample(RenderSettings::default())),
    materials => draw(materials::scene()),
    our_loop => play::our_loop(),
    own_device => draw(own_device::scene()).and(own_device::picture(SIZE)),
    own_loop => draw(gimbals_after(1.0)),
    robot_arm => draw(robot_arm::scene()?),
    chromaticity => stepped(chromaticity::scene()?, chromaticity::update),
    dithering => stepped(World::new(), dithering::update),
    mesh_builders => stepped(mesh_builders::scene()?, mesh_builders::update),
    terrain => draw(terrain::scene()?),
    texture_filters => stepped(texture_filters::scene(), texture_filters::update),
    custom_material => stepped(custom_material::scene(None), custom_material::update),
    custom_pass => draw(custom_pass::scene()),
    particles => stepped(particles::scene(), particles::update),
    picking => draw(picking::scene()?),
    portal => draw(portal::scene()),
    projections => stepped(projections::scene(), projections::update),
    sampling_patterns => sampling_patterns::picture(),
    shading_models => stepped(shading_models::scene(), shading_models::update),
    split_screen => stepped(split_screen::scene(), split_screen::update),
    z_buffer => stepped(z_buffer::scene(), z_buffer::update),
}

/// The stored picture has no anisotropy, as each driver does that in its own way.
#[test]
fn the_anisotropic_floor_keeps_more_contrast_than_the_trilinear_one() -> Result {
    let picture = draw_with(texture_filters::scene(), texture_filters::settings())?;
    let contrast = |left: u32| -> u32 {
        let places = (100..140).flat_map(|y| (left..left + 79).map(move |x| (x, y)));
        places.map(|(x, y)| u32::from(picture.rgba(x, y)[0].abs_diff(picture.rgba(x + 1, y)[0])).pow(2)).sum()
    };
    assert!(contrast(240) > contrast(160) * 3 / 2, "{} and {}", contrast(240), contrast(160));
    Ok(())
}

#[test]
fn the_house_s_door_is_open_whenever_the_figure_is_near_and_the_sun_sets() -> Result {
    let (mut world, mut shut) = (house::scene()?, 0);
    let place = |world: &World, name| world.world_transform(world.find(name).unwrap()).unwrap();
    for step in 0..=360 {
        house::pose(&mut world, step as f32 / 4.0)?;
        let (door, figure) = (place(&world, "door"), place(&world, "figure"));
        assert!(figure.translation().distance(door.translation()) > 1.2 || door.forward().z > 0.0);
        shut += u32::from(door.forward() == Vec3::NEG_Z);
    }
    assert!(shut > 50 && place(&world, "sun").forward().y.abs() < 0.01, "{shut}");
    Ok(())
}

#[track_caller]
fn check(name: &str, picture: &Picture) {
    assert_picture(picture, format!("{}/tests/pictures/{name}.png", env!("CARGO_MANIFEST_DIR")));
}

fn roughly_baked(mut world: World) -> World {
    durer::bake(&mut world, &durer::BakeSettings::new(0.5));
    world
}

fn gimbals_after(seconds: f32) -> World {
    let mut world = own_loop::scene();
    own_loop::spin(&mut world, seconds);
    world
}

fn draw(world: World) -> Result<Picture> {
    draw_with(world, RenderSettings::default())
}

fn draw_with(mut world: World, settings: RenderSettings) -> Result<Picture> {
    let mut renderer = Renderer::headless()?;
    renderer.settings = steady(settings);
    let picture = renderer.capture(&mut world, SIZE)?;
    translate::translate_all(renderer.shader_sources());
    Ok(picture)
}

/// The second frame of a demo's loop.
fn stepped(mut world: World, update: fn(&mut World, &mut Frame) -> Result) -> Result<Picture> {
    let mut window =
        Window::new("").with_size([480, 270]).with_settings(steady(RenderSettings::default())).headless()?;
    (0..2).try_for_each(|_| window.step(&mut world, 0.1, update))?;
    capture(&mut window, &mut world)
}

fn capture(window: &mut HeadlessWindow, world: &mut World) -> Result<Picture> {
    let picture = window.capture(world)?;
    translate::translate_all(window.renderer().shader_sources());
    Ok(picture)
}

/// The same filtering on every adapter, and no noise, which PNG cannot compress.
fn steady(mut settings: RenderSettings) -> RenderSettings {
    settings.anisotropy.get_or_insert(1);
    settings.dither = false;
    settings
}

/// For a scene with very bright edges, whose samples GL averages in another way.
fn with_one_sample(mut settings: RenderSettings) -> RenderSettings {
    settings.msaa = 1;
    settings
}
