//! Lights under `KHR_lights_punctual`.

use std::f32::consts::FRAC_PI_2;

use durer_scene::{Light, LightKind};

use crate::{error::Place, json, load::Loader};

/// Each of the file's lights, unless it is unusable.
pub fn load_all(loader: &Loader) -> Vec<Option<Light>> {
    let lights = loader.root.lights().iter().enumerate().map(|(index, json)| {
        let warn = |cause| {
            loader.warnings.add(Place::new("lights", index), format_args!("{cause}, so it is left out"))
        };
        load(json).map_err(warn).ok()
    });
    lights.collect()
}

fn load(json: &json::Light) -> Result<Light, &'static str> {
    let mut light = Light::sun(json.intensity.unwrap_or(1.0));
    light.kind = match json.kind.as_deref() {
        Some("directional") => LightKind::Directional,
        Some("point") => LightKind::Point,
        Some("spot") => LightKind::Spot,
        _ => return Err("its type is not directional, point or spot"),
    };
    light.color.as_mut()[..3].iter_mut().zip(json.color.iter()).for_each(|(to, from)| *to = *from);
    if !(light.color.rgb() * light.intensity).is_finite() {
        return Err("its intensity is too large a number");
    }
    // Exporters write 0 for a light that has no range.
    light.range = json.range.filter(|range| *range > 0.0).unwrap_or(f32::INFINITY);
    if let Some(spot) = &json.spot {
        light.outer_angle = spot.outer_cone_angle.unwrap_or(light.outer_angle).clamp(0.0, FRAC_PI_2);
        light.inner_angle = spot.inner_cone_angle.unwrap_or(0.0).clamp(0.0, light.outer_angle);
    }
    Ok(light)
}
