//! The world that the flags describe: loaded, posed, lit and framed.

use std::fmt::Display;

use durer::{Error, IndirectView, Result, prelude::*};

use crate::{
    flags::{Flags, PoseFlags},
    framing::{self, Mount},
    indirect::Indirect,
    lighting::Lighting,
    robot_arm, terminal,
    values::find_name,
};

pub struct Stage {
    pub world: World,
    /// The file's path, for messages.
    pub name: String,
    /// The entity with the [`AnimationPlayer`].
    pub root: Entity,
    /// For each of the file's cameras, its first node in the scene.
    pub cameras: Vec<Option<Entity>>,
    pub lighting: Lighting,
    pub indirect: Indirect,
    /// The camera that draws, once there is one.
    pub mount: Option<Mount>,
    pub warnings: Vec<String>,
}

impl Stage {
    /// Loads the scene, and holds its clip still at the chosen time.
    pub fn open(flags: &Flags) -> Result<Self> {
        let gltf = flags.file.as_ref().map(|path| Gltf::open_with(path, &flags.source.load_options()));
        Self::of(gltf.transpose()?.as_ref(), flags)
    }

    /// [`open`](Self::open) for a file that has been loaded, or with none for the built-in scene.
    pub fn of(gltf: Option<&Gltf>, flags: &Flags) -> Result<Self> {
        let mut stage = match gltf {
            Some(gltf) => Self::from_file(gltf, flags)?,
            None => Self::robot_arm(flags)?,
        };
        stage.pose(&flags.pose)?;
        Ok(stage)
    }

    /// A stage with nothing on it.
    pub fn empty() -> Self {
        let mut world = World::new();
        let root = world.spawn((AnimationPlayer::new([Entity::DANGLING; 0], []),));
        Self::new(world, String::new(), root, Vec::new())
    }

    fn new(world: World, name: String, root: Entity, cameras: Vec<Option<Entity>>) -> Self {
        let (lighting, indirect) = Default::default();
        Self { world, name, root, cameras, lighting, indirect, mount: None, warnings: Vec::new() }
    }

    /// Adds the lights and the camera, which is fitted to the present pose, and returns the camera.
    pub fn finish(&mut self, flags: &Flags) -> Result<Entity> {
        self.frame(flags)?;
        let light = &flags.light;
        self.lighting.apply(&mut self.world, light)?;
        if !self.lighting.has_environment
            && light.env_rotation.or(light.env_intensity).or(light.env_blur).is_some()
        {
            self.warnings.push("the scene has no environment to adjust; --env adds one".into());
        }
        let environments = self.world.query_mut::<&Environment>().into_iter();
        self.warnings
            .extend(environments.filter_map(Environment::warning).map(|warning| warning.to_string()));
        self.set_look(flags)?;
        self.indirect.apply(&mut self.world, &flags.indirect)?;
        if flags.indirect.indirect_view == Some(IndirectView::Probes) && !flags.indirect.is_on() {
            self.warnings.push("the scene has no probes to show; --indirect adds them".into());
        }
        // Only now, so that bad input gets its one message and no more.
        self.warnings.iter().for_each(|warning| terminal::tell("warning", warning));
        self.camera()
    }

    /// Replaces the camera with the one that the flags ask for. It has no look yet.
    pub fn frame(&mut self, flags: &Flags) -> Result {
        let backdrop = self.mount.take().map(|old| old.remove(&mut self.world)).transpose()?.flatten();
        let mut mount = framing::choose_camera(self, flags)?;
        // An eye that takes over from the built-in camera keeps its dark blue.
        mount.backdrop = mount.backdrop.or(backdrop.filter(|_| flags.camera.eye.is_some()));
        self.mount = Some(mount);
        Ok(())
    }

    pub fn set_look(&mut self, flags: &Flags) -> Result {
        // Files state their lights in any range, from a few lux to thousands. Ours suit 0 stops.
        let is_metered = self.lighting.uses_scene_lights && flags.file.is_some();
        let exposure = if is_metered { Exposure::auto(0.0) } else { Exposure::Fixed(0.0) };
        // The built-in scene's own backdrop would hide an environment that was asked for.
        let backdrop =
            self.mount.as_ref().and_then(|mount| mount.backdrop).filter(|_| flags.light.env.is_none());
        flags.look.apply(self.world.query_one_mut::<&mut Camera>(self.camera()?)?, backdrop, exposure);
        Ok(())
    }

