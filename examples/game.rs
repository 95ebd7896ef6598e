//! Gem Rush: gather twelve gems on an island whose tiles crumble underfoot, and jump the sweeping beam.
//!
//! WASD or the arrows run, Space jumps, Enter starts again and Escape closes. Quick gems score more.

use std::f32::consts::{PI, TAU};

use durer::{
    Result,
    egui::{self, Align2, Color32, FontId},
    glam::{Vec3Swizzles, vec3},
    prelude::*,
};

const RUNNER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../assets/runner.gltf");
/// The gems that win the game.
pub const GOAL: u32 = 12;
const LIVES: u32 = 3;

// In metres and seconds.
const TILE: f32 = 1.5;
const REACH: f32 = 6.6;
const START: Vec3 = vec3(0.0, 0.0, 3.0 * TILE);
/// From what the camera looks at to the camera.
const EYE: Vec3 = vec3(0.0, 9.5, 11.0);
const RUN_SPEED: f32 = 5.0;
const JUMP_SPEED: f32 = 8.0;
const GRAVITY: f32 = 22.0;
const BEAM_HEIGHT: f32 = 0.3;
const CRUMBLES_AFTER: f32 = 1.2;
const RETURNS_AFTER: f32 = 4.5;
const STREAK_TIME: f32 = 3.0;

/// Plays the game.
pub fn main() -> Result {
    let mut world = World::new();
    let mut game = Game::new(&mut world)?;
    window().run(world, |world, frame| game.update(world, frame))
}

/// The window, which a test opens headless.
pub fn window() -> Window {
    let mut settings = RenderSettings::default();
    // Sparks are spawned during play, and may come a frame late.
    settings.never_wait = true;
    Window::new("Gem Rush").with_settings(settings).with_fixed_step(1.0 / 120.0)
}

/// A piece of the floor.
#[derive(Debug)]
pub struct Tile {
    /// Seconds since it was stepped on. `None` while it is whole.
    pub worn: Option<f32>,
    color: Color,
}

/// A shard of a gem, with its velocity.
struct Spark(Vec3);

/// One round.
#[derive(Debug)]
pub struct Game {
    /// The points so far.
    pub score: u32,
    /// At [`GOAL`] the round is won.
    pub gems: u32,
    /// At 0 the round is lost.
    pub lives: u32,
    /// Whether the round has had no frame yet.
    is_new: bool,
    /// Seconds since the first move.
    time: f32,
    streak: u32,
    last_gem: f32,
    /// The beam does no harm before this time.
    safe_until: f32,
    velocity: Vec3,
    is_grounded: bool,
    /// A jump that was asked for just before landing still counts, until this time.
    jump_until: f32,
    hero: Entity,
    gem: Entity,
    beam: Entity,
    camera: Entity,
}

impl Game {
    /// Replaces all that is in `world` with a new round.
    pub fn new(world: &mut World) -> Result<Self> {
        world.clear();
        let (beam, gem, camera) = build_island(world);
        let hero = Gltf::open(RUNNER)?.spawn(world);
        world.insert(hero, (Name::new("hero"), Transform::from_translation(START), Visible(true)))?;
        Ok(Self {
            score: 0,
            gems: 0,
            lives: LIVES,
            is_new: true,
            time: 0.0,
            streak: 0,
            last_gem: 0.0,
            safe_until: 0.0,
            velocity: Vec3::ZERO,
            is_grounded: true,
            jump_until: 0.0,
            hero,
            gem,
            beam,
            camera,
        })
    }

    /// One frame.
    pub fn update(&mut self, world: &mut World, frame: &mut Frame) -> Result {
        use KeyCode::*;
        let input = frame.input();
        let across = input.axis(KeyA, KeyD) + input.axis(ArrowLeft, ArrowRight);
        let along = input.axis(KeyW, KeyS) + input.axis(ArrowUp, ArrowDown);
        let wish = vec3(across, 0.0, along).normalize_or_zero();
        if input.was_pressed(Enter) {
            *self = Self::new(world)?;
        }
        if input.was_pressed(Space) {
            self.jump_until = self.time + 0.15;
        }
        for seconds in frame.fixed_steps() {
            if !self.is_over() && (self.time > 0.0 || wish != Vec3::ZERO || self.jump_until > 0.0) {
                self.time += seconds;
                self.run(world, wish, seconds)?;
                self.apply_rules(world, seconds)?;
            }
        }
        if std::mem::take(&mut self.is_new) {
            frame.warm_up();
        }
        self.show(world, frame.delta_seconds(), frame.elapsed_seconds())?;
        frame.overlay(|ui| self.hud(ui));
        if frame.input().was_pressed(Escape) {
            frame.close();
        }
        Ok(())
    }

