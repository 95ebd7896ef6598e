//! Cameras.

use std::f32::consts::PI;

use durer_scene::{Camera, Projection};

use crate::{
    error::Place,
    json::{self, Lens},
    load::Loader,
};

pub fn load_all(loader: &Loader) -> Vec<Camera> {
    let cameras = loader.root.cameras.iter().enumerate().map(|(index, json)| {
        let place = Place::new("cameras", index);
        let mut camera = Camera::default();
        camera.active = false;
        match projection(json, &|name| loader.warnings.add(place, format_args!("its {name} is {UNUSABLE}"))) {
            Some(projection) => camera.projection = projection,
            None => loader.warnings.add(place, format_args!("its projection is {UNUSABLE}")),
        }
        camera
    });
    cameras.collect()
}

const UNUSABLE: &str = "missing or out of range, so a default is used";

fn projection(json: &json::Camera, warn: &dyn Fn(&str)) -> Option<Projection> {
    let usable = |name, value: Option<f32>, is_in_range: &dyn Fn(f32) -> bool, default| {
        value.filter(|value| value.is_finite() && is_in_range(*value)).unwrap_or_else(|| {
            warn(name);
            default
        })
    };
    let perspective = |lens: &Lens| {
        let fov_y = usable("yfov", lens.yfov, &|angle| angle > 0.0 && angle < PI, PI / 4.0);
        let near = usable("znear", lens.znear, &|near| near > 0.0, 0.05);
        let far = lens.zfar.filter(|far| *far != f32::INFINITY);
        let far =
            far.map_or(f32::INFINITY, |far| usable("zfar", Some(far), &|far| far > near, f32::INFINITY));
        Projection::Perspective { fov_y, near, far }
    };
    let orthographic = |lens: &Lens| {
        let half_height = usable("ymag", lens.ymag.map(f32::abs), &|half| half > 0.0, 1.0);
        let near = usable("znear", lens.znear, &|_| true, 0.0);
        let far = usable("zfar", lens.zfar, &|far| far > near, near + near.abs().max(1000.0));
        Projection::Orthographic { half_height, near, far }
    };
    let parallel = json.orthographic.as_ref();
    let parallel =
        parallel.filter(|_| json.kind.as_deref() == Some("orthographic") || json.perspective.is_none());
    parallel.map(orthographic).or_else(|| json.perspective.as_ref().map(perspective))
}
