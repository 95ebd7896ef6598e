//! Which lights cast shadows in one view.

use durer_scene::Bounds;
use durer_shaders::Flag;
use glam::Vec3;

use super::{
    ShadowMaps, View,
    cascades::Cascades,
    in_view::InView,
    lamp_levels::{self, Levels},
    lamp_shadow::{self, LampLens},
    light_uniforms::SunShadow,
    shadow_map::Owner,
    view_objects::ViewScene,
};
use crate::Gpu;

/// The uniforms lack their maps' layers, which are given out once all views have asked.
#[derive(Default)]
pub struct ViewShadows {
    /// For those of the scene's suns that cast, which come first there. With a map for each cascade.
    pub suns: Vec<(SunShadow, Vec<Owner>)>,
    /// With each lamp's index in the scene.
    lamps: Vec<(usize, Owner)>,
    /// What the view asked for. It may have got a finer map of another view's.
    pub levels: Levels,
}

impl ViewShadows {
    /// Chooses the lights that cast, fits their views, and asks for their maps.
    pub fn new(
        gpu: &Gpu,
        scene: ViewScene,
        view: &View,
        in_view: &InView,
        (origin, last_levels): (Vec3, &Levels),
        maps: &mut ShadowMaps,
    ) -> Self {
        let (mut shadows, settings, flags) = (Self::default(), &view.settings.shadows, view.config.lighting);
        if in_view.objects.is_empty() {
            return shadows;
        }
        let places = [Flag::SUN_0_CASTS, Flag::SUN_1_CASTS, Flag::SUN_2_CASTS, Flag::SUN_3_CASTS];
        let mut cascades = None;
        for (sun, _) in
            scene.lights.suns.iter().zip(places).filter(|(sun, flag)| sun.casts_shadows && flags.has(*flag))
        {
            let cascades = cascades.get_or_insert_with(|| Cascades::new(scene, view, in_view, settings));
            let softness = settings.softness.max(view.radius_of(sun)).min(1.0);
            let (shadow, views) = cascades.fit((sun.towards, softness), &scene.whole(), origin, settings);
            let owners =
                Vec::from_iter((0..views.len()).map(|index| Owner::Cascade(view.id, sun.entity, index)));
            owners
                .iter()
                .zip(views)
                .for_each(|(&owner, cascade)| maps.request_cascade(scene, view, owner, cascade));
            shadows.suns.push((shadow, owners));
        }
        let room =
            if flags.has(Flag::LAMPS_CAST) { settings.budget.saturating_sub(shadows.suns.len()) } else { 0 };
        for (index, level) in lamp_levels::choose(&scene, view, &in_view.lamps, room, last_levels) {
            let lamp = &scene.lights.lamps[index];
            let (center, radius) = lamp.bounding_sphere();
            let is_own = scene.materials.outlines_follow_cameras
                || scene.own.has_caster_in(&Bounds { min: center - radius, max: center + radius });
            let owner_at = |level| Owner::Lamp {
                lamp: lamp.entity,
                layers: view.camera.layers,
                is_soft: settings.softness > 0.0,
                view: is_own.then_some(view.id),
                level,
            };
            let owner =
                (0..=level).map(owner_at).find(|&owner| maps.is_requested(owner)).unwrap_or_else(|| {
                    let casters = if is_own { scene.whole() } else { scene.objects.whole };
                    let near = lamp_shadow::near_plane(gpu, scene, view.camera.layers, lamp, &casters);
                    maps.request_lamp(
                        scene,
                        view,
                        owner_at(level),
                        LampLens::new(lamp, near, level, settings),
                    );
                    owner_at(level)
                });
            shadows.lamps.push((index, owner));
            shadows.levels.insert(lamp.entity, level);
        }
        shadows
    }

    /// The map of the lamp with this index in the scene.
    pub fn of_lamp(&self, index: usize) -> Option<Owner> {
        Some(self.lamps[self.lamps.binary_search_by_key(&index, |&(index, _)| index).ok()?].1)
    }
}