    /// Adds a warning, unless it has it already.
    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn camera(&self) -> Result<Entity> {
        self.mount.as_ref().map(|mount| mount.entity).ok_or_else(|| Error::new("the scene has no camera yet"))
    }

    pub fn player(&mut self) -> Result<&mut AnimationPlayer> {
        Ok(self.world.query_one_mut::<&mut AnimationPlayer>(self.root)?)
    }

    /// The length of the chosen clip in seconds, or 0 with none.
    pub fn duration(&mut self) -> Result<f32> {
        let player = self.player()?;
        Ok(player.clip().map_or(0.0, |clip| player.clips()[clip].duration()))
    }

    /// Poses the world at a time in the chosen clip.
    pub fn seek(&mut self, seconds: f32) -> Result {
        self.player()?.seek(seconds);
        animate(&mut self.world, 0.0);
        Ok(())
    }

    fn from_file(gltf: &Gltf, flags: &Flags) -> Result<Self> {
        let name = flags.file.as_ref().map(|path| path.display().to_string()).unwrap_or_default();
        let mut world = World::new();
        let root = gltf.spawn_scene(&mut world, flags.source.scene.unwrap_or(gltf.default_scene()))?;
        if let Some(variant) = &flags.pose.variant {
            let index = find_name(gltf.variant_names().iter().map(String::as_str), variant);
            gltf.set_variant(&mut world, root, Some(index.map_or_else(|| gltf.find_variant(variant), Ok)?))?;
        }
        let instance = world.get::<&GltfInstance>(root)?;
        let cameras = (0..gltf.camera_names().len()).map(|index| instance.camera(index)).collect();
        drop(instance);
        let warnings = gltf.warnings().iter().map(|warning| format!("{name}: {warning}")).collect();
        Ok(Self { warnings, ..Self::new(world, name, root, cameras) })
    }

    fn robot_arm(flags: &Flags) -> Result<Self> {
        let name = String::from("robot arm");
        if let Some(scene) = flags.source.scene.filter(|&scene| scene > 0) {
            return Err(lacks(&name, "scene", scene, &[""]));
        }
        if let Some(variant) = &flags.pose.variant {
            return Err(lacks(&name, "variant", variant, &[""; 0]));
        }
        let mut world = robot_arm::scene()?;
        let part = |part| world.find(part).ok_or_else(|| lacks(&name, "node", part, &[""; 0]));
        let (root, camera) = (part("robot arm")?, part("camera")?);
        // As a file's scene starts.
        world.get::<&mut AnimationPlayer>(root)?.stop();
        world.get::<&mut Camera>(camera)?.active = false;
        world.remove_one::<Orbit>(camera)?;
        Ok(Self::new(world, name, root, vec![Some(camera)]))
    }

    fn pose(&mut self, flags: &PoseFlags) -> Result {
        let Some(wanted) = flags.animation.as_deref().or(flags.time.map(|_| "0")) else { return Ok(()) };
        let player = self.world.query_one_mut::<&mut AnimationPlayer>(self.root)?;
        let index = wanted.parse().ok().filter(|&index| index < player.clips().len());
        let names: Vec<_> = player.clips().iter().map(Clip::name).collect();
        let Some(clip) = index.or_else(|| find_name(names.iter().copied(), wanted)) else {
            return Err(lacks(&self.name, "clip", wanted, &names));
        };
        player.play(clip);
        player.paused = true;
        self.seek(flags.time.unwrap_or(0.0))
    }
}

/// The error for a flag that asks for what the file does not have. It lists what there is.
pub fn lacks(file: &str, kind: &str, wanted: impl Display, present: &[impl AsRef<str>]) -> Error {
    const MOST_LISTED: usize = 12;
    let listed =
        present.iter().take(MOST_LISTED).enumerate().map(|(index, name)| label(index, name.as_ref()));
    let listed = listed.collect::<Vec<_>>().join(", ");
    let present = match present.len() {
        0 => "none".into(),
        1..=MOST_LISTED => format!("{kind} {listed}"),
        count => format!("{kind} {listed} and {} more", count - MOST_LISTED),
    };
    Error::new(format!("{file}: there is no {kind} {wanted}; it has {present}"))
}

/// An entry of one of a file's lists, as messages show it.
pub fn label(index: usize, name: &str) -> String {
    if name.is_empty() { index.to_string() } else { format!("{index} \"{name}\"") }
}
