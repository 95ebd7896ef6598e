//! The demos that take input, played with scripted keys.

use std::f32::consts::TAU;

use durer::{HeadlessWindow, Result, glam::Vec3Swizzles, prelude::*};
use durer_demos::{
    game::{self, GOAL, Game, Tile},
    our_loop::{self, Demo},
};

use crate::{capture, check, steady};

/// A window of 960 × 540 logical pixels, drawn at half that size.
fn open(window: Window) -> Result<HeadlessWindow> {
    let mut window = window.with_settings(steady(RenderSettings::default())).headless()?;
    window.resize([480, 270], 0.5);
    Ok(window)
}

/// The ball after a kick, beside the arm that has loaded.
pub fn our_loop() -> Result<Picture> {
    let (mut world, mut window) = (World::new(), open(our_loop::window())?);
    let mut demo = Demo::new(&mut world);
    while demo.loading.is_some() {
        window.step(&mut world, 0.0, |world, frame| demo.update(world, frame))?;
    }
    window.run_for(&mut world, 0.5, |world, frame| demo.update(world, frame))?;
    window.tap(KeyCode::Space);
    window.run_for(&mut world, 0.2, |world, frame| demo.update(world, frame))?;
    capture(&mut window, &mut world)
}

/// The hero on its way to the second gem.
pub fn game() -> Result<Picture> {
    let mut round = Round::new()?;
    while round.game.gems == 0 {
        round.play_well()?;
    }
    (0..20).try_for_each(|_| round.play_well())?;
    capture(&mut round.window, &mut round.world)
}

struct Round {
    world: World,
    game: Game,
    window: HeadlessWindow,
}

impl Round {
    fn new() -> Result<Self> {
        let mut world = World::new();
        Ok(Self { game: Game::new(&mut world)?, world, window: open(game::window())? })
    }

    fn wait(&mut self, seconds: f32) -> Result {
        self.window.run_for(&mut self.world, seconds, |world, frame| self.game.update(world, frame))
    }

    fn transform(&self, name: &str) -> Transform {
        *self.world.get::<&Transform>(self.world.find(name).unwrap()).unwrap()
    }

    fn clip(&self) -> String {
        let player = self.world.get::<&AnimationPlayer>(self.world.find("hero").unwrap()).unwrap();
        player.clips()[player.clip().unwrap()].name().to_owned()
    }

    /// Holds the keys that lead nearest to a direction in x and z.
    fn steer(&mut self, towards: Vec2) {
        let keys = [
            (KeyCode::KeyD, towards.x),
            (KeyCode::KeyA, -towards.x),
            (KeyCode::KeyS, towards.y),
            (KeyCode::KeyW, -towards.y),
        ];
        for (key, share) in keys {
            if share > 0.38 * towards.length() { self.window.press(key) } else { self.window.release(key) }
        }
    }

    fn has_floor(&self, at: Vec2) -> bool {
        self.world.query::<(&Transform, &Tile)>().iter().any(|(place, tile)| {
            (place.translation.xz() - at).abs().max_element() < 0.8 && tile.worn < Some(0.9)
        })
    }

    /// One frame of a player who heads for the gem, around the post and holes, and jumps the beam.
    fn play_well(&mut self) -> Result {
        let [hero, gem] = ["hero", "gem"].map(|name| self.transform(name).translation.xz());
        let cost = |way: &Vec2| {
            let holes = [0.3, 0.7].iter().filter(|&&ahead| !self.has_floor(hero + *way * ahead)).count();
            let next = hero + *way * 0.3;
            next.distance(gem) + 0.7 * (2.2 - next.length()).max(0.0) + 0.2 * holes as f32
        };
        let ways = (0..8).map(|eighth| Vec2::from_angle(eighth as f32 * TAU / 8.0));
        let way = ways.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();
        self.steer(way);

        let from_beam =
            |round: &Self| round.transform("hero").translation.dot(round.transform("beam").forward()).abs();
        let before = from_beam(self);
        self.wait(0.0)?;
        let in_five_frames = from_beam(self) + 5.0 * (from_beam(self) - before);
        if in_five_frames < 0.27 || !self.has_floor(hero + way * 0.2) {
            self.window.tap(KeyCode::Space);
        }
        Ok(())
    }
}

#[test]
fn a_good_player_wins_the_game() -> Result {
    let mut round = Round::new()?;
    for _ in 0..60 * 60 {
        if !round.game.is_over() {
            round.play_well()?;
        }
    }
    let Game { gems, lives, score, .. } = round.game;
    assert!(gems == GOAL && lives > 0, "{gems} gems and {lives} lives");
    assert!(score > 100 * GOAL + 500 * lives, "{score} points, so no streak counted");
    round.wait(5.0)?;
    assert_eq!((round.game.score, round.game.lives, round.clip().as_str()), (score, lives, "jump"));
    Ok(())
}

#[test]
fn a_player_who_stands_still_loses_the_game_and_can_start_again() -> Result {
    let mut round = Round::new()?;
    round.wait(10.0)?;
    assert_eq!(round.game.lives, 3, "nothing happens before the first move");
    round.window.tap(KeyCode::Space);
    round.wait(15.0)?;
    assert_eq!((round.game.is_over(), round.game.lives, round.game.score), (true, 0, 0));
    check("game-over", &capture(&mut round.window, &mut round.world)?);

    round.window.tap(KeyCode::Enter);
    round.wait(0.0)?;
    assert_eq!(
        (round.game.is_over(), round.game.lives, round.transform("hero").translation.y),
        (false, 3, 0.0)
    );
    round.window.tap(KeyCode::Escape);
    round.wait(0.0)?;
    assert!(round.window.is_closed());
    Ok(())
}

#[test]
fn the_game_s_beam_costs_a_life_unless_it_is_jumped() -> Result {
    for (jumps, lives) in [(false, 2), (true, 3)] {
        let mut round = Round::new()?;
        round.steer(Vec2::new(-1.0, -1.0));
        round.wait(0.35)?;
        if jumps {
            round.window.tap(KeyCode::Space);
        }
        round.wait(0.7)?;
        assert_eq!(round.game.lives, lives);
    }
    Ok(())
}

#[test]
fn the_game_s_hero_fades_from_idle_into_its_run() -> Result {
    let mut round = Round::new()?;
    round.wait(0.5)?;
    assert_eq!(round.clip(), "idle");
    round.steer(Vec2::X);
    // The elbows are nearly straight at rest, and stay bent all through the run.
    let mut bends = Vec::new();
    for _ in 0..24 {
        round.wait(0.0)?;
        bends.push(round.transform("left elbow").rotation.angle_between(Quat::IDENTITY));
    }
    assert_eq!(round.clip(), "run");
    assert!(
        bends[23] - bends[0] > 0.8 && bends.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.25),
        "{bends:?}"
    );
    Ok(())
}
