use foldhash::HashMap;
use hecs::{Entity, World};

use super::{
    Channel, Clip, Property, Target,
    property::{Properties, PropertyKey},
};

/// Plays clips on a set of targets. Put it on any entity, and call [`animate`] once a frame.
///
/// A property that no playing clip animates returns to the value it had before the player first set it.
///
/// ```
/// # use durer_scene::{glam::Vec3, hecs::World, *};
/// let mut world = World::new();
/// let lift = world.spawn((Transform::IDENTITY,));
/// let rise = Curve::vectors([(0.0, Vec3::ZERO), (2.0, Vec3::Y)])?;
/// let mut player = AnimationPlayer::new([lift], [Clip::new("rise", [Channel::new(0, Property::Translation, rise)])]);
/// player.play(0);
/// world.spawn((player,));
///
/// animate(&mut world, 0.5);
/// assert_eq!(world.get::<&Transform>(lift)?.translation.y, 0.25);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "animator", alias = "AnimationMixer")]
pub struct AnimationPlayer {
    /// Clip seconds for each real second. Below 0 plays backwards.
    pub speed: f32,
    /// Whether the present clip starts again at its end. Otherwise it holds its last pose. A clip that
    /// is fading out keeps the value that [`animate`] last saw it with.
    pub looping: bool,
    /// Stops time, for clips and fades alike.
    pub paused: bool,
    targets: Vec<Target>,
    clips: Vec<Clip>,
    /// The present clip last, after any that are fading out.
    active_clips: Vec<ActiveClip>,
    /// The weight that the present clip gains in each second of a cross-fade.
    fade_rate: f32,
    /// Clips that have stopped, whose properties have yet to be put back.
    ended: Vec<usize>,
    /// For each clip that has played, the value of each channel's property at rest.
    rest: HashMap<usize, RestValues>,
    /// Whether the targets lag behind a call such as `seek`.
    stale: bool,
}

#[derive(Clone, Debug)]
struct ActiveClip {
    clip: usize,
    time: f32,
    weight: f32,
    looping: bool,
}

/// Values of several lengths, end to end.
#[derive(Clone, Debug, Default)]
struct RestValues {
    floats: Vec<f32>,
    lengths: Vec<u32>,
}

impl RestValues {
    fn iter(&self) -> impl Iterator<Item = &[f32]> {
        let mut left = self.floats.as_slice();
        self.lengths.iter().filter_map(move |&length| left.split_off(..length as usize))
    }
}

/// Advances every [`AnimationPlayer`] by `seconds`, and poses its targets.
///
/// Players write in the order of their entities' [ids](hecs::Entity::id), so where several move one
/// property, the highest id wins. One that is paused or has finished writes nothing more.
pub fn animate(world: &mut World, seconds: f32) {
    let (mut properties, mut floats) = (Properties::new(world), Vec::new());
    let mut query = world.query::<(Entity, &mut AnimationPlayer)>();
    let mut moved = Vec::new();
    for (entity, player) in &mut query {
        player.advance(seconds);
        if std::mem::take(&mut player.stale) {
            moved.push((entity.id(), player));
        }
    }
    // A query's own order follows the entities' other components.
    moved.sort_unstable_by_key(|(id, _)| *id);
    moved.into_iter().for_each(|(_, player)| player.apply(&mut properties, &mut floats));
}

impl AnimationPlayer {
    /// A looping player that has no clip started. Channels count through `targets`.
    pub fn new(
        targets: impl IntoIterator<Item: Into<Target>>,
        clips: impl IntoIterator<Item = Clip>,
    ) -> Self {
        Self {
            speed: 1.0,
            looping: true,
            paused: false,
            targets: targets.into_iter().map(Into::into).collect(),
            clips: clips.into_iter().collect(),
            active_clips: Vec::new(),
            fade_rate: 0.0,
            ended: Vec::new(),
            rest: HashMap::default(),
            stale: false,
        }
    }

