use durer::{Result, egui, prelude::*};

const COINS: usize = 8;

/// A component of our own.
struct Coin;

struct Game {
    ball: Entity,
    score: usize,
    seconds_left: f32,
}

fn set_up(world: &mut World) -> Game {
    world.spawn((Transform::from_xyz(0.0, 8.0, 10.0).looking_at(Vec3::ZERO), Camera::default()));
    world.spawn((Transform::from_xyz(-2.0, 4.0, 1.0).looking_at(Vec3::ZERO), Light::sun(3.0)));
    world.spawn((Light::ambient(0.3),));

    let paint = |r, g, b| Material::blinn_phong(Color::srgb(r, g, b));
    world.spawn((Transform::IDENTITY, Model::new(Mesh::plane(Vec2::splat(10.0)), paint(70, 130, 80))));
    let coin = Model::new(Mesh::cylinder(0.35, 0.08), paint(255, 200, 40));
    for index in 0..COINS {
        let turn = Quat::from_rotation_y(index as f32 * std::f32::consts::TAU / COINS as f32);
        let mut place = Transform::from_translation(turn * Vec3::new(4.0, 0.5, 0.0));
        place.rotate_x(90f32.to_radians());
        world.spawn((place, coin.clone(), Coin));
    }
    let ball = Model::new(Mesh::sphere(0.5), paint(220, 60, 40));
    let ball = world.spawn((Transform::from_xyz(0.0, 0.5, 0.0), ball));
    Game { ball, score: 0, seconds_left: 20.0 }
}

fn update(game: &mut Game, world: &mut World, frame: &mut Frame) -> Result {
    let (input, seconds) = (frame.input(), frame.delta_seconds());
    let ball = world.query_one_mut::<&mut Transform>(game.ball)?;
    if game.score < COINS && game.seconds_left > 0.0 {
        game.seconds_left -= seconds;
        let x = input.axis(KeyCode::ArrowLeft, KeyCode::ArrowRight);
        let z = input.axis(KeyCode::ArrowUp, KeyCode::ArrowDown);
        ball.translation += Vec3::new(x, 0.0, z).normalize_or_zero() * 5.0 * seconds;
        ball.translation = ball.translation.clamp(Vec3::splat(-4.5), Vec3::splat(4.5));
    }
    let ball = ball.translation;

    let mut taken = Vec::new();
    for (entity, coin) in world.query_mut::<(Entity, &mut Transform)>().with::<&Coin>() {
        coin.rotate_y(3.0 * seconds);
        if coin.translation.distance(ball) < 0.8 {
            taken.push(entity);
        }
    }
    for coin in taken {
        world.despawn(coin)?;
        game.score += 1;
    }
    frame.overlay(|ui| hud(game, ui));
    Ok(())
}

fn hud(game: &Game, ui: &mut egui::Ui) {
    let text = match game.score {
        COINS => "You win!".to_owned(),
        _ if game.seconds_left <= 0.0 => "Time is up".to_owned(),
        score => format!("{score} of {COINS} coins, {:.0} s left", game.seconds_left),
    };
    let corner = egui::Area::new(egui::Id::unique("hud")).fixed_pos([16.0, 16.0]);
    corner.show(ui, |ui| ui.label(egui::RichText::new(text).size(24.0).color(egui::Color32::WHITE)));
}

fn main() -> Result {
    let mut world = World::new();
    let mut game = set_up(&mut world);
    Window::new("coins").run(world, |world, frame| update(&mut game, world, frame))
}

#[test]
fn rolling_right_takes_a_coin() -> Result {
    let mut world = World::new();
    let mut game = set_up(&mut world);
    let mut window = Window::new("coins").with_size([320, 180]).headless()?;
    window.press(KeyCode::ArrowRight);
    window.run_for(&mut world, 1.0, |world, frame| update(&mut game, world, frame))?;
    assert_eq!(game.score, 1);
    durer::testing::assert_picture(&window.capture(&mut world)?, "tests/pictures/coins.png");
    Ok(())
}