    /// Whether the round is won or lost.
    pub fn is_over(&self) -> bool {
        self.gems == GOAL || self.lives == 0
    }

    /// Moves the hero, and wears the tiles that it stands on.
    fn run(&mut self, world: &mut World, wish: Vec3, seconds: f32) -> Result {
        let rise = if self.is_grounded && self.time < self.jump_until { JUMP_SPEED } else { self.velocity.y };
        self.velocity = self.velocity.lerp(wish * RUN_SPEED, 14.0 * seconds).with_y(rise - GRAVITY * seconds);
        let before = place(world, self.hero)?;
        let mut after = before + self.velocity * seconds;
        // The post in the middle pushes back.
        after += after.with_y(0.0).normalize_or_zero() * (0.8 - after.xz().length()).max(0.0);

        self.is_grounded = false;
        for (transform, tile) in world.query_mut::<(&Transform, &mut Tile)>() {
            let is_under = (transform.translation - after).xz().abs().max_element() < TILE / 2.0 + 0.15;
            let is_solid = tile.worn.is_none_or(|worn| worn < CRUMBLES_AFTER);
            if is_under && is_solid && after.y <= 0.0 && before.y > -0.3 && self.velocity.y <= 0.0 {
                (after.y, self.velocity.y, self.is_grounded) = (0.0, 0.0, true);
                tile.worn.get_or_insert(0.0);
            }
            tile.worn = tile.worn.map(|worn| worn + seconds).filter(|&worn| worn < RETURNS_AFTER);
        }
        world.get::<&mut Transform>(self.hero)?.translation = after;
        Ok(())
    }

    fn apply_rules(&mut self, world: &mut World, seconds: f32) -> Result {
        let (hero, gem) = (place(world, self.hero)?, place(world, self.gem)?);
        let beam = world.query_one_mut::<&mut Transform>(self.beam)?;
        beam.rotate_y((0.55 + 0.06 * self.gems as f32) * seconds);
        let from_beam = beam.rotation.inverse() * hero;
        let is_hit = from_beam.z.abs() < 0.25 && from_beam.x.abs() < REACH && hero.y.abs() < BEAM_HEIGHT;
        if is_hit && self.time > self.safe_until {
            (self.lives, self.streak, self.safe_until) = (self.lives - 1, 0, self.time + 2.0);
            self.velocity.y = JUMP_SPEED;
        } else if hero.y < -9.0 {
            (self.lives, self.streak, self.safe_until) = (self.lives - 1, 0, self.time + 2.5);
            if self.lives > 0 {
                world.get::<&mut Transform>(self.hero)?.translation = START.with_y(4.0);
                world.query_mut::<&mut Tile>().into_iter().for_each(|tile| tile.worn = None);
                self.velocity = Vec3::ZERO;
            }
        } else if (hero - gem).xz().length() < 0.9 && hero.y > -1.0 {
            self.streak = if self.time < self.last_gem + STREAK_TIME { self.streak + 1 } else { 1 };
            (self.gems, self.last_gem) = (self.gems + 1, self.time);
            self.score += 100 * self.streak + if self.gems == GOAL { 500 * self.lives } else { 0 };
            world.get::<&mut Transform>(self.gem)?.translation = gem_place(self.gems);
            let shard = Model::clone(&*world.get::<&Model>(self.gem)?);
            for index in 0..16 {
                let velocity = Quat::from_rotation_y(index as f32) * vec3(3.0, 4.0 + (index % 4) as f32, 0.0);
                let transform = Transform::from_translation(gem).with_scale(Vec3::splat(0.3));
                world.spawn((transform, shard.clone(), Spark(velocity)));
            }
        }
        Ok(())
    }

