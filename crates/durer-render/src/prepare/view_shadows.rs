//! Which lights cast shadows in one view.

use durer_scene::{Bounds, Color};
use durer_shaders::Flag;
use glam::Vec3;

use super::{
    ShadowMaps, View,
    cascades::Cascades,
    in_view::InView,
    lamp_shadow,
    light_uniforms::{LampShadow, SunShadow},
    shadow_map::Owner,
    view_objects::ViewScene,
};
use crate::{Gpu, sync::GpuScene};

/// The uniforms lack their maps' layers, which are given out once all views have asked.
#[derive(Default)]
pub struct ViewShadows {
    /// For those of the scene's suns that cast, which come first there. With a map for each cascade.
    pub suns: Vec<(SunShadow, Vec<Owner>)>,
    /// With each lamp's index in the scene.
    pub lamps: Vec<(usize, LampShadow, Owner)>,
}

impl ViewShadows {
    /// Chooses the lights that cast, fits their views, and asks for their maps.
    pub fn new(
        gpu: &Gpu,
        scene: ViewScene,
        view: &View,
        in_view: &InView,
        origin: Vec3,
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
            let (shadow, views) = cascades.fit(sun.towards, &scene.whole(), origin, settings);
            let owners =
                Vec::from_iter((0..views.len()).map(|index| Owner::Cascade(view.id, sun.entity, index)));
            owners
                .iter()
                .zip(views)
                .for_each(|(&owner, cascade)| maps.request(scene, view, owner, vec![cascade]));
            shadows.suns.push((shadow, owners));
        }
        let room =
            if flags.has(Flag::LAMPS_CAST) { settings.budget.saturating_sub(shadows.suns.len()) } else { 0 };
        for index in most_important(&scene, view, &in_view.lamps, room) {
            let lamp = &scene.lights.lamps[index];
            let (center, radius) = lamp.bounding_sphere();
            let is_own = scene.materials.outlines_follow_cameras
                || scene.own.has_caster_in(&Bounds { min: center - radius, max: center + radius });
            let owner = Owner::Lamp(
                lamp.entity,
                view.camera.layers,
                settings.softness > 0.0,
                is_own.then_some(view.id),
            );
            let casters = if is_own { scene.whole() } else { scene.objects.whole };
            let near = lamp_shadow::near_plane(gpu, scene, view.camera.layers, lamp, &casters);
            let (shadow, views) = lamp_shadow::fit(lamp, near, settings);
            maps.request(scene, view, owner, views);
            shadows.lamps.push((index, shadow, owner));
        }
        shadows
    }
}

/// The `count` lamps that cast shadows and are brightest at the camera, in the scene's order.
fn most_important(scene: &GpuScene, view: &View, lamps: &[usize], count: usize) -> Vec<usize> {
    let lux = |&index: &usize| {
        let lamp = &scene.lights.lamps[index];
        Color::from(lamp.intensity).luminance() / lamp.position().distance_squared(view.position()).max(1e-12)
    };
    let mut casting: Vec<_> =
        lamps.iter().copied().filter(|&index| count > 0 && scene.lights.lamps[index].casts_shadows).collect();
    casting.sort_by(|a, b| lux(b).total_cmp(&lux(a)));
    casting.truncate(count);
    casting.sort_unstable();
    casting
}