    /// The entities and materials that the channels index.
    pub fn targets(&self) -> &[Target] {
        &self.targets
    }

    /// The clips that it can play.
    pub fn clips(&self) -> &[Clip] {
        &self.clips
    }

    /// The index of the first clip with this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.clips.iter().position(|clip| clip.name() == name)
    }

    /// Starts a clip from its beginning, at once. An index past the clips is like [`stop`](Self::stop).
    pub fn play(&mut self, clip: usize) {
        self.stop();
        let active = ActiveClip { clip, time: 0.0, weight: 1.0, looping: self.looping };
        self.active_clips.extend((clip < self.clips.len()).then_some(active));
        self.paused = false;
    }

    /// Blends from the present pose into a clip over `seconds`. Does nothing if that clip is the
    /// present one, so it can be called every frame.
    #[doc(alias = "crossfade", alias = "blend", alias = "transition")]
    pub fn cross_fade(&mut self, clip: usize, seconds: f32) {
        if self.clip() == Some(clip) {
            return;
        }
        if clip >= self.clips.len() || seconds.is_nan() || seconds <= 0.0 {
            return self.play(clip);
        }
        let fading = self.active_clips.iter().position(|active| active.clip == clip);
        let new = ActiveClip { clip, time: 0.0, weight: 0.0, looping: self.looping };
        let active = fading.map_or(new, |index| self.active_clips.remove(index));
        if active.weight == 1.0 {
            // The clip is back before any other gained weight, so no fade is left to end those.
            self.stop();
        }
        self.fade_rate = (1.0 - active.weight) / seconds;
        self.active_clips.push(active);
        self.paused = false;
    }

    /// Returns the targets to rest.
    pub fn stop(&mut self) {
        self.ended.extend(self.active_clips.drain(..).map(|active| active.clip));
        self.stale = true;
    }

    /// Jumps to a time in the present clip, clamped to its length.
    pub fn seek(&mut self, seconds: f32) {
        if let Some(active) = self.active_clips.last_mut().filter(|_| !seconds.is_nan()) {
            active.time = seconds.clamp(0.0, self.clips[active.clip].duration());
            self.stale = true;
        }
    }

    /// The index of the present clip.
    pub fn clip(&self) -> Option<usize> {
        self.active_clips.last().map(|active| active.clip)
    }

    /// The entities that the present clip is moving or morphing at its present time, paused or not.
    #[doc(hidden)]
    pub fn moving_entities(&self) -> impl Iterator<Item = Entity> {
        let channels = self.clip().into_iter().flat_map(|clip| self.clips[clip].channels());
        channels.filter_map(|Channel { target, property, curve }| {
            use Property::*;
            let &Target::Entity(entity) = self.targets.get(*target)? else { return None };
            (matches!(property, Translation | Rotation | Scale | MorphWeights)
                && curve.is_changing(self.time()))
            .then_some(entity)
        })
    }

    /// Seconds into the present clip.
    pub fn time(&self) -> f32 {
        self.active_clips.last().map_or(0.0, |active| active.time)
    }

    /// Whether more time would change the pose.
    pub fn is_playing(&self) -> bool {
        let Some(active) = self.active_clips.last().filter(|_| !self.paused) else { return false };
        let duration = self.clips[active.clip].duration();
        let has_room = if self.speed > 0.0 { active.time < duration } else { active.time > 0.0 };
        active.weight < 1.0 || self.speed != 0.0 && duration > 0.0 && (self.looping || has_room)
    }

    fn advance(&mut self, seconds: f32) {
        if let Some(present) = self.active_clips.last_mut() {
            present.looping = self.looping;
        }
        if !self.is_playing() || seconds == 0.0 || !(seconds * self.speed).is_finite() {
            return;
        }
        self.stale = true;
        for active in &mut self.active_clips {
            let (time, duration) = (active.time + seconds * self.speed, self.clips[active.clip].duration());
            let wraps = active.looping && duration > 0.0;
            active.time = if wraps { time.rem_euclid(duration) } else { time.clamp(0.0, duration) };
        }
        if let Some((present, fading)) =
            self.active_clips.split_last_mut().filter(|(last, _)| last.weight < 1.0)
        {
            let weight = (present.weight + self.fade_rate * seconds.abs()).min(1.0);
            fading.iter_mut().for_each(|active| active.weight *= (1.0 - weight) / (1.0 - present.weight));
            present.weight = weight;
            if weight == 1.0 {
                let count = fading.len();
                self.ended.extend(self.active_clips.drain(..count).map(|active| active.clip));
            }
        }
    }

    fn apply(&mut self, properties: &mut Properties, floats: &mut Vec<f32>) {
        self.remember_rest(properties);
        for clip in std::mem::take(&mut self.ended) {
            self.at_rest(clip).for_each(|(channel, value)| self.write(properties, channel, value));
        }
        match self.active_clips.as_slice() {
            [only] if only.weight == 1.0 => {
                for (channel, value) in self.clips[only.clip].sample(only.time, floats) {
                    self.write(properties, channel, value);
                }
            }
            _ => {
                self.mix(floats).values().for_each(|(channel, value)| self.write(properties, channel, value))
            }
        }
    }

    #[inline]
    fn write(&self, properties: &mut Properties, channel: &Channel, value: &[f32]) {
        if let Some(target) = self.targets.get(channel.target) {
            properties.write(target, channel.property, value);
        }
    }

    fn at_rest(&self, clip: usize) -> impl Iterator<Item = (&Channel, &[f32])> {
        self.clips[clip].channels().iter().zip(self.rest.get(&clip).into_iter().flat_map(RestValues::iter))
    }

    /// Notes the rest values of clips that are about to play for the first time.
    fn remember_rest(&mut self, properties: &mut Properties) {
        for clip in self.active_clips.iter().map(|active| active.clip) {
            if self.rest.contains_key(&clip) {
                continue;
            }
            let known = self.rest.keys().flat_map(|&played| self.at_rest(played));
            let known: HashMap<_, _> = known.map(|(channel, value)| (slot(channel), value)).collect();
            let mut rest = RestValues::default();
            for channel in self.clips[clip].channels() {
                let read = || Some(properties.read(self.targets.get(channel.target)?, channel.property));
                let value = known.get(&slot(channel)).map(|v| v.to_vec()).or_else(read).unwrap_or_default();
                rest.lengths.push(value.len() as u32);
                rest.floats.extend(value);
            }
            self.rest.insert(clip, rest);
        }
    }

    /// Each animated property as its rest value plus the weighted differences of the active clips.
    fn mix(&self, floats: &mut Vec<f32>) -> HashMap<(usize, PropertyKey), (&Channel, Vec<f32>)> {
        let mut mixed = HashMap::default();
        for active in &self.active_clips {
            let samples = self.clips[active.clip].sample(active.time, floats);
            for ((channel, rest), (_, value)) in self.at_rest(active.clip).zip(samples) {
                let (_, sum) = mixed.entry(slot(channel)).or_insert_with(|| (channel, rest.to_vec()));
                sum.resize(sum.len().max(value.len()), 0.0);
                let weight = match channel.property {
                    Property::Visible => f32::from(active.weight > 0.5),
                    _ => active.weight,
                };
                // q and −q are one rotation: take the nearer, so that the blend goes the short way.
                let agreement: f32 = sum.iter().zip(value).map(|(a, b)| a * b).sum();
                let sign = if channel.property.is_rotation() && agreement < 0.0 { -1.0 } else { 1.0 };
                for (index, (sum, value)) in sum.iter_mut().zip(value).enumerate() {
                    *sum += weight * (sign * value - rest.get(index).unwrap_or(&0.0));
                }
            }
        }
        mixed
    }
}

fn slot(channel: &Channel) -> (usize, PropertyKey) {
    (channel.target, channel.property.key())
}