    /// All that is only for the eye.
    fn show(&self, world: &mut World, seconds: f32, clock: f32) -> Result {
        let running = if self.is_over() { Vec3::ZERO } else { self.velocity.with_y(0.0) };
        let (hero, player, visible) =
            world.query_one_mut::<(&mut Transform, &mut AnimationPlayer, &mut Visible)>(self.hero)?;
        let clip = match self.is_grounded && self.gems < GOAL {
            true if running.length() > 1.0 => "run",
            true => "idle",
            false => "jump",
        };
        player.cross_fade(player.find(clip).unwrap_or(0), 0.15);
        if running.length() > 1.0 || self.is_over() {
            let heading = Quat::from_rotation_y(running.x.atan2(running.z));
            hero.rotation = hero.rotation.slerp(heading, 1.0 - (-14.0 * seconds).exp());
        }
        visible.0 = self.is_over() || self.time >= self.safe_until || (self.time * 8.0).fract() < 0.6;
        let target = hero.translation.with_y(0.0) * 0.35 + Vec3::Z * 0.6;
        let camera = world.query_one_mut::<&mut Transform>(self.camera)?;
        camera.translation = camera.translation.lerp(target + EYE, 1.0 - (-4.0 * seconds).exp());

        let (gem, visible) = world.query_one_mut::<(&mut Transform, &mut Visible)>(self.gem)?;
        (gem.rotation, visible.0) = (Quat::from_rotation_y(2.5 * clock), self.gems < GOAL);
        for (transform, model, tile) in world.query_mut::<(&mut Transform, &mut Model, &Tile)>() {
            let worn = tile.worn.unwrap_or(0.0);
            let heat = if worn < RETURNS_AFTER - 0.4 { (worn / CRUMBLES_AFTER).min(1.0) } else { 0.0 };
            // It falls, and then rises back into place.
            let drop = (worn - CRUMBLES_AFTER).max(0.0).powi(2).min((RETURNS_AFTER - worn).powi(2) * 4.0);
            transform.translation.y = -0.25 - GRAVITY / 2.0 * drop;
            transform.rotation = Quat::from_rotation_z(0.05 * heat * (worn * 40.0).sin() + 0.3 * drop);
            model.tint = tile.color.rgb().lerp(vec3(0.9, 0.22, 0.04), heat).into();
        }
        let mut spent = Vec::new();
        for (entity, transform, Spark(velocity)) in world.query_mut::<(Entity, &mut Transform, &mut Spark)>()
        {
            velocity.y -= GRAVITY * seconds;
            transform.translation += *velocity * seconds;
            transform.scale -= 0.4 * seconds;
            spent.extend((transform.scale.x <= 0.0).then_some(entity));
        }
        Ok(spent.into_iter().try_for_each(|spark| world.despawn(spark))?)
    }

    fn hud(&self, ui: &egui::Ui) {
        let (screen, gold) = (ui.max_rect().shrink(20.0), Color32::from_rgb(255, 214, 90));
        let write = |at: egui::Pos2, align, size, color, text: &str| {
            for (offset, color) in [(2.0, Color32::from_black_alpha(160)), (0.0, color)] {
                ui.painter().text(
                    at + egui::Vec2::splat(offset),
                    align,
                    text,
                    FontId::monospace(size),
                    color,
                );
            }
        };
        write(screen.left_top(), Align2::LEFT_TOP, 30.0, gold, &format!("◆ {}/{GOAL}", self.gems));
        let is_on_streak = self.streak > 0 && !self.is_over() && self.time < self.last_gem + STREAK_TIME;
        let streak = if is_on_streak { format!(" ×{}", self.streak + 1) } else { String::new() };
        write(
            screen.center_top(),
            Align2::CENTER_TOP,
            30.0,
            Color32::WHITE,
            &format!("{:05}{streak}", self.score),
        );
        for life in 0..LIVES {
            let color = if life < self.lives {
                Color32::from_rgb(255, 80, 90)
            } else {
                Color32::from_black_alpha(90)
            };
            let at = screen.right_top() + egui::vec2(-14.0 - 34.0 * life as f32, 17.0);
            ui.painter().circle(at, 12.0, color, (2.0, Color32::WHITE));
        }
        let (title, hint) = if self.gems == GOAL {
            ("You win!", format!("{} points in {:.1} s. Enter plays again", self.score, self.time))
        } else if self.lives == 0 {
            ("Game over", format!("{} points. Enter tries again", self.score))
        } else if self.time == 0.0 {
            ("Gem Rush", "WASD runs and Space jumps. Keep moving!".into())
        } else {
            return;
        };
        let middle = screen.center_bottom() - egui::vec2(0.0, 45.0);
        let band = egui::Rect::from_center_size(middle, egui::vec2(screen.width() + 40.0, 130.0));
        ui.painter().rect_filled(band, 0.0, Color32::from_black_alpha(150));
        write(middle + egui::vec2(0.0, 20.0), Align2::CENTER_BOTTOM, 64.0, gold, title);
        write(middle + egui::vec2(0.0, 26.0), Align2::CENTER_TOP, 22.0, Color32::WHITE, &hint);
    }
}

