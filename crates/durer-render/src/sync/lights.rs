//! The lights as shaders take them.

use durer_scene::{
    Environment, Fog, Light, LightKind,
    internal::{Hierarchy, Lamp, Lights, Sun},
};
use durer_shaders::{Flag, Flags};
use glam::Affine3A;
use hecs::World;

/// Shaders unroll this many directional lights. Any more become very distant lamps, which cast no shadows.
pub const MAX_SUNS: usize = 4;

/// With no more lamps than this that reach everywhere, finding where walls hide them costs more than it saves.
const FEW_LAMPS: usize = 8;

/// The visible lights. The suns that cast shadows come first, each kind from the brightest down.
pub fn visible(world: &World, hierarchy: &Hierarchy) -> Lights {
    let mut lights = Lights::of(world, hierarchy);
    lights.suns.sort_by(|a, b| b.casts_shadows.cmp(&a.casts_shadows).then(b.lux().total_cmp(&a.lux())));
    lights.lamps.extend(lights.suns.drain(MAX_SUNS.min(lights.suns.len())..).map(distant_lamp));
    lights
}

fn distant_lamp(sun: Sun) -> Lamp {
    const DISTANCE: f32 = 1e9;
    Lamp {
        entity: sun.entity,
        world_from_lamp: Affine3A::from_translation(sun.towards * DISTANCE),
        intensity: sun.illuminance * DISTANCE * DISTANCE,
        range: f32::INFINITY,
        radius: 0.0,
        panel: None,
        cone: None,
        spot_exponent: None,
        attenuation: None,
        casts_shadows: false,
    }
}

/// The kinds of light in a world, whether they are visible, dark or out of range. Shaders are specialised by this,
/// so that no pipeline is built when one of those changes.
#[derive(Clone, Copy, Default)]
pub struct LightKinds {
    suns: usize,
    casting_suns: usize,
    pub has_casting_lamps: bool,
    /// Those of them that have no range.
    global_casting_lamps: usize,
    others: Flags,
    /// What the lights' radii add, where they count.
    sizes: Flags,
}

impl LightKinds {
    pub fn of(world: &World) -> Self {
        let mut kinds = Self::default();
        for light in &mut world.query::<&Light>() {
            if light.kind == LightKind::Directional {
                kinds.suns += 1;
                kinds.sizes = kinds.sizes.with(Flag::SUN_DISCS, light.radius > 0.0);
                kinds.casting_suns += usize::from(light.casts_shadows);
            } else if light.kind != LightKind::Ambient {
                let is_spot = light.kind == LightKind::Spot;
                let is_classic = light.attenuation.is_some() || is_spot && light.spot_exponent.is_some();
                kinds.others = (kinds.others | Flag::LAMPS)
                    .with(Flag::SPOTS, is_spot)
                    .with(Flag::AREA_LAMPS, matches!(light.kind, LightKind::Rectangle | LightKind::Disc))
                    .with(Flag::CLASSIC_LAMPS, is_classic);
                kinds.sizes = kinds.sizes.with(Flag::AREA_LAMPS, light.radius > 0.0);
                kinds.has_casting_lamps |= light.casts_shadows;
                kinds.global_casting_lamps += usize::from(light.casts_shadows && light.range.is_infinite());
            }
        }
        kinds.others = kinds
            .others
            .with(Flag::LAMPS, kinds.suns > MAX_SUNS)
            .with(Flag::ENVIRONMENT, world.query::<&Environment>().iter().next().is_some())
            .with(Flag::FOG, world.query::<&Fog>().iter().next().is_some());
        kinds
    }

    /// The flags of `lighting.wgsl`, where up to `budget` lights cast shadows.
    pub fn flags(&self, budget: usize, uses_radii: bool) -> Flags {
        let suns = [Flag::SUN_0, Flag::SUN_1, Flag::SUN_2, Flag::SUN_3].into_iter().take(self.suns);
        let casting =
            [Flag::SUN_0_CASTS, Flag::SUN_1_CASTS, Flag::SUN_2_CASTS, Flag::SUN_3_CASTS].into_iter();
        let flags = Flags::from_iter(suns.chain(casting.take(self.casting_suns.min(budget))));
        (flags | self.others | if uses_radii { self.sizes } else { Flags::default() })
            .with(Flag::LAMPS_CAST, self.has_casting_lamps && budget > 0)
            .with(Flag::SKIPS_HIDDEN_LAMPS, self.global_casting_lamps.min(budget) > FEW_LAMPS)
    }
}