fn place(world: &World, entity: Entity) -> Result<Vec3> {
    Ok(world.get::<&Transform>(entity)?.translation)
}

/// Above a tile, and a golden angle around the island from the gem before.
fn gem_place(index: u32) -> Vec3 {
    let spot = Quat::from_rotation_y(2.4 * index as f32 - 0.6) * Vec3::X * (2.0 + (index % 3) as f32 * 0.8);
    (spot.round() * TILE).with_y(0.8)
}

/// Spawns all but the hero, and returns the beam, the gem and the camera.
fn build_island(world: &mut World) -> (Entity, Entity, Entity) {
    let sun = Light::sun(3.2).with_color(Color::linear(1.0, 0.88, 0.72));
    world.spawn((Transform::from_xyz(-3.0, 6.0, 2.5).looking_at(Vec3::ZERO), sun));
    world.spawn((Light::ambient(0.4).with_color(Color::linear(0.6, 0.7, 1.0)),));
    let haze = Color::linear(0.05, 0.08, 0.24);
    world.spawn((Fog::new(haze, 0.012).with_falloff(0.5, -1.0),));
    let mut camera = Camera::new(Projection::perspective(0.72)).with_background(haze);
    camera.bloom = 0.08;
    let camera = world.spawn((Transform::from_translation(EYE).looking_at(Vec3::ZERO), camera));

    let paint = |color| Material::blinn_phong(color).with(|paint| paint.specular = Color::BLACK);
    let glow = |color| paint(Color::grey(0.1)).with(|glow| glow.emissive = color);
    let slab = Model::new(Mesh::cuboid(vec3(TILE - 0.08, 0.5, TILE - 0.08)), paint(Color::WHITE));
    for (x, z) in (-4..=4).flat_map(|x| (-4..=4).map(move |z| (x, z))) {
        let place = vec3(x as f32 * TILE, -0.25, z as f32 * TILE);
        if place.length() < REACH {
            let color = if (x + z) % 2 == 0 { Color::srgb(96, 176, 160) } else { Color::srgb(68, 142, 140) };
            world.spawn((Transform::from_translation(place), slab.clone(), Tile { worn: None, color }));
        }
    }
    let rock = Model::new(Mesh::cuboid(vec3(1.6, 14.0, 1.6)), paint(Color::srgb(96, 100, 160)));
    for index in 0..26 {
        let (turn, step) = (Quat::from_rotation_y(index as f32 * TAU / 26.0), (index * 7 % 5) as f32);
        let place = turn * vec3(10.0 + 1.3 * step, -8.5 - (index * 5 % 4) as f32, 0.0);
        world.spawn((Transform::from_translation(place).with_rotation(turn), rock.clone()));
    }
    world.spawn((
        Transform::from_xyz(0.0, -7.2, 0.0),
        Model::new(Mesh::cylinder(0.5, 16.0), paint(Color::grey(0.1))),
    ));

    let hot = glow(Color::linear(2.4, 0.04, 0.1));
    world.spawn((Transform::from_xyz(0.0, 0.8, 0.0), Model::new(Mesh::sphere(0.3), hot.clone())));
    let bar = Model::new(Mesh::cuboid(vec3(2.0 * REACH, 0.14, 0.14)), hot);
    let beam = world.spawn((Name::new("beam"), Transform::from_xyz(0.0, BEAM_HEIGHT, 0.0), bar));

    // An octahedron. Without normals its faces are flat.
    let girdle = (0..4).map(|corner| Quat::from_rotation_y(corner as f32 * PI / 2.0) * Vec3::X * 0.34);
    let faces = (0..4).flat_map(|at| [at, (at + 1) % 4, 4, (at + 1) % 4, at, 5]);
    let jewel = MeshData::new(girdle.chain([Vec3::Y * 0.5, Vec3::Y * -0.5]).collect(), faces.collect());
    let amber =
        paint(Color::linear(1.0, 0.7, 0.1)).with(|amber| amber.emissive = Color::linear(0.9, 0.45, 0.02));
    let shine = Light::point(4.0).with_color(Color::linear(1.0, 0.6, 0.1)).with_range(3.0).without_shadows();
    let place = Transform::from_translation(gem_place(0));
    let gem = world.spawn((Name::new("gem"), place, Model::new(jewel, amber), shine, Visible(true)));
    (beam, gem, camera)
}
